"""Newton's method for a periodic orbit, on a mesh that spreads the error evenly and has a point on each switch."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from derive.algebra.samples import Floats
from derive.numerics.collocation.equations import Equations, Responses
from derive.numerics.collocation.loop import DEGREE, Loop, Motion, node_times, rolled
from derive.numerics.collocation.problem import Problem

FEWEST_INTERVALS, MOST_INTERVALS = 8, 2000

_OFF_THE_SWITCH = 1e-7  # of an interval
_COLLAPSE = 0.25  # A loop that one iteration shrinks to this share is bound for an equilibrium.


@dataclass(frozen=True)
class Accuracy:
    """`mesh` bounds the relative error inside the intervals; periods and parameters have about half as many digits
    again. Newton's method ends with a correction below `newton`, or fails after so many `iterations`.
    """

    mesh: float
    newton: float
    iterations: int = 8


FOLLOWING = Accuracy(2e-6, 1e-4)
STARTING = Accuracy(2e-6, 2e-5, 20)
LOCATING = Accuracy(2e-8, 2e-8)
REPORTING = Accuracy(1e-10, 1e-9, 12)


@dataclass(frozen=True)
class Solution:
    """`equations` and `responses` are those of Newton's last iterate. `effort` is its first correction's length."""

    loop: Loop
    equations: Equations
    responses: Responses
    normals: list[Motion]
    effort: float

    @cached_property
    def orientation(self) -> float:
        return self.equations.orientation(self.normals)

    @property
    def problem(self) -> Problem:
        return self.equations.problem


def solved(problem: Problem, guess: Loop, normals: list[Motion], accuracy: Accuracy) -> Solution | None:
    """The orbit that is reached from the guess at right angles to the normals, one for each share."""
    found = _newton(problem, guess, normals, accuracy)
    effort = found.effort if found else 0.0
    for _ in range(8):
        if not found:
            break
        loop, errors = found.loop, found.equations.errors
        if not errors.max() <= 30 * accuracy.mesh:
            mesh = _adapted(loop, found.equations, accuracy)
        elif problem.chart.has_switches and _is_off_the_switches(problem, loop):
            mesh = loop.mesh
        else:
            return replace(found, effort=effort)
        found = _newton_on(mesh, problem, loop, found.normals, accuracy)
    return None


def advanced(start: Solution, motion: Motion, normals: list[Motion], accuracy: Accuracy) -> Solution | None:
    """A step of the predictor and the corrector. The errors before the step tell whether to change the mesh."""
    problem, equations, guess = start.problem, start.equations, start.loop + motion
    pieces = _pieces(equations, accuracy)
    is_wasteful = pieces.sum() < 0.8 * len(pieces) and len(pieces) > FEWEST_INTERVALS + 1
    if pieces.max() > 1.3 or is_wasteful:
        mesh = _adapted(guess, equations, accuracy)
    elif problem.chart.has_switches:
        mesh = guess.mesh
    else:
        return solved(problem, guess, normals, accuracy)
    guess, normals = guess.on(_with_switches(problem, guess, mesh), normals)
    return solved(problem, guess, normals, accuracy)


def refined(start: Solution, accuracy: Accuracy) -> Solution | None:
    return advanced(start, start.loop.still(), start.normals, accuracy)


def _newton_on(
    mesh: Floats, problem: Problem, loop: Loop, normals: list[Motion], accuracy: Accuracy
) -> Solution | None:
    return _newton(problem, *loop.on(_with_switches(problem, loop, mesh), normals), accuracy)


@np.errstate(all="ignore")
def _newton(problem: Problem, loop: Loop, normals: list[Motion], accuracy: Accuracy) -> Solution | None:
    if len(loop.durations) > MOST_INTERVALS:
        return None
    effort, previous, setbacks, size = 0.0, math.inf, 0, 0.0
    for iteration in range(accuracy.iterations):
        equations = Equations(problem, loop)
        if not equations.is_finite or not equations.metric.size > max(1e-9, _COLLAPSE * size):
            return None
        metric, size = equations.metric, equations.metric.size
        try:
            responses = equations.solved(normals)
            correction = responses.correction()
        except (np.linalg.LinAlgError, ZeroDivisionError):
            return None
        change = metric.largest(correction)
        if iteration == 0:
            effort = metric.length(correction)
        if change <= accuracy.newton * size**2 + 1e-12 or previous / 2 < change < 1e-7 * size:
            return Solution(loop + correction, equations, responses, normals, effort)
        setbacks += change > previous
        if not math.isfinite(change) or setbacks > accuracy.iterations // 5:
            return None
        excess = max(np.abs(correction.stretch).max(), 2 * change, 1.0)
        loop, previous = loop + (correction * (1 / excess) if excess > 1 else correction), change
    return None


def _pieces(equations: Equations, accuracy: Accuracy) -> Floats:
    """Into how many pieces to cut each interval, so that each piece has the wanted error."""
    return np.minimum(np.maximum((equations.errors / accuracy.mesh) ** (1 / (DEGREE + 1)), 0.5), 6.0)


def _adapted(loop: Loop, equations: Equations, accuracy: Accuracy) -> Floats:
    pieces = np.nan_to_num(_pieces(equations, accuracy), nan=2.0)
    pieces = np.maximum(pieces, (rolled(pieces) + pieces + rolled(pieces, -1)) / 3)
    pieces *= max(1.0, FEWEST_INTERVALS / pieces.sum())
    return loop.divided(pieces)


def _crossings(problem: Problem, loop: Loop) -> Floats:
    """The times at which the loop crosses a switch, by the secant method between neighbouring nodes."""
    p, gaps = problem.p(loop.shares), problem.chart.gaps
    times = np.append(node_times(loop.mesh), loop.period)
    values = gaps.over(loop.nodes.reshape(len(loop.nodes), -1), p)
    values = np.hstack([values, values[:, :1]])
    which, before = np.nonzero((values[:, :-1] > 0) != (values[:, 1:] > 0))
    low, high, at_low, at_high = times[before], times[before + 1], values[which, before], values[which, before + 1]
    middle = low
    for _ in range(5 if len(which) else 0):
        middle = low + (high - low) * at_low / (at_low - at_high)
        value = gaps.over(loop.at(middle), p)[which, np.arange(len(which))]
        is_low = (value > 0) == (at_low > 0)
        low, at_low = np.where(is_low, middle, low), np.where(is_low, value, at_low)
        high, at_high = np.where(is_low, high, middle), np.where(is_low, at_high, value)
    return middle[np.isfinite(middle)]


def _is_off_the_switches(problem: Problem, loop: Loop) -> bool:
    distances = np.abs(_crossings(problem, loop)[:, None] - loop.mesh).min(axis=1)
    return bool((distances > _OFF_THE_SWITCH * loop.period).any())


def _with_switches(problem: Problem, loop: Loop, mesh: Floats) -> Floats:
    """A polynomial cannot follow a kink, so each crossing becomes a mesh point, in place of any that is close."""
    crossings = _crossings(problem, loop) if problem.chart.has_switches else ()
    if not len(crossings):
        return mesh
    period, points, durations = loop.period, mesh[:-1], np.diff(mesh)
    distances = np.abs((points[:, None] - crossings + period / 2) % period - period / 2).min(axis=1)
    kept = points[distances > 0.3 * np.minimum(durations, rolled(durations))]
    times = np.sort((np.append(kept, crossings) - mesh[0]) % period)
    times = times[np.diff(times, append=times[0] + period) > 1e-10 * period]
    return mesh[0] + np.append(times, times[0] + period)
