"""A model with one state has no cycle, even where its rate is not smooth.

A periodic solution that is not constant would pass some point rising, and pass it again with a rate that is not
positive. But the rate depends on the point alone.
"""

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
