"""What a portrait shows at one parameter point, and how its equilibria, orbits and cycles are drawn."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from derive.algebra.samples import Floats
from derive.documents.figures import style
from derive.numerics.engine import Engine
from derive.numerics.equilibria.listing import Integers, Kind
from derive.numerics.orbits import Orbit
from derive.numerics.results import Attractor, Cycle

_MARKS = {
    Kind.STABLE: ("stable", "o", style.BLACK),
    Kind.UNSTABLE: ("unstable", "o", "white"),
    Kind.SADDLE: ("saddle", "X", "white"),
    Kind.NEUTRAL: ("neutral or singular", "s", style.GREY),
}


@dataclass(frozen=True)
class Scene:
    """`points` has a column for each equilibrium, and `kinds` their stability."""

    engine: Engine
    p: list[float]
    points: Floats
    kinds: Integers
    cycles: Sequence[Cycle]
    attractors: Sequence[Attractor]
    orbits: Sequence[Orbit]

    def label(self, row: int) -> str:
        return style.label(self.engine.model.states[row].name)

    def box(self) -> Floats:
        """The range of each state that has all equilibria, cycles, attractors and starts in view."""
        closed = [cycle.orbit for cycle in self.cycles] + [attractor.orbit for attractor in self.attractors]
        points = np.hstack([self.points, *closed, *(orbit.states[:, :1] for orbit in self.orbits)])
        box: list[tuple[float, float]] = []
        for row, (values, is_positive) in enumerate(zip(points, self.engine.rates.is_positive)):
            low, high = (values.min(), values.max()) if len(values) else (0, 0)
            if is_positive:
                has_one_height = row > 0 and len(set(values) - {0}) == 1
                box.append((0, (2 if has_one_height else 1.15) * high or np.abs(points).max(initial=0) or 1))
            else:
                margin = 0.3 * (high - low or abs(high)) or 2
                box.append((low - margin, high + margin))
        return np.array(box, dtype=float)

    def draw_curves(self, ax: Axes, rows: list[int]) -> None:
        for attractor in self.attractors:
            ax.plot(*attractor.orbit[rows], color=style.BLUE, linewidth=0.35, label=f"{attractor.kind} attractor")
        for orbit in self.orbits:
            states = orbit.states[rows]
            ax.plot(*states, color=style.PINK, linewidth=0.8, marker="o", markevery=[0], markersize=3, label="orbit")
        for cycle in self.cycles:
            name, dashes = ("stable cycle", "-") if cycle.stable else ("unstable cycle", (0, (2.5, 1.5)))
            colour, where = (style.GREY, " on a face") if cycle.absent else (style.BLACK, "")
            ax.plot(*cycle.orbit[rows], linestyle=dashes, color=colour, linewidth=1.9, label=name + where)


def draw_equilibria(ax: Axes, points: Floats, kinds: Integers, box: Floats) -> None:
    """Those within the box, which may have fewer rows than the points."""
    is_in_view = ((box[:, :1] <= points[: len(box)]) & (points[: len(box)] <= box[:, 1:])).all(axis=0)
    for kind, (name, marker, face) in _MARKS.items():
        shown = points[:, is_in_view & (kinds == kind)]
        if shown.size:
            ax.plot(*shown, marker, color=style.BLACK, mfc=face, markersize=7.5, clip_on=False, zorder=5, label=name)
