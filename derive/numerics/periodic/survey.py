"""All branches of cycles along a line: from the Hopf points, from each other, and from searches at some values."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from derive.floating.rates import Face
from derive.numerics.collocation.corrector import STARTING, Solution, solved
from derive.numerics.collocation.equations import Equations
from derive.numerics.collocation.loop import Loop
from derive.numerics.collocation.problem import Chart, Problem
from derive.numerics.equilibria.listing import Equilibria
from derive.numerics.equilibria.survey import Survey
from derive.numerics.periodic import births
from derive.numerics.periodic.attractors import Effort, Explorer
from derive.numerics.periodic.births import Birth
from derive.numerics.periodic.events import BRANCHING, DOUBLING, INVASION, Event
from derive.numerics.periodic.follower import STEPS, Ending, Follower, Run
from derive.numerics.periodic.loops import LoopEnd
from derive.numerics.periodic.marks import Mark, Outline
from derive.numerics.planar.scan import Thoroughness, crossings, scans
from derive.numerics.results import Branch, SpecialPoint

MOST_FACES = 16

_MOST_OFFSPRING = 12
_OFFSPRING_STEPS = 1000  # for all that descend from one branch
_ALL_STEPS, _FEW_STEPS = 3500, 150  # After so many in a survey, each further branch gets few.
_NAMED = 3  # places in one note
_SCAN = Thoroughness(growth=1.9, halvings=10, nearest=2e-3)
_EFFORT = Effort(starts=2, evaluations=4000, tolerance=1e-5)


@dataclass(frozen=True)
class Plan:
    """Cycles are searched for at so many `seeds`, and followed through so many `doublings`, for so many `steps`."""

    seeds: int = 7
    doublings: int = 3
    locates: bool = True
    steps: int = STEPS


DETOUR = Plan(seeds=0, doublings=0, locates=False, steps=160)  # for branches that only serve to reach others


class CycleSurvey:
    """`paths` holds the marks of each branch, and `events` and `loops` the bifurcations on them.

    `unfollowed` names the places where further branches start, and `unexplained` those where an event was not located.
    """

    def __init__(self, survey: Survey, plan: Plan) -> None:
        self._survey, self._line, self._plan = survey, survey.line, plan
        self._engine = survey.line.window.engine
        self._faces = self._engine.rates.invariant_faces(self._line.p(0.5))
        self.paths: list[list[Mark]] = []
        self.events: list[Event] = []
        self.loops: list[LoopEnd] = []
        self.notes: list[str] = []
        self.unfollowed: list[str] = []
        self.unexplained: list[str] = []
        self._waiting: list[Birth] = []
        self._entries: list[Event] = []
        self._exits: list[tuple[Face, Mark]] = []
        self._parents: list[Mark] = []
        self._work = 0.0
        self._engine.require_continuous()
        for hopf in survey.points:
            if hopf.kind == "hopf" and hopf.omega:
                state = np.array(hopf.state)
                problem = self.problem(births.face_of(state, self._engine.rates.is_positive))
                if birth := births.at_hopf(problem, state, hopf.omega, np.array([self._line.share(hopf)])):
                    self._waiting.append(birth)
        self._follow_births()
        if plan.seeds:
            self._search(self._seed_shares())

    def problem(self, face: Face) -> Problem:
        return self._line.problem(face, self._survey.typical)

    def add(self, seed: Mark) -> None:
        """Follows the branch through an approximate cycle both ways, unless it is known."""
        if self._is_known(seed.outline):
            return
        forwards = seed.loop.along_share(0)
        start = solved(seed.problem, seed.loop, [forwards], STARTING)
        if not start:
            self.notes.append(
                f"A cycle of period {seed.period:.6g} at {self._line.place(seed.share)} could not be followed"
            )
        elif not self._is_known(Mark(seed.problem, start.loop).outline):
            ahead = self._followed(start)
            back = solved(seed.problem, start.loop, [start.normals[0] * -1], STARTING)
            if back and not (len(ahead) > 1 and ahead[0] is ahead[-1]):
                ahead = self._followed(back)[:0:-1] + ahead
            self.paths.append(ahead)
            self._follow_births()

    def _is_known(self, cycle: Outline) -> bool:
        return any(cycle.lies_on(path) for path in self.paths)

    def _seed_shares(self) -> list[float]:
        """Evenly spread, and between special points that are close together."""
        changes = sorted([0.0, 1.0, *map(self._line.share, self._survey.points)])
        between = [(low + high) / 2 for low, high in pairwise(changes) if 1e-6 < high - low < 1 / self._plan.seeds]
        evenly = np.linspace(0.002, 0.998, self._plan.seeds).tolist()
        return sorted([*evenly, *between], key=lambda share: abs(share - 0.5))

    def _search(self, shares: list[float]) -> None:
        found = self._survey.equilibria(np.array(shares))
        for k, share in enumerate(shares):
            for seed in self._seeds(share, found.at(k)):
                self.add(seed)

    def _seeds(self, share: float, found: Equilibria) -> Iterator[Mark]:
        shares = np.array([share])
        if self._engine.is_planar:
            scanned = scans(self._engine.flow(is_rough=True), self._line.p(share), found, _SCAN)
            if any(scan.is_centre for scan in scanned):
                self.notes.append("An equilibrium is a centre, with a continuum of cycles")
            for crossing in crossings(scanned):
                if loop := crossing.loop(shares, 1, most=400):
                    yield Mark(self.problem(()), loop)
            if not any(scan.has_stalled for scan in scanned):
                return
        for face in roomy_faces(self._faces, self._engine.rates.size):
            explorer = Explorer(self.problem(face), shares, found, _EFFORT, self._is_known)
            for cycle in explorer.explore(self._engine.rates).cycles:
                yield Mark(cycle.problem, cycle.loop)

    def _follow_births(self) -> None:
        """Cascades have no end, so of the cycles that branch off others, those with the shortest periods come first."""
        offspring, work = 0, 0.0
        while self._waiting or self._entries or self._parents:
            self._waiting.sort(key=lambda birth: birth.mark.period if birth.is_offspring else 0.0)
            if self._waiting and not self._waiting[0].is_offspring:
                self._from_birth(self._waiting.pop(0), self._plan.steps)
            elif self._entries:
                self._from_face(self._entries.pop(0))
            elif self._parents:
                self.add(self._parents.pop(0))
            elif offspring < _MOST_OFFSPRING and work < _OFFSPRING_STEPS:
                before = self._work
                self._from_birth(self._waiting.pop(0), min(self._plan.steps, _OFFSPRING_STEPS // 2))
                offspring, work = offspring + 1, work + self._work - before
            else:
                self.unfollowed.append(self._line.place(self._waiting.pop(0).mark.share))

    def _from_birth(self, birth: Birth, steps: int) -> None:
        start = birth.first()
        if not start:
            self.notes.append(f"The cycles that are born at {self._line.place(birth.mark.share)} could not be followed")
        elif -1e-3 < start.loop.shares[0] < 1 + 1e-3 and not self._is_retraced(birth):
            marks = self._followed(start, birth.depth, steps)
            self.paths.append([replace(birth.mark, exponent=marks[0].exponent), *marks])

    def _is_retraced(self, birth: Birth) -> bool:
        """Whether a branch other than its parent has already been followed to a doubling or a branching."""
        if not birth.is_offspring:
            return False
        if birth.depth:
            return self._nearest(birth.mark, [path[end] for path in self.paths for end in (0, -1)], 0.02) is not None
        return sum(birth.mark.outline.lies_on(path[2:]) for path in self.paths) > 1

    def _from_face(self, event: Event) -> None:
        invaded = event.solution
        mark = Mark(invaded.problem, invaded.loop)
        face = tuple(state for state in invaded.problem.chart.face if state not in event.test.invaders)
        if any(left == face and self._nearest(end, [mark]) for left, end in self._exits):
            return
        start = births.from_face(self.problem(face), invaded, event.test)
        if not start:
            self.notes.append(f"The cycles that leave a face at {self._line.place(mark.share)} could not be followed")
        elif not self._is_known(Mark(start.problem, start.loop).outline):
            self.paths.append(self._followed(start))

    def _followed(self, start: Solution, depth: int = 0, steps: int | None = None) -> list[Mark]:
        steps = min(steps or self._plan.steps, max(_FEW_STEPS, _ALL_STEPS - int(self._work)))
        run = Follower(self._survey, self._faces, start, self._plan.locates).run(steps)
        self._work += run.work
        if run.ending is Ending.NEUTRAL:
            place = self._line.place(run.marks[0].share)
            self.notes.append(f"At {place} the equilibrium is a centre, with a continuum of cycles")
            return run.marks[:1]
        for event in run.events:
            self._add_event(event, depth)
        self.unexplained += map(self._line.place, run.unexplained)
        return run.marks + self._concluded(run)

    def _add_event(self, event: Event, depth: int) -> None:
        kind, problem = event.test.kind, event.solution.problem
        mark = Mark(problem, event.solution.loop)
        same_kind = [
            Mark(other.solution.problem, other.solution.loop) for other in self.events if other.test == event.test
        ]
        if self._nearest(mark, same_kind, 1e-3):
            return
        self.events.append(event)
        if kind == INVASION:
            self._entries.append(event)
        if kind not in (DOUBLING, BRANCHING):
            return
        is_wild = depth > 0 and event.solution.equations.multipliers.exponent > 0.1  # Only a stable cascade goes on.
        if is_wild or kind == DOUBLING and depth >= self._plan.doublings:
            self.unfollowed.append(self._line.place(mark.share))
            return
        loop = event.solution.loop
        if kind == DOUBLING:
            birth = births.at_branching(problem, loop.twice(), depth + 1)
            self._waiting += [birth] if birth else []
        elif birth := births.at_branching(problem, loop, 0):
            self._waiting += [birth, replace(birth, mode=birth.mode * -1)]

    def _concluded(self, run: Run) -> list[Mark]:
        """Records how a run ends. Where that is another's birth, it returns that mark, and spares the way back."""
        last, place = run.marks[-1], self._line.place(run.marks[-1].share)
        if run.loop:
            if not any(_is_same_loop(run.loop, other) for other in self.loops):
                self.loops.append(run.loop)
        elif run.ending in (Ending.HOPF, Ending.HALVED):
            twin = self._nearest(last, [birth.mark for birth in self._waiting])
            self._waiting = [birth for birth in self._waiting if birth.mark is not twin]
            if twin:
                return [replace(twin, exponent=last.exponent)]
            if run.ending is Ending.HALVED:
                self._parents.append(Mark(last.problem, last.loop.first_half()))
        elif run.ending is Ending.FACE:
            problem = self.problem(tuple(sorted(last.problem.chart.face + run.vanishing)))
            end = Mark(problem, births.onto_face(problem, last))
            self._exits.append((last.problem.chart.face, end))
            self._parents.append(end)
        elif run.ending is Ending.UNBOUNDED:
            self.notes.append(f"Near {place} cycles leave the range of floating point, at the period {last.period:.6g}")
        elif run.ending in (Ending.LOST, Ending.LONG):
            self.notes.append(
                f"A branch of cycles could not be followed beyond {place}, at the period {last.period:.6g}"
            )
        return []

    @staticmethod
    def _nearest(mark: Mark, others: list[Mark], reach: float = 0.05) -> Mark | None:
        others = [other for other in others if other.problem.chart.face == mark.problem.chart.face]
        if not others:
            return None
        distances = np.linalg.norm(mark.outline.offsets(others), axis=1)
        return others[int(distances.argmin())] if distances.min() < reach else None

    def points(self) -> list[SpecialPoint]:
        window, points = self._line.window, []
        for event in self.events:
            solution = event.solution
            named = window.named(self._line.shares(float(solution.loop.shares[0])))
            points.append(special_point(event.test.kind, named, solution.problem, solution.loop))
        for end in self.loops:
            points.append(SpecialPoint(end.kind, window.named(self._line.shares(end.share)), tuple(end.state.tolist())))
        return points

    def branches(self) -> Iterator[Branch]:
        """Cut where the stability changes."""
        for path in self.paths:
            for is_stable, group in groupby(pairwise(path), lambda pair: pair[0].exponent + pair[1].exponent < 0):
                pairs = list(group)
                marks = [pairs[0][0], *(later for _, later in pairs)]
                values = np.array(self._line.window.values([np.array([mark.share for mark in marks])]))
                low, high = np.array([mark.states for mark in marks]).T
                periods = np.array([mark.period for mark in marks])
                yield Branch("cycle", values, high, "stable" if is_stable else "unstable", low, periods)


def notes_of(surveys: list[CycleSurvey]) -> list[str]:
    notes = [note for survey in surveys for note in survey.notes]
    if places := _listed([place for survey in surveys for place in survey.unexplained]):
        notes.append(f"A multiplier seems to cross the unit circle near {places}, but no point was located")
    if places := _listed([place for survey in surveys for place in survey.unfollowed]):
        notes.append(f"The cycles that are born at {places} are not followed")
    return notes


def _listed(places: list[str]) -> str:
    distinct = list(dict.fromkeys(places))
    more = f" and {len(distinct) - _NAMED} more" if len(distinct) > _NAMED else ""
    return "; ".join(distinct[:_NAMED]) + more


def _is_same_loop(first: LoopEnd, second: LoopEnd) -> bool:
    """Two mirror images through one saddle count once."""
    is_same_state = np.allclose(first.state, second.state, rtol=1e-4, atol=1e-8)
    return first.kind == second.kind and abs(first.share - second.share) < 1e-7 and is_same_state


def roomy_faces(faces: list[Face], size: int) -> list[Face]:
    """Those with room for a cycle; of many, the ones nearest to the interior. The smallest come first."""
    return [face for face in faces if size - len(face) >= 2][:MOST_FACES][::-1]


def exact_extremes(chart: Chart, loop: Loop) -> tuple[tuple[float, ...], ...]:
    """The least and the greatest value of each state, and the point at which the first free one is greatest."""
    rows = range(len(loop.nodes))
    highest = [loop.extreme(k, 1) for k in rows]
    columns = [[loop.extreme(k, -1)[k] for k in rows], [highest[k][k] for k in rows], highest[0]]
    return tuple(map(tuple, chart.states(np.array(columns).T).T.tolist()))


def special_point(kind: str, parameters: dict[str, float], problem: Problem, loop: Loop) -> SpecialPoint:
    low, high, peak = exact_extremes(problem.chart, loop)
    multipliers = tuple(Equations(problem, loop).all_multipliers().values.tolist())
    return SpecialPoint(kind, parameters, peak, period=loop.period, min=low, max=high, multipliers=multipliers)
