"""A formula's values on balls and on power series with balls for coefficients, in Arb's rigorous arithmetic.

Where a formula may be undefined, Arb gives a ball that is not finite, and every comparison with that is false.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias

from flint import arb, ctx

from derive.checker.formulas import Formulas
from derive.checker.quotients import Q
from derive.checker.signs import NEG, POS, ZERO, Poly, Signs

Number: TypeAlias = Any  # flint.arb or flint.arb_series
_Monomial: TypeAlias = tuple[tuple[int, int], ...]  # slots with their powers
_Terms: TypeAlias = dict[_Monomial, list[tuple[_Monomial, arb]]]  # a monomial in the symbols, and its coefficient


@contextmanager
def precision(bits: int, terms: int) -> Iterator[None]:
    """FLINT keeps these for the whole process, so the caller keeps other threads out. They affect no soundness."""
    before = ctx.prec, ctx.cap
    ctx.prec, ctx.cap = bits, terms
    try:
        yield
    finally:
        ctx.prec, ctx.cap = before


def possible_signs(ball: arb) -> Signs:
    if ball > 0:
        return POS
    return NEG if ball < 0 else NEG | ZERO | POS


class Evaluator:
    """Evaluates the `values`, which hold no symbols but those that a point gives."""

    def __init__(self, formulas: Formulas, values: list[Q]) -> None:
        self._formulas = formulas
        self._subterms: dict[int, tuple[str, tuple[_Terms, _Terms], tuple[_Terms, _Terms]]] = {}
        self._values = [self._compiled(value) for value in values]

    def __call__(self, point: Mapping[str, Number]) -> list[Number]:
        powers = {(self._formulas.slot[name], 1): number for name, number in point.items()}
        for slot, (function, argument, exponent) in self._subterms.items():
            value = _quotient(argument, powers)
            if function == "power":
                value = value.log() * _quotient(exponent, powers)
            powers[slot, 1] = value.log() if function == "log" else value.exp()
        return [_quotient(value, powers) for value in self._values]

    def _compiled(self, value: Q) -> tuple[_Terms, _Terms]:
        """Inner subterms are listed before those that hold them."""
        for slot in sorted(value.slots & set(self._formulas.subterms)):
            if slot not in self._subterms:
                function, argument, exponent = self._formulas.subterms[slot]
                self._subterms[slot] = function, self._compiled(argument), self._compiled(exponent)
        return self._terms(value.top), self._terms(value.bottom)

    def _terms(self, poly: Poly) -> _Terms:
        """Gathered by the symbols' monomials, since `y*(exp(x) - 1)` is a far tighter ball than `y*exp(x) - y`."""
        terms: _Terms = {}
        for powers, number in poly.terms():
            factors = [(slot, int(power)) for slot, power in enumerate(powers) if power]
            of_subterms = tuple(factor for factor in factors if factor[0] in self._formulas.subterms)
            of_symbols = tuple(factor for factor in factors if factor not in of_subterms)
            terms.setdefault(of_symbols, []).append((of_subterms, arb(number)))
        return terms


def _quotient(value: tuple[_Terms, _Terms], powers: dict[tuple[int, int], Number]) -> Number:
    top, bottom = value
    return _sum(top, powers) / _sum(bottom, powers)


def _sum(terms: _Terms, powers: dict[tuple[int, int], Number]) -> Number:
    total: Number = arb(0)
    for of_symbols, parts in terms.items():
        first, *others = (_times(number, of_subterms, powers) for of_subterms, number in parts)
        total = _times(sum(others, first), of_symbols, powers) + total
    return total


def _times(value: Number, monomial: _Monomial, powers: dict[tuple[int, int], Number]) -> Number:
    for slot, power in monomial:
        value = _power(slot, power, powers) * value
    return value


def _power(slot: int, power: int, powers: dict[tuple[int, int], Number]) -> Number:
    if power > 1 and (slot, power) not in powers:
        powers[slot, power] = _power(slot, power // 2, powers) * _power(slot, power - power // 2, powers)
    return powers[slot, power]
