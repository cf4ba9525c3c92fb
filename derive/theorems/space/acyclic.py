"""There is no cycle, because on one the totals are constant and Dulac's criterion holds for the two states left."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from derive.checker.rules.space.acyclic import moving
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result, shown
from derive.theorems.space.conserved import Conserved
from derive.theorems.space.tools.descent import Descent
from derive.theorems.space.tools.planes import planes
from derive.theorems.space.tools.rate_shapes import as_sum
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.scene import Scene
from derive.theorems.space.tools.shared_evidence import Step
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


@dataclass(frozen=True)
class Reduction:
    """A set on which the conserved totals are constant, and the converging ones have their limits."""

    eliminated: list[sp.Symbol]
    levels: list[sp.Expr]
    descent: Descent


def search(findings: Findings) -> Iterator[Result | None]:
    scene = findings.tool(Scene)
    if len(scene.setting.states) <= 2 or scene.settled("no_cycles", scene.cloud).all():
        return
    uses = findings.named("conserved")
    if (bound := scene.bound(attracting=True)) is not None and not bound.when:
        uses.append(bound)
    for reduction in reductions(scene, uses, is_cycle=True):
        descent = reduction.descent
        found = planes(scene, descent.values, descent.gaps)
        options = (Dulac(plane.states, plane.multiplier, plane.rates, plane.divergence) for plane in found)
        for dulac in options if moving(descent.limit, set()) else [None]:
            evidence = Acyclic(reduction.eliminated, descent.steps, dulac, reduction.levels)
            if result := tried(scene.rehearsal.prove, evidence, uses):
                yield result
                return


def reductions(scene: Scene, uses: list[Result], is_cycle: bool) -> Iterator[Reduction]:
    """Each level, on which the totals that converge have their limits."""
    for level in levels_of(scene, uses, is_cycle):
        while level.descent.attempt(level.descent.relax):
            pass
        yield level


def levels_of(scene: Scene, uses: list[Result], is_cycle: bool) -> Iterator[Reduction]:
    """One for each choice of the states that the conserved totals eliminate."""
    setting, rehearsal = scene.setting, scene.rehearsal
    for eliminated in _choices([list(total.evidence.weights) for total in scene.findings.of(Conserved)]):
        rehearsal.explore(uses, None)
        descent = Descent(scene, nowhere(setting), scene.cloud.sample(0))
        descent.start_on_levels(setting.write(eliminated), is_cycle)
        levels = [as_sum(setting, value) for value in descent.values.values()]
        yield Reduction(eliminated, levels, descent)


def _choices(totals: list[list[sp.Symbol]]) -> Iterator[list[sp.Symbol]]:
    """A state of its own for each total. With one total each of its states is tried, the last first."""
    if len(totals) == 1:
        yield from ([x] for x in reversed(totals[0]))
        return
    alone = [[x for x in total if sum(x in other for other in totals) == 1] for total in totals]
    if all(alone):
        yield [states[-1] for states in alone]
