"""Bifurcation diagrams and regime maps."""

from __future__ import annotations

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.patches import Patch
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import distance_transform_edt

from derive.documents.figures import style
from derive.models.model import find_symbol
from derive.numerics.diagram import Diagram
from derive.numerics.sweep import RegimeMap

_DASHES = {"stable": "-", "unstable": (0, (4, 2)), "saddle": (0, (1, 1.5)), "neutral or singular": (0, (6, 2, 1, 2))}
_KINDS = {
    "fold": ("fold", "o", style.BLACK, "-"),
    "hopf": ("Hopf", "s", style.BLUE, (0, (5, 1.5))),
    "transcritical": ("transcritical", "D", style.ORANGE, (0, (1, 1.2))),
    "pitchfork": ("pitchfork", "v", style.PINK, (0, (1, 3))),
    "border": ("border collision", "P", style.GREY, (0, (2, 2))),
    "cycle_fold": ("fold of cycles", "^", style.RED, (0, (6, 1.5, 1, 1.5))),
    "homoclinic": ("homoclinic", "*", style.GREEN, (0, (5, 1, 1, 1, 1, 1))),
    "heteroclinic": ("heteroclinic", "X", style.SKY, (0, (9, 2))),
    "cusp": ("cusp", "v", style.BLACK, ""),
    "bt": ("Bogdanov-Takens", "s", style.GREEN, ""),
    "bautin": ("Bautin", "D", style.RED, ""),
}
_FILLS = ("#FFFFFF", "#BFE0F5", "#F6D48A", "#79C9B2", "#E39A70", "#DDDDDD", "#D9A3C2", "#5A9FCB")
_HATCHES = ("", "", "..", "//", "\\\\", "xx", "--", "oo", "++")


def plot_diagram(diagram: Diagram, ax: Any = None, *, state: Any = None) -> Any:
    """With one parameter it shows one `state`, by default the first. A cycle appears as its two extremes."""
    ax, states, names = style.axes_or_new(ax), diagram.model.states, list(diagram.window)
    row = 0 if state is None else states.index(find_symbol(state, states, "state"))
    for each in diagram.branches:
        if len(names) == 2:
            name, _, colour, dashes = _KINDS[each.kind]
            ax.plot(
                *each.parameters,
                color=colour,
                linestyle=dashes,
                marker="." * (each.parameters.shape[1] == 1),
                label=name,
            )
            continue
        is_cycle = each.kind == "cycle"
        name = "saddle" if each.stability == "saddle" else f"{each.stability} {each.kind}"
        look = {"color": style.BLUE if is_cycle else style.BLACK, "linewidth": 2.4 if is_cycle else 1.2, "label": name}
        for values in (each.states, each.min) if each.min is not None else (each.states,):
            curve = np.array([each.parameters[0], values[row]])
            ax.plot(*(_smoothed(curve) if is_cycle else curve), linestyle=_DASHES[each.stability], **look)
    for point in diagram.points:
        name, marker, colour, _ = _KINDS[point.kind]
        place = [*(point.parameters[each] for each in names), (point.max or point.state)[row]][:2]
        ax.plot(*place, marker, color=style.BLACK, markerfacecolor=colour, zorder=5, clip_on=False, label=name)
    ax.set(
        xlim=diagram.window[names[0]], xlabel=style.label(names[0]), ylabel=style.label([*names, states[row].name][1])
    )
    if len(names) == 2:
        ax.set_ylim(diagram.window[names[1]])
    style.legend(ax)
    return ax


def _smoothed(curve: np.ndarray) -> np.ndarray:
    """The continuation takes long steps. This interpolation adds no extremes of its own."""
    scaled = curve / (np.ptp(curve, axis=1, keepdims=True) + 1e-300)
    length = np.cumsum([0, *(np.hypot(*np.diff(scaled)) + 1e-12)])
    return np.asarray(PchipInterpolator(length, curve, axis=1)(np.union1d(length, np.linspace(0, length[-1], 300))))


def plot_map(regimes: RegimeMap, ax: Any = None) -> Any:
    """Each regime has a colour, a pattern and a number, which stands well inside it."""
    ax, ((first, xs), (second, ys)) = style.axes_or_new(ax), regimes.axes.items()
    handles = []
    for number, (words, fill, hatch) in enumerate(zip(regimes.regimes, cycle(_FILLS), cycle(_HATCHES))):
        inside = regimes.index == number
        ax.contourf(xs, ys, inside.astype(float), [0.499, 1.5], colors=[fill], hatches=[hatch])
        if not inside.all():
            ax.contour(xs, ys, inside.astype(float), [0.5], colors=style.BLACK, linewidths=0.6)
        depth = distance_transform_edt(np.pad(inside, 1), sampling=(1 / len(ys), 1 / len(xs)))[1:-1, 1:-1]
        j, i = np.unravel_index(np.argmax(depth), inside.shape)
        if depth.max() > 0.02:
            ax.text(
                xs[i],
                ys[j],
                str(number),
                ha="center",
                va="center",
                bbox={"boxstyle": "circle", "facecolor": "white", "linewidth": 0.6},
            )
        name = style.plain(words).replace(" + ", "\n    + ")
        handles.append(
            Patch(facecolor=fill, hatch=hatch, edgecolor=style.BLACK, linewidth=0.6, label=f"{number}  {name}")
        )
    ax.set(xlabel=style.label(first), ylabel=style.label(second))
    style.legend(ax, handles)
    return ax
