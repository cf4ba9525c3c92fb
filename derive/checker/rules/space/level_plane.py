"""Every solution tends to an equilibrium, because the conserved totals leave a plane with a Dulac multiplier.

Checked: solutions are bounded and stay in the interior. Each conserved total is constant along a solution, so two
states obey a rational planar field exactly, and not only in the limit. The solution stays in a convex open region where
the field times a positive multiplier has a negative divergence, and the field is continuous on its omega-limit set.

Suppose that the field is not zero at a point `p` of that set, perhaps on the boundary. The solution crosses a short
transversal through `p` at points that tend to `p` in order. The arc and the segment between two of them enclose a
disc in the region. By the divergence theorem the flow enters the disc, so the discs are nested, and all of them hold
the same small box beyond `p`. So the flux through the segments stays away from zero, although their lengths vanish.
The limit set therefore consists of equilibria. The two resultants of the rates have finitely many zeros, so there are
finitely many equilibria, and the limit set, which is connected, is one of them.

Each other free state obeys a stable linear equation that is driven by these two, and so converges too.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.quotients import Q
from derive.checker.rejection import demand
from derive.checker.rules.space._boundary import is_rational, only_piece
from derive.checker.rules.space._limit_sets import LimitSet, lasting_groups, limit_set, on_levels
from derive.checker.rules.space._points import Point
from derive.checker.rules.space._steps import show_dulac
from derive.checker.signs import NEG, ZERO


@dataclass(frozen=True)
class Data:
    eliminated: list[str]  # a state for each conserved total among the premises
    states: tuple[str, str]
    multiplier: str


def check(context: Context, data: Data) -> Conclusion:
    context.require("invariant")
    demand(context.concluded("bounded"), "a premise is missing: bounded")
    point = Point(context, None)
    level = on_levels(limit_set(point, lasting_groups(context, uniformly=False)), data.eliminated)
    interior = replace(level, faces=(frozenset(),), gaps=())
    rates, _ = show_dulac(interior, data.states, data.multiplier)
    x, y = data.states
    demand(all(is_rational(context, rate) for rate in rates), "the planar field is not rational")
    _show_few_values(context, rates, x, y)
    _show_few_values(context, rates, y, x)
    show_driven(level, data.states)
    refutes = ("cycle_exists", "unique_cycle", "unbounded")
    return Conclusion("convergent", "every solution tends to an equilibrium", refutes=refutes)


def show_driven(level: LimitSet, states: tuple[str, str]) -> None:
    """Shows that each other free state obeys a stable linear equation, whose input depends on these two alone."""
    context = level.context
    others = [z for z in context.states if z not in level.values and z not in states]
    for z in others:
        rate = level.reduced(only_piece(context).rates[z])
        slope = context.diff(rate, z)
        is_driven = context.is_constant(slope) and context.symbols(rate).isdisjoint(set(others) - {z})
        demand(is_driven, "a state outside the plane has no linear equation of its own")
        level.point.show(slope, NEG, "that a state outside the plane relaxes")


def _show_few_values(context: Context, rates: list[Q], state: str, other: str) -> None:
    """Shows that the state has finitely many values at the common zeros: no factor of the resultant is 0 throughout."""
    first, second = (rate.top for rate in rates)
    slot, symbol = context.slot[other], context.names[state].top
    demand(max(first.degrees()[slot], second.degrees()[slot]) > 0, "the plane may have infinitely many equilibria")
    resultant = first.resultant(second, slot)
    demand(resultant, "the plane has infinitely many equilibria")
    for rest, _ in resultant.factor()[1]:
        vanishing = []
        while rest:
            rest, coefficient = divmod(rest, symbol)
            vanishing.append((Q(coefficient), ZERO))
        context.refute([*context.given, *vanishing], "that the plane has finitely many equilibria")
