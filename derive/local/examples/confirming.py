"""Proves in ball arithmetic that a point meets a problem.

A root is enclosed by the intermediate value theorem: the equation is finite on a short interval, and has opposite
signs at its ends. The conditions on the root are then shown on that whole interval.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from flint import arb, fmpq

from derive.algebra.balls import Point, ball_sign
from derive.algebra.polynomials import ANY, NEG, POS
from derive.algebra.regions import Clause
from derive.local.examples.problem import Problem, RootCondition
from derive.support.precision import ball_precision

BITS = 256
_WIDTHS = (1e-13, 1e-10, 1e-7)


def confirms(problem: Problem, values: Mapping[int, fmpq | arb], roots: Sequence[float]) -> bool:
    """`roots` has a guess for each root of the problem."""
    with ball_precision(BITS):
        if not holds(problem.clause, Point(problem.field, values)):
            return False
        return all(_has_root_near(condition, values, guess) for condition, guess in zip(problem.roots, roots))


def holds(clause: Clause, point: Point) -> bool:
    return all(allowed == ANY or not ball_sign(point(formula)) & ~allowed for formula, allowed in clause)


def _has_root_near(condition: RootCondition, values: Mapping[int, fmpq | arb], guess: float) -> bool:
    field, unknown = condition.equation.field, condition.unknown

    def at(root: arb) -> Point:
        return Point(field, {**values, unknown: root})

    for width in _WIDTHS:
        reach = width * (abs(guess) or 1)
        low, high = arb(guess - reach), arb(guess + reach)
        if {ball_sign(at(low)(condition.equation)), ball_sign(at(high)(condition.equation))} == {NEG, POS}:
            between = at(low.union(high))
            is_root = between(condition.equation).is_finite()
            sign = (field[unknown], field.signs[unknown])
            return is_root and any(holds((sign, *clause), between) for clause in condition.region)
    return False
