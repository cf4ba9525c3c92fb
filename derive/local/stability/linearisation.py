"""Splits a family of equilibria into sheets, each with one formula for its Jacobian, and chooses their charts."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial

from derive.algebra.budget import Undecided
from derive.algebra.cases import Case
from derive.algebra.field import Undefined
from derive.algebra.isolation import by_cases
from derive.algebra.polynomials import NEG, POS
from derive.algebra.regions import EVERYWHERE, Region
from derive.local.charts import charts_of
from derive.local.equilibria.branches import Branch
from derive.local.equilibria.families import Family
from derive.local.stability.balance import Balance
from derive.local.stability.jacobian import Jacobian, jacobian_at
from derive.local.switching import interior
from derive.local.system import System
from derive.support.lazy import lazy

_COMPARED_CHARTS = 3


@dataclass(eq=False)
class Sheet:
    """A parameter case of a family with one Jacobian: None where there is none, or why it is not known.

    Each chart covers the sheet. For the roots of an equation it has one parameter solved for; the first
    chart gives the shortest formulas.
    """

    family: Family
    branch: Branch
    case: Case
    jacobian: Jacobian | Undecided | None
    charts: list[Case] = field(default_factory=list)
    inside: Region = EVERYWHERE  # keeps the point off the switches
    is_on_switch: bool = False  # always, so that this is the Jacobian of one side

    @lazy
    def balance(self) -> Balance:
        return Balance(self.branch.piece, self.branch.face)


def sheets(system: System, family: Family) -> list[Sheet]:
    result = []
    for branch in family.branches:
        piece = branch.piece
        inside = piece.at(interior(system.field, piece.region), branch.face, branch.case)
        off_switch = branch.case.within(inside)
        whole = branch.case if off_switch.is_empty else off_switch
        for case, jacobian in by_cases(whole, partial(jacobian_at, piece, branch.face)):
            sheet = Sheet(family, branch, case, jacobian, [case], inside or EVERYWHERE, off_switch.is_empty)
            if isinstance(jacobian, Jacobian) and family.root:
                sheet.charts = _ranked(system, charts_of(system, case, family.root[0]), jacobian)
            result.append(sheet)
    return result


@dataclass(frozen=True)
class _Rated:
    chart: Case
    jacobian: Jacobian
    length: int

    def open_signs(self) -> int:
        values = (self.jacobian.trace, self.jacobian.determinant)
        return sum(self.chart.sign(value) not in (POS, NEG) for value in values)


def _ranked(system: System, charts: list[Case], jacobian: Jacobian) -> list[Case]:
    """By the length of trace and determinant. Among the shortest few, one that decides their signs goes first."""
    rated = []
    for chart in charts:
        if chart.is_empty:
            return [chart]
        try:
            local = jacobian.on(chart)
            length = 2 * system.display.length(local.trace) + system.display.length(local.determinant)
        except (Undecided, Undefined):
            continue
        rated.append(_Rated(chart, local, length))
    rated.sort(key=lambda option: option.length)
    rated[:_COMPARED_CHARTS] = sorted(rated[:_COMPARED_CHARTS], key=_Rated.open_signs)
    return [option.chart for option in rated] or charts
