"""The signs behind the existence and the local stability of each equilibrium, and what these refute.

A stable equilibrium on the boundary refutes permanence. An unstable one in the interior refutes global stability, and
so do two that each attract some solution of the interior.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from derive.checker.rules.space._points import Coordinates as CheckedCoordinates
from derive.checker.rules.space._points import Point
from derive.checker.rules.space.hurwitz import tests
from derive.theorems.proving.argument import needed
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result
from derive.theorems.space.tools.parameter_points import Sample
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.scene import Scene
from derive.theorems.space.tools.shared_evidence import Place
from derive.theorems.space.tools.targets import Target


@dataclass(frozen=True)
class Hurwitz(Evidence):
    rule = "hurwitz"
    equilibrium: Place
    verdict: str
    failing: int | None = None

    @property
    def subject(self) -> object:
        return self.equilibrium, self.verdict


def search(findings: Findings) -> Iterator[Result | None]:
    """In the plane only what refutes a theorem is kept, and at a point the types of the equilibria do that."""
    is_planar = len(findings.search.setting.states) <= 2
    if is_planar and not findings.search.setting.parameters:
        return
    scene = findings.tool(Scene)
    if scene.is_at_point and scene.is_settled("global_stability"):
        return
    for target in scene.all_targets():
        scene.search.lemmas.renew()
        located, exists = target.located(scene.cloud)
        growth = scene.growth(located, scene.setting.states)
        cases = {"exists": exists, "stable": exists & (growth < 0), "unstable": exists & (growth > 0)}
        if target.face:
            del cases["unstable"]
        elif is_planar:
            del cases["stable"]
        if scene.is_at_point or is_planar:
            del cases["exists"]
        found = [
            tried(prove, scene, target, located.sample(int(np.argmax(where))), verdict)
            for verdict, where in cases.items()
            if where.any()
        ]
        results = [result for result in found if result]
        if len(results) > 1 and results[0].evidence.verdict == "exists" and results[0].when == results[1].when:
            del results[0]
        yield from results


def prove(scene: Scene, target: Target, sample: Sample, verdict: str) -> Result[Hurwitz]:
    rehearsal, failing = scene.rehearsal, None
    if verdict == "unstable":
        rehearsal.explore([], sample)
        found = tests(Point(rehearsal, rehearsal.read(CheckedCoordinates, target.place)))
        failing = needed(next((k for k, test in enumerate(found) if sample.number(rehearsal.frac(test)) < 0), None))
    return rehearsal.prove_near(sample, Hurwitz(target.place, verdict, failing), [])
