"""What solutions do at one parameter point: a portrait for one or two states, and a time course for more."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import cycle

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

from derive.analysis.point.numerical_search import SearchedRoot, searched_roots
from derive.documents.figures import style
from derive.documents.figures.portrait import plot_portrait
from derive.documents.pictures.choices import Point
from derive.documents.pictures.overviews import Drawn
from derive.models.levels import Level
from derive.models.model import Model
from derive.numerics.cycles import cycles
from derive.numerics.engine import engine_of
from derive.numerics.orbits import Orbit, trajectory

_SETTLING = 7  # times the slowest decay time
_LONGEST = 3000  # times the fastest
_TURNS = 15
_HALVINGS = 30
_EXTENSIONS = 2  # doublings of the time, for an invasion that starts slowly
_COLOURS = (style.BLUE, style.ORANGE, style.GREEN, style.RED, style.PINK, style.BLACK, style.SKY)
_DASHES = ("solid", "dashed", "dashdot", "dotted")


def draw_portrait(ax: Axes, model: Model, values: Point, theorems: Collection[str]) -> Drawn:
    """The search for cycles is held against the kinds of `theorems` that are proved there."""
    if len(model.states) == 1:
        plot_portrait(model, values, ax)
        return Drawn()
    roots = searched_roots(model, values)
    start, time, limits = _start(model, roots), _duration(roots), None
    if any(map(_may_be_a_centre, roots)):  # Then no cycle is listed that would keep the closed orbit in view.
        limits = _around(trajectory(model, start, time, values), model)
    search = cycles(model, values, theorems=theorems) if engine_of(model).is_continuous else None
    plot_portrait(model, values, ax, cycles=search or False, starts=[start], time=time, limits=limits)
    return Drawn(notes=search.notes[-1:] if search and search.failed else ())


def _may_be_a_centre(root: SearchedRoot) -> bool:
    return all(abs(value.real) < 1e-9 * abs(value.imag) for value in root.eigenvalues)


def _around(orbit: Orbit, model: Model) -> list[tuple[float, float]]:
    limits = []
    for state, course in zip(model.states, orbit.states):
        margin = np.ptp(course) / 8 or 1
        limits.append((0 if state.is_nonnegative else course.min() - margin, course.max() + margin))
    return limits


def draw_time_course(ax: Axes, model: Model, values: Point) -> None:
    """States of very different sizes are told apart on a logarithmic scale."""
    roots = searched_roots(model, values, on_level=True)
    start = _start(model, roots)
    if isinstance(model, Level):
        start = _whole_start(model, values, start)
        model = model.whole
        values = {parameter: values[parameter] for parameter in model.parameters}
    time = _duration(roots)
    orbit = trajectory(model, start, time, values)
    for _ in range(_EXTENSIONS):
        if not _is_under_way(orbit):
            break
        time *= 2
        orbit = trajectory(model, start, time, values)
    for state, course, colour, dashes in zip(model.states, orbit.states, cycle(_COLOURS), cycle(_DASHES)):
        ax.plot(orbit.times, course, color=colour, linestyle=dashes, linewidth=1.4, label=style.label(state.name))
    peaks = np.abs(orbit.states).max(axis=1)
    if (orbit.states >= 0).all() and 0 < 100 * peaks.min() < peaks.max():
        ax.set(yscale="log", ylim=(peaks.min() / 1000, 3 * peaks.max()))
    ax.set(xlabel="time", xmargin=0)
    style.legend(ax)


def _is_under_way(orbit: Orbit) -> bool:
    """Whether a state still moves one way at the end, and far: it has neither settled nor begun to oscillate."""
    late = orbit.states[:, orbit.times >= 0.75 * orbit.times[-1]]
    steps, sizes = np.diff(late), np.abs(orbit.states).max(axis=1)
    is_monotone = (steps >= 0).all(axis=1) | (steps <= 0).all(axis=1)
    return bool((is_monotone & (np.ptp(late, axis=1) > sizes / 10)).any())


def _start(model: Model, roots: Sequence[SearchedRoot]) -> list[float]:
    """The model's initial state, moved into the interior; or else a point of the size of the equilibria."""
    sizes = np.abs([root.state for root in roots]).max(axis=0) if roots else np.zeros(len(model.states))
    sizes[sizes == 0] = sizes.max() / 2 or 1
    start = []
    for state, size, share in zip(model.states, sizes, cycle((0.8, 0.35, 0.2))):
        value = float(model.initial.get(state, share * size))
        start.append(size / 1000 if state.is_nonnegative and value <= 0 else value)
    return [float(f"{value:.3g}") for value in start]


def _whole_start(level: Level, values: Point, start: Sequence[float]) -> list[float]:
    """All states, on the level. The free ones shrink until they leave something for those that were eliminated."""
    for halvings in range(_HALVINGS):
        free = [sp.Float(value / 2**halvings) for value in start]
        state = [float(value.subs(values)) for value in level.whole_state(free)]
        if all(value > 0 for symbol, value in zip(level.whole.states, state) if symbol.is_nonnegative):
            break
    return state


def _duration(roots: Sequence[SearchedRoot]) -> float:
    """Long enough to settle at a stable equilibrium, or for some turns around an unstable one."""
    stable = [root for root in roots if root.type.startswith("stable")]
    rates = np.array([value for root in stable or roots for value in root.eigenvalues if value])
    if not len(rates):
        return 50
    if stable:
        time = _SETTLING / np.abs(rates.real).min()
    elif rates.imag.any():
        time = _TURNS * 2 * np.pi / np.abs(rates.imag[rates.imag != 0]).min()
    else:
        time = _SETTLING / np.abs(rates).min()
    return float(f"{min(time, _LONGEST / np.abs(rates).max()):.2g}")
