"""Guesses at conditions on the parameters under which a formula has one sign at all states."""

from __future__ import annotations

from collections.abc import Iterable

from derive.algebra.field import Frac
from derive.algebra.polynomials import NONNEG, POS, Sign
from derive.theorems.proving.conditions import Conditions
from derive.theorems.proving.results import When
from derive.theorems.proving.setting import Fact, Setting

_LENGTH = 120


def sufficient(setting: Setting, value: Frac, sign: Sign) -> list[list[Fact]]:
    """Alternatives. In each, every factor that holds a state keeps one sign, and the constant factors do the rest."""
    parts = setting.signs.factorise(value)
    options: list[tuple[list[Fact], Frac]] = [([], setting.field.number(1 if parts.constant > 0 else -1))]
    for factor, power in parts.factors:
        if setting.evident(factor) == POS or power % 2 == 0:
            continue
        if not setting.field.has_states(factor):
            options = [(facts, constant * factor) for facts, constant in options]
            continue
        ways = [(way, side) for side in (1, -1) for way in ways_to_be_positive(setting, factor * side)]
        options = [(facts + way, constant * side) for facts, constant in options for way, side in ways]
    assumed = list(map(setting.fact, setting.assumptions))
    short = short_options(setting, [[*facts, (constant, sign)] for facts, constant in options])
    return [facts for facts in short if setting.inside([*assumed, *facts]).any()]


def ways_to_be_positive(setting: Setting, polynomial: Frac) -> list[list[Fact]]:
    """No coefficient is negative; or it is a quadratic without real roots, in one variable or in its square."""
    ways = [[(coefficient, NONNEG) for coefficient in setting.coefficients(polynomial)]]
    moving = [x for x in polynomial.variables if setting.field.has_states(setting.field[x])]
    if len(moving) == 1:
        parts = polynomial.coefficients(moving[0])
        if len(parts) == 5 and parts[1].is_zero and parts[3].is_zero:
            parts = parts[::2]
        if len(parts) == 3:
            ways.append([(parts[2], POS), (4 * parts[0] * parts[2] - parts[1] ** 2, POS)])
    return ways


def short_options(setting: Setting, options: Iterable[list[Fact]]) -> list[list[Fact]]:
    """Without the facts that are evident, and without the options that are evidently false or too long to read."""
    kept = []
    for option in options:
        facts = [(value, sign) for value, sign in dict.fromkeys(option) if setting.evident(value) & ~sign]
        is_possible = all(setting.evident(value) & sign for value, sign in facts)
        if is_possible and sum(setting.display.length(value) for value, _ in facts) <= _LENGTH:
            kept.append(facts)
    return kept


def as_hypotheses(setting: Setting, conditions: Conditions, options: Iterable[list[Fact]]) -> list[When]:
    return [
        when for option in options for when in conditions.signed((setting.expr(value), sign) for value, sign in option)
    ]
