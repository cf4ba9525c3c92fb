"""A cycle, around the one equilibrium of a permanent model if that repels (Poincare-Bendixson)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from derive.theorems.plane.one_equilibrium import OneEquilibrium
from derive.theorems.plane.tools.at_equilibria import SignAtEquilibria, positive_at_all
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Result


@dataclass(frozen=True)
class Cycle(SignAtEquilibria):
    rule = "cycle"


def search(findings: Findings) -> Iterator[Result]:
    search = findings.search
    is_acyclic = any(
        not result.when and not result.evidence.subject
        for result in findings.named("dulac", "energy", "settling_total")
    )
    if len(search.setting.states) == 2 and not is_acyclic:
        traces = [search.setting.divergence(piece) for piece in search.pieces]
        for unique in findings.of(OneEquilibrium):
            yield from positive_at_all(search, Cycle, unique, traces, ["unstable"])
