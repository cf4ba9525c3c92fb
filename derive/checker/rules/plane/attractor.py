"""The interior equilibrium attracts the whole interior.

Checked: the model is permanent with exactly one interior equilibrium, and it has one state, or no cycle and no loop.

Each limit set is a compact subset of the interior. By the Poincare-Bendixson theorem it is an equilibrium, or holds a
cycle or a loop. With one state, solutions are monotone.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rejection import demand


@dataclass(frozen=True)
class Data:
    pass


def check(context: Context, data: Data) -> Conclusion:
    context.require("one_equilibrium")
    demand(context.proved("line") or context.has_no_return(), "a premise is missing: dulac")
    return Conclusion("global_stability", "the interior equilibrium attracts the whole interior")
