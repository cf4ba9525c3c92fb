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
_Terms: TypeAlias = list[tuple[arb, list[tuple[int, int]]]]  # each coefficient, and the slots with their powers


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
        return _terms(value.top), _terms(value.bottom)


def _terms(poly: Poly) -> _Terms:
    return [
        (arb(number), [(slot, int(power)) for slot, power in enumerate(powers) if power])
        for powers, number in poly.terms()
    ]


def _quotient(value: tuple[_Terms, _Terms], powers: dict[tuple[int, int], Number]) -> Number:
    top, bottom = value
    return _sum(top, powers) / _sum(bottom, powers)


def _sum(terms: _Terms, powers: dict[tuple[int, int], Number]) -> Number:
    total: Number = arb(0)
    for coefficient, factors in terms:
        term: Number = coefficient
        for slot, power in factors:
            term = _power(slot, power, powers) * term
        total = term + total
    return total


def _power(slot: int, power: int, powers: dict[tuple[int, int], Number]) -> Number:
    if power > 1 and (slot, power) not in powers:
        powers[slot, power] = _power(slot, power // 2, powers) * _power(slot, power - power // 2, powers)
    return powers[slot, power]
