"""A positive state `x` tends to zero.

Checked: solutions are bounded, and there is no interior equilibrium. If the other state `y` is positive, then either
it persists, or the numerator of `x'`, which is the `drift`, is nowhere zero on the `x`-axis.

No limit set holds an interior point: a solution that came back to a transversal there would, with a part of the
transversal, enclose an equilibrium. That leaves the boundary. If `y` is real or persists, it leaves only `x = 0`.
Otherwise suppose that `(s, 0)` with `s > 0` is a limit point. Solutions near it cross `x = s` in one direction, so this
one must cross back elsewhere, again and again, which gives an interior limit point. With one state, a monotone bounded
solution has a limit, and that is no interior point.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rejection import demand
from derive.checker.rules.plane._axis import rate_on_axis
from derive.checker.signs import NONZERO


@dataclass(frozen=True)
class Data:
    state: str
    drift: list[tuple[str, str]]


def check(context: Context, data: Data) -> Conclusion:
    context.require_states(1, 2)
    context.require("bounded")
    context.require("no_equilibrium")
    demand(data.state in context.positive, "only a positive state can die out")
    others = [y for y in context.positive if y != data.state]
    if others and not context.proved("persistent", state=others[0]):
        for axis in rate_on_axis(context, data.state, data.drift):
            context.show(axis.facts, axis.values[0], NONZERO, "that an axis has no equilibrium")
    return Conclusion("extinction", "{} dies out", (data.state,))
