"""Proves a polynomial in positive variables positive by the inequality of the means, `t*a + b/t >= 2*sqrt(a*b)`.

Each negative term must be paid for by pairs of positive terms whose geometric mean it is. How much each pair pays is a
linear program. Its solution is rounded to fractions, and then checked exactly.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from derive.algebra.linear_programs import NONNEGATIVE, Sparse, cheapest
from derive.algebra.polynomials import Poly

Exponents: TypeAlias = tuple[int, ...]
Terms: TypeAlias = dict[Exponents, Fraction]

_COMPARISONS = 2_000_000
_RATIOS = (Fraction(1), Fraction(1, 2), Fraction(2))
_MARGIN = 2.0**-8
_DENOMINATOR = 100_000


@dataclass(frozen=True)
class _Pair:
    """`ratio*first + second/ratio - 2*mean` is a square."""

    first: Exponents
    second: Exponents
    mean: Exponents
    ratio: Fraction


def is_positive_by_means(poly: Poly) -> bool:
    used = [index for index, degree in enumerate(poly.degrees()) if degree > 0]
    terms = {tuple(int(powers[k]) for k in used): Fraction(int(c.p), int(c.q)) for powers, c in poly.terms()}
    if all(coefficient > 0 for coefficient in terms.values()):
        return bool(terms)
    pairs = _pairs(terms)
    return bool(pairs) and _is_paid(terms, pairs, _amounts(terms, pairs))


def _is_paid(terms: Terms, pairs: list[_Pair], amounts: list[Fraction]) -> bool:
    """The exact check: what the squares leave has no negative term, and is not zero."""
    rest = defaultdict(Fraction, terms)
    for pair, amount in zip(pairs, amounts):
        rest[pair.first] -= amount * pair.ratio
        rest[pair.second] -= amount / pair.ratio
        rest[pair.mean] += 2 * amount
    return all(amount >= 0 for amount in amounts) and min(rest.values()) >= 0 and max(rest.values()) > 0


def _pairs(terms: Terms) -> list[_Pair]:
    """Empty if some negative term is the mean of no pair."""
    positive = [powers for powers, coefficient in terms.items() if coefficient > 0]
    negative = [powers for powers, coefficient in terms.items() if coefficient < 0]
    if len(positive) * len(negative) > _COMPARISONS:
        return []
    # A monomial as one whole number, in which sums of exponents do not carry.
    base = 2 * max(max(powers, default=0) for powers in terms) + 1
    codes = {powers: sum(power * base**k for k, power in enumerate(powers)) for powers in terms}
    by_code = {codes[powers]: powers for powers in positive}
    pairs = []
    for mean in negative:
        twice = 2 * codes[mean]
        found = [code for code in by_code if twice - code in by_code and 2 * code < twice]
        if not found:
            return []
        pairs += [_Pair(by_code[code], by_code[twice - code], mean, ratio) for code in found for ratio in _RATIOS]
    return pairs


def _amounts(terms: Terms, pairs: list[_Pair]) -> list[Fraction]:
    """Such that no term is left negative. Empty if there are none.

    Each term keeps a margin if it can, so that rounding does no harm. Where it cannot, the amounts are mostly simple.
    """
    involved = dict.fromkeys(powers for pair in pairs for powers in (pair.first, pair.second, pair.mean))
    rows = {powers: row for row, powers in enumerate(involved)}
    spent = []  # (row, column, entry)
    for column, pair in enumerate(pairs):
        spent.append((rows[pair.first], column, float(pair.ratio)))
        spent.append((rows[pair.second], column, float(1 / pair.ratio)))
        spent.append((rows[pair.mean], column, -2.0))
    margins = [(row, len(pairs) + row, 1.0) for row in rows.values()]
    available = [float(terms[powers]) for powers in rows]
    bounds = [NONNEGATIVE] * len(pairs) + [(0, _MARGIN)] * len(rows)
    solution = cheapest([0] * len(pairs) + [-1] * len(rows), Sparse(*zip(*spent, *margins)), available, bounds)
    if solution is None:
        return []
    return [Fraction(amount).limit_denominator(_DENOMINATOR) for amount in solution.point[: len(pairs)]]
