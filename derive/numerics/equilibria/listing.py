"""All equilibria at many parameter points, with their stability: from derived formulas, or by Newton's method."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from types import ModuleType

import numpy as np
from numpy.typing import NDArray

from derive.algebra.samples import Floats
from derive.floating.newton import Roots, Search, chosen, joined
from derive.floating.rates import Mask, Rates
from derive.floating.tape import Parameters

Integers = NDArray[np.int64]

_ARRAYS = ("states", "trace", "index", "kinds", "rising", "faces", "pieces")
_ANCHORS = 9
_STARTS_AT_A_POINT, _STARTS_ON_A_LINE = 400, 60
_STARTS_EVERYWHERE = 3
_MOST_SPREAD = 200  # roots at one point
_ROUNDS, _SPREADINGS = 3, 16
_BEYOND = (2, 4, 8)


class Kind(IntEnum):
    ABSENT = 0
    STABLE = 1
    UNSTABLE = 2
    SADDLE = 3
    NEUTRAL = 4  # or singular


@dataclass(frozen=True)
class Equilibria:
    """The axes are `(equilibrium, point)`, after the state's if there is one. `faces` and `pieces` are bit masks.

    The `index` has the sign of `det(-J)`: positive for a node or a focus, and for a lone state where it is stable.
    With three and more states, `trace` is the real part of the complex pair that is nearest to the imaginary axis.
    `rising` counts the eigenvalues to the right of that axis.
    """

    states: Floats
    trace: Floats
    index: Floats
    kinds: Integers
    rising: Integers
    faces: Integers
    pieces: Integers
    has_continuum: bool = False

    @cached_property
    def exists(self) -> Mask:
        return np.asarray(self.kinds != Kind.ABSENT)

    @property
    def is_interior(self) -> Mask:
        return self.exists & (self.faces == 0)

    @cached_property
    def codes(self) -> Integers:
        """A number that changes with the face, the piece or the stability; 0 where the equilibrium does not exist."""
        return np.where(self.exists, self.kinds + 8 * self.rising + 512 * (self.faces + 1_000_003 * self.pieces), 0)

    def at(self, point: int | np.ndarray) -> Equilibria:
        """At some points; or at one, without the last axis."""
        arrays = {name: value[..., point] for name, value in vars(self).items() if name in _ARRAYS}
        return replace(self, **arrays)

    def notes(self) -> list[str]:
        return ["Curves of equilibria, where there are any, are left out"] if self.has_continuum else []

    def typical(self, fallback: Floats) -> Floats:
        """A size for each state: one that a fifth of its values exceed, or else the fallback's, or else 1."""
        sizes = np.abs(self.states[:, self.exists])
        typical = np.where(np.abs(fallback) > 0, np.abs(fallback), 1.0)
        for k, row in enumerate(sizes):
            row = np.sort(row[row > 1e-12 * sizes.max(initial=0)])
            if len(row):
                typical[k] = row[len(row) * 4 // 5]
        return typical

    def sinks(self) -> Floats:
        """At one point, each once, as rows."""
        return np.unique(self.states[:, self.kinds == Kind.STABLE].T, axis=0)


class Listing:
    """Some of the parameters are arrays of one length, which run along a line. With `kernels` nothing is searched."""

    def __init__(self, rates: Rates, kernels: ModuleType | None) -> None:
        self._rates, self._kernels = rates, kernels
        self.is_searched = kernels is None

    def __call__(self, p: Parameters, seeds: Floats | None = None, spreads: bool = True) -> Equilibria:
        """`seeds` take the place of random starts. If it `spreads`, each root is also tried at the points nearby."""
        count = max(map(np.size, p), default=1)
        if not self._kernels:
            roots = self._searched(p, count, seeds, spreads)
            return replace(self._classified(roots.states, p), has_continuum=roots.has_continuum)
        listed = list(self._kernels.equilibria(*p).values())
        states = np.zeros((self._rates.size, len(listed), count))
        for k, state in enumerate(listed):
            states[:, k] = np.reshape(state, (len(states), -1))
        return self._classified(states, p)

    def _searched(self, p: Parameters, count: int, seeds: Floats | None, spreads: bool) -> Roots:
        search = Search(self._rates, [float(np.mean(value)) for value in p])
        if seeds is not None:
            roots = search.from_seeds(np.broadcast_to(seeds, (*seeds.shape[:2], count)), p)
            return self._spread(search, roots, p) if spreads else roots
        anchors = np.unique(
            np.linspace(0, count - 1, _ANCHORS if count > 200 else _ANCHORS // 2 + 1).round().astype(int)
        )
        starts = _STARTS_AT_A_POINT if count == 1 else _STARTS_ON_A_LINE
        anchored = search.from_anywhere(chosen(p, anchors), starts * 3 // max(3, self._rates.size))
        if len(anchors) == count:
            return anchored
        after = np.searchsorted(anchors, np.arange(count))
        seeds = np.concatenate([anchored.states[..., side] for side in (after, np.maximum(after - 1, 0))], axis=1)
        roots = self._spread(search, search.from_seeds(seeds, p), p)
        for _ in range(_ROUNDS):
            seeds = np.concatenate([_beyond_folds(roots), search.beside(roots, _STARTS_EVERYWHERE)], axis=1)
            more = joined(roots, search.from_seeds(seeds, p), self._rates.is_positive)
            if not (more.counts > roots.counts).any() or more.states.shape[1] > _MOST_SPREAD:
                break
            roots = self._spread(search, more, p)
        return replace(roots, has_continuum=anchored.has_continuum)

    def _spread(self, search: Search, roots: Roots, p: Parameters) -> Roots:
        """Where a start has failed, a neighbour's root does better: first a far neighbour's, then nearer ones'."""
        points = np.arange(roots.states.shape[2])
        stride = max(1, len(points) // 32)
        for _ in range(_SPREADINGS):
            sides = [np.clip(points + shift, 0, points[-1]) for shift in (-stride, stride)]
            counts = roots.counts
            is_short = (counts < counts[sides[0]]) | (counts < counts[sides[1]])
            if is_short.any():
                seeds = np.concatenate([roots.states[..., side] for side in sides], axis=1)
                roots = joined(roots, search.from_seeds(np.where(is_short, seeds, np.nan), p), self._rates.is_positive)
            if roots.states.shape[1] > _MOST_SPREAD:
                break
            if (roots.counts == counts).all():
                if stride == 1:
                    break
                stride = max(1, stride // 6)
        return roots

    @np.errstate(all="ignore")
    def _classified(self, states: Floats, p: Parameters) -> Equilibria:
        size = len(states)
        if self._kernels:
            jacobian, determinant = self._kernels.jacobian(0, states, *p), self._kernels.determinant(states, *p)
        else:
            jacobian = self._rates.jacobian(states, p)
            determinant = np.linalg.det(np.moveaxis(jacobian, (0, 1), (-2, -1)))
        index = determinant * (-1) ** size
        trace, kinds, rising = _in_space(jacobian, index) if size > 2 else _in_the_plane(jacobian, index)
        kinds[~np.isfinite(states).all(axis=0) | self._rates.is_beyond_level(states, p)] = Kind.ABSENT
        faces = _bits((states == 0) & self._rates.is_positive[:, None, None])
        return Equilibria(states, trace, index, kinds, rising, faces, _bits(self._rates.gaps(states, p) > 0))


def _beyond_folds(roots: Roots) -> Floats:
    """A root that ends alone may have a partner at a fold. These seeds carry on past its last states."""
    states, counts = roots.states, roots.counts
    seeds = np.full((len(states), len(_BEYOND) * states.shape[1], len(counts)), np.nan)
    for edge in np.flatnonzero(np.diff(counts) % 2):
        last, inner = (edge, edge - 1) if counts[edge] > counts[edge + 1] else (edge + 1, edge + 2)
        if 0 <= inner < len(counts):
            heading = states[..., last] - states[..., inner]
            seeds[..., inner] = np.hstack([states[..., last] + factor * heading for factor in _BEYOND])
    return seeds


def _bits(flags: Mask) -> Integers:
    mask = np.zeros(flags.shape[1:], dtype=np.int64)
    for k, flag in enumerate(flags):
        mask ^= flag.astype(np.int64) << k % 62
    return mask


def _in_the_plane(jacobian: Floats, index: Floats) -> tuple[Floats, Integers, Integers]:
    trace = np.trace(jacobian)
    is_clear = (index > 0) & (np.abs(trace) > 1e-13 * np.sqrt(np.abs(index)))
    kinds = np.full(index.shape, int(Kind.NEUTRAL))
    kinds[index < 0] = Kind.SADDLE if len(jacobian) == 2 else Kind.UNSTABLE
    kinds[is_clear & (trace < 0)] = Kind.STABLE
    kinds[is_clear & (trace > 0)] = Kind.UNSTABLE
    return trace, kinds, (kinds == Kind.SADDLE) + len(jacobian) * (kinds == Kind.UNSTABLE)


def _in_space(jacobian: Floats, index: Floats) -> tuple[Floats, Integers, Integers]:
    is_regular = np.isfinite(jacobian).all(axis=(0, 1))
    spectra = np.zeros((*index.shape, len(jacobian)), dtype=complex)
    spectra[is_regular] = np.linalg.eigvals(np.moveaxis(jacobian[:, :, is_regular], 2, 0))
    nearest = np.where(spectra.imag > 0, np.abs(spectra.real), np.inf).argmin(axis=-1)[..., None]
    pair = np.take_along_axis(spectra, nearest, axis=-1)[..., 0]
    rising = (spectra.real > 1e-14 * np.abs(spectra).max(axis=-1, keepdims=True)).sum(axis=-1)
    kinds = np.full(index.shape, int(Kind.SADDLE))
    kinds[rising == 0] = Kind.STABLE
    kinds[rising == len(jacobian)] = Kind.UNSTABLE
    kinds[~(np.abs(index) > 0)] = Kind.NEUTRAL
    return np.where(pair.imag > 0, pair.real, np.nan), kinds, rising
