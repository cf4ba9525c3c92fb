"""Every solution converges, because the totals leave one state on a limit set. A chemostat is the example."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result, shown
from derive.theorems.space.acyclic import reductions
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.scene import Scene
from derive.theorems.space.tools.shared_evidence import Step


@dataclass(frozen=True)
class Scalar(Evidence):
    rule = "scalar"
    eliminated: list[sp.Symbol]
    steps: list[Step]
    levels: list[sp.Expr] = shown()
    state: sp.Symbol = shown()
    rate: sp.Expr = shown()


def search(findings: Findings) -> Iterator[Result | None]:
    scene = findings.tool(Scene)
    setting, bound = scene.setting, scene.bound()
    if bound is None or len(setting.states) == 1 or not (scene.relaxing or scene.conserved):
        return
    if scene.is_settled("convergent") or any(not result.when for result in scene.kinds("global_stability")):
        return
    uses = [bound, *scene.groundwork()]
    for reduction in reductions(scene, uses, is_cycle=False):
        if len(free := reduction.descent.free) == 1:
            rate = setting.expr(reduction.descent.reduced(scene.rates[free[0]]))
            steps = reduction.descent.steps
            evidence = Scalar(reduction.eliminated, steps, reduction.levels, setting.symbol(free[0]), rate)
            yield tried(scene.rehearsal.prove, evidence, uses)
            return
