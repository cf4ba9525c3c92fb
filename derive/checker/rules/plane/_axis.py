"""The motion along an axis of the quadrant."""

from __future__ import annotations

from derive.checker.context import Context
from derive.checker.faces import Limits, limits_on_faces
from derive.checker.signs import POS, ZERO


def rate_on_axis(context: Context, state: str, drifts: list[tuple[str, str]]) -> list[Limits]:
    """The numerator and denominator of the state's rate where the other state is zero, for each piece that gets there.

    The denominator is positive inside, and continuous up to the axis. So near a point of the axis at which no numerator
    is zero, the state moves at a speed that is bounded below; in one direction, since the field is continuous.
    """
    (other,) = (x for x in context.states if x != state)
    found = []
    for piece, drift in context.per_piece(drifts):
        context.compare(piece.rates[state], ZERO, drift, piece)
        found += limits_on_faces(context, piece, drift, [other])
    return found


def stops_at_equilibria(context: Context, axes: list[Limits]) -> bool:
    """Whether the rate is zero wherever its numerator is. At `x = y = 0`, the rate `-x/(x**2 + y)` is not."""
    return all(context.can_show([*axis.facts, (axis.values[0], ZERO)], axis.values[1], POS) for axis in axes)
