"""Curves of special equilibria in two parameters, and the points of codimension two on them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np

from derive.algebra.samples import Floats
from derive.numerics.equilibria.continuation import Curve, tangent
from derive.numerics.equilibria.hopf import critical_pair, first_lyapunov
from derive.numerics.results import Branch, SpecialPoint
from derive.numerics.window import Window

_FARTHEST = 7.0


class EquilibriumCurve:
    """Through a seed. The variables are the states that are off its face, compressed by `asinh`, and then the shares.

    After `follow`, it has its `points`, and in `lost` the shares beyond which it could not be followed.
    """

    def __init__(self, window: Window, seed: SpecialPoint) -> None:
        self._window, self._rates, self._kind = window, window.engine.rates, seed.kind
        state, is_positive = np.array(seed.state), self._rates.is_positive
        self._is_free = ~is_positive | (state != 0)
        self._is_positive = is_positive[self._is_free]
        self._units = np.where(is_positive, 0.05 * np.abs(state), np.maximum(np.abs(state), 0.3))[self._is_free]
        self._start = np.append(np.arcsinh(state[self._is_free] / self._units) / 3, window.shares(seed))
        self._switch = int(np.abs(self._gaps(self._start)).argmin()) if seed.kind == "border" else None
        # A branch crosses a face where the rate of invasion vanishes.
        block = self._is_free if seed.kind == "fold" else ~self._is_free
        self._block = np.ix_(block, block)
        self._curve = Curve(self._residual, has_kink=seed.kind == "border")
        self.points: list[SpecialPoint] = []
        self.lost: list[Floats] = []

    def _state(self, x: Floats) -> Floats:
        state = np.zeros(self._rates.size)
        state[self._is_free] = self._units * np.sinh(3 * x[:-2])
        return state

    def _p(self, x: Floats) -> list[float]:
        return self._window.p(x[-2:].tolist())

    def _jacobian(self, x: Floats) -> Floats:
        return self._rates.at(self._state(x), self._p(x))[1]

    def _gaps(self, x: Floats) -> Floats:
        return self._rates.gaps(self._state(x), self._p(x))

    def _residual(self, x: Floats) -> Floats | None:
        rates, jacobian = self._rates.at(self._state(x), self._p(x))
        if self._switch is not None:
            vanishing = self._gaps(x)[self._switch]
        elif self._kind == "hopf":
            vanishing = critical_pair(jacobian).sum
        else:
            vanishing = np.linalg.det(jacobian[self._block])
        values = np.array([*rates[self._is_free], vanishing])
        return values if math.isfinite(values.sum()) else None

    def _sides(self, x: Floats) -> list[bool]:
        gaps = [gap for k, gap in enumerate(self._gaps(x)) if k != self._switch]
        is_beyond = bool(self._rates.is_beyond_level(self._state(x), self._p(x)))
        return [is_beyond, *(bool(value > 0) for value in (*gaps, *x[:-2][self._is_positive]))]

    @cached_property
    def _first_sides(self) -> list[bool]:
        return self._sides(self._start)

    def _is_accepted(self, x: Floats) -> bool:
        if np.abs(x[:-2]).max(initial=0) >= _FARTHEST or self._sides(x) != self._first_sides:
            return False
        return self._kind != "hopf" or critical_pair(self._jacobian(x)).product > 0

    @np.errstate(all="ignore")
    def follow(self) -> Branch | None:
        jacobian = self._curve.jacobian(self._start)
        if jacobian is None:
            return None
        along = tangent(jacobian, self._start)
        path = self._walked(along)
        if not self._curve.is_closed:
            path = self._walked(-along)[:0:-1] + path
        kept = np.array([x for x in self._with_points(path) if self._sides(x) == self._first_sides])
        if len(kept) < 2:
            return None
        return Branch(
            self._kind, np.array(self._window.values(kept[:, -2:].T)), np.array(list(map(self._state, kept))).T
        )

    def _walked(self, along: Floats) -> list[Floats]:
        """To the edge of the window, or to the first point that is not accepted."""
        path = [self._start]
        for x in self._curve.follow(self._start, along):
            excess = np.maximum(-x[-2:], x[-2:] - 1)
            if excess.max() > 0:
                k = len(x) - 2 + int(excess.argmax())
                edge = path[-1] + (x - path[-1]) * (float(x[k] > 1) - path[-1][k]) / (x[k] - path[-1][k])
                found = self._curve.corrected(edge, np.eye(len(x))[k])
                return [*path, found] if found is not None and self._is_accepted(found) else path
            path.append(x)
            if not self._is_accepted(x):
                return path
        if self._curve.is_closed:
            return [*path, self._start]
        self.lost.append(path[-1][-2:])
        return path

    def _with_points(self, path: list[Floats]) -> list[Floats]:
        """Each point of codimension two takes the place of its nearer neighbour, or of one beyond the curve's end."""
        tests = self._tests()
        values = {kind: list(map(test, path)) for kind, test in tests.items()}
        result = list(path)
        for position, (first, second) in enumerate(pairwise(path)):
            changing = {kind: tests[kind] for kind in tests if _changes_sign(*values[kind][position : position + 2])}
            if self._kind == "fold" and _changes_sign(*map(reversal := self._reversal(first, second), (first, second))):
                changing["cusp"] = reversal
            for kind, test in changing.items():
                found = self._curve.zero(first, second, test) if self._sides(first) == self._sides(second) else None
                if found is not None:
                    self._add(kind, found)
                    is_nearer_second = math.dist(found, second) < math.dist(found, first)
                    replaces_second = not self._is_accepted(second) or self._is_accepted(first) and is_nearer_second
                    result[position + replaces_second] = found
        return result

    def _tests(self) -> dict[str, Callable[[Floats], float]]:
        if self._kind == "hopf":
            return {
                "bt": lambda x: critical_pair(self._jacobian(x)).product,
                "bautin": lambda x: first_lyapunov(self._rates, self._state(x), self._p(x)),
            }
        if self._kind == "fold" and self._is_free.sum() > 1:
            return {"bt": lambda x: float(np.poly(np.nan_to_num(self._jacobian(x)[self._block]))[-2].real)}
        return {}

    def _reversal(self, first: Floats, second: Floats) -> Callable[[Floats], float]:
        """At a cusp the curve of folds stands still in the parameters, and turns back."""

        def in_parameters(x: Floats) -> Floats:
            jacobian = self._curve.jacobian(x, is_central=True)
            return np.full(2, np.nan) if jacobian is None else tangent(jacobian, second - first)[-2:]

        reference = in_parameters(first)
        return lambda x: float(in_parameters(x) @ reference / np.linalg.norm(reference))

    def _add(self, kind: str, x: Floats) -> None:
        omega = math.sqrt(critical_pair(self._jacobian(x)).product) if kind == "bautin" else None
        self.points.append(SpecialPoint(kind, self._window.named(x[-2:]), tuple(self._state(x).tolist()), omega))


def _changes_sign(first: float, second: float) -> bool:
    return first * second < 0 and max(abs(first), abs(second)) > 1e-11


def chords(window: Window, points: list[SpecialPoint], reach: float) -> Iterator[Branch]:
    """Joins points of one kind into chains of nearest neighbours, at most `reach` apart."""
    left = list(points)
    while left:
        chain = [left.pop(0)]
        for _ in range(2):
            while following := _next_in_chain(window, chain, left, reach):
                left.remove(following)
                chain.append(following)
            chain.reverse()
        shares = np.array(list(map(window.shares, chain))).T
        yield Branch(chain[0].kind, np.array(window.values(shares)), np.array([point.state for point in chain]).T)


def _next_in_chain(
    window: Window, chain: list[SpecialPoint], left: list[SpecialPoint], reach: float
) -> SpecialPoint | None:
    end, zeros = window.shares(chain[-1]), [x == 0 for x in chain[-1].state]
    alike = [point for point in left if [x == 0 for x in point.state] == zeros]
    best = min(alike, key=lambda point: math.dist(window.shares(point), end), default=None)
    if best is None or math.dist(window.shares(best), end) > reach:
        return None
    turns_back = len(chain) > 1 and (window.shares(best) - end) @ (end - window.shares(chain[-2])) < -1e-9
    return None if turns_back else best
