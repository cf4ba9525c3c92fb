"""What is known of a sign is the set of signs that are still possible, as a bit mask."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, TypeAlias

Poly: TypeAlias = Any  # flint.fmpq_mpoly
Signs: TypeAlias = int

NEG, ZERO, POS = 1, 2, 4
NONPOS, NONNEG, NONZERO, ANY = NEG | ZERO, ZERO | POS, NEG | POS, NEG | ZERO | POS
SIGNS = {"<": NEG, "==": ZERO, ">": POS, "<=": NONPOS, ">=": NONNEG, "!=": NONZERO, "any": ANY}

_NUMBERS = {NEG: -1, ZERO: 0, POS: 1}


def opposite(signs: Signs) -> Signs:
    """The signs that are not among these."""
    return ANY & ~signs


def is_within(signs: Signs, allowed: Signs) -> bool:
    return not signs & ~allowed


def union(sets: Iterable[Signs]) -> Signs:
    total = 0
    for signs in sets:
        total |= signs
    return total


@cache
def times(first: Signs, second: Signs) -> Signs:
    """The signs that a product can have."""
    products = {_NUMBERS[a] * _NUMBERS[b] for a in _NUMBERS for b in _NUMBERS if a & first and b & second}
    return union(sign for sign, number in _NUMBERS.items() if number in products)


def evident(poly: Poly, signs: Sequence[Signs]) -> Signs:
    """The sign of a polynomial whose terms all have one sign, given the signs of its variables."""
    sides = {POS if number > 0 else NEG for number in poly.coeffs()}
    if not sides:
        return ZERO
    if len(sides) > 1:
        return ANY
    (side,) = sides
    weak = [k for k, degree in enumerate(poly.degrees()) if degree and signs[k] != POS]
    if not weak:
        return side
    monomials = poly.monoms()
    if any(signs[k] & NEG and powers[k] % 2 for powers in monomials for k in weak):
        return ANY
    can_vanish = all(any(powers[k] for k in weak) for powers in monomials)
    return side | ZERO if can_vanish else side
