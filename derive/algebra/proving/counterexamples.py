"""Floating-point looks at polynomial facts. They spare searches that cannot succeed, and prove nothing."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from math import log
from typing import TypeAlias

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from derive.algebra import polynomials as pl
from derive.algebra.polynomials import NEG, POS, ZERO, Poly, Sign
from derive.algebra.proving.steps import Fact
from derive.algebra.samples import Floats

Points: TypeAlias = NDArray[np.bool_]  # which of the sample points belong to a set

_POINTS = 360
_MARGIN = 1e-8
_ROOT_DEGREE = 60


@cache
def _cloud(size: int) -> tuple[Floats, Floats]:
    """Logarithms of sizes at three spreads, and whether a variable of free sign is negative."""
    random = np.random.RandomState(size)
    spread = np.repeat([1.0, 2.5, 6.0], _POINTS // 3)
    return random.standard_normal((size, _POINTS)) * spread, random.randint(0, 2, (size, _POINTS)).astype(float)


def roots(poly: Poly, variable: int) -> tuple[list[float], list[complex]]:
    """The real roots and the others, of a polynomial in one variable."""
    single = pl.univariate(poly, variable)
    if single.degree() > _ROOT_DEGREE:
        return [], []
    found = [root for root, _ in single.complex_roots()]
    real = sorted(float(root.real) for root in found if root.imag.is_zero())
    return real, [complex(float(root.real), float(root.imag)) for root in found if not root.imag.is_zero()]


def have_a_point(sets: Iterable[Points]) -> bool:
    return bool(np.logical_and.reduce(list(sets)).any())


def meeting(facts: Sequence[Fact], signs: Sequence[Sign]) -> list[Points]:
    """For each fact, the points that clearly meet it. Nothing, unless each equality has a variable of its own."""
    logs, negative = (array.copy() for array in _cloud(len(signs)))
    negative[[not sign & NEG for sign in signs]] = 0
    fixed = set()
    for poly in (poly for poly, allowed in facts if allowed == ZERO):
        variable, *others = pl.variables(poly)
        if others or variable in fixed:
            return []
        real, _ = roots(poly, variable)
        usable = [root for root in real if 1e-300 < abs(root) < 1e300 and (root > 0 or signs[variable] & NEG)]
        if not usable:
            return []
        fixed.add(variable)
        values = np.resize(usable, _POINTS)
        logs[variable], negative[variable] = np.log(np.abs(values)), values < 0
    return [_clearly_meeting(poly, allowed, logs, negative) for poly, allowed in facts]


def _clearly_meeting(poly: Poly, allowed: Sign, logs: Floats, negative: Floats) -> Points:
    points = np.full(_POINTS, allowed == ZERO)
    values = _relative_values(poly, logs, negative)
    if allowed & POS:
        points |= values > _MARGIN
    if allowed & NEG:
        points |= values < -_MARGIN
    return points


def nearest_miss(poly: Poly) -> Floats:
    """The positive point at which a polynomial that should be negative comes closest to zero, relative to its terms."""
    logs, best = _cloud(poly.context().nvars())[0], np.zeros(1)
    for width in (1, 0.3, 0.1):
        points = logs * width + best
        best = points[:, [np.argmax(_relative_values(poly, points, 0 * logs))]]
    return np.exp(np.ravel(best))


def _relative_values(poly: Poly, logs: Floats, negative: Floats) -> Floats:
    """The polynomial at each point, divided by the sum of the sizes of its terms."""
    powers, log_coefficients, is_negative = _terms(str(poly), poly.context().nvars())
    log_sizes = powers @ logs + log_coefficients
    sizes = np.exp(log_sizes - log_sizes.max(axis=0))
    flips = (powers @ negative + is_negative) % 2 if negative.any() else is_negative
    return np.asarray((sizes * (1 - 2 * flips)).sum(axis=0) / sizes.sum(axis=0))


@lru_cache(maxsize=512)
def _terms(text: str, size: int) -> tuple[Floats, Floats, Floats]:
    """The exponents, the logarithms of the coefficients and their signs. FLINT prints faster than it lists."""
    terms = text.replace(" - ", " + -").split(" + ")
    powers, sizes = np.zeros((len(terms), size)), np.zeros((len(terms), 1))
    for row, term in enumerate(terms):
        for factor in term.lstrip("-").split("*"):
            if factor[0] == "u":
                variable, _, power = factor[1:].partition("^")
                powers[row, int(variable)] = int(power or 1)
            else:
                sizes[row] = _log_of_size(fmpq(factor))
    return powers, sizes, np.array([[term[0] == "-"] for term in terms], dtype=float)


def _log_of_size(number: fmpq) -> float:
    return log(abs(int(number.p))) - log(int(number.q))
