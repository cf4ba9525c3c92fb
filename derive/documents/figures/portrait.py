"""Phase portraits: in the plane with nullclines and separatrices, and for one state the rate with its phase line."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from os import PathLike

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

from derive.algebra.samples import Floats
from derive.documents.figures import projections, style
from derive.documents.figures.portrait_scene import Scene, draw_equilibria
from derive.errors import InputError
from derive.formats.loading import load
from derive.models.expressions import exact_number
from derive.models.model import Model, find_symbol
from derive.numerics.cycles import cycles as find_cycles
from derive.numerics.engine import engine_of
from derive.numerics.levels import level_of, on_level
from derive.numerics.orbits import separatrices, trajectory
from derive.numerics.results import CycleSearch, Values


def plot_portrait(
    model: Model | str | PathLike[str],
    values: Values | None = None,
    ax: Axes | None = None,
    *,
    cycles: bool | CycleSearch = True,
    starts: Iterable[Sequence[object]] = (),
    time: object = 100,
    limits: Sequence[Sequence[float]] | None = None,
    states: Sequence[str | sp.Symbol] | None = None,
) -> Axes:
    """Nullclines, switches, equilibria, separatrices, cycles, and the orbits from `starts`.

    `limits` gives the range of each state; by default all equilibria and cycles are in view. `cycles` may be a search
    that has been made already. A larger model gets projections and time courses of its `states`, by default the first;
    or, in given axes, one projection.
    """
    model = load(model)
    scene = _scene(model, values, cycles, list(starts), time)
    given_box = _given_box(model, limits)
    if len(model.states) > 2:
        rows = [model.states.index(find_symbol(x, model.states, "state")) for x in states or model.states]
        if len(rows) < 2:
            raise InputError("a projection needs two states: name at least two")
        if ax is None:
            return projections.new_figure(scene, rows, given_box, float(exact_number(time, "time")))
        projections.draw_projection(style.axes_or_new(ax), scene, rows[:2], given_box)
    else:
        ax = style.axes_or_new(ax)
        draw = _draw_plane if scene.engine.is_planar else _draw_phase_line
        draw(ax, scene, scene.box() if given_box is None else given_box)
    style.legend(ax)
    return ax


def _given_box(model: Model, limits: Sequence[Sequence[float]] | None) -> Floats | None:
    if not limits:
        return None
    if len(limits) != len(model.states) or any(len(ends) != 2 for ends in limits):
        raise InputError(f"`limits` must have a pair of numbers for each of {', '.join(map(str, model.states))}")
    return np.array(limits, dtype=float)


def _scene(
    model: Model, values: Values | None, cycles: bool | CycleSearch, starts: list[Sequence[object]], time: object
) -> Scene:
    setting, engine = on_level(model, level_of(model), values), engine_of(model)
    on_it, p = engine_of(setting.model), list(map(float, setting.values.values()))
    found = on_it.equilibria(p).at(0)
    points = on_it.rates.whole(found.states[:, found.exists], p)
    parameters = {symbol: setting.values[symbol] for symbol in model.parameters}
    has_orbits = len(model.states) > 1 and engine.is_continuous
    search = cycles if isinstance(cycles, CycleSearch) else None
    if cycles is True and has_orbits:
        search = find_cycles(model, values, theorems=())
    initial = engine.rates.initial
    if not starts and has_orbits and np.isfinite(initial).all() and (initial[engine.rates.is_positive] > 0).all():
        starts = [[model.initial[x] for x in model.states]]
    orbits = [trajectory(model, start, time, parameters) for start in starts]
    closed, attractors = (search.cycles, search.attractors) if search else ((), ())
    return Scene(engine, p[: len(parameters)], points, found.kinds[found.exists], closed, attractors, orbits)


def _draw_plane(ax: Axes, scene: Scene, box: Floats) -> None:
    _draw_field(ax, scene, box)
    if scene.engine.is_continuous:
        for manifold in separatrices(scene.engine, scene.p):
            dashes, colour = ("-", style.RED) if manifold.kind == "unstable" else ((0, (5, 1.5)), style.GREEN)
            name = f"{manifold.kind} manifold"
            ax.plot(*manifold.orbit.states, linestyle=dashes, color=colour, linewidth=0.8, label=name)
    scene.draw_curves(ax, [0, 1])
    draw_equilibria(ax, scene.points, scene.kinds, box)
    ax.set(xlim=box[0], ylim=box[1], xlabel=scene.label(0), ylabel=scene.label(1))


def _draw_field(ax: Axes, scene: Scene, box: Floats) -> None:
    grid = np.array(np.meshgrid(*(low + (high - low) * np.linspace(1e-4, 1, 500) for low, high in box)))
    rates = scene.engine.rates(grid, scene.p)
    curves = [
        (rates[0], f"{scene.label(0)}-nullcline", style.BLUE, "dashdot"),
        (rates[1], f"{scene.label(1)}-nullcline", style.ORANGE, "dotted"),
        *((gap, "switch", style.GREY, "dashed") for gap in scene.engine.rates.gaps(grid, scene.p)),
    ]
    for values, name, colour, dashes in curves:
        if (values < 0).any() and (values > 0).any():
            ax.contour(*grid, values, [0], colors=colour, linestyles=dashes, linewidths=1.3)
            ax.plot([], [], color=colour, linestyle=dashes, label=name)
    spans, few = np.ptp(box, axis=1)[:, None, None], np.s_[:, 14::28, 14::28]
    with np.errstate(all="ignore"):
        arrows = rates[few] / np.hypot(*(rates[few] / spans)) / 40
    ax.quiver(*grid[few], *arrows, color="#C4C4C4", angles="xy", scale_units="xy", scale=1, width=0.003, pivot="mid")


def _draw_phase_line(ax: Axes, scene: Scene, box: Floats) -> None:
    x = np.linspace(box[0, 0], box[0, 1], 600)
    (rate,) = scene.engine.rates(x[None], scene.p)
    ax.axhline(0, color=style.GREY, linewidth=0.8)
    ax.plot(x, rate, color=style.BLUE)
    for marker, is_moving in ((">", rate[15::30] > 0), ("<", rate[15::30] < 0)):
        places = x[15::30][is_moving]
        ax.plot(places, 0 * places, marker, color=style.GREY, markersize=4)
    draw_equilibria(ax, np.vstack([scene.points, 0 * scene.points]), scene.kinds, box)
    ax.set(xlim=box[0], xlabel=scene.label(0), ylabel=f"rate of {scene.label(0)}")
