"""Pseudo-arclength continuation of one branch of cycles along a line."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from itertools import count

import numpy as np

from derive.floating.rates import Face
from derive.numerics.collocation.corrector import FOLLOWING, REPORTING, Solution, advanced, refined
from derive.numerics.collocation.loop import Loop, Motion
from derive.numerics.collocation.metric import Metric
from derive.numerics.equilibria.survey import Survey
from derive.numerics.periodic.events import BRANCHING, DOUBLING, FOLD, TORUS, Event, Test, located, polished, tests_on
from derive.numerics.periodic.loops import LoopEnd, loop_end
from derive.numerics.periodic.marks import Mark, mark_of

SMALLEST = 0.004  # the size of a cycle beside its Hopf point, and of the split of one that has just doubled
RARE = 2e-3  # A state that moves the others by less than this is about to vanish.
STEPS = 2000  # A step on a large mesh counts as several.
LONGEST_STEP, SHORTEST_STEP = 0.3, 1e-7

_BEND = 0.12  # The steps are chosen so that the first correction is this share of them.
_USUAL_MESH = 80  # intervals times states
_EVENT_WORK = 8  # steps
_MANY_EVENTS = 40
_STEEPEST, _STEEP = math.log(1e12), math.log(100)  # Hairpins beyond this multiplier are not located; after many events.
_JUST_DOUBLED = 0.05  # a split
_CRAWL = 1e-8
_CAUTIOUS_STEP = 0.002
_NEAR_ONE = 0.6
_PARTED = 5e-3  # The mesh's error parts two crossing branches, and may keep a multiplier so far from 1.
_LONGEST_PERIOD = 1e7  # over the first
_FARTHEST_LOGARITHM, _FARTHEST = 650.0, 1e9


class Ending(Enum):
    EDGE = auto()  # of the window
    HOPF = auto()
    HALVED = auto()  # It joins a branch of half the period.
    FACE = auto()
    LOOP = auto()
    CLOSED = auto()
    NEUTRAL = auto()  # The cycles are those of a centre.
    UNBOUNDED = auto()
    LONG = auto()
    LOST = auto()


@dataclass
class Run:
    """A branch in one direction. `unexplained` holds shares near which a multiplier crosses the unit circle, and
    `work` counts steps.
    """

    marks: list[Mark]
    events: list[Event] = field(default_factory=list)
    unexplained: list[float] = field(default_factory=list)
    ending: Ending = Ending.LONG
    loop: LoopEnd | None = None
    vanishing: Face = ()
    work: float = 0.0


class Station:
    """A point of a branch, with its unit tangent."""

    def __init__(self, solution: Solution) -> None:
        self.solution, self.equations, self.metric = solution, solution.equations, solution.equations.metric
        self.mark = mark_of(solution)
        assert self.mark.tangent
        self.tangent = self.mark.tangent
        self._values: dict[Test, float] = {}

    def value(self, test: Test) -> float:
        if test not in self._values:
            self._values[test] = test(self.equations)
        return self._values[test]

    @property
    def has_multipliers(self) -> bool:
        """Very close to an equilibrium the flow's direction is lost in the error, and they are lost with it."""
        return len(self.solution.loop.nodes) == 2 or self.metric.speeds.min() > _CRAWL * self.metric.speeds.max()

    @property
    def cost(self) -> float:
        return max(1.0, self.solution.loop.nodes[..., 0].size / _USUAL_MESH)

    @cached_property
    def split(self) -> float:
        return split(self.solution.loop, self.metric) if len(self.solution.loop.nodes) > 2 else math.inf

    @property
    def is_undecided(self) -> bool:
        """Beside its doubling a cycle has a multiplier near 1, and the mesh's error decides on which side."""
        return self.split < _JUST_DOUBLED and abs(self.equations.multipliers.past(1)) < 1e-3

    @cached_property
    def distance_to_one(self) -> float:
        """How far ahead a multiplier that is near 1 would reach it. In the plane no branches cross there."""
        gap = self.equations.multipliers.past(1)
        if len(self.solution.loop.nodes) == 2 or not 1e-3 < abs(gap) < _NEAR_ONE:
            return math.inf
        slope = Test(FOLD).slope(self.equations, self.tangent)
        return -gap / slope if gap * slope < 0 else math.inf

    def influence(self, states: list[int]) -> float:
        """How much else changes along the branch, while these logarithms shift as a whole."""
        shift = float(self.tangent.nodes[states].mean())
        rest = self.tangent + self.solution.loop.raising(states) * -shift
        return self.metric.largest(rest) / (abs(shift) + 1e-300)


def split(loop: Loop, metric: Metric) -> float:
    """How far the two halves of a loop are apart, in its own width."""
    times = loop.mesh[:-1]
    gaps = (loop.at(times + loop.period / 2) - loop.nodes[..., 0]) / metric.scales[:, None]
    return float(np.sqrt((gaps**2).sum(axis=0).mean())) / width(loop, metric)


def width(loop: Loop, metric: Metric) -> float:
    return float((loop.amplitude / metric.scales).max())


def next_step(step: float, effort: float) -> float:
    return step * min(3.0, max(0.5, _BEND * step / (effort + 1e-300)))


def longest_step(metric: Metric, tangent: Motion) -> float:
    return min(LONGEST_STEP, 1.5 * metric.size, 0.7 / (np.abs(tangent.stretch).max() + 1e-300))


class Follower:
    """It goes the way of the start's normal. Unless it `locates`, it looks for no bifurcation."""

    def __init__(self, survey: Survey, faces: list[Face], start: Solution, locates: bool) -> None:
        chart = start.problem.chart
        self._survey, self._here = survey, Station(start)
        self._tests = list(tests_on(chart.face, len(chart.free), faces)) if locates else []
        self._extents: dict[Ending, Callable[[Loop, Metric], float]] = {Ending.HOPF: width}
        if len(chart.free) > 2:
            self._extents[Ending.HALVED] = split
        self._largest = dict.fromkeys(self._extents, 0.0)
        self._rare_sets = [
            [chart.free.index(state) for state in face if state not in chart.face]
            for face in faces
            if set(face) > set(chart.face) and len(face) <= len(chart.face) + len(chart.free) - 2
        ]
        self._accuracy = FOLLOWING
        self._run = Run([self._here.mark])

    def run(self, steps: int = STEPS) -> Run:
        step, ending = LONGEST_STEP / 3, None
        while self._run.work < steps:
            room, ending = self._room()
            if ending:
                break
            wanted = min(self._leap(step), room, longest_step(self._here.metric, self._here.tangent))
            solution, step, is_at_edge = self._stepped(wanted)
            if not solution:
                ending = Ending.EDGE if is_at_edge else Ending.LOST
                break
            if middle := self._between_crossings(solution, step):
                (solution, step), is_at_edge = middle, False
            before = self._here
            self._arrive(Station(solution), step)
            ending = Ending.EDGE if is_at_edge else self._ending()
            if ending:
                break
            growth = min(1.4 if step < wanted else math.inf, max(1.5 * self._steps_to_a_zero(before), 0.25))
            step = min(next_step(step, solution.effort), growth * step)
        self._run.ending = ending or Ending.LONG
        if self._run.ending in (Ending.LOST, Ending.LONG, Ending.UNBOUNDED):
            self._run.loop = loop_end(self._survey, self._run.marks, is_last_chance=True)
        if self._run.loop:
            self._run.ending = Ending.LOOP
        return self._run

    def _steps_to_a_zero(self, before: Station) -> float:
        """Of any test, as the last step predicts it. A step that goes far beyond could pass two zeros unnoticed."""
        here, fewest = self._here, math.inf
        if not here.has_multipliers:
            return fewest
        for test in self._tests:
            if test.kind != FOLD or len(here.solution.loop.nodes) == 2:  # Otherwise `_leap` sees to it.
                old, new = before.value(test), here.value(test)
                if 0 < new * old < old**2 and abs(new) < 1:
                    fewest = min(fewest, new / (old - new))
        return fewest

    def _between_crossings(self, end: Solution, step: float) -> tuple[Solution, float] | None:
        """A point between a fold and a branching, if the step has passed both. Only its orientation shows that."""
        here, low, high = self._here, 0.0, step
        if not self._tests or len(end.loop.nodes) == 2 or not here.has_multipliers:
            return None
        side = math.copysign(1, here.value(Test(FOLD)))
        if end.orientation == here.solution.orientation or side * end.equations.multipliers.past(1) < 0:
            return None
        for _ in range(5):
            distance = (low + high) / 2
            middle = advanced(here.solution, here.tangent * distance, [here.tangent], self._accuracy)
            if not middle:
                return None
            if side * middle.equations.multipliers.past(1) < -1e-3:
                return middle, distance
            low, high = (distance, high) if middle.orientation == here.solution.orientation else (low, distance)
        return None

    def _leap(self, step: float) -> float:
        """Branches cross where a multiplier is 1, and the mesh's error joins them wrongly close by. So a step that
        would end there goes as far beyond. At the tip of a pitchfork, that is twice as far as a line predicts.
        """
        distance = self._here.distance_to_one
        return (
            max(step, 4 * distance) if distance < step and abs(self._here.equations.multipliers.past(1)) < 0.2 else step
        )

    def _room(self) -> tuple[float, Ending | None]:
        """How long a step may be without passing through a branch's birth; or that it has arrived at one."""
        here, room = self._here, math.inf
        probe = 1e-3 * SMALLEST * here.metric.size
        ahead = here.solution.loop + here.tangent * probe
        for ending, measure in self._extents.items():
            extent = measure(here.solution.loop, here.metric)
            rate = (measure(ahead, here.metric) - extent) / probe
            self._largest[ending] = max(self._largest[ending], extent)
            if extent < min(SMALLEST, 0.2 * self._largest[ending]):
                return 0.0, ending
            if extent < 0.3 or ending is Ending.HOPF:
                room = min(room, 0.75 * extent / -rate if rate < 0 else 3 * extent)
        return room, None

    def _stepped(self, step: float) -> tuple[Solution | None, float, bool]:
        """The next orbit, the step that led to it, and whether it is on the window's edge."""
        self._accuracy = replace(FOLLOWING, mesh=min(self._tolerable_error(), 1.3 * self._accuracy.mesh))
        for failures in count():
            if failures and failures % 3 == 0:
                self._refine()
            here, share = self._here, self._here.mark.share
            speed = float(here.tangent.shares[0])
            edge = float(speed > 0)
            if abs(edge - share) < 1e-9 or step < SHORTEST_STEP * here.metric.size:
                break
            is_at_edge = not 0 < share + 1.05 * step * speed < 1
            normal = here.tangent
            if is_at_edge:
                step = (edge - share) / speed
                normal = here.metric.unit(here.solution.loop.along_share(0)) * math.copysign(1, speed)
            self._run.work += here.cost
            solution = advanced(here.solution, here.tangent * step, [normal], self._accuracy)
            if solution and is_at_edge and solution.effort < 0.4 * step + 1e-4:
                return solution, step, True
            if solution and not is_at_edge and 0 <= solution.loop.shares[0] <= 1 and self._is_safe(solution, step):
                return solution, step, False
            step /= 2.5
        return None, step, min(share, 1 - share) < 1e-5

    def _tolerable_error(self) -> float:
        """A mesh that treats the two halves of a cycle differently leads past the point where they become one."""
        if not self._here.split < 0.5 * self._largest.get(Ending.HALVED, 0.0):
            return FOLLOWING.mesh
        return FOLLOWING.mesh * min(1.0, max(1e-3, (self._here.split / 0.3) ** 3))

    def _is_safe(self, solution: Solution, step: float) -> bool:
        """Otherwise the step may have jumped to another branch."""
        metric = solution.equations.metric
        turn = metric.length(solution.responses.tangents[0]) * metric.length(solution.normals[0])  # 1/cosine
        if not solution.effort <= 0.4 * step + 10 * FOLLOWING.mesh * metric.size or not turn < 1.4:
            return False
        here = self._here
        if len(solution.loop.nodes) == 2 or step < _CAUTIOUS_STEP * metric.size or not here.has_multipliers:
            return True
        before, after = here.equations.multipliers.past(1), solution.equations.multipliers.past(1)
        if solution.orientation != here.solution.orientation:
            # Unless a multiplier is near 1, the step has landed on the far arm of a hairpin, facing backwards.
            return max(abs(before), abs(after)) < _NEAR_ONE
        # A multiplier that heads for 1 and then turns away has changed branches.
        return before * after < 0 or step < 1.5 * here.distance_to_one

    def _refine(self) -> None:
        """A mesh may do for an orbit, and yet be too coarse for its tangent."""
        self._accuracy = replace(FOLLOWING, mesh=max(REPORTING.mesh, self._accuracy.mesh / 100))
        finer = refined(self._here.solution, self._accuracy)
        if finer:
            self._here = Station(finer)

    def _arrive(self, there: Station, step: float) -> None:
        here, run = self._here, self._run
        changed = []
        if there.has_multipliers:
            changed = [test for test in self._tests if self._changes_sign(test, there)]
        if not there.has_multipliers or there.is_undecided:
            there.mark = replace(there.mark, exponent=here.mark.exponent)
        elif here.is_undecided:
            run.marks[-1] = replace(run.marks[-1], exponent=there.mark.exponent)
        exponents = run.marks[-1].exponent, there.mark.exponent
        is_hairpin = {FOLD, DOUBLING} <= {test.kind for test in changed}
        if is_hairpin and min(exponents) > (_STEEPEST if len(run.events) < _MANY_EVENTS else _STEEP):
            run.unexplained.append(there.mark.share)
            changed = [test for test in changed if test.kind not in (FOLD, DOUBLING)]
        events = [event for test in changed if (event := self._event(test, there, step))]
        for event in sorted(events, key=lambda event: event.distance):
            run.events.append(event)
            run.marks.append(mark_of(event.solution))
        if self._tests and not events and exponents[0] * exponents[1] < 0 and min(map(abs, exponents)) > 1e-4:
            run.unexplained.append(there.mark.share)
        run.marks.append(there.mark)
        self._here = there

    def _changes_sign(self, test: Test, there: Station) -> bool:
        here = self._here
        ends = here.value(test), there.value(test)
        if not ends[0] * ends[1] < 0 or max(map(abs, ends)) < 1e-6 * here.metric.size**2:
            return False
        if test.kind == TORUS:
            return abs(here.equations.multipliers.unstable - there.equations.multipliers.unstable) >= 2
        return test.kind != FOLD or not (here.is_undecided or there.is_undecided)

    def _event(self, test: Test, there: Station, step: float) -> Event | None:
        here = self._here
        self._run.work += _EVENT_WORK * here.cost
        event = located(test, here.solution, there.solution, here.tangent, step, self._accuracy)
        if not event:
            self._run.unexplained.append(there.mark.share)
            return None
        if not test.holds(event.solution) or test.kind == FOLD and Station(event.solution).split < SMALLEST:
            return None
        solution = polished(test, event.solution, self._accuracy.mesh)
        speeds = here.tangent.shares[0], there.tangent.shares[0]
        goes_on = speeds[0] * speeds[1] > 0 and min(map(abs, speeds)) > 1e-4
        is_branching = test.kind == FOLD and goes_on and len(here.solution.loop.nodes) > 2
        if is_branching and (solution or abs(test(event.solution.equations)) < _PARTED):
            # The equations are singular there, so a finer mesh may well fail.
            return Event(Test(BRANCHING), solution or event.solution, event.distance)
        if not solution:
            self._run.unexplained.append(there.mark.share)
        return Event(test, solution, event.distance) if solution else None

    def _ending(self) -> Ending | None:
        here, run = self._here, self._run
        chart, marks = here.solution.problem.chart, run.marks
        for states in self._rare_sets:
            if here.tangent.nodes[states].mean() < 0 and here.influence(states) < RARE:
                run.vanishing = tuple(chart.free[k] for k in states)
                return Ending.FACE
        run.loop = loop_end(self._survey, marks)
        if run.loop:
            return Ending.LOOP
        limits = np.where(chart.is_log, _FARTHEST_LOGARITHM, _FARTHEST * here.solution.problem.units)
        if (np.abs(here.mark.extremes).T > limits).any() or here.mark.period > _LONGEST_PERIOD * marks[0].period:
            return Ending.UNBOUNDED
        is_neutral = all(abs(mark.exponent) < 1e-3 and abs(mark.share - here.mark.share) < 1e-7 for mark in marks)
        if is_neutral and here.metric.size > 0.2 and len(marks) > 3:
            return Ending.NEUTRAL
        if len(marks) > 6 and self._has_returned():
            marks[-1] = marks[0]
            return Ending.CLOSED
        return None

    def _has_returned(self) -> bool:
        """Whether the last step passed the start, in the direction of the first."""
        first, second, *_, before, last = self._run.marks
        to_second, to_before, to_last = first.outline.offsets([second, before, last])
        chord = to_last - to_before
        return bool(
            to_before @ chord < 0 <= to_last @ chord
            and chord @ to_second > 0
            and first.outline.lies_on([before, last], 0)
        )
