"""Every solution tends to one point of the `x`-axis.

Checked: the other state dies out, and `x` is real or persists. On the axis, the numerator of `x'` is zero only at the
`limit`; or, if none is given, `x'` has a negative derivative at each such zero, so that it has just one.

A limit set is then a compact interval of the axis. If `x'` were not zero at a point of it, solutions near that point
would pass it in one direction only, and could not come back. It is an equilibrium if the denominator is not zero.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rejection import demand
from derive.checker.rules.plane._axis import rate_on_axis, stops_at_equilibria
from derive.checker.signs import NEG, ZERO


@dataclass(frozen=True)
class Data:
    state: str
    limit: str | None
    drift: list[tuple[str, str]]


def check(context: Context, data: Data) -> Conclusion:
    context.require_states(2)
    x = data.state
    (other,) = (state for state in context.states if state != x)
    context.require("extinction", state=other)
    demand(x not in context.positive or context.proved("persistent", state=x), "the survivor may not persist")

    axes = rate_on_axis(context, x, data.drift)
    limit = None if data.limit is None else context.constant(data.limit, context.given)
    for axis in axes:
        top, bottom = axis.values
        at_rest = [*axis.facts, (top, ZERO)]
        if limit is None:
            context.show(at_rest, context.diff(top, x) * bottom, NEG, "that an axis has one equilibrium")
        else:
            context.show(at_rest, context.names[x] - limit, ZERO, "a limit")

    is_equilibrium = limit is None or stops_at_equilibria(context, axes)
    words = f"{'the equilibrium' if is_equilibrium else 'one point'} on the {{}}-axis attracts the whole interior"
    if data.limit is None:
        return Conclusion("global_stability", words, (x,))
    attractor = tuple(data.limit if state == x else "0" for state in context.states)
    return Conclusion("global_stability", words, (x,), attractor=attractor)
