"""Newton's method from many starts, for equations that elimination could not solve. It proves nothing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from flint import arb, arb_mat, ctx

from derive.algebra.balls import Point
from derive.algebra.budget import require
from derive.algebra.calculus import diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import POS
from derive.algebra.samples import Evaluator, Floats

_STARTS = 3000
_STEPS = 80
_CANDIDATES = 60
_TERMS = 1500


def search(equations: Sequence[Frac], unknowns: Sequence[int]) -> Iterator[dict[int, arb]]:
    """Solutions of as many equations as unknowns, polished to half the working precision."""
    require(sum(each.size for each in equations) <= _TERMS, "the equations have too many terms")
    slopes = [[diff(equation, unknown) for unknown in unknowns] for equation in equations]
    for start in _candidates(equations, slopes, unknowns):
        values = dict(zip(unknowns, map(arb, start)))
        for _ in range(30):
            point = Point(equations[0].field, values)
            try:
                step = arb_mat([[point(each).mid() for each in row] for row in slopes]).solve(
                    arb_mat([[point(each).mid()] for each in equations])
                )
            except ZeroDivisionError:
                break
            values = {index: (values[index] - step[k, 0]).mid() for k, index in enumerate(unknowns)}
            margins = {index: (abs(x) + arb(2) ** -60) * arb(2) ** (-ctx.prec // 2) for index, x in values.items()}
            if all(abs(step[k, 0]) < margins[index] for k, index in enumerate(unknowns)):
                yield {index: arb(x, margins[index].upper()) for index, x in values.items()}
                break


def _candidates(equations: Sequence[Frac], slopes: list[list[Frac]], unknowns: Sequence[int]) -> list[list[float]]:
    field = equations[0].field
    random = np.random.RandomState(0)
    starts = _STARTS if len(unknowns) < 3 else _STARTS // 5
    positive = np.array([field.signs[index] == POS for index in unknowns])
    points = 10.0 ** (random.normal(size=(starts, len(unknowns))) * random.choice([0.5, 1.5, 3], (starts, 1)))
    points *= np.where(positive, 1, random.choice([-1, 1], points.shape))
    with np.errstate(all="ignore"):
        for _ in range(_STEPS):
            value = Evaluator(field, dict(zip(unknowns, points.T)), starts).value
            step = _solved([[value(each) for each in row] for row in slopes], [value(each) for each in equations])
            points = np.where(positive & (step >= points), points / 4, points - step)
        settled = points[np.all(np.abs(step) <= 1e-9 * np.abs(points) + 1e-14, axis=1)]
    distinct = {tuple(f"{x + 0.0:.5e}" if abs(x) > 1e-12 else "0" for x in row): list(row) for row in settled}
    return list(distinct.values())[:_CANDIDATES]


def _solved(matrix: list[list[Floats]], right: list[Floats]) -> Floats:
    if len(right) == 1:
        return (right[0] / matrix[0][0])[:, None]
    if len(right) > 2:
        square, vector = np.moveaxis(np.array(matrix), 2, 0), np.array(right).T[..., None]
        is_regular = np.isfinite(determinant := np.linalg.det(np.nan_to_num(square))) & (determinant != 0)
        regular = np.where(is_regular[:, None, None], np.nan_to_num(square), np.eye(len(right)))
        return np.where(is_regular[:, None], np.linalg.solve(regular, vector)[..., 0], np.nan)
    (a, b), (c, d) = matrix
    return np.stack([d * right[0] - b * right[1], a * right[1] - c * right[0]], axis=1) / (a * d - b * c)[:, None]
