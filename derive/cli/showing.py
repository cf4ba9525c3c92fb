"""An analysis as plain text: the equations, the summary, and then the details."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from derive.analysis.derivation import NotDerived
from derive.cli import structure
from derive.cli.details import Details
from derive.cli.formulas import Formulas
from derive.cli.phrases import continuity, domain
from derive.cli.stage_line import stage_line
from derive.cli.summary import census, further_names, global_lines, points, summary_lines
from derive.cli.theorems import refutations, theorem
from derive.documents.outline import outline_of
from derive.results.analysis import Analysis
from derive.results.theorems import Refutation, Theorem
from derive.support.precision import exclusive
from derive.support.text import listed, printable, text

# The field that ends each later stage of a derivation, in their order.
_STAGES = {
    "regimes": "dividing the parameters into regimes",
    "hopf": "locating bifurcations",
    "undecided": "examining degenerate points",
}


def analysis(result: Analysis, with_theorems: bool = False) -> str:
    return "\n".join(filter(None, (write() for write in sections(result, with_theorems))))


def sections(result: Analysis, with_theorems: bool) -> list[Callable[[], str]]:
    """Each is written, and its results derived, only when it is called. So Ctrl-C can keep what was found."""
    model = result.model
    formulas = Formulas([*model.states, *model.parameters, *model.groups], names=None)
    on_level = Formulas([*model.states, *model.parameters, *model.groups], names=None)
    details = Details(result, formulas)
    bodies: dict[str, Callable[[], Iterable[str]]] = {
        # Only where an interruption has left no summary.
        "Regimes": lambda: [] if formulas.names else details.regimes(),
        "A point in each regime": details.examples,
        "Bifurcations": details.bifurcations,
    }
    if with_theorems:
        bodies["Global theorems"] = lambda: _theorems(result.theorems, formulas)
        bodies["Refuted"] = lambda: _refuted(result.refuted, formulas)
        bodies["Further global results"] = lambda: _theorems(result.lemmas, formulas)
    bodies |= {
        "The singular origin (away from zero rates)": details.origin,
        "Sensitivity (the signs of derivatives)": details.sensitivities,
        "Structure": partial(structure.further, result),
        "Nullclines": details.nullclines,
        "Turns of the nullclines": details.turns,
        "Jacobian": details.jacobian,
        "Dulac divergences": details.divergences,
        "Left out": lambda: [f"{result.left_out}."] if result.left_out else [],
        "Long formulas": partial(_unprinted, formulas),
        "Undecided": lambda: result.undecided,
    }
    return [
        partial(_equations, result),
        partial(_section, "Summary", partial(_census, result)),
        partial(_summary, result, formulas, on_level, with_theorems),
        partial(_on_a_level, result, formulas, on_level),
        partial(_section, "Further names", partial(further_names, formulas)),
        partial(_section, "Thresholds", partial(structure.thresholds, result)),
        partial(_section, "Smooth pieces", details.pieces),
        partial(_section, "Equilibria and their stability", details.equilibria),
        *(partial(_section, heading, body) for heading, body in bodies.items()),
    ]


def _section(heading: str, body: Callable[[], Iterable[str]]) -> str:
    with exclusive():
        lines = [f"  {line}" for line in body()]
    return "\n".join(["", heading, *lines]) if lines else ""


def _equations(result: Analysis) -> str:
    model = result.model
    lines = [f"{text(state)}' = {text(rate)}" for state, rate in model.equations.items()]
    lines += domain(model).splitlines()
    if model.groups:
        lines.append("with " + ", ".join(f"{text(group)} = {text(value)}" for group, value in model.groups.items()))
    return "\n  ".join([printable(model.title), *lines])


def _census(result: Analysis) -> list[str]:
    """The first result, which does not wait for the others. With conserved totals it is that on a level."""
    with stage_line() as announce:
        announce("finding and classifying the equilibria")
        totals = [f"Conserved: {total}" for total in structure.conserved(result)]
        if result.level is None:
            return [*totals, census(result)]
        return [*totals, *structure.reduction(result.level.model), census(result.level)]


@exclusive()
def _summary(result: Analysis, formulas: Formulas, on_level: Formulas, with_theorems: bool) -> str:
    """It also gives `formulas`, and those on a level, the names that the later sections use."""
    theory = None
    with stage_line() as announce:
        for field, stage in _STAGES.items():
            announce(stage)
            getattr(result, field)
        if with_theorems:
            announce("proving global theorems")
            with suppress(NotDerived):
                theory = result._theory
        outline = outline_of(result, theory)
        level = outline_of(result.level, None) if result.level else None
    formulas.names = outline.names
    lines = continuity(result.continuous)
    if level is None:
        lines += summary_lines(outline, formulas, theory is not None)
    else:
        on_level.names = level.names
        lines += [*summary_lines(level, on_level, False), *global_lines(outline, formulas)]
    return "\n".join(f"  {line}" for line in lines)


@exclusive()
def _on_a_level(result: Analysis, formulas: Formulas, on_level: Formulas) -> str:
    """The local results where the totals are parameters, and then the equilibria that all levels make up."""
    level = result.level
    if level is None:
        return ""
    details = Details(level, on_level)
    bodies: dict[str, Callable[[], Iterable[str]]] = {
        "Further names on a level": partial(further_names, on_level),
        "Stability within a level": details.equilibria,
        "A point in each regime of a level": details.examples,
        "Bifurcations on a level": details.bifurcations,
        "Long formulas on a level": partial(_unprinted, on_level),
        "Undecided on a level": lambda: level.undecided,
        "The whole model, with names of its own": lambda: [census(result), *points(result, formulas)],
    }
    return "\n".join(filter(None, (_section(heading, body) for heading, body in bodies.items())))


def _theorems(theorems: Sequence[Theorem], formulas: Formulas) -> Iterator[str]:
    for found in theorems:
        name = formulas.names.equilibrium_at(found.attractor) if formulas.names and found.attractor else None
        yield from theorem(replace(found, when=formulas.named(found.when)), name)


def _refuted(refuted: Sequence[Refutation], formulas: Formulas) -> Iterator[str]:
    return refutations([replace(found, when=formulas.named(found.when)) for found in refuted])


def _unprinted(formulas: Formulas) -> Iterator[str]:
    if names := list(map(text, formulas.unprinted.values())):
        yield f"{listed(names)} would fill many lines. --json has them in place, and `derive report` typesets them."
