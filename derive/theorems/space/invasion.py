"""A group of states persists, because it grows near all that is invariant on its face.

Groups are taken one after another, so that each face has lost the smaller ones before. That is the acyclicity of the
boundary: what is left of a face is one equilibrium, which attracts it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from derive.algebra.calculus import Substitution
from derive.algebra.field import Frac
from derive.algebra.polynomials import NONNEG
from derive.theorems.proving.argument import Unproved, needed
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result, shown
from derive.theorems.space.tools.descent import Descent
from derive.theorems.space.tools.dictionary import Richness
from derive.theorems.space.tools.parameter_points import Sample
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.scene import Scene
from derive.theorems.space.tools.shared_evidence import Place, Step
from derive.theorems.space.tools.targets import Target, nowhere

Group = frozenset[int]
Matrix = list[list[Frac]]


@dataclass(frozen=True)
class Block:
    """`there` is the matrix on the invariant set of the face."""

    states: list[sp.Symbol]
    matrix: list[list[sp.Expr]]
    minor: int
    there: sp.ImmutableMatrix = shown()


@dataclass(frozen=True)
class Invasion(Evidence):
    rule = "invasion"
    states: list[sp.Symbol]
    equilibrium: Place
    steps: list[Step]
    blocks: list[Block]
    is_empty: bool = shown(default=False)  # The steps leave nothing of the face.

    @property
    def subject(self) -> object:
        return self.states


class Invader:
    """It remembers each group that was shown to persist, for other samples."""

    def __init__(self, findings: Findings) -> None:
        self._scene = findings.tool(Scene)
        self._setting = self._scene.setting
        self._proved: list[tuple[Group, Result]] = []

    def premises(self, sample: Sample, spared: Group = frozenset()) -> list[Result]:
        """As many persistent groups as can be found at the sample, other than those within `spared`."""
        scene = self._scene
        bound = needed(scene.bound(attracting=True))
        uses = [bound, *scene.groundwork(), *scene.findings.named("persistent")]
        uses = [result for result in uses if sample.admits(result.when)]
        while faces := [face for face in scene.faces(uses, uniformly=True) if not face <= spared]:
            known = (result for group, result in self._proved if group in faces and sample.admits(result.when))
            found = next(known, None) or self._next(faces, uses, sample)
            if found is None:
                break
            uses.append(found)
        return uses

    def _next(self, faces: Sequence[Group], uses: list[Result], sample: Sample) -> Result | None:
        possible = self._scene.faces(uses, uniformly=True)
        residents = {group: self._residents([face for face in possible if group <= face], sample) for group in faces}
        for group in sorted(faces, key=lambda group: len(residents[group]) != 1):
            blocks = self._blocks(group)
            if any(self._scene.growth(at, block)[0] <= 0 for _, at in residents[group] for block in blocks):
                continue
            target, at = (
                residents[group][0] if len(residents[group]) == 1 else (nowhere(self._setting), sample.at_origin())
            )
            if result := tried(self._prove, group, blocks, target, at, uses):
                self._proved.append((group, result))
                return result
        return None

    def _residents(self, faces: Sequence[Group], sample: Sample) -> list[tuple[Target, Sample]]:
        """The equilibria of these faces that exist at the sample."""
        found = []
        for target in self._scene.targets(faces):
            located, exists = target.located(sample.parameters())
            if exists[0]:
                found.append((target, located.sample(0)))
        return found

    def _blocks(self, group: Group) -> list[list[int]]:
        """The sets of states that feed each other."""
        states = sorted(group)
        feeds = np.array([[not entry.is_zero for entry in row] for row in self._matrix(states)])
        reach = np.linalg.matrix_power(feeds | np.eye(len(states), dtype=bool), len(states))
        blocks = {tuple(x for x, is_linked in zip(states, row) if is_linked) for row in reach & reach.T}
        return [list(block) for block in sorted(blocks)]

    def _matrix(self, states: Sequence[int]) -> Matrix:
        """Each term goes to a state that divides it, its own if possible. Gains that hold none of them are left out."""
        setting, field = self._setting, self._setting.field
        matrix = [[field.zero] * len(states) for _ in states]
        for row, x in enumerate(states):
            for shape, coefficient in self._scene.shapes[x].items():
                holders = [y for y in (x, *states) if y in shape.numerator.variables]
                if holders:
                    matrix[row][states.index(holders[0])] += coefficient * shape / field[holders[0]]
                elif not setting.evident(coefficient) & NONNEG:
                    matrix[row][row] += coefficient * shape / field[x]
        return matrix

    def _prove(
        self, group: Group, blocks: list[list[int]], target: Target, sample: Sample, uses: list[Result]
    ) -> Result:
        scene, setting = self._scene, self._setting
        matrices = [self._matrix(block) for block in blocks]
        entries = [entry for matrix in matrices for row in matrix for entry in row]
        scene.rehearsal.explore(uses, sample)
        located, exists = target.located(scene.cloud)
        descent = Descent(scene, target, sample, located.within(exists))
        descent.start(group, uniformly=True)

        def is_constant() -> bool:
            return not any(setting.field.has_states(Substitution(descent.values)(entry)) for entry in entries)

        tried(descent.run, is_constant, Richness.FORMS if scene.is_at_point else Richness.SQUARES)
        reduce = Substitution(descent.values)
        written = [self._block(block, matrix, reduce, sample) for block, matrix in zip(blocks, matrices)]
        states = [setting.symbol(x) for x in sorted(group)]
        evidence = Invasion(states, target.place, descent.steps, written, is_empty=not descent.limit.faces)
        return scene.rehearsal.prove_near(sample, evidence, uses)

    def _block(self, states: list[int], matrix: Matrix, reduce: Substitution, sample: Sample) -> Block:
        setting = self._setting
        there = [[reduce(entry) for entry in row] for row in matrix]
        minor = 1
        if len(states) > 1:
            if any(setting.field.has_states(entry) for row in there for entry in row):
                raise Unproved
            numbers = -np.array([[sample.number(entry) for entry in row] for row in there])
            minor = needed(next((k for k in range(len(states), 0, -1) if np.linalg.det(numbers[:k, :k]) < 0), None))
        written, shown_there = ([[setting.expr(entry) for entry in row] for row in rows] for rows in (matrix, there))
        return Block([setting.symbol(x) for x in states], written, minor, sp.ImmutableMatrix(shown_there))
