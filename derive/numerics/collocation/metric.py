"""Distances between loops, and the moving mesh.

At a fixed time, a sharp front that arrives a little earlier is a large change, though the curve hardly moves. So the
mesh points slide along the loop, by the shifts of time that make a motion shortest. To first order that is the same
motion, but it stays accurate over far longer steps, in the predictor and in Newton's method alike. No sliding
could make up for a drift of the whole loop, so that is measured apart.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from derive.algebra.samples import Floats
from derive.numerics.collocation.loop import GAUSS, Loop, Motion, rolled
from derive.numerics.collocation.problem import Problem

SHARE_WEIGHT = 4.0  # A window is so many times as long as a loop is wide.

_PERIOD_WEIGHT = 0.3
_STIFFNESS = 0.004  # what it costs to stretch one interval, against moving one point
_SHARP = 2.0  # A loop that is less sharp has no front, and its mesh had better stay.


class Metric:
    """At one loop. Each state is measured in its amplitude or its unit, whichever is larger; so `size` is at most 1."""

    def __init__(self, problem: Problem, loop: Loop) -> None:
        self._loop, self._flow = loop, loop.velocity[..., 0]
        self.scales = np.maximum(loop.amplitude, problem.units)
        self.size = float((loop.amplitude / self.scales).max())
        self._weights = self.scales[:, None] ** -2
        self.speeds = np.abs(self._flow / self.scales[:, None]).max(axis=0)  # at the mesh points
        sharpness = self.speeds.max() * loop.period / (math.pi * self.size + 1e-300)  # 1 for a sine wave
        self._stiffness = (_STIFFNESS + (_SHARP / max(sharpness, 1.0)) ** 5) * self.size**2
        self._drift_weights = (loop.durations + rolled(loop.durations)) / (2 * loop.period)

    def period_change(self, motion: Motion) -> float:
        """Of the period's logarithm."""
        return float(motion.stretch @ self._loop.durations) / self._loop.period

    def dot(self, first: Motion, second: Motion) -> float:
        points = np.vdot(_shape(first) * self._weights, _shape(second))
        drifts = (first.drift * self._weights[:, 0]) @ second.drift
        changes = self.period_change(first), self.period_change(second)
        strains = (first.stretch - changes[0]) @ (second.stretch - changes[1])
        mean = (points + self._stiffness * strains) / len(first.stretch)
        periods = _PERIOD_WEIGHT**2 * changes[0] * changes[1]
        return float(mean + drifts + periods + SHARE_WEIGHT**2 * (first.shares @ second.shares))

    def length(self, motion: Motion) -> float:
        return math.sqrt(self.dot(motion, motion))

    def unit(self, motion: Motion) -> Motion:
        return motion * (1 / self.length(motion))

    def largest(self, motion: Motion) -> float:
        """The largest of all changes, each in its own scale."""
        nodes = (np.abs(motion.nodes).max(axis=(1, 2)) / self.scales).max()
        stretch = 0.1 * self.size * np.abs(motion.stretch).max()
        return float(max(nodes, stretch, *np.abs(motion.shares)))

    def conditions(self, normals: list[Motion]) -> tuple[Floats, Floats]:
        """Rows for a motion on a fixed mesh: the phase of its fastest point, and its products with the normals.

        The first result acts on the mesh points, and the second on the period's logarithm and the shares.
        """
        size, count = self._loop.nodes.shape[:2]
        rows, corner = np.zeros((count, 1 + len(normals), size)), np.zeros((1 + len(normals), 1 + len(normals)))
        fastest = self.speeds.argmax()
        across = self._flow[:, fastest] / self.scales
        across /= self.scales * math.sqrt(across @ across)
        rows[:, 0] = -self._drift_weights[:, None] * across
        rows[fastest, 0] += across
        for k, normal in enumerate(normals, 1):
            shape = self._across_sliding(normal) / count
            by_drift = (normal.drift - shape.sum(axis=1))[:, None] * self._drift_weights
            rows[:, k] = ((shape + by_drift) * self._weights).T
            corner[k, 0] = _PERIOD_WEIGHT**2 * self.period_change(normal)
            corner[k, 1:] = SHARE_WEIGHT**2 * normal.shares
        return rows, corner

    def shortened(self, nodes: Floats, period_change: float, shares: Floats) -> Motion:
        """The shortest motion that equals this one on a fixed mesh."""
        durations, drift = self._loop.durations, nodes[..., 0] @ self._drift_weights
        shifts = self._shifts(nodes[..., 0] - drift[:, None], 0.0)
        growth = rolled(shifts, -1) - shifts
        at_nodes = shifts[:, None] + growth[:, None] * GAUSS.nodes
        return Motion(nodes + self._loop.velocity * at_nodes, period_change + growth / durations, shares, drift)

    def _across_sliding(self, normal: Motion) -> Floats:
        """A normal's shape, at right angles to every sliding of this loop's mesh.

        On a fixed mesh a motion is mostly sliding, of which a normal from a nearby loop would let too much through.
        """
        shape = _shape(normal)
        if not shape.any():
            return shape
        tension = self._stiffness * (normal.stretch - self.period_change(normal)) / self._loop.durations
        return shape + self._flow * self._shifts(shape, tension - rolled(tension))

    def _shifts(self, shape: Floats, pulls: Floats | float) -> Floats:
        """Of the mesh points in time. They solve a cyclic tridiagonal system."""
        return np.array(self._ring.rest((pulls - (self._flow * self._weights * shape).sum(axis=0)).tolist()))

    @cached_property
    def _ring(self) -> _Ring:
        masses = (self._flow**2 * self._weights).sum(axis=0)
        return _Ring(masses.tolist(), (self._stiffness / self._loop.durations**2).tolist())


def _shape(motion: Motion) -> Floats:
    return motion.nodes[..., 0] - motion.drift[:, None]


class _Ring:
    """Minimises the sum of `masses[k]*x[k]**2 + springs[k]*(x[k + 1] - x[k])**2 - 2*pulls[k]*x[k]` around a ring.

    Each point in turn is eliminated between the next one and the last one. Only positive terms are added.
    """

    def __init__(self, masses: list[float], springs: list[float]) -> None:
        self._rules = []
        to_last = springs[-1]
        for k in range(len(masses) - 1):
            total = masses[k] + springs[k] + to_last
            ahead, across = springs[k] / total, to_last / total
            self._rules.append((total, ahead, across))
            masses[k + 1] += ahead * masses[k]
            masses[-1] += across * masses[k]
            to_last *= ahead
        self._last_mass = masses[-1]

    def rest(self, pulls: list[float]) -> list[float]:
        for k, (_, ahead, across) in enumerate(self._rules):
            pulls[k + 1] += ahead * pulls[k]
            pulls[-1] += across * pulls[k]
        x = [pulls.pop() / self._last_mass]
        for pull, (total, ahead, across) in zip(reversed(pulls), reversed(self._rules)):
            x.append(pull / total + ahead * x[-1] + across * x[0])
        return x[::-1]
