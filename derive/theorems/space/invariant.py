"""The orthant is invariant: each rate per capita is at least a function that is continuous up to the boundary."""

from __future__ import annotations

from collections.abc import Iterator

from derive.algebra.field import Frac
from derive.algebra.polynomials import NONNEG, NONPOS, POS
from derive.theorems.plane.invariant import Invariant
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Result
from derive.theorems.space.tools.rate_shapes import factors_with_states, is_polynomial, logarithmic, majorants, shapes
from derive.theorems.space.tools.scene import Scene


def search(findings: Findings) -> Iterator[Result | None]:
    if len(findings.search.setting.states) <= 2:
        return
    scene = findings.tool(Scene)
    setting = scene.setting
    floors = {x: _floor(scene, x) for x in setting.positive}
    order = sorted(floors, key=lambda x: not is_polynomial(setting, floors[x]))  # Later ones may rely on earlier ones.
    yield scene.prove_widely(Invariant({setting.symbol(x): [setting.expr(floors[x])] for x in order}), [])


def _floor(scene: Scene, state: int) -> Frac:
    """The losses per capita. One with a denominator gives way to a monomial that is at least as large."""
    setting, probe = scene.setting, scene.search.argue()
    total, rate = setting.field.zero, _lower_rate(scene, state)
    inflow = {shape: gain for shape, gain in rate.items() if state not in shape.numerator.symbols}
    if probe.has(probe.given, sum((gain * shape for shape, gain in inflow.items()), setting.field.zero), NONNEG):
        rate = {shape: gain for shape, gain in rate.items() if shape not in inflow}
    for shape, coefficient in rate.items():
        if probe.has(probe.given, coefficient * shape, NONNEG):
            continue
        per_capita = shape / setting.field[state]
        is_loss = probe.has(probe.given, coefficient, NONPOS)
        if is_loss or state in shape.numerator.symbols:
            larger = majorants(setting, per_capita) if is_loss else []
            total += coefficient * (larger[0] if larger else per_capita)
    return total


def _lower_rate(scene: Scene, state: int) -> dict[Frac, Frac]:
    """In a gain, `exp(-u)` gives way to its tangent `1 - u`. So Ivlev's loss `1 - exp(-u)` becomes `u`.

    `log(u)` gives way to `1 - 1/u`, so Gompertz's growth becomes logistic.
    """
    setting, field = scene.setting, scene.setting.field
    terms = []
    for shape, coefficient in scene.shapes[state].items():
        term = coefficient * shape
        for factor, power in factors_with_states(setting, shape):
            variable = field.variables[factor.variables[0]]
            is_exponential = len(factor.num) == 1 and variable.kind == "exp" and state in variable.symbols
            if is_exponential and setting.evident(coefficient) == POS and state not in shape.variables:
                term *= (1 + power * variable.argument) / factor**power
        if found := logarithmic(setting, term):
            term = found.factor * (1 - 1 / found.argument)
        terms.append(term)
    return shapes(setting, terms)
