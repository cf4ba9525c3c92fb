"""Cases whose conditions speak of an equilibrium that is the root of an equation."""

from __future__ import annotations

from collections.abc import Sequence

from derive.algebra.budget import Undecided
from derive.algebra.cases import Case
from derive.algebra.field import Undefined
from derive.algebra.polynomials import NONNEG
from derive.algebra.regions import Region, conjunction
from derive.local.equilibria.families import Family, Member
from derive.local.examples.problem import RootCondition
from derive.local.system import System


def root_condition(family: Family, member: Member, region: Region) -> RootCondition:
    """That this member's root lies in the region."""
    assert family.root
    equation, unknown = family.root
    if not family.bracket:
        return RootCondition(equation, unknown, conjunction(member.side, region))
    where = family.bracket
    return RootCondition(equation, unknown, conjunction(where.interval.region, region), where.lower, where.upper)


def is_refuted_at_root(system: System, member: Member, charts: Sequence[Case], region: Region) -> bool:
    """Whether the region, of parameters and this member's root, is proved empty by the root's equation.

    Together the charts cover the member.
    """
    signs, quadratic = system.signs, member.quadratic
    if quadratic and quadratic.is_never_in(signs, region):
        return True
    try:
        if quadratic:
            region = signs.restrict(region, quadratic.side, NONNEG)
        return bool(charts) and all(chart.within(signs.mapped(region, chart.apply)).is_empty for chart in charts)
    except (Undecided, Undefined):
        return False
