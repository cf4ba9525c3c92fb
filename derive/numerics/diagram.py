"""Bifurcation diagrams in one or two parameters."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike

from derive.formats.loading import load
from derive.models.model import Model
from derive.numerics.atlas import Atlas
from derive.numerics.equilibria.survey import Survey
from derive.numerics.periodic.outside import add_from_outside
from derive.numerics.periodic.survey import CycleSurvey, Plan, notes_of
from derive.numerics.results import Branch, Diagram, Ranges, SpecialPoint, Values
from derive.numerics.window import Line, Window

_LISTED_GRID, _SEARCHED_GRID = 1024, 384


def bifurcations(
    model: Model | str | PathLike[str], vary: Ranges, values: Values | None = None, *, cycles: bool = False
) -> Diagram:
    """Branches and special points, with no starting point. `vary` maps one or two parameters to their ranges."""
    window = Window(load(model), vary, values)
    cycles = cycles and len(window.model.states) > 1
    if cycles:
        window.notes += window.engine.cycle_notes()
    if len(window.symbols) == 2:
        atlas = Atlas(window, cycles)
        searched = [f"Curves were followed from {atlas.lines} lines each way"]
        if cycles:
            searched.append("Cycles were searched for on the edges and the two middle lines")
        return _diagram(window, atlas.points, atlas.branches, atlas.notes, searched)

    survey = Survey(Line(window), _SEARCHED_GRID if window.engine.equilibria.is_searched else _LISTED_GRID)
    points, branches, notes = survey.points, list(survey.branches()), survey.notes
    if not branches:
        notes.append("No isolated equilibrium was found in this window")
    if not cycles:
        return _diagram(window, points, branches, notes, [])
    found = CycleSurvey(survey, Plan())
    searched = [f"Cycles were followed from the Hopf points, and from searches at {Plan.seeds} or more values"]
    if not window.engine.is_planar:
        add_from_outside(found, survey)
        searched.append("Branches from Hopf points outside the window were followed into it")
    notes = notes + notes_of([found])
    return _diagram(window, points + found.points(), [*branches, *found.branches()], notes, searched)


def _diagram(
    window: Window, points: list[SpecialPoint], branches: Iterable[Branch], notes: list[str], searched: list[str]
) -> Diagram:
    if window.engine.equilibria.is_searched:
        searched = ["Equilibria are those that Newton's method found from many starts", *searched]
    ordered = sorted(points, key=lambda point: window.shares(point).round(9).tolist())
    notes = list(dict.fromkeys([*window.notes, *notes]))
    return Diagram(
        window.model, window.ranges, window.fixed, tuple(ordered), tuple(branches), tuple(notes), tuple(searched)
    )
