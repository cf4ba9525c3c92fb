"""Results as plain text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import sympy as sp

from derive.model import Model, is_positive_state
from derive.results import Analysis, Bifurcation, Continuum, Equilibrium, Hopf, Locus, Quantity
from derive.text import printable, text

if TYPE_CHECKING:
    from derive.audit.papers import Verdict
    from derive.building import BuildReport
    from derive.point.summary import PointAnalysis

_LONGEST = 600


def catalogue(models: Sequence[Model]) -> str:
    return _table(
        [(m.name, " ".join(map(text, m.states)), " ".join(map(text, m.parameters))) for m in models],
        ("model", "states", "parameters"),
    )


def build(report: BuildReport, out: Path, check: bool) -> str:
    lines = [*report.notes, *(f"{'differs' if check else 'wrote'}: {path}" for path in report.changed)]
    current = len(report.files) - len(report.changed)
    if current:
        lines.append(f"{current} file{'s' * (current > 1)} in {out} already up to date")
    return "\n".join(map(printable, lines))


def audit(verdicts: Sequence[Verdict]) -> str:
    lines = [
        _table(
            [(v.paper, v.where, v.subject, v.verdict, v.method) for v in verdicts],
            ("paper", "where", "claim", "verdict", "method"),
        )
    ]
    for each in verdicts:
        if each.verdict != "holds":
            lines += [
                "",
                f"{each.paper}, {each.where}: {each.verdict}",
                f"  printed: {each.printed}",
                f"  derived: {each.derived}",
                f"  {each.counterexample}",
            ]
    counts = Counter(each.verdict for each in verdicts)
    return "\n".join([*lines, "", ", ".join(f"{verdict}: {count}" for verdict, count in counts.items())])


def point(result: PointAnalysis) -> str:
    model = result.model
    rows = [
        (
            *(_decimal(x, digits) for x, digits in zip(each.state, each.digits)),
            each.type + _STATUS[each.status],
            _eigenvalues(each.eigenvalues),
        )
        for each in result.equilibria
    ]
    lines = [" ".join([model.name, *(f"{text(p)}={text(v)}" for p, v in result.parameters.items())]), ""]
    lines.append(
        _table(rows, (*map(text, model.states), "type", "eigenvalues")) if rows else "No isolated equilibrium."
    )
    lines += ["", *map(_continuum, result.continua), *result.undecided]
    if result.complete:
        lines.append("Proved complete: there is no other equilibrium.")
    elif result.undecided:
        lines.append("This list is not proved complete.")
    return "\n".join(lines)


_STATUS = {"proved": "", "undecided": "", "numerical": " (checked numerically)"}


def analysis(result: Analysis) -> str:
    model = result.model
    lines = [printable(model.title), *(f"  {text(x)}' = {text(rate)}" for x, rate in model.equations.items())]
    domain = [f"{text(x)} >= 0" if is_positive_state(x) else f"{text(x)} real" for x in model.states]
    lines.append(f"  on {', '.join(domain)}" + (f"; assuming {text(sp.And(*model.assume))}" if model.assume else ""))
    if model.groups:
        lines.append("  with " + ", ".join(f"{text(group)} = {text(value)}" for group, value in model.groups.items()))
    sections = {
        f"Equilibria ({'proved' if result.complete else 'not proved'} complete)": [
            *(line for each in result.equilibria for line in _equilibrium(each)),
            *map(_continuum, result.continua),
        ]
        or ["none"],
        "Regimes": [
            f"{text(each.when)}: "
            + (", ".join(f"{name} {kinds}" for name, kinds in each.equilibria.items() if kinds != "absent") or "none")
            for each in result.regimes
        ],
        "Bifurcations": [
            *(line for each in result.bifurcations for line in _bifurcation(each)),
            *(line for each in result.hopf for line in _hopf(each)),
        ],
        "Nullclines": [
            f"{text(x)}' = 0: {'; '.join(map(_short, curves)) or 'none'}" for x, curves in result.nullclines.items()
        ],
        "Jacobian": [_short(row) for row in result.jacobian.tolist()],
        "Dulac divergences": [
            f"B = {text(each.multiplier)}: {_quantity(each.divergence)}"
            + "; so no cycle lies in the interior" * each.excludes_cycles
            for each in result.dulac
        ],
        "Undecided": list(result.undecided),
    }
    for heading, body in sections.items():
        lines += ["", heading, *(f"  {line}" for line in body)] if body else []
    return "\n".join(lines)


def _equilibrium(each: Equilibrium) -> Iterator[str]:
    root = each.root
    yield f"{each.name} = {_state(root.state if root else each.state)}"
    if root and root.value is not None:
        yield f"    with {text(root.symbol)} = {_short(root.value)}"
    elif root:
        interval = " < ".join(map(text, (root.lower, root.symbol, root.upper)))
        yield f"    for each root {interval} of {_short(root.equation)}"
        for when, numbers in root.counts:
            yield f"    roots: {' or '.join(map(str, numbers))}{_if(when)}"
    if each.exists is not sp.true:
        yield f"    exists if {_short(each.exists)}"
    for local in each.linearisations:
        if local.status == "undecided":
            yield f"    Jacobian{_if(local.when)}: undecided, because {local.reason}"
        elif local.jacobian is not None:
            yield f"    Jacobian{_if(local.when)}: {_short(local.jacobian)}"
            quantities = {"trace": local.trace, "determinant": local.determinant, "discriminant": local.discriminant}
            yield from (f"    {name}: {_quantity(q)}" for name, q in quantities.items() if q and not local.eigenvalues)
    shown = dict(each.types)
    for stability in ("unstable", "stable"):
        if {f"{stability} node", f"{stability} focus"} <= set(shown) and getattr(each, stability) is not None:
            del shown[f"{stability} node"], shown[f"{stability} focus"]
            shown = {f"{stability} (a focus where the discriminant is negative)": getattr(each, stability), **shown}
    yield from (f"    {kind}{_if(when)}" for kind, when in shown.items())


def _continuum(each: Continuum) -> str:
    return f"{each.name} = {_state(each.state)}, a continuum in {', '.join(map(text, each.free))}{_if(each.exists)}"


def _locus(where: Locus) -> str:
    solved = ", ".join(f"{text(symbol)} = {_short(value)}" for symbol, value in where.solved)
    return f"{', '.join(where.equilibria)}{' at ' * bool(solved)}{solved}{_if(where.when)}"


def _bifurcation(each: Bifurcation) -> Iterator[str]:
    yield f"{each.kind if each.parameter else 'zero eigenvalue'}: {_locus(each.locus)}"
    if each.transversality and each.quadratic:
        yield f"    transversality in {text(each.parameter)}: {_quantity(each.transversality)}"
        yield f"    quadratic coefficient: {_quantity(each.quadratic)}"
        if each.generic is not sp.true:
            yield f"    nondegenerate{_if(each.generic)}"
    else:
        yield f"    {each.kind}, because {each.reason}"


def _hopf(each: Hopf) -> Iterator[str]:
    yield f"Hopf: {_locus(each.locus)}"
    if each.reason:
        yield f"    {each.criticality}, because {each.reason}"
    elif each.criticality == "both":
        yield f"    both criticalities occur (proved); subcritical{_if(each.subcritical)}"
    else:
        yield f"    {each.criticality} on the whole locus (proved)"
    if each.chart and each.chart != each.locus:
        yield f"    the formulas below describe the locus as {_locus(each.chart)}"
    if each.lyapunov:
        yield f"    omega**2 = {_short(each.determinant)}"
        if each.transversality:
            yield f"    d Re(eigenvalue)/d {text(each.parameter)}: {_quantity(each.transversality)}"
        yield f"    omega*l1 (Kuznetsov; this product is MatCont's value) = {_short(each.matcont)}"
        yield f"    omega*L1/pi (Bautin; Perko's sigma is 6*L1) = {_short(each.lyapunov.value)}"


def _quantity(each: Quantity) -> str:
    return _short(each.value) + (f"  ({each.sign})" if each.sign and not each.value.is_number else "")


def _if(condition: sp.Basic) -> str:
    return "" if condition is sp.true else f" if {_short(condition)}"


def _state(state: Sequence[sp.Expr]) -> str:
    return _short(state[0]) if len(state) == 1 else f"({', '.join(map(_short, state))})"


def _short(value: object) -> str:
    written = text(value)
    return written if len(written) <= _LONGEST else f"[{len(written)} characters; --json prints them]"


def _decimal(value: float, digits: str) -> str:
    return f"{value:.12g}" if digits == "0" or 1e-300 < abs(value) < 1e300 else digits


def _eigenvalues(values: Sequence[complex]) -> str:
    if values and values[0].imag:
        return f"{values[0].real:.10g} +- {abs(values[0].imag):.10g}i"
    return ", ".join(f"{value.real:.10g}" for value in values)


def _table(rows: Sequence[Sequence[str]], header: Sequence[str]) -> str:
    widths = [max(map(len, column)) for column in zip(header, *rows)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in (header, *rows))
