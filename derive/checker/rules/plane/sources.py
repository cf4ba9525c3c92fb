"""Every interior equilibrium repels, so that no other solution tends to it.

Checked: at each equilibrium, the trace and the determinant of each closed piece that holds it are positive. The rule
`cycle` says why that is enough on a switch too.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.charts import Chart, Steps
from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rules.plane._linear import determinant
from derive.checker.signs import POS


@dataclass(frozen=True)
class Data:
    charts: list[Steps]


def check(context: Context, data: Data) -> Conclusion:
    context.require_states(2)
    for piece, steps in context.per_piece(data.charts):
        chart = Chart(context, piece, steps)
        for value in (determinant(context, piece), context.divergence(piece)):
            context.show(chart.facts, chart.at(value), POS, "that an equilibrium repels")
    return Conclusion("", "every interior equilibrium repels")
