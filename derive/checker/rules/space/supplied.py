"""A group of states with a steady supply persists: all solutions end up with their sum above one positive level.

Checked: the sum `x` has `x' >= inflow + floor * x`, with a positive constant inflow and a floor that is a polynomial in
the states. Solutions approach a compact region, near which the floor is at least some `-C`. So `x` ends up above
`inflow/(2*C)`.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rejection import demand
from derive.checker.rules.space._boundary import is_polynomial, only_piece
from derive.checker.rules.space._limit_sets import trapping_regions
from derive.checker.signs import NONNEG, POS


@dataclass(frozen=True)
class Data:
    states: list[str]
    inflow: str
    floor: str


def check(context: Context, data: Data) -> Conclusion:
    demand(trapping_regions(context), "a premise is missing: a region that solutions approach")
    demand(data.states and set(data.states) <= set(context.positive), "only a positive state can persist")
    inflow, floor = context.constant(data.inflow, context.given), context.function(data.floor, context.given)
    demand(is_polynomial(context, floor), "a floor is no polynomial")
    context.show(context.given, inflow, POS, "that a supply is positive")
    text = " + ".join(data.states)
    total = context.function(text, context.given)
    rest = context.along(total, only_piece(context)) - inflow - floor * total
    context.show(context.given, rest, NONNEG, "a bound on a rate")
    return Conclusion("persistent", "{} persists: all solutions end up with it above one positive level", (text,))
