"""There is a cycle, because an invariant plane holds one interior equilibrium, and that repels within it.

Checked: the model is permanent. The affine equations `values` hold at the equilibrium and are kept by the flow. Where
they hold, two states obey equations of their own, which have no other zero at which the states are positive. There the
planar Jacobian has a positive trace and determinant. Each other free state obeys a stable linear equation that is
driven by these two.

Take a solution that meets the equations and starts near the equilibrium, with other values of the two states. It stays
in a compact part of the interior. No solution but the equilibrium has a source in its limit set, so by the
Poincare-Bendixson theorem the two states tend to a cycle. The limit set of the whole solution holds a complete solution
above that cycle. A stable linear equation with a periodic input has just one bounded solution, which is periodic.

Nothing is said of the other solutions. In the plane this kind of theorem says more, so the rule needs three states.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rejection import demand
from derive.checker.rules.space._boundary import only_piece
from derive.checker.rules.space._limit_sets import LimitSet
from derive.checker.rules.space._points import Coordinates, Point
from derive.checker.rules.space.level_plane import show_driven
from derive.checker.signs import POS, ZERO


@dataclass(frozen=True)
class Data:
    equilibrium: Coordinates
    values: dict[str, str]
    states: tuple[str, str]


def check(context: Context, data: Data) -> Conclusion:
    demand(len(context.states) > 2, "a rule needs three states or more")
    demand(context.concluded("permanent"), "a premise is missing: permanent")
    point, piece = Point(context, data.equilibrium), only_piece(context)
    demand(not point.face, "the equilibrium is not in the interior")
    level = _invariant_level(point, data.values)
    x, y = data.states
    others = set(context.states) - {x, y}
    demand(len(others) == len(context.states) - 2 and set(level.values) <= others, "a plane has two free states")
    first, second = rates = [level.reduced(piece.rates[state]) for state in data.states]
    demand(all(others.isdisjoint(context.symbols(rate)) for rate in rates), "the plane's equations hold another state")
    show_driven(level, data.states)

    at_rest = [fact for fact in level.facts_on(frozenset()) if others.isdisjoint(context.symbols(fact[0]))]
    at_rest += [(rate, ZERO) for rate in rates]
    point.show_alone(data.states, at_rest, level.reduced)
    diff = context.diff
    point.show(point.at(diff(first, x) + diff(second, y)), POS, "that the trace is positive")
    determinant = diff(first, x) * diff(second, y) - diff(first, y) * diff(second, x)
    point.show(point.at(determinant), POS, "that the determinant is positive")
    words = "there is a cycle, around an equilibrium that repels in an invariant plane"
    return Conclusion("cycle_exists", words, refutes=("no_cycles", "global_stability", "convergent"))


def _invariant_level(point: Point, values: dict[str, str]) -> LimitSet:
    context = point.context
    level = LimitSet(point, (frozenset(),))
    for state, text in values.items():
        level = level.having(state, point.read(text))
    for state, value in level.values.items():
        offset = context.names[state] - value
        demand(point.vanishes(point.at(offset)), "the equilibrium is not in the plane")
        demand(point.vanishes(level.reduced(context.along(offset, only_piece(context)))), "the plane is not invariant")
    return level
