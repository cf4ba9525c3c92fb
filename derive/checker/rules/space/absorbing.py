"""Solutions are bounded. If every decay is positive, they approach the invariant region of the levels.

Checked: each `size` is a sum over some states of `w*x`, or of a quadratic in `x` alone, with positive leading
coefficients. Every state is in some size. In the interior `size' = supply - decay*size - terms`, with nonnegative
terms. The supply is a polynomial that rises with its states, each of which is in an earlier size that is linear. Either
the decay is positive, and `decay*level` is the supply where those states are as large as the earlier levels allow; or
the decay and the supply are zero.

By induction the supply is bounded along a solution, and so is the size, by comparison with a linear equation. With
`invariant`, the solution exists for all time. With positive decays, the upper limit of the supply is at most
`decay*level`, so that of the size is at most its level; and within the region no size can rise above its level.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.quotients import Q
from derive.checker.reading import compared
from derive.checker.rejection import demand
from derive.checker.rules.space._boundary import is_polynomial, only_piece
from derive.checker.rules.space._points import Point
from derive.checker.rules.space._terms import Term, summands, total
from derive.checker.signs import NONNEG, POS


@dataclass(frozen=True)
class Bound:
    size: str
    decay: str
    supply: str
    terms: list[Term]
    level: str


@dataclass(frozen=True)
class Data:
    bounds: list[Bound]


def check(context: Context, data: Data) -> Conclusion:
    context.require("invariant")
    point = Point(context, None)
    covered: set[str] = set()
    ceilings: dict[str, Q] = {}
    attracts = True
    for bound in data.bounds:
        size, level = point.read(bound.size), point.constant(bound.level)
        weights = _linear_weights(point, size)
        attracts &= _show_falls(point, bound, size, level, ceilings)
        covered |= context.symbols(size)
        ceilings = {x: level / weight for x, weight in weights.items()} | ceilings
    demand(covered >= set(context.states), "a state is in no size")
    if not attracts:
        return Conclusion("bounded", "solutions are bounded", refutes=("unbounded",))
    region = tuple(compared(bound.size, "<=", bound.level) for bound in data.bounds)
    words = "solutions are bounded, and approach the invariant region"
    return Conclusion("bounded", words, region=region, refutes=("unbounded",))


def _linear_weights(point: Point, size: Q) -> dict[str, Q]:
    """Shows that the size has its form. Returns its weights if it is linear, and otherwise none."""
    context = point.context
    demand(is_polynomial(context, size), "a size is no polynomial")
    weights, linear = {}, context.zero
    for x in sorted(context.symbols(size) & set(context.states)):
        slope = context.diff(size, x)
        if x in context.positive and context.is_constant(slope):
            leading = weights[x] = slope
            linear += slope * context.names[x]
        else:
            leading = context.diff(slope, x)
            is_alone = context.is_constant(leading) and context.is_constant(slope - leading * context.names[x])
            demand(is_alone, "a size is not a sum of linear and quadratic functions of one state each")
        point.show(leading, POS, "that a weight is positive")
    return weights if linear == size else {}


def _show_falls(point: Point, bound: Bound, size: Q, level: Q, ceilings: dict[str, Q]) -> bool:
    """Returns whether the decay is positive."""
    context = point.context
    decay, supply = point.constant(bound.decay), point.read(bound.supply)
    rest = context.along(size, only_piece(context)) + decay * size + total(point, summands(point, bound.terms))
    demand(rest == supply, "the derivative of a size is not the sum that is stated")
    if decay.is_zero:
        demand(supply.is_zero, "a size has a supply and no decay")
        return False
    point.show(decay, POS, "that a decay is positive")
    demand(is_polynomial(context, supply), "a supply is no polynomial")
    largest = supply
    for x in sorted(context.symbols(supply) & set(context.states)):
        demand(x in ceilings, "a supply holds a state that is not yet bounded")
        point.show(context.diff(supply, x), NONNEG, "that a supply rises")
        largest = context.put(largest, x, ceilings[x])
    demand(largest == decay * level, "a level is not the largest supply over the decay")
    return True
