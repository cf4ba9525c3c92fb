"""The plainer theorems that a conserved or falling energy implies."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from derive.theorems.plane.dulac import acyclic
from derive.theorems.plane.energy import Energy
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result


@dataclass(frozen=True)
class Consequence(Evidence):
    rule = "consequence"
    kind: str

    @property
    def subject(self) -> str:
        return self.kind


def search(findings: Findings) -> Iterator[Result | None]:
    for energy in findings.of(Energy):
        kinds = ["bounded", "cycle_exists" if energy.evidence.is_conserved else "no_cycles"]
        if findings.search.setting.positive and not energy.evidence.is_conserved:
            kinds.append("permanent")
        known = {
            "bounded": findings.named("bounded"),
            "permanent": findings.named("permanent"),
            "no_cycles": acyclic(findings),
        }
        for kind in kinds:
            if not findings.search.covers(energy.when, [result.when for result in known.get(kind, [])]):
                yield findings.combined(Consequence(kind), energy)
