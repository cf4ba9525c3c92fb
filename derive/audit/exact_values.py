"""Arithmetic that stays in exact fractions while it can, and otherwise encloses the result in a ball."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import TypeAlias

import sympy as sp
from flint import arb, fmpq

Number: TypeAlias = "fmpq | arb"

UNDEFINED = arb("nan")

_LARGEST_EXACT_EXPONENT = 400


def sign_of(value: Number) -> int | None:
    """None if the ball holds zero and other numbers."""
    if value > 0:
        return 1
    if value < 0:
        return -1
    return 0 if value == 0 else None


def as_float(value: Number) -> sp.Float:
    return sp.Float(arb(value).mid().str(20, radius=False), 20)


def applied(formula: sp.Expr, arguments: Sequence[Number]) -> Number:
    """The formula's outermost operation, on these values of its arguments."""
    if formula.is_Add:
        return reduce(operator.add, arguments)
    if formula.is_Mul:
        return reduce(operator.mul, arguments)
    if formula.is_Pow:
        return _power(*arguments)
    if isinstance(formula, sp.Min | sp.Max):
        return reduce(arb.min if isinstance(formula, sp.Min) else arb.max, map(arb, arguments))
    if isinstance(formula, sp.Abs):
        return abs(arguments[0])
    function = getattr(arb, type(formula).__name__, None)
    return function(arb(arguments[0])) if function and len(arguments) == 1 else UNDEFINED


def _power(base: Number, exponent: Number) -> Number:
    if isinstance(exponent, fmpq) and abs(exponent.p) <= _LARGEST_EXACT_EXPONENT:
        top, bottom = int(exponent.p), int(exponent.q)
        if bottom == 1:
            return base**top
        if isinstance(base, fmpq) and base >= 0 and bottom < _LARGEST_EXACT_EXPONENT:
            root = fmpq(base.p.root(bottom), base.q.root(bottom))
            if root**bottom == base:
                return root**top
    return arb(base) ** arb(exponent)


def enclosed_root(function: Callable[[Number], Number], start: float) -> Number:
    """The root beside `start`, by the secant method. A change of sign then encloses it."""
    if not math.isfinite(start):
        return UNDEFINED
    simple = sp.Rational(start).limit_denominator(1000)
    if abs(simple - start) < 1e-9 * abs(start) and sign_of(function(fmpq(simple.p, simple.q))) == 0:
        return fmpq(simple.p, simple.q)
    old, new = arb(start * (1 + 1e-9)), arb(start)
    before = function(old)
    for _ in range(8):
        value = arb(function(new))
        step = (value * (new - old) / (value - before)).mid()
        if not step.is_finite() or value - before == 0:
            break
        old, new, before = new, (new - step).mid(), value
    room = abs(new) * arb(2) ** -120
    if abs(new - start) < 1e-6 * abs(start) and function((new - room).mid()) * function((new + room).mid()) < 0:
        return arb(new, 2 * room.upper())
    return UNDEFINED
