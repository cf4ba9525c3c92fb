"""What is kept of each orbit along a branch, and whether a branch has been there already."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from derive.algebra.samples import Floats
from derive.numerics.collocation.corrector import Solution
from derive.numerics.collocation.loop import Loop, Motion
from derive.numerics.collocation.metric import SHARE_WEIGHT
from derive.numerics.collocation.problem import Problem


@dataclass(frozen=True, eq=False)
class Mark:
    """`exponent` is the logarithm of the largest multiplier's modulus. Extremes are those of the loop's samples."""

    problem: Problem
    loop: Loop
    exponent: float = 0.0
    tangent: Motion | None = None

    @property
    def share(self) -> float:
        return float(self.loop.shares[0])

    @property
    def period(self) -> float:
        return self.loop.period

    @cached_property
    def extremes(self) -> Floats:
        """In working coordinates, with the axes `(state, lowest and highest)`."""
        return np.array([self.loop.samples.min(axis=1), self.loop.samples.max(axis=1)]).T

    @property
    def states(self) -> Floats:
        """The extremes of all the model's states."""
        return self.problem.chart.states(self.extremes)

    @cached_property
    def outline(self) -> Outline:
        return Outline(self.problem, self.extremes, self.loop.shares, self.period)


@dataclass(frozen=True, eq=False)
class Outline:
    """Enough of a cycle to tell it from others."""

    problem: Problem
    extremes: Floats
    shares: Floats
    period: float

    @cached_property
    def _features(self) -> Floats:
        return np.concatenate([self.extremes.T.ravel(), SHARE_WEIGHT * self.shares, [math.log(self.period)]])

    def offsets(self, others: Sequence[Mark]) -> Floats:
        """Of marks on the same face, each as a row, in this cycle's scales."""
        scales = np.tile(np.maximum(np.ptp(self.extremes, axis=1), self.problem.units), 2)
        offsets = np.array([other.outline._features for other in others]) - self._features
        offsets[:, : len(scales)] /= scales
        return offsets

    def lies_on(self, path: Sequence[Mark], slack: float = 0.005) -> bool:
        """Whether it is close to a chord between two neighbours."""
        if len(path) < 2 or path[0].problem.chart.face != self.problem.chart.face:
            return False
        return is_on_path(self.offsets(path), 0.25, slack)


def is_on_path(offsets: Floats, bend: float, slack: float) -> bool:
    """Whether the origin is near the polygon through these rows: within `slack`, and `bend` times a chord's length."""
    starts, chords = offsets[:-1], np.diff(offsets, axis=0)
    squares = (chords**2).sum(axis=1) + 1e-300
    nearest = starts + np.clip(-(starts * chords).sum(axis=1) / squares, 0, 1)[:, None] * chords
    return bool((np.linalg.norm(nearest, axis=1) <= bend * np.sqrt(squares) + slack).any())


def mark_of(solution: Solution) -> Mark:
    equations, face = solution.equations, solution.problem.chart.face
    exponent = equations.multipliers.exponent
    if face:
        exponent = max(exponent, equations.transverse_multipliers(range(len(face))).exponent)
    tangent = equations.metric.unit(solution.responses.tangents[0]) if solution.normals else None
    return Mark(solution.problem, solution.loop, exponent, tangent)
