"""The parameter loci on which a trace or a determinant vanishes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from derive.algebra.budget import Undecided
from derive.algebra.calculus import diff
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined
from derive.algebra.isolation import is_linear_in
from derive.algebra.logic import simplified
from derive.algebra.polynomials import ZERO
from derive.local.charts import parts_of_locus, solved_for_any
from derive.local.examples.occurrence import sifted
from derive.local.stability.linearisation import Sheet
from derive.local.system import System
from derive.results.bifurcations import Locus

_CHARTS = 2
_SOLUTIONS = 2


@dataclass(frozen=True, eq=False)
class Crossing:
    """A fold or Hopf locus, and the value on it whose zeros are points of codimension two of this `kind`."""

    kind: str
    sheet: Sheet
    chart: Case
    names: list[str]
    value: Frac
    vectors: tuple[list[Frac], ...] = ()
    divisor: Frac | None = None  # of the null vectors


class Plainness(NamedTuple):
    """Of the values in a chart. A closed form in the parameters is best, and then a short one."""

    keeps_a_coordinate: bool
    length: int


def loci(system: System, sheet: Sheet, value: Frac, with_coordinates: bool = False) -> Iterator[list[Case]]:
    """For each part of the set where `value` vanishes, charts that each cover it."""
    first = sheet.charts[0]
    if first.is_empty:
        return
    local = first.apply(value)
    if local.is_zero:
        yield [first]
        return
    if not system.parameters:
        return
    factors = first.vanishing_factors(local)
    for factor in factors:
        charts = solved_within(system, sheet, first, factor)
        if len(factors) == 1:
            others = sheet.charts[1:_CHARTS]
            if with_coordinates and (free := _coordinates(system, sheet)):
                others.append(free)
            charts += _solved_in_others(system, sheet, others, value)
        if not charts:
            yield from ([part] for part in parts_of_locus(first, factor) if not part.is_empty)
        elif not any(chart.is_empty for chart in charts):
            yield charts


def _solved_in_others(system: System, sheet: Sheet, others: list[Case], value: Frac) -> list[Case]:
    charts = []
    for other in others:
        try:
            if len(factors := other.vanishing_factors(other.apply(value))) == 1:
                charts += solved_within(system, sheet, other, factors[0])
        except (Undecided, Undefined):
            continue
    return charts


def _coordinates(system: System, sheet: Sheet) -> Case | None:
    """The chart in which all states are free, and as many parameters are solved for."""
    states = [index for index in system.states if index in sheet.case.values]
    rest = {index: value for index, value in sheet.case.values.items() if index not in states}
    chart = replace(sheet.case, values=rest)
    equations = [system.field[index] - sheet.case.values[index] for index in states]
    for equation in [*equations, *sheet.branch.equations]:
        try:
            factors = chart.vanishing_factors(chart.apply(equation))
        except (Undecided, Undefined):
            return None
        linear = [index for index in system.parameters if len(factors) == 1 and is_linear_in(factors[0], index)]
        linear.sort(key=lambda index: -sum(len(part.num) == 1 for part in factors[0].coefficients(index)))
        if not linear or (found := next(solved_for_any(chart, factors[0], linear), None)) is None:
            return None
        chart = found
    return chart if states else None


def solved_within(system: System, sheet: Sheet, chart: Case, equation: Frac) -> list[Case]:
    """The plainest solution, and the plainest of the other kind: with or without a coordinate left."""
    unknowns = [index for index in sorted(equation.symbols) if index in system.field.states]
    found = [*islice(solved_for_any(chart, equation, unknowns), 2)]
    found += islice(solved_for_any(chart, equation, _preferred(system, equation)), _SOLUTIONS)
    solutions = [_with_equalities_solved(system, solved) for solved in found]
    kinds: dict[bool, Case] = {}
    for solved in sorted(solutions, key=lambda solved: plainness(system, sheet, solved)):
        kinds.setdefault(plainness(system, sheet, solved).keeps_a_coordinate, solved)
    return list(kinds.values())


def _with_equalities_solved(system: System, chart: Case) -> Case:
    """A root's equation that no parameter could absorb often becomes linear once the root has a value."""
    if len(chart.region) != 1:
        return chart
    for atom in chart.region[0]:
        if atom[1] == ZERO:
            loose = replace(chart, region=(tuple(other for other in chart.region[0] if other is not atom),))
            return next(solved_for_any(loose, atom[0], _preferred(system, atom[0])), chart)
    return chart


def _preferred(system: System, equation: Frac) -> list[int]:
    """Named groups first, then the parameters whose solutions will be shortest."""

    def length(index: int) -> int:
        return sum(map(system.display.length, equation.coefficients(index))) if is_linear_in(equation, index) else 0

    return sorted(system.parameters, key=lambda index: (index not in system.field.groups, length(index)))


def plainness(system: System, sheet: Sheet, chart: Case) -> Plainness:
    field = system.field
    new = [value for index, value in chart.values.items() if index not in sheet.case.values]
    inner = [generator.argument for generator in field.generators_within(new)]
    return Plainness(any(map(field.has_states, new)), sum(map(system.display.length, new + inner)) + 3 * len(inner))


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
    return tuple(map(chart.apply, sheet.branch.state(system)))


def is_same(system: System, sheet: Sheet, chart: Case, other_sheet: Sheet, other: Case) -> bool:
    """Whether two families that cross have led to one locus."""
    if sheet.branch is other_sheet.branch or any(map(system.field.has_states, other.values.values())):
        return False
    try:
        fixed = system.fixed_parameters(other)
        agree = all(chart.apply(system.field[index] - value).is_zero for index, value in fixed.items())
        same_point = tuple(map(chart.apply, point(system, other_sheet, other))) == point(system, sheet, chart)
    except Undefined:
        return False
    return agree and same_point and len(fixed) == len(system.fixed_parameters(chart)) > 0


def describe_locus(system: System, sheet: Sheet, chart: Case, names: list[str]) -> Locus:
    signs, display = system.signs, system.display
    fixed = system.fixed_parameters(chart)
    given = tuple(tuple(atom for atom in clause if atom[0].symbols.isdisjoint(fixed)) for clause in signs.assumed)
    region = simplified(signs, chart.region, given)
    if len(region) > 1:
        region = sifted(system, region, chart.region, f"A part of a locus of {names[0]}")
    return Locus(
        tuple(names),
        tuple((system.symbol(index), display.expr(value, chart.region)) for index, value in fixed.items()),
        tuple(display.expr(value, chart.region) for value in point(system, sheet, chart)),
        display.condition(region, given),
    )
