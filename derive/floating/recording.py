"""Puts SymPy formulas on a tape, in forms that neither cancel near an axis nor overflow at high powers."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import reduce

import sympy as sp

from derive.floating.tape import Step, Tape, Value
from derive.models.expressions import SWITCHES

_HIGH_POWER = 12
_RECIPROCALS = {sp.coth: "tanh", sp.sech: "cosh", sp.csch: "sinh"}
_MIRRORED = {">": "<", ">=": "<="}


class expm1(sp.Function):
    """`exp(u) - 1`, which keeps its digits at small `u`."""


class log1p(sp.Function):
    """`log(1 + u)`, which keeps its digits at small `u`."""


def without_cancellation(formula: sp.Expr) -> sp.Expr:
    """With `expm1` for each `c*exp(u) - c`, and `log1p` for each `log(1 + u)`."""
    if not formula.has(sp.exp, sp.log):
        return formula
    parts = [without_cancellation(part) for part in formula.args]
    if formula.is_Add:
        return _paired(parts)
    if isinstance(formula, sp.log) and parts[0].is_Add and 1 in parts[0].args:
        return log1p(parts[0] - 1)
    return formula if parts == list(formula.args) else formula.func(*parts)


def _paired(terms: list[sp.Expr]) -> sp.Expr:
    for term in terms:
        for factor in sp.Mul.make_args(term):
            if isinstance(factor, sp.exp) and -term / factor in terms:
                weight = term / factor
                others = [other for other in terms if other not in (term, -weight)]
                return weight * expm1(factor.args[0]) + _paired(others)
    return sp.Add(*terms)


def per_capita(rate: sp.Expr, state: sp.Symbol) -> sp.Expr:
    """Divided term by term, so that the state cancels wherever it is a factor."""
    return sp.Add(*(term / state for term in sp.Add.make_args(rate)))


def switching_gaps(rates: list[sp.Expr]) -> list[sp.Expr]:
    """The functions whose zeros are the switches."""
    gaps: set[sp.Expr] = set()
    for switch in sp.Tuple(*rates).atoms(*SWITCHES):
        if isinstance(switch, sp.Piecewise):
            gaps.update(test.lhs - test.rhs for _, condition in switch.args for test in condition.atoms(sp.Rel))
        elif isinstance(switch, sp.Abs):
            gaps.add(switch.args[0])
        else:
            gaps.update(first - second for k, first in enumerate(switch.args) for second in switch.args[:k])
    return sorted(gaps, key=str)


class Recorder:
    """`symbols` gives each symbol's value on the tape."""

    def __init__(self, tape: Tape, symbols: Mapping[sp.Symbol, Value]) -> None:
        self._tape = tape
        self._known: dict[sp.Basic, Value] = dict(symbols)

    def __call__(self, formula: sp.Basic) -> Value:
        if formula not in self._known:
            self._known[formula] = self._recorded(formula)
        return self._known[formula]

    def _recorded(self, formula: sp.Basic) -> Value:
        tape = self._tape
        if formula in (sp.true, sp.false):
            return float(bool(formula))
        if not formula.args:
            return float(formula)
        if formula.is_Add:
            return tape.sum(*map(self, formula.args))
        if formula.is_Mul or formula.is_Pow:
            return self._product(sp.Mul.make_args(formula))
        if isinstance(formula, sp.Rel):
            sides = self(formula.lhs), self(formula.rhs)
            if formula.rel_op in _MIRRORED:
                return tape.step(_MIRRORED[formula.rel_op], *sides[::-1])
            return tape.step(formula.rel_op, *sides)
        if isinstance(formula, sp.And | sp.Or):
            joiner = "&" if isinstance(formula, sp.And) else "|"
            return reduce(lambda left, right: tape.step(joiner, left, right), map(self, formula.args))
        if isinstance(formula, SWITCHES):
            return self._switch(formula)
        if type(formula) in _RECIPROCALS:
            return tape.quotient(1.0, tape.step(_RECIPROCALS[type(formula)], self(formula.args[0])))
        return tape.step(type(formula).__name__, self(formula.args[0]))

    def _product(self, factors: tuple[sp.Expr, ...]) -> Value:
        """`x**n/(A**n + x**n)` is modest even where its parts overflow, so its logarithm is computed."""
        tape = self._tape
        steep = []
        if any(map(_is_steep_sum, factors)):
            steep = [factor for factor in factors if _is_steep_sum(factor) or _is_high_power(factor)]
        top: list[Value] = []
        bottom: list[Value] = []
        if steep:
            top.append(tape.step("exp", tape.sum(*map(self._logarithm, steep))))
        for factor in factors:
            if factor in steep:
                continue
            if not factor.is_Pow:
                top.append(self(factor))
            elif factor.exp.is_Number and factor.exp < 0:
                bottom.append(tape.power(self(factor.base), -float(factor.exp)))
            else:
                top.append(tape.power(self(factor.base), self(factor.exp)))
        return tape.quotient(tape.product(*top), tape.product(*bottom))

    def _logarithm(self, formula: sp.Expr) -> Value:
        """Of a formula that is not negative."""
        tape = self._tape
        if formula.is_Pow and formula.base.is_nonnegative:
            return tape.product(self(formula.exp), self._logarithm(formula.base))
        if (formula.is_Add or formula.is_Mul) and all(part.is_nonnegative for part in formula.args):
            logarithms = list(map(self._logarithm, formula.args))
            if formula.is_Mul:
                return tape.sum(*logarithms)
            return reduce(lambda left, right: tape.step("logaddexp", left, right), logarithms)
        value = self(formula)
        if not isinstance(value, Step):
            return math.log(value)
        return value.arguments[0] if value.operation == "exp" else tape.step("log", value)

    def _switch(self, switch: sp.Expr) -> Value:
        tape = self._tape
        if isinstance(switch, sp.Piecewise):
            result: Value = math.nan
            for value, condition in reversed(switch.args):
                result = tape.choice(self(condition), self(value), result)
            return result
        result, *others = map(self, switch.args)
        if isinstance(switch, sp.Abs):
            others = [tape.product(-1.0, result)]
        for other in others:
            low, high = (other, result) if isinstance(switch, sp.Min) else (result, other)
            result = tape.choice(tape.step("<", low, high), other, result)
        return result


def _is_high_power(factor: sp.Expr) -> bool:
    if not factor.is_Pow or factor.exp.is_Number and abs(factor.exp) < _HIGH_POWER:
        return False
    return bool(factor.base.is_nonnegative)


def _is_steep_sum(factor: sp.Expr) -> bool:
    """A power of a sum of positive terms, of which one holds a high power."""
    if not factor.is_Pow or not factor.base.is_Add:
        return False
    terms = factor.base.args
    has_high_power = any(_is_high_power(part) for term in terms for part in sp.Mul.make_args(term))
    return has_high_power and all(term.is_nonnegative for term in terms)
