"""No solution tends to the origin, since one state grows exponentially near it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import sympy as sp

from derive.algebra.polynomials import POS
from derive.theorems.plane.tools.floors import Floor
from derive.theorems.proving.argument import first, needed
from derive.theorems.proving.results import Evidence, Result, When
from derive.theorems.proving.search import Search


@dataclass(frozen=True)
class Corner(Evidence):
    rule = "corner"
    is_auxiliary = True
    state: sp.Symbol
    floors: list[sp.Expr]


def prove_corner(search: Search, when: When) -> Result[Corner]:
    return needed(first(partial(_prove, search, state, when) for state in search.setting.states))


def _prove(search: Search, state: int, when: When) -> Result[Corner]:
    argument = search.argue(when=when)
    floors = Floor(search, state, corner=True).prove(argument)
    for piece, floor in zip(search.pieces, floors):
        for face in argument.on_faces(piece, state, [floor], corner=True):
            if face.is_corner:
                argument.show(face.facts, face.values[0], POS)
    return argument.result(Corner(search.setting.symbol(state), floors))
