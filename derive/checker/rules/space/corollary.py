"""What follows at once where every solution tends to an equilibrium, or a state dies out.

- `bounded`: a solution that converges is bounded.
- `no_cycles`: a cycle is a solution that does not converge, and on which no positive state tends to zero.
- `permanent`: if one equilibrium of the interior attracts all solutions, they end up in a compact set around it.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rejection import demand


@dataclass(frozen=True)
class Data:
    kind: Literal["bounded", "no_cycles", "permanent"]


def check(context: Context, data: Data) -> Conclusion:
    rules = ("limit", "monotone", "scalar", "level_plane")
    limits = [result.conclusion for rule in rules for result in context.proved(rule)]
    if data.kind == "no_cycles":
        demand(limits, "a premise is missing: limit")
        return Conclusion("no_cycles", "there is no cycle", refutes=("cycle_exists", "unique_cycle"))
    attractors = [conclusion for conclusion in limits if conclusion.kind == "global_stability"]
    demand(attractors, "a premise is missing: an equilibrium that attracts the interior")
    if data.kind == "bounded":
        return Conclusion("bounded", "solutions are bounded", refutes=("unbounded",))
    is_interior = any("permanent" not in conclusion.refutes for conclusion in attractors)
    demand(context.positive and is_interior, "the attractor is not in the interior")
    return Conclusion("permanent", "the model is permanent: all solutions end up in one compact part of the interior")
