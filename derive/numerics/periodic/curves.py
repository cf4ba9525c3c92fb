"""Curves of bifurcations of cycles in two parameters.

With two parameters the cycles form a surface, and a curve is where one function vanishes on it: a test of the
multipliers, whose gradient takes two differences along the surface. A curve of loops is one of cycles with so long a
period that they pass within about 1e-6 of an equilibrium.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from derive.algebra.samples import Floats
from derive.numerics.collocation.corrector import FOLLOWING, STARTING, Accuracy, Solution, advanced, solved
from derive.numerics.collocation.loop import Motion
from derive.numerics.periodic.events import Event, Test, onto_zero, polished
from derive.numerics.periodic.follower import LONGEST_STEP, Ending, longest_step, next_step, width
from derive.numerics.periodic.loops import HETEROCLINIC, HOMOCLINIC, SNIC, LoopEnd, on_loop, slowest
from derive.numerics.periodic.marks import Mark
from derive.numerics.window import Line

_ON_CURVES = Accuracy(2e-6, 1e-5)
_STEPS = 300
_SHORTEST_STEP = 1e-4
_SMALLEST = 0.02
_LONGEST_PERIOD = 1e3  # over the first
_SLOWNESS = math.log(1e-9), math.log(2e-6)


@dataclass(frozen=True)
class Stop:
    """A point of a curve. The `state` is a cycle's peak, or an equilibrium on a loop."""

    kind: str
    shares: Floats
    state: Floats
    period: float


@dataclass(frozen=True)
class Frame:
    """Unit tangents of the surface, `along` the curve and `across` it; and the function's `slope` across."""

    solution: Solution
    along: Motion
    across: Motion
    slope: float


class CycleCurve:
    """One curve through a point on a line. Each way, it gives its stops and how it ends."""

    kind: str

    def __init__(self, line: Line, mark: Mark, on_line: Motion) -> None:
        self._window = line.window
        problem = line.window.problem(mark.problem.chart.face, mark.problem.typical)
        loop = replace(mark.loop, shares=np.array(line.shares(mark.share)))
        shares = np.zeros(2)
        shares[line.axis] = on_line.shares[0]
        self._start = solved(
            problem, loop, [loop.along_share(1 - line.axis), replace(on_line, shares=shares)], STARTING
        )

    def _slope(self, solution: Solution, motion: Motion) -> float:
        raise NotImplementedError

    def _stepped(self, frame: Frame, step: float, normal: Motion) -> Solution | None:
        raise NotImplementedError

    def _stop(self, solution: Solution) -> Stop | None:
        """None where the curve has ceased to be one of its kind."""
        raise NotImplementedError

    def _finished(self, solution: Solution) -> Solution:
        """The last point, on the window's edge."""
        return solution

    def _frame(self, solution: Solution, way: float = 1.0) -> Frame | None:
        metric, (first, second) = solution.equations.metric, solution.responses.tangents
        slopes = self._slope(solution, first), self._slope(solution, second)
        if not slopes[1] or not math.isfinite(slopes[0] / slopes[1]):
            return None
        along = metric.unit(first + second * (-slopes[0] / slopes[1])) * way
        across = second + along * -metric.dot(second, along)
        return Frame(solution, along, metric.unit(across), slopes[1] / metric.length(across))

    def walk(self, way: float) -> tuple[list[Stop], Ending]:
        frame = self._frame(self._start, way) if self._start else None
        stops: list[Stop] = []
        step = LONGEST_STEP / 4
        while frame and len(stops) < _STEPS:
            stop = self._stop(frame.solution)
            if not stop:
                return stops, Ending.NEUTRAL
            stops.append(stop)
            room = _room(frame)
            if not room:
                return stops, Ending.HOPF
            if stop.period > _LONGEST_PERIOD * stops[0].period:
                return stops, Ending.UNBOUNDED
            if _has_returned(stops):
                return [*stops[:-1], stops[0]], Ending.CLOSED
            solution, step, is_at_edge = self._next(frame, min(step, room))
            if is_at_edge:
                last = self._stop(self._finished(solution)) if solution else None
                return [*stops, last] if last else stops, Ending.EDGE
            frame = self._frame(solution) if solution else None
            step = next_step(step, solution.effort) if solution else step
        return stops, Ending.LOST

    def _next(self, frame: Frame, step: float) -> tuple[Solution | None, float, bool]:
        loop, speeds, metric = frame.solution.loop, frame.along.shares, frame.solution.equations.metric
        to_edges = np.abs((speeds > 0) - loop.shares) / (np.abs(speeds) + 1e-300)
        axis = int(to_edges.argmin())
        while step > _SHORTEST_STEP * metric.size and to_edges[axis] > 1e-7:
            is_at_edge = bool(to_edges[axis] < 1.05 * step)
            step = float(to_edges[axis]) if is_at_edge else step
            solution = self._stepped(frame, step, loop.along_share(axis) if is_at_edge else frame.along)
            if (
                solution
                and solution.effort < 0.5 * step + 1e-4
                and (np.abs(solution.loop.shares - 0.5) < 0.5 + 1e-8).all()
            ):
                return solution, step, is_at_edge
            step /= 2.5
        return None, step, bool(np.abs(loop.shares - 0.5).max() > 0.499)


def _room(frame: Frame) -> float:
    """The longest step; 0 where the cycles have shrunk to an equilibrium."""
    loop, metric = frame.solution.loop, frame.solution.equations.metric
    probe = 1e-5 * metric.size
    rate = (width(loop + frame.along * probe, metric) - width(loop, metric)) / probe
    if rate < 0 and metric.size < _SMALLEST:
        return 0.0
    return min(longest_step(metric, frame.along), 0.5 * metric.size / -rate if rate < 0 else math.inf)


def _has_returned(stops: list[Stop]) -> bool:
    if len(stops) < 7 or abs(stops[-1].period / stops[0].period - 1) > 0.2:
        return False
    second, before, last = (stop.shares - stops[0].shares for stop in (stops[1], *stops[-2:]))
    chord = last - before
    return bool(before @ chord < 0 <= last @ chord and chord @ second > 0 and before @ before < 1.2 * chord @ chord)


class EventCurve(CycleCurve):
    """Of folds, doublings, torus points, branchings or invasions."""

    def __init__(self, line: Line, event: Event) -> None:
        solution = event.solution
        super().__init__(line, Mark(solution.problem, solution.loop), solution.normals[0])
        self.kind = event.test.kind
        self._test: Test = replace(event.test, is_steady=True)

    def _slope(self, solution: Solution, motion: Motion) -> float:
        return self._test.slope(solution.equations, motion)

    def _stepped(self, frame: Frame, step: float, normal: Motion) -> Solution | None:
        near = advanced(frame.solution, frame.along * step, [normal, frame.across], _ON_CURVES)
        if not near:
            return None
        found = onto_zero(self._test, near, _ON_CURVES, 0.4 * step + 1e-4, frame.slope)
        aside = abs(self._test(near.equations) / frame.slope)
        return replace(found, effort=math.hypot(near.effort, aside)) if found else None

    def _finished(self, solution: Solution) -> Solution:
        return polished(self._test, solution) or solution

    def _stop(self, solution: Solution) -> Stop | None:
        loop = solution.loop
        peak = solution.problem.chart.states(loop.samples[:, loop.samples[0].argmax()])
        return Stop(self.kind, loop.shares, peak, loop.period) if self._test.holds(solution) else None


class LoopCurve(CycleCurve):
    """Of homoclinic and heteroclinic loops, and saddle-nodes on a cycle. The period is held during each step."""

    def __init__(self, line: Line, end: LoopEnd) -> None:
        super().__init__(line, end.mark, end.mark.loop.slowing())
        self.kind, self._corner = end.kind, end.state
        self._wanted = slowest(end.mark)[0]
        if end.kind != HETEROCLINIC:
            self._wanted = min(max(self._wanted, _SLOWNESS[0]), _SLOWNESS[1])

    def _slope(self, solution: Solution, motion: Motion) -> float:
        return solution.equations.metric.period_change(motion)

    def _stepped(self, frame: Frame, step: float, normal: Motion) -> Solution | None:
        loop = frame.solution.loop
        if normal is not frame.along:  # The step must end exactly on the edge.
            return advanced(frame.solution, frame.along * step, [normal, loop.slowing()], FOLLOWING)
        slowness = slowest(Mark(frame.solution.problem, loop))[0]
        # The logarithm of the least speed falls with the period beside a saddle, and with its square at a snic.
        change = (slowness - self._wanted) / (3.0 if self.kind == SNIC else abs(self._wanted))
        limit = min(0.4, 10 * step / frame.solution.equations.metric.size)
        lengthening = frame.solution.responses.tangents[1]
        lengthening = lengthening * (min(max(change, -limit), limit) / self._slope(frame.solution, lengthening))
        return advanced(frame.solution, frame.along * step + lengthening, [normal, loop.slowing()], FOLLOWING)

    def _stop(self, solution: Solution) -> Stop | None:
        mark = Mark(solution.problem, solution.loop)
        slowness, state = slowest(mark)
        if slowness > math.log(1e-3):
            return None
        seeds = np.array([self._corner, state]).T[..., None]
        found = self._window.engine.equilibria(solution.equations.p, seeds, spreads=False).at(0)
        corners = on_loop(mark, found.states[:, found.exists], 1e-2)
        self._corner = corners[-1] if corners else state
        if self.kind != HETEROCLINIC:
            self.kind = HOMOCLINIC if corners else SNIC
        return Stop(self.kind, solution.loop.shares, self._corner, mark.period)
