"""A solution that starts with the `state` small enough reaches the boundary in finite time, as under constant harvest.

Checked: the `rates` are those of each piece, and are continuous up to the face on which this state alone is zero. There
the state's own rate is negative. With a `speed`, that is a positive constant, and the rate is at most its opposite
throughout the interior.

Near a point of the face, the state falls at a speed that is bounded below, and the others move at bounded speeds. So
from close enough it reaches zero before they leave. How close depends on the point: under `x' = x*y - 1, y' = 0`, no
one level of `x` is small enough for every `y`. With a `speed`, no solution lasts longer than `state / speed`.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.faces import limits
from derive.checker.rejection import demand
from derive.checker.signs import NEG, NONPOS, POS, ZERO

_REFUTED = ("permanent", "global_stability", "convergent")


@dataclass(frozen=True)
class Data:
    state: str
    rates: list[list[str]]
    speed: str | None


def check(context: Context, data: Data) -> Conclusion:
    x = data.state
    demand(x in context.positive, "only a positive state can be used up")
    for piece, texts in context.per_piece(data.rates):
        demand(len(texts) == len(context.states), "a rate is missing")
        for state, text in zip(context.states, texts):
            context.compare(piece.rates[state], ZERO, (text, "1"), piece)
        if face := limits(context, piece, texts, [x]):
            context.show(face.facts, face.values[context.states.index(x)], NEG, f"that {x} falls at zero")
    if data.speed is None:
        words = "a solution that starts with {} small enough reaches {} = 0 in finite time"
        if len(context.states) > 1:
            words = f"for given values of the other states, {words}"
        return Conclusion("depletion", words, (x, x), refutes=_REFUTED)

    speed = context.constant(data.speed, context.given)
    context.show(context.given, speed, POS, "that a speed is positive")
    for piece in context.pieces:
        context.show(context.on(piece), piece.rates[x] + speed, NONPOS, f"that {x} falls everywhere")
    ending = "reaches 0" if len(context.states) == 1 else "reaches the boundary, or leaves every bounded set,"
    words = f"every solution {ending} within a finite time: {{}} falls at a speed of at least {{}}"
    return Conclusion("alternatives", words, (x, data.speed), refutes=(*_REFUTED, "cycle_exists", "unique_cycle"))
