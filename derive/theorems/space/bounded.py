"""Solutions are bounded, although a state has no decay of its own, as under `x' = y*(a - b*x)`.

Such a state cannot rise above a cap, here `a/b`. The caps fill the gaps in the chain of `absorbing`, and each link
becomes a barrier that does not rise. The region need not attract, since `y` may die out before `x` has come down.
"""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from derive.algebra.polynomials import NEG, NONPOS
from derive.theorems.plane.bounded import by_barriers
from derive.theorems.plane.tools.barriers import Candidate
from derive.theorems.proving.argument import needed
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Result
from derive.theorems.space.absorbing import Bound, Chain, Weights
from derive.theorems.space.tools.rate_shapes import majorants
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.scene import Scene
from derive.theorems.space.tools.shared_evidence import written


def search(findings: Findings) -> Iterator[Result | None]:
    scene = findings.tool(Scene)
    setting = scene.setting
    if scene.kinds("bounded") or setting.positive != setting.states:
        return
    caps = {x: cap for x in setting.states if (cap := tried(_cap, scene, x))}
    if not caps:
        return
    for invariant in findings.named("invariant")[:1]:
        chain, barriers = Chain(scene), []
        while open_states := chain.open_states():
            if link := tried(chain.extend):
                barriers.append(_barrier(scene, *link))
            else:
                state = needed(next((x for x in open_states if x in caps), None))
                chain.ceilings[state] = caps[state].level
                barriers.append(caps[state])
        yield by_barriers(findings.search, invariant, barriers)


def _cap(scene: Scene, state: int) -> Candidate:
    """Each gain `g*m` needs a loss `l*m*x`, which outweighs it above `g/l`. The cap is the sum of these levels."""
    setting, field, rate = scene.setting, scene.setting.field, scene.shapes[state]
    losses = {shape: -gain for shape, gain in rate.items() if setting.evident(gain) == NEG}
    level = field.zero
    spare = {shape: -loss * shape for shape, loss in losses.items()}
    for shape, gain in rate.items():
        if setting.evident(gain) in (NEG, NONPOS):
            continue
        ratios = ((lost, m * field[state] / lost) for m in (shape, *majorants(setting, shape)) for lost in losses)
        lost, ratio = needed(next((pair for pair in ratios if not field.has_states(pair[1])), None))
        level += gain * ratio / losses[lost]
        spare.pop(lost, None)
    if level.is_zero:  # The state only falls.
        level = field.one
    return Candidate(field[state], level, sp.S.Zero, {state: field.one}, list(spare.values()))


def _barrier(scene: Scene, weights: Weights, bound: Bound) -> Candidate:
    read = scene.setting.read
    spare = [-read(written([term])) for term in bound.terms]
    return Candidate(read(bound.size), read(bound.level), sp.S.Zero, weights, spare)
