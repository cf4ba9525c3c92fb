"""The interior equilibria hold no continuum: no connected set of more than one point.

Checked, on each closed piece, with a `depth` of 0: the determinant is not zero at any equilibrium. With a greater
depth: the chart leaves at most one coordinate free, and the equations that remain contradict their own derivatives in
that coordinate, up to this order.

Finitely many closed pieces would cover a continuum, so by Baire's theorem one of them would hold a relatively open part
of it, in which no point is isolated. The determinant is zero at such points. In a chart, the free coordinate determines
the equilibrium, so none of its values there is isolated either, and all derivatives of an equation vanish at them.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.charts import Chart, Steps
from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.quotients import Fact, Q
from derive.checker.reading import names_in
from derive.checker.rejection import demand
from derive.checker.rules.plane._linear import determinant, vanishing_derivatives
from derive.checker.signs import NONZERO, ZERO


@dataclass(frozen=True)
class Case:
    chart: Steps
    depth: int


@dataclass(frozen=True)
class Data:
    cases: list[Case]


def check(context: Context, data: Data) -> Conclusion:
    context.require_states(2)
    for piece, case in context.per_piece(data.cases):
        chart = Chart(context, piece, case.chart)
        if case.depth == 0:
            context.show(chart.facts, chart.at(determinant(context, piece)), NONZERO, "that an equilibrium is simple")
            continue
        free, derivatives = _free_coordinate(context, case.chart), list[Fact]()
        if free is not None:
            for equation in (value for value, allowed in chart.facts if allowed == ZERO):
                derivatives += vanishing_derivatives(context, Q(equation.top), free, case.depth)
            context.refute(chart.facts + derivatives, "that the equilibria are isolated")
    return Conclusion("", "the interior equilibria hold no continuum")


def _free_coordinate(context: Context, steps: Steps) -> str | None:
    """The coordinate of which the others are functions; None if all are constants."""
    stars = [f"{x}_star" for x in context.states]
    free = list(stars)
    for name, text in steps:
        demand(name in free, "this chart may solve only for coordinates, and for each just once")
        free.remove(name)
        unknowns = names_in(text) & set(stars)
        demand(unknowns <= set(free), "a coordinate is given through one that is solved already")
    demand(len(free) <= 1, "a chart leaves two coordinates free")
    return free[0] if free else None
