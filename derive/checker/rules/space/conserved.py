"""A sum of positive states, with positive weights, is constant along every solution.

Checked: its derivative is zero. The sum takes every positive value in the interior. So no one equilibrium attracts all
solutions, and no one compact set holds them all in the end.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rejection import demand
from derive.checker.signs import POS


@dataclass(frozen=True)
class Data:
    weights: dict[str, str]


def check(context: Context, data: Data) -> Conclusion:
    demand(data.weights and set(data.weights) <= set(context.positive), "a total holds what is no positive state")
    total = context.zero
    for x, written in data.weights.items():
        weight = context.constant(written, context.given)
        context.show(context.given, weight, POS, "that a weight is positive")
        total += weight * context.names[x]
    demand(all(context.along(total, piece).is_zero for piece in context.pieces), "a total is not conserved")
    text = " + ".join(x if weight == "1" else f"({weight})*{x}" for x, weight in data.weights.items())
    return Conclusion("conserved", "the total {} is conserved", (text,), refutes=("permanent", "global_stability"))
