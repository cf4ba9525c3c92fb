"""Every solution converges, because enough sums of states never rise. The closed SIR model is the example.

A first integral of the form `sum(a*x + b*log(x))` then relates the limit to the start: the final-size relation.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import sympy as sp

from derive.algebra.field import Frac
from derive.algebra.polynomials import NONNEG, NONPOS
from derive.checker.rules.space._lasalle import follows
from derive.checker.rules.space.monotone import stationary
from derive.local.structure.null_spaces import null_space, reduced
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result, shown
from derive.theorems.space.tools.rate_shapes import shapes
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.scene import Scene


@dataclass(frozen=True)
class Monotone(Evidence):
    rule = "monotone"
    falling: list[sp.Expr]
    dying: list[sp.Symbol]
    integrals: list[sp.Expr]
    rates: list[sp.Expr] = shown()


def search(findings: Findings) -> Iterator[Result | None]:
    scene = findings.tool(Scene)
    setting, rehearsal, bound = scene.setting, scene.rehearsal, scene.bound()
    if bound is None or not (sums := _falling(scene)) or scene.kinds("global_stability"):
        return
    uses, falling = [bound, *scene.groundwork()], [setting.expr(size) for size in sums]
    rehearsal.explore(uses, None)
    if outcome := tried(stationary, rehearsal, setting.write(falling)):
        dying = [setting.symbol(x) for x in setting.states if follows(*outcome, rehearsal.name(x), rehearsal.zero)]
        rates = [setting.expr(setting.along(size, scene.piece)) for size in sums]
        yield tried(rehearsal.prove, Monotone(falling, dying, _integrals(scene), rates), uses)


def _falling(scene: Scene) -> list[Frac]:
    """Independent linear functions whose derivative has one sign: parts of the totals, or of the sum of all states."""
    setting, field = scene.setting, scene.setting.field
    vectors: list[list[Frac]] = []
    found = []
    for weights in (*scene.conserved, dict.fromkeys(setting.states, field.one)):
        for size in range(1, len(weights) + 1):
            for part in combinations(weights, size):
                sign = setting.evident(sum((weights[x] * scene.rates[x] for x in part), field.zero))
                vector = [weights[x] if x in part else field.zero for x in setting.states]
                is_monotone = not sign & ~NONPOS or not sign & ~NONNEG
                if is_monotone and len(reduced([*vectors, vector])) > len(vectors):
                    vectors.append(vector)
                    total = sum((weights[x] * field[x] for x in part), field.zero)
                    found.append(-total if sign & ~NONPOS else total)
    return found


def _integrals(scene: Scene) -> list[sp.Expr]:
    """Those with a logarithm."""
    setting, field = scene.setting, scene.setting.field
    functions = [*setting.model.states, *(sp.log(setting.symbol(x)) for x in setting.positive)]
    terms = [scene.piece.terms(x) for x in setting.states]
    terms += [[term / field[x] for term in scene.piece.terms(x)] for x in setting.positive]
    columns = [shapes(setting, parts) for parts in terms]
    rows = [[column.get(shape, field.zero) for column in columns] for shape in {s: None for c in columns for s in c}]
    found = []
    for vector in null_space(field, rows, len(columns)):
        if not all(entry.is_zero for entry in vector[len(setting.states) :]):
            scale = next(entry for entry in vector if not entry.is_zero)
            found.append(sp.Add(*(setting.expr(entry / scale) * part for entry, part in zip(vector, functions))))
    return found
