"""All cycles at one parameter point: every cycle surrounds an equilibrium of index 1, so it crosses a ray from one."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp

from derive.algebra.samples import Floats
from derive.formats.loading import load
from derive.models.model import Model
from derive.numerics.engine import Engine, Equilibria, engine_of
from derive.numerics.pieces import Numbers
from derive.numerics.returns import Ray, Return, ray_from

_NEAREST, _FARTHEST_LOGARITHM, _FARTHEST = 1e-5, 300.0, 1e3
_MISSES = 3

NO_CYCLES = "Cycles are searched for only in the plane, and are left out"


@dataclass(frozen=True)
class Cycle:
    """`multiplier` is Floquet's, and `exponent` its logarithm.

    `peak` is the point at which the first state is largest, and `orbit` has the shape `(2, points)`.
    """

    period: float
    multiplier: float
    stable: bool
    min: tuple[float, ...]
    max: tuple[float, ...]
    exponent: float
    peak: tuple[float, ...]
    orbit: Floats = field(repr=False, compare=False)


@dataclass(frozen=True)
class SearchedRay:
    """Orbits were started from `nearest` to `farthest`; the last that came back started at `returning`."""

    around: tuple[float, ...]
    nearest: tuple[float, ...]
    farthest: tuple[float, ...]
    returning: tuple[float, ...] | None
    is_centre: bool


@dataclass(frozen=True)
class CycleSearch:
    """The cycles that a numerical search has found, from the inside out, and where it has looked."""

    model: Model
    parameters: Mapping[sp.Symbol, sp.Rational]
    cycles: tuple[Cycle, ...]
    searched: tuple[SearchedRay, ...]
    integrator: str
    notes: tuple[str, ...] = ()


@dataclass
class Scan:
    """The distances of the cycles on a ray."""

    ray: Ray
    distances: list[float]
    samples: list[tuple[float, Return | None]]
    is_centre: bool


def cycles(model: Any, values: Mapping[Any, Any] | None = None) -> CycleSearch:
    """The limit cycles at one parameter point, stable and unstable, by a numerical search."""
    model = load(model)
    parameters = model.values(values)
    if len(model.states) != 2:
        note = "A model with one state has no cycle" if len(model.states) == 1 else NO_CYCLES
        return CycleSearch(model, parameters, (), (), "none", (note,))
    engine, p = engine_of(model), list(map(float, parameters.values()))
    flow = engine.flow
    scans = [scan(ray) for ray in rays(engine, p, engine.equilibria(p), 0)]
    found = [described(ray, distance) for ray, distance in distinct(scans)]

    def state(ray: Ray, distance: float) -> tuple[float, ...]:
        return tuple(flow.states(ray.point(distance)).tolist())

    searched = []
    for each in scans:
        around, nearest, farthest = (state(each.ray, s) for s in (0, each.samples[0][0], each.samples[-1][0]))
        returning = next((state(each.ray, s) for s, back in reversed(each.samples) if back), None)
        searched.append(SearchedRay(around, nearest, farthest, returning, each.is_centre))
    ordered = sorted(found, key=lambda cycle: cycle.max[0] - cycle.min[0])
    return CycleSearch(model, parameters, tuple(ordered), tuple(searched), flow.kind.name, tuple(engine.notes))


def rays(engine: Engine, p: Numbers, found: Equilibria, point: int) -> Iterator[Ray]:
    """One from each equilibrium that a cycle may surround."""
    states = found.states[:, found.exists[:, point], point]
    sizes = np.maximum(np.ptp(states, axis=1), np.abs(states).max(axis=1) / 2).tolist() if states.size else []
    for k in np.flatnonzero(found.is_interior[:, point] & ~(found.index[:, point] < 0)):
        centre = engine.flow.coordinates(found.states[:, k, point].tolist())
        yield ray_from(engine.flow, p, centre, [max(size, 1e-2) if size else 1.0 for size in sizes])


def distinct(scans: list[Scan]) -> list[tuple[Ray, float]]:
    """A cycle around several equilibria is on several rays."""
    found: list[tuple[Ray, float, Return]] = []
    for each in scans:
        for distance in each.distances:
            back = each.ray.returned(distance) or each.ray.returned(distance, -1)
            if back and not any(
                ray is not each.ray and _is_same(each.ray, distance, back, ray, s, b) for ray, s, b in found
            ):
                found.append((each.ray, distance, back))
    return [(ray, distance) for ray, distance, _ in found]


def _is_same(ray: Ray, distance: float, back: Return, other: Ray, other_distance: float, other_back: Return) -> bool:
    if not math.isclose(back.period, other_back.period, rel_tol=1e-6):
        return False
    first, second = described(ray, distance), described(other, other_distance)
    return bool(np.allclose(first.min + first.max, second.min + second.max, rtol=1e-5))


def scan(ray: Ray, growth: float = 1.25, halvings: int = 44) -> Scan:
    """Samples the return map outwards, and looks closer wherever the shift changes sign, turns back, or ends."""
    samples: list[tuple[float, Return | None]] = []
    distance, misses = _NEAREST * ray.unit, 0
    farthest = _FARTHEST_LOGARITHM if ray.flow.field.is_log[ray.axis] else _FARTHEST * ray.unit
    while distance < farthest and misses < _MISSES:
        samples.append((distance, back := ray.returned(distance)))
        misses = 0 if back or distance < ray.unit else misses + 1
        # Everything between a start and its return belongs to the same spiral, so no cycle lies there.
        spiral = distance + back.shift if back and back.shift > 0 else 0
        distance = max(distance * (growth**5 if distance < 0.01 * ray.unit else growth), spiral * 0.999)
        if back and back.shift < -0.5 * samples[-1][0] and distance > 4 * ray.unit:
            distance *= 3
    returning = [(s, back) for s, back in samples if back]
    is_flat = [abs(back.shift) < 50 * ray.noise(s) for s, back in returning if s < ray.unit]
    if len(is_flat) > 4 and all(is_flat) and returning[len(is_flat) - 1][0] > 0.02 * ray.unit:
        return Scan(ray, [], samples, True)
    clear = [(s, back) for s, back in samples if not back or abs(back.shift) > ray.noise(s)]
    found: list[float] = []
    for (low, inner), (high, outer) in pairwise(clear):
        if inner and outer:
            found += _between(ray, low, inner, high, outer, 1.0)
        elif inner or outer:
            found += _near_edge(ray, *((low, inner, high) if inner else (high, outer, low)), halvings)
    return Scan(ray, sorted(found), samples, False)


def _between(
    ray: Ray, low: float, inner: Return, high: float, outer: Return, way: float, depth: int = 0
) -> list[float]:
    if (inner.shift > 0) != (outer.shift > 0):
        return _fixed_point(ray, low, inner, high, outer, way)
    # A pair of cycles may hide where the shift heads for zero from both ends.
    towards = inner.shift * inner.slope * (high - low) < 0 < outer.shift * outer.slope * (high - low)
    reach = abs(inner.shift / inner.slope) + abs(outer.shift / outer.slope) if towards else math.inf
    if reach > 1.5 * abs(high - low) or depth > 24:
        return []
    middle = low + (high - low) * min(0.8, max(0.2, inner.slope / (inner.slope - outer.slope)))
    if not (back := ray.returned(middle, way)) or abs(back.shift) < ray.noise(middle):
        return []
    return _between(ray, low, inner, middle, back, way, depth + 1) + _between(
        ray, middle, back, high, outer, way, depth + 1
    )


def _fixed_point(ray: Ray, low: float, inner: Return, high: float, outer: Return, way: float) -> list[float]:
    """Newton's method within a bracket. A jump of the map, as at a saddle's stable manifold, is no cycle."""
    distance, back = min((low, inner), (high, outer), key=lambda each: abs(each[1].shift))
    for _ in range(70):
        if abs(back.shift) <= ray.noise(distance) * max(1, min(abs(back.slope), 1e4)):
            return [distance - back.shift / back.slope if abs(back.slope) > 1e-3 else distance]
        if abs(high - low) < 1e-15 * distance:
            break
        guess = distance - back.shift / back.slope if back.slope else low
        distance = (
            guess
            if 0.001 < (guess - low) / (high - low) < 0.999
            or abs(back.shift) < 1e-3 * abs(high - low)
            and 0 < (guess - low) / (high - low) < 1
            else (low + high) / 2
        )
        if not (found := ray.returned(distance, way)):
            break
        back = found
        low, high = (distance, high) if (back.shift > 0) == (inner.shift > 0) else (low, distance)
    is_repelling = (inner.shift < 0) == (low < high)
    return _backwards(ray, low) if way > 0 and is_repelling else []


def _near_edge(ray: Ray, good: float, back: Any, bad: float, halvings: int) -> list[float]:
    """Between an orbit that comes back and one that does not, there may be cycles close to a separatrix."""
    if back.shift * math.copysign(1, good - bad) > 0.25 * good and not _backwards(ray, good):
        return []  # The orbits are swept away from the edge, and no cycle repels them.
    found = []
    for _ in range(halvings):
        middle = (good + bad) / 2
        if (closer := ray.returned(middle)) and abs(closer.shift) > ray.noise(middle):
            found += _between(ray, good, back, middle, closer, 1.0)
            good, back = middle, closer
        else:
            bad = middle
    more = _backwards(ray, good) if (back.shift < 0) == (good < bad) else []
    return found + [each for each in more if (each > good) == (good < bad)]


def _backwards(ray: Ray, distance: float) -> list[float]:
    """A cycle that repels too strongly to be found forwards attracts backwards."""
    for _ in range(6):
        if not (back := ray.returned(distance, -1)) or back.slope > -0.5:
            return []
        distance -= back.shift / back.slope
        if abs(back.shift) <= 10 * ray.noise(distance):
            return [distance]
    return []


def described(ray: Ray, distance: float, is_exact: bool = True, way: float = 0.0) -> Cycle:
    """Unless `is_exact`, the range is that of the sampled orbit."""
    from scipy.optimize import brentq

    found = ray.revolve(distance, way or 1.0, dense=True)
    if not way and (not found or found[0].exponent > 3):
        found = ray.revolve(distance, -1.0, dense=True) or found
    assert found
    back, run = found
    times, places = run.sampled(8 if is_exact else 4)
    extremes = np.array([places.min(axis=1), places.max(axis=1)])
    peak = places[:, places[0].argmax()].tolist()
    for k, side in ((k, side) for k in (0, 1) for side in (0, 1) if is_exact):
        position = int((np.argmin, np.argmax)[side](places[k]))
        window = times[max(position - 2, 0)], times[min(position + 2, len(times) - 1)]

        def rate(time: float, k: int = k) -> float:
            return ray.flow.field.rates(run.at(time), ray.p)[k]

        for low, high in (window, (times[-3], times[-1]), (times[0], times[2])):
            if rate(low) * rate(high) < 0:
                z = run.at(brentq(rate, low, high))
                extremes[side, k] = (min, max)[side](extremes[side, k], z[k])
                peak = z if z[0] >= peak[0] else peak
    bottom, top, farthest = (tuple(ray.flow.states(each).tolist()) for each in (*extremes, peak))
    orbit = ray.flow.states(places[:, :: int(run.way)])
    return Cycle(
        back.period, math.exp(min(back.exponent, 700)), back.exponent < 0, bottom, top, back.exponent, farthest, orbit
    )
