"""Bifurcations of cycles: a function of the multipliers for each, and how its zero is located.

A fold is told by its multiplier, and never by a turn of the parameter, which along a canard is lost in rounding.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from derive.floating.rates import Face
from derive.numerics.collocation.corrector import (
    FOLLOWING,
    LOCATING,
    REPORTING,
    Accuracy,
    Solution,
    advanced,
    refined,
    solved,
)
from derive.numerics.collocation.equations import Equations
from derive.numerics.collocation.loop import Motion
from derive.numerics.zeros import zero_between

FOLD, DOUBLING, TORUS = "cycle_fold", "period_doubling", "torus"
INVASION, BRANCHING = "cycle_transcritical", "cycle_branching"

_PROBE = 1e-7
_CRITICAL = 1e-3  # A test must be this small at its zero, or it has only jumped.


@dataclass(frozen=True)
class Test:
    """It changes sign at a bifurcation of this `kind`. An invasion is that of the absent states `invaders`.

    One that `is_steady` has the same sign, and is better to interpolate far from the zero.
    """

    kind: str
    invaders: Face = ()
    is_steady: bool = False

    def __call__(self, equations: Equations) -> float:
        if self.kind == INVASION:
            return equations.transverse_multipliers(self.block(equations.problem.chart.face)).exponent
        if self.kind == TORUS:
            return equations.multipliers.past_circle()
        target = -1 if self.kind == DOUBLING else 1
        return equations.multipliers.steadily_past(target) if self.is_steady else equations.multipliers.past(target)

    def is_critical(self, equations: Equations) -> bool:
        return abs(replace(self, is_steady=False)(equations)) < _CRITICAL

    def block(self, face: Face) -> list[int]:
        return [face.index(state) for state in self.invaders]

    def holds(self, solution: Solution) -> bool:
        """Two real multipliers with the product 1 are no bifurcation."""
        return self.kind != TORUS or solution.equations.multipliers.has_critical_pair()

    def slope(self, equations: Equations, motion: Motion) -> float:
        step = _PROBE * equations.metric.size / equations.metric.length(motion)
        return (self(Equations(equations.problem, equations.loop + motion * step)) - self(equations)) / step


def tests_on(face: Face, free: int, faces: list[Face]) -> Iterator[Test]:
    """For orbits with so many free states. The invaders lead to one of the next smaller invariant `faces`."""
    yield Test(FOLD)
    if free > 2:
        yield Test(DOUBLING)
        yield Test(TORUS)
    smaller = [set(other) for other in faces if set(other) < set(face)]
    for other in smaller:
        if not any(other < third for third in smaller):
            yield Test(INVASION, tuple(state for state in face if state not in other))


@dataclass(frozen=True)
class Event:
    """`distance` is how far along its step it lies."""

    test: Test
    solution: Solution
    distance: float


def located(
    test: Test, start: Solution, end: Solution, tangent: Motion, step: float, accuracy: Accuracy
) -> Event | None:
    """Roughly, within a step over which the test changes sign."""
    steady, tried = replace(test, is_steady=True), list[tuple[float, Event]]()
    small = min(_CRITICAL / 2, 1e-2 * max(abs(test(start.equations)), abs(test(end.equations))))
    ends = steady(start.equations), steady(end.equations)
    scale = max(1.0, min(map(abs, ends)))

    def value_at(distance: float) -> float:
        solution = advanced(start, tangent * distance, [tangent], replace(accuracy, newton=1e-5))
        if not solution:
            return math.nan
        value = math.asinh(steady(solution.equations) / scale)  # Along a canard the multiplier grows exponentially.
        tried.append((abs(value), Event(test, solution, distance)))
        is_close = abs(test(solution.equations)) < small or scale > 10 and abs(value) < _CRITICAL
        return 0.0 if is_close else value

    zero_between(value_at, 0.0, step, 1e-6 * step, (math.asinh(ends[0] / scale), math.asinh(ends[1] / scale)))
    miss, best = min(tried, key=lambda pair: pair[0], default=(math.inf, None))
    return best if miss < 0.5 else None


def polished(test: Test, rough: Solution, error: float = FOLLOWING.mesh) -> Solution | None:
    """On a mesh that is finer than the rough one, which has this `error`.

    None where the zero is not found there, as for one that is an artefact of the mesh.
    """
    accuracy = replace(LOCATING, mesh=max(LOCATING.mesh * error / FOLLOWING.mesh, REPORTING.mesh))
    fine = refined(rough, accuracy)
    if not fine:
        return None
    found = onto_zero(replace(test, is_steady=True), fine, accuracy, 0.05 * fine.equations.metric.size)
    return found or (fine if _is_bracketed(test, fine, accuracy) else None)


def _is_bracketed(test: Test, solution: Solution, accuracy: Accuracy) -> bool:
    """Beside a huge multiplier, rounding blurs the critical one. It is enough that it changes sides close by."""
    if not abs(test(solution.equations)) < 50 * _CRITICAL:
        return False
    metric = solution.equations.metric
    motion = metric.unit(solution.responses.tangents[-1]) * (1e-4 * metric.size)
    low, high = (solved(solution.problem, solution.loop + motion * way, solution.normals, accuracy) for way in (-1, 1))
    if not low or not high or np.abs(low.loop.shares - high.loop.shares).max() > 1e-6:
        return False
    return test(low.equations) * test(high.equations) < 0


def onto_zero(
    test: Test, solution: Solution, accuracy: Accuracy, reach: float, slope: float | None = None
) -> Solution | None:
    """The secant method along the last tangent, by no more than `reach`. `slope` is the test's, if it is known."""
    if slope is None:
        slope = test.slope(solution.equations, solution.responses.tangents[-1])
    value = test(solution.equations)
    is_rough = accuracy.newton > LOCATING.newton and test.kind in (FOLD, DOUBLING)  # These tests cannot jump.
    for _ in range(8):
        if not abs(value) <= reach * abs(slope) or not slope:
            return None
        move, tangent = -value / slope, solution.responses.tangents[-1]
        is_close = abs(move) < accuracy.newton * solution.equations.metric.size
        if is_close and (is_rough or test.is_critical(solution.equations)):
            return solution
        moved = solved(solution.problem, solution.loop + tangent * move, solution.normals, accuracy)
        if not moved:
            return None
        solution, before, value = moved, value, test(moved.equations)
        slope = (value - before) / move if np.sign(value - before) == np.sign(slope * move) else slope
    return None
