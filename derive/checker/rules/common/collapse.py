"""Every solution tends to the origin. Checked: every state dies out."""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context


@dataclass(frozen=True)
class Data:
    pass


def check(context: Context, data: Data) -> Conclusion:
    for x in context.states:
        context.require("extinction", state=x)
    origin = ("0",) * len(context.states)
    return Conclusion("global_stability", "the origin attracts the whole interior", attractor=origin)
