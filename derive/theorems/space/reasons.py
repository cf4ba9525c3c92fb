"""Why a question about a model with three or more states may stay undecided."""

from __future__ import annotations

from collections.abc import Iterable

from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Result
from derive.theorems.space.tools.scene import obstacle

_UNBOUNDED = "no weighted sum of the states, or of their squares, was found that falls while it is large"
_NO_REGION = "no bounded region was shown to attract all solutions"
_REASONS = {
    "bounded": _UNBOUNDED,
    "permanent": "the absent states were not shown to invade every invariant set of the boundary",
    "no_cycles": "no Lyapunov function was found, and no reduction to the plane with a Dulac multiplier",
    "global_stability": "no Lyapunov function was found, and no comparison or reduction to the plane",
}


def explain(findings: Findings) -> Iterable[Result]:
    if len(findings.search.setting.states) < 3:
        return ()
    common = obstacle(findings.search)
    if not common and not findings.named("invariant"):
        common = "solutions were not shown to keep their positive states positive"
    for kind, reason in _REASONS.items():
        findings.explain(kind, common or reason)
    if not common and not findings.named("absorbing"):
        findings.explain("permanent", _NO_REGION if findings.named("bounded") else _UNBOUNDED)
    return ()
