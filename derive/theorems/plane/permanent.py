"""Permanence: solutions approach a bounded set, and each positive state persists."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from derive.theorems.plane.bounded import trapping
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result


@dataclass(frozen=True)
class Permanent(Evidence):
    rule = "permanent"


def search(findings: Findings) -> Iterator[Result | None]:
    setting = findings.search.setting
    for damped in findings.named("damped"):
        yield findings.combined(Permanent(), damped)
    for region in trapping(findings):
        staying = [result for result in findings.named("persistent", "directional") if region in result.uses]
        options = [
            [result for result in staying if result.evidence.subject == setting.symbol(x)] for x in setting.positive
        ]
        for results in product(*options):
            if _belong_together(results):
                yield findings.combined(Permanent(), region, *results)


def _belong_together(results: tuple[Result, ...]) -> bool:
    """Whether they have the same premises, apart from each other."""
    return len({frozenset(result.uses) - set(results) for result in results}) <= 1
