"""Everything at one parameter point. The equations are specialised first: generic formulas can break there."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

import sympy as sp

from derive.analysis.point.enclosing import equilibria_at
from derive.analysis.point.level import chosen, level_at
from derive.analysis.point.sensitivities import PointSensitivity, sensitivity_at
from derive.analysis.point.theorems import PointTheory, theorems_at
from derive.analysis.point.thresholds import thresholds_at
from derive.analysis.structure import level_of_model
from derive.formats.loading import Source, load
from derive.models.model import is_positive_state
from derive.results.point import PointEquilibria, PointLevel
from derive.results.theorems import Fate, Refutation, Theorem
from derive.support.lazy import lazy
from derive.support.precision import exclusive
from derive.theorems.theorem_kinds import KINDS


@dataclass(frozen=True)
class PointAnalysis(PointEquilibria):
    """The equilibria, and all else at one parameter point. With conserved totals, `level` has those on one level."""

    level: PointLevel | None = None
    _find_thresholds: Callable[[], Mapping[str, float]] = field(default=dict, repr=False, compare=False)

    @lazy
    @exclusive()
    def thresholds(self) -> Mapping[str, float]:
        """R0 and the invasion numbers, as far as they are defined here."""
        return self._find_thresholds()

    @lazy
    @exclusive()
    def _theory(self) -> PointTheory:
        return theorems_at(self)

    @property
    def statements(self) -> tuple[Theorem, ...]:
        """The global results at this point, proved or undecided. They are searched for when first asked for."""
        return self._theory.statements

    @property
    def refutations(self) -> tuple[Refutation, ...]:
        """One for each kind of theorem that is proved to be false here, with its reason."""
        return self._theory.refutations

    @property
    def refuted(self) -> tuple[str, ...]:
        """The kinds of theorem that are proved to be false here."""
        return tuple(refutation.kind for refutation in self.refutations)

    @property
    def fate(self) -> Fate:
        """What becomes of the solutions that start in the interior."""
        return self._theory.fate

    @lazy
    @exclusive()
    def sensitivities(self) -> tuple[PointSensitivity, ...]:
        """Of the hyperbolic equilibria in the interior that lie on no switch."""
        found = []
        for point in self.equilibria:
            is_hyperbolic = not point.sides and point.type.startswith(("stable", "unstable", "saddle"))
            absent = [x for x, digits in zip(self.model.states, point.digits) if is_positive_state(x) and digits == "0"]
            if is_hyperbolic and not absent:
                found.append(sensitivity_at(self.model, self.parameters, point.digits))
        return tuple(found)

    @property
    def theorems(self) -> tuple[str, ...]:
        """The kinds of theorem that are proved here."""
        proved = {theorem.kind for theorem in self.statements if theorem.status == "proved"}
        return tuple(kind for kind in KINDS if kind in proved)


def at(model: Source, values: Mapping[sp.Symbol | str, object] | None = None) -> PointAnalysis:
    """All equilibria, with types and eigenvalues. `values` maps names or symbols to numbers, read exactly.

    With conserved totals, `values` may also give a total, or a state at the start.
    """
    model = load(model)
    reduced = level_of_model(model)
    choice = chosen(model, reduced, values or {})
    found = equilibria_at(model, choice.parameters)
    level = level_at(reduced, choice) if reduced else None
    known = choice.initial | choice.parameters | choice.totals
    thresholds = partial(thresholds_at, reduced or model, known, (level or found).equilibria)
    return PointAnalysis(**vars(found), level=level, _find_thresholds=thresholds)
