"""No cycle and no loop, because all solutions approach one straight line, as in a chemostat.

Checked: the `total` is affine in the states and not constant, and `total' = -decay*total` with a positive `decay`.

So a solution that lasts approaches the line `total = 0`, and a cycle or a loop would lie in it. Nor can a solution
come back again and again to a transversal: its turns would bound discs with a common open part, and yet lie in strips
about the line that are as thin as we please.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rejection import demand
from derive.checker.signs import POS, ZERO


@dataclass(frozen=True)
class Data:
    total: str
    decay: str


def check(context: Context, data: Data) -> Conclusion:
    context.require_states(2)
    total, decay = context.function(data.total, context.given), context.constant(data.decay, context.given)
    slopes = [context.diff(total, x) for x in context.states]
    demand(all(map(context.is_constant, slopes)), "a total is not affine")
    context.refute([*context.given, *((slope, ZERO) for slope in slopes)], "that a total holds a state")
    context.show(context.given, decay, POS, "that a decay is positive")
    for piece in context.pieces:
        context.show(context.on(piece), context.along(total, piece) + decay * total, ZERO, "that a total settles")
    return Conclusion("no_cycles", "there is no cycle, since {} decays exponentially", (data.total,))
