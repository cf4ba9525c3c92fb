"""Cusp, Bogdanov-Takens and Bautin points: where a coefficient vanishes on a fold or a Hopf locus."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from derive.algebra.budget import Undecided, require
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined
from derive.algebra.polynomials import NONZERO, ZERO
from derive.local.bifurcations.loci import Crossing, describe_locus, plainness, solved_within
from derive.local.examples.occurrence import occurs
from derive.local.quantities import quantity
from derive.local.stability import normal_forms
from derive.local.stability.jacobian import taylor_tables
from derive.local.stability.linearisation import Sheet
from derive.local.system import System
from derive.results.bifurcations import POINT_NAMES, CodimensionTwo

_TAYLOR_TERMS = {3: 80, 5: 180}  # up to each order
_WRITTEN_TERMS = 300


def codimension_two(system: System, crossings: list[Crossing]) -> Iterator[CodimensionTwo]:
    for crossing in crossings:
        subject = f"A {POINT_NAMES[crossing.kind]} point of {crossing.names[0]}"
        for chart in _zeros(system, crossing.sheet, crossing.chart, crossing.value):
            if crossing.divisor is not None:
                chart = _apart_from_zeros(chart, crossing.divisor)
            if (
                not chart.is_empty
                and (found := _described(system, crossing, chart))
                and occurs(system, [chart], subject)
            ):
                yield found


def _zeros(system: System, sheet: Sheet, chart: Case, value: Frac) -> Iterator[Case]:
    if value.is_zero:
        return
    generators_within = system.field.generators_within
    for factor in chart.vanishing_factors(value):
        solutions = solved_within(system, sheet, chart, factor)
        # Solving for an exponent or under a power gives formulas that say less than the bare equation.
        known = set(generators_within([value, *chart.values.values()]))
        plain = [solved for solved in solutions if known.issuperset(generators_within(solved.values.values()))]
        plain = plain or [chart.restrict(factor, ZERO)]
        if not any(solved.is_empty for solved in solutions + plain):
            yield min(plain, key=partial(plainness, system, sheet))


def _apart_from_zeros(chart: Case, divisor: Frac) -> Case:
    """At a cusp the zero eigenvalue is still simple."""
    return chart.restrict(chart.apply(divisor.numerator), NONZERO)


def _described(system: System, crossing: Crossing, chart: Case) -> CodimensionTwo | None:
    locus = describe_locus(system, crossing.sheet, chart, crossing.names)
    try:
        found = _COEFFICIENTS[crossing.kind](crossing, chart)
        if found is None:
            return None
        require(all(value.size <= _WRITTEN_TERMS for value in found.values()), "a coefficient is a very long formula")
        written = {name: quantity(chart, system.display, value) for name, value in found.items()}
    except (Undecided, Undefined) as reason:
        words = str(reason) if isinstance(reason, Undecided) else "the derivatives are not defined throughout"
        return CodimensionTwo(crossing.kind, locus, {}, words)
    return CodimensionTwo(crossing.kind, locus, written)


def _cusp(crossing: Crossing, chart: Case) -> dict[str, Frac]:
    right, left = ([chart.apply(value) for value in vector] for vector in crossing.vectors)
    return {"cubic": normal_forms.centre_manifold(taylor_tables(crossing.sheet.branch, chart, 3), right, left)[1]}


def _bogdanov_takens(crossing: Crossing, chart: Case) -> dict[str, Frac] | None:
    """None where the double zero is of another kind, as on an invariant axis."""
    tables = taylor_tables(crossing.sheet.branch, chart, 2)
    if chart.sign(tables[0][0, 1]) == ZERO:
        tables = normal_forms.with_states_swapped(tables)
    if chart.sign(tables[0][0, 1]) == ZERO:
        return None
    a, b = normal_forms.bogdanov_takens(tables)
    return None if chart.sign(a) == ZERO else {"a": a, "b": b}


def _bautin(crossing: Crossing, chart: Case) -> dict[str, Frac]:
    # On the Hopf locus the formulas are shorter than after the last parameter is solved for.
    for order, budget in _TAYLOR_TERMS.items():
        tables = taylor_tables(crossing.sheet.branch, crossing.chart, order)
        size = sum(value.size for table in tables for value in table.values())
        require(size <= budget, "the second Lyapunov coefficient is a very long formula")
    return {"omega*l2": chart.apply(normal_forms.focal_values(tables, 2)[1])}


_COEFFICIENTS: dict[str, Callable[[Crossing, Case], dict[str, Frac] | None]] = {
    "cusp": _cusp,
    "bt": _bogdanov_takens,
    "bautin": _bautin,
}
