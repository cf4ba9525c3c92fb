"""Every solution tends to an equilibrium, because enough linear functions never rise.

Checked: solutions are bounded, and each of the `falling` functions is linear with a derivative that is not positive. So
each has a limit, and on the omega-limit set it is constant and its derivative is zero. It follows from this that the
states `dying` are zero there. Together with those, the functions determine all states, so that set is one point. The
field is continuous there, and so vanishes. Each of the `integrals` is smooth in the interior, with derivative zero.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion, placeholders
from derive.checker.context import Context
from derive.checker.quotients import Q
from derive.checker.rejection import demand
from derive.checker.rules.space._boundary import is_affine, is_signed, on_face, only_piece
from derive.checker.rules.space._lasalle import Case, cases, concluded
from derive.checker.rules.space._limit_sets import LimitSet, lasting_groups, limit_set
from derive.checker.rules.space._points import Point
from derive.checker.signs import NONPOS


@dataclass(frozen=True)
class Data:
    falling: list[str]
    dying: list[str]
    integrals: list[str]


def check(context: Context, data: Data) -> Conclusion:
    demand(len(set(data.dying)) == len(data.dying), "a state is named twice")
    limit, found = stationary(context, data.falling)
    limit = concluded(limit, found, dict.fromkeys(data.dying, "0"))
    functions = [limit.reduced(limit.point.read(text)) for text in data.falling]
    demand(_rank(context, functions) + len(data.dying) == len(context.states), "the functions leave a state free")
    for text in data.integrals:
        demand(context.along(limit.point.read(text), only_piece(context)).is_zero, "an integral is not constant")

    words = "every solution tends to an equilibrium"
    if data.dying:
        words += f", at which {placeholders(data.dying)} {'are' if len(data.dying) > 1 else 'is'} zero"
    if data.integrals:
        words += f"; along the way, {placeholders(data.integrals)} {'stay' if data.integrals[1:] else 'stays'} constant"
    refutes: tuple[str, ...] = ("cycle_exists", "unique_cycle", "unbounded")
    if set(data.dying) & set(context.positive):
        refutes = ("permanent", *refutes)
    return Conclusion("convergent", words, (*data.dying, *data.integrals), refutes=refutes)


def stationary(context: Context, falling: list[str]) -> tuple[LimitSet, list[Case]]:
    """An omega-limit set, and the cases in which the derivatives of the functions vanish."""
    demand(context.concluded("bounded"), "a premise is missing: bounded")
    limit = limit_set(Point(context, None), lasting_groups(context, uniformly=False))
    rates = []
    for text in falling:
        function = limit.point.read(text)
        demand(is_affine(context, function), "a falling function is not linear")
        rates.append(context.along(function, only_piece(context)))
        context.show(context.given, rates[-1], NONPOS, "that a function does not rise")
    return limit, cases(limit, lambda face: [on_face(context, rate, face) for rate in rates])


def _rank(context: Context, functions: list[Q]) -> int:
    """At least: Gaussian elimination with pivots that evidently are not zero."""
    rank = 0
    while functions:
        first, *functions = functions
        for x in context.states:
            if is_signed(context, slope := context.diff(first, x)):
                functions = [other - first * context.diff(other, x) / slope for other in functions]
                rank += 1
                break
    return rank
