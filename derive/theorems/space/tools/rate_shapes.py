"""The rates as sums of constants times *shapes*, each of which is a monomial in the states over a denominator."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

import sympy as sp

from derive.algebra.field import Frac
from derive.algebra.polynomials import POS
from derive.theorems.proving.setting import Setting


def shapes(setting: Setting, terms: Iterable[Frac]) -> dict[Frac, Frac]:
    """Shape -> its coefficient in the sum of the terms. Each term keeps its own denominator."""
    return setting.by_shape(part for term in terms for part in setting.monomials(term))


def as_sum(setting: Setting, value: Frac) -> sp.Expr:
    """A polynomial is written term by term in the states, and anything else in factors."""
    if not is_polynomial(setting, value):
        return setting.expr(value)
    return sp.Add(*(setting.expr(weight) * setting.expr(shape) for shape, weight in shapes(setting, [value]).items()))


def factors_with_states(setting: Setting, value: Frac) -> list[tuple[Frac, int]]:
    return [(factor, k) for factor, k in setting.signs.factorise(value).factors if setting.field.has_states(factor)]


def sums_below(setting: Setting, value: Frac) -> list[Frac]:
    """The factors of the denominator that hold states and have several terms."""
    return [factor for factor, power in factors_with_states(setting, value) if power < 0 and len(factor.num) > 1]


def common_denominator(setting: Setting, values: Iterable[Frac]) -> Frac:
    """The least one, without its constant factors."""
    powers: dict[Frac, int] = {}
    for denominator in dict.fromkeys(value.denominator for value in values):
        for factor, power in factors_with_states(setting, denominator):
            powers[factor] = max(power, powers.get(factor, 0))
    common = setting.field.one
    for factor, power in powers.items():
        common *= factor**power
    return common


def is_rational(setting: Setting, value: Frac) -> bool:
    """In the states."""
    field = setting.field
    return all(index in setting.states or not field.has_states(field[index]) for index in value.variables)


def is_polynomial(setting: Setting, value: Frac) -> bool:
    return is_rational(setting, value) and not setting.field.has_states(value.denominator)


def degree(setting: Setting, polynomial: Frac) -> int:
    """In the states."""
    terms = polynomial.num_terms
    return max((sum(power for index, power in powers if index in setting.states) for powers, _ in terms), default=0)


def majorants(setting: Setting, shape: Frac) -> list[Frac]:
    """Monomials in the states that the shape never exceeds, lowest degree first.

    A sum of positive terms is at least each of them, and `exp(u)` is at least `1 + u`.
    """
    below = [(factor, -power) for factor, power in factors_with_states(setting, shape) if power < 0]
    if any(setting.evident(factor) != POS for factor, _ in below):  # `x**3 + k**3` has a factor with a minus.
        below = [(shape.denominator, 1)]
    options = []
    for factor, power in below:
        variable = setting.field.variables[factor.variables[0]]
        if len(factor.num) == 1 and variable.kind != "exp":
            continue
        smaller = 1 + variable.argument if len(factor.num) == 1 else factor
        if setting.evident(smaller) != POS:
            return []
        options.append([(factor / term) ** power for term in setting.monomials(smaller)])
    found = []
    for scales in product(*options):
        bound = shape
        for scale in scales:
            bound *= scale
        if is_polynomial(setting, bound):
            found.append(bound)
    return sorted(found, key=lambda bound: degree(setting, bound))


@dataclass(frozen=True)
class Logarithmic:
    """`factor * logarithm`, where the factor is a positive monomial and the logarithm is that of `argument`."""

    factor: Frac
    logarithm: Frac
    argument: Frac


def logarithmic(setting: Setting, term: Frac) -> Logarithmic | None:
    """The term in that form, if it has it."""
    for index in term.variables:
        variable = setting.field.variables[index]
        if variable.kind != "log" or not setting.field.has_states(variable.argument):
            continue
        for side in (1, -1):
            logarithm = setting.field[index] * side
            factor = term / logarithm
            if is_polynomial(setting, factor) and setting.evident(factor) == POS:
                return Logarithmic(factor, logarithm, variable.argument**side)
    return None
