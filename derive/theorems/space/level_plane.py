"""Every solution converges, because the conserved totals leave a plane with a Dulac multiplier, as in closed SIRS."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result, shown
from derive.theorems.space.acyclic import levels_of
from derive.theorems.space.tools.planes import planes
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.scene import Scene


@dataclass(frozen=True)
class LevelPlane(Evidence):
    rule = "level_plane"
    eliminated: list[sp.Symbol]
    states: tuple[sp.Symbol, sp.Symbol]
    multiplier: sp.Expr
    levels: list[sp.Expr] = shown()
    rates: list[sp.Expr] = shown()
    divergence: sp.Expr = shown()


def search(findings: Findings) -> Iterator[Result | None]:
    scene = findings.tool(Scene)
    bound = scene.bound()
    if bound is None or not findings.named("conserved") or scene.is_settled("convergent"):
        return
    uses = [bound, *scene.groundwork()]
    for level in levels_of(scene, uses, is_cycle=False):
        for plane in planes(scene, level.descent.values):
            evidence = LevelPlane(
                level.eliminated, plane.states, plane.multiplier, level.levels, plane.rates, plane.divergence
            )
            if result := tried(scene.rehearsal.prove, evidence, uses):
                yield result
                return
