"""Totals that are conserved. They rule out permanence and global stability."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.scene import Scene


@dataclass(frozen=True)
class Conserved(Evidence):
    rule = "conserved"
    weights: dict[sp.Symbol, sp.Expr]

    @property
    def subject(self) -> object:
        return self.weights


def search(findings: Findings) -> Iterator[Result | None]:
    scene = findings.tool(Scene)
    setting = scene.setting
    for weights in scene.conserved:
        yield tried(
            scene.rehearsal.prove, Conserved({setting.symbol(x): setting.expr(w) for x, w in weights.items()}), []
        )
