"""Integrators for one smooth piece, behind one interface.

heyoka's Taylor method serves where it is installed. Otherwise SciPy's DOP853 does the precise work, and Dormand and
Prince's pair of orders 5 and 4 the rough work of finding first guesses.

The integrated state is the two coordinates and the integral of the divergence. The arguments are the parameters, the
direction of time, and `a, b, c` of a section `a*u + b*v + c = 0` that stops the orbit when it is crossed upwards.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import Enum, auto
from functools import cache, partial
from importlib.util import find_spec
from types import ModuleType
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from derive.algebra.samples import Floats
from derive.errors import InputError
from derive.floating.tape import FAILURES, FUNCTIONS, Numbers
from derive.numerics.planar.pieces import Piece
from derive.numerics.zeros import zero_between
from derive.support.cache import user_cache

_STEPS = 120  # in one call
_STILL = 8  # So many rough steps without headway mean rest.
_LONGEST_STRIDE = 24


class Stop(Enum):
    SECTION = auto()
    WALL = auto()
    GOES_ON = auto()
    TIME_IS_UP = auto()
    FAILED = auto()
    ESCAPED = auto()
    AT_REST = auto()
    TOO_LONG = auto()


class Path(NamedTuple):
    """The times of the steps, and the two coordinates as a function of many times."""

    steps: Floats
    curve: Callable[[Floats], Floats]


class Stretch(NamedTuple):
    """Why and where one call ended. `event` is 0 for the section, and counts the piece's walls from 1."""

    stop: Stop
    t: float
    y: list[float]
    event: int = 0
    path: Path | None = None


class Integrator(Protocol):
    name: ClassVar[str]
    noise: ClassVar[float]  # about the error of one revolution
    calls: ClassVar[int]  # what one revolution may take

    def __init__(self, piece: Piece) -> None: ...

    def advance(self, t: float, y: Numbers, arguments: Numbers, end: float, dense: bool) -> Stretch: ...


@cache
def _has_heyoka() -> bool:
    return find_spec("heyoka") is not None


def integrator_kind(is_rough: bool = False) -> type[Integrator]:
    wanted = os.environ.get("DERIVE_INTEGRATOR", "")
    if wanted not in ("", "scipy", "heyoka") or wanted == "heyoka" and not _has_heyoka():
        raise InputError(f"DERIVE_INTEGRATOR={wanted} is not available: use scipy, or heyoka where it is installed")
    if _has_heyoka() and wanted != "scipy":
        return Taylor
    return Rough if is_rough else RungeKutta


def _stop_of(event: int) -> Stop:
    return Stop.WALL if event else Stop.SECTION


class Taylor:
    name: ClassVar[str] = "heyoka"
    noise: ClassVar[float] = 2e-14
    calls: ClassVar[int] = 60

    def __init__(self, piece: Piece) -> None:
        import heyoka as hy

        hy.set_logger_level_error()
        field, library = piece.field, _heyoka_functions(hy)
        u, v, area, brake = hy.make_vars("u", "v", "area", "brake")
        *p, way, a, b, c = (hy.par[k] for k in range(len(field.p) + 4))
        rates = [way * rate for rate in piece.rates.with_functions(library)((u, v), p)]
        # A Taylor series cannot see an exponential that is still negligible, so a cosine keeps the steps short.
        exponents = [z for z, is_log in zip((u, v), field.is_log) if is_log]
        exponents += field.program(piece.steep).with_functions(library)((u, v), p)
        braking = hy.sum([hy.cos(exponent / _LONGEST_STRIDE) for exponent in exponents]) * 1e-2
        gaps = [a * u + b * v + c, *piece.outward.with_functions(library)((u, v), p)]
        events = [hy.t_event(gap, direction=hy.event_direction.positive) for gap in gaps]
        system = [*zip((u, v, area), rates), (brake, braking)]
        with _disk_cache_as_ours(hy):
            self._taylor = hy.taylor_adaptive(system, [0.0] * 4, t_events=events, pars=[0.0] * (len(p) + 4))
        self._state, self._pars = self._taylor.state, self._taylor.pars
        self._stops = {-1 - event: _stop_of(event) for event in range(len(events))}
        self._stops[int(hy.taylor_outcome.success)] = self._stops[int(hy.taylor_outcome.step_limit)] = Stop.GOES_ON
        self._stops[int(hy.taylor_outcome.time_limit)] = Stop.TIME_IS_UP

    def advance(self, t: float, y: Numbers, arguments: Numbers, end: float, dense: bool) -> Stretch:
        taylor, path = self._taylor, None
        taylor.time, self._state[:], self._pars[:] = t, (*y, 0.0), arguments
        taylor.reset_cooldowns()
        if dense:
            outcome, path = self._stepped(end)
        else:
            outcome = int(taylor.propagate_until(end, max_steps=_STEPS)[0])
        return Stretch(self._stops.get(outcome, Stop.FAILED), taylor.time, self._state[:3].tolist(), -1 - outcome, path)

    def _stepped(self, end: float) -> tuple[int, Path]:
        """heyoka's own continuous output compiles code on each call, which takes longer than the orbit."""
        times, series = [self._taylor.time], []
        for _ in range(_STEPS):
            outcome = int(self._taylor.step(end - times[-1], write_tc=True)[0])
            times.append(self._taylor.time)
            series.append(self._taylor.tc[:2].copy())
            if self._stops.get(outcome) is not Stop.GOES_ON:
                break
        steps = np.array(times)
        return outcome, Path(steps, partial(_summed, steps, np.array(series)))


@contextmanager
def _disk_cache_as_ours(hy: ModuleType) -> Iterator[None]:
    """heyoka keeps compiled code in a cache folder of its own. It is off whenever derive's cache is."""
    was_enabled = hy.llvm_state.get_diskcache_enabled()
    hy.llvm_state.set_diskcache_enabled(was_enabled and user_cache() is not None)
    try:
        yield
    finally:
        hy.llvm_state.set_diskcache_enabled(was_enabled)


def _heyoka_functions(hy: ModuleType) -> dict[str, object]:
    def power(base: object, exponent: object) -> object:
        if isinstance(exponent, float):
            return hy.expression(base) ** exponent
        return hy.exp(exponent * hy.log(hy.expression(base)))

    # Older releases lack the first two. These forms do not cancel either.
    functions: dict[str, object] = {
        "expm1": lambda u: hy.tanh(u / 2.0) * (hy.exp(u) + 1.0),
        "log1p": lambda u: 2.0 * hy.atanh(u / (2.0 + u)),
        "logaddexp": lambda u, v: hy.log(hy.exp(u) + hy.exp(v)),
        "power": power,
    }
    return functions | {name: getattr(hy, name) for name in FUNCTIONS if hasattr(hy, name)}


def _summed(steps: Floats, series: Floats, times: Floats) -> Floats:
    """Of a power series for each step, with the axes `(step, coordinate, order)`."""
    step = np.clip(np.searchsorted(steps, times) - 1, 0, len(series) - 1)
    with np.errstate(all="ignore"):
        return np.einsum("tko,to->kt", series[step], np.vander(times - steps[step], series.shape[2], increasing=True))


class _Events:
    """The section and the walls, each of which stops the orbit when it turns positive."""

    def __init__(self, piece: Piece, arguments: Numbers, start: Numbers) -> None:
        *self._p, _, self._a, self._b, self._c = arguments
        self._walls = piece.outward.strictly
        self._last = self._values(start)

    def _values(self, y: Numbers) -> list[float]:
        return [self._a * y[0] + self._b * y[1] + self._c, *self._walls(y, self._p)]

    def crossed(self, y: Numbers) -> list[int]:
        """Since the last call."""
        before, self._last = self._last, self._values(y)
        return [k for k, value in enumerate(self._last) if before[k] < 0 <= value]

    def earliest(
        self, crossed: list[int], curve: Callable[[float], Numbers], low: float, high: float
    ) -> tuple[float, int]:
        def time_of(event: int) -> float:
            found = zero_between(lambda t: self._values(curve(t))[event], low, high, 1e-14 * (high - low))
            return high if found is None else found

        return min((time_of(event), event) for event in crossed)


class RungeKutta:
    name: ClassVar[str] = "scipy"
    noise: ClassVar[float] = 2e-11
    calls: ClassVar[int] = 12

    def __init__(self, piece: Piece) -> None:
        self._piece = piece

    @np.errstate(all="ignore")
    def advance(self, t: float, y: Numbers, arguments: Numbers, end: float, dense: bool) -> Stretch:
        from scipy.integrate import DOP853, OdeSolution

        p, way, formulas = arguments[:-4], arguments[-4], self._piece.rates.strictly

        def rates(_: float, y: Floats) -> list[float]:
            try:
                return [way * rate for rate in formulas(y.tolist(), p)]
            except FAILURES:
                return [1e100] * 3  # The step is rejected, and a shorter one is tried.

        solver, events = DOP853(rates, t, y, end, rtol=1e-12, atol=1e-13), _Events(self._piece, arguments, y)
        times, curves, stop, event = [t], [], Stop.GOES_ON, 0
        for _ in range(3 * _STEPS):
            if solver.step() is not None or not np.abs(solver.y).max() < 1e90:
                return Stretch(Stop.FAILED, solver.t, solver.y.tolist())
            t, y = solver.t, solver.y.tolist()
            crossed = events.crossed(y)
            if dense or crossed:
                curve = solver.dense_output()
            if crossed:
                t, event = events.earliest(crossed, curve, curve.t_old, t)
                stop, y = _stop_of(event), curve(t).tolist()
            elif solver.status == "finished":
                stop = Stop.TIME_IS_UP
            if dense and t > times[-1]:
                times.append(t)
                curves.append(curve)
            if stop is not Stop.GOES_ON:
                break
        if not curves:
            return Stretch(stop, t, list(y), event)
        solution = OdeSolution(times, curves)
        return Stretch(stop, t, list(y), event, Path(np.array(times), lambda times: solution(times)[:2]))


class Rough:
    """In plain Python, with the two coordinates as one complex number. Between steps it is a cubic."""

    name: ClassVar[str] = "rough"
    noise: ClassVar[float] = 1e-5
    calls: ClassVar[int] = 4

    def __init__(self, piece: Piece) -> None:
        self._piece = piece

    def advance(self, t: float, y: Numbers, arguments: Numbers, end: float, dense: bool) -> Stretch:
        z, area, events = complex(y[0], y[1]), y[2], _Events(self._piece, arguments, y)
        times, stop, event = [t], Stop.GOES_ON, 0
        series: list[tuple[complex, ...]] = []
        for length, cubic, z, gain in self._steps(complex(y[0], y[1]), arguments, end - t):
            taken = length
            if crossed := events.crossed((z.real, z.imag)):
                taken, event = events.earliest(crossed, partial(_on_cubic, cubic), 0.0, length)
                z, stop = complex(*_on_cubic(cubic, taken)), _stop_of(event)
            elif t + taken >= end:
                stop = Stop.TIME_IS_UP
            elif len(series) >= _STILL and abs(z - series[-_STILL][0]) < self.noise * (1 + 1e-2 * abs(z)):
                stop = Stop.AT_REST
            t, area = t + taken, area + gain * taken / length
            times.append(t)
            series.append(cubic)
            if stop is not Stop.GOES_ON:
                break
        if not dense or not series:
            return Stretch(stop if series else Stop.FAILED, t, [z.real, z.imag, area], event)
        steps, table = np.array(times), np.array(series)
        path = Path(steps, partial(_summed, steps, np.stack([table.real, table.imag], axis=1)))
        return Stretch(stop, t, [z.real, z.imag, area], event, path)

    def _steps(
        self, z: complex, arguments: Numbers, left: float
    ) -> Iterator[tuple[float, tuple[complex, ...], complex, float]]:
        """Each accepted step's length, its cubic, its end, and its integral of the divergence."""
        p, way, formulas = arguments[:-4], arguments[-4], self._piece.rates.strictly

        def rates(z: complex) -> tuple[complex, float]:
            u, v, divergence = formulas((z.real, z.imag), p)
            return complex(way * u, way * v), way * divergence

        first = rates(z)
        length = min(0.03 / (abs(first[0]) + abs(first[1]) + 1e-9), left)
        for _ in range(2 * _STEPS):
            try:
                change, gain, last, error = _dormand_prince(rates, z, first, length)
            except FAILURES:
                error = 1e9
            else:
                error /= self.noise * min(1.0, 3 * abs(change) + 1e-6) * (1 + 1e-2 * abs(z))
            if error <= 1:
                yield length, _cubic(z, change, first[0], last[0], length), z + change, gain
                z, first, left = z + change, last, left - length
            length = min(length * min(4.0, max(0.2, 0.85 * (error + 1e-9) ** -0.2)), left)


def _dormand_prince(
    rates: Callable[[complex], tuple[complex, float]], z: complex, first: tuple[complex, float], h: float
) -> tuple[complex, float, tuple[complex, float], float]:
    """One step: the change of `z`, the integral of the divergence, the rates at the end, and the error."""
    k1, d1 = first
    k2, _ = rates(z + h / 5 * k1)
    k3, d3 = rates(z + h * (3 / 40 * k1 + 9 / 40 * k2))
    k4, d4 = rates(z + h * (44 / 45 * k1 - 56 / 15 * k2 + 32 / 9 * k3))
    k5, d5 = rates(z + h * (19372 / 6561 * k1 - 25360 / 2187 * k2 + 64448 / 6561 * k3 - 212 / 729 * k4))
    k6, d6 = rates(z + h * (9017 / 3168 * k1 - 355 / 33 * k2 + 46732 / 5247 * k3 + 49 / 176 * k4 - 5103 / 18656 * k5))
    change = h * (35 / 384 * k1 + 500 / 1113 * k3 + 125 / 192 * k4 - 2187 / 6784 * k5 + 11 / 84 * k6)
    gain = h * (35 / 384 * d1 + 500 / 1113 * d3 + 125 / 192 * d4 - 2187 / 6784 * d5 + 11 / 84 * d6)
    last = rates(z + change)
    error = 71 / 57600 * k1 - 71 / 16695 * k3 + 71 / 1920 * k4 - 17253 / 339200 * k5 + 22 / 525 * k6 - last[0] / 40
    return change, gain, last, h * abs(error)


def _cubic(start: complex, change: complex, first: complex, last: complex, length: float) -> tuple[complex, ...]:
    """Hermite's, by rising powers of the time."""
    mean = change / length
    return start, first, (3 * mean - 2 * first - last) / length, (first + last - 2 * mean) / length**2


def _on_cubic(cubic: tuple[complex, ...], t: float) -> tuple[float, float]:
    z = cubic[0] + t * (cubic[1] + t * (cubic[2] + t * cubic[3]))
    return z.real, z.imag
