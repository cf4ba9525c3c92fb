"""The stages of the search for any number of states. With one or two, they follow those of the plane."""

from __future__ import annotations

from collections.abc import Iterable

from derive.theorems.proving.findings import Findings, Stage
from derive.theorems.proving.results import Result
from derive.theorems.space import (
    absorbing,
    acyclic,
    conserved,
    corollary,
    hurwitz,
    invariant,
    limit,
    monotone,
    permanence,
    reasons,
    rivals,
    scalar,
    supplied,
)
from derive.theorems.space.tools.scene import obstacle


def _where_possible(stage: Stage) -> Stage:
    def run(findings: Findings) -> Iterable[Result | None]:
        return () if obstacle(findings.search) or len(findings.search.setting.states) < 3 else stage(findings)

    return run


_METHODS = (
    # Where solutions stay
    invariant.search,
    conserved.search,
    absorbing.search,
    supplied.search,
    # Where they go
    limit.search,
    limit.search_any_interior,
    monotone.search,
    scalar.search,
    corollary.search,
    # What can be said without that
    permanence.search,
    limit.search_extinction,
    corollary.search,
    acyclic.search,
    hurwitz.search,
    rivals.search,
)
STAGES: tuple[Stage, ...] = (*map(_where_possible, _METHODS), reasons.explain)
