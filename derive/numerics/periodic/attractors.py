"""Where orbits settle, in any dimension: by integration until an orbit rests, leaves or nearly closes.

An orbit that nearly closes is handed to collocation. For one that does none of these, the largest Lyapunov exponent
is the mean rate at which a tangent vector grows along it.
"""

from __future__ import annotations

import threading
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from derive.algebra.samples import Floats
from derive.floating.rates import Rates
from derive.numerics.collocation.corrector import MOST_INTERVALS, STARTING, Solution, solved
from derive.numerics.collocation.equations import Equations
from derive.numerics.collocation.loop import Loop
from derive.numerics.collocation.problem import Problem
from derive.numerics.equilibria.listing import Equilibria
from derive.numerics.periodic.marks import Outline

_CLOSES = 0.04  # of the amplitude
_GONE, _FAR_GONE = 30.0, 200.0  # how far a logarithm has fallen when its state counts as lost
_PER_ATTEMPT = 4000  # So many evaluations cost as much as one attempt to close an orbit.
_BATCHES = 10
_STRETCHES = 40

_lsoda = threading.Lock()  # Before SciPy 1.17 it keeps its state in common blocks.


class Fate(Enum):
    REST = "came to rest"
    CYCLE = "reached a cycle"
    BOUNDARY = "tended to the boundary"
    ESCAPE = "escaped"
    RECEDING = "kept moving away"
    FAILURE = "could not be integrated"
    WANDERING = "did not settle"


@dataclass(frozen=True)
class Effort:
    """So many random `starts` on each face, and for each orbit about so many `evaluations` of the rates."""

    starts: int
    evaluations: int
    tolerance: float = 1e-6


@dataclass(frozen=True)
class Stretch:
    """A piece of an orbit, with the axes `(coordinate, time)`, and the evaluations that it took."""

    times: Floats
    points: Floats
    work: int

    @property
    def extremes(self) -> Floats:
        return np.array([self.points.min(axis=1), self.points.max(axis=1)]).T

    def scales(self, units: Floats) -> Floats:
        """The amplitudes, as a column; but a coordinate that hardly moves is not magnified."""
        amplitudes = np.ptp(self.points, axis=1)
        return np.maximum(amplitudes, 1e-2 * units * (amplitudes / units).max() + 1e-12)[:, None]

    def approaches(self, target: Floats, units: Floats) -> bool:
        """Whether the greatest distance from these points shrinks from each quarter to the next."""
        scales = self.scales(units)
        points = self.points[:, :: max(1, len(self.times) // 1200)] / scales
        target = target[:, :: max(1, target.shape[1] // 600)] / scales
        squares = sum((row[:, None] - other) ** 2 for row, other in zip(points, target))
        farthest = np.array([quarter.max() for quarter in np.array_split(np.min(squares, axis=1), 4)])
        return bool((np.diff(farthest) < 0).all() and farthest[-1] < 0.9 * farthest[0])

    def last(self, duration: float) -> Stretch:
        first = int(np.searchsorted(self.times, self.times[-1] - duration))
        return Stretch(
            self.times[first:], self.points[:, first:], self.work * (len(self.times) - first) // len(self.times)
        )

    def later_half(self) -> Stretch:
        return self.last(np.ptp(self.times) / 2)


@dataclass
class Findings:
    """`wanderings` are the last stretches of orbits that did not settle, one for each place where they stayed."""

    cycles: list[Solution] = field(default_factory=list)
    wanderings: list[Stretch] = field(default_factory=list)
    fates: Counter[Fate] = field(default_factory=Counter)


def integrated(
    rates: Callable[[Floats, float], list[float]], start: Floats, times: Floats, units: Floats, tolerance: float = 1e-6
) -> Stretch | None:
    """By LSODA, which copes with stiffness; None if it fails."""
    from scipy.integrate import odeint

    with _lsoda, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        points, report = odeint(
            rates, start, times, rtol=tolerance, atol=tolerance * units, full_output=True, mxstep=3000
        )
    if "success" not in report["message"] or not np.isfinite(points).all():
        return None
    return Stretch(times, points.T, int(report["nfe"][-1]))


class Explorer:
    """On the problem's face, at these shares. `found` are the equilibria there, on all faces.

    An orbit is left as soon as it goes round a cycle that `is_known`.
    """

    def __init__(
        self,
        problem: Problem,
        shares: Floats,
        found: Equilibria,
        effort: Effort,
        is_known: Callable[[Outline], bool] = lambda _: False,
    ) -> None:
        self._problem, self._chart, self._shares, self._effort = problem, problem.chart, shares, effort
        self._is_known = is_known
        self._p = problem.p(shares)
        self._rates = self._chart.rates.for_integrator(self._p)
        is_here = found.exists & ((found.states == 0)[list(self._chart.face)].all(axis=0))
        is_here &= (found.states[self._chart.free][self._chart.is_log] > 0).all(axis=0)
        self._equilibria = [(z, *self._spectrum(z)) for z in self._chart.coordinates(found.states[:, is_here]).T]
        self._spectra = [values for _, values, _ in self._equilibria]
        self._sinks = [z for z, values, _ in self._equilibria if values.real.max() < 0]
        self._centre = np.where(self._chart.is_log, np.log(problem.typical[self._chart.free]), 0.0)
        if self._equilibria:
            self._centre = np.mean([z for z, _, _ in self._equilibria], axis=0)
        self.findings = Findings()

    def _spectrum(self, z: Floats) -> tuple[np.ndarray, np.ndarray]:
        values = self._chart.linearised.at(z.tolist(), self._p)[len(z) : len(z) * (len(z) + 1)]
        eigenvalues, vectors = np.linalg.eig(np.nan_to_num(values, posinf=0, neginf=0).reshape(len(z), -1))
        return eigenvalues, vectors

    def explore(self, rates: Rates) -> Findings:
        """From the model's initial state, from beside each unstable equilibrium, and from random states."""
        return self.explore_from(self._starts(rates.initial), rates)

    def explore_from(self, starts: Iterable[Floats], rates: Rates) -> Findings:
        random = np.random.RandomState(1)
        for start in starts:
            # Off any invariant subspace, within which an orbit would settle on something that repels.
            start = start + 1e-3 * self._problem.units * random.normal(size=len(start))
            if not rates.is_beyond_level(self._chart.states(start), self._p):
                self.findings.fates[self._settle(start)] += 1
        return self.findings

    def _starts(self, initial: Floats) -> Iterator[Floats]:
        units = self._problem.units
        with np.errstate(all="ignore"):
            given = self._chart.coordinates(initial)
        if np.isfinite(given).all():
            yield given
        for z, values, vectors in self._equilibria:
            leading = values.real.argmax()
            if values[leading].real > 0:
                direction = vectors[:, leading].real + vectors[:, leading].imag
                for side in (1,) if values[leading].imag else (1, -1):
                    yield z + 0.03 * side * direction / np.abs(direction / units).max()
        random = np.random.RandomState(0)
        for _ in range((self._effort.starts + 1) // 2):
            offset = 0.8 * units * random.normal(size=len(units))
            yield from (self._centre + offset, self._centre - offset)

    def _settle(self, z: Floats) -> Fate:
        """Integrates in stretches that grow longer, until the effort is spent."""
        span = 60 / max(np.abs(values).max() for values in (self._spectrum(z)[0], *self._spectra, np.array([1e-6])))
        work, points, tried = 0, 100, np.inf
        attempts = self._effort.evaluations // _PER_ATTEMPT
        for _ in range(_STRETCHES):
            times = np.linspace(0, span, points)
            stretch = integrated(self._rates, z, times, self._problem.units, self._effort.tolerance)
            if not stretch:
                return Fate.BOUNDARY if (self._chart.is_log & (z < self._centre - _GONE)).any() else Fate.FAILURE
            work, z = work + stretch.work, stretch.points[:, -1]
            if fate := self._departure(stretch.later_half(), work):
                return fate
            for period, miss in _returns(stretch, self._problem.units):
                turn = stretch.last(period)
                if self._is_known(Outline(self._problem, turn.extremes, self._shares, period)):
                    return Fate.CYCLE
                if miss < tried / 3 and (attempts > 0 or miss < _CLOSES / 10):
                    tried, attempts = miss, attempts - 1
                    if self._closes(z, period):
                        return Fate.CYCLE
            if work > self._effort.evaluations / 3 and self._is_familiar(stretch):
                return Fate.WANDERING
            if work > self._effort.evaluations:
                break
            if stretch.work < self._effort.evaluations / 5:
                growth = 4 if stretch.work < 300 else 2
                span, points, tried = growth * span, max(100, growth * stretch.work // 2), 2 * tried
        assert stretch
        return self._last_look(stretch)

    def _departure(self, late: Stretch, work: int) -> Fate | None:
        units, is_log, extremes = self._problem.units, self._chart.is_log, late.extremes
        if (np.abs(extremes).max(axis=1) > 1e9 * units).any() or (is_log & (extremes[:, 1] > self._centre + 40)).any():
            return Fate.ESCAPE
        if (is_log & (extremes[:, 1] < self._centre - (_GONE if work > 1500 else _FAR_GONE))).any():
            return Fate.BOUNDARY
        is_at_sink = any((np.abs(late.points[:, -1] - sink) < 1e-3 * units).all() for sink in self._sinks)
        return Fate.REST if is_at_sink or (np.ptp(extremes, axis=1) < 1e-6 * units).all() else None

    def _last_look(self, stretch: Stretch) -> Fate:
        """A state may be dying out slowly, or the orbit spiralling slowly into a sink or onto a cycle."""
        extremes = np.array(
            [[part.min(axis=1), part.max(axis=1)] for part in np.array_split(stretch.points, 4, axis=1)]
        )
        is_falling = (np.diff(extremes, axis=0) < 0).all(axis=(0, 1)) & (extremes[-1, 1] < self._centre - 3)
        if (self._chart.is_log & (is_falling | (extremes[-1, 0] < -_FAR_GONE))).any():
            return Fate.BOUNDARY
        if any(stretch.approaches(sink[:, None], self._problem.units) for sink in self._sinks):
            return Fate.REST
        if any(stretch.approaches(cycle.loop.samples, self._problem.units) for cycle in self.findings.cycles):
            return Fate.CYCLE
        reaches = np.abs((extremes - self._centre) / self._problem.units).max(axis=(1, 2))
        if (reaches[1:] > 1.05 * reaches[:-1]).all():
            return Fate.RECEDING
        if not self._is_familiar(stretch):
            self.findings.wanderings.append(stretch)
        return Fate.WANDERING

    def _is_familiar(self, stretch: Stretch) -> bool:
        room = 0.3 * stretch.scales(self._problem.units)
        return any((np.abs(other.extremes - stretch.extremes) <= room).all() for other in self.findings.wanderings)

    def _closes(self, z: Floats, period: float) -> bool:
        """Whether a cycle lies beside this turn of the orbit that attracts within the face."""
        for known in self.findings.cycles:
            distances = np.abs(known.loop.samples.T - z) / (known.loop.amplitude + 1e-3 * self._problem.units)
            if abs(known.loop.period / period - 1) < 0.05 and distances.max(axis=1).min() < 2 * _CLOSES:
                return True
        guess = self._turn(z, period)
        if not guess or not _may_attract(Equations(self._problem, guess)):
            return False
        solution = solved(self._problem, guess, [guess.along_share(k) for k in range(len(self._shares))], STARTING)
        if not solution or not solution.equations.multipliers.exponent < -1e-7 or _is_repeated(solution.loop):
            return False
        if not any(is_same_cycle(solution.loop, known.loop) for known in self.findings.cycles):
            self.findings.cycles.append(solution)
        return True

    def _turn(self, z: Floats, period: float) -> Loop | None:
        """The mesh is dense where the integrator's steps are."""
        asked: list[float] = []

        def watched(z: Floats, time: float) -> list[float]:
            asked.append(time)
            return self._rates(z, time)

        units = self._problem.units
        if not integrated(watched, z, np.linspace(0, period, 50), units):
            return None
        steps = np.unique(np.clip(asked, 0, period))
        mesh = np.interp(
            np.linspace(0, len(steps) - 1, min(len(steps) // 10 + 9, MOST_INTERVALS)), np.arange(len(steps)), steps
        )

        def curve(times: Floats) -> Floats:
            stretch = integrated(self._rates, z, times, units)
            return stretch.points if stretch else np.full((len(z), len(times)), np.nan)

        return Loop.sampled(curve, mesh, self._shares)

    def lyapunov(self, wandering: Stretch, evaluations: int) -> tuple[float, float] | None:
        """The largest exponent, and twice the standard error of the means over equal batches.

        None if the orbit settles or leaves in the meantime or soon after, so that it was on no attractor.
        """
        z, units = wandering.points[:, -1], self._problem.units
        span = np.ptp(wandering.times) * evaluations / wandering.work
        start = np.concatenate([z, np.full(len(z), len(z) ** -0.5), [0.0]])
        times = np.linspace(0, span, 100 * (_BATCHES + 1) + 1)
        scales = np.concatenate([units, np.full(len(z) + 1, 30.0)])
        stretch = integrated(self._chart.stretching.for_integrator(self._p), start, times, scales)
        if not stretch or self._settle(stretch.points[: len(z), -1]) is not Fate.WANDERING:
            return None
        means = np.diff(stretch.points[-1, 100::100]) / (times[100] - times[0])  # The first batch aligns the vector.
        return float(means.mean()), float(2 * means.std(ddof=1) / _BATCHES**0.5)

    def contracts(self, wandering: Stretch) -> bool:
        """Whether volumes shrink along the orbit, as they do beside an attractor and not in a conservative model."""
        size, units = len(wandering.points), self._problem.units
        jacobians = self._chart.linearised.over(wandering.points, self._p)[size : size + size**2].reshape(
            size, size, -1
        )
        speed = np.abs(jacobians * (units / units[:, None])[..., None]).max(axis=(0, 1)).mean()
        return bool(np.trace(jacobians).mean() < -1e-3 * speed)

    def is_invaded(self, wandering: Stretch) -> bool:
        """Whether absent states grow on average, by the mean of their Jacobian."""
        count = len(self._chart.face)
        if not count:
            return False
        mean = self._chart.transverse.over(wandering.points, self._p).mean(axis=1).reshape(count, count)
        return not np.isfinite(mean).all() or bool(np.linalg.eigvals(mean).real.max() > 0)


def _returns(stretch: Stretch, units: Floats) -> list[tuple[float, float]]:
    """Times since the orbit last passed close to where it ends, each with its miss; the latest first."""
    scaled = (stretch.points - stretch.points[:, -1:]) / stretch.later_half().scales(units)
    heights = -scaled[:, -2] @ scaled
    before = np.flatnonzero((heights[:-3] < 0) & (heights[1:-2] >= 0))[::-1]
    share = heights[before] / (heights[before] - heights[before + 1])
    misses = np.abs(scaled[:, before] * (1 - share) + scaled[:, before + 1] * share).max(axis=0, initial=0)
    periods = stretch.times[-1] - stretch.times[before] - share * (stretch.times[1] - stretch.times[0])
    return [(period, max(miss, 1e-4)) for period, miss in zip(periods[:16].tolist(), misses) if miss < _CLOSES]


def _may_attract(guess: Equations) -> bool:
    try:
        return guess.is_finite and guess.multipliers.exponent < 0.2
    except np.linalg.LinAlgError:
        return False


def _is_repeated(loop: Loop) -> bool:
    """Whether it runs round a shorter cycle several times."""
    later = loop.at(loop.period / np.array([2.0, 3, 5, 7, 11, 13]))
    return bool(
        (np.abs(later.T - loop.nodes[:, 0, 0]) <= 1e-4 * loop.amplitude + 1e-6 * loop.amplitude.max()).all(axis=1).any()
    )


def is_same_cycle(first: Loop, second: Loop) -> bool:
    if first.nodes.shape[0] != second.nodes.shape[0] or abs(first.period / second.period - 1) > 1e-5:
        return False
    gaps = [
        first.integral(one) / first.period - second.integral(other) / second.period
        for one, other in zip(first.nodes, second.nodes)
    ]
    return bool((np.abs(gaps) <= 1e-4 * first.amplitude + 1e-6 * first.amplitude.max()).all())
