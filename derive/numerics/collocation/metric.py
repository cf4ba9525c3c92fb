"""Distances between loops, and the moving mesh.

At a fixed time, a sharp front that arrives a little earlier is a large change, though the curve hardly moves. So the
mesh points slide along the loop, by the shifts of time that make a motion shortest. To first order that is the same
motion, but it stays accurate over far longer steps, in the predictor and in Newton's method alike. No sliding
could make up for a drift of the whole loop, so that is measured apart.
"""

from __future__ import annotations

import math

import numpy as np

from derive.algebra.samples import Floats
from derive.numerics.collocation.loop import NODES, Loop, Motion, rolled
from derive.numerics.collocation.problem import Problem

SHARE_WEIGHT = 4.0  # A window is so many times as long as a loop is wide.

_PERIOD_WEIGHT = 0.3
_STIFFNESS = 0.004  # what it costs to stretch one interval, against moving one point
_SHARP = 2.0  # A loop that is less sharp has no front, and its mesh had better stay.


class Metric:
    """At one loop. Each state is measured in its amplitude or its unit, whichever is larger; so `size` is at most 1."""

    def __init__(self, problem: Problem, loop: Loop) -> None:
        self._loop = loop
        self.scales = np.maximum(loop.amplitude, problem.units)
        self.size = float((loop.amplitude / self.scales).max())
        self._weights = self.scales[:, None] ** -2
        self.speeds = np.abs(loop.velocity[..., 0] / self.scales[:, None]).max(axis=0)  # at the mesh points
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
        across = self._loop.velocity[:, fastest, 0] / self.scales
        across /= self.scales * math.sqrt(across @ across)
        rows[:, 0] = -self._drift_weights[:, None] * across
        rows[fastest, 0] += across
        for k, normal in enumerate(normals, 1):
            shape = _shape(normal) / count
            by_drift = (normal.drift - shape.sum(axis=1))[:, None] * self._drift_weights
            rows[:, k] = ((shape + by_drift) * self._weights).T
            corner[k, 0] = _PERIOD_WEIGHT**2 * self.period_change(normal)
            corner[k, 1:] = SHARE_WEIGHT**2 * normal.shares
        return rows, corner

    def shortened(self, nodes: Floats, period_change: float, shares: Floats) -> Motion:
        """The shortest motion that equals this one on a fixed mesh. The shifts solve a cyclic tridiagonal system."""
        velocity, durations = self._loop.velocity, self._loop.durations
        weighted = velocity[..., 0] * self._weights
        drift = nodes[..., 0] @ self._drift_weights
        masses = (weighted * velocity[..., 0]).sum(axis=0)
        pulls = (weighted * (drift[:, None] - nodes[..., 0])).sum(axis=0)
        shifts = np.array(_ring_of_springs(masses.tolist(), (self._stiffness / durations**2).tolist(), pulls.tolist()))
        growth = rolled(shifts, -1) - shifts
        at_nodes = shifts[:, None] + growth[:, None] * NODES
        return Motion(nodes + velocity * at_nodes, period_change + growth / durations, shares, drift)


def _shape(motion: Motion) -> Floats:
    return motion.nodes[..., 0] - motion.drift[:, None]


def _ring_of_springs(masses: list[float], springs: list[float], pulls: list[float]) -> list[float]:
    """Minimises the sum of `masses[k]*x[k]**2 + springs[k]*(x[k + 1] - x[k])**2 - 2*pulls[k]*x[k]` around a ring.

    Each point in turn is eliminated between the next one and the last one. Only positive terms are added.
    """
    last = len(masses) - 1
    to_last, rules = springs[last], []
    for k in range(last):
        total = masses[k] + springs[k] + to_last
        ahead, across = springs[k] / total, to_last / total
        rules.append((pulls[k] / total, ahead, across))
        masses[k + 1] += ahead * masses[k]
        masses[last] += across * masses[k]
        pulls[k + 1] += ahead * pulls[k]
        pulls[last] += across * pulls[k]
        to_last *= ahead
    x = [pulls[last] / masses[last]]
    for alone, ahead, across in reversed(rules):
        x.append(alone + ahead * x[-1] + across * x[0])
    return x[::-1]
