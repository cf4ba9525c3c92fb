"""One equilibrium `x_star`, which is shown to exist. It may lie on a face, and then has no symbols for its zeros.

It is given in one of two ways.

*By coordinates:* formulas in the parameters and perhaps in one `root`. The root's polynomial changes sign between the
two ends, or between the lower end and infinity, so it has a zero there. At every such zero the coordinates are defined,
those of positive states are positive or are `0` throughout, and the rates vanish: their numerators are multiples of the
polynomial.

*As any interior equilibrium* of a permanent model. One exists, since a flow with a compact global attractor on a convex
open set has a fixed point. What is shown of it follows from its equations alone.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from derive.checker.charts import Chart, Steps
from derive.checker.context import Context
from derive.checker.quotients import Fact, Q
from derive.checker.rejection import demand
from derive.checker.rules.space._boundary import Face, is_signed, on_face, only_piece
from derive.checker.signs import NEG, NONNEG, NONZERO, POS, ZERO, Signs, is_within


@dataclass(frozen=True)
class Root:
    state: str  # whose coordinate is the unknown
    polynomial: str
    lower: str
    upper: str | None


@dataclass(frozen=True)
class Coordinates:
    state: dict[str, str]
    root: Root | None


@dataclass(frozen=True)
class AnyInterior:
    chart: Steps


Place = Coordinates | AnyInterior | None


class Point:
    """With no place there is no equilibrium, and formulas hold the states and parameters alone."""

    def __init__(self, context: Context, place: Place) -> None:
        self.context, self.place = context, place
        self.face: Face = frozenset()
        self.facts = list(context.given)
        self.stars: dict[str, Q] = {}
        self._images: list[tuple[str, Q]] = []
        self._polynomial: Q | None = None
        if isinstance(place, Coordinates):
            self._construct(place)
        elif place is not None:
            self._choose(place)
        named = {f"{x}_star": star for x, star in self.stars.items() if x not in self.face}
        self.names = {**context.field_names, **named}

    def _choose(self, place: AnyInterior) -> None:
        context = self.context
        demand(context.concluded("permanent"), "a premise is missing: permanent")
        self.facts = Chart(context, only_piece(context), place.chart).facts
        self.stars = {x: context.names[f"{x}_star"] for x in context.states}
        reader = context.reader(names=context.marked_names("star"))
        self._images = [(name, reader.value(text)) for name, text in place.chart]

    def _construct(self, place: Coordinates) -> None:
        context, names = self.context, dict(self.context.constants)
        demand(list(place.state) == context.states, "an equilibrium has one coordinate for each state")
        unknown = f"{place.root.state}_star" if place.root else ""
        if place.root:
            names[unknown] = context.names[unknown]
            demand(place.state[place.root.state] == unknown, "a root is not the coordinate that it names")
            self._isolate(place.root, unknown, names)
        self.face = frozenset(x for x in context.positive if place.state[x] == "0")
        for x, text in place.state.items():
            self.stars[x] = context.zero if x in self.face else context.names[f"{x}_star"]
            value = context.formula(text, self.facts, names=names)
            if x not in self.face and f"{x}_star" != unknown:
                self._images.append((f"{x}_star", value))
            if x in context.positive and x not in self.face:
                context.show(self.facts, value, POS, f"that {x} is positive at an equilibrium")
        for rate in only_piece(context).rates.values():
            demand(self.vanishes(self.at(rate)), "a rate is not zero at an equilibrium")

    def _isolate(self, root: Root, unknown: str, names: dict[str, Q]) -> None:
        context, given = self.context, self.context.given
        symbol = names[unknown]
        polynomial = context.formula(root.polynomial, given, names=names)
        leading = _leading_coefficient(context, polynomial, unknown)
        lower = context.constant(root.lower, given)
        if root.state in context.positive:
            context.show(given, lower, NONNEG, "that a root is positive")
        self.facts.append((symbol - lower, POS))
        far = leading
        if root.upper is not None:
            upper = context.constant(root.upper, given)
            context.show(given, upper - lower, POS, "the order of two ends")
            self.facts.append((upper - symbol, POS))
            far = context.put(polynomial, unknown, upper)
        context.show(given, context.put(polynomial, unknown, lower) * far, NEG, "that a polynomial changes sign")
        self.facts.append((polynomial, ZERO))
        self._polynomial = polynomial

    def read(self, text: str) -> Q:
        """A formula in the states, the parameters and the coordinates. It is shown to be smooth in the interior."""
        reader = self.context.reader(names=self.names)
        value = reader.value(text)
        for need, allowed in reader.needs:
            self.show(need, allowed, f"that {text[:60]} is defined")
        return value

    def constant(self, text: str) -> Q:
        value = self.read(text)
        demand(self.context.is_constant(value), "a constant holds a state")
        return value

    def put(self, value: Q) -> Q:
        """The same value, without the symbols that the equilibrium's equations fix."""
        for name, image in self._images:
            value = self.context.put(value, name, image)
        return value

    def at(self, value: Q) -> Q:
        """The value at the equilibrium."""
        demand(self.place, "a step needs an equilibrium")
        value = on_face(self.context, value, self.face)
        for x, star in self.stars.items():
            value = self.context.put(value, x, star)
        return value

    def vanishes(self, value: Q) -> bool:
        """Whether the equilibrium's equations make it zero, at every state."""
        top = self.put(value).top
        return not top or self._polynomial is not None and not top % self._polynomial.top

    def show(self, value: Q, allowed: Signs, what: str, facts: Sequence[Fact] = ()) -> None:
        """Shows a sign, where the further facts hold. It may be evident in the coordinates, or only in their values."""
        if not is_within(self.context.sign(value), allowed):
            known = [*self.facts, *((self.put(fact), signs) for fact, signs in facts)]
            self.context.show(known, self.put(value), allowed, what)

    def show_alone(self, states: Sequence[str], facts: Sequence[Fact], reduced: Callable[[Q], Q]) -> None:
        """Shows that these states have their coordinates wherever the facts hold. `reduced` keeps each value there.

        With a root between two ends, the polynomial is shown to be monotone between them, and the root's state to be a
        zero between them. So it is the root, and may stand for it in the other coordinates.
        """
        context, what = self.context, "that the plane has one equilibrium"
        root = self.place.root if isinstance(self.place, Coordinates) else None
        state = reduced(context.names[root.state]) if root else context.zero
        is_elsewhere = context.symbols(state) & set(context.states) - set(states)
        if root is None or root.upper is None or self._polynomial is None or is_elsewhere:
            for x in states:
                self.show(context.names[x] - self.stars[x], ZERO, what, facts)
            return
        unknown = f"{root.state}_star"
        lower, upper = (context.constant(end, context.given) for end in (root.lower, root.upper))
        between = [(context.names[unknown] - lower, POS), (upper - context.names[unknown], POS)]
        context.show([*context.given, *between], context.diff(self._polynomial, unknown), NONZERO, what)
        for value, allowed in (*between, (self._polynomial, ZERO)):
            self.show(context.put(value, unknown, state), allowed, what, facts)
        for x in states:
            coordinate = self.put(self.stars[x])
            self.show(Q((context.names[x] - context.put(coordinate, unknown, state)).top), ZERO, what, facts)

    def is_nonzero(self, value: Q) -> bool:
        """Evidently; or for a constant, by a lemma."""
        context = self.context
        if is_signed(context, value):
            return True
        return context.is_constant(value) and context.can_show(self.facts, self.put(value), NONZERO)


def _leading_coefficient(context: Context, polynomial: Q, unknown: str) -> Q:
    """Up to a positive factor, of what is shown to be a polynomial in the unknown."""
    slot = context.slot[unknown]
    others = [Q(polynomial.bottom), *(Q(context.ring.gen(k)) for k in polynomial.slots - {slot})]
    demand(all(unknown not in context.symbols(other) for other in others), "a root is not that of a polynomial")
    for _ in range(int(polynomial.top.degrees()[slot])):
        polynomial = context.diff(polynomial, unknown)
    return polynomial
