"""A solution that stays bounded for a finite time stays in a compact part of the interior for that time.

Checked: the positive states are taken in the order of `floors`. Each one's rate per capita has a floor that is
continuous up to every face on which this state, and perhaps later ones, are zero.

Suppose that the earlier states stay above a positive level. Then near the zero of this state `x`, the floor is
bounded on the bounded set that the solution is in. So `x' >= -C*x` there, and by Gronwall's inequality `x` too stays
above a positive level for a finite time.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion, placeholders
from derive.checker.context import Context
from derive.checker.faces import show_floor
from derive.checker.rejection import demand


@dataclass(frozen=True)
class Data:
    floors: dict[str, list[str]]  # for each positive state, on each piece


def check(context: Context, data: Data) -> Conclusion:
    order = list(data.floors)
    demand(sorted(order) == sorted(context.positive), "a positive state has no floor")
    for position, state in enumerate(order):
        show_floor(context, state, data.floors[state], also=order[position + 1 :])
    if not context.positive:
        return Conclusion("", "no state is positive, so the interior has no boundary")
    words = f"a solution that starts with {placeholders(context.positive)} positive stays so"
    return Conclusion("invariant", words, tuple(context.positive))
