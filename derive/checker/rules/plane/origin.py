"""All solutions that exist for all time end up outside one neighbourhood of the origin.

Checked: with a positive `weight`, `L = x + weight*y` has `L' >= A*x + B*y` on each piece. The functions `A` and `B`,
which are the `growth`, are continuous up to the origin, and positive there.

So `L' >= c*L` with one `c > 0` in a neighbourhood of the origin: solutions leave a small triangle, and cannot enter it.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.faces import limits
from derive.checker.rejection import demand
from derive.checker.signs import NONNEG, POS


@dataclass(frozen=True)
class Data:
    weight: str
    growth: list[tuple[str, str]]


def check(context: Context, data: Data) -> Conclusion:
    context.require_states(2)
    demand(context.positive == context.states, "the origin is a corner only if both states are positive")
    x, y = context.states
    weight = context.constant(data.weight, context.given)
    context.show(context.given, weight, POS, "that a weight is positive")
    for piece, texts in context.per_piece(data.growth):
        facts = context.on(piece)
        a, b = (context.function(text, facts) for text in texts)
        excess = piece.rates[x] + weight * piece.rates[y] - a * context.names[x] - b * context.names[y]
        context.show(facts, excess, NONNEG, "a bound on a rate")
        if corner := limits(context, piece, texts, [x, y]):
            for value in corner.values:
                context.show(corner.facts, value, POS, "that the origin repels")
    return Conclusion("", "all solutions that exist for all time end up outside one neighbourhood of the origin")
