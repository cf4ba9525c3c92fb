"""The data of an elimination: its steps, its branches, and what has become of them."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal

from derive.algebra.cases import Case
from derive.algebra.field import Frac
from derive.local.system import System
from derive.models.levels import Level


@dataclass(frozen=True, eq=False)
class Step:
    """`equation = 0` was solved for `unknown`, or reached by eliminating a power of it."""

    method: Literal["linear", "inverse", "quadratic", "resultant", "change", "angle"]
    equation: Frac
    unknown: int
    value: Frac | None = None


@dataclass(frozen=True, eq=False)
class Branch:
    piece: System
    face: tuple[int, ...]
    case: Case
    equations: tuple[Frac, ...]
    unknowns: tuple[int, ...]
    steps: tuple[Step, ...] = ()

    def state(self, system: System) -> tuple[Frac, ...]:
        field = system.field
        return tuple(field.zero if i in self.face else self.case.values.get(i, field[i]) for i in system.states)

    def whole_state(self, system: System) -> tuple[Frac, ...]:
        """On a level, also the states that the totals stand in for."""
        model, state = system.model, self.state(system)
        if not isinstance(model, Level):
            return state
        bound = {**system.bound, **dict(zip(model.states, state))}
        return tuple(system.read(model.eliminated.get(x, x), bound) for x in model.whole.states)

    @property
    def is_continuum(self) -> bool:
        return len(self.unknowns) > len(self.equations)

    @property
    def changes(self) -> int:
        """How often an unknown was changed for a new one."""
        return sum(step.method == "change" for step in self.steps)

    def with_equations(self, *equations: Frac) -> Branch:
        return replace(self, equations=equations)


@dataclass
class Solutions:
    """A solved branch has no equation left, or one equation that has no closed form."""

    solved: list[Branch] = field(default_factory=list)
    gaps: list[tuple[Branch, str]] = field(default_factory=list)
    faces: list[tuple[Branch, bool]] = field(default_factory=list)  # with: is the field defined there?
