"""Permanence: solutions approach a bounded set, and each positive state persists."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from derive.theorems.plane.bounded import trapping
from derive.theorems.plane.persistent import persisting
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result


@dataclass(frozen=True)
class Permanent(Evidence):
    rule = "permanent"


def search(findings: Findings) -> Iterator[Result | None]:
    positive = findings.search.setting.positive
    for region in trapping(findings):
        options = [[result for result in persisting(findings, x) if region in result.uses] for x in positive]
        for results in product(*options):
            if _belong_together(results):
                yield findings.combined(Permanent(), region, *results)


def _belong_together(results: tuple[Result, ...]) -> bool:
    """Whether they have the same premises, apart from each other."""
    return len({frozenset(result.uses) - set(results) for result in results}) <= 1
