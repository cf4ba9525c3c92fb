"""Which other equilibria pass through the point of a locus."""

from __future__ import annotations

from derive.algebra.budget import Undecided
from derive.algebra.calculus import Substitution
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined
from derive.algebra.polynomials import NONNEG, ZERO
from derive.algebra.regions import EVERYWHERE, Region, without
from derive.local.bifurcations.loci import point
from derive.local.equilibria.families import Family, Member
from derive.local.stability.linearisation import Sheet
from derive.local.system import System


def partners(system: System, sheet: Sheet, chart: Case, families: list[Family]) -> list[str]:
    """The equilibria whose formulas give the same point on the locus, and that may exist right beside it."""
    here = point(system, sheet, chart)
    names = []
    for family in families:
        special = system.fixed_parameters(family.branch.case)
        if family is sheet.family or any(chart.values.get(index) != value for index, value in special.items()):
            continue
        if (put := _at_the_point(system, family, chart, here)) is not None:
            names += [member.name for member in family.members if _may_reach(system, family, member, chart, put)]
    return names


class _AtPoint:
    """Puts the point's coordinate for a family's root, and the locus for the parameters."""

    def __init__(self, root: dict[int, Frac], parameters: dict[int, Frac]) -> None:
        self._root, self._parameters = Substitution(root), Substitution(parameters)

    def __call__(self, formula: Frac) -> Frac:
        return self._parameters(self._root(formula))


def _at_the_point(system: System, family: Family, chart: Case, here: tuple[Frac, ...]) -> _AtPoint | None:
    """None unless the family's formulas give the point, and its equation holds there."""
    root = {}
    if family.root:
        unknown = family.root[1]
        if unknown not in system.states or any(unknown in value.symbols for value in here):
            return None
        root[unknown] = here[system.states.index(unknown)]
    put = _AtPoint(root, system.fixed_parameters(chart))
    try:
        is_there = tuple(map(put, family.branch.state(system))) == here
        return put if is_there and all(put(equation).is_zero for equation in family.branch.equations) else None
    except (Undefined, Undecided):
        return None


def _may_reach(system: System, family: Family, member: Member, chart: Case, put: _AtPoint) -> bool:
    """False where the locus is proved to miss the closure of the member's region, which weak inequalities cover."""
    region = family.branch.case.region if family.root else member.exists
    side = system.signs.where(member.quadratic.side, NONNEG) if member.quadratic else EVERYWHERE
    try:
        if family.bracket:  # Its case, such as that of an exponent, has to hold on the locus itself.
            where = family.bracket
            chart = chart.within(system.signs.mapped(without(where.interval.region, where.unknown), put))
        reached = chart.within(_closure_at(system, region, put)).within(_closure_at(system, side, put))
    except Undecided:
        return True
    return not reached.is_empty


def _closure_at(system: System, region: Region, put: _AtPoint) -> Region:
    """An atom that has no value at the point, such as one with the logarithm of an absent state, asks nothing."""
    clauses: Region = ()
    for clause in region:
        part = EVERYWHERE
        for poly, allowed in clause:
            try:
                part = system.signs.restrict(part, put(poly), allowed | ZERO)
            except Undefined:
                continue
        clauses += part
    return clauses
