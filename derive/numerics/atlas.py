"""A diagram in two parameters. Lines across the window meet special points, whose curves are then followed."""

from __future__ import annotations

import math
from itertools import groupby

import numpy as np

from derive.algebra.samples import Floats
from derive.numerics.equilibria.curves import EquilibriumCurve, chords
from derive.numerics.equilibria.survey import Survey
from derive.numerics.periodic.curves import CycleCurve, EventCurve, LoopCurve, Stop
from derive.numerics.periodic.events import FOLD
from derive.numerics.periodic.follower import Ending
from derive.numerics.periodic.loops import HETEROCLINIC, HOMOCLINIC, SNIC
from derive.numerics.periodic.marks import is_on_path
from derive.numerics.periodic.survey import CycleSurvey, Plan, notes_of
from derive.numerics.results import Branch, SpecialPoint
from derive.numerics.window import Line, Window

_LISTED_LINES, _SEARCHED_LINES = 17, 9
_CYCLE_OFFSETS = (0.5, 0.0, 1.0)
_ON_A_LINE = Plan(seeds=3, doublings=1)
_BESIDE_A_POINT = Plan(seeds=0, doublings=0)
_BESIDE = 0.04
_BORN_AT = {"bautin": FOLD, "bt": HOMOCLINIC}  # the curve of cycles that starts at a point of codimension two
_LOOPS = (HOMOCLINIC, HETEROCLINIC, SNIC)


class Atlas:
    def __init__(self, window: Window, with_cycles: bool) -> None:
        self._window = window
        self.points: list[SpecialPoint] = []
        self.branches: list[Branch] = []
        self.notes: list[str] = []
        self._paths: list[tuple[str, Floats]] = []
        self._reached: list[SpecialPoint] = []
        self._cycle_surveys: list[CycleSurvey] = []
        self.lines = _SEARCHED_LINES if window.engine.equilibria.is_searched else _LISTED_LINES
        offsets = np.linspace(0, 1, self.lines).tolist()
        surveys = [self._survey(Line(window, axis, offset)) for axis in (0, 1) for offset in offsets]
        self._add_equilibria([point for survey in surveys for point in survey.points])
        # An edge of the window is often degenerate, as where a parameter is zero.
        inner_first = sorted(surveys, key=lambda survey: survey.line.offset in (0.0, 1.0))
        self.notes += [note for survey in inner_first for note in survey.notes][:1]
        if with_cycles:
            for survey in surveys:
                if survey.line.offset in _CYCLE_OFFSETS:
                    self._add_cycles(survey, _ON_A_LINE)
            for point in self.points:
                self._look_beside(point)
            self.notes += notes_of(self._cycle_surveys)

    @staticmethod
    def _survey(line: Line) -> Survey:
        return Survey(line, grid=128, resolution=1e-10)

    def _is_known(self, kind: str, place: Floats, slack: float) -> bool:
        paths = (path for other, path in self._paths if other == kind and len(path) > 1)
        return any(is_on_path(path - place, 0.08, slack) for path in paths)

    def _add_equilibria(self, seeds: list[SpecialPoint]) -> None:
        """Branchings in the interior are singular points, so they are not followed."""
        window, loose = self._window, []
        for seed in seeds:
            is_on_face = (window.engine.rates.is_positive & (np.array(seed.state) == 0)).any()
            if seed.kind in ("transcritical", "pitchfork") and not is_on_face:
                loose.append(seed)
            elif not self._is_known(seed.kind, window.shares(seed), 2e-5):
                self._follow_equilibria(seed)
        for kind in dict.fromkeys(seed.kind for seed in loose):
            joined = chords(window, [seed for seed in loose if seed.kind == kind], 1.45 / (self.lines - 1))
            # A line that only touches a curve of folds meets a lone point that looks like a branching.
            if kept := [branch for branch in joined if branch.parameters.shape[1] > 1]:
                self.branches += kept
                self.notes.append(f"The {kind} points are found on a grid of lines, and joined by chords")

    def _follow_equilibria(self, seed: SpecialPoint) -> None:
        window, curve = self._window, EquilibriumCurve(self._window, seed)
        if branch := curve.follow():
            self.branches.append(branch)
            self._paths.append((seed.kind, self._shares(branch)))
        for shares in curve.lost:
            self._note_lost(seed.kind, shares)
        for point in curve.points:
            shares = window.shares(point)
            others = [window.shares(other) for other in self.points if other.kind == point.kind]
            if np.abs(shares - 0.5).max() < 0.5 + 1e-7 and all(math.dist(other, shares) > 1e-6 for other in others):
                self.points.append(point)

    def _shares(self, branch: Branch) -> Floats:
        """As rows."""
        return np.array(
            [self._window.shares_of(dict(zip(self._window.ranges, place))) for place in branch.parameters.T]
        )

    def _note_lost(self, kind: str, shares: Floats) -> None:
        self.notes.append(f"A curve of {kind} points could not be followed beyond {self._window.place(shares)}")

    def _add_cycles(self, survey: Survey, plan: Plan) -> None:
        line, found = survey.line, CycleSurvey(survey, plan)
        self._cycle_surveys.append(found)
        for event in found.events:
            loop = event.solution.loop
            shares = np.array(line.shares(float(loop.shares[0])))
            if not self._is_known(event.test.kind, _place(event.test.kind, shares, loop.period), 1e-3):
                self._follow_cycles(EventCurve(line, event), shares)
        for end in found.loops:
            shares = np.array(line.shares(end.share))
            if not self._is_known(end.kind, _place(end.kind, shares, 1.0), 1e-3):
                self._follow_cycles(LoopCurve(line, end), shares)

    def _follow_cycles(self, curve: CycleCurve, start: Floats) -> None:
        stops, ending = curve.walk(1)
        stops = self._concluded(curve, stops, ending, start)
        if ending is not Ending.CLOSED:
            stops = self._concluded(curve, *curve.walk(-1), start)[:0:-1] + stops
        earlier: list[Stop] = []
        for kind, group in groupby(stops, lambda stop: stop.kind):
            run = earlier[-1:] + list(group)
            self._paths.append((kind, np.array([_place(kind, stop.shares, stop.period) for stop in run])))
            values = np.array(self._window.values(np.array([stop.shares for stop in run]).T))
            periods = None if kind in _LOOPS else np.array([stop.period for stop in run])
            self.branches.append(Branch(kind, values, np.array([stop.state for stop in run]).T, period=periods))
            earlier = run

    def _concluded(self, curve: CycleCurve, stops: list[Stop], ending: Ending, start: Floats) -> list[Stop]:
        """A curve whose cycles shrink ends at a point of codimension two."""
        window, kind, shares = self._window, curve.kind, stops[-1].shares if stops else start
        if ending is Ending.HOPF:
            ends = [point for point in self.points if _BORN_AT.get(point.kind) == kind]
            end = min(ends, key=lambda point: math.dist(window.shares(point), shares), default=None)
            if end and math.dist(window.shares(end), shares) < _BESIDE:
                self._reached.append(end)
                return [*stops, Stop(kind, window.shares(end), np.array(end.state), stops[-1].period)]
            self.notes.append(f"A curve of {kind} points shrinks to an equilibrium at {window.place(shares)}")
        elif ending is Ending.NEUTRAL and kind not in _LOOPS:
            self.notes.append(f"A curve of {kind} points ends in a resonance near {window.place(shares)}")
        elif ending not in (Ending.EDGE, Ending.CLOSED):
            self._note_lost(kind, shares)
        return stops

    def _look_beside(self, point: SpecialPoint) -> None:
        """A curve that starts at this point and has crossed no line is met by a line through a Hopf point nearby."""
        if point.kind not in _BORN_AT:
            return
        centre = self._window.shares(point)
        offsets = np.vstack([np.zeros((0, 2)), *(path - centre for kind, path in self._paths if kind == "hopf")])
        offsets = offsets[np.linalg.norm(offsets, axis=1) > 1e-4]
        if not len(offsets):
            return
        nearest = offsets[np.linalg.norm(offsets, axis=1).argmin()]
        axis = int(np.abs(nearest).argmin())
        for side in (1, -1):
            offset = centre[1 - axis] + side * math.copysign(_BESIDE, nearest[1 - axis])
            if point not in self._reached and 0 < offset < 1:
                self._add_cycles(self._survey(Line(self._window, axis, float(offset))), _BESIDE_A_POINT)


def _place(kind: str, shares: Floats, period: float) -> Floats:
    """Curves of cycles may lie close together, and their periods tell them apart."""
    return shares if kind in _LOOPS else np.append(shares, 0.05 * math.log(period))
