"""Draws the pictures of a report. One that cannot be drawn leaves a sentence that says why."""

from __future__ import annotations

import io
from collections.abc import Callable, Mapping
from functools import partial

import sympy as sp
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from derive.documents import summary
from derive.documents.figures import style
from derive.documents.outline import Outline
from derive.documents.pictures import choices, overviews, scenes
from derive.documents.pictures.choices import Axis, Point, Scene
from derive.documents.pictures.overviews import Drawn
from derive.documents.pictures.picture import Gallery, Kind, Picture
from derive.documents.pictures.regime_places import Atlas
from derive.errors import DeriveError
from derive.models.levels import Level

_SIZE = (6.4, 3.3)  # inches


def gallery_of(
    outline: Outline, values: Mapping[sp.Symbol, sp.Rational], file_type: str, announce: Callable[[str], None]
) -> Gallery:
    """`values` take the place of the model's examples. `file_type` is "svg" or "pdf"."""
    atlas, base = Atlas(outline), choices.base_point(outline, values)
    axes = choices.axes(outline, atlas, base)
    painter = _Painter(outline, atlas, file_type, announce)
    for scene in choices.scenes(outline, atlas, base, axes):
        painter.scene(scene)
    if axes:
        painter.diagram(base, axes[0])
    loci = [event.locus for event in summary.events(outline.analysis)]
    is_uniform = len(outline.analysis.regimes) == 1 and not any(locus.solved for locus in loci)
    if len(axes) > 1 and not is_uniform:
        painter.map(base, axes[0], axes[1])
    return painter.gallery


class _Painter:
    def __init__(self, outline: Outline, atlas: Atlas, file_type: str, announce: Callable[[str], None]) -> None:
        self._outline, self._atlas, self._file_type, self._announce = outline, atlas, file_type, announce
        self.gallery = Gallery()

    def scene(self, scene: Scene) -> None:
        model = self._outline.analysis.model
        kinds: dict[int, Kind] = {1: "phase line", 2: "portrait"}
        kind = "time course" if isinstance(model, Level) else kinds.get(len(model.states), "time course")
        portrait = partial(scenes.draw_portrait, theorems=self._proved_in(scene.regime))
        draw = scenes.draw_time_course if kind == "time course" else portrait
        regime = scene.regime if len(self._outline.rows) > 1 else None
        self._add(kind, partial(draw, model=model, values=scene.values), scene.values, regime=regime)

    def _proved_in(self, regime: int | None) -> list[str]:
        """The kinds of theorem that hold throughout it. Without a table of regimes, the one row holds everywhere."""
        rows = [row for row in self._outline.rows if row.number == regime or not self._outline.analysis.regimes]
        return [found.kind for row in rows for found in row.findings if found.when is sp.true]

    def diagram(self, base: Point, axis: Axis) -> None:
        self._add("diagram", lambda ax: overviews.draw_diagram(ax, self._outline, self._atlas, base, axis), base, axis)

    def map(self, base: Point, *axes: Axis) -> None:
        self._add("map", lambda ax: overviews.draw_map(ax, self._outline, self._atlas, base, *axes), base, *axes)

    def _add(
        self, kind: Kind, draw: Callable[[Axes], Drawn | None], point: Point, *axes: Axis, regime: int | None = None
    ) -> None:
        subject = f"{kind} of regime {regime}" if regime else kind
        self._announce(f"drawing the {subject}")
        figure = Figure(figsize=_SIZE, layout="constrained")
        try:
            drawn = draw(style.axes_or_new(figure.subplots())) or Drawn()
        except (DeriveError, ArithmeticError, ValueError) as reason:  # The paper is worth having without it.
            self.gallery.missing.append(f"The {subject} is missing: {reason}")
            return
        file = io.BytesIO()
        figure.savefig(file, format=self._file_type)
        varied = tuple(axis.parameter for axis in axes)
        fixed = {symbol: value for symbol, value in point.items() if symbol not in varied}
        name = f"picture{len(self.gallery.pictures) + 1}"
        picture = Picture(kind, name, file.getvalue(), fixed, varied, regime, drawn.has_borders, drawn.notes)
        self.gallery.pictures.append(picture)
