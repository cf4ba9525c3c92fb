"""Persistence where the rates depend on the ratio of the states, so that the origin is singular.

It is enough that near the origin the state grows, or gains on the other, in every direction.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import sympy as sp

from derive.algebra.calculus import Substitution, diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NONNEG, NONPOS, POS
from derive.theorems.proving.argument import needed
from derive.theorems.proving.conditions import Conditions
from derive.theorems.proving.notation import relation
from derive.theorems.proving.results import Evidence, Result, When, shown
from derive.theorems.proving.search import Search, widened


@dataclass(frozen=True)
class Directional(Evidence):
    """The rates per capita are the `leading` parts, plus the first of the `remainders` and less the second."""

    rule = "directional"
    state: sp.Symbol
    leading: tuple[sp.Expr, sp.Expr]
    remainders: tuple[sp.Expr, sp.Expr]
    other: sp.Symbol = shown()

    @property
    def subject(self) -> sp.Symbol:
        return self.state


def directional(search: Search, state: int, region: Result) -> list[Result]:
    setting, other = search.setting, needed(search.setting.other(state))
    if len(search.pieces) > 1 or len(setting.positive) != 2:
        return []
    leading = (_leading(search, state), _leading(search, other))
    if setting.states_of(leading[0]) != {state, other}:
        return []

    def guess(conditions: Conditions) -> list[When]:
        """The axis must turn. At the ratio where the state is at rest the other must fall, as an equilibrium shows."""
        (face,) = search.argue().on_faces(search.pieces[0], state, list(map(setting.expr, leading)), corner=False)
        turning = relation(setting.expr(face.values[0] - face.values[1]), POS)
        return [
            (*a, *b)
            for a in conditions.clauses(conditions.region(turning))
            for b in conditions.clauses(conditions.existence())
        ]

    prove = partial(_prove, search, state, region, leading)
    return [widened(prove, result) for result in search.widest(prove, guess)]


def _leading(search: Search, state: int) -> Frac:
    """The terms of the rate per capita that depend on the ratio alone."""
    setting, field = search.setting, search.setting.field
    shapes = setting.by_shape(term / field[state] for term in search.pieces[0].terms(state))
    level = (shape for shape in shapes if sum((field[z] * diff(shape, z) for z in setting.states), field.zero).is_zero)
    return sum((shape * shapes[shape] for shape in level), field.zero)


def _prove(search: Search, x: int, region: Result, leading: tuple[Frac, Frac], when: When) -> Result:
    setting, field, (piece,) = search.setting, search.setting.field, search.pieces
    argument, y = search.argue(region, when=when), needed(setting.other(x))
    of_x, of_y = map(setting.expr, leading)
    remainders = (
        setting.expr(piece.rates[x] / field[x] - leading[0]),
        setting.expr(leading[1] - piece.rates[y] / field[y]),
    )
    for formula in (of_x, of_y, *remainders):
        argument.formula(formula, argument.given)
    for zero in (x, y):
        for face in argument.on_faces(piece, zero, [of_x, of_y], corner=False):
            growth, rival = face.values
            argument.show([*face.facts, (growth, NONPOS)], growth if zero == y else growth - rival, POS)
    for face in argument.on_faces(piece, x, remainders, corner=True):
        for value in face.values:
            argument.show(face.facts, value, NONNEG)
    growth, rival = map(Substitution({y: field.one}), leading)
    argument.show([*argument.given, (growth, NONPOS)], growth - rival, POS)
    return argument.result(Directional(setting.symbol(x), (of_x, of_y), remainders, setting.symbol(y)))
