"""A cycle exists, because the totals that converge leave a plane in which the one equilibrium repels."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
import sympy as sp

from derive.algebra.calculus import diff
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result, shown
from derive.theorems.space.acyclic import reductions
from derive.theorems.space.tools.planes import closed_pairs
from derive.theorems.space.tools.rate_shapes import as_sum
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.scene import Scene
from derive.theorems.space.tools.shared_evidence import Place


@dataclass(frozen=True)
class LevelCycle(Evidence):
    rule = "level_cycle"
    equilibrium: Place
    values: dict[sp.Symbol, sp.Expr]
    states: tuple[sp.Symbol, sp.Symbol]
    rates: list[sp.Expr] = shown()


def search(findings: Findings) -> Iterator[Result | None]:
    scene = findings.tool(Scene)
    setting, permanent = scene.setting, scene.kinds("permanent")
    if not permanent or scene.settled("no_cycles", scene.cloud).all():
        return
    values = next(reductions(scene, permanent[:1], is_cycle=True)).descent.values
    level = {setting.symbol(x): as_sum(setting, value) for x, value in values.items()}
    for rates, target in product(closed_pairs(scene, values), scene.targets([frozenset()])):
        x, y = rates
        written = [setting.expr(rate) for rate in rates.values()]
        evidence = LevelCycle(target.place, level, (setting.symbol(x), setting.symbol(y)), written)
        located, exists = target.located(scene.cloud)
        repels = exists & (located.value(diff(rates[x], x) + diff(rates[y], y)) > 0)
        premise = max(permanent, key=lambda result: (repels & located.meets(result.when)).sum())
        if (where := repels & located.meets(premise.when)).any():
            yield tried(scene.rehearsal.prove_near, located.sample(int(np.argmax(where))), evidence, [premise])
