"""There is exactly one interior equilibrium.

Checked: the model is permanent, and `det(-J) > 0` at every interior equilibrium, for the Jacobian `J` of each closed
piece that holds it.

So each equilibrium is isolated, and `-f` has there a degree of at least 1; on a switch too, since all its linear parts
keep the orientation. In a permanent model these degrees add up to 1 (Poincare-Hopf).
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
    context.require_states(1, 2)
    context.require("permanent")
    for piece, steps in context.per_piece(data.charts):
        chart = Chart(context, piece, steps)
        entries = [chart.at(context.diff(rate, x)) for rate in piece.rates.values() for x in context.states]
        if len(entries) == 1:
            determinant = -entries[0]
        else:
            a, b, c, d = entries
            determinant = a * d - b * c
        context.show(chart.facts, determinant, POS, "that the index is 1")
    return Conclusion("unique_equilibrium", "there is exactly one interior equilibrium")
