"""Formulas and conditions at many points at once, in floating point, with a running bound on the rounding error."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from functools import reduce
from typing import NamedTuple, TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Columns: TypeAlias = Mapping[sp.Symbol, Floats]

TOLERANCE = 1e-9  # Two values differ clearly if they are this many times their `error` apart.

_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_INVERSES = (sp.asin, sp.acos, sp.atan, sp.asinh, sp.acosh, sp.atanh)
_NUMPY_NAMES = {sp.Abs: "abs", **{inverse: f"arc{inverse.__name__[1:]}" for inverse in _INVERSES}}


class Value(NamedTuple):
    """`error` is its size when each input and operation errs by one relative unit."""

    value: Floats
    error: Floats


class Truth(NamedTuple):
    """Neither holds on a border, or where nothing is known."""

    yes: Mask
    no: Mask

    def __invert__(self) -> Truth:
        return Truth(self.no, self.yes)


class Values:
    """The points are given by a column for each symbol. Derived quantities are unknown here."""

    def __init__(self, columns: Columns, size: int) -> None:
        self.size = size
        self._values = {symbol: Value(column, np.abs(column)) for symbol, column in columns.items()}
        self._truths: dict[sp.Basic, Truth] = {}

    def value(self, formula: sp.Expr) -> Value:
        if formula not in self._values:
            with np.errstate(all="ignore"):
                self._values[formula] = self._value(formula)
        return self._values[formula]

    def truth(self, condition: sp.Basic) -> Truth:
        if condition not in self._truths:
            with np.errstate(all="ignore"):
                self._truths[condition] = self._truth(condition)
        return self._truths[condition]

    @np.errstate(all="ignore")
    def difference(self, first: sp.Expr, second: sp.Expr) -> tuple[Floats, Mask]:
        """It is NaN where either is undefined, and the mask says where it is clearly not zero."""
        left, right = self.value(first), self.value(second)
        gap = np.where(np.isfinite(left.error + right.error), left.value - right.value, np.nan)
        return gap, np.abs(gap) > TOLERANCE * (left.error + right.error)

    def _value(self, formula: sp.Expr) -> Value:
        if not formula.args:
            value = np.full(self.size, float(formula) if formula.is_number and formula.is_extended_real else np.nan)
            return Value(value, np.zeros(self.size) if formula.is_Integer else np.abs(value))
        if isinstance(formula, sp.Piecewise):
            return self._piecewise(formula)
        parts = [self.value(part) for part in formula.args]
        if formula.is_Add:
            return _sum(parts)
        if formula.is_Mul:
            return reduce(_product, parts)
        if formula.is_Pow:
            return _power(*parts)
        if isinstance(formula, sp.Min | sp.Max):
            pick = np.min if isinstance(formula, sp.Min) else np.max
            return Value(pick([part.value for part in parts], axis=0), np.sum([part.error for part in parts], axis=0))
        function = getattr(np, _NUMPY_NAMES.get(type(formula), type(formula).__name__), None)
        if function is None or len(parts) != 1:
            return self.value(sp.nan)
        argument, error = parts[0]
        value = function(argument)
        return Value(value, np.abs(value) + np.abs(function(argument + 1e-8 * error) - value) * 1e8)

    def _piecewise(self, formula: sp.Piecewise) -> Value:
        result = self.value(sp.nan)
        for branch, condition in reversed(formula.args):
            is_taken, taken = self.truth(condition).yes, self.value(branch)
            result = Value(np.where(is_taken, taken.value, result.value), np.where(is_taken, taken.error, result.error))
        return result

    def _truth(self, condition: sp.Basic) -> Truth:
        if isinstance(condition, sp.Rel):
            gap, is_clear = self.difference(*condition.args)
            is_exact = self.value(condition.lhs).error + self.value(condition.rhs).error == 0
            is_known, holds = is_clear | (is_exact & (gap == 0)), _COMPARISONS[condition.rel_op](gap, 0)
            return Truth(is_known & holds, is_known & ~holds)
        if not condition.args:
            return Truth(np.full(self.size, condition is sp.true), np.full(self.size, condition is sp.false))
        if isinstance(condition, sp.Not):
            return ~self.truth(condition.args[0])
        if not isinstance(condition, sp.And | sp.Or):
            return self.truth(condition.to_nnf(simplify=False))
        parts = [self.truth(part) for part in condition.args]
        yes, no = np.array([part.yes for part in parts]), np.array([part.no for part in parts])
        if isinstance(condition, sp.And):
            return Truth(np.logical_and.reduce(yes), np.logical_or.reduce(no))
        return Truth(np.logical_or.reduce(yes), np.logical_and.reduce(no))


def _sum(terms: list[Value]) -> Value:
    """A sum of whole numbers is exact."""
    values, inherited = np.array([term.value for term in terms]), np.sum([term.error for term in terms], axis=0)
    return Value(values.sum(axis=0), inherited + np.abs(values).sum(axis=0) * (inherited > 0))


def _product(first: Value, second: Value) -> Value:
    value = first.value * second.value
    return Value(value, first.error * np.abs(second.value) + second.error * np.abs(first.value) + np.abs(value))


def _power(base: Value, exponent: Value) -> Value:
    value = base.value**exponent.value
    spread = np.abs(exponent.value / base.value) * base.error + exponent.error * np.abs(np.log(np.abs(base.value)))
    return Value(value, np.where(base.value == 0, base.error, np.abs(value) * (1 + spread)))
