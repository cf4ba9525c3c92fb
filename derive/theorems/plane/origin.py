"""The origin repels two states that feed each other, such as hosts and vectors: a weighted sum of them grows there."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import sympy as sp

from derive.algebra.calculus import Substitution, diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, NONNEG, POS
from derive.theorems.proving.argument import attempt, needed
from derive.theorems.proving.notation import relation
from derive.theorems.proving.results import Evidence, Result, When
from derive.theorems.proving.search import Search


@dataclass(frozen=True)
class Origin(Evidence):
    """`(x + weight*y)' >= A*x + B*y`, where `growth` holds `A` and `B` for each piece."""

    rule = "origin"
    is_auxiliary = True
    weight: sp.Expr
    growth: list[list[sp.Expr]]


def repelling_origin(search: Search) -> list[Result[Origin]]:
    setting, (piece, *others) = search.setting, search.pieces
    if others or len(setting.positive) != 2:
        return []
    (x, y), zero = setting.states, setting.field.zero
    origin = Substitution({x: zero, y: zero})
    a, b, c, d = (origin(diff(rate, z)) for rate in piece.rates.values() for z in (x, y))
    if b.is_zero or c.is_zero or d.is_zero:
        return []
    if found := attempt(_prove, search, setting.field.one, ()):
        return [found]
    weight = -(a / c + b / d) / 2  # Both states gain for a weight between these two ratios.
    is_saddle = relation(setting.expr(a * d - b * c), NEG)
    return search.widest(partial(_prove, search, weight), lambda guess: guess.clauses(guess.region(is_saddle)))


def _prove(search: Search, weight: Frac, when: When) -> Result[Origin]:
    setting, (piece,), argument = search.setting, search.pieces, search.argue(when=when)
    x, y = setting.states
    total = piece.rates[x] + weight * piece.rates[y]
    on_axis = Substitution({y: setting.field.zero})(total)
    growth = [setting.expr(on_axis / setting.field[x]), setting.expr((total - on_axis) / setting.field[y])]
    argument.show(argument.given, argument.formula(setting.expr(weight), argument.given), POS)
    of_x, of_y = (argument.formula(part, argument.given) for part in growth)
    argument.show(argument.given, total - of_x * setting.field[x] - of_y * setting.field[y], NONNEG)
    corner = needed(next((face for face in argument.on_faces(piece, x, growth, True) if face.is_corner), None))
    for value in corner.values:
        argument.show(corner.facts, value, POS)
    return argument.result(Origin(setting.expr(weight), [growth]))
