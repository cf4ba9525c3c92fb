"""The bifurcation diagram and the map of regimes, with the derived borders drawn on them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
import sympy as sp
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from derive.algebra.samples import Floats
from derive.documents import summary
from derive.documents.figures import style
from derive.documents.figures.diagrams import draw_regions, plot_diagram
from derive.documents.outline import Outline, Row
from derive.documents.pictures.choices import Axis, Point, grid_of
from derive.documents.pictures.regime_places import Atlas, Grid, Mask
from derive.numerics.diagram import bifurcations
from derive.numerics.results import Branch
from derive.numerics.sweep import regime_map
from derive.support.text import listed, text

_FINE, _COARSE = 360, 80  # points along an axis, for formulas and for a numerical search
_LONGEST_LABEL = 26
_COLOURS = (style.BLUE, style.RED, style.GREEN, style.PINK, style.ORANGE, style.SKY)
_DASHES = ("solid", "dashed", "dashdot", "dotted")


@dataclass(frozen=True)
class Drawn:
    has_borders: bool = False
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Border:
    """The zeros of `difference`, as far as they lie where the equilibria change."""

    label: str
    difference: Floats
    is_active: Mask


def draw_diagram(ax: Axes, outline: Outline, atlas: Atlas, base: Point, axis: Axis) -> Drawn:
    model, parameter = outline.analysis.model, axis.parameter
    fixed = {symbol: value for symbol, value in base.items() if symbol != parameter}
    has_cycles = any(hopf.first_integral is None for hopf in outline.analysis.hopf)
    diagram = bifurcations(model, {parameter: _ends(axis)}, fixed, cycles=has_cycles)
    plot_diagram(diagram, ax, state=_telling_state(outline, diagram.branches))
    line = np.linspace(axis.low, axis.high, 20 * _FINE)[1:]
    borders = list(_borders(outline, atlas, grid_of(base, {parameter: line})))
    for border, colour in zip(borders, cycle(_COLOURS[1:])):
        for place in line[1:][_changes_sign(border.difference, 0) & border.is_active[1:]]:
            ax.axvline(place, color=colour, linewidth=0.8, zorder=0, label=border.label)
    style.legend(ax)
    return Drawn(bool(borders), diagram.notes)


def _telling_state(outline: Outline, branches: Sequence[Branch]) -> sp.Symbol:
    """A state that an equilibrium lacks which meets another: the predator, or the infected, if it survives."""
    analysis = outline.analysis
    meeting = {name for found in analysis.bifurcations for name in found.locus.equilibria}
    faces = [point.face for point in analysis.equilibria if point.name in meeting and point.face]
    states = list(analysis.model.states)
    candidates = [state for face in sorted(faces, key=len) for state in face] or states
    stable = [
        branch.states for branch in branches if branch.stability == "stable" and len(branch.states) == len(states)
    ]
    surviving = (state for state in candidates if any(values[states.index(state)].any() for values in stable))
    return next(surviving, candidates[0])


def draw_map(ax: Axes, outline: Outline, atlas: Atlas, base: Point, across: Axis, upward: Axis) -> Drawn:
    """The regimes of the main theorem if their conditions can be evaluated, and else what a numerical search finds."""
    xs, ys = (np.linspace(axis.low, axis.high, _FINE + 1)[1:] for axis in (across, upward))
    grid = grid_of(base, dict(zip((across.parameter, upward.parameter), np.meshgrid(xs, ys))))
    if atlas.is_complete and not any(map(_has_several_roots, outline.rows)):
        numbers = atlas.regime(grid)
        names = {row.number: _attractors(row) for row in outline.rows if (numbers == row.number).any()}
        handles = draw_regions(ax, xs, ys, numbers, names)
    else:
        handles = _searched_regions(ax, outline, base, across, upward)
    curves: list[Artist] = []
    for border, colour, dashes in zip(_borders(outline, atlas, grid), cycle(_COLOURS), cycle(_DASHES)):
        heights = np.ma.masked_where(~border.is_active | ~np.isfinite(border.difference), border.difference)
        ax.contour(xs, ys, heights, [0], colors=colour, linestyles=dashes, linewidths=2)
        curves.append(Line2D([], [], color=colour, linestyle=dashes, linewidth=2, label=border.label))
    curves += _draw_loci(ax, outline, atlas, base, across, upward)
    example = float(base[across.parameter]), float(base[upward.parameter])
    marks = ax.plot(*example, "*", color=style.BLACK, markersize=9, label="example")
    ax.set(xlabel=style.label(across.parameter.name), ylabel=style.label(upward.parameter.name))
    ax.set(xlim=(across.low, across.high), ylim=(upward.low, upward.high))
    style.legend(ax, [*handles, *curves, *marks])
    return Drawn(bool(curves))


def _searched_regions(ax: Axes, outline: Outline, base: Point, across: Axis, upward: Axis) -> list[Artist]:
    """Letters, so that they are not taken for the regimes of the theorem."""
    vary = {axis.parameter: (*_ends(axis), _COARSE) for axis in (across, upward)}
    fixed = {symbol: value for symbol, value in base.items() if symbol not in vary}
    found = regime_map(outline.analysis.model, vary, fixed)
    letters = np.array([chr(ord("A") + number) for number in range(len(found.regimes))])
    xs, ys = found.axes.values()
    return draw_regions(ax, xs, ys, letters[found.index], dict(zip(letters, found.regimes)))


def _has_several_roots(row: Row) -> bool:
    """Then the number of equilibria may change within the regime."""
    return any("points" in character for character in row.regime.equilibria.values())


def _attractors(row: Row) -> str:
    if row.stable:
        return f"{listed(row.stable)} stable"
    is_certain = set(row.regime.equilibria.values()) <= {"absent", "saddle", "unstable", "not stable", "singular"}
    return "no stable equilibrium" if is_certain else "see the table"


def _draw_loci(ax: Axes, outline: Outline, atlas: Atlas, base: Point, *axes: Axis) -> list[Artist]:
    """Those that give both parameters of the map through one coordinate of the equilibrium."""
    model, curves = outline.analysis.model, []
    for event in summary.events(outline.analysis):
        solved = dict(event.locus.solved)
        free = sp.Tuple(event.locus.when, *solved.values()).free_symbols - set(model.parameters)
        if set(solved) != {axis.parameter for axis in axes} or len(free) != 1 or not free <= set(model.states):
            continue
        (state,) = free
        sizes = np.geomspace(1e-4, 1e4, 20 * _FINE)
        grid = grid_of(base, {state: sizes if state.is_nonnegative else np.concatenate([-sizes[::-1], sizes])})
        holds = atlas.holds(event.locus.when, grid)
        xs, ys = (np.where(holds, atlas.value(solved[axis.parameter], grid), np.nan) for axis in axes)
        curves += ax.plot(xs, ys, color=style.RED, linewidth=1.6, label=event.words.removeprefix("a "))
    return curves


def _borders(outline: Outline, atlas: Atlas, grid: Grid) -> Iterator[_Border]:
    pattern, is_allowed = atlas.pattern(grid), atlas.is_allowed(grid)
    directions = range(pattern.ndim)
    edges = [np.diff(pattern, axis=direction) != 0 for direction in directions]
    for comparison in atlas.comparisons:
        difference = atlas.difference(comparison, grid)
        crossed = [edges[direction] & _changes_sign(difference, direction) for direction in directions]
        is_active = _around(crossed) & is_allowed
        # A curve that merely cuts a border, or is one that has been drawn, is left out.
        if is_active.sum() > (0 if pattern.ndim == 1 else _FINE / 3):
            edges = [edge & ~taken for edge, taken in zip(edges, crossed)]
            yield _Border(_label(outline, comparison), difference, is_active)


def _changes_sign(values: Floats, direction: int) -> Mask:
    """Between neighbours, both of which have a value."""
    return np.abs(np.diff(np.where(np.isnan(values), np.nan, values > 0), axis=direction)) == 1


def _around(edges: list[Mask]) -> Mask:
    """The points of a grid that lie beside these edges, with a margin."""
    from scipy.ndimage import binary_dilation

    padded = [np.insert(edge, 0, False, axis=direction) for direction, edge in enumerate(edges)]
    return np.asarray(binary_dilation(np.any(padded, axis=0), iterations=2))


def _label(outline: Outline, comparison: sp.Rel) -> str:
    sides = outline.names.in_print(outline.names.condition(comparison)).args
    if sum(len(text(side)) for side in sides) > _LONGEST_LABEL:
        return "a derived border"
    return " = ".join(style.label(side.name) if side.is_Symbol else _product(side) for side in sides)


def _product(formula: sp.Expr) -> str:
    return style.plain(text(formula).replace("**", "^").replace("*", "\N{MIDDLE DOT}"))


def _ends(axis: Axis) -> tuple[str, str]:
    return f"{axis.low:.4g}", f"{axis.high:.4g}"
