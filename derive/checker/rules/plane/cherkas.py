"""There is exactly one cycle, by a function of Dulac and Cherkas.

Checked: there is a cycle around the one equilibrium, and the field is smooth. The `function` `C` is smooth, and is a
polynomial of degree at most 3 in the `state`. Within the fences, `C' + weight*C*div(f)` is positive, and the `weight`
is a constant that is not zero.

Where `C` is not zero, `|C|**(1/weight)` is a Dulac multiplier. Where it is, solutions cross to the positive side, so
that set consists of smooth curves, and no cycle meets it. Two cycles would be nested. Then the inner disc and the ring
between them would each hold a closed curve `C = 0`, and each of those would surround the equilibrium. Along the line
through it on which only the `state` varies, `C` would have four zeros, and so vanish. But at an equilibrium it cannot.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rejection import demand
from derive.checker.signs import NONZERO, POS

_DEGREE = 3


@dataclass(frozen=True)
class Data:
    state: str
    function: str
    weight: str


def check(context: Context, data: Data) -> Conclusion:
    context.require("cycle")
    demand(len(context.pieces) == 1 and data.state in context.states, "this rule needs a smooth field, and a state")
    (piece,) = context.pieces
    function, weight = context.function(data.function, context.given), context.constant(data.weight, context.given)
    context.show(context.given, weight, NONZERO, "that a weight is not zero")
    derivative = function
    for _ in range(_DEGREE + 1):
        derivative = context.diff(derivative, data.state)
    demand(derivative.is_zero, "the function's zeros may hold two closed curves")
    value = context.along(function, piece) + weight * function * context.divergence(piece)
    context.show(context.given + context.fences(), value, POS, "the condition of Dulac and Cherkas")
    words = "there is exactly one cycle, and it attracts the whole interior but the equilibrium"
    return Conclusion("unique_cycle", words)
