"""An example for a clause with several equalities that cannot be solved in closed form.

Newton's method finds a common zero, with the other symbols held fixed. Krawczyk's test then proves one in a tiny box:
`m - Y*f(m) + (1 - Y*Df(box))*(box - m)` lies inside the box, with `m` its centre and `Y` near the inverse of `Df(m)`.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import combinations, islice

import numpy as np
from flint import arb, arb_mat

from derive.algebra.balls import Point
from derive.algebra.budget import check_guard
from derive.algebra.calculus import diff
from derive.algebra.field import Field, Frac
from derive.algebra.polynomials import NEG, ZERO
from derive.algebra.regions import Clause
from derive.algebra.samples import Evaluator
from derive.local.examples.confirming import BITS, holds
from derive.support.precision import ball_precision

_TERMS, _CHOICES = 600, 3
_STARTS, _STEPS, _TRIED = 200, 30, 6
_POLISHING = 5
_RADIUS = 2.0**-100


def has_common_zero(field: Field, clause: Clause) -> bool:
    """True only where it is proved that some point meets the clause."""
    equations = [poly for poly, allowed in clause if allowed == ZERO]
    if len(equations) < 2 or sum(equation.size for equation in equations) > _TERMS:
        return False
    symbols = sorted({symbol for poly, _ in clause for symbol in poly.symbols})
    conditions = (*(atom for atom in clause if atom[1] != ZERO), *((field[k], field.signs[k]) for k in symbols))
    used = [symbol for symbol in symbols if any(symbol in equation.symbols for equation in equations)]
    for unknowns in islice(combinations(used, len(equations)), _CHOICES):
        system = _Equations(field, equations, unknowns)
        for guess in system.guesses(symbols, conditions):
            with ball_precision(BITS):
                box = system.enclosure(guess)
                if box and holds(conditions, Point(field, box)):
                    return True
    return False


class _Equations:
    def __init__(self, field: Field, equations: list[Frac], unknowns: tuple[int, ...]) -> None:
        self._field, self._equations, self._unknowns = field, equations, unknowns
        self._slopes = [[diff(equation, unknown) for unknown in unknowns] for equation in equations]

    def guesses(self, symbols: list[int], conditions: Clause) -> Iterator[dict[int, float]]:
        """Distinct points at which Newton's method came to rest, and the conditions seem to hold."""
        field, random = self._field, np.random.RandomState(0)
        columns = {symbol: 10 ** random.uniform(-1.5, 1, _STARTS) for symbol in symbols}
        for symbol in symbols:
            if field.signs[symbol] & NEG:
                columns[symbol] *= random.choice((-1, 1), _STARTS)
        with np.errstate(all="ignore"):
            for _ in range(_STEPS):
                check_guard()
                steps = self._steps(Evaluator(field, dict(columns), _STARTS))
                for unknown, step in zip(self._unknowns, steps):
                    columns[unknown] = columns[unknown] - step
            is_good = (np.abs(steps) < 1e-7 * np.abs([columns[unknown] for unknown in self._unknowns])).all(axis=0)
            evaluator = Evaluator(field, columns, _STARTS)
            for poly, allowed in conditions:
                is_good &= np.where(evaluator.value(poly) < 0, bool(allowed & NEG), bool(allowed & ~NEG & ~ZERO))
        points = {tuple(float(f"{columns[symbol][k]:.8g}") for symbol in symbols) for k in np.flatnonzero(is_good)}
        return (dict(zip(symbols, point)) for point in sorted(points)[:_TRIED])

    def _steps(self, evaluator: Evaluator) -> np.ndarray:
        values = np.array([evaluator.value(equation) for equation in self._equations]).T
        slopes = np.array([[evaluator.value(slope) for slope in row] for row in self._slopes]).transpose(2, 0, 1)
        determinants = np.linalg.det(np.nan_to_num(slopes))
        is_regular = np.isfinite(slopes).all(axis=(1, 2)) & np.isfinite(determinants) & (determinants != 0)
        steps = np.full(values.shape, np.nan)
        steps[is_regular] = np.linalg.solve(slopes[is_regular], values[is_regular, :, None])[:, :, 0]
        return steps.T

    def enclosure(self, guess: Mapping[int, float]) -> dict[int, arb] | None:
        centre = {symbol: arb(value) for symbol, value in guess.items()}
        try:
            for _ in range(_POLISHING):
                inverse = self._jacobian(centre).mid().inv().mid()
                steps = (inverse * self._values(centre)).entries()
                centre |= {unknown: (centre[unknown] - step).mid() for unknown, step in zip(self._unknowns, steps)}
        except ZeroDivisionError:
            return None
        box = centre | {unknown: arb(centre[unknown], _RADIUS) for unknown in self._unknowns}
        size = len(self._unknowns)
        identity = arb_mat([[int(i == j) for j in range(size)] for i in range(size)])
        reach = arb_mat([[box[unknown] - centre[unknown]] for unknown in self._unknowns])
        image = (identity - inverse * self._jacobian(box)) * reach - inverse * self._values(centre)
        return box if all(abs(shift) < _RADIUS for shift in image.entries()) else None

    def _values(self, values: Mapping[int, arb]) -> arb_mat:
        point = Point(self._field, values)
        return arb_mat([[point(equation)] for equation in self._equations])

    def _jacobian(self, values: Mapping[int, arb]) -> arb_mat:
        point = Point(self._field, values)
        return arb_mat([list(map(point, row)) for row in self._slopes])
