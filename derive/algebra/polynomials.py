"""Multivariate polynomials over the rationals, in FLINT, and their evident signs."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from enum import IntFlag
from functools import cache, wraps
from itertools import compress, count
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from derive.algebra import factoring
from derive.algebra.budget import charge, check_guard, guard_seconds, require, require_at_most, stop

T = TypeVar("T")
Poly: TypeAlias = fmpq_mpoly
Monomial: TypeAlias = tuple[tuple[int, int], ...]  # (variable, exponent), without zero exponents
Factors: TypeAlias = list[tuple[Poly, int]]  # with their multiplicities

PRODUCT_TERMS = 3_000_000
POLYNOMIAL_TERMS = 20_000
FACTORED_TERMS = 3_000
FACTORED_DEGREE = 4_100
FACTORED_DIGITS = 5_000_000
FACTORING_SECONDS = 8
DEGREE = 25_000

_SMALL_PRODUCT = 500
_SAFE_DEGREE, _SAFE_DEGREE_IN_ONE_VARIABLE = 24, 100  # Up to these, factoring is quicker than starting a helper.
_REMEMBERED = 20_000
_REMEMBERED_TERMS = 40

# What is known of a sign is the set of signs still possible, as a bit mask: `&` joins two facts, `|` two cases.
# A type checker tells it from other integers. At run time it is one, since an `IntFlag` is many times slower.
if TYPE_CHECKING:

    class Sign(IntFlag):
        """Some of negative, zero and positive."""

else:
    Sign = int

NO_SIGN, NEG, ZERO, POS = Sign(0), Sign(1), Sign(2), Sign(4)
NONPOS, NONZERO, NONNEG, ANY = NEG | ZERO, NEG | POS, ZERO | POS, NEG | ZERO | POS


def flipped(signs: Sign) -> Sign:
    """The signs of the negative."""
    result = signs & ZERO
    if signs & NEG:
        result |= POS
    if signs & POS:
        result |= NEG
    return result


def sign_product(first: Sign, second: Sign) -> Sign:
    result = NO_SIGN
    if first & POS:
        result |= second
    if first & NEG:
        result |= flipped(second)
    if first & ZERO and second:
        result |= ZERO
    return result


def sign_power(signs: Sign, exponent: int) -> Sign:
    if exponent % 2 or not signs & NONZERO:
        return signs
    return (signs & ZERO) | POS


def sign_of_number(number: fmpq | int) -> Sign:
    if number > 0:
        return POS
    return NEG if number < 0 else ZERO


def _remembered(compute: Callable[[Poly], T]) -> Callable[[Poly], T]:
    """Remembers the answers for short polynomials. FLINT's are not hashable, but it prints them quickly."""
    answers: dict[tuple[fmpq_mpoly_ctx, str], T] = {}

    @wraps(compute)
    def recall(poly: Poly) -> T:
        if len(poly) > _REMEMBERED_TERMS:
            return compute(poly)
        key = poly.context(), str(poly)
        answer = answers.get(key)
        if answer is None:
            if len(answers) > _REMEMBERED:
                answers.clear()
            answer = answers[key] = compute(poly)
        return answer

    return recall


def degrees(poly: Poly) -> dict[int, int]:
    """Variable -> degree, for the variables that occur."""
    if not poly:
        return {}
    by_variable = poly.degrees()
    return {index: int(by_variable[index]) for index in compress(count(), by_variable)}


def variables(poly: Poly) -> list[int]:
    """Those that occur, in order."""
    return list(compress(count(), poly.degrees())) if poly else []


@cache
def _small_context(size: int) -> fmpq_mpoly_ctx:
    return fmpq_mpoly_ctx.get(("u", size), "lex")


def compressed(poly: Poly, used: Sequence[int]) -> Poly:
    """The polynomial in a context of its own variables alone, where FLINT is many times faster."""
    return poly.project_to_context(_small_context(len(used)), {index: k for k, index in enumerate(used)})


def expanded(poly: Poly, used: Sequence[int], context: fmpq_mpoly_ctx) -> Poly:
    """Undoes `compressed`."""
    return poly.project_to_context(context, dict(enumerate(used)))


def terms(poly: Poly) -> list[tuple[Monomial, fmpq]]:
    return list(_terms(poly))


@_remembered
def _terms(poly: Poly) -> list[tuple[Monomial, fmpq]]:
    if poly.is_zero():
        return []
    if len(poly) == 1:
        return [(tuple(degrees(poly).items()), poly.leading_coefficient())]
    used = variables(poly)
    return [
        (tuple(compress(zip(used, map(int, powers)), powers)), coefficient)
        for powers, coefficient in compressed(poly, used).terms()
    ]


def grouped(poly: Poly, indices: Sequence[int]) -> dict[Monomial, Poly]:
    """The coefficients of `poly` as a polynomial in these variables."""
    groups: dict[Monomial, Poly] = {(): poly}
    for index in indices:
        finer = {}
        for powers, part in groups.items():
            for power, coefficient in enumerate(coefficients(part, index)):
                if not coefficient.is_zero():
                    finer[(*powers, (index, power)) if power else powers] = coefficient
        groups = finer
    return groups


def coefficients(poly: Poly, index: int) -> list[Poly]:
    """The coefficients in one variable, constant term first."""
    result: list[Poly] = []
    variable = poly.context().gen(index)
    while not poly.is_zero():
        if len(result) % 256 == 255:
            degree = poly.degrees()[index]
            require_at_most(degree * len(poly), PRODUCT_TERMS, "a degree is too high")
            require_at_most(degree, DEGREE, "a degree is above {}")
        poly, remainder = divmod(poly, variable)
        result.append(remainder)
    return result or [poly]


def product(first: Poly, second: Poly) -> Poly:
    work = len(first) * len(second)
    if work > _SMALL_PRODUCT:
        require_at_most(work, PRODUCT_TERMS, "a product has too many terms")
        result = first * second
        require_at_most(len(result), POLYNOMIAL_TERMS, "a formula has more than {} terms")
        return result
    if second.is_one():
        return first
    return second if first.is_one() else first * second


def raised(poly: Poly, exponent: int) -> Poly:
    if exponent == 1:
        return poly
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


def factorised(poly: Poly) -> tuple[fmpq, Factors]:
    """A constant and the irreducible factors, in an order that does not depend on FLINT's."""
    if poly.is_one():
        return fmpq(1), []
    require_at_most(len(poly), FACTORED_TERMS, "a formula to factorise has more than {} terms")
    constant, factors = _factorised(poly)
    return constant, list(factors)


@_remembered
def _factorised(poly: Poly) -> tuple[fmpq, Factors]:
    if poly.is_zero():
        return fmpq(0), []
    occurring, context = degrees(poly), poly.context()
    if len(poly) == 1:
        powers = reversed(occurring.items())
        return poly.leading_coefficient(), [(context.gen(index), power) for index, power in powers]
    used = list(occurring)
    constant, factors = _factorised_compressed(compressed(poly, used), max(occurring.values()))
    if len(factors) == 1 and factors[0][1] == 1:
        return constant, [(poly / constant, 1)]
    return constant, [(expanded(factor, used, context), int(multiplicity)) for factor, multiplicity in factors]


_compressed_factors: dict[str, tuple[fmpq, Factors]] = {}


def _factorised_compressed(poly: Poly, degree: int) -> tuple[fmpq, Factors]:
    """Polynomials that differ only in the names of their variables are factorised once."""
    written = str(poly)
    known = _compressed_factors.get(written)
    if known is None:
        is_modest = degree <= FACTORED_DEGREE and len(written) <= FACTORED_DIGITS
        require(is_modest, "a formula to factorise has too high a degree or too many digits")
        safe_degree = _SAFE_DEGREE_IN_ONE_VARIABLE if poly.context().nvars() == 1 else _SAFE_DEGREE
        may_run_away = (degree > safe_degree and len(poly) > 20) or len(written) > FACTORED_DIGITS // 20
        constant, factors = _factorised_by_helper(poly) if may_run_away else poly.factor()
        factors.sort(key=lambda pair: (len(pair[0]), str(pair[0])))
        if len(_compressed_factors) > _REMEMBERED:
            _compressed_factors.clear()
        known = _compressed_factors[written] = constant, factors
    return known


def _factorised_by_helper(poly: Poly) -> tuple[fmpq, Factors]:
    check_guard()
    seconds = guard_seconds(FACTORING_SECONDS)
    try:
        found = factoring.factors_within(poly, seconds)
    except factoring.OutOfTime:
        charge(seconds)
        stop(f"a factorisation ran past the guard of {seconds:g} seconds")
    except OSError as error:
        stop(f"a factorisation was stopped ({error})")
    charge(found.seconds)
    return found.constant, found.factors


def univariate(poly: Poly, index: int) -> fmpq_poly:
    return fmpq_poly([0 if part.is_zero() else part.leading_coefficient() for part in coefficients(poly, index)])


def evident_sign(poly: Poly, signs: Mapping[int, Sign] | Sequence[Sign]) -> Sign:
    """The sign that follows when all terms have the same sign. A variable is positive, nonnegative or free."""
    numbers = poly.coeffs()
    if not numbers:
        return ZERO
    is_positive = numbers[0].p > 0
    for number in numbers[1:]:
        if (number.p > 0) != is_positive:
            return ANY
    sign = POS if is_positive else NEG
    may_vanish = [index for index in variables(poly) if signs[index] != POS]
    for index in may_vanish:
        if signs[index] != NONNEG and any(coefficients(poly, index)[1::2]):  # an odd power of a free variable
            return ANY
    for index in may_vanish:
        poly = poly % poly.context().gen(index)
    return sign | ZERO if poly.is_zero() else sign
