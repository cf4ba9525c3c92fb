"""The sectors of an origin at which the field has no Jacobian.

With `y = u * x**weight`, the growth rates per head tend to `F(u)` and `G(u)` as `x` falls to zero, and then
`u' = u*(G - weight*F)`. Orbits reach or leave the origin along the axes and along the zeros of that rate.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp

from derive.algebra import functions as fn
from derive.algebra.budget import Undecided, require
from derive.algebra.calculus import Substitution, diff
from derive.algebra.cases import Case
from derive.algebra.corners import boundary_value
from derive.algebra.display import Display
from derive.algebra.field import Frac, Undefined
from derive.algebra.isolation import NeedsCase, by_cases
from derive.algebra.limits import limit, sign_near
from derive.algebra.logic import simplified
from derive.algebra.polynomials import NEG, POS, Sign
from derive.algebra.regions import EVERYWHERE, Region, conjunction, union
from derive.local.charts import charts_of
from derive.local.equilibria.branches import Branch, Solutions
from derive.local.equilibria.eliminator import Eliminator
from derive.local.equilibria.families import Family, families
from derive.local.equilibria.roots import describe_root
from derive.local.examples.occurrence import occurs, stated
from derive.local.quantities import quantity
from derive.local.switching import closure
from derive.local.system import System
from derive.results.equilibria import BlowUp, Direction, Sectors
from derive.results.signs import Condition

_SIGN_CASES = 64


@dataclass(frozen=True, eq=False)
class Circle:
    """The blown-up origin. An axis is a pair of rates, radial and angular; so is each piece's arc, in `slope`."""

    view: System  # has the slope as its only state
    weight: Frac
    axes: tuple[tuple[Frac, Frac], tuple[Frac, Frac]]
    arcs: dict[System, tuple[Frac, Frac]]
    solutions: Solutions


def circle(system: System, case: Case) -> Circle:
    """May raise `NeedsCase`."""
    field = system.field
    x, y = (field[state] for state in system.states)
    exponents = []
    for generator in field.generators_within([case.apply(rate) for piece in system.pieces for rate in piece.rates]):
        if generator.kind == "power" and generator.argument in (x, y):
            exponents.append(generator.exponent if generator.argument == x else 1 / generator.exponent)
    for weight in dict.fromkeys([field.one, *exponents]):
        if case.sign(weight) == POS and (found := _with_weight(system, case, weight)):
            return found
    raise Undecided("the growth rates per head have no continuous limit after one blow-up")


@dataclass(frozen=True)
class _AxisChart:
    """Near one axis, the other state is `slope * radius**weight`. In `growth` the radius comes first."""

    radius: int
    put: Substitution
    weight: Frac
    growth: list[Frac]


def _on_axis(system: System, case: Case, chart: _AxisChart) -> tuple[Frac, Frac] | None:
    along, across = (boundary_value(case, chart.put(rate), (chart.radius, system.slope)) for rate in chart.growth)
    if along is None or across is None:
        return None
    return along, across - chart.weight * along


def _with_weight(system: System, case: Case, weight: Frac) -> Circle | None:
    field, (x, y) = system.field, system.states
    u = field[system.slope]
    view = copy(system)
    view.states, view.faces = (system.slope,), [()]
    from_x, from_y = (
        Substitution({y: u * fn.power(field[x], weight)}),
        Substitution({x: u * fn.power(field[y], 1 / weight)}),
    )
    axes: dict[int, tuple[Frac, Frac]] = {}
    arcs, solutions = {}, Solutions()
    for piece in system.pieces:
        growth = [case.apply(rate / field[state]) for rate, state in zip(piece.rates, system.states)]
        arc = _near(case, _near(case, closure(field, piece.region), case.apply, None), from_x, x)
        if not case.within(arc).region:
            continue
        charts = (_AxisChart(x, from_x, weight, growth), _AxisChart(y, from_y, 1 / weight, growth[::-1]))
        for axis, chart in enumerate(charts):
            side = _near(case, _near(case, piece.region, case.apply, None), chart.put, chart.radius)
            side = _near(case, side, None, system.slope)
            if case.within(side).region:
                if (rates := _on_axis(system, case, chart)) is None or side != EVERYWHERE:
                    return None
                axes[axis] = rates
        radial, other = (limit(case, from_x(rate), x) for rate in growth)
        if radial is None or other is None:
            return None
        turning = other - weight * radial
        if turning.is_zero:
            raise Undecided("every direction is invariant to leading order")
        arcs[piece] = radial, u * diff(turning, system.slope)
        Eliminator(view, solutions).run(Branch(piece, (), case.within(arc), (turning,), (system.slope,)))
    return Circle(view, weight, (axes[0], axes[1]), arcs, solutions) if len(axes) == 2 else None


def _near(case: Case, region: Region, put: Substitution | None, small: int | None) -> Region:
    """The region after a substitution, for all small enough values of one symbol."""

    def image(poly: Frac) -> Frac:
        moved = put(poly) if put else poly
        if small is None or small not in moved.symbols:
            return moved
        return sign_near(case, moved, small, case.field.zero, 1)[0]

    return case.signs.mapped(region, image)


def sectors(directions: Sequence[tuple[Sign, Sign]]) -> tuple[str, ...] | None:
    """From the radial and angular signs of the directions in order; None on a border."""
    result: list[str] = []
    for first, second in zip(directions, directions[1:]):
        if {first[1], second[1]} != {POS, NEG} or not {first[0], second[0]} <= {POS, NEG}:
            return None
        source, target = (first, second) if first[1] == POS else (second, first)
        kind = {(NEG, POS): "hyperbolic", (POS, NEG): "elliptic", (NEG, NEG): "attracting", (POS, POS): "repelling"}
        found = kind[source[0], target[0]]
        continues_the_last = result[-1:] == [found] and found in ("attracting", "repelling")
        if not continues_the_last:
            result.append(found)
    return tuple(result)


def blow_ups(system: System, singular: Region) -> Iterator[BlowUp]:
    """One for each parameter case that needs its own coordinates, within the region where the origin is singular."""
    signs, failures = system.signs, dict[str, Region]()
    for case, found in by_cases(system.everywhere, partial(_circle_or_reason, system)):
        region = signs.both(system.plain(case), singular)
        if region and isinstance(found, Undecided):
            failures[str(found)] = union(failures.get(str(found), ()), region)
        elif region and isinstance(found, Circle):
            yield _described(system, case, found, simplified(signs, region, signs.assumed))
    for reason, region in failures.items():
        yield BlowUp(system.display.condition(simplified(signs, region, signs.assumed)), reason)


def _circle_or_reason(system: System, case: Case) -> Circle:
    try:
        return circle(system, case)
    except Undefined:
        raise Undecided("the equations are not defined near the origin") from None


def _described(system: System, case: Case, found: Circle, when: Region) -> BlowUp:
    display, signs = system.display, system.signs
    inner = families(found.view, found.solutions)[0]
    # A direction that exists only for special values lies on a border between two arrangements.
    special = [f for f in inner if system.fixed_parameters(f.branch.case) != system.fixed_parameters(case)]
    inner = [family for family in inner if family not in special]
    first, last = (_direction(system, case, rates, slope) for rates, slope in zip(found.axes, (sp.S.Zero, sp.oo)))
    middle = [way for family in inner for way in _interior_directions(system, case, found, family)]
    result = BlowUp(
        display.condition(when), "", display.expr(found.weight), system.symbol(system.slope), (first, *middle, last)
    )
    if found.solutions.gaps or any(family.root for family in inner + special):
        return replace(result, reason="the directions between the axes have no rational closed form")
    try:
        arrangements = _arrangements(system, case, found, inner)
    except Undecided as reason:
        return replace(result, reason=str(reason))
    generic = union(*arrangements.values())

    def where(region: Region) -> sp.Basic:
        return display.condition(simplified(signs, region, generic), case.region)

    def having(*kinds: str) -> sp.Basic:
        return where(union(*(region for key, region in arrangements.items() if set(key) & set(kinds))))

    return replace(
        result,
        sectors=tuple(Sectors(where(region), kinds) for kinds, region in arrangements.items()),
        attracting=having("attracting", "elliptic"),
        elliptic=having("elliptic"),
    )


def _direction(
    system: System, chart: Case, rates: tuple[Frac, Frac], slope: sp.Expr, display: Display | None = None
) -> Direction:
    signs, display = system.signs, display or system.display
    radial, angular = map(chart.apply, rates)

    def both(sign: Sign, verb: str) -> Condition:
        region = conjunction(signs.where(radial, sign), signs.where(angular, sign))
        return stated(system, region, chart.region, f"Whether a direction at the origin {verb} a sector", display)

    written = quantity(chart, display, radial), quantity(chart, display, angular)
    return Direction(slope, *written, both(NEG, "attracts"), both(POS, "repels"))


def _interior_directions(system: System, case: Case, found: Circle, family: Family) -> Iterator[Direction]:
    signs, branch = system.signs, family.branch
    for member in family.members:
        chart = charts_of(found.view, branch.case, family.root[0])[0] if family.root else branch.case
        chart = chart.within(signs.mapped(member.side, chart.apply))
        slope = member.display.expr(branch.state(found.view)[0], branch.case.region)
        exists = member.display.condition(simplified(signs, member.exists, system.plain(case)), case.region)
        root = describe_root(found.view, family, member)
        direction = _direction(system, chart, found.arcs[branch.piece], slope, member.display)
        yield replace(direction, exists=exists, root=root)


def _arrangements(system: System, case: Case, found: Circle, inner: list[Family]) -> dict[tuple[str, ...], Region]:
    """Splits the parameters by every sign that matters, leaving out the borders."""
    result: dict[tuple[str, ...], Region] = {}
    waiting, visited = [case], 0
    while waiting:
        part, visited = waiting.pop(), visited + 1
        require(visited <= _SIGN_CASES, "the sectors depend on too many signs")
        try:
            kinds = _sectors_in(system, part, found, inner)
        except NeedsCase as need:
            waiting += [side for sign in (NEG, POS) if (side := part.restrict(need.deciding, sign)).region]
            continue
        if kinds and occurs(system, [part], f"An origin with the sectors {', '.join(kinds)}"):
            result[kinds] = union(result.get(kinds, ()), part.region)
    return result


def _sectors_in(system: System, part: Case, found: Circle, inner: list[Family]) -> tuple[str, ...] | None:
    def sign(frac: Frac) -> Sign:
        if part.sign(frac) not in (POS, NEG):
            for factor, _ in part.signs.factorise(frac).factors:
                if part.sign(factor) not in (POS, NEG):
                    raise NeedsCase(factor)
        return part.sign(frac)

    present = [
        family.branch
        for family in inner
        if any(all(sign(poly) & allowed for poly, allowed in clause) for clause in family.branch.case.region)
    ]
    slopes = [branch.case.values[system.slope] for branch in present]
    ranks = [sum(sign(slope - other) == POS for other in slopes if other != slope) for slope in slopes]
    ordered = [branch for _, branch in sorted(zip(ranks, present), key=lambda pair: pair[0])]
    rates = [found.axes[0], *(tuple(map(b.case.apply, found.arcs[b.piece])) for b in ordered), found.axes[1]]
    return sectors([(sign(radial), sign(angular)) for radial, angular in rates])
