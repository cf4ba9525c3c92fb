"""The stages of the search for any number of states. With one or two, they follow those of the plane."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

from derive.checker.rejection import Rejected
from derive.theorems.proving.findings import Findings, Stage
from derive.theorems.proving.results import Result
from derive.theorems.space import (
    absorbing,
    acyclic,
    bounded,
    conserved,
    corollary,
    drift,
    hurwitz,
    invariant,
    level_cycle,
    level_plane,
    limit,
    monotone,
    permanence,
    reasons,
    rivals,
    scalar,
    supplied,
)
from derive.theorems.space.tools.rate_shapes import is_rational
from derive.theorems.space.tools.scene import obstacle

# In the plane only these stages run, each unless the plane's own methods have a result by one of the rules beside it.
_ATTRACTORS = ("attractor", "one_state", "line")
_IN_THE_PLANE: dict[Stage, tuple[str, ...]] = {
    absorbing.search: ("bounded", "damped"),
    limit.search: _ATTRACTORS,
    monotone.search: (*_ATTRACTORS, "limits", "survivor", "collapse", "cycle", "energy"),
    corollary.search: _ATTRACTORS,
    hurwitz.search: (),
}


def _where_useful(stage: Stage) -> Stage:
    def run(findings: Findings) -> Iterable[Result | None]:
        setting = findings.search.setting
        if obstacle(findings.search):
            return
        if len(setting.states) <= 2:
            is_plain = all(is_rational(setting, rate) for rate in findings.search.pieces[0].rates.values())
            if not is_plain or stage not in _IN_THE_PLANE or findings.named(*_IN_THE_PLANE[stage]):
                return
        with suppress(Rejected, ArithmeticError):  # Like a sign that is not proved, these end the stage.
            yield from stage(findings)

    return run


_METHODS = (
    # Where solutions stay
    invariant.search,
    conserved.search,
    absorbing.search,
    bounded.search,
    supplied.search,
    # Where they go
    limit.search,
    limit.search_any_interior,
    monotone.search,
    scalar.search,
    level_plane.search,
    corollary.search,
    # What can be said without that
    permanence.search,
    limit.search_cooperative,
    limit.search_extinction,
    corollary.search,
    acyclic.search,
    drift.search,
    level_cycle.search,
    hurwitz.search,
    rivals.search,
)
STAGES: tuple[Stage, ...] = (*map(_where_useful, _METHODS), reasons.explain)
