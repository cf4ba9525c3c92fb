"""Rigorous evaluation in Arb's ball arithmetic."""

from __future__ import annotations

from collections.abc import Mapping

from flint import arb, fmpq

from derive.algebra import polynomials as pl
from derive.algebra.field import Field, Frac
from derive.algebra.polynomials import ANY, NEG, POS, ZERO, Sign
from derive.support.precision import ball_precision

PRECISIONS = (128, 512, 2048)


class Point:
    """Values of the symbols, as balls at the current working precision."""

    def __init__(self, field: Field, values: Mapping[int, arb | fmpq]) -> None:
        self._field = field
        self._values = {index: arb(value) for index, value in values.items()}

    def __call__(self, frac: Frac) -> arb:
        return self._polynomial(frac.num_terms) / self._polynomial(frac.den_terms)

    def _polynomial(self, terms: list[tuple[pl.Monomial, fmpq]]) -> arb:
        total = arb(0)
        for powers, coefficient in terms:
            term = arb(coefficient)
            for index, power in powers:
                term *= _whole_power(self._variable(index), power)
            total += term
        return total

    def _variable(self, index: int) -> arb:
        if index not in self._values:
            variable = self._field.variables[index]
            argument = self(variable.argument)
            if variable.kind == "pi":
                self._values[index] = arb.pi()
            elif variable.kind == "power":
                self._values[index] = argument ** self(variable.exponent)
            elif variable.kind == "angle":
                self._values[index] = arb.atan2(argument, self(variable.exponent))
            else:
                self._values[index] = getattr(argument, variable.kind)()
        return self._values[index]


def _whole_power(ball: arb, power: int) -> arb:
    result = ball**power
    # Arb's general power is undefined on a ball that holds zero.
    return result if result.is_finite() else arb(0, (ball.abs_upper() ** power).abs_upper())


def ball_sign(ball: arb) -> Sign:
    if ball > 0:
        return POS
    if ball < 0:
        return NEG
    return ZERO if ball.is_zero() else ANY


def sign_at(frac: Frac, values: Mapping[int, fmpq]) -> Sign:
    """The proved sign at a rational point; `ANY` where no precision tells the value from zero."""
    for bits in PRECISIONS:
        with ball_precision(bits):
            if (sign := ball_sign(Point(frac.field, values)(frac))) != ANY:
                return sign
    return ANY
