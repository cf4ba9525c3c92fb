"""A state with a steady supply persists. That keeps a denominator such as `S + I + R` away from zero."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result
from derive.theorems.space.invariant import floor
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.scene import Scene


@dataclass(frozen=True)
class Supplied(Evidence):
    rule = "supplied"
    is_auxiliary = True
    state: sp.Symbol
    inflow: sp.Expr
    floor: sp.Expr


def search(findings: Findings) -> Iterator[Result | None]:
    scene = findings.tool(Scene)
    setting, bound = scene.setting, scene.bound(attracting=True)
    if bound is None or tried(scene.faces, []) is not None:
        return  # In the second case the field is continuous on the whole closed orthant.
    for x in setting.positive:
        if (inflow := scene.shapes[x].get(setting.field.one)) is not None:
            evidence = Supplied(setting.symbol(x), setting.expr(inflow), setting.expr(floor(scene, x)))
            yield scene.prove_widely(evidence, [bound])
