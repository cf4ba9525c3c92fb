"""The parameter loci on which a trace or a determinant vanishes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from derive.algebra.budget import Undecided
from derive.algebra.calculus import diff
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined
from derive.algebra.isolation import is_linear_in
from derive.algebra.logic import simplified
from derive.local.charts import parts_of_locus, solved_for_any
from derive.local.linearisation import Sheet
from derive.local.system import System
from derive.results import Locus

_CHARTS = 2
_SOLUTIONS = 3


def loci(system: System, sheet: Sheet, value: Frac, with_coordinates: bool = False) -> Iterator[list[Case]]:
    """For each part of the set where `value` vanishes, charts that each cover it."""
    first = sheet.charts[0]
    if first.is_empty:
        return
    local = first.apply(value)
    if local.is_zero:
        yield [first]
        return
    factors = first.vanishing_factors(local) if system.parameters else []
    for factor in factors:
        charts = _solved(system, sheet, first, factor)
        others = sheet.charts[1:_CHARTS] + (_coordinates(system, sheet) if with_coordinates else [])
        for other in others if len(factors) == 1 else ():
            try:
                if len(same := other.vanishing_factors(other.apply(value))) == 1:
                    charts += _solved(system, sheet, other, same[0])
            except (Undecided, Undefined):
                continue
        if not charts:
            yield from ([part] for part in parts_of_locus(first, factor) if not part.is_empty)
        elif not any(chart.is_empty for chart in charts):
            yield charts


def _coordinates(system: System, sheet: Sheet) -> list[Case]:
    """The chart in which all states are free, and as many parameters are solved for."""
    states = [index for index in system.states if index in sheet.case.values]
    rest = {index: value for index, value in sheet.case.values.items() if index not in states}
    chart = replace(sheet.case, values=rest)
    equations = [system.field[index] - sheet.case.values[index] for index in states]
    for equation in [*equations, *sheet.piece.equations]:
        try:
            factors = chart.vanishing_factors(chart.apply(equation))
        except (Undecided, Undefined):
            return []
        linear = [index for index in system.parameters if len(factors) == 1 and is_linear_in(factors[0], index)]
        linear.sort(key=lambda index: -sum(len(part.num) == 1 for part in factors[0].coefficients(index)))
        if not linear or (found := next(solved_for_any(chart, factors[0], linear), None)) is None:
            return []
        chart = found
    return [chart] if states else []


def _solved(system: System, sheet: Sheet, chart: Case, equation: Frac) -> list[Case]:
    """The plainest solution, and the plainest of the other kind: with or without a coordinate left."""
    unknowns = [index for index in sorted(equation.symbols) if index in system.field.states]
    solutions = islice(solved_for_any(chart, equation, [*unknowns, *_preferred(system, equation)]), _SOLUTIONS)
    kinds: dict[bool, Case] = {}
    for each in sorted(solutions, key=lambda each: plainness(system, sheet, each)):
        kinds.setdefault(plainness(system, sheet, each)[0], each)
    return list(kinds.values())


def _preferred(system: System, equation: Frac) -> list[int]:
    """Named groups first, then the parameters whose solutions will be shortest."""

    def length(index: int) -> int:
        return sum(map(system.display.length, equation.coefficients(index))) if is_linear_in(equation, index) else 0

    return sorted(system.parameters, key=lambda index: (index not in system.field.groups, length(index)))


def plainness(system: System, sheet: Sheet, chart: Case) -> tuple[bool, int]:
    """A closed form in the parameters is best, and then a short one."""
    field = system.field
    new = [value for index, value in chart.values.items() if index not in sheet.case.values]
    inner = [each.argument for each in field.generators_within(new)]
    return any(map(field.has_states, new)), sum(map(system.display.length, new + inner)) + 3 * len(inner)


def varied_parameters(system: System, sheet: Sheet, chart: Case) -> list[int]:
    """The parameters to vary across the locus: those solved for come first."""
    free = [index for index in system.parameters if index not in sheet.case.values]
    solved = [index for index in reversed(list(chart.values)) if index in free]
    return solved + [index for index in free if index not in solved]


def along_family(sheet: Sheet, value: Frac, parameter: int) -> Frac:
    """The derivative in a parameter, with the equilibrium following it."""
    result = diff(value, parameter)
    if sheet.family.root:
        equation, unknown = sheet.case.apply(sheet.family.root[0]), sheet.family.root[1]
        result -= diff(value, unknown) * diff(equation, parameter) / diff(equation, unknown)
    return result


def point(system: System, sheet: Sheet, chart: Case) -> tuple[Frac, ...]:
    return tuple(map(chart.apply, sheet.piece.state(system)))


def describe_locus(system: System, sheet: Sheet, chart: Case, names: list[str]) -> Locus:
    signs, display = system.signs, system.display
    fixed = system.fixed_parameters(chart)
    given = tuple(tuple(atom for atom in clause if atom[0].symbols.isdisjoint(fixed)) for clause in signs.assumed)
    region = simplified(signs, chart.region, given)
    return Locus(
        tuple(names),
        tuple((system.symbol(index), display.expr(value, chart.region)) for index, value in fixed.items()),
        tuple(display.expr(value, chart.region) for value in point(system, sheet, chart)),
        display.condition(region, given),
    )
