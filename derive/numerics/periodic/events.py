"""Bifurcations of cycles: a function of the multipliers for each, and how its zero is located.

A fold is told by its multiplier, and never by a turn of the parameter, which along a canard is lost in rounding.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from derive.floating.rates import Face
from derive.numerics.collocation.corrector import LOCATING, Accuracy, Solution, advanced, refined, solved
from derive.numerics.collocation.equations import Equations
from derive.numerics.collocation.loop import Motion
from derive.numerics.zeros import zero_between

FOLD, DOUBLING, TORUS = "cycle_fold", "period_doubling", "torus"
INVASION, BRANCHING = "cycle_transcritical", "cycle_branching"

_PROBE = 1e-7
_CRITICAL = 1e-3  # A test must be this small at its zero, or it has only jumped.


@dataclass(frozen=True)
class Test:
    """It changes sign at a bifurcation of this `kind`. An invasion is that of the absent states `invaders`."""

    kind: str
    invaders: Face = ()

    def __call__(self, equations: Equations) -> float:
        if self.kind == INVASION:
            return equations.transverse_multipliers(self.block(equations.problem.chart.face)).exponent
        if self.kind == TORUS:
            return equations.multipliers.past_circle()
        return equations.multipliers.past(-1 if self.kind == DOUBLING else 1)

    def steadily(self, equations: Equations) -> float:
        """With the same sign, and better to interpolate far from the zero."""
        if self.kind in (INVASION, TORUS):
            return self(equations)
        return equations.multipliers.steadily_past(-1 if self.kind == DOUBLING else 1)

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
    tried: list[Event] = []
    small = min(_CRITICAL / 2, 1e-2 * max(abs(test(start.equations)), abs(test(end.equations))))

    def value_at(distance: float) -> float:
        solution = advanced(start, tangent * distance, [tangent], replace(accuracy, newton=1e-5))
        if not solution:
            return math.nan
        tried.append(Event(test, solution, distance))
        return 0.0 if abs(test(solution.equations)) < small else test.steadily(solution.equations)

    zero_between(value_at, 0.0, step, 1e-10 * step, (test.steadily(start.equations), test.steadily(end.equations)))
    best = min(tried, key=lambda event: abs(test(event.solution.equations)), default=None)
    return best if best and abs(test(best.solution.equations)) < 10 * _CRITICAL else None


def polished(test: Test, rough: Solution) -> Solution | None:
    """On a finer mesh. None where the zero is not found there, as for one that is an artefact of the mesh."""
    fine = refined(rough, LOCATING)
    return onto_zero(test, fine, LOCATING, 0.05 * fine.equations.metric.size) if fine else None


def onto_zero(
    test: Test, solution: Solution, accuracy: Accuracy, reach: float, slope: float | None = None
) -> Solution | None:
    """The secant method along the last tangent, by no more than `reach`. `slope` is the test's, if it is known."""
    if slope is None:
        slope = test.slope(solution.equations, solution.responses.tangents[-1])
    value = test(solution.equations)
    for _ in range(8):
        if not abs(value) <= reach * abs(slope) or not slope:
            return None
        move, tangent = -value / slope, solution.responses.tangents[-1]
        if abs(move) < accuracy.newton * solution.equations.metric.size and abs(value) < _CRITICAL:
            return solution
        moved = solved(solution.problem, solution.loop + tangent * move, solution.normals, accuracy)
        if not moved:
            return None
        solution, before, value = moved, value, test(moved.equations)
        slope = (value - before) / move if np.sign(value - before) == np.sign(slope * move) else slope
    return None
