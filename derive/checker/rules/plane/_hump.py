"""A lift with one hump, in Gause's form with `R > 0`; `_forms` defines it.

Checked, for a smooth field and at each level of `u` that meets the nullcline: the gain increases strictly, and with
`slope = lift'/gain'`,

    lift' < 0 wherever lift <= 0,    slope' < 0 wherever slope <= 0.

So on the range of a closed curve, which is an interval of such levels, each of the two functions falls for good once it
is not positive. As a function of the gain, the lift may rise in any way, but it is concave where it falls.

Either condition may be shown with a `ruler`: a positive function of `u` that does not fall, and whose quotient
`value/ruler` has a negative derivative. Then `value' < value*ruler'/ruler`, which is not positive with the value. If
the value is linear in a parameter, the coefficient as a ruler removes that parameter.

At an equilibrium the gain is zero, and the lift is a positive multiple of the trace.
"""

from __future__ import annotations

from typing import TypeAlias

from derive.checker.context import Context
from derive.checker.quotients import Fact, Q
from derive.checker.rejection import demand
from derive.checker.rules.plane._forms import Coordinates, Form, strips
from derive.checker.signs import NEG, NONNEG, NONPOS, POS

Rulers: TypeAlias = tuple[str | None, str | None]  # for the lift, and for its slope


def show_hump(context: Context, x: str, form: Form, rulers: Rulers) -> None:
    demand(form.weight is None and form.side == ">", "a hump needs Gause's form with a positive response")
    demand(len(context.pieces) == 1, "a hump needs a smooth field")
    coordinates = Coordinates(context, x, form.scale)
    (strip,) = strips(context, coordinates, form)
    rise = context.diff(strip.gain, x)
    context.show(strip.facts, _reduced(context, rise), POS, "that the gain increases")
    slope = context.diff(strip.lift, x) / rise
    _show_falls(context, coordinates, strip.facts, strip.lift, rulers[0], "that the lift has one hump")
    _show_falls(context, coordinates, strip.facts, slope, rulers[1], "that the lift is concave where it falls")


def _show_falls(
    context: Context, coordinates: Coordinates, facts: list[Fact], value: Q, text: str | None, what: str
) -> None:
    """Shows that the derivative is negative wherever the value is not positive."""
    x = coordinates.x
    if text is None:
        context.show([*facts, (_reduced(context, value), NONPOS)], _reduced(context, context.diff(value, x)), NEG, what)
        return
    ruler = coordinates.function_of(x, text, facts)
    context.show(facts, _reduced(context, ruler), POS, "that a ruler is positive")
    context.show(facts, _reduced(context, context.diff(ruler, x)), NONNEG, "that a ruler does not fall")
    context.show(facts, _reduced(context, context.diff(value / ruler, x)), NEG, what)


def _reduced(context: Context, value: Q) -> Q:
    """Without its evidently positive constant factors, which would keep ball arithmetic from it."""
    for poly, side in ((value.top, 1), (value.bottom, -1)):
        for factor, power in poly.factor()[1]:
            if context.is_positive(factor) and context.is_constant(Q(factor)):
                value /= Q(factor) ** (side * int(power))
    return value
