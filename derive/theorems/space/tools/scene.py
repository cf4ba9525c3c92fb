"""What all methods for any number of states need of one model."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from derive.algebra.calculus import Substitution, diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import POS
from derive.algebra.samples import Floats
from derive.checker.rules.space._limit_sets import lasting_groups, limit_set
from derive.checker.rules.space._points import Point
from derive.local.structure.null_spaces import null_space
from derive.local.structure.totals import Total, conserved_totals, converging_totals
from derive.local.system import System
from derive.models.model import Model
from derive.support.lazy import lazy
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.notation import elementary
from derive.theorems.proving.results import Evidence, Result
from derive.theorems.proving.search import Search
from derive.theorems.space.tools import targets
from derive.theorems.space.tools.parameter_points import Cloud, Mask, Sample, parameter_cloud
from derive.theorems.space.tools.rate_shapes import shapes
from derive.theorems.space.tools.rehearsal import Rehearsal, tried
from derive.theorems.space.tools.targets import Target

_MOST_STATES = 8
_SAMPLES = 8
_NEUTRAL = 1e-9  # An eigenvalue this small beside the others may be zero.


def obstacle(search: Search) -> str:
    """Why none of these methods applies to the model, if that is so."""
    if len(search.pieces) != 1 or search.pieces[0].conditions:
        return "these methods take no switch"
    if len(search.setting.states) > _MOST_STATES:
        return f"these methods take at most {_MOST_STATES} states"
    return ""


@dataclass(frozen=True)
class Relaxing:
    """`size' = decay*(level - size)`."""

    size: Frac
    decay: Frac
    level: Frac


class Scene:
    """`shapes` holds, for each state, the coefficient of each shape in its rate."""

    def __init__(self, findings: Findings) -> None:
        self.findings, self.search, self.setting = findings, findings.search, findings.search.setting
        (self.piece,) = self.search.pieces
        self.rates = self.piece.rates
        self.shapes = {x: shapes(self.setting, self.piece.terms(x)) for x in self.setting.states}
        self.rehearsal = Rehearsal(findings)
        self.cloud = parameter_cloud(self.setting)
        self.is_at_point = not self.setting.parameters
        self.sizes: list[Frac] = []  # the sums of states that are known to be bounded
        self.programs: dict[object, Any] = {}
        self._targets: dict[frozenset[int], list[Target]] = {}

    # Totals

    @lazy
    def _system(self) -> System:
        setting = self.setting
        model = Model(setting.model.name, dict(zip(setting.model.states, setting.equations)), setting.assumptions)
        return System(model, use_groups=False)

    @lazy
    def conserved(self) -> list[dict[int, Frac]]:
        """The positive weights of each conserved total."""
        totals = tried(lambda: conserved_totals(self._system)) or []
        found = [self._weights(total) for total in totals if total.is_positive]
        return [weights for weights in found if set(weights) <= set(self.setting.positive)]

    @lazy
    def relaxing(self) -> list[Relaxing]:
        totals = tried(lambda: converging_totals(self._system)) or []
        parts = ((total.formula, total.decay, total.limit) for total in totals if total.is_positive)
        return [Relaxing(*(self.setting.read(elementary(part)) for part in three)) for three in parts]

    @lazy
    def pools(self) -> list[Frac]:
        """The smallest sums of states in which all nonlinear terms cancel, such as the hosts of a patch."""
        setting, field = self.setting, self.setting.field
        linear = {field.one, *(field[x] for x in setting.states)}
        nonlinear = dict.fromkeys(shape for rate in self.shapes.values() for shape in rate if shape not in linear)
        rows = [[self.shapes[x].get(shape, field.zero) for x in setting.positive] for shape in nonlinear]
        found = []
        for weights in null_space(field, rows, len(setting.positive)):
            if all(weight.is_zero or setting.evident(weight) == POS for weight in weights):
                found.append(sum((weight * field[x] for weight, x in zip(weights, setting.positive)), field.zero))
        return found

    def _weights(self, total: Total) -> dict[int, Frac]:
        return {x: self.setting.read(elementary(w)) for x, w in zip(self.setting.states, total.weights) if w != 0}

    # Premises

    def kinds(self, kind: str) -> list[Result]:
        """The results so far with a conclusion of this kind, those without hypotheses first."""
        found = [result for result in self.findings.results if self.rehearsal.accepted(result).conclusion.kind == kind]
        return sorted(found, key=lambda result: len(result.when))

    def is_settled(self, kind: str) -> bool:
        """Whether, for all parameter values, a theorem of this kind is proved or refuted."""
        conclusions = [
            self.rehearsal.accepted(result).conclusion for result in self.findings.results if not result.when
        ]
        return any(conclusion.kind == kind or kind in conclusion.refutes for conclusion in conclusions)

    def settled(self, kind: str, cloud: Cloud) -> Mask:
        """The points at which a theorem of this kind is proved or refuted."""
        mask = np.zeros(cloud.size, dtype=bool)
        for result in self.findings.results:
            conclusion = self.rehearsal.accepted(result).conclusion
            if conclusion.kind == kind or kind in conclusion.refutes:
                mask |= cloud.meets(result.when)
        return mask

    def prove_widely(self, evidence: Evidence, uses: Sequence[Result]) -> Result | None:
        """Without hypotheses if possible, and otherwise under those that one of the first samples suggests."""
        if result := tried(self.rehearsal.prove, evidence, uses):
            return result
        samples = map(self.cloud.sample, range(0 if self.is_at_point else min(_SAMPLES, self.cloud.size)))
        return next(filter(None, (tried(self.rehearsal.prove_near, at, evidence, uses) for at in samples)), None)

    def bound(self, attracting: bool = False) -> Result | None:
        """The best proof that solutions are bounded."""
        found = self.kinds("bounded")
        trapping = [result for result in found if self.rehearsal.accepted(result).conclusion.region]
        trapping = [result for result in trapping if result.rule in ("bounded", "absorbing")]
        return next(iter(trapping if attracting else trapping + found), None)

    def groundwork(self) -> list[Result]:
        """The premises that keep solutions off the faces where the field is singular."""
        return self.findings.named("invariant")[:1] + self.findings.named("supplied", "conserved")

    def faces(self, uses: Sequence[Result], uniformly: bool = False) -> list[frozenset[int]]:
        """Those that a limit set may meet, given the premises."""
        rehearsal = self.rehearsal
        rehearsal.explore(uses, None)
        limit = limit_set(Point(rehearsal, None), lasting_groups(rehearsal, uniformly))
        return [frozenset(map(rehearsal.index, face)) for face in limit.faces]

    # Equilibria

    def targets(self, faces: Collection[frozenset[int]]) -> list[Target]:
        for face in faces:
            if face not in self._targets:
                found: list[Target] = tried(list, targets.on_face(self.setting, self.rates, face)) or []
                self._targets[face] = [target for target in found if self._seems_real(target)]
        return [target for face in faces for target in self._targets[face]]

    def _seems_real(self, target: Target) -> bool:
        """Whether it exists at some point of the cloud, and is no false solution of the elimination."""
        located, exists = target.located(self.cloud)
        if not self.is_at_point:
            return bool(exists.any())
        return bool(exists[0]) and all(located.nearness(rate)[0] < 1e-6 for rate in self.rates.values())

    def all_targets(self) -> list[Target]:
        """From the boundary inwards."""
        faces = tried(self.faces, self.groundwork()) or [frozenset()]
        return self.targets(faces[::-1])

    @lazy
    def jacobian(self) -> dict[tuple[int, int], Frac]:
        return {(x, y): diff(rate, y) for x, rate in self.rates.items() for y in self.setting.states}

    def growth(self, located: Cloud, states: Sequence[int]) -> Floats:
        """At each point, the largest real part of an eigenvalue of a block; zero where that is too close to tell."""
        if not states:
            return np.full(located.size, -1.0)
        entries = np.array([[located.value(self.jacobian[x, y]) for y in states] for x in states])
        matrices = np.nan_to_num(entries.transpose(2, 0, 1), posinf=0.0, neginf=0.0)
        eigenvalues = np.linalg.eigvals(matrices)
        largest = eigenvalues.real.max(axis=1)
        return np.where(np.abs(largest) > _NEUTRAL * np.abs(eigenvalues).max(axis=1), largest, 0.0)

    def hardest(self, target: Target, located: Cloud, where: Mask) -> Sample:
        """The point at which all absent states are closest to invading. A proof that holds there tends to be sharp."""
        distance = np.where(where, 0.0, np.inf)
        absent, zeros = sorted(target.face), Substitution(dict.fromkeys(target.face, self.setting.field.zero))
        if absent and not self.is_at_point:
            block = tried(lambda: determinant([[zeros(self.jacobian[x, y]) for y in absent] for x in absent]))
            if block and not block.is_zero:
                for factor, _ in self.setting.signs.factorise(block).factors:
                    if self.setting.evident(factor) != POS:
                        distance = np.maximum(distance, located.nearness(factor))
        return located.sample(int(np.argmin(distance)))

    def attracting(self, target: Target) -> tuple[Cloud, Mask]:
        """The cloud with the target's coordinates, and where it exists and is not unstable."""
        located, exists = target.located(self.cloud)
        return located, exists & (self.growth(located, self.setting.states) <= 0)


def determinant(matrix: list[list[Frac]]) -> Frac:
    if len(matrix) == 1:
        return matrix[0][0]
    result = matrix[0][0].field.zero
    for column, entry in enumerate(matrix[0]):
        if not entry.is_zero:
            result += (-1) ** column * entry * determinant([row[:column] + row[column + 1 :] for row in matrix[1:]])
    return result
