"""Reference values in mpmath, from the model's equations alone, and bounds on rounding errors."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import factorial, prod
from typing import Any

import mpmath as mp
import sympy as sp

DIGITS = 50


def evaluate(expr: sp.Expr, values: Mapping[sp.Symbol, Any]) -> Any:
    """The value at mpmath's current precision."""
    if expr.is_Symbol:
        return values[expr]
    if expr.is_Rational:
        return mp.mpf(expr.p) / expr.q
    if not expr.args:
        return {sp.E: mp.e, sp.pi: mp.pi}[expr] + 0
    parts = [evaluate(part, values) for part in expr.args]
    if expr.is_Add or expr.is_Mul:
        return (mp.fsum if expr.is_Add else mp.fprod)(parts)
    return parts[0] ** parts[1] if expr.is_Pow else getattr(mp, type(expr).__name__)(*parts)


@dataclass(frozen=True)
class Rounded:
    """A value, and the size of its error when each input and operation errs by one relative unit."""

    value: Any
    error: Any

    def __add__(self, other: Any) -> Rounded:
        other = _lifted(other)
        return Rounded(self.value + other.value, self.error + other.error + abs(self.value + other.value))

    def __mul__(self, other: Any) -> Rounded:
        other = _lifted(other)
        value = self.value * other.value
        return Rounded(value, self.error * abs(other.value) + other.error * abs(self.value) + abs(value))

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Any) -> Rounded:
        return self + -1 * other

    def __pow__(self, exponent: Any) -> Rounded:
        exponent = _lifted(exponent)
        value = self.value**exponent.value
        if not self.value:
            return Rounded(value, self.error)
        spread = abs(exponent.value) * self.error / abs(self.value)
        return Rounded(value, abs(value) * (1 + spread + exponent.error * abs(mp.log(abs(self.value)))))


def _lifted(value: Any) -> Rounded:
    return value if isinstance(value, Rounded) else Rounded(value, 0)


def rounded(expr: sp.Expr, values: Mapping[sp.Symbol, Any]) -> Rounded:
    if not expr.args:
        value = evaluate(expr, values)
        return Rounded(value, 0 if expr.is_Integer else abs(value))
    first, *others = (rounded(part, values) for part in expr.args)
    if expr.is_Add or expr.is_Mul:
        return sum(others, first) if expr.is_Add else prod(others, start=first)
    if expr.is_Pow:
        return first ** others[0]
    function = getattr(mp, type(expr).__name__)
    value = function(first.value)
    return Rounded(value, abs(value) + abs(mp.diff(function, first.value)) * first.error)


def derivative(function: Callable[..., Any], point: Sequence[Any], orders: Sequence[int]) -> Any:
    """A Taylor coefficient, by numerical differentiation at raised precision."""
    return mp.diff(function, tuple(point), tuple(orders)) / prod(map(factorial, orders))


def first_lyapunov(taylor: Mapping[tuple[int, int, int], Any]) -> Any:
    """Kuznetsov's projection formula, with the trace removed from the Jacobian; None if the eigenvalues are real."""
    half_gap = (taylor[0, 1, 0] - taylor[1, 0, 1]) / 2
    matrix = mp.matrix([[half_gap, taylor[0, 0, 1]], [taylor[1, 1, 0], -half_gap]])
    squared = -(half_gap**2 + matrix[0, 1] * matrix[1, 0])
    if not squared > 0:
        return None
    omega = mp.sqrt(squared)

    def form(*vectors: Any) -> Any:
        result = mp.matrix(2, 1)
        for row, picks in product((0, 1), product((0, 1), repeat=len(vectors))):
            j, k = picks.count(0), picks.count(1)
            weight = prod(vector[pick] for vector, pick in zip(vectors, picks))
            result[row] += taylor[row, j, k] * factorial(j) * factorial(k) * weight
        return result

    def solved(system: Any, right: Any) -> Any:
        (a, b), (c, d) = system.tolist()
        return mp.matrix([d * right[0] - b * right[1], a * right[1] - c * right[0]]) / (a * d - b * c)

    q = mp.matrix([matrix[0, 1], 1j * omega - half_gap])
    q /= mp.norm(q)
    left = mp.matrix([[matrix[1, 0], 1j * omega - half_gap]])
    left /= (left * q)[0]
    conjugate = q.conjugate()
    g21 = left * (
        form(q, q, conjugate)
        - 2 * form(q, solved(matrix, form(q, conjugate)))
        + form(conjugate, solved(2j * omega * mp.eye(2) - matrix, form(q, q)))
    )
    return mp.re(g21[0]) / (2 * omega)
