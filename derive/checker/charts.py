"""An arbitrary interior equilibrium `x_star`, whose equations are solved for some symbols."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from derive.checker.context import Context, Piece
from derive.checker.quotients import Fact, Q
from derive.checker.rejection import demand
from derive.checker.signs import ZERO

Steps: TypeAlias = list[tuple[str, str]]  # each symbol, and its value at an equilibrium


class Chart:
    """The `facts` hold at every interior equilibrium of the closed piece that meets the conditions `more`.

    Each step is shown to be an equation that holds there, so putting its value for its symbol changes no value.
    """

    def __init__(self, context: Context, piece: Piece, steps: Steps, more: Sequence[Fact] = ()) -> None:
        self._context = context
        self._solved: list[tuple[str, Q]] = []
        stars = [f"{x}_star" for x in context.states]
        at_rest = [(rate, ZERO) for rate in piece.rates.values()]
        self.facts = context.about(*stars)
        self.facts += [(self.at(value), allowed) for value, allowed in (*piece.closed, *at_rest, *more)]
        for name, text in steps:
            demand(name in stars or name in context.model.parameters, "a chart solves for what is no constant")
            self._solve(name, context.constant(text, self.facts, "star"))

    def _solve(self, name: str, image: Q) -> None:
        context = self._context
        symbol = context.names[name]
        context.show(self.facts, symbol - image, ZERO, f"the value of {name} at an equilibrium")
        facts = [*self.facts, (symbol, context.sign(symbol))]
        self.facts = [(context.put(value, name, image), allowed) for value, allowed in facts]
        self._solved.append((name, image))

    def put(self, value: Q) -> Q:
        """A formula at any state, without the solved symbols."""
        for name, image in self._solved:
            value = self._context.put(value, name, image)
        return value

    def put_facts(self, facts: Sequence[Fact]) -> list[Fact]:
        return [(self.put(value), allowed) for value, allowed in facts]

    def at(self, value: Q) -> Q:
        """A formula at the equilibrium."""
        context = self._context
        for x in context.states:
            value = context.put(value, x, context.names[f"{x}_star"])
        return self.put(value)
