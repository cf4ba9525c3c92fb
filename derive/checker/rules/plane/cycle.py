"""The interior equilibrium repels, and every other solution tends to a cycle.

Checked: the model is permanent with one interior equilibrium, at which the determinant is positive, and so is the trace
of each closed piece that holds it.

So the equilibrium repels. That is so on a switch too: there the linear parts form a continuous homogeneous field that
expands area, and has positive eigenvalues on its invariant rays. Every other solution then has a compact limit set
without an equilibrium, which by the Poincare-Bendixson theorem is a cycle.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.charts import Chart, Steps
from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.signs import POS


@dataclass(frozen=True)
class Data:
    charts: list[Steps]


def check(context: Context, data: Data) -> Conclusion:
    context.require_states(2)
    context.require("one_equilibrium")
    for piece, steps in context.per_piece(data.charts):
        chart = Chart(context, piece, steps)
        context.show(chart.facts, chart.at(context.divergence(piece)), POS, "that the equilibrium repels")
    return Conclusion("cycle_exists", "the interior equilibrium repels, and every other solution tends to a cycle")
