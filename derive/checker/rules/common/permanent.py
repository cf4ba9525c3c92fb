"""The model is permanent: all solutions end up in one compact part of the interior.

Checked: solutions approach one bounded region, and each positive state persists, with a level that is the same for all
solutions. The part of a neighbourhood of the region that lies above those levels is compact.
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
    if not context.proved("damped"):
        context.require("bounded", attracts=True)
    for state in context.positive:
        demand(context.persists(state), "a premise is missing: persistent")
    if not context.positive:
        return Conclusion("", "all solutions end up in one compact set")
    return Conclusion("permanent", "the model is permanent: all solutions end up in one compact part of the interior")
