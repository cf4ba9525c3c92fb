"""Equilibrium branches and their special points along a line.

All equilibria are listed on a grid, so none is followed, and isolated branches are found too. Each change between
neighbouring points is narrowed down, and named from how the equilibria approach it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from derive.algebra.samples import Floats
from derive.numerics.equilibria.hopf import critical_pair, first_lyapunov
from derive.numerics.equilibria.listing import Equilibria, Integers, Kind
from derive.numerics.results import Branch, SpecialPoint
from derive.numerics.window import Line

_SECTIONS = 32
_CHANGES = 120
_CLOSE, _FARTHER = 1e-10, 400
_STAGES = 12  # from the farther distance to the close one
_BY_COUNTS = {(0, 2): "fold", (2, 2): "transcritical", (1, 3): "pitchfork"}  # of the equilibria on either side
_WORDS = {Kind.STABLE: "stable", Kind.UNSTABLE: "unstable", Kind.SADDLE: "saddle", Kind.NEUTRAL: "neutral or singular"}


@dataclass(frozen=True)
class Change:
    """Something happens at this share, to within the distance `close`."""

    share: float
    close: float


class Member(NamedTuple):
    """An equilibrium beside a change. The columns 1 and 2 are just before and after it, and 0 and 3 farther out."""

    row: int
    column: int

    @property
    def farther(self) -> tuple[int, int]:
        return self.row, 3 * (self.column - 1)

    def vanishes(self, values: Floats) -> bool:
        return bool(abs(values[self]) < 0.3 * abs(values[self.farther]))


class Survey:
    """Changes are narrowed to the `resolution`. With `seeds`, a search keeps to the branches through those states."""

    def __init__(self, line: Line, grid: int, resolution: float = 1e-13, seeds: Floats | None = None) -> None:
        self.line, self._engine, self._resolution = line, line.window.engine, resolution
        # Finer towards the lower end, for ranges that span decades.
        self._shares = np.unique(np.concatenate([np.linspace(0, 1, grid), np.geomspace(1e-6, 0.05, grid // 8)]))
        self._found = self._engine.equilibria(line.p(self._shares), seeds)
        self.notes = self._found.notes()
        self.changes = self._changes()
        self.points = [point for change in self.changes for point in self._classified(change)]

    def equilibria(self, shares: Floats) -> Equilibria:
        return self._between(self._found, np.searchsorted(self._shares, shares) - 1, shares)

    def _between(self, known: Equilibria, lows: np.ndarray, shares: Floats) -> Equilibria:
        """At shares that lie between the points `lows` of the known equilibria and the next ones."""
        seeds = np.concatenate([known.states.take(side, axis=2, mode="clip") for side in (lows, lows + 1)], axis=1)
        return self._engine.equilibria(self.line.p(shares), seeds, spreads=False)

    @cached_property
    def typical(self) -> Floats:
        """A size for each state."""
        return self._found.typical(self._engine.rates.initial)

    def _changes(self) -> list[Change]:
        """Where the list of codes changes, by repeated sections of all intervals at once."""
        shares, found = self._shares[None, :], self._found
        spans = []
        while True:
            codes = found.codes.reshape(-1, *shares.shape)
            waiting: list[int] = []
            for k, (row, differs) in enumerate(zip(shares, (codes[..., 1:] != codes[..., :-1]).any(axis=0))):
                columns, width = np.flatnonzero(differs), row[-1] - row[0]
                is_blurred = width < 1e-5 and len(columns) > 2
                if len(columns) and (width < self._resolution * _SECTIONS or is_blurred):
                    spans.append((float(row[columns[0]]), float(row[columns[-1] + 1])))
                elif not len(columns) and width < 1e-5:  # The change has flickered away.
                    spans.append((float(row[0]), float(row[-1])))
                else:
                    waiting += (k * len(row) + columns).tolist()
            if not waiting:
                return self._merged(spans)
            if len(waiting) > _CHANGES:
                self.notes.append(
                    "The equilibria change too often to resolve, perhaps from rounding: narrow the window"
                )
            lows = np.array(waiting[:_CHANGES])
            shares = np.linspace(shares.flat[lows], shares.flat[lows + 1], _SECTIONS + 1, axis=1)
            found = self._between(found, np.repeat(lows, _SECTIONS + 1), shares.ravel())

    def _merged(self, spans: list[tuple[float, float]]) -> list[Change]:
        """Rounding blurs a change. Newton's method cannot part two crossing branches within about 1e-7 of it."""
        blur = 3e-8 if self._engine.equilibria.is_searched else _CLOSE
        merged: list[tuple[float, float]] = []
        for low, high in sorted(spans):
            if merged and low - merged[-1][1] < 30 * max(blur, high - low, merged[-1][1] - merged[-1][0]):
                low = merged.pop()[0]
            merged.append((low, high))
        return [Change((low + high) / 2, max(_CLOSE, 2 * (high - low))) for low, high in merged]

    def _beside(self, change: Change) -> tuple[Floats, Equilibria]:
        """At two shares on either side. Where Newton's method merges roots that have just parted, they are followed
        towards the change instead, and not quite as far.
        """
        shares = change.share + change.close * np.array([-_FARTHER, -1, 1, _FARTHER])
        found = self.equilibria(shares)
        if not self._engine.equilibria.is_searched or _is_steady(found):
            return shares, found
        distances = np.minimum(30 * change.close * _FARTHER ** (np.arange(2 * _STAGES + 1) / _STAGES), 1e-2)
        path = change.share + np.concatenate([-distances[::-1], distances])
        chosen = np.array([_STAGES, 2 * _STAGES, 2 * _STAGES + 1, 3 * _STAGES + 1])
        along = self._engine.equilibria(self.line.p(path), self.equilibria(path).states).at(chosen)
        return (path[chosen], along) if _is_steady(along) and distances[_STAGES] < 1e-2 else (shares, found)

    def _classified(self, change: Change) -> list[SpecialPoint]:
        shares, found = self._beside(change)
        gaps = self._engine.rates.gaps(found.states, self.line.p(shares))
        on_switch, critical, turning = [], [], []
        for member in (
            Member(int(row), column) for column in (1, 2) for row in np.flatnonzero(found.exists[:, column])
        ):
            if any(map(member.vanishes, gaps)):
                on_switch.append(member)
            elif member.vanishes(found.index):
                critical.append(member)
            elif member.vanishes(found.trace) and (len(found.states) > 2 or found.index[member] > 0):
                turning.append(member)
        points = [self._point("border", change, found, group) for group in self._clusters(found, on_switch)]
        for group in self._clusters(found, critical):
            if kind := _steady_kind(found, group):
                points.append(self._point(kind, change, found, group))
        for group in self._clusters(found, turning):
            if len({found.codes[member] for member in group}) == 2:
                points.append(self._point("hopf", change, found, group))
        if not points and sorted(found.codes[:, 0]) != sorted(found.codes[:, 3]) and 1e-6 < change.share < 1 - 1e-6:
            self._note_unnamed(change, found)
        return points

    def _note_unnamed(self, change: Change, found: Equilibria) -> None:
        if found.exists[:, 0].sum() == found.exists[:, 3].sum():
            what = "changes its type"
        elif self._engine.equilibria.is_searched:
            what = "is lost by the search, or leaves for infinity or a singular point"
        else:
            what = "leaves for infinity or a singular point"
        self.notes.append(f"At {self.line.place(change.share)} an equilibrium {what}, in no generic bifurcation")

    def _clusters(self, found: Equilibria, members: list[Member]) -> list[list[Member]]:
        groups: list[list[Member]] = []
        for member in members:
            state = found.states[:, *member]
            room = 2e-3 * (np.abs(state) + self.typical)
            for group in groups:
                if (np.abs(found.states[:, *group[0]] - state) <= room).all():
                    group.append(member)
                    break
            else:
                groups.append([member])
        return groups

    def _point(self, kind: str, change: Change, found: Equilibria, group: list[Member]) -> SpecialPoint:
        states = np.array([found.states[:, *member] for member in group])
        state = np.where((states == 0).any(axis=0), 0, states.mean(axis=0))
        window, shares = self.line.window, self.line.shares(change.share)
        if kind != "hopf":
            return SpecialPoint(kind, window.named(shares), tuple(state.tolist()))
        rates, p = self._engine.rates, self.line.p(change.share)
        omega = critical_pair(rates.at(state, p)[1]).product ** 0.5
        return SpecialPoint(kind, window.named(shares), tuple(state.tolist()), omega, first_lyapunov(rates, state, p))

    def branches(self) -> Iterator[Branch]:
        """Cut wherever anything changes, since the roots of an equation are renumbered there."""
        wanted = [*self._shares[::3], 1.0]
        for change in self.changes:
            offsets = [change.close, *(offset for offset in np.geomspace(1e-6, 2e-3, 5) if offset > change.close)]
            wanted += [change.share + side * offset for offset in offsets for side in (-1, 1)]
        shares = np.unique(np.clip(wanted, 0, 1))
        found = self.equilibria(shares)
        for row, codes in enumerate(found.codes):
            states = found.states[:, row]
            is_jump = (np.diff(shares) < 9e-7) & (np.abs(np.diff(states)).T > 2e-3 * self.typical).any(axis=1)
            for columns in _runs(codes, np.cumsum([0, *is_jump])):
                kind = Kind(found.kinds[row, columns[0]])
                if kind is not Kind.ABSENT and len(columns) > 1:
                    values = np.array(self.line.window.values([shares[columns]]))
                    yield Branch("equilibrium", values, states[:, columns], _WORDS[kind])


def _is_steady(found: Equilibria) -> bool:
    """Whether there are as many close to a change as farther out, on each side."""
    counts = found.exists.sum(axis=0)
    return bool(counts[0] == counts[1] and counts[2] == counts[3])


def _runs(codes: Integers, jumps: Integers) -> list[list[int]]:
    keys = list(zip(codes.tolist(), jumps.tolist()))
    return [list(run) for _, run in groupby(range(len(keys)), keys.__getitem__)]


def _steady_kind(found: Equilibria, group: list[Member]) -> str:
    fewer, more = sorted(([member for member in group if member.column == column] for column in (1, 2)), key=len)
    if (len(fewer), len(more)) != (1, 2):
        return _BY_COUNTS.get((len(fewer), len(more)), "")
    # On the boundary, half of a pitchfork parts like a square root.
    first, second = more
    near = np.abs(found.states[:, *first] - found.states[:, *second]).max()
    far = np.abs(found.states[:, *first.farther] - found.states[:, *second.farther]).max()
    return "pitchfork" if near > far * _FARTHER**-0.75 else "transcritical"
