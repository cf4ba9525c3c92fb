"""What is known of a compact set `K` in the closed orthant that is made of complete solutions.

The omega-limit set of a bounded solution is such a set, provided that the field is continuous at its points: shifts of
the solution converge to a complete solution through each of them (Arzela-Ascoli). Uniqueness is not needed there.

`K` is known to lie within some `faces`, to meet the equations `state = value`, and to keep some `gaps` nonnegative. A
state that is zero at some time has a minimum there, so its rate vanishes. That rules out each face on which the rate
of one of its zeros has a sign.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from derive.checker.context import Context
from derive.checker.quotients import Fact, Q
from derive.checker.rejection import demand
from derive.checker.rules.space._boundary import Face, all_faces, is_affine, is_signed, on_face, only_piece
from derive.checker.rules.space._points import Point
from derive.checker.signs import NONNEG, NONPOS, POS, ZERO, Signs


@dataclass(frozen=True)
class LimitSet:
    """The `values` are affine in the states that have none."""

    point: Point
    faces: tuple[Face, ...]
    gaps: tuple[Q, ...] = ()
    values: Mapping[str, Q] = field(default_factory=dict)

    @property
    def context(self) -> Context:
        return self.point.context

    def reduced(self, value: Q) -> Q:
        """The same value on the set, in the states that are still free."""
        for x, image in self.values.items():
            value = self.context.put(value, x, image)
        return value

    def is_positive(self, state: str) -> bool:
        return state in self.context.positive and all(state not in face for face in self.faces)

    def having(self, state: str, value: Q) -> LimitSet:
        """With one more equation, which the caller has shown."""
        context = self.context
        demand(state in context.states and state not in self.values, "a state is given two values")
        demand(is_affine(context, value), "the value of a state is not affine")
        value = self.reduced(value)
        demand(state not in context.symbols(value), "the value of a state holds that state")
        values = {x: context.put(image, state, value) for x, image in self.values.items()} | {state: value}
        faces = self.faces
        for x in set(values) & set(context.positive):
            if values[x].is_zero:
                faces = tuple(face for face in faces if x in face)
            elif context.is_constant(values[x]) and is_signed(context, values[x]):
                faces = tuple(face for face in faces if x not in face)
        return replace(self, faces=faces, values=values)

    def facts_on(self, face: Face) -> list[Fact]:
        """What the free states meet at each point of the set that lies on this face."""
        context = self.context
        facts: list[Fact] = [(self.reduced_on(face, gap), NONNEG) for gap in self.gaps]
        for x in self.values:
            if x in context.positive:
                facts.append((on_face(context, self.values[x], face), ZERO if x in face else POS))
        return facts

    def reduced_on(self, face: Face, value: Q) -> Q:
        """Of a value that is continuous up to the face."""
        value = self.reduced(on_face(self.context, value, face))
        for x in sorted(face):
            value = self.context.put(value, x, self.context.zero)
        return value

    def show(self, value: Q, allowed: Signs, what: str) -> None:
        """Shows a sign at every point of the set."""
        for face in self.faces:
            self.point.show(self.reduced_on(face, value), allowed, what, self.facts_on(face))


def lasting_groups(context: Context, uniformly: bool) -> list[Face]:
    """Sets of states whose sum ends up above a positive level. If `uniformly`, the level is one for all solutions."""
    groups = [frozenset([result.data.state]) for result in context.proved("persistent")]
    groups += [frozenset(result.data.states) for result in context.proved("invasion") + context.proved("supplied")]
    if not uniformly:
        groups += [frozenset(result.data.weights) for result in context.proved("conserved")]
    if context.concluded("permanent"):
        groups += [frozenset([x]) for x in context.positive]
    return groups


def trapping_regions(context: Context) -> list[str]:
    """The conditions of a compact region that all solutions approach, or none."""
    results = context.proved("bounded", attracts=True) + context.proved("absorbing")
    return [text for result in results for text in result.conclusion.region]


def limit_set(point: Point, lasting: Collection[Face], zeros: Face = frozenset()) -> LimitSet:
    """Any such set within the trapping regions, on which no lasting group vanishes, and the `zeros` do."""
    context = point.context
    demand(zeros <= set(context.positive), "only a positive state has a face")
    rates, faces = only_piece(context).rates, []
    for more in all_faces([x for x in context.positive if x not in zeros]):
        face = zeros | more
        if not any(group <= face for group in lasting):
            there = {x: on_face(context, rate, face) for x, rate in rates.items()}
            if not any(is_signed(context, there[x]) for x in face):
                faces.append(face)
    bounds = context.conditions(trapping_regions(context))
    gaps = [-value for value, allowed in bounds if allowed == NONPOS and is_affine(context, value)]
    if point.place:  # A gap that closes at the equilibrium is written through its coordinates.
        gaps = [gap - point.at(gap) if point.vanishes(point.at(gap)) else gap for gap in gaps]
    return LimitSet(point, tuple(faces), tuple(gaps), {x: context.zero for x in context.states if x in zeros})


def cycle_set(point: Point) -> LimitSet:
    """A cycle of the interior."""
    return limit_set(point, [frozenset([x]) for x in point.context.positive])


def on_levels(limit: LimitSet, eliminated: Sequence[str]) -> LimitSet:
    """For a limit set of one solution. Each conserved total is the positive constant `x_bar`, and is solved for `x`."""
    context = limit.context
    for x, result in zip(eliminated, context.proved("conserved")):
        demand(x in context.positive, "a total eliminates what is no positive state")
        equation = limit.reduced(limit.point.read(result.conclusion.terms[0])) - context.names[f"{x}_bar"]
        slope = context.diff(equation, x)
        demand(is_signed(context, slope), "a total does not hold the state that it eliminates")
        limit = limit.having(x, context.names[x] - equation / slope)
    return limit
