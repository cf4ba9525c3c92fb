"""A bounded solution whose limit set lies in the boundary, and meets the open `x`-axis, tends to one point of it.

With `growth`, there is no such solution. The point is an equilibrium if the denominator of `x'` is not zero there.

Checked: the numerator of `x'`, which is the `drift`, does not vanish on the axis together with its derivatives up to
the order `depth`. With `growth`, the other state's rate per capita is at least that quotient. Its two parts are
continuous up to the axis, and its numerator is positive wherever a drift is zero.

Near a point of the axis with a drift, the solution moves one way at a speed that is bounded below. It could come back
only through the interior, where it would have a limit point; an unbounded one could come back from ever further out.
So the drift is zero on the limit set. That set is connected, and an interval of zeros would make the derivatives of
some piece vanish. So it is one point. If the other state grows exponentially near that point, no solution tends to it.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.faces import limits_on_faces
from derive.checker.rejection import demand
from derive.checker.rules.plane._axis import rate_on_axis, stops_at_equilibria
from derive.checker.rules.plane._linear import vanishing_derivatives
from derive.checker.signs import NONNEG, POS, ZERO

_TENDS = "a bounded solution whose limit set lies in the boundary, and meets the open {}-axis, tends to "
AVOIDED = "no bounded solution has a limit set that lies in the boundary and meets the open {}-axis"
AT_REST = _TENDS + "an equilibrium"


@dataclass(frozen=True)
class Data:
    state: str
    drift: list[tuple[str, str]]
    depth: int
    growth: list[tuple[str, str]] | None


def check(context: Context, data: Data) -> Conclusion:
    context.require_states(2)
    x = data.state
    (y,) = (state for state in context.states if state != x)
    demand(y in context.positive, "an axis bounds the interior only where a positive state is zero")
    axes = rate_on_axis(context, x, data.drift)
    for axis in axes:
        derivatives = vanishing_derivatives(context, axis.values[0], x, data.depth)
        context.refute([*axis.facts, (axis.values[0], ZERO), *derivatives], "that an axis has isolated equilibria")

    if data.growth is not None:
        floors = []
        for piece, floor in context.per_piece(data.growth):
            context.compare(piece.rates[y] / context.names[y], NONNEG, floor, piece)
            floors += limits_on_faces(context, piece, floor, [y])
        for axis, growing in product(axes, floors):
            facts = [*axis.facts, *growing.facts, (axis.values[0], ZERO)]
            context.show(facts, growing.values[0], POS, f"that {y} invades the boundary")
    if data.depth == 0 or data.growth is not None:
        return Conclusion("", AVOIDED, (x,))
    return Conclusion("", AT_REST if stops_at_equilibria(context, axes) else _TENDS + "one point", (x,))
