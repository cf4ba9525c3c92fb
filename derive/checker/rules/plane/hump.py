"""No cycle and no loop, where the lift has one hump and no equilibrium has a positive trace.

Checked: the conditions of `_hump`, and in the `chart` that the trace is not positive at any interior equilibrium.

A closed curve surrounds or meets an equilibrium, whose level `u*` is in its range. The lift is not positive there, so
the slope is negative. The slope falls wherever it is not positive, so it is above `slope(u*)` to the left of `u*` and
below it to the right. Hence `lift - slope(u*)*gain` has a strict maximum at `u*`, where it equals the lift. It is
negative at every other level, and the argument of the rule `lienard` applies with the exponent `-slope(u*)`.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.charts import Chart, Steps
from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rules.plane._forms import Form
from derive.checker.rules.plane._hump import Rulers, show_hump
from derive.checker.signs import NONPOS


@dataclass(frozen=True)
class Data:
    prey: str
    form: Form
    rulers: Rulers
    chart: Steps


def check(context: Context, data: Data) -> Conclusion:
    show_hump(context, data.prey, data.form, data.rulers)
    (piece,) = context.pieces
    chart = Chart(context, piece, data.chart)
    context.show(chart.facts, chart.at(context.divergence(piece)), NONPOS, "that the trace is not positive")
    return Conclusion("no_cycles", "there is no cycle, by Dulac's criterion in the form of Gause")
