"""The flow along an axis."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from derive.algebra.field import Frac
from derive.theorems.proving.argument import Argument, Face, needed
from derive.theorems.proving.setting import Setting


def along_axis(argument: Argument, state: int) -> tuple[list[list[sp.Expr]], list[Face]]:
    """The state's rate on each piece as a numerator and a denominator, and their values where the other is zero."""
    other = needed(argument.setting.other(state))
    drifts = [argument.quotient(piece, piece.rates[state]) for piece in argument.pieces]
    faces = []
    for piece, drift in zip(argument.pieces, drifts):
        faces += argument.on_faces(piece, other, drift, corner=False)
    return drifts, faces


def likely_zeros(setting: Setting, value: Frac, state: int) -> Iterator[Frac]:
    """The zeros of the factors that are linear in the state, and the parameters that are compared with it."""
    for factor, _ in setting.signs.factorise(value).factors:
        is_origin = len(factor.num) == 1 and state in setting.positive
        if (root := setting.root(factor, state)) and not is_origin:
            yield root
            continue
        for generator in setting.field.generators_within([factor]):
            if not setting.field.has_states(generator.argument):
                yield generator.argument
