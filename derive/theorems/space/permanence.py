"""The model is permanent, because enough groups of states persist to rule out every face."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result
from derive.theorems.space.invasion import Invader
from derive.theorems.space.tools.parameter_points import Mask, Sample
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.scene import Scene

_SAMPLES = 3


@dataclass(frozen=True)
class Permanence(Evidence):
    rule = "permanence"


def search(findings: Findings) -> Iterator[Result | None]:
    scene = findings.tool(Scene)
    if not scene.setting.positive or scene.bound(attracting=True) is None:
        return
    hopeful = _repelling_boundary(scene)
    for _ in range(_SAMPLES):
        hopeful &= ~scene.settled("permanent", scene.cloud)
        if not hopeful.any():
            return
        position = int(np.argmax(hopeful))
        hopeful[position] = False
        uses = tried(findings.tool(Invader).premises, scene.cloud.sample(position)) or []
        result = tried(scene.rehearsal.prove, Permanence(), uses)
        yield result
        if result is None:
            yield from (used for used in uses if used.rule == "invasion")


def permanent_at(findings: Findings, sample: Sample) -> Result:
    scene = findings.tool(Scene)
    known = [result for result in scene.kinds("permanent") if sample.admits(result.when)]
    return known[0] if known else scene.rehearsal.prove(Permanence(), findings.tool(Invader).premises(sample))


def _repelling_boundary(scene: Scene) -> Mask:
    """Where each equilibrium of the boundary can be invaded."""
    hopeful = np.ones(scene.cloud.size, dtype=bool)
    for target in scene.all_targets():
        if target.face:
            located, exists = target.located(scene.cloud)
            hopeful &= ~exists | (scene.growth(located, sorted(target.face)) > 0)
    return hopeful
