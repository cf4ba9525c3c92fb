"""A closed curve as one polynomial for each interval of time, and its mesh.

A polynomial is held by its values at the start of its interval and at the Gauss points. With `DEGREE` such points the
error is of order `DEGREE + 1` inside an interval, and of order `2*DEGREE` at the mesh points.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre, polynomial

from derive.algebra.samples import Floats

DEGREE = 8  # With an even degree, no fast mode changes its sign across an interval.


class Scheme:
    """Collocation on the unit interval. Its `nodes` are 0 and then the given points, which run from -1 to 1."""

    def __init__(self, points: Floats) -> None:
        self.degree = len(points)
        self.nodes = np.append(0.0, (points + 1) / 2)
        self.to_powers = np.linalg.inv(np.vander(2 * self.nodes - 1, increasing=True))
        self.slopes = self.basis_slopes(self.nodes)
        self.at_end = self.basis(np.ones(1))[0]

    def basis(self, places: Floats) -> Floats:
        """Lagrange's polynomials of the nodes, with a row for each place."""
        return np.vander(2 * places - 1, self.degree + 1, increasing=True) @ self.to_powers

    def basis_slopes(self, places: Floats) -> Floats:
        return 2 * np.vander(2 * places - 1, self.degree, increasing=True) @ polynomial.polyder(self.to_powers)


_GAUSS_POINTS, _GAUSS_WEIGHTS = legendre.leggauss(DEGREE)
GAUSS = Scheme(_GAUSS_POINTS)
# Gauss's points leave a mode that decays very fast undamped, and Radau's damp it. An odd number keeps its sign.
RADAU = Scheme(legendre.legroots([0, 0, 0, 0, 0, 0, -1, 1]).real)
TO_ENDS = np.vander([-1.0, 1.0], DEGREE) @ np.linalg.inv(np.vander(_GAUSS_POINTS))  # from the Gauss points alone

_WEIGHTS = np.append(0.0, _GAUSS_WEIGHTS / 2)
_SAMPLES = 12
_AT_SAMPLES = GAUSS.basis(np.arange(_SAMPLES) / _SAMPLES)


@dataclass(frozen=True)
class Motion:
    """A change of a loop: of its nodes, of the logarithms of its durations, and of its shares.

    `drift` is the part of the nodes' change that only carries the whole loop along.
    """

    nodes: Floats
    stretch: Floats
    shares: Floats
    drift: Floats

    def __mul__(self, factor: float) -> Motion:
        return Motion(self.nodes * factor, self.stretch * factor, self.shares * factor, self.drift * factor)

    def __add__(self, other: Motion) -> Motion:
        return Motion(
            self.nodes + other.nodes, self.stretch + other.stretch, self.shares + other.shares, self.drift + other.drift
        )


@dataclass(frozen=True)
class Loop:
    """`nodes` has the axes `(state, interval, node)`. `shares` place the varied parameters within their ranges."""

    nodes: Floats
    durations: Floats
    shares: Floats

    @staticmethod
    def sampled(curve: Callable[[Floats], Floats], mesh: Floats, shares: Floats) -> Loop:
        """From a function of many times, and the ends of the intervals."""
        times = node_times(mesh)
        return Loop(curve(times.ravel()).reshape(-1, *times.shape), np.diff(mesh), shares)

    def __add__(self, motion: Motion) -> Loop:
        """The period's logarithm changes linearly, however the mesh slides."""
        durations = self.durations * np.exp(motion.stretch)
        durations *= self.period * np.exp(motion.stretch @ self.durations / self.period) / durations.sum()
        return Loop(self.nodes + motion.nodes, durations, self.shares + motion.shares)

    @cached_property
    def mesh(self) -> Floats:
        return np.append(0.0, np.cumsum(self.durations))

    @cached_property
    def period(self) -> float:
        return float(self.durations.sum())

    @cached_property
    def rise(self) -> Floats:
        """Of the nodes over the start of their interval. Derivatives are taken of this, to keep their digits."""
        return self.nodes - self.nodes[..., :1]

    @cached_property
    def velocity(self) -> Floats:
        return self.rise @ GAUSS.slopes.T / self.durations[:, None]

    @cached_property
    def amplitude(self) -> Floats:
        return self.nodes.max(axis=(1, 2)) - self.nodes.min(axis=(1, 2))

    @cached_property
    def samples(self) -> Floats:
        """Points close enough for a picture, with the axes `(state, point)`."""
        return (self.nodes @ _AT_SAMPLES.T).reshape(len(self.nodes), -1)

    @property
    def sample_times(self) -> Floats:
        return (self.mesh[:-1, None] + np.outer(self.durations, np.arange(_SAMPLES) / _SAMPLES)).ravel()

    def integral(self, values: Floats) -> float:
        """Over the period, of a function with these values at the nodes."""
        return float(values @ _WEIGHTS @ self.durations)

    def at(self, times: Floats) -> Floats:
        return Resampling(self, times).of(self.nodes)

    def still(self) -> Motion:
        return Motion(
            np.zeros_like(self.nodes),
            np.zeros_like(self.durations),
            np.zeros_like(self.shares),
            np.zeros(len(self.nodes)),
        )

    def along_share(self, axis: int) -> Motion:
        motion = self.still()
        motion.shares[axis] = 1.0
        return motion

    def raising(self, states: list[int]) -> Motion:
        motion = self.still()
        motion.nodes[states] = motion.drift[states] = 1.0
        return motion

    def slowing(self) -> Motion:
        motion = self.still()
        motion.stretch[:] = 1.0
        return motion

    def twice(self) -> Loop:
        return Loop(np.tile(self.nodes, (1, 2, 1)), np.tile(self.durations, 2), self.shares)

    def first_half(self) -> Loop:
        middle = self.period / 2
        return self.on(np.append(self.mesh[self.mesh < 0.999 * middle], middle), [])[0]

    def extreme(self, state: int, sign: float) -> Floats:
        """The point at which a state is largest, or with the sign -1 smallest, to the polynomials' accuracy."""
        best = int((sign * self.samples[state]).argmax())
        candidates = [self.samples[:, best]]
        for interval in {(best - 1) // _SAMPLES, best // _SAMPLES}:
            roots = polynomial.polyroots(polynomial.polyder(GAUSS.to_powers @ self.rise[state, interval]))
            places = (roots.real[(roots.imag == 0) & (np.abs(roots) <= 1)] + 1) / 2
            candidates.extend(GAUSS.basis(places) @ self.nodes[:, interval].T)
        return max(candidates, key=lambda point: sign * point[state])

    def on(self, mesh: Floats, motions: list[Motion]) -> tuple[Loop, list[Motion]]:
        """The same curve and motions on another mesh, which may start at any time."""
        resampling = Resampling(self, node_times(mesh))
        middles = resampling.intervals[:, DEGREE // 2 + 1]
        moved = [
            replace(motion, nodes=resampling.of(motion.nodes), stretch=motion.stretch[middles]) for motion in motions
        ]
        return Loop(resampling.of(self.nodes), np.diff(mesh), self.shares), moved

    def divided(self, pieces: Floats) -> Floats:
        """A mesh that gives each interval about so many pieces."""
        marks = np.append(0.0, np.cumsum(pieces))
        return np.interp(np.linspace(0, marks[-1], int(np.ceil(marks[-1] - 1e-9)) + 1), marks, self.mesh)


def node_times(mesh: Floats, scheme: Scheme = GAUSS) -> Floats:
    return mesh[:-1, None] + np.outer(np.diff(mesh), scheme.nodes)


class Resampling:
    """Interpolates anything that has values at a loop's nodes."""

    def __init__(self, loop: Loop, times: Floats) -> None:
        times = times % loop.mesh[-1]
        self.intervals = np.searchsorted(loop.mesh[1:-1], times, side="right")
        places = (times - loop.mesh[self.intervals]) / loop.durations[self.intervals]
        self._weights = GAUSS.basis(places.ravel()).reshape(*times.shape, -1)

    def of(self, nodes: Floats) -> Floats:
        chosen = nodes[:, self.intervals]
        return chosen[..., 0] + np.einsum("s...l,...l->s...", chosen - chosen[..., :1], self._weights)


def rolled(values: Floats, by: int = 1) -> Floats:
    """As `np.roll` along the last axis, in a fifth of the time."""
    return np.concatenate([values[..., -by:], values[..., :-by]], axis=-1)
