"""A state `x` persists: all solutions end up with it above one positive level.

Checked: solutions approach a bounded region, and `x'/x` has a floor near `x = 0`. On each piece, `x'/x` is at least the
quotient `growth`, and the other state's rate `y'` equals the quotient `drift`. The numerators and the positive
denominators are continuous up to `x = 0`. Wherever a drift's numerator is zero there, every growth's numerator is
positive. The corner is left out only if a premise keeps solutions away from it.

So the bounded part of the axis has two kinds of place. Near one, `x'/x >= c > 0`. Near the other, `|y'| >= c`, with
one sign because the field is continuous. While `x` is small, `y` crosses each of the finitely many gaps of the second
kind at most once, and so spends a bounded time in them. By the floor, `x` loses a bounded factor in that time, and
at all other times it grows exponentially. So it leaves a fixed strip along the axis, and never goes deep into it again.
With one state the drift is zero, and the axis is the point 0.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.faces import Limits, limits_on_faces, show_floor
from derive.checker.quotients import Fact
from derive.checker.rejection import demand
from derive.checker.signs import NONNEG, POS, ZERO


@dataclass(frozen=True)
class Data:
    state: str
    floors: list[str]
    growth: list[tuple[str, str]]
    drift: list[tuple[str, str]]


def check(context: Context, data: Data) -> Conclusion:
    context.require_states(1, 2)
    context.require("bounded", attracts=True)
    x = data.state
    demand(x in context.positive, "only a positive state can persist")
    y = next((state for state in context.states if state != x), None)
    avoids_corner = context.proved("origin") or context.persists(y)
    also = [y] if y in context.positive and not avoids_corner else []
    show_floor(context, x, data.floors, also)

    faces: list[Limits] = []
    for (piece, growth), (_, drift) in zip(context.per_piece(data.growth), context.per_piece(data.drift)):
        context.compare(piece.rates[x] / context.names[x], NONNEG, growth, piece)
        context.compare(piece.rates[y] if y else context.zero, ZERO, drift, piece)
        faces += limits_on_faces(context, piece, [*growth, *drift], [x], also)

    for growing, drifting in product(faces, faces):
        if growing.zeros == drifting.zeros:
            growth_top, (drift_top, drift_bottom) = growing.values[0], drifting.values[2:]
            at_rest = _hypotheses_at_rest(context, y) if y and y not in drifting.zeros else []
            if at_rest:  # They speak of the zeros of the rate, which are those of its numerator.
                context.show(drifting.facts, drift_bottom, POS, "that a rate is defined on an axis")
            facts = [*growing.facts, *drifting.facts, *at_rest, (drift_top, ZERO)]
            context.show(facts, growth_top, POS, f"that {x} invades the boundary")
    return Conclusion("persistent", "{} persists: all solutions end up with it above one positive level", (x,))


def _hypotheses_at_rest(context: Context, y: str) -> list[Fact]:
    """The hypotheses on `y_bar`, as facts about `y`."""
    bar = f"{y}_bar"
    about_bar = [(value, allowed) for value, allowed in context.about(bar) if bar in context.symbols(value)]
    return [(context.put(value, bar, context.names[y]), allowed) for value, allowed in about_bar]
