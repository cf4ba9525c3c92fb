"""Every other solution is periodic, or tends to the one equilibrium, by a function `V = A(u) + B(y)`.

Here `u = x/scale(y)`, and the data are the slopes `A'` and `B'`, in which the symbol `x` stands for `u`.

Checked: the field is smooth. Each slope, times its state if that is positive, increases strictly, and is zero where
the state's `power` equals the `centre`. If `V` `is_conserved`, then `V' = 0`, and `u'` is `B'` times a function that
is never zero. Otherwise `V' < 0` wherever `A' != 0`; and where `A' = 0`, `u'` vanishes only with `B'`.

So `A` and `B` have one critical point each, and grow without bound towards both ends of their ranges. The levels of
`V` are then closed curves around one point. If `V` is conserved, the field is a multiple of its turned gradient, and no
level holds an equilibrium. Otherwise solutions stay in compact sets, and tend to that point (LaSalle).
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.quotients import Q
from derive.checker.rejection import demand
from derive.checker.rules.plane._forms import Coordinates
from derive.checker.signs import NEG, NONZERO, POS, ZERO


@dataclass(frozen=True)
class Well:
    slope: str
    power: str
    centre: str


@dataclass(frozen=True)
class Data:
    state: str
    scale: str
    wells: tuple[Well, Well]  # of `u`, and of `y`
    is_conserved: bool


def check(context: Context, data: Data) -> Conclusion:
    demand(len(context.pieces) == 1, "this rule needs a smooth field")
    coordinates, facts = Coordinates(context, data.state, data.scale), context.given
    a, b = (_slope(context, coordinates, z, well) for z, well in zip((coordinates.x, coordinates.y), data.wells))
    f, g = coordinates.rates(context.pieces[0], context.one)
    derivative = a * f + b * g
    if data.is_conserved:
        context.show(facts, derivative, ZERO, "that a function is conserved")
        factor = f / b
        for part in (factor.top, factor.bottom):
            context.show(facts, Q(part), NONZERO, "that there is one equilibrium")
        return Conclusion("periodic", "every solution but the one equilibrium is periodic")
    context.show([*facts, (a, NONZERO)], derivative, NEG, "that a function falls")
    context.show([*facts, (a, ZERO), (f, ZERO)], b, ZERO, "that solutions rest only at the centre")
    return Conclusion("global_stability", "the interior equilibrium attracts the whole interior")


def _slope(context: Context, coordinates: Coordinates, state: str, well: Well) -> Q:
    facts, z = context.given, context.names[state]
    slope = coordinates.function_of(state, well.slope, facts)
    power, centre = context.constant(well.power, facts), context.constant(well.centre, facts)
    moment = slope
    if state in context.positive:
        moment = slope * z
        context.show(facts, power, NONZERO, "that a power is not zero")
        context.show(facts, centre, POS, "that a centre is positive")
    else:
        demand(power == context.one, "only a positive state can be raised to a power")
    context.show(facts, context.diff(moment, state), POS, "that a slope increases")
    cofactor = moment / (context.power(z, power) - centre)
    context.show(facts, Q(cofactor.bottom), NONZERO, "that a slope is zero at its centre")
    return slope
