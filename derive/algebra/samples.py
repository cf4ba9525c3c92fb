"""A fixed cloud of short decimal points. It finds witnesses and saves hopeless searches; it proves nothing."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import TypeAlias

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from derive.algebra import polynomials as pl
from derive.algebra.field import Field, Frac
from derive.algebra.polynomials import NEG, POS, Sign

Floats: TypeAlias = NDArray[np.float64]
Subset: TypeAlias = int  # Some of the points: bit k stands for point k.

SIZE = 6000
MODEST = 2500  # So many lie within a decade of 1.
ALL: Subset = 2**SIZE - 1
_MARGIN = 1e-9
_KEPT_POWERS = 200
# The first points have one digit and lie near 1, so that the first witness found is a simple one.
_BLOCKS = ((500, 1, 1), (2000, 2, 1), (2000, 2, 2), (1500, 2, 4))  # (points, digits, decades each way)


class Evaluator:
    """Formulas in floating point at many points at once; `symbols` gives the values of each symbol."""

    def __init__(self, field: Field, symbols: Mapping[int, Floats] | Callable[[int], Floats], size: int) -> None:
        self._field, self._size = field, size
        self._symbol = symbols if callable(symbols) else symbols.__getitem__
        self._values: dict[int, Floats] = {}
        self._powers: dict[tuple[int, int], Floats] = {}

    def value(self, frac: Frac) -> Floats:
        return self.polynomial(frac.num_terms)[0] / self.polynomial(frac.den_terms)[0]

    def polynomial(self, terms: list[tuple[pl.Monomial, fmpq]]) -> tuple[Floats, Floats]:
        """The sum of the terms, and the sum of their sizes."""
        total, magnitude = np.zeros(self._size), np.zeros(self._size)
        term = np.empty(self._size)
        for monomial, coefficient in terms:
            term.fill(_as_float(coefficient))
            for index, exponent in monomial:
                term *= self._power(index, exponent)
            total += term
            magnitude += np.abs(term, out=term)
        return total, magnitude

    def _power(self, index: int, exponent: int) -> Floats:
        if exponent == 1:
            return self._variable(index)
        if (index, exponent) not in self._powers:
            if len(self._powers) > _KEPT_POWERS:
                self._powers.clear()
            self._powers[index, exponent] = self._variable(index) ** exponent
        return self._powers[index, exponent]

    def _variable(self, index: int) -> Floats:
        if index not in self._values:
            variable = self._field.variables[index]
            if variable.kind == "symbol":
                values = self._symbol(index)
            elif variable.kind == "pi":
                values = np.full(self._size, np.pi)
            elif variable.kind == "power":
                base = self.value(variable.argument)
                values = np.where(base > 0, base, np.nan) ** self.value(variable.exponent)
            elif variable.kind == "angle":
                values = np.arctan2(self.value(variable.argument), self.value(variable.exponent))
            else:
                values = getattr(np, variable.kind.replace("atan", "arctan"))(self.value(variable.argument))
            self._values[index] = values
        return self._values[index]


@dataclass(frozen=True, eq=False)
class _Column:
    """One symbol's value at each point, which is exactly `digits * 10**exponents`."""

    digits: NDArray[np.int64]
    exponents: NDArray[np.int64]
    values: Floats


@cache
def _column(index: int, may_be_negative: bool) -> _Column:
    random = np.random.RandomState(index)  # RandomState's stream is frozen across NumPy releases.
    digit_blocks, exponent_blocks = [], []
    for count, length, decades in _BLOCKS:
        digit_blocks.append(np.floor(10 ** (length - random.random_sample(count))).astype(np.int64))
        exponent_blocks.append(random.randint(-decades, decades, count) - (length - 1))
    digits, exponents = np.concatenate(digit_blocks), np.concatenate(exponent_blocks)
    if may_be_negative:
        digits = digits * (2 * random.randint(0, 2, SIZE) - 1)
    return _Column(digits, exponents, digits * 10.0**exponents)


class Samples:
    """The cloud, for the symbols of one field."""

    def __init__(self, field: Field) -> None:
        self._field = field
        self._evaluator = Evaluator(field, lambda index: self._column(index).values, SIZE)
        self._sides: dict[Frac, tuple[Subset, Subset]] = {}

    def where(self, poly: Frac, allowed: Sign) -> Subset:
        """The points at which the polynomial is clearly positive or clearly negative, as far as that is allowed."""
        above, below = self._above_and_below(poly)
        if allowed & POS:
            return above | below if allowed & NEG else above
        return below if allowed & NEG else 0

    def signs(self, poly: Frac) -> NDArray[np.uint8]:
        """`POS` or `NEG` at each point, or 0 where rounding, overflow or underflow may hide the sign."""
        above, below = self._above_and_below(poly)
        return _flags(above) * np.uint8(POS) | _flags(below) * np.uint8(NEG)

    def point(self, position: int) -> dict[int, fmpq]:
        """The exact values of all symbols at one point."""
        point = {}
        for index in self._field.index_of.values():
            column = self._column(index)
            point[index] = fmpq(int(column.digits[position])) * fmpq(10) ** int(column.exponents[position])
        return point

    def _above_and_below(self, poly: Frac) -> tuple[Subset, Subset]:
        if poly not in self._sides:
            with np.errstate(all="ignore"):
                value, magnitude = self._evaluator.polynomial(poly.num_terms)
                margin = _MARGIN * magnitude + 1e-200
                self._sides[poly] = _subset(value > margin), _subset(value < -margin)
        return self._sides[poly]

    def _column(self, index: int) -> _Column:
        return _column(index, bool(self._field.signs[index] & NEG))


def positions(subset: Subset) -> list[int]:
    return np.flatnonzero(_flags(subset)).tolist()


def _subset(flags: NDArray[np.bool_]) -> Subset:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def _flags(subset: Subset) -> NDArray[np.uint8]:
    return np.unpackbits(np.frombuffer(subset.to_bytes(SIZE // 8, "little"), np.uint8), bitorder="little")


def _as_float(number: fmpq) -> float:
    try:
        return int(number.p) / int(number.q)
    except OverflowError:
        return np.nan
