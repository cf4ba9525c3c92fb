"""What follows at once from a limit: boundedness, permanence, and the absence of cycles."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.scene import Scene


@dataclass(frozen=True)
class Corollary(Evidence):
    rule = "corollary"
    kind: str

    @property
    def subject(self) -> object:
        return self.kind


def search(findings: Findings) -> Iterator[Result | None]:
    for limit in findings.named("scalar", "level_plane", "monotone", "limit"):
        scene = findings.tool(Scene)
        for kind in ("bounded", "permanent", "no_cycles"):
            if not any(scene.search.implies(limit.when, known.when) for known in scene.kinds(kind)):
                yield tried(scene.rehearsal.prove, Corollary(kind), [limit])
