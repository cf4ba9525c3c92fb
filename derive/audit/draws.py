"""Random points with small fractions for values, the simplest first, so that a counterexample is a small one."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from derive.audit.values import Columns, Values

Point: TypeAlias = Mapping[sp.Symbol, sp.Rational]
_Integers: TypeAlias = NDArray[np.int64]


@dataclass(frozen=True)
class Draws:
    """`tops` and `bottoms` have a row for each symbol, and a column for each point."""

    symbols: Sequence[sp.Symbol]
    tops: _Integers
    bottoms: _Integers

    def __len__(self) -> int:
        return int(self.tops.shape[1])

    def __iter__(self) -> Iterator[Point]:
        return map(self.point, range(len(self)))

    @property
    def columns(self) -> Columns:
        return dict(zip(self.symbols, self.tops / self.bottoms))

    def point(self, position: int) -> Point:
        fractions = map(sp.Rational, self.tops[:, position].tolist(), self.bottoms[:, position].tolist())
        return dict(zip(self.symbols, fractions))

    def meeting(self, hypotheses: sp.Basic, most: int) -> Draws:
        """The first points that may meet the hypotheses, in the order of their simplicity."""
        kept = np.flatnonzero(~Values(self.columns, len(self)).truth(hypotheses).no)[:most]
        cost = np.log(np.abs(self.tops[:, kept]) * self.bottoms[:, kept]).sum(axis=0)
        kept = kept[np.argsort(cost, kind="stable")]
        return Draws(self.symbols, self.tops[:, kept], self.bottoms[:, kept])


def drawn(symbols: Sequence[sp.Symbol], exponents: Collection[sp.Symbol], count: int) -> Draws:
    """A point is of one of three tiers: tiny fractions; one digit, from 0.02 to 90; two digits, from 0.0001 to 990."""
    random, count = np.random.RandomState(count), count if symbols else 1
    tier = random.choice(3, count, p=(0.3, 0.35, 0.35))
    tops, bottoms = np.ones((2, len(symbols), count), dtype=np.int64)
    for k, symbol in enumerate(symbols):
        tops[k], bottoms[k] = _fractions(random, tier, symbol, symbol in exponents)
    return Draws(symbols, tops, bottoms)


def _fractions(
    random: np.random.RandomState, tier: _Integers, symbol: sp.Symbol, is_exponent: bool
) -> tuple[_Integers, _Integers]:
    count = len(tier)
    tiny, one_digit, two_digits = (random.choice(choices, count) for choices in ((1, 1, 1, 2, 3, 4), 9, 99))
    digits = np.choose(tier, [tiny, one_digit + 1, two_digits + 1])
    wide, narrow = random.randint(-4, 2, count), random.randint(-2, 2, count)
    if is_exponent:  # It stays below 10.
        wide, narrow = np.clip(wide, -2, -1), np.clip(narrow, -1, 0)
    shift = np.choose(tier, [0, narrow, wide])
    divisor = np.where(tier == 0, random.choice((1, 1, 1, 2, 4, 5), count), 1)
    top, bottom = digits * 10 ** np.maximum(shift, 0), divisor * 10 ** np.maximum(-shift, 0)
    if symbol.is_integer:
        bottom = np.ones_like(bottom)
    if symbol.is_nonpositive:
        top = -top
    elif not symbol.is_nonnegative:
        top = top * random.choice((1, 1, -1), count)
    common = np.gcd(top, bottom)
    return top // common, bottom // common
