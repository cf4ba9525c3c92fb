"""How a quantity at an equilibrium moves with a parameter, by the implicit function theorem."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from derive.algebra.budget import Undecided
from derive.algebra.calculus import Substitution
from derive.algebra.field import Frac, Undefined
from derive.local.bifurcations.loci import along_family
from derive.local.charts import charts_of
from derive.local.equilibria.families import Family, Member
from derive.local.quantities import quantity
from derive.local.stability.linearisation import Sheet
from derive.local.system import System
from derive.results.sensitivities import Sensitivity
from derive.results.signs import Quantity

_MOST_TERMS = 300


def speeds_of(system: System, parameter: sp.Symbol) -> dict[int, Frac]:
    """How each symbol of the derivation, a named group or not, moves with the parameter."""
    written = {index: system.model.groups.get(symbol := system.symbol(index), symbol) for index in system.parameters}
    return {index: system.read(sp.diff(value, parameter)) for index, value in written.items() if value.has(parameter)}


class Moving:
    """An equilibrium that follows the parameters, by the implicit function theorem."""

    def __init__(self, system: System, family: Family, member: Member) -> None:
        self._system, self._member, case = system, member, family.branch.case
        self._sheet = Sheet(family, family.branch, case, None)
        charts = charts_of(system, case, family.root[0]) if family.root else [case]
        self._charts = [chart.within(system.signs.mapped(member.side, chart.apply)) for chart in charts]

    def is_fixed(self, parameter: sp.Symbol) -> bool:
        """Whether the equilibrium exists only at a special value of it."""
        return not speeds_of(self._system, parameter).keys().isdisjoint(self._system.fixed_parameters(self._sheet.case))

    def derivative(self, value: Frac, parameter: sp.Symbol, most_terms: float = float("inf")) -> Quantity:
        system, sheet = self._system, self._sheet
        here = sheet.case.apply(Substitution(dict.fromkeys(sheet.branch.face, system.field.zero))(value))
        parts = (along_family(sheet, here, i) * sheet.case.apply(v) for i, v in speeds_of(system, parameter).items())
        total, options = sum(parts, system.field.zero), []
        for chart in self._charts:
            if (there := chart.apply(total)).size <= most_terms:
                options.append(quantity(chart, self._member.display, there))
                if options[-1].sign:
                    break
        if not options:
            raise Undecided(f"the formula has more than {most_terms} terms, which is past the work budget")
        return min(options, key=lambda option: (option.sign is None, option.value.count_ops()))


def sensitivities(system: System, family: Family, member: Member) -> Iterator[Sensitivity]:
    moving, model = Moving(system, family, member), system.model
    for parameter in model.parameters:
        if moving.is_fixed(parameter):
            continue
        for state in model.states:
            try:
                found = moving.derivative(system.read(state), parameter, _MOST_TERMS)
            except Undefined:
                raise Undecided("the formula for the derivative divides by zero there") from None
            except Undecided as reason:
                yield Sensitivity(member.name, state, parameter, None, str(reason))
            else:
                yield Sensitivity(member.name, state, parameter, found)
