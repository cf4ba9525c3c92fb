"""No solution tends to the origin.

Checked: the rate per capita of one `state` has a floor that is continuous up to the origin, and positive there. So that
state grows exponentially while the solution is near the origin.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.faces import limits
from derive.checker.rejection import demand
from derive.checker.signs import NONNEG, POS


@dataclass(frozen=True)
class Data:
    state: str
    floors: list[str]


def check(context: Context, data: Data) -> Conclusion:
    context.require_states(2)
    demand(context.positive == context.states, "the origin is a corner only if both states are positive")
    for piece, floor in context.per_piece(data.floors):
        context.compare(piece.rates[data.state] / context.names[data.state], NONNEG, (floor, "1"), piece)
        if origin := limits(context, piece, [floor], context.states):
            context.show(origin.facts, origin.values[0], POS, "that a state grows near the origin")
    return Conclusion("", "no solution tends to the origin")
