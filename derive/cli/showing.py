"""An analysis as plain text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, groupby, starmap

import sympy as sp

from derive.cli.phrases import continuity, continuum, coordinates, domain, if_clause, short, theorem
from derive.results.analysis import Analysis
from derive.results.bifurcations import Bifurcation, BorderCollision, CodimensionTwo, Hopf, Locus
from derive.results.equilibria import Block, BlowUp, Equilibrium, Linearisation
from derive.results.field import Piece, Turn
from derive.results.sensitivities import Sensitivity, sign_table
from derive.results.signs import Quantity
from derive.support.text import printable, text


def analysis(result: Analysis, with_theorems: bool = False) -> str:
    return "\n".join(filter(None, (write() for write in sections(result, with_theorems))))


def sections(result: Analysis, with_theorems: bool) -> list[Callable[[], str]]:
    """Each is written, and its results derived, only when it is called. So a terminal shows the first ones early."""
    writers: list[Callable[[], str]] = [
        partial(_equations, result),
        partial(_section, "Smooth pieces", lambda: chain.from_iterable(map(_piece, result.pieces))),
        partial(_equilibria, result),
        partial(_section, "Regimes", partial(_regimes, result)),
        partial(_section, "Bifurcations", partial(_bifurcations, result)),
    ]
    bodies: dict[str, Callable[[], Iterable[str]]] = {}
    if with_theorems:
        bodies["Global theorems"] = lambda: chain.from_iterable(map(theorem, result.theorems))
        bodies["Further global results"] = lambda: chain.from_iterable(map(theorem, result.lemmas))
    bodies |= {
        "The singular origin (away from zero rates)": lambda: chain.from_iterable(map(_origin, result.origin)),
        "Sensitivity (the signs of derivatives)": lambda: chain(*starmap(_signs, sign_table(result.sensitivities))),
        "Nullclines": lambda: _nullclines(result.nullclines),
        "Turns of the nullclines": lambda: _turns(result.turns),
        "Jacobian": lambda: [] if result.pieces else map(short, result.jacobian.tolist()),
        "Dulac divergences": partial(_divergences, result),
        "Left out": lambda: [f"{result.left_out}."] if result.left_out else [],
        "Undecided": lambda: result.undecided,
    }
    return writers + [partial(_section, heading, body) for heading, body in bodies.items()]


def _section(heading: str, body: Callable[[], Iterable[str]]) -> str:
    lines = [f"  {line}" for line in body()]
    return "\n".join(["", heading, *lines]) if lines else ""


def _equations(result: Analysis) -> str:
    model = result.model
    lines = [printable(model.title), *(f"  {text(x)}' = {text(rate)}" for x, rate in model.equations.items())]
    lines.append(f"  {domain(model)}")
    if model.groups:
        lines.append("  with " + ", ".join(f"{text(group)} = {text(value)}" for group, value in model.groups.items()))
    lines += [f"  {line}" for line in continuity(result.continuous)]
    return "\n".join(lines)


def _equilibria(result: Analysis) -> str:
    lines = [*chain.from_iterable(map(_equilibrium, result.equilibria)), *map(continuum, result.continua)]
    if not lines:
        lines.append("none" if result.complete else "none was derived; `derive at` searches numerically")
    return _section(f"Equilibria ({'proved' if result.complete else 'not proved'} complete)", lambda: lines)


def _regimes(result: Analysis) -> Iterator[str]:
    for regime in result.regimes:
        present = [f"{name} {kinds}" for name, kinds in regime.equilibria.items() if kinds != "absent"]
        yield f"{text(regime.when)}: {', '.join(present) or 'none'}"


def _bifurcations(result: Analysis) -> Iterator[str]:
    yield from chain.from_iterable(map(_bifurcation, result.bifurcations))
    yield from chain.from_iterable(map(_hopf, result.hopf))
    yield from chain.from_iterable(map(_codimension_two, result.codimension_two))
    yield from chain.from_iterable(map(_collision, result.borders))


def _divergences(result: Analysis) -> Iterator[str]:
    for dulac in result.dulac:
        line = f"B = {text(dulac.multiplier)}: {_quantity(dulac.divergence)}"
        yield f"{line}; so no cycle lies in the interior" if dulac.excludes_cycles else line


def _piece(piece: Piece) -> Iterator[str]:
    yield f"piece {piece.number}, where {short(piece.region)}: rates {coordinates(piece.rates)}"
    yield f"    Jacobian: {short(piece.jacobian)}"
    yield from (f"    {line}" for line in _nullclines(piece.nullclines))
    for each in piece.equilibria:
        root = each.root
        which = f" with {text(root.symbol)} = {short(root.value)}" if root and root.value is not None else ""
        which = which or (f" for each root of {short(root.equation)}" if root else "")
        fate = (
            "always virtual"
            if each.real is sp.false
            else f"is {' or '.join(each.names) or 'real'}{if_clause(each.real)}"
        )
        otherwise = "" if each.real in (sp.true, sp.false) else ", and virtual otherwise"
        yield f"    equilibrium {coordinates(each.state)}{which}{if_clause(each.exists)}: {fate}{otherwise}"


def _nullclines(nullclines: Mapping[sp.Symbol, Sequence[sp.Eq]]) -> list[str]:
    return [f"{text(x)}' = 0: {'; '.join(map(short, curves)) or 'none'}" for x, curves in nullclines.items()]


def _signs(name: str, state: sp.Symbol, sign: str, own: Sequence[Sensitivity]) -> Iterator[str]:
    if sign:
        yield f"{text(state)} at {name}: {sign} in {', '.join(text(each.parameter) for each in own)}"
    for each in own if not sign else ():
        words = f"that of {short(each.derivative.deciding)}" if each.derivative else f"undecided, because {each.reason}"
        yield f"{text(state)} at {name}: in {text(each.parameter)}, {words}"


def _turns(turns: Sequence[Turn]) -> Iterator[str]:
    for curve, own in groupby(turns, lambda each: each.curve):
        yield short(curve)
        for each in own:
            place = f" where {short(each.place)}{if_clause(each.when)}"
            yield f"    {each.kind}{f', because {each.reason}' if each.reason else place}"


def _side(local: Linearisation) -> str:
    types = "; ".join(f"{kind}{if_clause(when)}" for kind, when in local.types)
    return f"    from piece {local.piece}: {types or local.reason or local.status}"


def _collision(each: BorderCollision) -> Iterator[str]:
    yield f"border collision with {short(each.switch)} = 0: {_locus(each.locus)}"
    for outcome, when in (("persists", each.persists), ("nonsmooth fold", each.folds)):
        yield from [f"    {outcome}{if_clause(when)}"] if when not in (None, sp.false) else []
    yield from map(_side, each.sides)


def _equilibrium(each: Equilibrium) -> Iterator[str]:
    root = each.root
    yield f"{each.name} = {coordinates(root.state if root else each.state)}"
    if root and root.value is not None:
        yield f"    with {text(root.symbol)} = {short(root.value)}"
    elif root:
        interval = " < ".join(map(text, (root.lower, root.symbol, root.upper)))
        yield f"    for each root {interval} of {short(root.equation)}"
        for when, numbers in root.counts:
            yield f"    roots: {' or '.join(map(str, numbers))}{if_clause(when)}"
    if each.exists is not sp.true:
        yield f"    exists if {short(each.exists)}"
    for local in each.linearisations:
        if local.status == "switch":
            yield _side(local)
        elif local.status == "undecided":
            yield f"    Jacobian{if_clause(local.when)}: undecided, because {local.reason}"
        elif local.jacobian is not None:
            yield f"    Jacobian{if_clause(local.when)}: {short(local.jacobian)}"
            yield from (line for block in local.blocks for line in _block(block))
            quantities = {"trace": local.trace, "determinant": local.determinant, "discriminant": local.discriminant}
            quantities = {} if local.blocks else quantities
            yield from (f"    {name}: {_quantity(q)}" for name, q in quantities.items() if q and not local.eigenvalues)
    shown = dict(each.types)
    for stability in ("unstable", "stable"):
        if {f"{stability} node", f"{stability} focus"} <= set(shown) and getattr(each, stability) is not None:
            del shown[f"{stability} node"], shown[f"{stability} focus"]
            shown = {f"{stability} (a focus where the discriminant is negative)": getattr(each, stability), **shown}
    yield from (f"    {kind.replace('switch', 'on a switch')}{if_clause(when)}" for kind, when in shown.items())


def _block(block: Block) -> Iterator[str]:
    if len(block.states) == 1:
        yield f"    eigenvalue along {text(block.states[0])}: {short(-block.coefficients[0])}"
        return
    yield f"    Routh-Hurwitz for {', '.join(map(text, block.states))}; stable where these are positive:"
    yield from (f"        {name}: {_quantity(value)}" for name, value in block.tests)


def _locus(where: Locus) -> str:
    solved = ", ".join(f"{text(symbol)} = {short(value)}" for symbol, value in where.solved)
    return f"{', '.join(where.equilibria)}{' at ' * bool(solved)}{solved}{if_clause(where.when)}"


def _bifurcation(each: Bifurcation) -> Iterator[str]:
    yield f"{each.kind if each.parameter else 'zero eigenvalue'}: {_locus(each.locus)}"
    if each.transversality and each.quadratic:
        yield f"    transversality in {text(each.parameter)}: {_quantity(each.transversality)}"
        yield f"    quadratic coefficient: {_quantity(each.quadratic)}"
        yield from [f"    cubic coefficient: {_quantity(each.cubic)}"] if each.cubic else []
        if each.generic is not sp.true:
            yield f"    nondegenerate{if_clause(each.generic)}"
    else:
        yield f"    {each.kind}, because {each.reason}"


def _hopf(each: Hopf) -> Iterator[str]:
    yield f"Hopf: {_locus(each.locus)}"
    if each.reason:
        yield f"    {each.criticality}, because {each.reason}"
    elif each.criticality == "both":
        yield f"    both criticalities occur (proved); subcritical{if_clause(each.subcritical)}"
    else:
        yield f"    {each.criticality} on the whole locus (proved)"
    if each.first_integral is not None:
        yield f"    a centre, with the first integral {short(each.first_integral)}"
    if each.chart and each.chart != each.locus:
        yield f"    the formulas below describe the locus as {_locus(each.chart)}"
    if each.lyapunov:
        yield f"    omega**2 = {short(each.determinant)}"
        if each.transversality:
            yield f"    d Re(eigenvalue)/d {text(each.parameter)}: {_quantity(each.transversality)}"
        yield f"    omega*l1 (Kuznetsov; this product is MatCont's value) = {short(each.matcont)}"
        if each.bautin is not None:
            yield f"    omega*L1/pi (Bautin; Perko's sigma is 6*L1) = {short(each.lyapunov.value)}"
    elif each.determinant is not None:
        yield f"    omega**2 = {short(each.determinant)}"


def _codimension_two(each: CodimensionTwo) -> Iterator[str]:
    yield f"{each.label}: {_locus(each.locus)}"
    yield from (f"    {name}: {_quantity(value)}" for name, value in each.coefficients.items())
    yield from [f"    coefficients undecided, because {each.reason}"] if each.reason else []


def _origin(each: BlowUp) -> Iterator[str]:
    yield "for all parameter values:" if each.when is sp.true else f"if {short(each.when)}:"
    for words, when in (("attracts an open set of orbits", each.attracting), ("has an elliptic sector", each.elliptic)):
        yield from [f"    {words}{if_clause(when)}"] if when not in (None, sp.false) else []
    for arrangement in each.sectors:
        yield f"    sectors {', '.join(arrangement.kinds)}{if_clause(arrangement.when)}"
    for way in each.directions:
        root = way.root
        which = f" for each root of {short(root.equation)}" if root else ""
        which = f" with {text(root.symbol)} = {short(root.value)}" if root and root.value is not None else which
        which += if_clause(way.exists)
        yield f"    direction of slope {short(way.slope)}{which}, at the weight {text(each.weight)}"
        yield f"        radial rate {_quantity(way.radial)}, angular rate {_quantity(way.angular)}"
        for verb, when in (("attracts", way.attracts), ("repels", way.repels)):
            yield from [f"        {verb} an open sector{if_clause(when)}"] if when is not sp.false else []
    yield from [f"    sectors undecided, because {each.reason}"] if each.reason else []


def _quantity(each: Quantity) -> str:
    return short(each.value) + (f"  ({each.sign})" if each.sign and not each.value.is_number else "")
