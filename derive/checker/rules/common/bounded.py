"""Solutions are bounded. With `attracts`, they approach the invariant region where every barrier is at most 1.

Checked: each barrier `B` is smooth in the interior. Wherever it is the largest barrier and is above 1, it falls at
least as fast as `decay(B)`. The decay is zero, or with `attracts` it is continuous and positive at every level above 1.
For each state, some barrier is at least a positive multiple of it, or of its square if it is real.

Let `M` be the largest barrier along a solution. While above 1 it does not rise, so the region is invariant and the
states are bounded; by `invariant`, the solution then exists for all time. If `M` had a limit above 1, the decays would
be bounded below on the compact range of `M`, and `M` would fall without end. So the upper limit of each barrier is at
most 1, which is what "approach" means. On a compact invariant set `M` has a maximum, which cannot be above 1.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import SPARE, Context
from derive.checker.quotients import Fact, Q
from derive.checker.reading import compared
from derive.checker.signs import NONNEG, NONPOS, POS, ZERO


@dataclass(frozen=True)
class Barrier:
    function: str
    decay: str  # a formula in `_level`


@dataclass(frozen=True)
class Data:
    attracts: bool
    barriers: list[Barrier]
    extents: dict[str, tuple[int, str]]  # for each state, the position of a barrier and the multiple


def check(context: Context, data: Data) -> Conclusion:
    context.require("invariant")
    values = [context.function(barrier.function, context.given) for barrier in data.barriers]
    for barrier, value in zip(data.barriers, values):
        above = (value - context.one, POS)
        decay = _decay(context, barrier, value, data.attracts)
        is_largest = [(value - other, NONNEG) for other in values]
        for piece in context.pieces:
            facts = [*context.on(piece), above, *is_largest]
            context.show(facts, context.along(value, piece) + decay, NONPOS, "that a barrier falls")

    for x in context.states:
        position, text = data.extents[x]
        weight = context.constant(text, context.given)
        context.show(context.given, weight, POS, "that a weight is positive")
        size = context.names[x] ** (1 if x in context.positive else 2)
        context.show(context.given, values[position] - weight * size, NONNEG, "that the barriers bound the states")

    if not data.attracts:
        return Conclusion("bounded", "solutions are bounded", refutes=("unbounded",))
    region = tuple(compared(barrier.function, "<=", "1") for barrier in data.barriers)
    words = "solutions are bounded, and approach the invariant region"
    return Conclusion("bounded", words, region=region, refutes=("unbounded",))


def _decay(context: Context, barrier: Barrier, value: Q, attracts: bool) -> Q:
    """The decay at the barrier's value, once it has the right sign at every level above 1."""

    def at_level(level: Q, facts: list[Fact]) -> Q:
        return context.formula(barrier.decay, facts, names={**context.constants, SPARE: level})

    above = [*context.given, (value - context.one, POS)]
    decay = at_level(value, above)
    if not attracts:
        context.show(above, decay, ZERO, "that a decay is zero")
    elif _takes_all_levels(context, value):
        context.show(above, decay, POS, "that a decay is positive")
    else:
        any_level = context.one + context.names[SPARE]
        context.show(context.given, at_level(any_level, context.given), POS, "that a decay is positive at every level")
    return decay


def _takes_all_levels(context: Context, value: Q) -> bool:
    """Whether a barrier that is positive anywhere takes every positive value, because it is homogeneous.

    Scale the positive states by `t**2` and the real ones by `t`. By Euler's relation the barrier scales by `t**degree`.
    """
    if value.is_zero:
        return False
    slope = context.zero
    for x in context.states:
        slope += context.number(2 if x in context.positive else 1) * context.names[x] * context.diff(value, x)
    degree = slope / value
    return not degree.slots and not degree.is_zero
