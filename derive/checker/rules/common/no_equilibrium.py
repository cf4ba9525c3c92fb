"""There is no interior equilibrium. In the plane there is then no cycle either.

Checked: on each closed piece, the equations of an equilibrium contradict the hypotheses.

The interior is convex, so it holds the disc that a planar cycle bounds, and by Poincare's index theorem that disc
holds an equilibrium.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.charts import Chart, Steps
from derive.checker.conclusions import Conclusion
from derive.checker.context import Context


@dataclass(frozen=True)
class Data:
    charts: list[Steps]


def check(context: Context, data: Data) -> Conclusion:
    for piece, steps in context.per_piece(data.charts):
        context.refute(Chart(context, piece, steps).facts, "that there is no interior equilibrium")
    if len(context.states) == 2:
        return Conclusion("no_cycles", "there is no interior equilibrium, and so no cycle")
    return Conclusion("no_equilibrium", "there is no interior equilibrium")
