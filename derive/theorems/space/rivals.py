"""Two equilibria that each attract some solution of the interior refute global stability. This is for numbers only."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result
from derive.theorems.space.hurwitz import Hurwitz
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.scene import Scene


@dataclass(frozen=True)
class Rivals(Evidence):
    rule = "rivals"
    state: sp.Symbol
    between: sp.Expr


def search(findings: Findings) -> Iterator[Result | None]:
    scene = findings.tool(Scene)
    if not scene.is_at_point or scene.is_settled("global_stability"):
        return
    rivals = []
    for target in scene.all_targets():
        for result in findings.of(Hurwitz):
            if result.evidence.equilibrium == target.place:
                rivals.append((result, target.located(scene.cloud)[0].values))
    if len(rivals) >= 2:
        (first, here), (second, there) = rivals[:2]
        state = max(scene.setting.states, key=lambda x: abs(here[x][0] - there[x][0]))
        between = sp.Rational(f"{(here[state][0] + there[state][0]) / 2:.6e}")
        uses = [first, second] if here[state][0] < there[state][0] else [second, first]
        yield tried(
            scene.rehearsal.prove, Rivals(scene.setting.symbol(state), between), uses + findings.named("invariant")[:1]
        )
