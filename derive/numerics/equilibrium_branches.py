"""Equilibrium branches and their special points along a line. The kernel lists all equilibria, so none is followed."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, groupby

import numpy as np

from derive.algebra.samples import Floats
from derive.numerics.engine import Equilibria
from derive.numerics.window import Branch, Line, SpecialPoint

GRID = 1024
_SECTIONS = 16
_CHANGES = 120
_CLOSE, _FARTHER = 1e-10, 400
_KINDS = {(0, 2): "fold", (2, 2): "transcritical", (1, 2): "transcritical", (1, 3): "pitchfork"}


def codes(found: Equilibria) -> np.ndarray:
    """A number for the face, the piece and the stability of each equilibrium; 0 where it does not exist."""
    with np.errstate(invalid="ignore"):
        turns = (found.index > 0) & (np.abs(found.trace) > 1e-13 * np.sqrt(np.abs(found.index)))
        kind = np.where(turns, np.where(found.trace < 0, 1, 2), np.where(found.index < 0, 3, 4))
        if found.rising is not None:
            kind = np.where(found.rising == 0, 1, np.where(found.rising == len(found.states), 2, 3))
            kind = np.where(np.abs(found.index) > 0, kind, 4) + 8 * found.rising
    return np.where(found.exists, kind + (found.faces << 7) + (found.pieces << 20), 0)


def hopf_tests(jacobian: Floats) -> tuple[float, float]:
    """The sum and the product of the two eigenvalues that come nearest to cancelling each other."""
    if len(jacobian) == 2 or not np.isfinite(jacobian).all():
        return float(np.trace(jacobian)), float(np.linalg.det(jacobian))
    pairs = (pair for pair in combinations(np.linalg.eigvals(jacobian), 2) if not sum(pair).imag)
    first, second = min(pairs, key=lambda pair: abs(sum(pair)))
    return float((first + second).real), float((first * second).real)


class Survey:
    def __init__(self, line: Line, grid: int = GRID) -> None:
        self._line, self._engine = line, line.window.engine
        self.notes: list[str] = []
        # Finer towards the lower end, for ranges that span decades.
        self._shares = np.unique(np.concatenate([np.linspace(0, 1, grid), np.geomspace(1e-6, 0.05, grid // 8)]))
        self._found = self._engine.equilibria(line.p(self._shares))
        sizes = np.abs(self._found.states[:, self._found.exists])
        self._scale = np.array([np.quantile(own[own > 0], 0.8) + 1e-9 if own.any() else 1.0 for own in sizes])
        self.changes = self._changes()
        self.points = [point for change in self.changes for point in self._classified(*change)]

    def _changes(self) -> list[tuple[float, float]]:
        """Where the list of codes changes, by repeated sections of all intervals at once; and how sharply it does."""
        shares, own = self._shares[None, :], codes(self._found)[:, None, :]
        spans: list[tuple[float, float]] = []
        while len(shares):
            differs, waiting = (own[:, :, 1:] != own[:, :, :-1]).any(axis=0), []
            for row, columns in zip(shares, map(np.flatnonzero, differs)):
                width = row[-1] - row[0]
                if len(columns) and (width < 1e-13 or width < 1e-5 and len(columns) > 2):  # Rounding blurs the latter.
                    spans.append((row[columns[0]], row[columns[-1] + 1]))
                else:
                    waiting += [row[k : k + 2] for k in columns]
            if len(waiting) > _CHANGES:
                self.notes.append(
                    "The equilibria change too often to resolve, perhaps from rounding: narrow the window"
                )
            shares = np.array([np.linspace(low, high, _SECTIONS + 1) for low, high in waiting[:_CHANGES]])
            if len(shares):
                own = codes(self._engine.equilibria(self._line.p(shares.ravel()))).reshape(-1, *shares.shape)
        merged: list[tuple[float, float]] = []
        for low, high in sorted(spans):
            if merged and low - merged[-1][1] < 30 * max(_CLOSE, high - low, merged[-1][1] - merged[-1][0]):
                low = merged.pop()[0]
            merged.append((low, high))
        return [(float(low + high) / 2, max(_CLOSE, 2 * float(high - low))) for low, high in merged]

    def _classified(self, share: float, close: float) -> Iterator[SpecialPoint]:
        """From the equilibria just beside the change, and from how they approach it."""
        line, offsets = self._line, close * np.array([-_FARTHER, -1, 1, _FARTHER])
        found = self._engine.equilibria(p := line.p(share + offsets))
        own, members = codes(found), [(int(k), side) for side in (1, 2) for k in np.flatnonzero(found.exists[:, side])]

        def vanishes(values: Floats, k: int, side: int) -> bool:
            return bool(abs(values[k, side]) < 0.3 * abs(values[k, 3 * (side - 1)]))

        gaps = self._engine.gaps(found.states, p)
        on_switch = [each for each in members if any(vanishes(gap, *each) for gap in gaps)]
        critical = [each for each in members if vanishes(found.index, *each) and each not in on_switch]
        may_turn = [
            e for e in members if (own[e] % 8 < 3 or found.rising is not None) and e not in on_switch + critical
        ]
        turning = [each for each in may_turn if vanishes(found.trace, *each)]
        kinds = []
        for kind, chosen in (("border", on_switch), ("", critical), ("hopf", turning)):
            for group in self._clusters(found, chosen):
                states = np.array([found.states[:, k, side] for k, side in group])
                state = np.where((states == 0).any(axis=0), 0, states.mean(axis=0))
                counts = tuple(sorted(sum(side == wanted for _, side in group) for wanted in (1, 2)))
                if kind == "hopf" and len({own[each] for each in group}) == 2:
                    kinds.append(kind)
                    yield self._hopf(share, state)
                elif kind != "hopf" and (name := kind or self._steady(found, group, counts)):
                    kinds.append(name)
                    yield line.window.point(name, line.shares(share), state)
        if not kinds and sorted(own[:, 1]) != sorted(own[:, 2]) and 1e-6 < share < 1 - 1e-6:
            what = (
                "changes its type"
                if found.exists[:, 1].sum() == found.exists[:, 2].sum()
                else "leaves for infinity or a singular point"
                if self._engine.is_complete
                else "is lost by the search, or leaves for infinity or a singular point"
            )
            self.notes.append(
                f"At {line.window.place(line.shares(share))} an equilibrium {what}, in no generic bifurcation"
            )

    def _steady(self, found: Equilibria, group: list[tuple[int, int]], counts: tuple[int, ...]) -> str:
        if counts == (1, 2):  # On the boundary, half of a pitchfork parts like a square root.
            side = max((1, 2), key=lambda wanted: sum(side == wanted for _, side in group))
            first, second = (k for k, own in group if own == side)
            near, far = (
                np.abs(found.states[:, first, j] - found.states[:, second, j]).max() for j in (side, 3 * (side - 1))
            )
            return "pitchfork" if near > far * _FARTHER**-0.75 else "transcritical"
        return _KINDS.get((counts[0], counts[1]), "")

    def _clusters(self, found: Equilibria, members: list[tuple[int, int]]) -> list[list[tuple[int, int]]]:
        groups: list[list[tuple[int, int]]] = []
        for k, side in members:
            state = found.states[:, k, side]
            room = 2e-3 * (np.abs(state) + self._scale)
            home = next((g for g in groups if (np.abs(found.states[:, g[0][0], g[0][1]] - state) <= room).all()), None)
            if home is None:
                groups.append(home := [])
            home.append((k, side))
        return groups

    def _hopf(self, share: float, state: Floats) -> SpecialPoint:
        kernels, p = self._engine.kernels, self._line.p(share)
        omega = float(np.sqrt(hopf_tests(kernels.jacobian(0, state, *p))[1]))
        l1 = float(kernels.lyapunov1(state, *p))
        return self._line.window.point("hopf", self._line.shares(share), state, omega=omega, l1=l1)

    def branches(self) -> Iterator[Branch]:
        """Cut wherever anything changes, since the roots of an equation are renumbered there."""
        offsets = np.outer(np.geomspace(1e-6, 2e-3, 5), [-1, 1]).ravel()
        near = [
            share + offset
            for share, close in self.changes
            for offset in (-close, close, *offsets[abs(offsets) > close])
        ]
        shares = np.unique(np.clip([*self._shares[::3], 1.0, *near], 0, 1))
        found = self._engine.equilibria(self._line.p(shares))
        words = {
            1: "stable",
            2: "unstable",
            3: "saddle" if len(found.states) > 1 else "unstable",
            4: "neutral or singular",
        }
        for k, own in enumerate(codes(found)):
            states = found.states[:, k]
            jumps = np.cumsum(
                [0, *((np.diff(shares) < 9e-7) & (np.abs(np.diff(states)).T > 2e-3 * self._scale).any(axis=1))]
            )
            for (code, _), run in groupby(range(len(shares)), list(zip(own, jumps)).__getitem__):
                if code and len(columns := list(run)) > 1:
                    values = np.array(self._line.window.values([shares[columns]]))
                    yield Branch("equilibrium", values, states[:, columns], words[code % 8])
