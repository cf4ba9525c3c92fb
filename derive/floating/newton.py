"""Equilibria by Newton's method from many starts at once. It proves nothing.

Each invariant face gets starts of its own. A state that is a factor of its rate is divided out, so that a root close
to a face is regular, and the roots on the face do not attract. Every other start first takes implicit Euler steps of
growing length, which follow the flow towards a root from far away (pseudo-transient continuation).
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from derive.algebra.samples import Floats
from derive.floating.rates import NEGLIGIBLE, Face, Mask, Rates
from derive.floating.tape import Numbers, Parameters

STARTS = 400

_STEPS = 60
_DAMPED_STEPS = 22
_OVERSHOOTS = 12  # After so many steps in a row through zero, a start is given up.
_SETBACKS = 3
_ENTERING = 4  # So many absent states of a root are also let in one at a time.
_ROUNDING = 2e-16
_SAME = 1e-9
_ISOLATED = 1e-3


@dataclass(frozen=True)
class Roots:
    """`states` has the axes `(state, root, point)`, and is padded with NaN. Rounding leaves each state uncertain by
    its `radius`. `has_continuum` says that some starts ended on equilibria that are not isolated.
    """

    states: Floats
    radius: Floats
    has_continuum: bool = False

    def at(self, points: np.ndarray) -> Roots:
        return Roots(self.states[..., points], self.radius[..., points], self.has_continuum)

    @property
    def counts(self) -> np.ndarray:
        return np.isfinite(self.states[0]).sum(axis=0)


@dataclass(frozen=True)
class _Step:
    """Newton's `change`, its `matrices`, the rounding `noise` of the rates, and whether they are as small as that."""

    change: Floats
    matrices: Floats
    noise: Floats
    is_at_rest: Mask


@dataclass
class _Batch:
    """The starts that are under way, along the last axis. `rows` and `points` say where each came from."""

    x: Floats
    rows: np.ndarray
    points: np.ndarray
    overshoots: Floats
    setbacks: Floats
    length: Floats

    @staticmethod
    def of(seeds: Floats, is_usable: np.ndarray) -> _Batch:
        rows, points = np.nonzero(is_usable)
        x = seeds[:, rows, points]
        return _Batch(x, rows, points, np.zeros(x.shape), np.zeros(len(rows)), np.full(len(rows), np.inf))

    def places(self, mask: Mask) -> tuple[slice, np.ndarray, np.ndarray]:
        return slice(None), self.rows[mask], self.points[mask]

    def move(self, change: Floats, is_positive: Mask, is_newton: Mask) -> None:
        """A positive state that would pass zero shrinks instead, and faster each time."""
        is_through_zero = is_positive & (change >= self.x) & (self.x > 0)
        self.overshoots = (self.overshoots + 1) * is_through_zero
        self.x = np.where(is_through_zero, self.x / 4**self.overshoots, self.x - change)
        length = np.abs(change).max(axis=0)
        self.setbacks += (length > self.length) & is_newton
        self.length = length

    def is_hopeful(self, patience: int) -> Mask:
        return np.isfinite(self.length) & (self.overshoots.max(axis=0) < _OVERSHOOTS) & (self.setbacks <= patience)

    def only(self, mask: Mask) -> _Batch:
        return _Batch(*(values[..., mask] for values in vars(self).values()))


class Search:
    """For one model. `typical` parameters serve to tell which faces are invariant.

    With conservation `laws`, it looks for the roots on the level of the model's initial state.
    """

    def __init__(self, rates: Rates, typical: Numbers, laws: Floats | None = None) -> None:
        self._rates = rates
        self._laws = np.zeros((0, rates.size)) if laws is None else laws
        self.faces = rates.invariant_faces(typical)
        self._is_positive = rates.is_positive[:, None]
        self._is_factor = np.array([(k,) in self.faces for k in range(rates.size)])[:, None]

    def from_anywhere(self, p: Parameters, starts: int = STARTS, faces: list[Face] | None = None) -> Roots:
        """The distinct roots from so many random starts inside, fewer on each face, and more beside those roots."""
        seeds = self._starts(starts, self.faces if faces is None else faces)
        points = max(map(np.size, p), default=1)
        is_damped = np.arange(seeds.shape[1]) % 2 == 0
        found = self._solved(np.repeat(seeds[..., None], points, axis=2), p, is_damped, 4 * _SETBACKS)
        if not found.states.size:
            return found
        seeds = self._around(found, starts // 2)
        more = self._solved(seeds, p, np.zeros(seeds.shape[1], dtype=bool), 2 * _SETBACKS)
        if faces is not None:
            is_zero = self._is_positive[..., None] & (more.states == 0)
            is_wanted = [(is_zero.T == np.isin(range(len(seeds)), face)).all(axis=2).T for face in faces]
            more.states[:, ~np.any(is_wanted, axis=0)] = np.nan
        return joined(found, more, self._rates.is_positive)

    def beside(self, found: Roots, count: int) -> Floats:
        """Seeds for roots that exist only briefly: so many at random, and one just inside each root on a face."""
        if not found.states.size:
            return found.states
        is_absent = self._is_positive[..., None] & (found.states == 0)
        small = 1e-6 * np.nanmax(np.abs(found.states), axis=(1, 2), keepdims=True) + 1e-12
        rank = np.cumsum(is_absent, axis=0)
        entering = [is_absent]
        if rank.max() > 1:
            entering += [is_absent & (rank == k + 1) for k in range(min(rank.max(), _ENTERING))]
        inside = [np.where(mask.any(axis=0), np.where(mask, small, found.states), np.nan) for mask in entering]
        return np.concatenate([*inside, self._around(found, count)], axis=1)

    def _around(self, found: Roots, count: int) -> Floats:
        """The roots show the scales. A saddle often lies between two of them, so these starts are noisy blends."""
        random = np.random.RandomState(1)
        size, _, points = found.states.shape
        pool = found.states[:, np.isfinite(found.states[0])]
        first, second = pool[:, random.randint(pool.shape[1], size=(2, count, points))].swapaxes(0, 1)
        blends = first + (second - first) * random.random_sample((count, points))
        noise = random.normal(size=(size, count, points)) * random.choice([0.0, 0.3, 1.0], (count, points))
        return blends * np.where(self._is_positive[..., None], np.exp(noise), 1 + noise)

    def from_seeds(self, seeds: Floats, p: Parameters) -> Roots:
        """The distinct roots from seeds with the axes `(state, seed, point)`. A positive state at zero stays there."""
        return self._solved(seeds, p, np.zeros(seeds.shape[1], dtype=bool), _SETBACKS)

    def _starts(self, count: int, faces: list[Face]) -> Floats:
        random = np.random.RandomState(0)  # Its stream is frozen across NumPy releases.
        initial = self._rates.initial[:, None]
        typical = np.where(np.abs(initial) > 0, np.abs(initial), np.nanmax([1.0, *np.abs(self._rates.initial)]))
        blocks = []
        for face in faces:
            free = self._rates.size - len(face)
            share = count if not face else min(count // 4 * free, 3 * count // len(faces)) + 2
            shape = self._rates.size, share
            sizes = 10.0 ** (random.normal(size=shape) * random.choice([0.3, 1, 2.5], share))
            block = sizes * np.where(random.random_sample(share) < 0.5, typical, 1.0)
            block *= np.where(self._is_positive, 1, random.choice([-1, 1], shape))
            block[:, :2] = np.where(np.isnan(initial), 1.0 * self._is_positive, initial)
            block[:, :2] += 1e-6 * (self._is_positive & (block[:, :2] == 0))
            block[list(face)] = 0
            blocks.append(block)
        return np.hstack(blocks)

    @np.errstate(all="ignore")
    def _solved(self, seeds: Floats, p: Parameters, is_damped: Mask, patience: int) -> Roots:
        """A start is given up once its step has grown more often than `patience` allows."""
        roots = Roots(np.full(seeds.shape, np.nan), np.zeros(seeds.shape))
        at_rest = np.full(seeds.shape, np.nan)  # where starts have come to rest, but on no isolated root
        is_usable = (np.isfinite(seeds) & ~(self._is_positive[..., None] & (seeds < 0))).all(axis=0)
        batch = _Batch.of(seeds, np.asarray(is_usable))
        for count in range(_STEPS):
            if not len(batch.rows):
                break
            values = chosen(p, batch.points)
            damping = np.where(is_damped[batch.rows] & (count < _DAMPED_STEPS), 3.0**-count, 0.0)
            step = self._step(batch.x, values, damping)
            room = np.where(step.is_at_rest, _ISOLATED, 1e-10) * np.abs(batch.x) + 1e-14 * ~self._is_positive
            is_done = (np.abs(step.change) <= room).all(axis=0) & (step.is_at_rest | (damping == 0))
            at_rest[batch.places(step.is_at_rest)] = batch.x[:, step.is_at_rest]
            batch.move(step.change, self._is_positive, damping == 0)
            batch.x = self._rates.within_one_period(batch.x, values)
            if is_done.any():
                found, radius, is_isolated = self._finished(batch.x[:, is_done], step, is_done)
                places = batch.places(is_done)
                roots.states[places], roots.radius[places] = np.where(is_isolated, found, np.nan), radius
                at_rest[places] = np.where(is_isolated, np.nan, found)
            batch = batch.only(~is_done & batch.is_hopeful(patience))
        roots = replace(roots, has_continuum=self._is_continuum(at_rest, p))
        return distinct(self._on_invariant_faces(roots, p), self._rates.is_positive)

    def _finished(self, found: Floats, step: _Step, is_done: Mask) -> tuple[Floats, Floats, Mask]:
        """The roots, how uncertain rounding leaves them, and whether they are isolated."""
        radius = _uncertainty(step.matrices[is_done], step.noise[:, is_done])[: len(found)]
        found[np.abs(found) < np.where(self._is_positive, 1e-250, 1e-20)] = 0.0
        sizes = np.abs(found) + 1e-6 * np.abs(found).max(axis=0) + 1e-10 * ~self._is_positive
        return found, radius, np.asarray((radius <= _ISOLATED * sizes).all(axis=0))

    def _is_continuum(self, ends: Floats, p: Parameters) -> bool:
        """Starts that end on a multiple root stay close together, and on a continuum they spread out.

        Far away, rates may cancel where there is no equilibrium.
        """
        if not np.isfinite(ends).any():
            return False
        ends[:, np.abs(ends).max(axis=0) > 1e4 * np.nanmax([1.0, *np.abs(self._rates.initial)])] = np.nan
        ends = self._on_invariant_faces(Roots(ends, ends), p).states
        places = np.round(np.arcsinh(100 * ends.sum(axis=0)), 1)
        return any(len(set(column[np.isfinite(column)].tolist())) > 3 for column in places.T)

    def _step(self, x: Floats, p: Parameters, damping: Floats) -> _Step:
        rates, jacobian = self._rates.linearised(x, p)
        is_held = self._is_positive & (x == 0)
        diagonal = np.arange(len(x)), np.arange(len(x))
        jacobian[is_held[:, None] | is_held[None]] = 0
        rates[is_held] = 0
        sizes = self._rates.magnitudes.over(x, p)
        sizes[is_held | ~np.isfinite(sizes)] = 0
        noise = _ROUNDING * (sizes + np.einsum("ijk,jk->ik", np.abs(jacobian), np.abs(x)))
        is_at_rest = (np.abs(rates) <= 8 * noise).all(axis=0)
        jacobian[diagonal] += is_held - np.where(self._is_factor & ~is_held, rates / x, 0)
        matrices = np.moveaxis(jacobian, 2, 0)
        shifted = matrices
        if damping.any():
            shifts = damping * np.abs(jacobian[diagonal]).max(axis=0) * ~is_at_rest
            shifted = matrices - shifts[:, None, None] * np.eye(len(x))
        if len(self._laws):
            matrices, shifted = self._bordered(matrices, x), self._bordered(shifted, x)
            excess = self._laws @ (x - self._rates.initial[:, None])
            rounding = _ROUNDING * np.abs(self._laws) @ (np.abs(x) + np.abs(self._rates.initial)[:, None])
            is_at_rest &= (np.abs(excess) <= 8 * rounding).all(axis=0)
            rates, noise = np.vstack([rates, excess]), np.vstack([noise, rounding])
        step = solved(shifted, rates.T[..., None])[:, : len(x), 0].T
        step[is_held] = 0
        return _Step(step, matrices, noise, is_at_rest)

    def _bordered(self, matrices: Floats, x: Floats) -> Floats:
        """Each law is one more equation, with a multiplier that vanishes at a root as its unknown."""
        size, total = len(x), len(x) + len(self._laws)
        weights = np.where(self._is_positive, x, 1.0).T
        whole = np.zeros((len(matrices), total, total))
        whole[:, :size, :size] = matrices
        whole[:, :size, size:] = weights[:, :, None] * self._laws.T
        whole[:, size:, :size] = (weights != 0)[:, None] * self._laws
        return whole

    def _on_invariant_faces(self, roots: Roots, p: Parameters) -> Roots:
        """Without those at which a state that was held at zero would grow."""
        is_held = self._is_positive[..., None] & (roots.states == 0)
        kept = is_held.any(axis=(0, 2))
        if kept.any():
            rates = self._rates(roots.states[:, kept], p)
            is_leaving = (is_held[:, kept] & ~(np.abs(rates) <= NEGLIGIBLE)).any(axis=0)
            roots.states[:, kept] = np.where(is_leaving, np.nan, roots.states[:, kept])
        return roots


def chosen(p: Parameters, points: np.ndarray) -> Parameters:
    return [value[points] if isinstance(value, np.ndarray) and value.ndim else value for value in p]


def solved(matrices: Floats, right: Floats) -> Floats:
    """A stack of linear systems; NaN for a singular one."""
    try:
        return np.asarray(np.linalg.solve(matrices, right), dtype=float)
    except np.linalg.LinAlgError:
        is_regular = (np.abs(np.linalg.slogdet(matrices)[0]) == 1)[:, None, None]
        regular = np.where(is_regular, matrices, np.eye(matrices.shape[1]))
        return np.where(is_regular, np.linalg.solve(regular, right), np.nan)


def _uncertainty(matrices: Floats, noise: Floats) -> Floats:
    inverses = solved(matrices, np.broadcast_to(np.eye(len(noise)), matrices.shape))
    return np.einsum("kij,jk->ik", np.abs(inverses), noise)


def joined(first: Roots, second: Roots, is_positive: Mask) -> Roots:
    states = np.concatenate([first.states, second.states], axis=1)
    radius = np.concatenate([first.radius, second.radius], axis=1)
    return distinct(Roots(states, radius, first.has_continuum or second.has_continuum), is_positive)


def distinct(roots: Roots, is_positive: Mask) -> Roots:
    """Each root once, in an order that does not depend on how it was found: by face, and by a blend of the states."""
    roots = _ordered(roots, is_positive)
    states, radius = roots.states, roots.radius
    room = _SAME * np.abs(states[:, 1:]) + 20 * (radius[:, 1:] + radius[:, :-1]) + 1e-13 * ~is_positive[:, None, None]
    is_repeated = (np.abs(np.diff(states, axis=1)) <= room).all(axis=0)
    states[:, 1:][:, is_repeated] = np.nan
    return _ordered(roots, is_positive)


def _ordered(roots: Roots, is_positive: Mask) -> Roots:
    weights = np.sqrt(np.arange(len(is_positive)) + 2.0)
    blend = np.tensordot(weights / 3.0 ** np.minimum(np.arange(len(weights)), 4), roots.states, 1)
    face = np.tensordot(np.log(weights + 3) * is_positive, roots.states != 0, 1).round(9)
    is_absent = np.isnan(blend)
    order = np.lexsort((blend, face, is_absent), axis=0)[: (~is_absent).sum(axis=0).max(initial=0)]
    states, radius = (np.take_along_axis(values, order[None], axis=1) for values in (roots.states, roots.radius))
    return Roots(states, radius, roots.has_continuum)
