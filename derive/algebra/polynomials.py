"""Multivariate polynomials over the rationals, in FLINT, and their evident signs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly

from derive.algebra.budget import (
    DEGREE,
    FACTORED_DEGREE,
    FACTORED_DIGITS,
    FACTORED_TERMS,
    POLYNOMIAL_TERMS,
    PRODUCT_TERMS,
    rehearse,
    require,
)

Poly: TypeAlias = Any  # flint.fmpq_mpoly
Monomial: TypeAlias = tuple[tuple[int, int], ...]  # (variable, exponent), without zero exponents

_SMALL_PRODUCT = 500
_REMEMBERED = 20_000
_FACTORISED: dict[tuple[int, str], tuple[fmpq, list[tuple[Poly, int]]]] = {}

# What is known of a sign is the set of signs still possible, as a bit mask: `&` joins two facts, `|` two cases.
# At run time it is a plain integer, since an `IntFlag` is many times slower in the prover's inner loops.
Sign: TypeAlias = int
NEG, ZERO, POS = 1, 2, 4
NONPOS, NONZERO, NONNEG, ANY = NEG | ZERO, NEG | POS, ZERO | POS, NEG | ZERO | POS


def flipped(signs: int) -> int:
    return (signs & ZERO) | (POS if signs & NEG else 0) | (NEG if signs & POS else 0)


def sign_product(first: int, second: int) -> int:
    from_zero = ZERO if first & ZERO and second else 0
    return (second if first & POS else 0) | (flipped(second) if first & NEG else 0) | from_zero


def sign_power(signs: int, exponent: int) -> int:
    return signs if exponent % 2 else (signs & ZERO) | (POS if signs & NONZERO else 0)


def sign_of_number(number: Any) -> int:
    return POS if number > 0 else NEG if number < 0 else ZERO


def degrees(poly: Poly) -> dict[int, int]:
    """Variable -> degree, for the variables that occur."""
    return {index: int(degree) for index, degree in enumerate(poly.degrees()) if degree} if poly else {}


@cache
def _small_context(size: int) -> Any:
    return fmpq_mpoly_ctx.get(("u", size), "lex")


def compressed(poly: Poly, used: Sequence[int]) -> Poly:
    """The polynomial in a context of its own variables alone, where FLINT is many times faster."""
    return poly.project_to_context(_small_context(len(used)), {index: k for k, index in enumerate(used)})


def expanded(poly: Poly, used: Sequence[int], context: Any) -> Poly:
    """Undoes `compressed`."""
    return poly.project_to_context(context, dict(enumerate(used)))


def terms(poly: Poly) -> list[tuple[Monomial, fmpq]]:
    used = list(occurring := degrees(poly))
    if len(poly) == 1:
        return [(tuple(occurring.items()), poly.leading_coefficient())]
    if not used:
        return []
    return [
        (tuple((index, int(power)) for index, power in zip(used, powers) if power), coefficient)
        for powers, coefficient in compressed(poly, used).terms()
    ]


def grouped(poly: Poly, variables: Sequence[int]) -> dict[Monomial, Poly]:
    """The coefficients of `poly` as a polynomial in `variables`."""
    groups: dict[Monomial, Poly] = {(): poly}
    for index in variables:
        groups = {
            (*powers, (index, power)) if power else powers: coefficient
            for powers, part in groups.items()
            for power, coefficient in enumerate(coefficients(part, index))
            if not coefficient.is_zero()
        }
    return groups


def coefficients(poly: Poly, index: int) -> list[Poly]:
    """The coefficients in one variable, constant term first."""
    result, variable = list[Poly](), poly.context().gen(index)
    while not poly.is_zero():
        if len(result) % 256 == 255:
            require(poly.degrees()[index] * len(poly) <= PRODUCT_TERMS, "a degree is too high")
            require(poly.degrees()[index] <= DEGREE, f"a degree is above {DEGREE}")
        poly, remainder = divmod(poly, variable)
        result.append(remainder)
    return result or [poly]


def product(first: Poly, second: Poly) -> Poly:
    if (work := len(first) * len(second)) <= _SMALL_PRODUCT:
        return first * second
    require(work <= PRODUCT_TERMS, "a product has too many terms")
    result = first * second
    require(len(result) <= POLYNOMIAL_TERMS, f"a formula has more than {POLYNOMIAL_TERMS} terms")
    return result


def raised(poly: Poly, exponent: int) -> Poly:
    if len(poly) <= 1:
        return poly**exponent
    result = poly**0
    for _ in range(exponent):
        require(exponent < 64 or len(result) <= FACTORED_DEGREE, "a power has too many terms")
        result = product(result, poly)
    return result


def substituted(poly: Poly, index: int, top: Poly, bottom: Poly) -> tuple[Poly, int]:
    """`(p, k)` such that putting `top/bottom` for the variable gives `p / bottom**k`."""
    *lower, result = coefficients(poly, index)
    scale = bottom**0
    for coefficient in reversed(lower):
        scale = product(scale, bottom)
        result = product(result, top) + product(coefficient, scale)
    return result, len(lower)


def factorised(poly: Poly) -> tuple[fmpq, list[tuple[Poly, int]]]:
    """A constant and the irreducible factors, in an order that does not depend on FLINT's."""
    require(len(poly) <= FACTORED_TERMS, f"a formula to factorise has more than {FACTORED_TERMS} terms")
    used = list(occurring := degrees(poly))
    if not used:
        return poly.leading_coefficient() if poly else fmpq(0), []
    if len(poly) == 1:
        powers = reversed(occurring.items())
        return poly.leading_coefficient(), [(poly.context().gen(index), power) for index, power in powers]
    small = compressed(poly, used)
    key = len(used), str(small)
    if key not in _FACTORISED:
        is_modest = max(occurring.values()) <= FACTORED_DEGREE and len(key[1]) <= FACTORED_DIGITS
        require(is_modest, "a formula to factorise has too high a degree or too many digits")
        if max(occurring.values()) > 24 and len(poly) > 20 or len(key[1]) > FACTORED_DIGITS // 20:
            rehearse(small.factor)
        if len(_FACTORISED) > _REMEMBERED:
            _FACTORISED.clear()
        constant, factors = small.factor()
        _FACTORISED[key] = constant, sorted(factors, key=lambda pair: (len(pair[0]), str(pair[0])))
    constant, factors = _FACTORISED[key]
    if len(factors) == 1 and factors[0][1] == 1:
        return constant, [(poly / constant, 1)]
    return constant, [(expanded(f, used, poly.context()), int(k)) for f, k in factors]


def univariate(poly: Poly, index: int) -> fmpq_poly:
    return fmpq_poly([c.leading_coefficient() if not c.is_zero() else 0 for c in coefficients(poly, index)])


def evident_sign(poly: Poly, signs: Mapping[int, int] | Sequence[int]) -> int:
    """The sign that follows when all terms have the same sign. A variable is positive, nonnegative or free."""
    numbers = poly.coeffs()
    if not numbers:
        return ZERO
    sign = POS if numbers[0] > 0 else NEG
    if len(numbers) > 1 and (min(numbers) < 0 if sign == POS else max(numbers) > 0):
        return ANY
    weak = [index for index in degrees(poly) if signs[index] != POS]
    for index in weak:
        if signs[index] != NONNEG and any(not part.is_zero() for part in coefficients(poly, index)[1::2]):
            return ANY
    for index in weak:
        poly = divmod(poly, poly.context().gen(index))[1]
    return sign | ZERO if poly.is_zero() else sign
