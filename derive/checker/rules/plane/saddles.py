"""No cycle and no loop, because every interior equilibrium is a saddle (Poincare's index theorem).

Checked: the field is smooth, and its determinant is negative at each interior equilibrium.

So each is isolated, and has the index -1. A cycle would bound a disc in the interior, and so would one turn of a
solution that comes back to a transversal, closed along it. The field crosses the edge of that disc in one direction at
most, so the indices within it add up to 1, which saddles cannot do. So no limit set holds an interior point that is no
equilibrium.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.charts import Chart, Steps
from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rejection import demand
from derive.checker.rules.plane._linear import determinant
from derive.checker.signs import NEG


@dataclass(frozen=True)
class Data:
    charts: list[Steps]


def check(context: Context, data: Data) -> Conclusion:
    context.require_states(2)
    demand(len(context.pieces) == 1, "this rule needs a smooth field")
    for piece, steps in context.per_piece(data.charts):
        chart = Chart(context, piece, steps)
        context.show(chart.facts, chart.at(determinant(context, piece)), NEG, "that an equilibrium is a saddle")
    return Conclusion("no_cycles", "every interior equilibrium is a saddle, and so there is no cycle")
