"""Cycles and other attractors at one parameter point, with three and more states.

Integration finds what attracts within each invariant face. An unstable cycle is reached by continuation instead: from
a Hopf point, or through a fold from a stable cycle, as one parameter is moved away and back.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import sympy as sp

from derive.algebra.samples import Floats
from derive.errors import InputError
from derive.floating.rates import Face
from derive.floating.tape import Numbers
from derive.numerics.collocation.corrector import STARTING, Solution, advanced, solved
from derive.numerics.collocation.loop import Loop
from derive.numerics.collocation.problem import Problem
from derive.numerics.engine import Engine
from derive.numerics.equilibria.listing import Equilibria
from derive.numerics.equilibria.survey import Survey
from derive.numerics.periodic.attractors import Effort, Explorer, Fate, Stretch, is_same_cycle
from derive.numerics.periodic.marks import Mark, mark_of
from derive.numerics.periodic.survey import DETOUR, CycleSurvey, roomy_faces
from derive.numerics.results import Attractor, SearchedFace, SearchedRange
from derive.numerics.window import Line, Window
from derive.numerics.zeros import zero_between

_NO_SHARES = np.zeros(0)
_MOST_PARAMETERS, _FOLLOWED_PARAMETERS = 16, 2
_MOST_STARTS = 6  # beside unstable cycles
_FACTOR = 4


@dataclass(frozen=True)
class _Range:
    """One parameter's survey, and the share of the value that was asked for."""

    survey: Survey
    share: float

    @property
    def hopf_distances(self) -> list[float]:
        line = self.survey.line
        return [abs(line.share(point) - self.share) for point in self.survey.points if point.kind == "hopf"]


class PointSearch:
    """`cycles` are solved for no share."""

    def __init__(self, engine: Engine, p: Numbers, found: Equilibria) -> None:
        self._engine, self._p, self._found = engine, p, found
        self._typical = found.typical(engine.rates.initial)
        self._explorers: dict[Face, Explorer] = {}
        self.cycles: list[Solution] = []
        self.attractors: list[Attractor] = []
        self.searched: list[SearchedFace | SearchedRange] = []
        self.notes: list[str] = []

    def _problem(self, face: Face) -> Problem:
        return Problem(self._engine.chart(face), lambda _: self._p, (), self._typical)

    def integrate(self, effort: Effort) -> None:
        rates = self._engine.rates
        every_face = rates.invariant_faces(self._p)
        faces = roomy_faces(every_face, rates.size)
        if len(faces) < sum(rates.size - len(face) >= 2 for face in every_face):
            self.notes.append(f"Only the {len(faces)} largest invariant faces were searched")
        for face in reversed(faces):
            self._explorers[face] = Explorer(self._problem(face), _NO_SHARES, self._found, effort)
            self._explorers[face].explore(rates)
        self._add_explored()

    def conclude(self, effort: Effort) -> None:
        """An attractor with a small basin often lies beside an unstable cycle, so some last orbits start there."""
        faces = []
        for face, explorer in self._explorers.items():
            unstable = [
                cycle.loop.nodes[:, 0, 0]
                for cycle in self.cycles
                if cycle.problem.chart.face == face and cycle.equations.multipliers.unstable
            ]
            findings = explorer.explore_from(unstable[:_MOST_STARTS], self._engine.rates)
            for wandering in list(findings.wanderings):
                if explorer.is_invaded(wandering):
                    continue
                if not explorer.contracts(wandering):
                    self._note_conservative(face)
                elif exponent := explorer.lyapunov(wandering, 2 * effort.evaluations):
                    self._add_attractor(face, wandering, *exponent)
            endings = {fate.value: count for fate, count in findings.fates.items()}
            faces.append(SearchedFace(self._engine.names(face), endings))
        self._add_explored()
        self.searched[:0] = faces
        self._note_boundary()

    def _add_explored(self) -> None:
        for explorer in self._explorers.values():
            for cycle in explorer.findings.cycles:
                self._add(cycle)

    def _note_conservative(self, face: Face) -> None:
        where = f"With {' = '.join(self._engine.names(face))} = 0" if face else "In the interior"
        note = f"{where}, orbits wander while volumes hardly shrink, as in a conservative model with no attractor"
        if note not in self.notes:
            self.notes.append(note)

    def _note_boundary(self) -> None:
        fates = self._explorers[()].findings.fates
        if not fates[Fate.BOUNDARY] or fates[Fate.REST] or fates[Fate.CYCLE] or fates[Fate.WANDERING]:
            return
        is_at_rest = self._found.exists & (self._found.faces != 0) & (self._found.rising == 0)
        cycles = [cycle for cycle in self.cycles if cycle.problem.chart.face and mark_of(cycle).exponent < 0]
        if not (is_at_rest.any() or cycles or any(attractor.absent for attractor in self.attractors)):
            self.notes.append(
                "Orbits tend to the boundary, where nothing was found to attract: perhaps to a heteroclinic cycle"
            )

    def beyond(self, periods: list[float], effort: Effort) -> list[Solution]:
        """In a stiff planar model: the stable cycles that LSODA finds, apart from those with these periods."""
        cycles = Explorer(self._problem(()), _NO_SHARES, self._found, effort).explore(self._engine.rates).cycles
        return [
            cycle
            for cycle in cycles
            if not any(math.isclose(cycle.loop.period, known, rel_tol=1e-4) for known in periods)
        ]

    def _add(self, cycle: Solution) -> None:
        rivals = [other for other in self.cycles if other.problem.chart.face == cycle.problem.chart.face]
        if not any(is_same_cycle(cycle.loop, other.loop) for other in rivals):
            self.cycles.append(cycle)

    def _add_attractor(self, face: Face, wandering: Stretch, exponent: float, error: float) -> None:
        orbit = self._engine.rates.whole(self._engine.chart(face).states(wandering.points), self._p)
        low, high = tuple(orbit.min(axis=1).tolist()), tuple(orbit.max(axis=1).tolist())
        # Over a finite time, neighbouring orbits of a torus part by a bounded factor.
        is_chaotic = exponent > max(error, 2 / wandering.times[-1])
        kind = "chaotic" if is_chaotic else "quasi-periodic or slow"
        names = self._engine.names(face)
        self.attractors.append(Attractor(kind, exponent, error, low, high, names, orbit, wandering.times))

    def continue_from_nearby(self, values: Mapping[sp.Symbol, sp.Rational]) -> None:
        """Along the parameters whose Hopf points are nearest."""
        symbols = list(values)[:_MOST_PARAMETERS]
        ranges = [found for symbol in symbols if (found := self._range(symbol, values))]
        ranked = sorted(ranges, key=lambda span: min(span.hopf_distances, default=math.inf))
        chosen = [span for span in ranked[:_FOLLOWED_PARAMETERS] if span.hopf_distances or self.cycles]
        for span in chosen:
            self._continue(span)
        for span in ranges:
            ((name, (low, high)),) = span.survey.line.window.ranges.items()
            is_followed = any(span is other for other in chosen)
            self.searched.append(SearchedRange(name, low, high, len(span.hopf_distances), is_followed))

    def _range(self, symbol: sp.Symbol, values: Mapping[sp.Symbol, sp.Rational]) -> _Range | None:
        value = values[symbol]
        if symbol.is_nonnegative or symbol.is_nonpositive:
            ends = (
                sorted([value / _FACTOR, value * _FACTOR]) if value else sorted([0, 1 if symbol.is_nonnegative else -1])
            )
        else:
            ends = [value - (_FACTOR - 1) * (abs(value) or 1), value + (_FACTOR - 1) * (abs(value) or 1)]
        try:
            window = Window(self._engine.model, {symbol: ends}, {key: values[key] for key in values if key != symbol})
        except InputError:  # as for a parameter that must be whole
            return None
        seeds = self._found.states[:, self._found.exists, None]
        survey = Survey(Line(window), grid=48, resolution=1e-9, seeds=seeds)
        return _Range(survey, float(window.shares_of({symbol.name: float(value)})[0]))

    def _continue(self, span: _Range) -> None:
        branches = CycleSurvey(span.survey, DETOUR)
        for cycle in list(self.cycles):
            problem = branches.problem(cycle.problem.chart.face)
            branches.add(Mark(problem, replace(cycle.loop, shares=np.array([span.share]))))
        for path in branches.paths:
            for first, second in pairwise(path):
                if (first.share - span.share) * (second.share - span.share) < 0:
                    loop = _crossing(first, second, span.share)
                    problem = self._problem(first.problem.chart.face)
                    if loop and (found := solved(problem, replace(loop, shares=_NO_SHARES), [], STARTING)):
                        self._add(found)


def _crossing(first: Mark, second: Mark, share: float) -> Loop | None:
    """Of a branch, between two of its marks. A step is taken from one that is not a birth, and narrowed."""
    starts = [mark for mark in (first, second) if mark.tangent]
    if not starts:
        return None
    start = min(starts, key=lambda mark: abs(mark.share - share))
    assert start.tangent
    base = solved(start.problem, start.loop, [start.tangent], STARTING)
    if not base:
        return None
    tangent, reached = start.tangent, [base.loop]

    def miss(distance: float) -> float:
        solution = advanced(base, tangent * distance, [tangent], STARTING)
        reached.append(solution.loop if solution else base.loop)
        return float(solution.loop.shares[0]) - share if solution else math.nan

    ends: Floats = np.array([0.0, (share - start.share) / (float(tangent.shares[0]) + 1e-300)])
    ends = np.clip(ends, -0.3, 0.3)
    misses = start.share - share, miss(ends[1])
    for _ in range(4):
        if not misses[0] * misses[1] > 0:
            break
        ends[1] *= 1.5
        misses = misses[0], miss(ends[1])
    zero_between(miss, ends[0], ends[1], 1e-9, misses, 1e-7)
    return min(reached, key=lambda loop: abs(loop.shares[0] - share))
