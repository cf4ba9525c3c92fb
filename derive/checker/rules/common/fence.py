"""An inequality holds on every compact invariant subset of the interior.

Checked: its two sides are smooth in the interior, and it holds wherever their difference has the derivative zero in
time, within the earlier fences.

On such a set the difference has a maximum and a minimum. The orbits through them stay in the set in both directions
of time, so the derivative is zero there. So the inequality holds at both, and therefore in between.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rejection import demand
from derive.checker.signs import NEG, NONZERO, POS, ZERO


@dataclass(frozen=True)
class Data:
    fence: str


def check(context: Context, data: Data) -> Conclusion:
    value, allowed = context.condition(data.fence, context.given, context.field_names)
    demand(allowed & NONZERO in (NEG, POS), "a fence is an inequality")
    for piece in context.pieces:
        facts = [*context.on(piece), *context.fences(), (context.along(value, piece), ZERO)]
        context.show(facts, value, allowed, "a fence")
    return Conclusion("", "every compact invariant subset of the interior lies in the region", region=(data.fence,))
