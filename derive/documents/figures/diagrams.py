"""Bifurcation diagrams and regime maps."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle
from typing import NamedTuple, TypeVar

import numpy as np
import sympy as sp
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from derive.algebra.samples import Floats
from derive.documents.figures import style
from derive.models.model import find_symbol
from derive.numerics.results import Branch, Diagram, RegimeMap


class _Look(NamedTuple):
    name: str
    marker: str
    colour: str
    dashes: style.Dashes = "-"


_DASHES: dict[str, style.Dashes] = {
    "stable": "-",
    "unstable": (0, (4, 2)),
    "saddle": (0, (1, 1.5)),
    "neutral or singular": (0, (6, 2, 1, 2)),
}
_LOOKS = {
    "fold": _Look("fold", "o", style.BLACK),
    "hopf": _Look("Hopf", "s", style.BLUE, (0, (5, 1.5))),
    "transcritical": _Look("transcritical", "D", style.ORANGE, (0, (1, 1.2))),
    "pitchfork": _Look("pitchfork", "v", style.PINK, (0, (1, 3))),
    "border": _Look("border collision", "P", style.GREY, (0, (2, 2))),
    "cycle_fold": _Look("fold of cycles", "^", style.RED, (0, (6, 1.5, 1, 1.5))),
    "period_doubling": _Look("period doubling", "p", style.PINK, (0, (3, 1))),
    "torus": _Look("torus", "h", style.SKY, (0, (3, 1, 1, 1))),
    "cycle_transcritical": _Look("cycle meets a face", "d", style.ORANGE, (0, (7, 3))),
    "cycle_branching": _Look("branching of cycles", "<", style.GREY, (0, (4, 3, 1, 3))),
    "homoclinic": _Look("homoclinic", "*", style.GREEN, (0, (5, 1, 1, 1, 1, 1))),
    "heteroclinic": _Look("heteroclinic", "X", style.SKY, (0, (9, 2))),
    "snic": _Look("saddle-node on a cycle", ">", style.GREEN, (0, (2, 2))),
    "cusp": _Look("cusp", "v", style.BLACK),
    "bt": _Look("Bogdanov-Takens", "s", style.GREEN),
    "bautin": _Look("Bautin", "D", style.RED),
}
Mark = TypeVar("Mark", int, str)  # of a region on a map

_FILLS = ("#FFFFFF", "#BFE0F5", "#F6D48A", "#79C9B2", "#E39A70", "#DDDDDD", "#D9A3C2", "#5A9FCB")
_HATCHES = ("", "", "..", "//", "\\\\", "xx", "--", "oo", "++")


def plot_diagram(diagram: Diagram, ax: Axes | None = None, *, state: str | sp.Symbol | None = None) -> Axes:
    """With one parameter it shows one `state`, by default the first. A cycle appears as its two extremes."""
    ax, states, names = style.axes_or_new(ax), diagram.model.states, list(diagram.window)
    row = 0 if state is None else states.index(find_symbol(state, states, "state"))
    for branch in diagram.branches:
        if len(names) == 2:
            _draw_curve(ax, branch)
        else:
            _draw_branch(ax, branch, row)
    for point in diagram.points:
        look = _LOOKS[point.kind]
        x, y, *_ = *(point.parameters[name] for name in names), (point.max or point.state)[row]
        ax.plot(x, y, look.marker, color=style.BLACK, mfc=look.colour, zorder=5, clip_on=False, label=look.name)
    ax.set(xlim=diagram.window[names[0]], xlabel=style.label(names[0]), ylabel=style.label(states[row].name))
    if len(names) == 2:
        ax.set(ylim=diagram.window[names[1]], ylabel=style.label(names[1]))
    style.legend(ax)
    return ax


def _draw_curve(ax: Axes, curve: Branch) -> None:
    look = _LOOKS[curve.kind]
    marker = "." if curve.parameters.shape[1] == 1 else ""
    width = 3.0 if curve.kind == "snic" else 1.5  # It lies on a curve of folds.
    ax.plot(
        *curve.parameters, color=look.colour, linestyle=look.dashes, linewidth=width, marker=marker, label=look.name
    )


def _draw_branch(ax: Axes, branch: Branch, row: int) -> None:
    name = "saddle" if branch.stability == "saddle" else f"{branch.stability} {branch.kind}"
    dashes = _DASHES[branch.stability]
    if branch.min is None:
        ax.plot(
            branch.parameters[0], branch.states[row], color=style.BLACK, linestyle=dashes, linewidth=1.2, label=name
        )
        return
    for extreme in (branch.states, branch.min):
        curve = _smoothed(np.array([branch.parameters[0], extreme[row]]))
        ax.plot(*curve, color=style.BLUE, linestyle=dashes, linewidth=2.2 if dashes == "-" else 1.6, label=name)


def _smoothed(curve: Floats) -> Floats:
    """The continuation takes long steps. This interpolation adds no extremes of its own."""
    from scipy.interpolate import PchipInterpolator

    scaled = curve / (np.ptp(curve, axis=1, keepdims=True) + 1e-300)
    length = np.cumsum([0, *(np.hypot(*np.diff(scaled)) + 1e-12)])
    return np.asarray(PchipInterpolator(length, curve, axis=1)(np.union1d(length, np.linspace(0, length[-1], 300))))


def plot_map(regimes: RegimeMap, ax: Axes | None = None) -> Axes:
    """Each regime has a colour, a pattern and a number, which stands well inside it."""
    ax, ((first, xs), (second, ys)) = style.axes_or_new(ax), regimes.axes.items()
    (xs, columns), (ys, rows) = _finer(xs), _finer(ys)
    handles = draw_regions(ax, xs, ys, regimes.index[np.ix_(rows, columns)], dict(enumerate(regimes.regimes)))
    ax.set(xlabel=style.label(first), ylabel=style.label(second))
    style.legend(ax, handles)
    return ax


def _finer(axis: Floats) -> tuple[Floats, np.ndarray]:
    """More points, and the nearest old one of each. On a coarse grid, contours leave gaps where three regimes meet."""
    places = np.linspace(0, len(axis) - 1, 240) if len(axis) < 40 else np.arange(len(axis))
    return np.interp(places, np.arange(len(axis)), axis), np.round(places).astype(int)


def draw_regions(ax: Axes, xs: Floats, ys: Floats, index: np.ndarray, names: Mapping[Mark, str]) -> list[Artist]:
    """Fills the parts of a grid on which `index` has one of these numbers, and returns their entries for a legend."""
    handles = []
    for (number, words), fill, hatch in zip(names.items(), cycle(_FILLS), cycle(_HATCHES)):
        inside = index == number
        ax.contourf(xs, ys, inside.astype(float), [0.499, 1.5], colors=[fill], hatches=[hatch])
        if not inside.all():
            ax.contour(xs, ys, inside.astype(float), [0.5], colors=style.BLACK, linewidths=0.6)
        _write_number(ax, xs, ys, inside, number)
        name = f"{number}  " + style.plain(words).replace(" + ", "\n    + ")
        handles.append(Patch(facecolor=fill, hatch=hatch, edgecolor=style.BLACK, linewidth=0.6, label=name))
    return handles


def _write_number(ax: Axes, xs: Floats, ys: Floats, inside: np.ndarray, number: int | str) -> None:
    from scipy.ndimage import distance_transform_edt

    depth = distance_transform_edt(np.pad(inside, 1), sampling=(1 / len(ys), 1 / len(xs)))[1:-1, 1:-1]
    if depth.max() > 0.02:
        j, i = np.unravel_index(np.argmax(depth), inside.shape)
        circle = {"boxstyle": "circle", "facecolor": "white", "linewidth": 0.6}
        ax.text(xs[i], ys[j], str(number), ha="center", va="center", bbox=circle)
