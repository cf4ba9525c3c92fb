"""Every solution tends to an equilibrium, reaches an axis in finite time, or is unbounded; less what is ruled out.

Checked: a premise gives a Dulac multiplier for the whole interior or a total that settles, or shows that each interior
equilibrium is a saddle, or that there is none. All fences are strict. The interior equilibria hold no continuum; or the
field is smooth, and the multiplier keeps their traces from zero. For each axis, a limit set there is a single point, or
the state that vanishes on it persists. Further premises rule out some of the alternatives.

No limit set holds an interior point that is no equilibrium. Otherwise the solution would cross a transversal there
again and again, and each turn, with a part of the transversal, would bound a disc that holds an equilibrium. If the
discs shrink, their intersection is compact and invariant and has a positive area, which Liouville's formula forbids.
If they grow, each is invariant backwards in time, and so within the fences. The integral of the divergence over them
then grows in size, though it equals the flux through a part of the transversal that shrinks to a point.
For saddles, the rule `saddles` gives the argument.

The limit set of a bounded solution is connected. So it is one interior equilibrium, or it lies in the boundary. That
holds on a continuum with a trace too: its centre manifold is a curve, along which a solution that approaches it moves
only a finite way. In the boundary the limit set is one point of an axis, or the origin, unless the solution ends in
finite time. The rule `axis` says whether such a point is an equilibrium. The origin counts as one, even where the
field is singular.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion, alternatives
from derive.checker.context import Context
from derive.checker.rejection import demand
from derive.checker.rules.plane.axis import AT_REST, AVOIDED
from derive.checker.signs import ZERO

_ORIGIN = "the origin"
_INSIDE = "an interior equilibrium"
_ON_AXIS = "an equilibrium on the {}-axis"
_ANY_POINT = "a point of the {}-axis"


@dataclass(frozen=True)
class Data:
    pass


def check(context: Context, data: Data) -> Conclusion:
    context.require_states(2)
    has_no_focus = context.proved("no_equilibrium") or context.proved("saddles")
    demand(context.has_no_return() or has_no_focus, "a premise is missing: dulac")
    fences = [result.conclusion.region[0] for result in context.proved("fence")]
    demand(not any(allowed & ZERO for _, allowed in context.conditions(fences)), "a fence is not strict")

    axes = _open_axes(context)
    places = [*_inside(context), *axes.values(), *_corner(context)]
    has_sources = context.proved("sources") and not context.proved("no_equilibrium")
    subject = "every solution but an equilibrium" if has_sources else "every solution"
    converging = f"tends to {alternatives(places)}"
    if context.concluded("bounded"):
        demand(places, "the hypotheses leave a solution nowhere to go")
        if places == [_ORIGIN] and not has_sources:
            return Conclusion("global_stability", "the origin attracts the whole interior", attractor=("0", "0"))
        kind = "alternatives" if _ANY_POINT in places else "convergent"
        return Conclusion(kind, f"{subject} {converging}", tuple(axes))

    fates = [converging] if places else []
    if not context.proved("invariant") and context.positive:
        fates.append("reaches an axis in finite time")
    if not fates:
        return Conclusion("unbounded", f"{subject} is unbounded")
    return Conclusion("alternatives", f"{subject} {', or '.join([*fates, 'is unbounded'])}", tuple(axes))


def _inside(context: Context) -> list[str]:
    if context.proved("no_equilibrium") or context.proved("sources"):
        return []
    is_isolated = any(context.proved(rule) for rule in ("isolated", "one_equilibrium", "saddles"))
    demand(is_isolated or _has_no_zero_trace(context), "a premise is missing: isolated")
    return [_INSIDE]


def _has_no_zero_trace(context: Context) -> bool:
    """At an equilibrium, the divergence with any multiplier is a multiple of the trace."""
    plain = context.proved("dulac", region=[], centred=False)
    is_strict = any(not result.data.cases[0].except_ for result in plain) or context.proved("lienard", chart=None)
    return len(context.pieces) == 1 and bool(is_strict)


def _open_axes(context: Context) -> dict[str, str]:
    """The states on whose axes a solution may end up, each with the words for that place."""
    found = {}
    for x, y in (context.states, context.states[::-1]):
        if y in context.positive and not context.persists(y):
            context.require("axis", state=x)
            known = {result.conclusion.words for result in context.proved("axis", state=x)}
            if AVOIDED not in known:
                found[x] = _ON_AXIS if AT_REST in known else _ANY_POINT
    return found


def _corner(context: Context) -> list[str]:
    repels = any(context.proved(rule) for rule in ("corner", "origin", "persistent", "directional"))
    return [_ORIGIN] if len(context.positive) == 2 and not repels else []
