"""Global stability: a permanent model with one equilibrium, and with no cycle or loop (Poincare-Bendixson)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from derive.theorems.plane.dulac import acyclic
from derive.theorems.plane.line import Line
from derive.theorems.plane.one_equilibrium import OneEquilibrium
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result


@dataclass(frozen=True)
class Attractor(Evidence):
    rule = "attractor"


def search(findings: Findings) -> Iterator[Result | None]:
    without_cycles: list[Result] = [
        *findings.of(Line),
        *(result for result in acyclic(findings) if result.rule != "saddles"),
    ]
    for unique, no_cycle in product(findings.of(OneEquilibrium), without_cycles):
        yield findings.combined(Attractor(), unique, no_cycle)
