"""Reference values in mpmath, from the model's equations alone, and bounds on rounding errors."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import product
from math import comb, factorial, prod
from typing import TypeAlias

import mpmath as mp
import sympy as sp

from derive.support.precision import mpmath_precision

DIGITS = 50

Number: TypeAlias = mp.mpf  # It is complex where a formula leaves its domain, and a truth value for a condition.

_ARITHMETIC = {sp.Add: operator.add, sp.Mul: operator.mul, sp.Pow: operator.pow}
_PLAIN: dict[type, Callable[..., Number]] = {
    sp.Abs: abs,
    sp.Min: min,
    sp.Max: max,
    sp.And: lambda *parts: all(parts),
    sp.Or: lambda *parts: any(parts),
    sp.Lt: operator.lt,
    sp.Le: operator.le,
    sp.Gt: operator.gt,
    sp.Ge: operator.ge,
    sp.Eq: operator.eq,
    sp.Ne: operator.ne,
}


def evaluate(expr: sp.Expr, values: Mapping[sp.Symbol, Number]) -> Number:
    """The value at mpmath's current precision."""
    return _compiled(expr)(values)


@lru_cache(maxsize=4096)
def _compiled(expr: sp.Expr) -> Callable[[Mapping[sp.Symbol, Number]], Number]:
    if expr.is_Symbol:
        return lambda values: values[expr]
    if expr.is_Rational:
        return lambda _: mp.mpf(expr.p) / expr.q if expr.q != 1 else mp.mpf(expr.p)
    if expr in (sp.true, sp.false):
        return lambda _: bool(expr)
    if isinstance(expr, sp.Piecewise):
        return lambda values: evaluate(_taken(expr, values), values)
    if not expr.args:
        return lambda _: +{sp.E: mp.e, sp.pi: mp.pi}[expr]
    parts = list(map(_compiled, expr.args))
    if type(expr) in _ARITHMETIC:
        operation = _ARITHMETIC[type(expr)]
        return lambda values: reduce(operation, [part(values) for part in parts])
    function = _function(expr)
    return lambda values: function(*(part(values) for part in parts))


def _taken(switch: sp.Piecewise, values: Mapping[sp.Symbol, Number]) -> sp.Expr:
    for value, condition in switch.args:
        if evaluate(condition, values):
            return value
    raise ZeroDivisionError("no piece holds here")


def _function(call: sp.Basic) -> Callable[..., Number]:
    return _PLAIN.get(type(call)) or getattr(mp, type(call).__name__)


@dataclass(frozen=True)
class Rounded:
    """A value, and the size of its error when each input and operation errs by one relative unit."""

    value: Number
    error: Number

    def __add__(self, other: Rounded | Number) -> Rounded:
        other = _lifted(other)
        return Rounded(self.value + other.value, self.error + other.error + abs(self.value + other.value))

    def __mul__(self, other: Rounded | Number) -> Rounded:
        other = _lifted(other)
        value = self.value * other.value
        return Rounded(value, self.error * abs(other.value) + other.error * abs(self.value) + abs(value))

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Rounded | Number) -> Rounded:
        return self + -1 * other

    def __rsub__(self, other: Rounded | Number) -> Rounded:
        return -self + other

    def __neg__(self) -> Rounded:
        return Rounded(-self.value, self.error)

    def __truediv__(self, other: Rounded | Number) -> Rounded:
        return self * (1 / other if isinstance(other, Rounded) else mp.mpf(1) / other)

    def __rtruediv__(self, other: Rounded | Number) -> Rounded:
        return Rounded(1 / self.value, self.error / self.value**2 + 1 / abs(self.value)) * other

    def __pow__(self, exponent: Rounded | Number) -> Rounded:
        exponent = _lifted(exponent)
        value = self.value**exponent.value
        if not self.value:
            return Rounded(value, self.error)
        spread = abs(exponent.value) * self.error / abs(self.value)
        return Rounded(value, abs(value) * (1 + spread + exponent.error * (1 + abs(mp.mag(self.value)))))


def _lifted(value: Rounded | Number) -> Rounded:
    return value if isinstance(value, Rounded) else Rounded(value, 0)


def rounded(expr: sp.Expr, values: Mapping[sp.Symbol, Number], known: dict[sp.Expr, Rounded] | None = None) -> Rounded:
    """`known` remembers subexpressions between calls with the same values."""
    known = {} if known is None else known
    if isinstance(expr, sp.Piecewise):
        return rounded(_taken(expr, values), values, known)
    if expr not in known:
        known[expr] = _from_parts(expr, [rounded(part, values, known) for part in expr.args], values)
    return known[expr]


def _from_parts(expr: sp.Expr, parts: list[Rounded], values: Mapping[sp.Symbol, Number]) -> Rounded:
    if not parts:
        value = evaluate(expr, values)
        return Rounded(value, 0 if expr.is_Integer else abs(value))
    if type(expr) in _ARITHMETIC:
        return reduce(_ARITHMETIC[type(expr)], parts)
    function = _function(expr)
    if isinstance(expr, sp.Min | sp.Max):
        return function(parts, key=lambda part: part.value)
    if isinstance(expr, sp.atan2):
        sine, cosine = parts
        value = mp.atan2(sine.value, cosine.value)
        return Rounded(value, abs(value) + (sine.error + cosine.error) / mp.hypot(sine.value, cosine.value))
    value = function(parts[0].value)
    return Rounded(value, abs(value) + abs(mp.diff(function, parts[0].value)) * parts[0].error)


def taylor_table(function: Callable[..., Number], point: Sequence[Number], order: int) -> dict[tuple[int, ...], Number]:
    """Orders -> Taylor coefficient, by differences so fine that they are good to the working precision."""
    digits = mp.mp.dps
    with mpmath_precision((order + 1) * digits + 10):
        steps = [(abs(x) or 1) * mp.mpf(10) ** -digits for x in point]
        nodes = [node for node in product(range(order + 1), repeat=len(point)) if sum(node) <= order]
        values = {node: function(*(x + k * h for x, k, h in zip(point, node, steps))) for node in nodes}
        return {
            orders: mp.fsum(
                values[node] * prod((-1) ** (n - k) * comb(n, k) for n, k in zip(orders, node))
                for node in product(*(range(n + 1) for n in orders))
            )
            / prod(factorial(n) * h**n for n, h in zip(orders, steps))
            for orders in nodes
        }


def first_lyapunov(taylor: Mapping[tuple[int, int, int], Number]) -> Number | None:
    """Kuznetsov's projection formula, with the trace removed from the Jacobian; None if the eigenvalues are real."""
    half_gap = (taylor[0, 1, 0] - taylor[1, 0, 1]) / 2
    matrix = mp.matrix([[half_gap, taylor[0, 0, 1]], [taylor[1, 1, 0], -half_gap]])
    squared = -(half_gap**2 + matrix[0, 1] * matrix[1, 0])
    if not squared > 0:
        return None
    omega = mp.sqrt(squared)

    def form(*vectors: mp.matrix) -> mp.matrix:
        result = mp.matrix(2, 1)
        for row, picks in product((0, 1), product((0, 1), repeat=len(vectors))):
            j, k = picks.count(0), picks.count(1)
            weight = prod(vector[pick] for vector, pick in zip(vectors, picks))
            result[row] += taylor[row, j, k] * factorial(j) * factorial(k) * weight
        return result

    def solved(system: mp.matrix, right: mp.matrix) -> mp.matrix:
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
