"""With one state every solution is monotone, so there is no cycle."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result


@dataclass(frozen=True)
class Line(Evidence):
    rule = "line"


def search(findings: Findings) -> Iterator[Result]:
    if len(findings.search.setting.states) == 1:
        findings.explain("global_stability", "the attractor was not shown to be the only one")
        yield findings.search.argue().result(Line())
