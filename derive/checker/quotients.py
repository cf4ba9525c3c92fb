"""Quotients of polynomials over the rationals."""

from __future__ import annotations

from functools import cached_property
from typing import TypeAlias

from derive.checker.rejection import demand
from derive.checker.signs import Poly, Signs


class Q:
    """`top / bottom` in lowest terms, with a denominator whose leading coefficient is 1. So equal values look alike."""

    sign: Signs = 0  # the evident sign, once it has been asked for

    def __init__(self, top: Poly, bottom: Poly = None) -> None:
        self.top, self.bottom = top, top**0
        if bottom is None or bottom.is_one():
            return
        if not bottom:
            raise ZeroDivisionError("a formula divides by zero")
        common = top.gcd(bottom)
        common *= (bottom / common).leading_coefficient()
        self.top, self.bottom = top / common, bottom / common

    def __add__(self, other: Q) -> Q:
        common = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / common, other.bottom / common
        return Q(self.top * theirs + other.top * mine, self.bottom * theirs)

    def __neg__(self) -> Q:
        negated = Q(-self.top)
        negated.bottom = self.bottom
        return negated

    def __sub__(self, other: Q) -> Q:
        return self + -other

    def __mul__(self, other: Q) -> Q:
        return Q(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other: Q) -> Q:
        return Q(self.top * other.bottom, self.bottom * other.top)

    def __pow__(self, power: int) -> Q:
        size = sum(len(p) * p.total_degree() + p.leading_coefficient().height_bits() for p in (self.top, self.bottom))
        is_monomial = len(self.top) + len(self.bottom) == 2
        demand(abs(power) <= (10_000 if is_monomial else 100), "an exponent is too large")
        demand(abs(power) * size < 10**7, "a power is too large")
        if power < 0:
            return Q(self.bottom**-power, self.top**-power)
        return Q(self.top**power, self.bottom**power)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Q) and self.top == other.top and self.bottom == other.bottom

    @property
    def is_zero(self) -> bool:
        return not self.top

    @cached_property
    def slots(self) -> set[int]:
        """The positions of the variables that it holds."""
        polys = (poly for poly in (self.top, self.bottom) if not poly.is_constant())
        return {k for poly in polys for k, degree in enumerate(poly.degrees()) if degree}

    def as_integer(self) -> int | None:
        if self.is_zero:
            return 0
        number = self.top.leading_coefficient()
        return int(number.p) if not self.slots and number.q == 1 else None


Fact: TypeAlias = tuple[Q, Signs]  # a formula, and the signs that it may have
