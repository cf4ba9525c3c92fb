"""Portraits of three and more states: projections onto pairs of states, and time courses."""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from derive.algebra.samples import Floats
from derive.documents.figures import style
from derive.documents.figures.portrait_scene import Scene, draw_equilibria
from derive.numerics.orbits import plain_orbit

_PROJECTIONS, _COURSES = 3, 6
_TURNS = 12  # of a wandering orbit


class _Course(NamedTuple):
    title: str
    times: Floats
    states: Floats


def draw_projection(ax: Axes, scene: Scene, rows: list[int], box: Floats | None) -> None:
    scene.draw_curves(ax, rows)
    in_view = np.array([[-np.inf, np.inf]] * 2) if box is None else box[rows]
    draw_equilibria(ax, scene.points[rows], scene.kinds, in_view)
    ax.set(xlabel=scene.label(rows[0]), ylabel=scene.label(rows[1]))
    if box is not None:
        ax.set(xlim=box[rows[0]], ylim=box[rows[1]])


def new_figure(scene: Scene, rows: list[int], box: Floats | None, time: float) -> Axes:
    """Projections above, and a time course for each state below. It returns the first projection's axes."""
    course, shown = _course(scene, time), rows[:_COURSES]
    heights = [3.0, 0.6 + 0.85 * len(shown)]
    figure = Figure(figsize=(10, sum(heights)), layout="constrained")
    above, below = figure.add_gridspec(2, 1, height_ratios=heights)
    pairs = list(combinations(rows[:_PROJECTIONS], 2))
    panels = [style.axes_or_new(figure.add_subplot(cell)) for cell in above.subgridspec(1, len(pairs))]
    for ax, pair in zip(panels, pairs):
        draw_projection(ax, scene, list(pair), box)
    entries = {line.get_label(): line for ax in panels for line in ax.lines}
    figure.legend(entries.values(), entries, loc="outside upper center", ncols=6, frameon=False, fontsize="small")
    strips = np.atleast_1d(below.subgridspec(len(shown), 1).subplots(sharex=True))
    for ax, row in zip(strips, shown):
        style.axes_or_new(ax).plot(course.times, course.states[row], color=style.BLUE, linewidth=1.1)
        ax.set(ylabel=scene.label(row), xmargin=0)
    strips[0].set_title(course.title, loc="left", fontsize="medium")
    strips[-1].set_xlabel("time")
    return panels[0]


def _course(scene: Scene, time: float) -> _Course:
    """Of what attracts, if that is no equilibrium; or else of an orbit."""
    if scene.attractors:
        attractor = scene.attractors[0]
        slowest = min((np.diff(row > row.mean()).nonzero()[0] for row in attractor.orbit if row.any()), key=len)
        end = slowest[2 * _TURNS] if len(slowest) > 2 * _TURNS else len(attractor.times)
        return _Course(f"On the {attractor.kind} attractor", attractor.times[:end], attractor.orbit[:, :end])
    cycle = min(scene.cycles, key=lambda cycle: (not cycle.stable, len(cycle.absent)), default=None)
    if cycle and (cycle.stable or not scene.orbits):
        times = np.concatenate([cycle.times, cycle.times + cycle.period])
        return _Course(
            f"Two periods of {'a stable' if cycle.stable else 'an unstable'} cycle", times, np.tile(cycle.orbit, 2)
        )
    orbit = (
        scene.orbits[0] if scene.orbits else plain_orbit(scene.engine, scene.p, scene.box().mean(axis=1).tolist(), time)
    )
    start = ", ".join(f"{value:.3g}" for value in orbit.states[:_COURSES, 0])
    return _Course(f"From ({start}{', ...' if len(orbit.states) > _COURSES else ''})", orbit.times, orbit.states)
