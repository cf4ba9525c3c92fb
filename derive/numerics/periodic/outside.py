"""Cycles that enter a window from Hopf points outside it. With three and more states, no search finds unstable ones."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from derive.errors import InputError
from derive.numerics.equilibria.survey import Survey
from derive.numerics.periodic.marks import Mark
from derive.numerics.periodic.survey import DETOUR, CycleSurvey
from derive.numerics.window import Line, Window

_WIDTHS = 3


def add_from_outside(found: CycleSurvey, survey: Survey) -> None:
    for edge in (0.0, 1.0):
        for mark in _arriving(survey, edge):
            found.add(Mark(found.problem(mark.problem.chart.face), replace(mark.loop, shares=np.array([edge]))))


def _arriving(survey: Survey, edge: float) -> Iterator[Mark]:
    """The cycles on this edge that the branches from beyond it reach."""
    window = _beyond(survey.line.window, edge)
    if not window:
        return
    there = survey.equilibria(np.array([edge])).at(0)
    outer = Survey(Line(window), grid=48, resolution=1e-7, seeds=there.states[:, there.exists, None])
    if any(point.kind == "hopf" for point in outer.points):
        for path in CycleSurvey(outer, DETOUR).paths:
            if abs(path[-1].share - (1 - edge)) < 1e-6:
                yield path[-1]


def _beyond(window: Window, edge: float) -> Window | None:
    """It is three times as wide as the window, or as the edge is far from zero, but keeps to a declared sign."""
    (symbol,), ((low, high),) = window.symbols, window.ranges.values()
    near = high if edge else low
    far = near + (2 * edge - 1) * _WIDTHS * max(high - low, abs(near))
    if symbol.is_nonnegative and far < 0 or symbol.is_nonpositive and far > 0:
        far = near / (_WIDTHS + 1) ** 2
    try:
        return Window(window.model, {symbol: sorted([near, far])}, window.fixed)
    except InputError:  # The edge is at zero.
        return None
