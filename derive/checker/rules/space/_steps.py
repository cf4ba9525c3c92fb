"""Three ways to learn more of a compact set `K` of complete solutions. Each ends with the equations `then`.

**Lyapunov.** On `K`, the derivative of `V` is minus a sum of nonnegative terms. So `V` is monotone along a complete
solution, and constant on its alpha- and omega-limit sets, where those terms therefore vanish (LaSalle). The equations
hold there. They make `V` one constant, so it has that value at both ends of the solution, and throughout. So the terms
vanish on all of `K`. On a cycle, and on the omega-limit set of a solution along which `V` falls, `V` is constant
anyway.

**Comparison.** The largest of the ratios `W/B` has a maximum on `K`. Take the first ratio that attains it; its
derivative is zero there. But that derivative is shown to be negative wherever the ratio is above 1, is at least the
later ones and exceeds the earlier ones. So each `W <= B`. The same goes for lower bounds. For a cooperative system,
with the equilibrium as the bounds, this is the comparison principle of Kamke.

**Plane.** On `K` two states obey equations of their own, in a convex region that holds one equilibrium and has a Dulac
multiplier. The rates and the multiplier are continuous up to the faces of `K`, and with the equations of `K` put in
they are smooth in the region. By Poincare-Bendixson, a complete solution there has that equilibrium as its alpha- and
omega-limit set, since cycles and loops are excluded. It is no loop itself, so it is the equilibrium. This is said of
complete solutions of the limiting equations, and so needs no theorem on asymptotically autonomous systems.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from derive.checker.quotients import Fact, Q
from derive.checker.rejection import demand
from derive.checker.rules.space._boundary import Face, is_affine, is_rational, is_signed, on_face, only_piece
from derive.checker.rules.space._lasalle import Case, cases, concluded
from derive.checker.rules.space._limit_sets import LimitSet
from derive.checker.rules.space._terms import Summand, Term, summands, total
from derive.checker.signs import NEG, NONNEG, NONZERO, POS, ZERO


@dataclass(frozen=True)
class Lyapunov:
    function: list[Term]
    decay: list[Term]  # minus the derivative
    then: dict[str, str]


@dataclass(frozen=True)
class Comparison:
    side: Literal["<=", ">="]
    bounds: list[tuple[str, str]]  # each affine function, and its positive bound
    then: dict[str, str]


@dataclass(frozen=True)
class Plane:
    states: tuple[str, str]
    multiplier: str  # the divergence is negative
    then: dict[str, str]


Step = Lyapunov | Comparison | Plane


def after(limit: LimitSet, steps: Sequence[Step]) -> LimitSet:
    for step in steps:
        limit, found = premises_of(limit, step)
        limit = concluded(limit, found, step.then)
        if isinstance(step, Lyapunov):
            demand_constant(limit, step)
    return limit


def premises_of(limit: LimitSet, step: Step) -> tuple[LimitSet, list[Case]]:
    """Checks all of a step but its equations. Returns the set with any new gaps, and the cases that they rest on."""
    if isinstance(step, Lyapunov):
        return limit, where_stationary(limit, step)
    if isinstance(step, Comparison):
        limit = _compared(limit, step)
        tight = [gap for gap in limit.gaps if -gap in limit.gaps]
    else:
        tight = _at_equilibrium(limit, step)
    return limit, cases(limit, lambda face: [on_face(limit.context, value, face) for value in tight])


# Lyapunov


def where_stationary(limit: LimitSet, step: Lyapunov) -> list[Case]:
    """Shows the identity for the derivative, and that both sides are smooth, or continuous, on the set."""
    context, point = limit.context, limit.point
    function, decay = summands(point, step.function), summands(point, step.decay, limit.gaps)
    demand(all(is_rational(context, part) for term in function for part in term.parts), "a function is not rational")
    for face in limit.faces:
        for term in (*function, *decay):
            for part in term.parts:
                on_face(context, part, face)
            if term.ratio is not None:
                on_face(context, context.one / term.ratio, face)
    rest = sum((term.rate(context) for term in function), total(point, decay))
    demand(point.vanishes(limit.reduced(rest)), "the derivative of a Lyapunov function is not the sum that is stated")
    return cases(limit, lambda face: [value for term in decay for value in _zeros(limit, term, face)])


def _zeros(limit: LimitSet, term: Summand, face: Face) -> list[Q]:
    """What is zero where the term is."""
    context = limit.context
    if not term.is_strict:
        return []
    if term.ratio is not None:
        return [on_face(context, term.ratio, face) - context.one]
    product = context.one
    for part in term.parts:
        there = on_face(context, part, face)
        if not is_signed(context, there):
            product *= there
    return [product]


def demand_constant(limit: LimitSet, step: Lyapunov) -> None:
    context = limit.context
    for term in summands(limit.point, step.function):
        value = limit.reduced(term.without_logarithm(context))
        is_constant = context.is_constant(value) or limit.point.vanishes(value)
        demand(is_constant, "a Lyapunov function is not shown to be constant where its derivative vanishes")


# Comparison


def _compared(limit: LimitSet, step: Comparison) -> LimitSet:
    context, point = limit.context, limit.point
    side = context.number(1 if step.side == "<=" else -1)
    sizes = [point.read(text) for text, _ in step.bounds]
    bounds = [point.constant(text) for _, text in step.bounds]
    demand(all(is_affine(context, size) for size in sizes), "what is compared is not affine")
    for bound in bounds:
        point.show(bound, POS, "that a bound is positive")
    ratios = [size / bound for size, bound in zip(sizes, bounds)]
    for position, (size, ratio) in enumerate(zip(sizes, ratios)):
        rate = context.along(size, only_piece(context))
        leads = [(ratio - context.one, POS)]
        leads += [(ratio - other, POS if k < position else NONNEG) for k, other in enumerate(ratios) if k != position]
        for face in limit.faces:
            facts = limit.facts_on(face) + [(limit.reduced_on(face, side * lead), sign) for lead, sign in leads]
            there = limit.reduced_on(face, rate)
            if point.place and bounds[position] == point.at(size):
                # The rate is zero at the equilibrium. Taking that away lets the linear terms cancel.
                there -= limit.reduced_on(face, ratio) * point.at(rate)
            _show_for_any_coordinates(limit, facts, side * there)
    return replace(limit, gaps=(*limit.gaps, *(side * (bound - size) for size, bound in zip(sizes, bounds))))


def _show_for_any_coordinates(limit: LimitSet, facts: list[Fact], value: Q) -> None:
    """That the value is negative, if possible without the equations of the equilibrium."""
    if not limit.context.can_show([*limit.context.given, *facts], value, NEG):
        limit.point.show(value, NEG, "that the largest ratio falls", facts)


# Plane


def show_dulac(limit: LimitSet, states: tuple[str, str], multiplier_text: str) -> tuple[list[Q], list[Fact]]:
    """Shows that two states obey a smooth planar field, with no cycle or loop in a convex region that holds the set.

    Returns their rates, and the facts of the region.
    """
    context, point = limit.context, limit.point
    others = set(context.states) - set(states)
    demand(
        len(others) == len(context.states) - 2 and not set(states) & set(limit.values), "a plane has two free states"
    )
    demand(all(limit.is_positive(x) for x in states if x in context.positive), "a state of the plane may vanish")
    region: list[Fact] = [(limit.reduced(gap), NONNEG) for gap in limit.gaps]
    for x, value in limit.values.items():
        if x in context.positive:
            region.append((value, POS if limit.is_positive(x) else NONNEG))
    region = [(value, allowed) for value, allowed in region if others.isdisjoint(context.symbols(value))]

    rates = [limit.reduced(only_piece(context).rates[x]) for x in states]
    multiplier = point.read(multiplier_text)
    for face in limit.faces:  # `1/(z + a)` becomes the constant `1/a` where `z = 0`, and `a` may be zero.
        on_face(context, multiplier, face)
    multiplier = limit.reduced(multiplier)
    for value in (*rates, multiplier):
        demand(others.isdisjoint(context.symbols(value)), "the equations of the plane hold another state")
        _show_smooth(limit, value, region)
    point.show(multiplier, POS, "that the multiplier is positive", region)
    divergence = sum((context.diff(multiplier * rate, x) for x, rate in zip(states, rates)), context.zero)
    point.show(divergence, NEG, "the sign of the divergence", region)
    return rates, region


def _show_smooth(limit: LimitSet, value: Q, region: list[Fact]) -> None:
    """Of a value that is defined at the points of the set, so that its constant parts are."""
    context = limit.context
    for slot in sorted(value.slots & context.subterms.keys()):
        function, argument, exponent = context.subterms[slot]
        demand(context.is_constant(exponent), "an exponent holds a state")
        _show_smooth(limit, argument, region)
        if function != "exp":
            limit.point.show(argument, POS, "that the planar field is smooth", region)
    for factor, _ in value.bottom.factor()[1]:
        if not context.is_constant(Q(factor)):
            limit.point.show(Q(factor), NONZERO, "that the planar field is smooth", region)


def _at_equilibrium(limit: LimitSet, step: Plane) -> list[Q]:
    """The differences from the equilibrium, once it is shown to be the only one in the region."""
    context, point = limit.context, limit.point
    demand(point.place, "a step needs an equilibrium")
    rates, region = show_dulac(limit, step.states, step.multiplier)
    point.show_alone(step.states, [*region, *((rate, ZERO) for rate in rates)], limit.reduced)
    return [context.names[x] - point.stars[x] for x in step.states]
