"""Derivatives that several planar rules need."""

from __future__ import annotations

from derive.checker.context import Context, Piece
from derive.checker.quotients import Fact, Q
from derive.checker.rejection import demand
from derive.checker.signs import ZERO

_HIGHEST_ORDER = 12


def determinant(context: Context, piece: Piece) -> Q:
    a, b, c, d = (context.diff(rate, x) for rate in piece.rates.values() for x in context.states)
    return a * d - b * c


def vanishing_derivatives(context: Context, value: Q, name: str, order: int) -> list[Fact]:
    """What holds of a smooth function of one symbol at a zero that is not isolated."""
    demand(0 <= order <= _HIGHEST_ORDER, "the order of a derivative is out of range")
    facts = []
    for _ in range(order):
        value = context.diff(value, name)
        facts.append((value, ZERO))
    return facts
