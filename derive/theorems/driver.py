"""The order of the search. A stage reads the findings so far, and yields results for the checker."""

from __future__ import annotations

from derive.theorems.plane import stages as plane
from derive.theorems.proving.findings import Findings, Stage
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Setting
from derive.theorems.space import stages as space


def stages(setting: Setting) -> tuple[Stage, ...]:
    if len(setting.states) > 2:
        return space.STAGES
    return (*plane.STAGES, *space.STAGES)


def find(search: Search, with_lemmas: bool) -> Findings:
    findings = Findings(search, with_lemmas)
    for stage in stages(search.setting):
        findings.run(stage)
    return findings
