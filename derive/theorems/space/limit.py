"""One equilibrium attracts the whole interior, or some states die out: Lyapunov functions and LaSalle's argument.

A proof is found at one sample point where the equilibrium is stable, and holds under the signs that it needs. If other
such points fail those signs, the search starts again from one of them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from derive.algebra.polynomials import POS
from derive.theorems.proving.argument import needed
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result
from derive.theorems.space import hurwitz
from derive.theorems.space.invasion import Invader
from derive.theorems.space.permanence import permanent_at
from derive.theorems.space.tools.descent import Descent
from derive.theorems.space.tools.dictionary import Richness
from derive.theorems.space.tools.lotka_volterra import goh_function
from derive.theorems.space.tools.parameter_points import Cloud, Mask, Sample
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.scene import Scene
from derive.theorems.space.tools.shared_evidence import AnyInterior, Lyapunov, Place, Step
from derive.theorems.space.tools.targets import Target, any_interior, nowhere

_SAMPLES = 2


@dataclass(frozen=True)
class Limit(Evidence):
    rule = "limit"
    equilibrium: Place
    along: Lyapunov | None
    steps: list[Step]

    @property
    def subject(self) -> object:
        return self.equilibrium


def search(findings: Findings) -> Iterator[Result | None]:
    scene = findings.tool(Scene)
    if not findings.named("invariant") or scene.is_settled("global_stability"):
        return
    stable = {target: scene.attracting(target) for target in scene.all_targets()}
    is_alone = np.sum([where for _, where in stable.values()], axis=0) == 1
    for target, (located, where) in stable.items():
        yield from _widest(findings, target, located, where & is_alone)


def search_any_interior(findings: Findings) -> Iterator[Result | None]:
    """For an interior equilibrium that has no formula. Permanence gives its existence."""
    scene = findings.tool(Scene)
    if scene.is_at_point or scene.bound(attracting=True) is None or scene.is_settled("global_stability"):
        return
    if any(tried(_exists, scene, target) for target in scene.targets([frozenset()])):
        return
    if found := any_interior(scene.setting, scene.rates, scene.cloud):
        target, located, exists = found
        yield from _widest(findings, target, located, exists & (scene.growth(located, scene.setting.states) < 0))


def _exists(scene: Scene, target: Target) -> bool:
    located, exists = target.located(scene.cloud)
    return bool(hurwitz.prove(scene, target, located.sample(int(np.argmax(exists))), "exists"))


def search_cooperative(findings: Findings) -> Iterator[Result | None]:
    """In a permanent model, comparison with an interior equilibrium needs no formula for it; nor does the plane."""
    scene = findings.tool(Scene)
    stars = {x: scene.setting.field[star] for x, star in scene.setting.star.items()}
    target = Target(AnyInterior([]), frozenset(), stars)
    for permanent in scene.kinds("permanent"):
        open_points = scene.cloud.meets(permanent.when) & ~scene.settled("global_stability", scene.cloud)
        if open_points.any() and (bound := scene.bound()):
            scene.rehearsal.explore([permanent, bound], None)
            descent = Descent(scene, target, scene.cloud.sample(int(np.argmax(open_points))))
            descent.start()
            moves = descent.compare_pools, descent.compare, descent.relax, descent.flatten
            while descent.free and any(map(descent.attempt, moves)):
                pass
            if not descent.free:
                yield tried(scene.rehearsal.prove, Limit(target.place, None, descent.steps), [permanent, bound])


def search_extinction(findings: Findings) -> Iterator[Result | None]:
    """Where the parameters are numbers and no attractor was found: linear functions that fall."""
    scene = findings.tool(Scene)
    bound = scene.bound()
    if not scene.is_at_point or bound is None or scene.is_settled("permanent"):
        return
    uses, sample = [bound, *scene.groundwork()], scene.cloud.sample(0)
    scene.rehearsal.explore(uses, sample)
    descent = Descent(scene, nowhere(scene.setting), sample.at_origin())
    descent.start()
    tried(descent.run, lambda: not descent.free, Richness.PLAIN)
    yield tried(scene.rehearsal.prove, Limit(None, None, descent.steps), uses)


def _widest(findings: Findings, target: Target, located: Cloud, hopeful: Mask) -> list[Result]:
    """The one or two proofs that between them cover most of the hopeful points."""
    hopeful = hopeful & ~findings.tool(Scene).settled("global_stability", located)
    covered = _Attempts(findings, target, located, hopeful).proofs() if hopeful.any() else {}
    kept: list[Result] = []
    for result in sorted(covered, key=lambda result: -covered[result].sum()):
        if len(kept) < 2 and (covered[result] & hopeful).any():
            kept.append(result)
            hopeful &= ~covered[result]
    return kept


class _Attempts:
    """Tries the plainest methods first, until one proof covers all the hopeful points."""

    def __init__(self, findings: Findings, target: Target, located: Cloud, hopeful: Mask) -> None:
        self._findings, self._scene = findings, findings.tool(Scene)
        self._target, self._located, self._hopeful = target, located, hopeful
        self._covered: dict[Result, Mask] = {}

    def proofs(self) -> dict[Result, Mask]:
        methods = [
            partial(self._along_solutions, Richness.PLAIN),
            partial(self._on_limit_sets, Richness.SQUARES),
            partial(self._along_solutions, Richness.SQUARES),
        ]
        last_resorts = []
        if not isinstance(self._target.place, AnyInterior):
            last_resorts.append(partial(self._along_solutions, Richness.QUOTIENTS))
        if self._scene.is_at_point:
            last_resorts += [
                partial(self._on_limit_sets, Richness.FORMS),
                partial(self._along_solutions, Richness.FORMS),
                partial(self._on_limit_sets, Richness.CUBICS),
            ]
        if any(self._covers_all(method) for method in methods):
            return self._covered
        if not self._scene.is_at_point:
            tried(self._by_goh)
        for method in last_resorts:
            if not self._covered:
                self._covers_all(method)
        return self._covered

    def _by_goh(self) -> None:
        """Its weights are known beforehand, so the sample is one at which they are positive."""
        weights = goh_function(self._scene, self._target)
        positive = [self._located.has_sign(weight, POS) for weight in weights.values()]
        if (where := self._hopeful & np.all(positive, axis=0)).any():
            self._scene.search.lemmas.renew()
            descent, uses = self._descent_along(self._located.sample(int(np.argmax(where))))
            descent.start_with(weights)
            result = _finished(descent, uses, Richness.SQUARES)
            self._covered[result] = self._hopeful & self._located.meets(result.when)

    def _covers_all(self, method: Callable[[Sample], Result]) -> bool:
        """Each further sample is one that the last proof missed."""
        open_points = self._hopeful
        for _ in range(_SAMPLES):
            self._scene.search.lemmas.renew()
            result = tried(method, self._scene.hardest(self._target, self._located, open_points))
            if result is None:
                break
            self._covered[result] = self._hopeful & self._located.meets(result.when)
            open_points = self._hopeful & ~self._covered[result]
            if not open_points.any():
                return True
        return False

    def _along_solutions(self, richness: Richness, sample: Sample) -> Result:
        descent, uses = self._descent_along(sample)
        descent.start_along(richness)
        return _finished(descent, uses, max(richness, Richness.SQUARES))

    def _descent_along(self, sample: Sample) -> tuple[Descent, list[Result]]:
        """With its premises."""
        scene = self._scene
        uses = scene.groundwork()
        if (bound := scene.bound()) is not None and not bound.when:
            uses.append(bound)
        if isinstance(self._target.place, AnyInterior):
            uses.append(permanent_at(self._findings, sample))
        scene.rehearsal.explore(uses, sample)
        return Descent(scene, self._target, sample, self._located.within(self._hopeful)), uses

    def _on_limit_sets(self, richness: Richness, sample: Sample) -> Result:
        scene, face = self._scene, self._target.face
        if face or not scene.setting.positive:
            uses = self._findings.tool(Invader).premises(sample, spared=face)
        else:
            uses = [permanent_at(self._findings, sample), needed(scene.bound(attracting=True))]
        scene.rehearsal.explore(uses, sample)
        descent = Descent(scene, self._target, sample, self._located.within(self._hopeful))
        descent.start()
        return _finished(descent, uses, richness)


def _finished(descent: Descent, uses: list[Result], richest: Richness) -> Result:
    descent.run(lambda: not descent.free, richest)
    evidence = Limit(descent.target.place, descent.along, descent.steps)
    return descent.rehearsal.prove(evidence, uses, descent.rehearsal.assumed)
