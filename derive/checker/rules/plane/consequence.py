"""A theorem of this `kind`, where the rule `energy` says more.

A solution that converges, or is periodic, is bounded. If all tend to one interior point, then none is a cycle, and all
end up in a compact neighbourhood of that point.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context

_WORDS = {
    "bounded": "solutions are bounded",
    "permanent": "the model is permanent: all solutions end up in one compact part of the interior",
    "no_cycles": "there is no cycle, since every solution converges",
    "cycle_exists": "every solution but the equilibrium is a cycle",
}


@dataclass(frozen=True)
class Data:
    kind: Literal["bounded", "permanent", "no_cycles", "cycle_exists"]


def check(context: Context, data: Data) -> Conclusion:
    if data.kind == "bounded":
        context.require("energy")
    else:
        context.require("energy", is_conserved=data.kind == "cycle_exists")
    return Conclusion(data.kind, _WORDS[data.kind])
