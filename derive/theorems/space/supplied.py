"""States with a steady supply persist. That keeps a denominator such as `S + I + R` away from zero."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from derive.algebra.calculus import Substitution
from derive.algebra.polynomials import NONNEG
from derive.theorems.proving.argument import needed
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result
from derive.theorems.proving.setting import positive_part
from derive.theorems.space.tools.rate_shapes import factors_with_states, majorants, shapes
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.scene import Scene


@dataclass(frozen=True)
class Supplied(Evidence):
    rule = "supplied"
    is_auxiliary = True
    states: list[sp.Symbol]
    inflow: sp.Expr
    floor: sp.Expr


def search(findings: Findings) -> Iterator[Result | None]:
    scene = findings.tool(Scene)
    setting, bound = scene.setting, scene.bound(attracting=True)
    if bound is None or tried(scene.faces, []) is not None:
        return  # In the second case the field is continuous on the whole closed orthant.
    origin = Substitution(dict.fromkeys(setting.positive, setting.field.zero))
    factors = (factor for rate in scene.rates.values() for factor, _ in factors_with_states(setting, rate.denominator))
    for below in dict.fromkeys(factors):
        if origin(below).is_zero and (evidence := tried(_evidence, scene, sorted(setting.states_of(below)))):
            yield scene.prove_widely(evidence, [bound])


def _evidence(scene: Scene, states: list[int]) -> Supplied:
    """Each loss of the sum is at most a polynomial times one of its states."""
    setting, field = scene.setting, scene.setting.field
    gains = shapes(setting, [term for x in states for term in scene.piece.terms(x)])
    losses = []
    for shape, gain in gains.items():
        if setting.evident(gain) & ~NONNEG:
            larger = needed(next((m for x in states for m in majorants(setting, shape / field[x])), None))
            losses.append(positive_part(-gain) * larger)
    floor = -sum(losses, field.zero)
    written = (setting.expr(needed(gains.get(field.one))), setting.expr(floor))
    return Supplied([setting.symbol(x) for x in states], *written)
