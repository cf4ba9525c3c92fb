"""Pseudo-arclength continuation of a curve `residual(x) = 0`, in a few variables of size about 1."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from derive.algebra.samples import Floats
from derive.numerics.zeros import zero_between

Residual: TypeAlias = Callable[[Floats], "Floats | None"]  # None where it is not defined

_LONGEST_STEP, _SHORTEST_STEP = 0.03, 1e-10
_TOLERANCE = 3e-10
_STEPS = 1500
_PATIENCE = 50  # So many steps without headway end a curve.


class Curve:
    """After `follow`, `is_closed` says whether it came back to its start."""

    def __init__(self, residual: Residual, has_kink: bool = False) -> None:
        self._residual, self._has_kink = residual, has_kink
        self.is_closed = False

    def jacobian(self, x: Floats, step: float = 1.0, is_central: bool = False) -> Floats | None:
        """By differences that are shorter than the step. Along a switch, only the mean of both sides is a gradient."""
        is_central |= self._has_kink
        length = 1e-5 if is_central else max(min(1e-7, step / 4), 1e-11)
        centre, columns = self._residual(x), []
        if centre is None:
            return None
        for shift in length * np.eye(len(x)):
            ahead = self._residual(x + shift)
            behind = self._residual(x - shift) if is_central or ahead is None else None
            if ahead is not None and behind is not None:
                columns.append((ahead - behind) / 2)
            elif ahead is not None:
                columns.append(ahead - centre)
            elif behind is not None:
                columns.append(centre - behind)
            else:
                return None
        return np.array(columns).T / length

    def corrected(
        self, guess: Floats, normal: Floats, jacobian: Floats | None = None, reach: float = 1.0
    ) -> Floats | None:
        """The point of the curve in the plane through the guess, by Broyden's method."""
        if jacobian is None:
            jacobian = self.jacobian(guess)
        x, value = guess, self._residual(guess)
        if jacobian is None or value is None:
            return None
        matrix, right = np.vstack([jacobian, normal]), np.zeros(len(x))
        for _ in range(12):
            right[:-1] = -value
            try:
                move = np.linalg.solve(matrix, right)
            except np.linalg.LinAlgError:
                return None
            x = x + move
            if not np.abs(x - guess).max() <= reach + _TOLERANCE:
                return None
            if np.abs(move).max() <= _TOLERANCE * min(1, 1e3 * reach):
                return x
            value = self._residual(x)
            if value is None:
                return None
            matrix[:-1] += value[:, None] * move / (move @ move)
        return None

    def follow(self, start: Floats, along: Floats) -> Iterator[Floats]:
        path, step = [start], _LONGEST_STEP / 4
        while len(path) < _STEPS:
            x = path[-1]
            jacobian = self.jacobian(x, step)
            if jacobian is None:
                return
            along = tangent(jacobian, along)
            while (found := self.corrected(x + step * along, along, jacobian, reach=0.15 * step)) is None:
                step /= 3
                if step < _SHORTEST_STEP:
                    return
            yield found
            path.append(found)
            if len(path) > _PATIENCE and np.abs(found - path[-_PATIENCE]).max() < 0.1 * _LONGEST_STEP:
                return
            if len(path) > 6 and math.dist(found, start) < 0.8 * step and (found - start) @ along > -0.3 * step:
                self.is_closed = True
                return
            if np.abs(found - x - step * along).max() < 0.04 * step:
                step = min(_LONGEST_STEP, 1.8 * step)

    def zero(self, first: Floats, second: Floats, test: Callable[[Floats], float]) -> Floats | None:
        """Where the test vanishes between two neighbouring points; None at a pole, or if that fails."""
        chord, jacobian, ends = second - first, self.jacobian((first + second) / 2), (test(first), test(second))

        def on_curve(share: float) -> Floats | None:
            return self.corrected(first + share * chord, chord, jacobian)

        def value(share: float) -> float:
            x = on_curve(share)
            return math.nan if x is None else test(x)

        largest = max(map(abs, ends))
        share = zero_between(value, 0, 1, 1e-11, ends, 1e-12 * largest)
        return on_curve(share) if share is not None and abs(value(share)) <= 1e-3 * largest else None


def tangent(jacobian: Floats, along: Floats) -> Floats:
    direction = np.linalg.svd(jacobian / (np.abs(jacobian).max(axis=1, keepdims=True) + 1e-300))[2][-1]
    return np.asarray(direction if direction @ along >= 0 else -direction)
