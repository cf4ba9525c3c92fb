"""Values on the faces of the orthant. A *face* is named by the positive states that are zero on it."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import combinations
from typing import TypeAlias

from derive.checker.context import Context, Piece
from derive.checker.quotients import Q
from derive.checker.rejection import demand
from derive.checker.signs import NEG, NONZERO, POS

Face: TypeAlias = frozenset[str]

_MOST_STATES = 10


def only_piece(context: Context) -> Piece:
    demand(len(context.pieces) == 1 and not context.pieces[0].texts, "a rule does not hold for a model with switches")
    return context.pieces[0]


def all_faces(states: Sequence[str]) -> Iterator[Face]:
    """The interior is among them."""
    demand(len(states) <= _MOST_STATES, "there are too many faces")
    for size in range(len(states) + 1):
        yield from map(frozenset, combinations(states, size))


def is_signed(context: Context, value: Q) -> bool:
    """Whether it is evidently not zero."""
    return context.sign(value) in (POS, NEG)


def is_rational(context: Context, value: Q) -> bool:
    """Whether no state stands in a power, an exponential or a logarithm."""
    return all(context.is_constant(Q(context.ring.gen(slot))) for slot in value.slots if slot in context.subterms)


def is_polynomial(context: Context, value: Q) -> bool:
    """In the states."""
    return is_rational(context, value) and context.is_constant(Q(value.bottom))


def is_affine(context: Context, value: Q) -> bool:
    return is_rational(context, value) and all(context.is_constant(context.diff(value, x)) for x in context.states)


def has_few_zeros(context: Context, value: Q, state: str) -> bool:
    """Whether it is a rational function of this state alone, with a coefficient that evidently is not zero."""
    if not is_rational(context, value) or not (context.symbols(value) - {state}).isdisjoint(context.states):
        return False
    rest = value.top
    while rest:
        rest, coefficient = divmod(rest, context.names[state].top)
        if is_signed(context, Q(coefficient)):
            return True
    return False


def on_face(context: Context, value: Q, face: Face) -> Q:
    """Shows that a value which is continuous in the interior extends continuously to the face, and returns it there.

    A quotient does where its subterms do and its denominator is not zero. `exp` is continuous everywhere, `log` at a
    positive argument, and a power with a constant exponent at a positive base, or at zero if the exponent is positive.
    """
    zeros = face & context.symbols(value)
    if not zeros:
        return value
    for slot in sorted(value.slots & context.subterms.keys()):
        if not zeros.isdisjoint(context.symbols(Q(context.ring.gen(slot)))):
            _show_subterm_continuous(context, slot, face)
    bottom = _with_zeros(context, Q(value.bottom), zeros)
    if not is_signed(context, bottom):
        for factor, _ in value.bottom.factor()[1]:
            if not zeros.isdisjoint(context.symbols(Q(factor))):
                there = _with_zeros(context, Q(factor), zeros)
                context.show(context.given, there, NONZERO, "that a formula is continuous up to the boundary")
    return _with_zeros(context, Q(value.top), zeros) / bottom


def _show_subterm_continuous(context: Context, slot: int, face: Face) -> None:
    function, argument, exponent = context.subterms[slot]
    demand(context.is_constant(exponent), "an exponent holds a state")
    there = on_face(context, argument, face)
    if function != "exp":
        needed = exponent if function == "power" and there.is_zero else there
        context.show(context.given, needed, POS, "that a power or logarithm is continuous up to the boundary")


def _with_zeros(context: Context, polynomial: Q, zeros: Collection[str]) -> Q:
    if is_rational(context, polynomial):  # The same, but much faster.
        return Q(polynomial.top.subs({context.slot[x]: 0 for x in zeros}))
    for x in sorted(zeros):
        polynomial = context.put(polynomial, x, context.zero)
    return polynomial
