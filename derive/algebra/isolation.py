"""Solves one equation for one symbol in closed form: linearly, or by undoing a power or a function."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias, TypeVar

from derive.algebra import functions as fn
from derive.algebra import polynomials as pl
from derive.algebra import trigonometry as trig
from derive.algebra.budget import Undecided, scaled
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined, Variable
from derive.algebra.polynomials import NONZERO, POS, ZERO

T = TypeVar("T")
Exceptions: TypeAlias = tuple[tuple[Frac, ...], ...]  # systems of equations, left to be solved apart

_NESTING = 3
_SPLITS = 4
_NOT_ONE_TO_ONE = ("cosh", "sin", "cos", "angle")


@dataclass(frozen=True, eq=False)
class Isolation:
    """The equation holds exactly in `case`, and where all equations of one of the `exceptions` hold."""

    case: Case
    value: Frac
    exceptions: Exceptions = ()
    is_linear: bool = False


def is_polynomial_in(equation: Frac, symbol: int) -> bool:
    return equation.field.depending_on(equation, symbol) == [symbol]


def is_linear_in(equation: Frac, symbol: int) -> bool:
    return is_polynomial_in(equation, symbol) and equation.num.degrees()[symbol] == 1


def is_power_of(variable: Variable, base: Frac) -> bool:
    """Whether it is the base itself, or the generator of one of its powers."""
    return base.field[variable.index] == base or (variable.kind == "power" and variable.argument == base)


def isolate(case: Case, equation: Frac, symbol: int, nesting: int = 0) -> Isolation | None:
    """`equation` is a polynomial in the field's variables. None means that there is no closed form."""
    field = case.field
    if symbol not in equation.symbols or nesting > _NESTING:
        return None
    if is_linear_in(equation, symbol):
        case, value, exceptions = _linear(case, *equation.coefficients(symbol))
        return Isolation(case.assign(symbol, value), value, exceptions, is_linear=True)
    dependent = [field.variables[index] for index in field.depending_on(equation, symbol)]
    groups = pl.grouped(equation.num, [variable.index for variable in dependent])
    try:
        if len(groups) == 2 and (found := _two_terms(case, equation, symbol, groups, nesting)):
            return found
        outer = max(dependent, key=lambda variable: variable.depth)
        parts = equation.coefficients(outer.index)
        if outer.depth and len(parts) == 2 and symbol not in outer.exponent.symbols:
            return _inverted(case, equation, symbol, outer, parts, nesting)
    except Undefined:
        pass
    return None


def _linear(case: Case, constant: Frac, slope: Frac) -> tuple[Case, Frac, Exceptions]:
    """The root of `constant + slope*u` where the slope is not zero. Where both are zero, every `u` is one."""
    exceptions: Exceptions = ()
    if case.vanishing_factors(slope) and case.restrict(slope, ZERO).restrict(constant, ZERO).region:
        exceptions = ((slope, constant),)
    return case.restrict(slope, NONZERO), -constant / slope, exceptions


def _nonzero_exponent(case: Case, exponent: Frac, equation: Frac) -> tuple[Case, Exceptions]:
    exceptions: Exceptions = ()
    if case.vanishing_factors(exponent):
        exceptions = ((exponent.numerator, equation),)
    return case.restrict(exponent, NONZERO), exceptions


def _two_terms(
    case: Case, equation: Frac, symbol: int, groups: dict[pl.Monomial, pl.Poly], nesting: int
) -> Isolation | None:
    """`c*x**s = d*x**t`, or `c*exp(u) = d*exp(v)`."""
    field = case.field
    (low, constant), (high, slope) = groups.items()
    powers = [(field.variables[i], k) for i, k in high] + [(field.variables[i], -k) for i, k in low]
    is_power = all(is_power_of(variable, field[symbol]) for variable, _ in powers) and case.sign(field[symbol]) == POS
    if not is_power and any(v.kind != "exp" for v, _ in powers):
        return None
    narrowed, ratio, exceptions = _linear(case, Frac(field, constant), Frac(field, slope))
    narrowed = narrowed.restrict(ratio, POS)
    if is_power:
        exponent = sum((v.exponent * k for v, k in powers), field.zero)
        if exponent.is_zero:
            return None
        narrowed, flat = _nonzero_exponent(narrowed, exponent, equation)
        value = field.zero if narrowed.is_empty else fn.power(ratio, 1 / exponent)
        return Isolation(narrowed.assign(symbol, value), value, exceptions + flat)
    if narrowed.is_empty:
        return Isolation(narrowed, field.zero, exceptions)
    plainer = sum((v.argument * k for v, k in powers), -fn.log(ratio))
    return _continued(narrowed, plainer, equation, symbol, exceptions, nesting)


def _inverted(
    case: Case, equation: Frac, symbol: int, outer: Variable, parts: list[Frac], nesting: int
) -> Isolation | None:
    field = case.field
    if outer.kind in _NOT_ONE_TO_ONE or (outer.kind != "power" and any(symbol in part.symbols for part in parts)):
        return None
    if any(len(pl.grouped(part.num, field.depending_on(part, symbol))) > 1 for part in parts):
        return None
    value = -parts[0] / parts[1]
    inverses: dict[str, Callable[[], Frac]] = {
        "power": lambda: fn.power(value, 1 / outer.exponent),
        "exp": lambda: fn.log(value),
        "log": lambda: fn.exp(value),
        "tanh": lambda: fn.log((1 + value) / (1 - value)) / 2,
        "atan": lambda: trig.inverse_of_atan(value),
        "tan": lambda: trig.atan(value),
    }
    if symbol in value.symbols and not _is_progress(case, outer.argument - inverses[outer.kind](), symbol):
        return None
    case, _, exceptions = _linear(case, *parts)
    if outer.kind == "tanh":
        case = case.restrict(1 - value, POS).restrict(1 + value, POS)
    elif outer.kind == "atan":
        case = case.restrict(trig.pi(field) - 2 * value, POS).restrict(trig.pi(field) + 2 * value, POS)
    elif outer.kind not in ("log", "tan"):
        case = case.restrict(value, field.signs[outer.index] if case.sign(outer.exponent) == POS else POS)
        case, flat = _nonzero_exponent(case, outer.exponent, equation)
        exceptions += flat
    if case.is_empty:
        return Isolation(case, field.zero, exceptions)
    return _continued(case, outer.argument - inverses[outer.kind](), equation, symbol, exceptions, nesting)


def _is_progress(case: Case, plainer: Frac, symbol: int) -> bool:
    """Whether the symbol now enters each factor in one place only."""
    factors = [factor for factor, _ in case.signs.factorise(plainer.numerator).factors]
    return all(len(pl.grouped(f.num, case.field.depending_on(f, symbol))) <= 2 for f in factors)


def _continued(
    case: Case, plainer: Frac, equation: Frac, symbol: int, exceptions: Exceptions, nesting: int
) -> Isolation | None:
    """Goes on with an equation that is equivalent to `equation` within the case."""
    if plainer.is_zero:
        return None
    factors = case.vanishing_factors(plainer)
    wanted = [factor for factor in factors if symbol in factor.symbols]
    exceptions += tuple((factor, equation) for factor in factors if factor not in wanted)
    if not wanted:
        return Isolation(replace(case, region=()), case.field.zero, exceptions)
    inner = isolate(case, wanted[0], symbol, nesting + 1) if len(wanted) == 1 else None
    if inner is None:
        return None
    return Isolation(inner.case, inner.value, exceptions + tuple((*system, equation) for system in inner.exceptions))


class NeedsCase(Undecided):
    """The answer depends on the sign of a formula in the parameters.

    `by_cases` splits the case on that sign. To everyone else, this is one more reason to be undecided.
    """

    def __init__(self, deciding: Frac) -> None:
        super().__init__("it depends on a sign that could not be settled")
        self.deciding = deciding


def by_cases(case: Case, compute: Callable[[Case], T], splits: int = 0) -> list[tuple[Case, T | Undecided]]:
    """Runs `compute`, and splits the case into `< 0`, `= 0` and `> 0` wherever it asks for a sign."""
    try:
        return [(case, compute(case))]
    except NeedsCase as need:
        if splits >= scaled(_SPLITS):
            return [(case, Undecided("it depends on the parameters in too many ways"))]
        deciding = need.deciding
    except Undecided as reason:
        return [(case, reason)]
    results: list[tuple[Case, T | Undecided]] = []
    for sign in (pl.NEG, ZERO, POS):
        part = case.restrict(deciding, sign)
        if sign == ZERO and not part.is_empty:
            solved = _with_zero(case, deciding)
            if solved is None:
                results.append((part, Undecided("a borderline case cannot be solved for a parameter")))
                continue
            part = solved
        if not part.is_empty:
            results += by_cases(part, compute, splits + 1)
    return results


def _with_zero(case: Case, deciding: Frac) -> Case | None:
    for symbol in sorted(deciding.symbols, reverse=True):
        found = isolate(case, deciding.numerator, symbol)
        if found and not found.exceptions:
            return found.case
    return None
