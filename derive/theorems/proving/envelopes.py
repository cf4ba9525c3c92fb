"""Simple bounds on the terms of a rate."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, product
from math import prod

from flint import fmpq

from derive.algebra import functions as fn
from derive.algebra.budget import Undecided
from derive.algebra.calculus import Substitution
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined
from derive.algebra.limits import limit
from derive.algebra.polynomials import POS
from derive.algebra.regions import EVERYWHERE
from derive.theorems.proving.setting import Piece, Setting

_OPTIONS = 24


def enlarged(setting: Setting, term: Frac, piece: Piece | None = None) -> Iterator[Frac]:
    """Candidates of at least the term's size: with parts of its denominator left out, or on a switch of its piece."""
    field = setting.field
    parts = setting.signs.factorise(term.denominator)
    factors, constant = parts.factors, parts.constant
    if setting.evident(term.denominator) == POS and any(setting.evident(factor) != POS for factor, _ in factors):
        factors, constant = ((term.denominator, 1),), fmpq(1)  # The factors of `1 + x**3` would hide its sign.
    options = [[smaller**power for smaller in _below(setting, factor)] for factor, power in factors]
    for bottoms in islice(product(*options), _OPTIONS):
        yield term.numerator / prod(bottoms, start=field.number(constant))
    if piece is None:
        return
    for gap, _ in piece.closed:
        for state in setting.states:
            with suppress(Undefined):
                if root := setting.root(gap, state):
                    yield Substitution({state: root})(term)


def _below(setting: Setting, factor: Frac) -> list[Frac]:
    field = setting.field
    if not field.has_states(factor) or setting.evident(factor) != POS:
        return [factor]
    if len(factor.num) > 1:
        return [factor, *(term for term in setting.monomials(factor) if setting.evident(term) == POS)]
    variable = field.variables[factor.variables[0]]
    if variable.kind == "power" and setting.evident(variable.exponent) == POS:
        return [fn.power(base, variable.exponent) for base in _below(setting, variable.argument)]
    if variable.kind == "exp" and setting.evident(variable.argument) == POS:
        return [factor, field.one, variable.argument]
    return [factor]


def without_logarithms(setting: Setting, term: Frac) -> Iterator[Frac]:
    """A logarithm lies between `1 - 1/u` and `u - 1`."""
    field = setting.field
    for index in term.variables:
        variable = field.variables[index]
        if variable.kind == "log" and len(parts := term.coefficients(index)) == 2:
            for bound in (1 - 1 / variable.argument, variable.argument - 1):
                yield (parts[0] + parts[1] * bound) / term.denominator


def limits(setting: Setting, term: Frac, state: int) -> Iterator[Frac]:
    """The limit on the state's axis, and a multiple with room to spare."""
    with suppress(Undecided, Undefined):
        if (value := limit(Case(setting.signs, EVERYWHERE, {}), term, state)) is not None:
            yield from (value, 2 * value)
