"""There is no cycle, because on one the totals are constant and Dulac's criterion holds for the two states left."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from derive.checker.rules.space._limit_sets import LimitSet
from derive.checker.rules.space.acyclic import moving, on_levels
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result, shown
from derive.theorems.space.conserved import Conserved
from derive.theorems.space.tools.descent import Descent, planes
from derive.theorems.space.tools.records import Step
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.scene import Scene
from derive.theorems.space.tools.targets import nowhere


@dataclass(frozen=True)
class Dulac:
    states: tuple[sp.Symbol, sp.Symbol]
    multiplier: sp.Expr
    rates: list[sp.Expr] = shown()
    divergence: sp.Expr = shown()


@dataclass(frozen=True)
class Acyclic(Evidence):
    """`levels` gives the value of each eliminated state."""

    rule = "acyclic"
    eliminated: list[sp.Symbol]
    steps: list[Step]
    dulac: Dulac | None
    levels: list[sp.Expr] = shown()


def search(findings: Findings) -> Iterator[Result | None]:
    scene = findings.tool(Scene)
    if len(scene.setting.states) <= 2 or scene.settled("no_cycles", scene.cloud).all():
        return
    totals = findings.of(Conserved)
    uses: list[Result] = [*totals]
    if (bound := scene.bound(attracting=True)) is not None and not bound.when:
        uses.append(bound)
    for eliminated in _choices([list(total.evidence.weights) for total in totals]):
        if result := tried(_prove, scene, eliminated, uses):
            yield result
            return


def _choices(totals: list[list[sp.Symbol]]) -> Iterator[list[sp.Symbol]]:
    """A state of its own for each total. With one total each of its states is tried, the last first."""
    if len(totals) == 1:
        yield from ([x] for x in reversed(totals[0]))
        return
    alone = [[x for x in total if sum(x in other for other in totals) == 1] for total in totals]
    if all(alone):
        yield [states[-1] for states in alone]


def _prove(scene: Scene, eliminated: list[sp.Symbol], uses: list[Result]) -> Result | None:
    setting, rehearsal = scene.setting, scene.rehearsal
    rehearsal.explore(uses, None)
    descent = Descent(scene, nowhere(setting), scene.cloud.sample(0))
    limit: LimitSet = on_levels(rehearsal, setting.write(eliminated))
    descent.limit = limit
    levels = [setting.expr(value) for value in descent.values.values()]
    while descent.attempt(descent.relax):
        pass
    if not moving(descent.limit, set()):
        return rehearsal.prove(Acyclic(eliminated, descent.steps, None, levels), uses)
    for plane in planes(scene, descent.values):
        dulac = Dulac(plane.states, plane.multiplier, plane.rates, plane.divergence)
        if result := tried(rehearsal.prove, Acyclic(eliminated, descent.steps, dulac, levels), uses):
            return result
    return None
