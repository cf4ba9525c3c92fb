"""There is exactly one cycle, and it attracts every solution but the equilibrium (Kuang and Freedman, after Zhang).

Checked: there is a cycle around the one equilibrium, which repels. The field has the `form` of Gause or of Lienard,
which `_forms` defines, with the `prey` as `x`. At each other level of `u` that meets the nullcline, `lift/gain` falls,
and it does not jump up at a switch. In Gause's form with `R < 0` it is the other way round, as after `u -> -u`.

In Gause's form take the coordinates `u` and `log(w)`, and scale time by `p`. Both forms are then Lienard systems. The
gain is zero only at the equilibrium, where the positive determinant makes it a restoring force, and the damping divided
by that force is `-lift/gain`. This increases on both sides, so by Zhang's theorem there is at most one cycle. The
conditions are needed only on the range of a cycle.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import permutations

from derive.checker.charts import Chart, Steps
from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.quotients import Q
from derive.checker.rejection import demand
from derive.checker.rules.plane._forms import Coordinates, Form, Strip, strips
from derive.checker.signs import NEG, NONPOS, NONZERO, POS, ZERO

_CONDITION = "the condition of Kuang and Freedman"


@dataclass(frozen=True)
class Data:
    prey: str
    chart: Steps
    form: Form = Form()


def check(context: Context, data: Data) -> Conclusion:
    context.require("cycle")
    x, coordinates = data.prey, Coordinates(context, data.prey, data.form.scale)
    found = strips(context, coordinates, data.form)
    is_mirrored = data.form.weight is None and data.form.side == "<"
    orientation = context.number(-1 if is_mirrored else 1)

    def slope(strip: Strip) -> Q:
        """That of `lift/gain`, times the square of the gain."""
        return orientation * (context.diff(strip.lift, x) * strip.gain - strip.lift * context.diff(strip.gain, x))

    if len(found) == 1:
        (strip,), chart = found, Chart(context, context.pieces[0], data.chart)
        off_centre = (context.names[x] - chart.at(coordinates.u), NONZERO)
        context.show(
            [*chart.facts, *chart.put_facts(strip.facts), off_centre], chart.put(slope(strip)), NEG, _CONDITION
        )
    else:
        demand(not data.chart, "a chart needs a smooth field")
        for strip in found:
            context.show(strip.facts, slope(strip), NEG, _CONDITION)
        for strip, other in permutations(found, 2):
            _check_jumps(context, x, strip, other, orientation)
    words = "there is exactly one cycle, and it attracts the whole interior but the equilibrium"
    return Conclusion("unique_cycle", words)


def _check_jumps(context: Context, x: str, strip: Strip, other: Strip, orientation: Q) -> None:
    """Where the strip ends and meets the other, `inward` is positive if it lies on the right."""
    for value, allowed in strip.bounds:
        if context.is_constant(value):
            continue
        demand(allowed & NONZERO in (POS, NEG), "a switch is no inequality")
        facts = [*strip.facts, *other.bounds, (value, ZERO)]
        inward = context.diff(value if allowed & POS else -value, x)
        context.show(facts, inward, NONZERO, "that a switch is crossed")
        jump = orientation * inward * (strip.lift - other.lift) * strip.gain
        context.show(facts, jump, NONPOS, f"{_CONDITION} at a switch")
