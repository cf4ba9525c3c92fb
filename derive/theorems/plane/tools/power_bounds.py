"""Rational bounds on a fractional power of a state. As fences, they let the prover treat the power as a variable.

For `0 < k < 1` and `s > 0`, `s/(k + (1 - k)*s) <= s**k <= 1 - k + k*s`, by Bernoulli's inequality at `1/s` and at `s`.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from math import gcd

from flint import fmpq

from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, POS
from derive.theorems.plane.fence import prove_fence
from derive.theorems.proving.argument import attempt
from derive.theorems.proving.results import Result
from derive.theorems.proving.search import Search

_SLACK = 1.02  # It covers the rounding to three digits.


def power_fences(search: Search, typical: Mapping[int, float]) -> list[Result]:
    """Each pair of bounds is closest where its state has the `typical` value."""
    field, found = search.setting.field, []
    for power, state, exponent in _powers(search):
        if state in typical:
            s, k = field[state] / _short(typical[state]), _short(exponent)
            size = typical[state] ** exponent
            lower, upper = s / (k + (1 - k) * s) * _short(size / _SLACK), (1 - k + k * s) * _short(size * _SLACK)
            found += [
                attempt(prove_fence, search, power, side, bound, []) for side, bound in ((POS, lower), (NEG, upper))
            ]
    return [result for result in found if result]


def _powers(search: Search) -> Iterator[tuple[Frac, int, float]]:
    """Those in the rates, each with its state and its exponent between 0 and 1."""
    field = search.setting.field
    rates = [rate for piece in search.pieces for rate in piece.rates.values()]
    for root in field.generators_within(rates):
        if root.kind != "power" or not root.exponent.is_number:
            continue
        terms = (powers for rate in rates for powers, _ in (*rate.num_terms, *rate.den_terms))
        degree = gcd(*(dict(powers).get(root.index, 0) for powers in terms))
        exponent = float(root.exponent.value) * degree
        for state in search.setting.positive:
            if root.argument == field[state] and 0 < exponent < 1:
                yield field[root.index] ** degree, state, exponent


def _short(value: float) -> fmpq:
    rounded = Fraction(f"{value:.2e}")
    return fmpq(rounded.numerator, rounded.denominator)
