"""A model's rates and Jacobian at many points at once, on the boundary too, and its invariant faces."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, compress, islice
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from derive.algebra.samples import Floats
from derive.floating.recording import Recorder, switching_gaps, without_cancellation
from derive.floating.tape import Numbers, Parameters, Program, Tape
from derive.models.levels import Level
from derive.models.model import Model, is_positive_state
from derive.models.periods import periods

Face: TypeAlias = tuple[int, ...]  # the positions of the states that are zero
Mask: TypeAlias = NDArray[np.bool_]

NEGLIGIBLE = 1e-25  # A rate that is this small beside the boundary tends to zero there.

_BESIDE, _CLOSER = 1e-45, 1e-140
_AT_THE_SEAM = 1e-11  # Within this share of a period, two angles are the same.
_SUBSETS = 300


class Rates:
    """The first axis of an array of states runs over the model's states."""

    def __init__(self, model: Model) -> None:
        self.size = len(model.states)
        self.is_positive: Mask = np.array([is_positive_state(x) for x in model.states])
        self.initial = np.array([float(model.initial.get(x, np.nan)) for x in model.states])
        self.formulas = [without_cancellation(rate) for rate in model.equations.values()]
        self.gap_formulas = switching_gaps(list(model.equations.values()))
        self._tape = tape = Tape()
        self._x = tape.inputs("x", self.size)
        p = tape.inputs("p", len(model.parameters))
        record = Recorder(tape, dict(zip((*model.states, *model.parameters), (*self._x, *p))))
        self._rates = list(map(record, self.formulas))
        self._linearised = Program([*self._rates, *tape.jacobian(self._rates, self._x)])
        self.magnitudes = Program(tape.magnitudes(self._rates))
        level = model if isinstance(model, Level) else None
        self._bounds = Program([record(bound) for bound in (level.bounds if level else [])])
        self._whole = Program(list(map(record, level.whole_state(model.states) if level else model.states)))
        self._gaps = Program(list(map(record, self.gap_formulas)))
        turns = periods(model.equations)
        self._angles = [k for k, state in enumerate(model.states) if state in turns]
        self._periods = Program([record(turns[model.states[k]].length) for k in self._angles])

    def within_one_period(self, x: Floats, p: Parameters) -> Floats:
        """Each state in which the field is periodic, moved into `(-T/2, T/2]`, or `[0, T)` if it is positive."""
        if not self._angles:
            return x
        moved = x.copy()
        for k, period in zip(self._angles, self._periods.over(x, p)):
            turns = x[k] / period
            whole = np.floor(turns + _AT_THE_SEAM) if self.is_positive[k] else np.ceil(turns - 0.5 - _AT_THE_SEAM)
            is_at_zero = (whole != 0) & (np.abs(turns - whole) < _AT_THE_SEAM)
            moved[k] = np.where(is_at_zero, 0.0, x[k] - whole * period)
        return moved

    def linearised(self, x: Floats, p: Parameters) -> tuple[Floats, Floats]:
        """The rates, and the Jacobian with the axes `(rate, state, ...)`. On the boundary these are their limits.

        Where the limit depends on the way there, or is infinite, it is NaN.
        """
        values = self._linearised.over(x, p)
        is_undefined = ~np.isfinite(values)
        if is_undefined.any():
            is_zero = (x == 0) & self.is_positive.reshape(-1, *[1] * (x.ndim - 1))
            if (is_undefined.any(axis=0) & is_zero.any(axis=0)).any():
                values = np.where(is_undefined, self._limits(x, p, is_zero), values)
        return values[: self.size], values[self.size :].reshape(self.size, *x.shape)

    def _limits(self, x: Floats, p: Parameters, is_zero: Mask) -> Floats:
        """From three points beside the boundary, at which the absent states have very different sizes."""
        is_even = (np.cumsum(is_zero, axis=0) % 2).astype(bool)
        places = [np.full(x.shape, _BESIDE), np.where(is_even, _BESIDE, _CLOSER), np.where(is_even, _CLOSER, _BESIDE)]
        values = np.array([self._linearised.over(np.where(is_zero, place, x), p) for place in places])
        with np.errstate(all="ignore"):
            largest = np.abs(values).max(axis=0)
            is_steady = np.ptp(values, axis=0) <= 1e-9 * largest
        return np.where(is_steady, values[0], np.where(largest < 1e-8, 0.0, np.nan))

    def at(self, state: Floats, p: Numbers) -> tuple[Floats, Floats]:
        """As `linearised`, and faster, for one point."""
        values = np.array(self._linearised.at(state.tolist(), p))
        if not np.isfinite(values.sum()):
            rates, jacobian = self.linearised(state[:, None], p)
            return rates[..., 0], jacobian[..., 0]
        return values[: self.size], values[self.size :].reshape(self.size, self.size)

    def __call__(self, x: Floats, p: Parameters) -> Floats:
        return self.linearised(x, p)[0]

    def jacobian(self, x: Floats, p: Parameters) -> Floats:
        return self.linearised(x, p)[1]

    def whole(self, x: Floats, p: Parameters) -> Floats:
        """On a level of conserved totals, with the states that these stand in for."""
        return self._whole.over(x, p)

    def is_beyond_level(self, x: Floats, p: Parameters) -> Mask:
        """Whether one of those states would be negative."""
        return np.asarray((self._bounds.over(x, p) < -1e-12 * np.abs(x).max(axis=0)).any(axis=0))

    def gaps(self, x: Floats, p: Parameters) -> Floats:
        """The functions whose zeros are the switches."""
        return self._gaps.over(x, p)

    @cached_property
    def _forms(self) -> Program:
        tape = self._tape
        u = tape.inputs("x", 2 * self.size)[self.size :]
        along = dict(zip(self._x, u))
        second = tape.derivatives(tape.derivatives(self._rates, along), along)
        return Program([*second, *tape.derivatives(second, along)])

    def along(self, state: Floats, directions: Floats, p: Numbers) -> tuple[Floats, Floats]:
        """The second and third derivatives of the rates at a state, along each column of `directions`."""
        inside = np.where(self.is_positive & (state == 0), 1e-30, state)
        for place in (state, inside):
            values = self._forms.over(np.vstack([np.broadcast_to(place[:, None], directions.shape), directions]), p)
            if np.isfinite(values).all():
                break
        return values[: self.size], values[self.size :]

    def conservation_laws(self, p: Numbers) -> Floats:
        """Rows `c` such that `c @ x` is constant along every orbit: those that annul the rates at random points."""
        sizes = np.where(np.abs(self.initial) > 0, np.abs(self.initial), 1.0)[:, None]
        draws = np.random.RandomState(0).normal(size=(self.size, 6 * self.size + 10))
        rates = self(np.exp(draws) * sizes ** np.linspace(0, 1, draws.shape[1]), p)
        rates = rates[:, np.isfinite(rates).all(axis=0)]
        if rates.shape[1] < 2 * self.size:
            return np.zeros((0, self.size))
        rates /= np.abs(rates).max(axis=0) + 1e-300
        scales = np.abs(rates).max(axis=1)
        scales[scales == 0] = 1.0
        vectors, values, _ = np.linalg.svd(rates / scales[:, None], full_matrices=False)
        return _echelon(vectors[:, values <= 1e-13 * values[0]].T) / scales

    def invariant_faces(self, p: Parameters) -> list[Face]:
        """Sets of positive states that stay zero together, from the interior outwards; of a large model, a sample.

        Each subset sheds the states that have an inflow, until none has.
        """
        if not self.is_positive.any():
            return [()]
        is_zero = self._is_in_subset.copy()
        for _ in range(self.size):
            rates = self(np.where(is_zero, 0.0, self._generic), p)
            is_leaving = is_zero & ~(np.abs(rates) <= NEGLIGIBLE)
            if not is_leaving.any():
                break
            is_zero &= ~is_leaving
        faces = {tuple(compress(range(self.size), column)) for column in is_zero.T.tolist()}
        return sorted(faces, key=lambda face: (len(face), face))

    @cached_property
    def _generic(self) -> Floats:
        """A state for each subset."""
        return np.random.RandomState(0).uniform(0.3, 0.9, self._is_in_subset.shape)

    @cached_property
    def _is_in_subset(self) -> Mask:
        return np.array([np.isin(range(self.size), subset) for subset in islice(self._subsets(), _SUBSETS)]).T

    def _subsets(self) -> Iterator[Face]:
        """The smallest and the largest first."""
        positive = np.flatnonzero(self.is_positive).tolist()
        for count in range(len(positive) // 2 + 1):
            for chosen in combinations(positive, count):
                yield chosen
                yield tuple(k for k in positive if k not in chosen)


def _echelon(rows: Floats) -> Floats:
    """The reduced row echelon form, in which unrelated laws come apart; without the traces of rounding."""
    for k, row in enumerate(rows):
        pivot = np.abs(row).argmax()
        row /= row[pivot]
        others = np.arange(len(rows)) != k
        rows[others] -= np.outer(rows[others, pivot], row)
    return np.where(np.abs(rows) < 1e-9, 0.0, rows)
