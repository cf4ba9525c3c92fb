"""The orthant is invariant: each rate per capita is at least a function that is continuous up to the boundary."""

from __future__ import annotations

from collections.abc import Iterator

from derive.algebra.field import Frac
from derive.algebra.polynomials import NONNEG, NONPOS
from derive.theorems.plane.invariant import Invariant
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Result
from derive.theorems.space.tools.scene import Scene
from derive.theorems.space.tools.shapes import majorants


def search(findings: Findings) -> Iterator[Result | None]:
    if len(findings.search.setting.states) <= 2:
        return
    scene = findings.tool(Scene)
    setting = scene.setting
    evidence = Invariant({setting.symbol(x): [setting.expr(floor(scene, x))] for x in setting.positive})
    yield scene.prove_widely(evidence, [])


def floor(scene: Scene, state: int) -> Frac:
    """The losses per capita. One with a denominator gives way to a monomial that is at least as large."""
    setting, probe = scene.setting, scene.search.argue()
    total = setting.field.zero
    for shape, coefficient in scene.shapes[state].items():
        if probe.has(probe.given, coefficient * shape, NONNEG):
            continue
        per_capita = shape / setting.field[state]
        larger = majorants(setting, per_capita) if probe.has(probe.given, coefficient, NONPOS) else []
        if larger or state in shape.numerator.symbols or probe.has(probe.given, coefficient, NONPOS):
            total += coefficient * (larger[0] if larger else per_capita)
    return total
