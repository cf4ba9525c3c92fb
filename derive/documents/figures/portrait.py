"""Phase portraits, and for one state the rate with its phase line."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from derive.algebra.samples import Floats
from derive.documents.figures import style
from derive.errors import InputError
from derive.formats.loading import load
from derive.numerics.cycles import cycles as find_cycles
from derive.numerics.engine import Engine, engine_of
from derive.numerics.equilibrium_branches import codes
from derive.numerics.orbits import separatrices, trajectory

_MARKS = {
    1: ("stable", "o", style.BLACK),
    2: ("unstable", "o", "white"),
    3: ("saddle", "X", "white"),
    4: ("neutral or singular", "s", style.GREY),
}


def plot_portrait(
    model: Any,
    values: Mapping[Any, Any] | None = None,
    ax: Any = None,
    *,
    cycles: bool = True,
    starts: Iterable[Sequence[Any]] = (),
    time: Any = 100,
    limits: Sequence[Sequence[float]] | None = None,
) -> Any:
    """Nullclines, switches, equilibria, separatrices, cycles, and the orbits from `starts`.

    `limits` gives the range of each state; by default all equilibria and cycles are in view.
    """
    model, ax = load(model), style.axes_or_new(ax)
    if len(model.states) > 2:
        raise InputError(f"a phase portrait needs one or two states, and {model.name} has more: plot a diagram instead")
    engine, p = engine_of(model), list(map(float, model.values(values).values()))
    found = engine.equilibria(p)
    points, kinds = found.states[:, found.exists[:, 0], 0], codes(found)[found.exists[:, 0], 0] % 8
    has_orbits = engine.is_planar and engine.is_continuous
    loops = find_cycles(model, values).cycles if cycles and has_orbits else ()
    own = [model.initial.get(x) for x in model.states]
    is_usable = has_orbits and all(v is not None and (v > 0 or not x.is_nonnegative) for x, v in zip(model.states, own))
    starts = list(starts) or [own] * is_usable
    orbits = [trajectory(model, start, time, values).states for start in starts]
    box = (
        np.array(limits, dtype=float)
        if limits
        else _box(engine, np.hstack([points, *(c.orbit for c in loops), *(o[:, :1] for o in orbits)]))
    )
    if engine.is_planar:
        _field(ax, engine, p, box)
    else:
        _rate(ax, engine, p, box[0])
        points, kinds = np.vstack([points, 0 * points]), np.where(kinds == 3, 2, kinds)
    for each in separatrices(engine, p) if has_orbits else ():
        dashes, colour = ("-", style.RED) if each.kind == "unstable" else ((0, (5, 1.5)), style.GREEN)
        ax.plot(*each.orbit.states, linestyle=dashes, color=colour, linewidth=0.8, label=f"{each.kind} manifold")
    for states in orbits if engine.is_planar else ():
        ax.plot(*states, color=style.PINK, linewidth=0.8, marker="o", markevery=[0], markersize=3, label="orbit")
    for loop in loops:
        name = "stable cycle" if loop.stable else "unstable cycle"
        ax.plot(
            *loop.orbit, linestyle="-" if loop.stable else (0, (2.5, 1.5)), color=style.BLACK, linewidth=1.9, label=name
        )
    for kind, (name, marker, face) in _MARKS.items():
        shown = (
            (kinds == kind)
            & (box[:, :1] <= points[: len(box)]).all(axis=0)
            & (points[: len(box)] <= box[:, 1:]).all(axis=0)
        )
        if shown.any():
            ax.plot(
                *points[:, shown],
                marker,
                color=style.BLACK,
                markerfacecolor=face,
                markersize=7.5,
                clip_on=False,
                zorder=5,
                label=name,
            )
    ax.set(xlim=box[0], xlabel=style.label(model.states[0].name), **({"ylim": box[1]} if engine.is_planar else {}))
    style.legend(ax)
    return ax


def _box(engine: Engine, points: Floats) -> Floats:
    box: list[tuple[float, float]] = []
    for values, is_log in zip(points, engine.field.is_log):
        low, high = (values.min(), values.max()) if len(values) else (0, 0)
        spread = high - low or abs(high) or 0
        if is_log:
            box.append(
                (
                    0,
                    (2 if len(set(values) - {0}) == 1 and len(box) else 1.15) * high
                    or np.abs(points).max(initial=0)
                    or 1,
                )
            )
        else:
            box.append((low - (0.3 * spread or 2), high + (0.3 * spread or 2)))
    return np.array(box, dtype=float)


def _field(ax: Any, engine: Engine, p: list[float], box: Floats) -> None:
    names = [style.label(x.name) for x in engine.model.states]
    grid = np.array(np.meshgrid(*(low + (high - low) * np.linspace(1e-4, 1, 500) for low, high in box)))
    rates = engine.kernels.rhs(0, grid, *p)
    curves = [
        (rates[0], f"{names[0]}-nullcline", style.BLUE, "dashdot"),
        (rates[1], f"{names[1]}-nullcline", style.ORANGE, "dotted"),
    ]
    for values, name, colour, dashes in curves + [
        (gap, "switch", style.GREY, "dashed") for gap in engine.gaps(grid, p)
    ]:
        if np.nanmin(values) < 0 < np.nanmax(values):
            ax.contour(*grid, values, [0], colors=colour, linestyles=dashes, linewidths=1.3)
            ax.plot([], [], color=colour, linestyle=dashes, label=name)
    spans, few = np.ptp(box, axis=1)[:, None, None], np.s_[:, 14::28, 14::28]
    with np.errstate(all="ignore"):
        arrows = rates[few] / np.hypot(*(rates[few] / spans)) / 40
    ax.quiver(*grid[few], *arrows, color="#C4C4C4", angles="xy", scale_units="xy", scale=1, width=0.003, pivot="mid")
    ax.set_ylabel(names[1])


def _rate(ax: Any, engine: Engine, p: list[float], ends: Floats) -> None:
    x = np.linspace(ends[0], ends[1], 600)
    (rate,) = engine.kernels.rhs(0, x[None], *p)
    ax.axhline(0, color=style.GREY, linewidth=0.8)
    ax.plot(x, rate, color=style.BLUE)
    for marker, moving in ((">", rate[15::30] > 0), ("<", rate[15::30] < 0)):
        ax.plot(x[15::30][moving], 0 * x[15::30][moving], marker, color=style.GREY, markersize=4)
    ax.set_ylabel(f"rate of {style.label(engine.model.states[0].name)}")
