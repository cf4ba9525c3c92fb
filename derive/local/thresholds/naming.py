"""Finds the thresholds of all boundary equilibria, names them and writes them out.

`R0` is the threshold of an infection at the equilibrium with the fewest states present. Without an infection it is that
of a whole population that starts from nothing. Every other is an invasion number, named after its state.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp

from derive.algebra.budget import Undecided
from derive.algebra.calculus import diff
from derive.algebra.cases import Case
from derive.algebra.display import Display
from derive.algebra.field import Undefined
from derive.algebra.isolation import by_cases
from derive.algebra.logic import simplified
from derive.algebra.regions import EVERYWHERE, Region, conjunction, without
from derive.local.equilibria.branches import Branch
from derive.local.equilibria.families import Family, Member
from derive.local.equilibria.roots import describe_root
from derive.local.quantities import quantity
from derive.local.switching import interior
from derive.local.system import System
from derive.local.thresholds.invasion import Site
from derive.local.thresholds.next_generation import Generation, Matrix, generations
from derive.results.signs import Quantity
from derive.results.thresholds import Threshold
from derive.support.text import listed

_ELASTIC_TERMS = 120


@dataclass(frozen=True, eq=False)
class Place:
    """A named equilibrium, or a continuum, which has no family."""

    name: str
    branch: Branch
    family: Family | None = None
    member: Member | None = None


@dataclass(frozen=True, eq=False)
class Invasion:
    place: Place
    site: Site
    generation: Generation

    @property
    def states(self) -> tuple[sp.Symbol, ...]:
        return tuple(self.site.model.states[k] for k in self.generation.block)


def places(system: System, isolated: list[Family], continua: dict[str, Branch]) -> list[Place]:
    """Those on the boundary that do not need special parameter values."""
    found = [Place(member.name, family.branch, family, member) for family in isolated for member in family.members]
    found += [Place(name, branch) for name, branch in continua.items() if not branch.equations]
    return [place for place in found if place.branch.face and not system.fixed_parameters(place.branch.case)]


def invasions(system: System, place: Place) -> Iterator[Invasion]:
    """Raises `Undecided` at the end if a group of states has no threshold in closed form."""
    branch, piece = place.branch, place.branch.piece
    off_switch = branch.case.within(piece.at(interior(system.field, piece.region), branch.face, branch.case))
    if off_switch.is_empty:
        return
    outcomes = [found for _, found in by_cases(off_switch, partial(_at_site, place))]
    # Where the Jacobian depends on a case, such as that of an exponent, the first case with a threshold is taken.
    for found in next((found for found in outcomes if isinstance(found, list) and found), []):
        if isinstance(found, Undecided):
            raise found
        yield found


def _at_site(place: Place, case: Case) -> list[Invasion | Undecided]:
    try:
        site = Site(place.branch, case)
        outcomes = list(generations(site))
    except Undefined:
        return []  # Without a linearisation there is no threshold.
    found = [Invasion(place, site, outcome) for outcome in outcomes if isinstance(outcome, Generation)]
    telling = [invasion for invasion in found if not invasion.generation.deficit.is_zero]
    return [*telling, *(outcome for outcome in outcomes if isinstance(outcome, Undecided))]


def names(found: list[Invasion]) -> dict[Invasion, str]:
    """With `R0` first, if a single one has that name."""
    basic = _basic(found)
    named = {basic[0]: "R0"} if len(basic) == 1 else {}
    for invasion in found:
        if invasion not in named:
            name = f"R_{invasion.site.model.states[invasion.generation.first_state].name}"
            is_known = name in named.values() or any(other.states == invasion.states for other in named)
            named[invasion] = f"{name}_{invasion.place.name}" if is_known else name
    return named


def _basic(found: list[Invasion]) -> list[Invasion]:
    infections = [invasion for invasion in found if invasion.generation.is_infection]
    if infections:
        first = min(infections, key=lambda invasion: len(invasion.site.present))
        return [invasion for invasion in infections if invasion.place is first.place]
    from_nothing = [invasion for invasion in found if not invasion.site.present]
    if len(from_nothing) == 1 and (len(found) == 1 or len(from_nothing[0].states) > 1):
        return from_nothing
    return []


def largest(plain: System, written: dict[Invasion, Threshold]) -> Threshold | None:
    """The `R0` of several infections."""
    parts = [written[invasion] for invasion in _basic(list(written))]
    if len(parts) < 2:
        return None
    formula, place = sp.Max(*(part.formula for part in parts), evaluate=False), parts[0].equilibrium
    return Threshold(
        "R0",
        formula,
        f"the basic reproduction number at {place}: the largest of {listed(part.name for part in parts)}",
        _symbol(plain, "R0", formula),
        place,
        tuple(state for part in parts for state in part.states),
        sp.And(*(part.when for part in parts)),
        parts=tuple(part.name for part in parts),
    )


def describe(system: System, plain: System, invasion: Invasion, name: str) -> Threshold:
    place, generation = invasion.place, invasion.generation
    display = place.member.display if place.member else system.display
    power = None if generation.power is None else display.expr(generation.power, generation.case.region)
    formula = _in_own_parameters(system, plain, invasion, _radius(display, generation))
    kind = "the basic reproduction number" if name == "R0" else "the invasion number"
    return Threshold(
        name,
        formula,
        f"{kind} of {listed(state.name for state in invasion.states)} at {place.name}",
        _symbol(plain, name, formula),
        place.name,
        invasion.states,
        when=display.condition(_where_defined(system, invasion)),
        new=_written(display, generation, generation.new),
        transitions=_written(display, generation, generation.transitions),
        above=display.condition(_on_one_side(system, invasion, is_above=True)),
        below=display.condition(_on_one_side(system, invasion, is_above=False)),
        power=power,
        degree=generation.degree,
    )


def _written(display: Display, generation: Generation, matrix: Matrix) -> sp.ImmutableMatrix:
    return sp.ImmutableMatrix([[display.expr(entry, generation.case.region) for entry in row] for row in matrix])


def _radius(display: Display, generation: Generation) -> sp.Expr:
    write = partial(display.expr, region=generation.case.region)
    if generation.power is not None:
        power = write(generation.power)
        return power if generation.degree == 1 else sp.Pow(power, sp.Rational(1, generation.degree), evaluate=False)
    _, linear, constant = generation.characteristic
    half_trace = write(-linear / 2)
    return half_trace + sp.sqrt(half_trace**2 + write(-constant))


def _in_own_parameters(system: System, plain: System, invasion: Invasion, formula: sp.Expr) -> sp.Expr:
    place, groups = invasion.place, dict(system.model.groups)
    root = describe_root(system, place.family, place.member) if place.family and place.member else None
    if root and formula.has(root.symbol):
        return formula.xreplace({root.symbol: root.value or root.symbol}).xreplace(groups)
    if formula.has(*groups) and invasion.generation.degree == 1:
        return plain.display.expr(plain.read(formula.xreplace(groups)))
    return formula.xreplace(groups)


def _symbol(plain: System, name: str, formula: sp.Expr) -> sp.Symbol:
    """The user's own name for it, if there is one, and otherwise one that the model does not use."""
    model = plain.model
    if formula in model.parameters:
        return formula
    for group, definition in model.groups.items():
        if definition.free_symbols == formula.free_symbols and sp.cancel(definition / formula) == 1:
            return group
    taken = {symbol.name for symbol in (*model.states, *model.parameters, *model.groups)}
    while name in taken:
        name += "_ngm"
    return sp.Symbol(name, real=True)


def _where_defined(system: System, invasion: Invasion) -> Region:
    signs, place, case = system.signs, invasion.place, invasion.generation.case
    if not place.member:  # A continuum's own bounds are its own matter.
        return simplified(signs, system.plain(case), place.branch.case.region)
    if place.member.quadratic:
        return simplified(signs, system.plain(case, place.member.quadratic.meets(case)), signs.assumed)
    root = place.family.root if place.family else None
    region = system.plain(case, without(case.region, root[1]) if root else case.region)
    return simplified(signs, conjunction(region, place.member.exists), signs.assumed)


def _on_one_side(system: System, invasion: Invasion, is_above: bool) -> Region:
    """Given that the threshold is defined. The root of a quadratic is eliminated."""
    generation, member = invasion.generation, invasion.place.member
    region = generation.region(is_above)
    if member and member.quadratic:
        region = member.quadratic.meets(generation.case.within(region))
    given = system.signs.both(system.signs.assumed, _where_defined(system, invasion) or EVERYWHERE)
    return simplified(system.signs, region, given)


def with_elasticities(plain: System, threshold: Threshold) -> Threshold:
    """In each parameter that the formula holds. There are none if it holds a root that has no closed form."""
    formula = threshold.formula
    if not formula.free_symbols <= set(plain.field.index_of):
        return threshold
    is_radical = formula.is_Pow and formula.exp == sp.Rational(1, threshold.degree)
    value, degree = (plain.read(formula.base), threshold.degree) if is_radical else (plain.read(formula), 1)
    elasticities: dict[sp.Symbol, Quantity] = {}
    for index in plain.parameters:
        if index in value.symbols:
            elasticity = plain.field[index] * diff(value, index) / value / degree
            if elasticity.size <= _ELASTIC_TERMS:
                elasticities[plain.symbol(index)] = quantity(plain.everywhere, plain.display, elasticity)
    return replace(threshold, elasticities=elasticities)
