"""Candidates for an example, in floating point. They prove nothing.

Each inequality gets a margin between -1 and 1: its value over the sum of the sizes of its terms. Random points come
first. Where none has a positive margin throughout, the best are varied again and again, which finds thin regions.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from derive.algebra.budget import check_guard
from derive.algebra.field import Field, Frac
from derive.algebra.isolation import is_polynomial_in
from derive.algebra.polynomials import ANY, NEG, POS, Sign
from derive.algebra.regions import Clause
from derive.algebra.samples import Evaluator, Floats
from derive.local.examples.problem import Problem, RootCondition

Columns: TypeAlias = dict[int, Floats]  # symbol -> its value at each point

_TRIED = 3
_DECADES = 7
_CLEAR, _UNDEFINED = 1e-10, -2.0
_GRID = np.linspace(-16.5, 16, 27)
_BISECTIONS, _SECANTS = 4, 5


@dataclass(frozen=True)
class _Effort:
    points: int
    parents: int
    generations: int


_USUAL = _Effort(points=400, parents=25, generations=24)
_WITH_SCANS = _Effort(points=100, parents=10, generations=6)  # A point costs some forty evaluations there.


@dataclass(frozen=True)
class Candidate:
    values: dict[int, float]
    roots: tuple[float, ...]


class Sampler:
    """The points are the same in every run. The symbols in `whole` take whole numbers."""

    def __init__(self, problem: Problem, symbols: list[int], whole: Collection[int]) -> None:
        self._problem, self._symbols, self._whole = problem, symbols, whole
        self._effort = _USUAL if all(map(_has_a_formula, problem.roots)) else _WITH_SCANS
        self._random = np.random.RandomState(0)  # Its stream is frozen across NumPy releases.

    def first_glance(self) -> Iterator[Candidate]:
        """Among numbers of one digit, nearest to 1 first, so that an example is easy to read."""
        points = _rounded(self._drawn(self._effort.points, decades=1), digits=1)
        return self._candidates(points[:, np.argsort(np.abs(np.log(np.abs(points))).sum(axis=0), kind="stable")])

    def long_search(self) -> Iterator[Candidate]:
        if not self._symbols:
            return
        points = np.hstack([self._drawn(2 * self._effort.points, decades) for decades in (1, 2, 4)])
        for _ in range(self._effort.generations):
            check_guard()
            margins, _ = self._margins(points)
            best = np.argsort(-margins, kind="stable")[: self._effort.parents]
            if margins[best[0]] > _CLEAR:
                for digits in (1, 2, 3, 5, 10):
                    yield from self._candidates(_rounded(points[:, best], digits))
                return
            points = np.hstack([points[:, best], self._varied(points[:, best])])

    def _drawn(self, count: int, decades: int) -> Floats:
        points = 10 ** self._random.uniform(-decades, decades, (len(self._symbols), count))
        for row, symbol in zip(points, self._symbols):
            if self._problem.field.signs[symbol] & NEG:
                row *= self._random.choice((-1, 1), count)
        return points

    def _varied(self, parents: Floats) -> Floats:
        children = np.repeat(parents, self._effort.points // self._effort.parents, axis=1)
        spread = 10 ** self._random.uniform(-2.5, 0.3, children.shape[1])
        sizes = np.abs(children) * np.exp(spread * self._random.standard_normal(children.shape))
        return np.sign(children) * np.clip(sizes, 10.0**-_DECADES, 10.0**_DECADES)

    def _columns(self, points: Floats) -> Columns:
        return {symbol: np.ceil(row) if symbol in self._whole else row for symbol, row in zip(self._symbols, points)}

    def _candidates(self, points: Floats) -> Iterator[Candidate]:
        margins, roots = self._margins(points)
        for position in np.flatnonzero(margins > _CLEAR)[:_TRIED]:
            values = {symbol: float(column[position]) for symbol, column in self._columns(points).items()}
            yield Candidate(values, tuple(float(root[position]) for root in roots))

    def _margins(self, points: Floats) -> tuple[Floats, list[Floats]]:
        """The least margin at each point, and the roots there."""
        cloud = _Cloud(self._problem.field, self._columns(points), points.shape[1])
        with np.errstate(all="ignore"):
            margins, roots = cloud.margin(self._problem.clause), []
            for condition in self._problem.roots:
                root, margin = cloud.best_root(condition)
                margins = np.minimum(margins, margin)
                roots.append(root)
        return margins, roots


def _has_a_formula(condition: RootCondition) -> bool:
    equation, unknown = condition.equation, condition.unknown
    return is_polynomial_in(equation, unknown) and equation.num.degrees()[unknown] in (1, 2)


def _rounded(points: Floats, digits: int) -> Floats:
    unit = 10 ** (np.floor(np.log10(np.abs(points))) - digits + 1)
    return np.round(points / unit) * unit


class _Cloud:
    """Formulas at many points at once."""

    def __init__(self, field: Field, columns: Columns, size: int) -> None:
        self._field, self._columns, self._size = field, columns, size
        self._evaluator = Evaluator(field, columns, size)

    def with_value(self, symbol: int, values: Floats) -> _Cloud:
        return _Cloud(self._field, {**self._columns, symbol: values}, self._size)

    def value(self, formula: Frac) -> Floats:
        return self._evaluator.value(formula)

    def margin(self, clause: Clause) -> Floats:
        least = np.ones(self._size)
        for formula, allowed in clause:
            if allowed != ANY and not formula.is_zero:
                least = np.minimum(least, self._margin_of_atom(formula, allowed))
        return np.nan_to_num(least, nan=_UNDEFINED)

    def _margin_of_atom(self, formula: Frac, allowed: Sign) -> Floats:
        value, size = self._evaluator.polynomial(formula.num_terms)
        relative = value / size * np.sign(self._evaluator.polynomial(formula.den_terms)[0])
        if allowed & POS and allowed & NEG:
            return np.abs(relative)
        if allowed & POS:
            return relative
        return -relative if allowed & NEG else -np.abs(relative)

    def best_root(self, condition: RootCondition) -> tuple[Floats, Floats]:
        """At each point, the root that lies deepest in the region, and its margin."""
        sign = (self._field[condition.unknown], self._field.signs[condition.unknown])
        best, margins = np.full(self._size, np.nan), np.full(self._size, _UNDEFINED)
        for root in self._roots(condition):
            there = self.with_value(condition.unknown, root)
            for clause in condition.region:
                margin = there.margin((sign, *clause))
                is_better = np.isfinite(root) & (margin > margins)
                best, margins = np.where(is_better, root, best), np.where(is_better, margin, margins)
        return best, margins

    def _roots(self, condition: RootCondition) -> list[Floats]:
        equation, unknown = condition.equation, condition.unknown
        if not _has_a_formula(condition):
            return self._scanned_roots(condition)
        c0, c1, *higher = map(self.value, equation.coefficients(unknown))
        if not higher:
            return [-c0 / c1]
        larger = -(c1 + np.copysign(np.sqrt(c1**2 - 4 * c0 * higher[0]), c1)) / 2  # This sum does not cancel.
        return [larger / higher[0], c0 / larger]

    def _scanned_roots(self, condition: RootCondition) -> list[Floats]:
        """The first and the last change of sign on a grid."""
        repeated = {symbol: np.tile(column, len(_GRID)) for symbol, column in self._columns.items()}
        grid = _Cloud(self._field, repeated, self._size * len(_GRID))
        values = grid._equation_at(condition, np.repeat(_GRID, self._size)).reshape(len(_GRID), self._size)
        changes = np.sign(values[:-1]) * np.sign(values[1:]) < 0
        first, last = changes.argmax(axis=0), len(changes) - 1 - changes[::-1].argmax(axis=0)
        roots = []
        cells = [first] if np.array_equal(first[changes.any(axis=0)], last[changes.any(axis=0)]) else [first, last]
        for cell in cells:
            place = self._refined(condition, _GRID[cell], _GRID[cell + 1])
            roots.append(np.where(changes.any(axis=0), self._within(condition, place), np.nan))
        return roots

    def _refined(self, condition: RootCondition, low: Floats, high: Floats) -> Floats:
        """By bisection, and then by the secant method."""
        at_low, at_high = self._equation_at(condition, low), self._equation_at(condition, high)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            value = self._equation_at(condition, middle)
            is_below = np.sign(value) == np.sign(at_low)
            low, at_low = np.where(is_below, middle, low), np.where(is_below, value, at_low)
            high, at_high = np.where(is_below, high, middle), np.where(is_below, at_high, value)
        for _ in range(_SECANTS):
            step = np.where(at_high == at_low, 0, at_high * (high - low) / (at_high - at_low))
            low, at_low, high = high, at_high, high - step
            at_high = self._equation_at(condition, high)
        return high

    def _equation_at(self, condition: RootCondition, place: Floats) -> Floats:
        return self.with_value(condition.unknown, self._within(condition, place)).value(condition.equation.numerator)

    def _within(self, condition: RootCondition, place: Floats) -> Floats:
        """Maps the real line onto the interval of the root."""
        if condition.lower is not None:
            lower = self.value(condition.lower)
        elif not self._field.signs[condition.unknown] & NEG:
            lower = np.zeros(self._size)
        elif condition.upper is not None:
            return self.value(condition.upper) - np.exp(-place)
        else:
            return np.sinh(place / 2)
        if condition.upper is None:
            return lower + np.exp(place)
        return lower + (self.value(condition.upper) - lower) / (1 + np.exp(-place))
