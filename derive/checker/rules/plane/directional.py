"""A state `x` persists where the rates depend on a ratio, and the origin repels along or turns every direction.

Checked: solutions approach a bounded region, and the field is smooth. `x'/x = A + a` and `y'/y = B - b`, where the
`leading` parts `A` and `B` depend on `x/y` alone, and have limits as that tends to 0 and to infinity. The `remainders`
`a` and `b` are continuous up to `x = 0`, the origin included, and are not negative there. For every ratio, and at 0,
`A > 0` or `A > B`; and at infinity `A > 0`.

The ratios form a compact interval. Take a continuous `k >= 0` on it that is large where `A <= 0`, and zero unless
`A > B` and the ratio is moderate. Let `V = x*h(x/y)`, where `h` has the logarithmic slope `k`, and is 1 for large
ratios. Then `V'/V = A + k*(A - B) + (1 + k)*a + k*b`, which is above a positive constant wherever `x` is small.
So `V` ends up above one level, and `x` with it: in a bounded set, `V` lies between `x` and a multiple of a power of it.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.faces import limits, limits_on_faces
from derive.checker.rejection import demand
from derive.checker.signs import NONNEG, NONPOS, POS, ZERO


@dataclass(frozen=True)
class Data:
    state: str
    leading: tuple[str, str]
    remainders: tuple[str, str]


def check(context: Context, data: Data) -> Conclusion:
    context.require_states(2)
    context.require("bounded", attracts=True)
    demand(context.positive == context.states and len(context.pieces) == 1, "this rule needs a smooth quadrant")
    x, (piece,), facts = data.state, context.pieces, context.given
    (y,) = (state for state in context.states if state != x)
    big_a, big_b, a, b = (context.function(text, facts) for text in (*data.leading, *data.remainders))
    context.show(facts, piece.rates[x] / context.names[x] - big_a - a, ZERO, "the parts of a rate")
    context.show(facts, piece.rates[y] / context.names[y] - big_b + b, ZERO, "the parts of a rate")
    for face in limits_on_faces(context, piece, data.remainders, [x], [y]):
        for value in face.values:
            context.show(face.facts, value, NONNEG, "the sign of a remainder")

    for value in (big_a, big_b):
        radial = sum((context.names[z] * context.diff(value, z) for z in context.states), context.zero)
        demand(radial.is_zero, "a leading part depends on more than the ratio")
    on_a_line = [context.put(value, y, context.one) for value in (big_a, big_b)]
    context.show([*facts, (on_a_line[0], NONPOS)], on_a_line[0] - on_a_line[1], POS, "that a direction turns")
    for zero in (x, y):
        if axis := limits(context, piece, data.leading, [zero]):
            at_a, at_b = axis.values
            wanted = at_a if zero == y else at_a - at_b
            context.show([*axis.facts, (at_a, NONPOS)], wanted, POS, "that an axis repels or turns")
    return Conclusion("persistent", "{} persists: all solutions end up with it above one positive level", (x,))
