"""The model is permanent: all solutions end up in one compact part of the interior.

Checked: solutions approach a compact region, and keep some groups of states above one level. On each face that this
leaves, other than the interior, the rate of some zero state has a sign.

Every omega-limit set lies in the union of the complete solutions within that region and above those levels. This union
is compact, and as `_limit_sets` explains it meets no such face.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rejection import demand
from derive.checker.rules.space._limit_sets import lasting_groups, limit_set, trapping_regions
from derive.checker.rules.space._points import Point


@dataclass(frozen=True)
class Data:
    pass


def check(context: Context, data: Data) -> Conclusion:
    demand(context.positive, "no state is positive")
    demand(trapping_regions(context), "a premise is missing: a region that solutions approach")
    limit = limit_set(Point(context, None), lasting_groups(context, uniformly=True))
    demand(not any(limit.faces), "a face of the boundary is not ruled out")
    return Conclusion("permanent", "the model is permanent: all solutions end up in one compact part of the interior")
