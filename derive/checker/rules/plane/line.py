"""A model with one state has no cycle: solutions are unique, so each is constant or strictly monotone."""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context


@dataclass(frozen=True)
class Data:
    pass


def check(context: Context, data: Data) -> Conclusion:
    context.require_states(1)
    return Conclusion("no_cycles", "there is no cycle, since the model has one state")
