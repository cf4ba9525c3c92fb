"""A limit set on an axis is one point, since the equilibria there are isolated; or none, if the other state invades."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from itertools import product

import sympy as sp

from derive.algebra.field import Frac
from derive.algebra.polynomials import POS, ZERO
from derive.theorems.plane.isolated import simple_zeros
from derive.theorems.plane.tools.axes import along_axis
from derive.theorems.plane.tools.floors import Floor
from derive.theorems.proving.argument import Argument, attempt, needed
from derive.theorems.proving.results import Evidence, Result, When, shown
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Fact


@dataclass(frozen=True)
class Axis(Evidence):
    """The `drift` is the state's rate on each piece. `growth` is a quotient below the other's rate per capita."""

    rule = "axis"
    is_auxiliary = True
    state: sp.Symbol
    drift: list[list[sp.Expr]]
    depth: int
    growth: list[list[sp.Expr]] | None
    other: sp.Symbol = shown()
    on_axis: list[Frac] = shown()
    invasion: list[Frac] = shown()


def prove_axis(search: Search, state: int, with_growth: bool, when: When) -> Result[Axis]:
    setting, argument = search.setting, search.argue(when=when)
    other = needed(setting.other(state))
    drifts, faces = along_axis(argument, state)
    at_rest = [[*face.facts, (face.values[0], ZERO)] for face in faces]
    depth = max(simple_zeros(argument, facts, face.values[:1], state) for face, facts in zip(faces, at_rest))
    growth, invasion = None, list[Frac]()
    if with_growth and depth > 0:
        ways = (partial(_invades, search, argument, other, at_rest, is_exact) for is_exact in (True, False))
        growth, invasion = needed(argument.first(ways))
    if depth > 0 and growth is None:  # With these lemmas, the checker calls the points equilibria.
        for face, facts in zip(faces, at_rest):
            attempt(argument.show, facts, face.values[1], POS)
    rates = list(dict.fromkeys(face.values[0] for face in faces if not argument.is_empty(face.facts)))
    return argument.result(Axis(setting.symbol(state), drifts, depth, growth, setting.symbol(other), rates, invasion))


def _invades(
    search: Search, argument: Argument, state: int, at_rest: list[list[Fact]], is_exact: bool
) -> tuple[list[list[sp.Expr]], list[Frac]]:
    """The rate per capita or its floor on each piece, and its numerators on the axis, shown to be positive."""
    if is_exact:
        growth = [argument.quotient(piece, piece.rates[state] / search.setting.field[state]) for piece in search.pieces]
    else:
        growth = [[floor, sp.S.One] for floor in Floor(search, state, corner=False).prove(argument)]
    numerators = []
    for piece, quotient in zip(search.pieces, growth):
        for face, facts in product(argument.on_faces(piece, state, quotient, corner=False), at_rest):
            argument.show([*face.facts, *facts], face.values[0], POS)
            if not argument.is_empty([*face.facts, *facts]):
                numerators.append(face.values[0])
    return growth, list(dict.fromkeys(numerators))
