"""Changes of variables and of time that bring a planar field to the form of Gause or of Lienard.

Let `u = x/scale(y)` and `v = y**power`, and multiply the field by a positive `time`. In both forms

    u' = P(u) - R(u)*v.

Gause's form has `v' = v*(Q(u) + S(u)*v)` with `v` positive. Put `w = v*m(u)` with `m'/m = S/R`. Then
`u' = p*(H - w)` and `w' = w*gain`, with `p = R/m`, `H = m*P/R`, `gain = Q + S*P/R` and `lift = p*H'`.

Lienard's form has `v'` quadratic in `v`, so that `u'' = A(u) + B(u)*u' + C(u)*u'**2`. The positive `weight` `E` solves
`E'/E = -C`. With `z = E*u'`, and with time scaled by `E`, `u' = z` and `z' = E*(lift*z - gain)`, where `lift = B` and
`gain = -E*A`.

The changes need `R != 0`. A closed curve crosses each level of `u` in its range in both directions, so that level meets
the nullcline `u' = 0` inside the curve. So whatever is asked of `u` need only be shown on the nullcline.
Here the symbol `x` stands for `u`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from derive.checker.context import SPARE, Context, Piece
from derive.checker.quotients import Fact, Q
from derive.checker.rejection import demand
from derive.checker.signs import NONZERO, POS, SIGNS, ZERO, Poly


@dataclass(frozen=True)
class Form:
    """Without a `weight` it is Gause's. `side` is the sign of `R` on the nullcline."""

    scale: str = "1"
    power: str = "1"
    time: str = "1"
    weight: str | None = None
    side: Literal["<", ">"] = ">"


@dataclass(frozen=True)
class Strip:
    """One piece in the new coordinates. The `facts` hold at each level of `u` that meets the nullcline there."""

    bounds: list[Fact]
    facts: list[Fact]
    response: Q  # R
    lift: Q
    gain: Q


class Coordinates:
    """`x/scale(y)` in place of `x`. That maps the interior onto itself."""

    def __init__(self, context: Context, x: str, scale: str) -> None:
        context.require_states(2)
        self._context, self.x = context, x
        (self.y,) = (state for state in context.states if state != x)
        self._scale = self.function_of(self.y, scale, context.given)
        context.show(context.given, self._scale, POS, "that a scale is positive")
        demand(x in context.positive or self._scale == context.one, "only a positive state can be scaled")
        self.u = context.names[x] / self._scale

    def function_of(self, state: str, text: str, facts: list[Fact]) -> Q:
        context = self._context
        return context.formula(text, facts, names={**context.constants, state: context.names[state]})

    def put(self, value: Q) -> Q:
        """A formula in the old coordinates, in the new ones."""
        context = self._context
        if self._scale == context.one:
            return value
        scaled = context.put(value, self.x, context.names[SPARE] * self._scale)
        renamed = context.put(scaled, SPARE, context.names[self.x])
        return self._with_whole_powers(renamed.top) / self._with_whole_powers(renamed.bottom)

    def _with_whole_powers(self, poly: Poly) -> Q:
        """With `y` for the `n`-th power of its `n`-th root, which a scale leaves behind."""
        context = self._context
        y = context.names[self.y]
        for slot, (function, base, exponent) in context.subterms.items():
            if function == "power" and base == y and (order := (context.one / exponent).as_integer() or 0) > 1:
                high, low = divmod(poly, context.ring.gen(slot) ** order)
                while high:
                    poly = high * y.top + low
                    high, low = divmod(poly, context.ring.gen(slot) ** order)
        return Q(poly)

    def rates(self, piece: Piece, time: Q) -> tuple[Q, Q]:
        return self.put(time * self._context.along(self.u, piece)), self.put(time * piece.rates[self.y])


def strips(context: Context, coordinates: Coordinates, form: Form) -> list[Strip]:
    """One for each piece, once the field is shown to have the form."""
    time = context.function(form.time, context.given)
    context.show(context.given, time, POS, "that a change of time is positive")
    return [_strip(context, coordinates, form, piece, time) for piece in context.pieces]


def _strip(context: Context, coordinates: Coordinates, form: Form, piece: Piece, time: Q) -> Strip:
    x, y = coordinates.x, coordinates.y
    f, g = coordinates.rates(piece, time)
    power = context.constant(form.power, context.given)
    context.show(context.given, power, NONZERO, "that a power is not zero")
    demand(y in context.positive or power == context.one, "only a positive state can be raised to a power")
    v = context.power(context.names[y], power)

    def linear(value: Q) -> tuple[Q, Q]:
        """The two coefficients of a formula that is linear in `v`."""
        slope = context.diff(value, y) / context.diff(v, y)
        constant = value - slope * v
        demand(y not in context.symbols(slope) | context.symbols(constant), "the model does not have this form")
        return constant, slope

    supply, slope = linear(f)
    response, side = -slope, SIGNS[form.side]
    bounds = [(_without(context, coordinates.put(value), y), allowed) for value, allowed in piece.closed]
    facts = context.given + bounds + [(coordinates.put(value), allowed) for value, allowed in context.fences()]
    context.show([*facts, (f, ZERO)], response, side, "that the nullcline is a graph")
    facts.append((response, side))
    if y in context.positive:
        facts.append((supply, side))
    nullcline = supply / response

    if form.weight is None:
        demand(y in context.positive, "Gause's form needs a positive state")
        growth, crowding = linear(power * g / context.names[y])
        lift = response * context.diff(nullcline, x) + crowding * nullcline
        return Strip(bounds, facts, response, lift, growth + crowding * nullcline)

    demand(len(context.pieces) == 1 and power == context.one, "Lienard's form needs a smooth field, and no power")
    acceleration = context.diff(f, x) * f + slope * g
    _, curvature = linear(context.diff(acceleration, y))
    weight = coordinates.function_of(x, form.weight, facts)
    context.show(facts, weight, POS, "that a weight is positive")
    square = curvature / (context.number(2) * response**2)  # C
    demand((context.diff(weight, x) + square * weight).is_zero, "the weight does not remove the square")
    lift = context.put(context.diff(acceleration, y), y, nullcline) / slope
    return Strip(bounds, facts, response, lift, -weight * context.put(acceleration, y, nullcline))


def _without(context: Context, value: Q, y: str) -> Q:
    """A condition of a piece must depend on `u` alone, but for a positive factor."""
    if y not in context.symbols(value):
        return value
    plain = context.put(value, y, context.one)
    demand(context.sign(value / plain) == POS, "a switch is no level of the new coordinate")
    return plain
