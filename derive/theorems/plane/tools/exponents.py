"""At given parameter values, the exponents of a Dulac multiplier by linear programming. The prover then decides."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import ceil, log10

import numpy as np
from flint import fmpq

from derive.algebra import functions as fn
from derive.algebra.field import Frac
from derive.algebra.linear_programs import cheapest
from derive.algebra.polynomials import NEG, POS
from derive.algebra.samples import Evaluator, Floats
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Fact, Piece, Setting

_POINTS = 30_000
_GRID = 80
_ROWS = 500
_ROUNDS = 8
_LARGEST_EXPONENT = 40
_SMALLEST_MARGIN = 2e-5


@dataclass(frozen=True)
class _Base:
    """A formula, or its exponential. That takes a variable of the field, so it is only made once it is needed."""

    formula: Frac
    is_exponent: bool = False

    def slope(self, setting: Setting, piece: Piece) -> Frac:
        """The derivative in time of its logarithm."""
        rate = setting.along(self.formula, piece)
        return rate if self.is_exponent else rate / self.formula

    @property
    def value(self) -> Frac:
        return fn.exp(self.formula) if self.is_exponent else self.formula


def fitted(search: Search, bases: Sequence[Frac], known: Sequence[Fact]) -> Iterator[list[tuple[Frac, Frac]]]:
    """Exponents and bases that make the divergence negative at many points where the facts hold; few bases first."""
    points = cloud(search, known)
    if not len(points[0]):
        return
    *narrower, widest = _families(search.setting, bases, points)
    if (best := _solved(search, widest, points, known)) is None:
        return
    for family in (*narrower, widest):
        exponents = best if family is widest else _solved(search, family, points, known)
        if exponents is not None:
            yield [(search.setting.field.number(k), base.value) for k, base in zip(exponents, family) if k]


def _families(setting: Setting, bases: Sequence[Frac], points: Floats) -> list[list[_Base]]:
    """The given bases; then also the exponentials of the states; then shifted states and exponentials of quadratics."""
    sizes = [_rounded(np.quantile(np.abs(values), 0.9)) for values in points]
    x, y = (setting.field[state] / size for state, size in zip(setting.states, sizes))
    shifted = [
        _Base(setting.field[state] + size / ratio)
        for state, size in zip(setting.states, sizes)
        for ratio in (4, 40)
        if state in setting.positive
    ]

    linear, quadratic = (
        [_Base(power, is_exponent=True) for power in powers] for powers in ((x, y), (x * x, x * y, y * y))
    )
    additions = [list(map(_Base, bases)), linear, [*shifted, *quadratic]]
    return [family for family in accumulate(additions) if family]


def _rounded(value: float) -> fmpq:
    return fmpq(2) ** round(float(np.log2(value)))


def cloud(search: Search, known: Sequence[Fact]) -> Floats:
    """Points over many decades, then more at the scale of those that meet the facts, and a grid up to their edges."""
    setting, random = search.setting, np.random.RandomState(0)
    sides = np.array([random.choice([1] if x in setting.positive else [-1, 1], 3 * _POINTS) for x in setting.states])
    wide = 10 ** random.uniform(-7, 7, (2, 3 * _POINTS)) * sides
    wide = wide[:, _inside(search, known, wide)]
    if not wide.size:
        return wide
    sizes = np.abs(wide).max(axis=1, keepdims=True)
    near = random.random_sample((2, _POINTS)) ** random.choice([1, 3], (2, _POINTS)) * sizes * sides[:, :_POINTS]
    found = np.hstack([wide[:, :_POINTS], near[:, _inside(search, known, near)]])
    grid = np.array(np.meshgrid(*np.linspace(found.min(axis=1), found.max(axis=1), _GRID).T)).reshape(2, -1)
    return np.hstack([found, grid[:, _inside(search, known, grid)]])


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


def _rows(search: Search, bases: Sequence[_Base], points: Floats) -> tuple[Floats, Floats]:
    """For each point, what each exponent adds to the divergence and what it is without them, scaled to size 1."""
    setting, rows, places = search.setting, [], []
    for piece in search.pieces:
        within = points[:, _inside(search, piece.closed, points)]
        evaluator = Evaluator(setting.field, dict(zip(setting.states, within)), within.shape[1])
        parts = [*(base.slope(setting, piece) for base in bases), setting.divergence(piece)]
        with np.errstate(all="ignore"):
            values = np.array([evaluator.value(part) for part in parts])
            values /= np.abs(values).sum(axis=0)
        is_finite = np.isfinite(values).all(axis=0)
        rows.append(values[:, is_finite])
        places.append(within[:, is_finite])
    return np.hstack(rows).T, np.hstack(places)


def _solved(search: Search, bases: Sequence[_Base], points: Floats, known: Sequence[Fact]) -> list[fmpq] | None:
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
