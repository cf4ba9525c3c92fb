"""Limits on the faces of the orthant. A *face* is where some positive states are zero and the others are above zero."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from derive.checker.context import Context, Piece
from derive.checker.quotients import Fact, Q
from derive.checker.rejection import demand
from derive.checker.signs import NONNEG

_MOST_FREE_STATES = 10


@dataclass(frozen=True)
class Limits:
    """The `values` of some formulas where the states `zeros` vanish. The `facts` hold where the piece reaches there."""

    zeros: tuple[str, ...]
    facts: list[Fact]
    values: list[Q]


def limits(context: Context, piece: Piece, texts: Sequence[str], zeros: Sequence[str]) -> Limits | None:
    """Shows that formulas extend continuously from a piece to a face; or, with None, that the piece stays off it.

    The piece's conditions are continuous up to the face, so their closed forms hold at each limit point of the piece.
    The formulas are continuous inside the piece, and at such a point by the needs that `reading` explains.
    """
    demand(set(zeros) <= set(context.positive), "only a positive state has a face")
    for text in texts:
        context.function(text, context.on(piece))

    reader = context.reader(names=context.field_names, zeros=zeros)
    conditions = [(reader.condition(text)[0], allowed) for text, (_, allowed) in zip(piece.texts, piece.closed)]
    context.show_needs(reader, context.given, "a switch on the boundary")
    facts = context.given + conditions

    values = []
    for text in texts:
        reader = context.reader(names=context.field_names, zeros=zeros)
        try:
            values.append(reader.value(text))
        except ZeroDivisionError:
            context.refute(facts, "that a formula is bounded near the boundary")
            return None
        context.show_needs(reader, facts, f"the limit of {text}")
    return Limits(tuple(zeros), facts, values)


def limits_on_faces(
    context: Context, piece: Piece, texts: Sequence[str], zeros: Sequence[str], also: Sequence[str] = ()
) -> list[Limits]:
    """The limits on each face where the states `zeros` vanish, and any of the states `also`."""
    demand(len(also) <= _MOST_FREE_STATES, "there are too many faces")
    found = (limits(context, piece, texts, [*zeros, *more]) for more in _subsets(also))
    return [face for face in found if face]


def show_floor(context: Context, state: str, floors: Sequence[str], also: Sequence[str]) -> None:
    """Shows that the state's rate per capita is bounded below near its zero, where the states `also` may vanish too.

    On each piece it is at least the *floor*, which is continuous up to those faces, and so bounded on compact sets.
    """
    for piece, floor in context.per_piece(floors):
        context.compare(piece.rates[state] / context.names[state], NONNEG, (floor, "1"), piece)
        limits_on_faces(context, piece, [floor], [state], also)


def _subsets(states: Sequence[str]) -> Iterator[tuple[str, ...]]:
    for size in range(len(states) + 1):
        yield from combinations(states, size)
