"""Differentiation and substitution that see through generators, and the way in from SymPy."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from math import prod

import sympy as sp
from flint import fmpq

from derive.algebra import functions as fn
from derive.algebra import polynomials as pl
from derive.algebra import trigonometry as trig
from derive.algebra.budget import Undecided
from derive.algebra.field import Field, Frac, Variable


def from_sympy(field: Field, expr: sp.Expr, bound: Mapping[sp.Symbol, Frac]) -> Frac:
    """The formula in the field, with `bound` in place of those symbols."""
    if expr.is_Rational:
        return field.number(fmpq(expr.p, expr.q))
    if expr.is_Symbol:
        return bound[expr] if expr in bound else field[field.index_of[expr]]
    if expr is sp.E:
        return fn.exp(field.one)
    if expr is sp.pi:
        return trig.pi(field)
    if isinstance(expr, INVERSE_HYPERBOLIC):
        return from_sympy(field, as_logarithm(expr), bound)
    result, *others = (from_sympy(field, part, bound) for part in expr.args)
    if expr.is_Pow:
        return fn.power(result, others[0])
    if expr.is_Add:
        return sum(others, result)
    if expr.is_Mul:
        return prod(others, start=result)
    if type(expr) not in _FUNCTIONS:  # SymPy may have put one into a result, as it writes `Abs(u)` for `sqrt(u**2)`.
        raise Undecided(f"a formula holds the function {type(expr).__name__}")
    return _FUNCTIONS[type(expr)](result, *others)


def as_logarithm(inverse: sp.Expr) -> sp.Expr:
    (u,) = inverse.args
    if isinstance(inverse, sp.atanh):
        return (sp.log(1 + u) - sp.log(1 - u)) / 2
    return sp.log(u + sp.sqrt(u**2 + (1 if isinstance(inverse, sp.asinh) else -1)))


INVERSE_HYPERBOLIC = (sp.asinh, sp.acosh, sp.atanh)
_FUNCTIONS: dict[type, Callable[..., Frac]] = {
    sp.exp: fn.exp,
    sp.log: fn.log,
    sp.sin: trig.sin,
    sp.cos: trig.cos,
    sp.tan: trig.tan,
    sp.cot: lambda u: trig.cos(u) / trig.sin(u),
    sp.atan: trig.atan,
    sp.atan2: trig.angle,  # No model holds one; a result does, of a point on the circle.
    sp.tanh: fn.tanh,
    sp.cosh: fn.cosh,
    sp.sinh: lambda u: fn.tanh(u) * fn.cosh(u),
    sp.coth: lambda u: 1 / fn.tanh(u),
    sp.sech: lambda u: 1 / fn.cosh(u),
    sp.csch: lambda u: 1 / (fn.tanh(u) * fn.cosh(u)),
}


def diff(frac: Frac, symbol: int) -> Frac:
    """The partial derivative, by the chain rule through each generator."""
    field = frac.field
    if symbol not in frac.symbols:
        return field.zero
    if (frac, symbol) not in field.derivatives:
        top, bottom = field.zero, field.zero
        for index in field.depending_on(frac, symbol):
            inner = _variable_derivative(field, field.variables[index], symbol)
            top += Frac(field, frac.num.derivative(index)) * inner
            bottom += Frac(field, frac.den.derivative(index)) * inner
        field.derivatives[frac, symbol] = (top - bottom * frac) / frac.denominator
    return field.derivatives[frac, symbol]


def _variable_derivative(field: Field, variable: Variable, symbol: int) -> Frac:
    if variable.kind == "symbol":
        return field.one
    itself, argument = field[variable.index], variable.argument
    if (itself, symbol) not in field.derivatives:
        result = diff(argument, symbol)
        match variable.kind:
            case "exp":
                result *= itself
            case "log":
                result /= argument
            case "tanh":
                result *= 1 - itself**2
            case "cosh":
                result *= itself * fn.tanh(argument)
            case "sin":
                result *= trig.cos(argument)
            case "cos":
                result *= -trig.sin(argument)
            case "tan":
                result *= 1 + itself**2
            case "atan":
                result /= 1 + argument**2
            case "angle":
                result = result * variable.exponent - argument * diff(variable.exponent, symbol)
            case _:
                result *= variable.exponent * itself / argument
                if symbol in variable.exponent.symbols:
                    result += diff(variable.exponent, symbol) * fn.log(argument) * itself
        field.derivatives[itself, symbol] = result
    return field.derivatives[itself, symbol]


class Substitution:
    """Puts values for symbols. No value may hold a symbol that is itself replaced."""

    def __init__(self, values: Mapping[int, Frac]) -> None:
        self._symbols = frozenset(values)
        self._images = dict(values)
        self._key = frozenset(values.items())

    def __call__(self, frac: Frac) -> Frac:
        if self._symbols.isdisjoint(frac.symbols):
            return frac
        variables, known = frac.field.variables, frac.field.substitutions
        if (self._key, frac) not in known:
            changed = [variables[i] for i in frac.variables if variables[i].symbols & self._symbols]
            known[self._key, frac] = _replaced(frac, {variable.index: self._image(variable) for variable in changed})
        return known[self._key, frac]

    def _image(self, variable: Variable) -> Frac:
        if variable.index not in self._images:
            self._images[variable.index] = trig.rebuilt(variable, self(variable.argument), self(variable.exponent))
        return self._images[variable.index]


def in_exponentials(frac: Frac) -> Frac:
    """The same function with `tanh` and `cosh` written through `exp`."""
    images = {}
    for variable in frac.field.variables_of(frac):
        if variable.kind in ("tanh", "cosh"):
            images[variable.index] = fn.as_exponential(variable.kind, in_exponentials(variable.argument))
        elif variable.depth > 1 and (inner := in_exponentials(variable.argument)) != variable.argument:
            images[variable.index] = trig.rebuilt(variable, inner, variable.exponent)
    return _replaced(frac, images)


def _replaced(frac: Frac, images: Mapping[int, Frac]) -> Frac:
    if not images:
        return frac
    top, bottom = frac.num, frac.den
    for index, image in images.items():
        top, top_degree = pl.substituted(top, index, image.num, image.den)
        bottom, bottom_degree = pl.substituted(bottom, index, image.num, image.den)
        balance = pl.raised(image.den, abs(top_degree - bottom_degree))
        if top_degree > bottom_degree:
            bottom = pl.product(bottom, balance)
        else:
            top = pl.product(top, balance)
    return Frac(frac.field, top, bottom)
