"""Bifurcation diagrams in one or two parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from derive.formats.loading import load
from derive.models.model import Model
from derive.numerics.curves import Plane
from derive.numerics.cycle_branches import CycleSurvey
from derive.numerics.cycles import NO_CYCLES
from derive.numerics.equilibrium_branches import Survey
from derive.numerics.window import Branch, Line, SpecialPoint, Window


@dataclass(frozen=True)
class Diagram:
    """What a numerical search has found in the `window`. `notes` say what it could not follow, or has left out."""

    model: Model
    window: Mapping[str, tuple[float, float]]
    parameters: Mapping[sp.Symbol, sp.Rational]
    points: tuple[SpecialPoint, ...]
    branches: tuple[Branch, ...]
    notes: tuple[str, ...]


def bifurcations(
    model: Any, vary: Mapping[Any, Sequence[Any]], values: Mapping[Any, Any] | None = None, *, cycles: bool = False
) -> Diagram:
    """Branches and special points, with no starting point. `vary` maps one or two parameters to their ranges."""
    window = Window(load(model), vary, values)
    window.notes += [NO_CYCLES] * (cycles and len(window.model.states) > 2)
    cycles = cycles and window.engine.is_planar
    if len(window.symbols) == 2:
        plane = Plane(window, cycles)
        points, branches, notes = plane.points, plane.branches, plane.notes
    else:
        survey = Survey(Line(window))
        points, branches, notes = survey.points, list(survey.branches()), survey.notes
        notes += ["No equilibrium was found in this window"] * (not branches)
        if cycles:
            found = CycleSurvey(Line(window), points)
            points, branches, notes = points + found.points, [*branches, *found.branches()], notes + found.notes
    ordered = sorted(points, key=lambda each: window.shares(each).tolist())
    notes = list(dict.fromkeys(window.notes + notes))
    return Diagram(window.model, window.ranges, window.fixed, tuple(ordered), tuple(branches), tuple(notes))
