"""Every solution tends to one equilibrium; or, at least, some states die out.

Checked: solutions are bounded, so each has a compact omega-limit set. It avoids the faces on which a lasting group of
states vanishes, and the `steps` narrow it down, as `_steps` explains.

Before them may come a Lyapunov function that falls `along` the solution itself. Its identity then holds throughout the
interior, with no gap and no equation. Each of its terms is nonnegative, and so stays bounded. A term `g(x/x_star)`
keeps `x` away from zero. If every state has a term of its own that grows with it, the solution is bounded, and by
`invariant` it exists for all time. The function has a limit, so it is constant on the omega-limit set.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from derive.checker.conclusions import Conclusion, placeholders
from derive.checker.context import Context
from derive.checker.rejection import demand
from derive.checker.rules.space._boundary import is_affine
from derive.checker.rules.space._lasalle import Case, concluded
from derive.checker.rules.space._limit_sets import LimitSet, lasting_groups, limit_set
from derive.checker.rules.space._points import Coordinates, Place, Point
from derive.checker.rules.space._steps import Lyapunov, Step, after, where_stationary
from derive.checker.rules.space._terms import Summand, summands
from derive.checker.signs import NEG, POS


@dataclass(frozen=True)
class Data:
    equilibrium: Place
    along: Lyapunov | None
    steps: list[Step]


def check(context: Context, data: Data) -> Conclusion:
    point = Point(context, data.equilibrium)
    if data.along is None:
        demand(context.concluded("bounded"), "a premise is missing: bounded")
        limit = limit_set(point, lasting_groups(context, uniformly=False))
    else:
        limit, found = falling_along(point, data.along)
        limit = concluded(limit, found, data.along.then)
    limit = after(limit, data.steps)

    if point.place and all(point.vanishes(limit.reduced(context.names[x]) - point.stars[x]) for x in context.states):
        return _attractor(context, point)
    dying = tuple(x for x in context.positive if limit.reduced(context.names[x]).is_zero)
    demand(dying, "the steps neither reach the equilibrium nor show that a state dies out")
    words = f"{placeholders(dying)} {'die' if len(dying) > 1 else 'dies'} out"
    return Conclusion("extinction", words, dying, refutes=("permanent", "cycle_exists", "unique_cycle"))


def falling_along(point: Point, step: Lyapunov) -> tuple[LimitSet, list[Case]]:
    """The omega-limit set of a solution along which the function falls, and the cases in which its derivative is 0."""
    context = point.context
    context.require("invariant")
    terms = [(state, term) for term in summands(point, step.function) if (state := _own_state(context, term))]
    if not context.concluded("bounded"):
        demand({state for state, _ in terms} == set(context.states), "solutions are not shown to be bounded")
    kept = [frozenset([state]) for state, term in terms if term.ratio is not None]
    limit = limit_set(point, lasting_groups(context, uniformly=False) + kept)
    return limit, where_stationary(replace(limit, gaps=()), step)


def _own_state(context: Context, term: Summand) -> str | None:
    """The state `x`, if the term is a positive multiple of `x`, of `g(c*x)` or of `(c*x + d)**2`, with `c` not zero."""
    moving = [part for part in term.parts if not context.is_constant(part)]
    if not term.is_strict or len(moving) != 1 or len(term.parts) > 2 or not is_affine(context, moving[0]):
        return None
    state, *others = context.symbols(moving[0]) & set(context.states)
    if others or context.sign(term.factor) != POS or context.sign(context.diff(moving[0], state)) not in (POS, NEG):
        return None
    if term.root is not None:
        return state if moving[0] is term.root else None
    is_multiple = context.is_constant(moving[0] / context.names[state])
    return state if is_multiple and state in context.positive else None


def _attractor(context: Context, point: Point) -> Conclusion:
    place, absent = point.place, tuple(x for x in context.states if x in point.face)
    state = tuple(place.state.values()) if isinstance(place, Coordinates) and not place.root else None
    refutes = ("cycle_exists", "unique_cycle", "unbounded")
    if not absent:
        words = f"the {'interior ' if context.positive else ''}equilibrium attracts the whole interior"
        return Conclusion("global_stability", words, attractor=state, refutes=refutes)
    if len(absent) == len(context.states):
        words, absent = "the origin attracts the whole interior", ()
    else:
        words = f"an equilibrium without {placeholders(absent)} attracts the whole interior"
    return Conclusion("global_stability", words, absent, attractor=state, refutes=("permanent", *refutes))
