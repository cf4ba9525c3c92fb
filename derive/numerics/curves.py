"""Curves of special points in two parameters, and the points of codimension two on them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from derive.algebra.samples import Floats
from derive.numerics.continuation import Curve
from derive.numerics.cycle_branches import SMALLEST, CycleSurvey, Family
from derive.numerics.cycles import rays
from derive.numerics.equilibrium_branches import Survey, hopf_tests
from derive.numerics.returns import Ray
from derive.numerics.window import Branch, Line, SpecialPoint, Window

LINES, CYCLE_LINES = 17, 5

_FOLLOWED = ("fold", "hopf", "border", "cycle_fold")


class Plane:
    """Lines across the window give the starting points. Loops, and branchings in the interior, are joined from line
    to line; all other curves are followed.
    """

    def __init__(self, window: Window, with_cycles: bool) -> None:
        self._window, self._engine = window, window.engine
        self.points: list[SpecialPoint] = []
        self.branches: list[Branch] = []
        self.notes: list[str] = []
        self._paths: list[tuple[str, Floats]] = []
        loose: list[SpecialPoint] = []
        surveys = [
            (line, Survey(line, 256))
            for axis in (0, 1)
            for line in (Line(window, axis, float(k)) for k in np.linspace(0, 1, LINES))
        ]
        for point in (point for _, survey in surveys for point in survey.points):
            is_on_face = any(is_log and not x for is_log, x in zip(self._engine.field.is_log, point.state))
            if point.kind not in _FOLLOWED and not is_on_face:
                loose.append(point)
            elif not self._is_known(point):
                self._equilibria(point)
        self.notes += [note for _, survey in surveys for note in survey.notes][:1]
        for bautin in [each for each in self.points if each.kind == "bautin" and with_cycles]:
            self._from_bautin(bautin)
        for line, survey in surveys if with_cycles else ():
            if (line.offset * (CYCLE_LINES - 1)).is_integer():
                found = CycleSurvey(line, survey.points, seeds=3)
                self.notes += found.notes
                loose += [point for point in found.points if point.kind not in _FOLLOWED]
                for point, ray, size in found.folds:
                    if not self._is_known(point):
                        self._cycle_folds(ray, np.array([size, *window.shares(point)]), is_end=False)
        for kind in dict.fromkeys(point.kind for point in loose):
            joined = self._joined(kind, [point for point in loose if point.kind == kind])
            # A line that only touches a curve of folds meets a lone point that looks like a branching.
            is_lone = kind in ("transcritical", "pitchfork")
            kept = [each for each in joined if each.parameters.shape[1] > 1 or not is_lone]
            self.branches += kept
            self.notes += [f"The {kind} points are found on a grid of lines, and joined by chords"] * bool(kept)

    def _is_known(self, point: SpecialPoint) -> bool:
        share = self._window.shares(point)
        for path in (path for kind, path in self._paths if kind == point.kind and len(path) > 1):
            starts, chords = path[:-1], np.diff(path, axis=0)
            lengths = (chords**2).sum(axis=1) + 1e-300
            nearest = starts + np.clip(((share - starts) * chords).sum(axis=1) / lengths, 0, 1)[:, None] * chords
            if (np.linalg.norm(nearest - share, axis=1) <= 0.06 * np.sqrt(lengths) + 2e-5).any():
                return True
        return False

    def _walked(
        self, curve: Curve, start: Floats, along: Floats, accept: Callable[[Floats], bool], kind: str
    ) -> list[Floats]:
        """To the edge of the window, or to the first point that is not accepted. The last two variables are shares."""
        path = [start]
        for x in curve.follow(start, along):
            if (excess := np.maximum(-x[-2:], x[-2:] - 1)).max() > 0:
                k = len(x) - 2 + int(excess.argmax())
                edge = path[-1] + (x - path[-1]) * (float(x[k] > 1) - path[-1][k]) / (x[k] - path[-1][k])
                found = curve.corrected(edge, np.eye(len(x))[k])
                return path + ([found] if found is not None and accept(found) else [])
            path.append(x)
            if not accept(x):
                return path
        if curve.ending == "closed":
            return [*path, start]
        self.notes.append(f"A curve of {kind} points could not be followed beyond {self._window.place(path[-1][-2:])}")
        return path

    def _both_ways(self, walk: Callable[[Floats], list[Floats]], along: Floats) -> list[Floats]:
        ahead = walk(along)
        return ahead if len(ahead) > 2 and ahead[0] is ahead[-1] else walk(-along)[:0:-1] + ahead

    def _equilibria(self, seed: SpecialPoint) -> None:
        window, kernels, is_log = self._window, self._engine.kernels, self._engine.field.is_log
        free = [k for k, x in enumerate(seed.state) if x or not is_log[k]]
        units = np.array([0.05 * abs(seed.state[k]) if is_log[k] else max(abs(seed.state[k]), 0.3) for k in free])

        def state(x: Floats) -> Floats:
            whole = np.zeros(len(seed.state))
            whole[free] = units * np.sinh(3 * x[:-2])
            return whole

        def jacobian(x: Floats) -> Floats:
            return np.asarray(kernels.jacobian(0, state(x), *window.p(x[-2:])))

        def vanishing(x: Floats) -> float:
            if seed.kind == "border":
                return float(self._engine.gaps(state(x), window.p(x[-2:]))[switch])
            if seed.kind == "hopf":
                return hopf_tests(jacobian(x))[0]
            # A branch crosses a face where the rate of invasion vanishes.
            own = free if seed.kind == "fold" else [k for k in range(len(is_log)) if k not in free]
            return float(np.linalg.det(jacobian(x)[np.ix_(own, own)]))

        def residual(x: Floats) -> Floats | None:
            values = np.append(kernels.rhs(0, state(x), *window.p(x[-2:]))[free], vanishing(x))
            return values if np.isfinite(values).all() else None

        def sides(x: Floats) -> list[bool]:
            gaps = [each for k, each in enumerate(self._engine.gaps(state(x), window.p(x[-2:]))) if k != switch]
            return [bool(each > 0) for each in (*gaps, *(x[j] for j, k in enumerate(free) if is_log[k]))]

        def accept(x: Floats) -> bool:
            is_finite = np.abs(x[:-2]).max(initial=0) < 7
            return bool(
                is_finite and sides(x) == sides(start) and (seed.kind != "hopf" or hopf_tests(jacobian(x))[1] > 0)
            )

        start = np.append(np.arcsinh(np.array(seed.state)[free] / units) / 3, window.shares(seed))
        gaps = np.abs(self._engine.gaps(state(start), window.p(start[-2:])))
        switch = int(gaps.argmin()) if seed.kind == "border" else -1
        curve = Curve(residual, 1e-15, 0.03, has_kink=seed.kind == "border")
        with np.errstate(all="ignore"):
            if (first := curve.jacobian(start)) is None:
                return
            path = self._both_ways(
                lambda along: self._walked(curve, start, along, accept, seed.kind), curve.tangent(first, start)
            )
            tests: dict[str, Callable[[Floats], float]] = {}
            if seed.kind == "hopf":
                tests["bt"] = lambda x: hopf_tests(jacobian(x))[1]
                tests["bautin"] = lambda x: float(kernels.lyapunov1(state(x), *window.p(x[-2:])))
            elif len(free) > 1 and seed.kind == "fold":
                tests["bt"] = lambda x: float(np.poly(np.nan_to_num(jacobian(x)[np.ix_(free, free)]))[-2].real)
            for position, (a, b) in enumerate(pairwise(list(path))):
                own = tests | ({"cusp": _reversal(curve, a, b)} if seed.kind == "fold" else {})
                for kind, test in own.items() if sides(a) == sides(b) else ():
                    ends = test(a), test(b)
                    if (
                        ends[0] * ends[1] < 0
                        and max(map(abs, ends)) > 1e-11
                        and (found := curve.zero(a, b, test)) is not None
                    ):
                        omega = {"omega": math.sqrt(hopf_tests(jacobian(found))[1])} if kind == "bautin" else {}
                        self._add(window.point(kind, found[-2:], state(found), **omega))
                        path[position + (not accept(b) or accept(a) and found @ (b - a) > (a + b) @ (b - a) / 2)] = (
                            found
                        )
            kept = np.array([x for x in path if sides(x) == sides(start)])
        if len(kept) > 1:
            self._keep(seed.kind, kept, np.array(list(map(state, kept))).T)

    def _keep(self, kind: str, path: Floats, states: Floats) -> None:
        self._paths.append((kind, path[:, -2:]))
        self.branches.append(Branch(kind, np.array(self._window.values(path[:, -2:].T)), states))

    def _add(self, point: SpecialPoint) -> None:
        share = self._window.shares(point)
        others = (self._window.shares(each) for each in self.points if each.kind == point.kind)
        if (
            -1e-7 < share.min()
            and share.max() < 1 + 1e-7
            and all(np.abs(other - share).max() > 1e-6 for other in others)
        ):
            self.points.append(point)

    def _from_bautin(self, point: SpecialPoint) -> None:
        shares = self._window.shares(point)
        p, flow = self._window.p(shares.tolist()), self._engine.flow
        options = rays(self._engine, p, self._engine.equilibria(p), 0)
        if ray := min(options, key=lambda each: math.dist(flow.states(each.centre), point.state), default=None):
            self._cycle_folds(ray, np.array([10 * SMALLEST, *shares]), is_end=True)

    def _cycle_folds(self, ray: Ray, guess: Floats, is_end: bool) -> None:
        """From a point on the curve, or from the Bautin point at its end."""
        peaks: dict[bytes, tuple[float, ...]] = {}

        def walk(along: Floats) -> list[Floats]:
            family = Family(ray, self._window, lambda *shares: list(shares))

            def residual(x: Floats) -> Floats | None:
                found = family.at(x)
                return None if found is None else np.array([found[2].shift / found[1], found[2].exponent])

            def accept(x: Floats) -> bool:
                if cycle := family.accept(x):
                    peaks[x.tobytes()] = cycle.peak
                return bool(cycle and x[0] > 8 * SMALLEST)

            curve = Curve(residual, 100 * self._engine.flow.kind.noise, 0.06)
            start = curve.corrected(guess, np.array([1.0, 0, 0])) if is_end else guess
            if start is None:
                self.notes.append(f"The folds of cycles from {self._window.place(guess[1:])} could not be followed")
                return [guess]
            accept(start)
            return self._walked(curve, start, along, accept, "cycle_fold")

        outwards = np.array([1.0, 1e-3, 1e-3])
        path = [guess * [0, 1, 1], *walk(outwards)] if is_end else self._both_ways(walk, outwards)
        centre = tuple(self._engine.flow.states(ray.centre))
        self._keep("cycle_fold", np.array(path), np.array([peaks.get(x.tobytes(), centre) for x in path]).T)

    def _joined(self, kind: str, found: list[SpecialPoint]) -> Iterator[Branch]:
        """Chains of nearest neighbours, at most a cell of the grid of lines apart."""
        reach = 1.45 / ((CYCLE_LINES if kind.endswith("clinic") else LINES) - 1)
        left = [(self._window.shares(point), np.array(point.state)) for point in found]
        while left:
            chain = [left.pop(0)]
            for _ in range(2):
                while left:
                    same_face = [k for k, (_, x) in enumerate(left) if ((x == 0) == (chain[-1][1] == 0)).all()]
                    best = min(same_face, key=lambda k: math.dist(left[k][0], chain[-1][0]), default=None)
                    if best is None or math.dist(left[best][0], chain[-1][0]) > reach:
                        break
                    if len(chain) > 1 and (left[best][0] - chain[-1][0]) @ (chain[-1][0] - chain[-2][0]) < -1e-9:
                        break
                    chain.append(left.pop(best))
                chain.reverse()
            shares, states = (np.array(each).T for each in zip(*chain))
            yield Branch(kind, np.array(self._window.values(shares)), states)


def _reversal(curve: Curve, first: Floats, second: Floats) -> Callable[[Floats], float]:
    """At a cusp the curve of folds stands still in the parameters, and turns back."""

    def in_parameters(x: Floats) -> Floats:
        jacobian = curve.jacobian(x, is_central=True)
        return np.full(2, np.nan) if jacobian is None else curve.tangent(jacobian, second - first)[-2:]

    reference = in_parameters(first)
    return lambda x: float(in_parameters(x) @ reference / np.linalg.norm(reference))
