"""The origin attracts the whole interior, since every state dies out."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from derive.theorems.plane.extinction import dying
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result


@dataclass(frozen=True)
class Collapse(Evidence):
    rule = "collapse"


def search(findings: Findings) -> Iterator[Result | None]:
    for results in product(*(dying(findings, x) for x in findings.search.setting.states)):
        if len({result.uses[:2] for result in results}) == 1:  # They rest on the same bound and empty interior.
            yield findings.combined(Collapse(), *results)
