"""Orbits of a planar model, across its switches."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from derive.algebra.samples import Floats
from derive.floating.tape import FAILURES, Numbers
from derive.numerics.planar.integrators import Integrator, Path, Stop
from derive.numerics.planar.pieces import Field, Piece

LARGEST_LOGARITHM, LARGEST_VALUE = 600.0, 1e12

_CROSSINGS = 400
_NO_SECTION = (0.0, 0.0, -1.0)


@dataclass
class Run:
    """An orbit so far. `y` is the two coordinates and the integral of the divergence; `way` is -1 backwards in time.

    It may take so many more `calls` of the integrator.
    """

    p: Numbers
    y: list[float]
    calls: int
    way: float = 1.0
    t: float = 0.0
    piece: Piece | None = None
    paths: list[Path] | None = None  # kept if it starts as a list

    def times(self, per_step: float) -> Floats:
        """So many to each step of the integrator, with both ends."""
        steps = np.unique(np.concatenate([[0.0], *(path.steps for path in self.paths or ())]))
        places = np.linspace(0, len(steps) - 1, math.ceil((len(steps) - 1) * per_step) + 1)
        return np.interp(places, np.arange(len(steps)), steps)

    def at(self, times: Floats) -> Floats:
        """The coordinates, along the first axis."""
        places = np.tile(np.array(self.y[:2])[:, None], len(times))
        paths = self.paths or []
        owners = np.searchsorted([path.steps[-1] for path in paths[:-1]], times)
        for k, path in enumerate(paths):
            if (is_here := owners == k).any():
                places[:, is_here] = path.curve(times[is_here])
        return places


class Flow:
    def __init__(self, field: Field, kind: type[Integrator]) -> None:
        self.field, self.kind = field, kind
        self._integrators: dict[Piece, Integrator] = {}
        self._limits = [LARGEST_LOGARITHM if is_log else LARGEST_VALUE for is_log in field.is_log]

    def go(self, run: Run, section: Numbers = _NO_SECTION, end: float = 1e15) -> Stop:
        """Continues the run to the section or the time `end`, and returns why it stopped."""
        try:
            return self._go(run, (*run.p, run.way, *section), end)
        except FAILURES:
            return Stop.FAILED

    def _go(self, run: Run, arguments: Numbers, end: float) -> Stop:
        piece = run.piece or self.field.piece(run.y[:2], run.p)
        for _ in range(_CROSSINGS):
            if piece not in self._integrators:
                self._integrators[piece] = self.kind(piece)
            run.piece, before = piece, run.y
            stop, run.t, run.y, event, path = self._integrators[piece].advance(
                run.t, run.y, arguments, end, run.paths is not None
            )
            if path and run.paths is not None:
                run.paths.append(path)
            if stop is Stop.SECTION:
                return stop
            if abs(run.y[0]) > self._limits[0] or abs(run.y[1]) > self._limits[1]:
                return Stop.ESCAPED
            if stop in (Stop.TIME_IS_UP, Stop.FAILED, Stop.AT_REST):
                return stop
            if stop is Stop.WALL:
                gap = list(piece.walls)[event - 1]
                piece = self.field.piece(run.y[:2], run.p, {**piece.walls, gap: not piece.walls[gap]})
            elif math.dist(before[:2], run.y[:2]) < max(1e-11, self.kind.noise) * (1 + math.hypot(*run.y[:2])):
                return Stop.AT_REST
            else:
                run.calls -= 1
                if run.calls <= 0:
                    break
        return Stop.TOO_LONG

    def states(self, z: ArrayLike) -> Floats:
        """From working coordinates, along the first axis."""
        return np.array([np.exp(row) if is_log else row for row, is_log in zip(np.asarray(z), self.field.is_log)])

    def coordinates(self, state: Numbers) -> list[float]:
        return [math.log(x) if is_log else float(x) for x, is_log in zip(state, self.field.is_log)]
