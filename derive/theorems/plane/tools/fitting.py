"""At given parameter values, the exponents of a Dulac multiplier by linear programming. The prover then decides."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import ceil, log10

import numpy as np
from flint import fmpq

from derive.algebra import functions as fn
from derive.algebra.field import Frac
from derive.algebra.linear_programs import cheapest
from derive.algebra.polynomials import NEG, POS
from derive.algebra.samples import Evaluator, Floats
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Fact

_POINTS = 30_000
_ROWS = 500
_ROUNDS = 8
_LARGEST_EXPONENT = 40
_SMALLEST_MARGIN = 2e-5


def fitted(search: Search, bases: Sequence[Frac], known: Sequence[Fact]) -> Iterator[list[tuple[Frac, Frac]]]:
    """Exponents and bases that make the divergence negative at many points where the facts hold; few bases first."""
    setting, field = search.setting, search.setting.field
    points = cloud(search, known)
    if not len(points[0]):
        return
    shifted, scaled = [], []
    for x, values in zip(setting.states, points):
        size = _rounded(np.quantile(np.abs(values), 0.9))
        scaled.append(field[x] / size)
        shifted += (
            [field[x] + size / ratio for ratio in (4, 40)] if x in setting.positive else [fn.exp(scaled[-1] ** 2)]
        )
    exponential, crossed = list(map(fn.exp, scaled)), fn.exp(scaled[0] * scaled[1])
    for chosen in ([*bases], [*bases, *exponential], [*bases, *exponential, *shifted, crossed]):
        if chosen and (exponents := _solved(search, chosen, points, known)) is not None:
            yield [(field.number(k), base) for k, base in zip(exponents, chosen)]


def _rounded(value: float) -> fmpq:
    return fmpq(2) ** round(float(np.log2(value)))


def cloud(search: Search, known: Sequence[Fact]) -> Floats:
    """Points over many decades, and then more of them at the scale of those that meet the facts."""
    setting, random = search.setting, np.random.RandomState(0)
    sides = np.array([random.choice([1] if x in setting.positive else [-1, 1], 3 * _POINTS) for x in setting.states])
    wide = 10 ** random.uniform(-7, 7, (2, 3 * _POINTS)) * sides
    wide = wide[:, _inside(search, known, wide)]
    if not wide.size:
        return wide
    sizes = np.abs(wide).max(axis=1, keepdims=True)
    near = random.random_sample((2, _POINTS)) ** random.choice([1, 3], (2, _POINTS)) * sizes * sides[:, :_POINTS]
    return np.hstack([wide[:, :_POINTS], near[:, _inside(search, known, near)]])


def _inside(search: Search, facts: Sequence[Fact], points: Floats) -> np.ndarray:
    evaluator = Evaluator(search.setting.field, dict(zip(search.setting.states, points)), points.shape[1])
    return meeting(evaluator, facts, points.shape[1])


def meeting(evaluator: Evaluator, facts: Sequence[Fact], size: int) -> np.ndarray:
    """Which of the evaluator's points meet the inequalities strictly."""
    inside = np.ones(size, dtype=bool)
    with np.errstate(all="ignore"):
        for value, allowed in facts:
            values = evaluator.value(value)
            inside &= (values > 0) & bool(allowed & POS) | (values < 0) & bool(allowed & NEG)
    return inside


def _rows(search: Search, bases: Sequence[Frac], points: Floats) -> tuple[Floats, Floats]:
    """For each point, what each exponent adds to the divergence and what it is without them, scaled to size 1."""
    setting, rows, places = search.setting, [], []
    for piece in search.pieces:
        within = points[:, _inside(search, piece.closed, points)]
        evaluator = Evaluator(setting.field, dict(zip(setting.states, within)), within.shape[1])
        parts = [*(setting.along(base, piece) / base for base in bases), setting.divergence(piece)]
        with np.errstate(all="ignore"):
            values = np.array([evaluator.value(part) for part in parts])
            values /= np.abs(values).sum(axis=0)
        is_finite = np.isfinite(values).all(axis=0)
        rows.append(values[:, is_finite])
        places.append(within[:, is_finite])
    return np.hstack(rows).T, np.hstack(places)


def _solved(search: Search, bases: Sequence[Frac], points: Floats, known: Sequence[Fact]) -> list[fmpq] | None:
    """The widest margin, by adding the worst points in rounds; then small exponents that keep half of it."""
    rows, places = _rows(search, bases, points)
    count, random = len(bases), np.random.RandomState(1)
    active, margin = rows[:: max(1, len(rows) // _ROWS)], 0.0
    if not len(rows):
        return None
    for _ in range(_ROUNDS):
        columns = np.hstack([active[:, :-1], np.ones((len(active), 1))])
        widest = cheapest(
            [0] * count + [-1],
            columns,
            -active[:, -1],
            bounds=[(-_LARGEST_EXPONENT, _LARGEST_EXPONENT)] * count + [(-np.inf, 0.2)],
        )
        if widest is None or (margin := widest.point[-1]) < _SMALLEST_MARGIN:
            return None
        small = cheapest(
            np.ones(2 * count), np.hstack([active[:, :-1], -active[:, :-1]]), -active[:, -1] - 0.7 * margin
        )
        exponents = small.point[:count] - small.point[count:] if small else widest.point[:-1]
        worst = np.argsort(rows @ [*exponents, 1])[-20:]
        spread = random.standard_normal((2, 20 * 30)) * 10.0 ** random.uniform(-3, -0.5, 20 * 30)
        closer, more = _rows(search, bases, np.tile(places[:, worst], 30) * np.exp(spread))
        keep = _inside(search, known, more)
        rows, places = np.vstack([rows, closer[keep]]), np.hstack([places, more[:, keep]])
        excess = rows @ [*exponents, 1] + 0.4 * margin
        if excess.max() <= 0:
            scale = 10 ** ceil(log10(3 / margin))
            return [fmpq(round(float(exponent) * scale), scale) for exponent in exponents]
        active = np.vstack([active, rows[np.argsort(excess)[-_ROWS // 3 :]]])
    return None
