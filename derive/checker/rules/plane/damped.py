"""All solutions of a Lienard system with damping far out end up in one compact set, as for van der Pol's equation.

Checked: both states are real, and the field has Lienard's form with the weight 1, which `_forms` defines. So
`x'' + f(x)*x' + g(x) = 0`, with `f = -lift` and `g = gain`. Wherever `x**2 > reach`, both `f` and `x*g` are at least
the positive `margin`.

Put `z = x' + F(x)` with `F' = f`, and `V = z**2/2 + G(x)` with `G' = g`. Then `V` grows without bound, and `V' = -F*g`,
which is at most a negative constant outside some strip. A large orbit crosses that strip in a time of order `1/z`, and
gains that little. Before it returns it must change the sign of `x'`, and loses an amount that grows with `z`. So `V`
comes down to a level that is the same for all solutions. The other state is a function of `x` and `z`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rejection import demand
from derive.checker.rules.plane._forms import Coordinates, Form, strips
from derive.checker.signs import NONNEG, POS, SIGNS


@dataclass(frozen=True)
class Data:
    state: str
    side: Literal["<", ">"]
    reach: str
    margin: str


def check(context: Context, data: Data) -> Conclusion:
    demand(not context.positive, "this rule needs real states")
    (strip,) = strips(context, Coordinates(context, data.state, "1"), Form(weight="1", side=data.side))
    context.show(context.given, strip.response, SIGNS[data.side], "that the nullcline is a graph")
    x = context.names[data.state]
    reach, margin = (context.constant(text, context.given) for text in (data.reach, data.margin))
    context.show(context.given, margin, POS, "that a margin is positive")
    far_out = [*context.given, (x**2 - reach, POS)]
    context.show(far_out, -strip.lift - margin, NONNEG, "that the damping is positive far out")
    context.show(far_out, x * strip.gain - margin, NONNEG, "that the force restores far out")
    return Conclusion("bounded", "solutions are bounded, and all end up in one compact set", refutes=("unbounded",))
