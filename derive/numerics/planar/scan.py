"""All cycles of a planar model: each surrounds an equilibrium of index 1 (Poincaré), so it crosses a ray from one."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from derive.algebra.samples import Floats
from derive.floating.tape import Numbers
from derive.numerics.collocation.loop import Loop
from derive.numerics.equilibria.listing import Equilibria
from derive.numerics.planar.flow import Flow
from derive.numerics.planar.returns import Ray, Return, ray_from

_FARTHEST_LOGARITHM, _FARTHEST = 300.0, 1e3
_MISSES = 3
_DEPTH = 24


@dataclass(frozen=True)
class Thoroughness:
    """The distances start at `nearest`, and grow by the factor `growth`. An edge is narrowed by so many `halvings`."""

    growth: float = 1.25
    halvings: int = 44
    nearest: float = 1e-5


@dataclass(frozen=True)
class Crossing:
    """A cycle, by where it crosses a ray."""

    ray: Ray
    back: Return

    def loop(self, shares: Floats, per_step: float, most: float = math.inf) -> Loop | None:
        """With so many intervals to each step of the integrator. A cycle that repels is integrated backwards."""
        ways = (-1.0, 1.0) if self.back.exponent > 3 else (1.0, -1.0)
        found = self.ray.revolve(self.back.start, ways[0], True) or self.ray.revolve(self.back.start, ways[1], True)
        if not found:
            return None
        run = found[1]
        mesh = run.times(min(per_step, most / len(run.times(1))))
        if run.way > 0:
            return Loop.sampled(run.at, mesh, shares)
        return Loop.sampled(lambda times: run.at(run.t - times), run.t - mesh[::-1], shares)

    def is_same(self, other: Crossing) -> bool:
        """A cycle around several equilibria is on several rays."""
        tolerance = max(1e-6, 300 * self.ray.flow.kind.noise)
        if self.ray is other.ray or not math.isclose(self.back.period, other.back.period, rel_tol=tolerance):
            return False
        first, second = self.loop(np.zeros(0), 1), other.loop(np.zeros(0), 1)
        if not first or not second:
            return False
        gaps = [[first.integral(first.nodes[k]) - second.integral(second.nodes[k])] for k in (0, 1)]
        return bool((np.abs(gaps)[:, 0] <= 100 * tolerance * first.amplitude * first.period).all())


class Scan:
    """Samples the return map outwards, and looks closer wherever the shift changes sign, turns back, or ends."""

    def __init__(self, ray: Ray, thoroughness: Thoroughness) -> None:
        self.ray, self._thoroughness = ray, thoroughness
        self.samples = self._sampled()

    def _sampled(self) -> list[tuple[float, Return | None]]:
        ray, growth = self.ray, self._thoroughness.growth
        samples = []
        distance, misses = self._thoroughness.nearest * ray.unit, 0
        farthest = _FARTHEST_LOGARITHM if ray.flow.field.is_log[ray.axis] else _FARTHEST * ray.unit
        if is_cut := ray.is_outside(farthest):
            farthest = self._edge_of_level(farthest)
        while distance < farthest and misses < _MISSES:
            back = ray.returned(distance)
            samples.append((distance, back))
            misses = 0 if back or distance < ray.unit else misses + 1
            distance *= growth**5 if distance < 0.01 * ray.unit else growth
            if back and back.shift > 0:
                # Everything between a start and its return belongs to the same spiral, so no cycle lies there.
                distance = max(distance, 0.999 * (back.start + back.shift))
            elif back and back.shift < -0.5 * back.start and distance > 4 * ray.unit:
                distance *= 3
            if is_cut and samples[-1][0] < 0.999 * farthest:
                distance = min(distance, 0.999 * farthest)
        return samples

    def _edge_of_level(self, farthest: float) -> float:
        inside = 0.0
        for _ in range(40):
            middle = (inside + farthest) / 2
            inside, farthest = (inside, middle) if self.ray.is_outside(middle) else (middle, farthest)
        return max(inside, 2 * self._thoroughness.nearest * self.ray.unit)

    @cached_property
    def is_centre(self) -> bool:
        inner = [back for _, back in self.samples if back and back.start < self.ray.unit]
        is_flat = all(abs(back.shift) < 50 * self.ray.noise(back.start) for back in inner)
        return len(inner) > 4 and is_flat and inner[-1].start > 0.02 * self.ray.unit

    @cached_property
    def has_stalled(self) -> bool:
        """Whether the integrator gave up where orbits had not been seen to turn inwards. A cycle may lie there."""
        returned = [back for _, back in self.samples if back]
        if returned and returned[-1].shift < 0 and returned[-1].start > 0.1 * self.ray.unit:
            return False
        lost = [distance for distance, back in self.samples if not back and distance > 0.1 * self.ray.unit]
        return bool(lost) and self.ray.stalls(lost[0])

    @cached_property
    def distances(self) -> list[float]:
        """Of the cycles."""
        if self.is_centre:
            return []
        clear = [(start, back) for start, back in self.samples if not back or self._is_clear(back)]
        found = []
        for (low, inner), (high, outer) in pairwise(clear):
            if inner and outer:
                found += self._between(inner, outer)
            elif inner:
                found += self._near_edge(inner, high)
            elif outer:
                found += self._near_edge(outer, low)
        return sorted(found)

    def _is_clear(self, back: Return) -> bool:
        return abs(back.shift) > self.ray.noise(back.start)

    def _between(self, first: Return, second: Return, depth: int = 0) -> list[float]:
        if (first.shift > 0) != (second.shift > 0):
            return self._fixed_point(first, second)
        # A pair of cycles may hide where the shift heads for zero from both ends.
        width = second.start - first.start
        if not first.shift * first.slope * width < 0 < second.shift * second.slope * width:
            return []
        if abs(first.shift / first.slope) + abs(second.shift / second.slope) > 1.5 * abs(width) or depth > _DEPTH:
            return []
        middle = self.ray.returned(first.start + width * min(0.8, max(0.2, first.slope / (first.slope - second.slope))))
        if not middle or not self._is_clear(middle):
            return []
        return self._between(first, middle, depth + 1) + self._between(middle, second, depth + 1)

    def _fixed_point(self, first: Return, second: Return) -> list[float]:
        """Newton's method within a bracket. A jump of the map, as at a saddle's stable manifold, is no cycle."""
        low, high = first.start, second.start
        back: Return | None = min(first, second, key=lambda end: abs(end.shift))
        for _ in range(70):
            if not back or abs(high - low) < self.ray.flow.kind.noise / 20 * back.start:
                break
            guess = back.start - back.shift / back.slope if back.slope else low
            if abs(back.shift) <= self.ray.noise(back.start) * max(1, min(abs(back.slope), 1e4)):
                return [guess if abs(back.slope) > 1e-3 else back.start]
            margin = 0.0 if abs(back.shift) < 1e-3 * abs(high - low) else 1e-3
            back = self.ray.returned(guess if margin < (guess - low) / (high - low) < 1 - margin else (low + high) / 2)
            if back and (back.shift > 0) == (first.shift > 0):
                low = back.start
            elif back:
                high = back.start
        is_repelling = (first.shift < 0) == (first.start < second.start)
        return self._backwards(low) if is_repelling else []

    def _near_edge(self, good: Return, bad: float) -> list[float]:
        """Between an orbit that comes back and one that does not, there may be cycles close to a separatrix."""
        is_swept_away = good.shift * math.copysign(1, good.start - bad) > 0.25 * good.start
        if is_swept_away and not self._backwards(good.start):
            return []
        found = []
        for _ in range(self._thoroughness.halvings):
            middle = (good.start + bad) / 2
            closer = self.ray.returned(middle)
            if closer and self._is_clear(closer):
                found += self._between(good, closer)
                good = closer
            else:
                bad = middle
        edge_is_outside = good.start < bad
        if (good.shift < 0) == edge_is_outside:
            found += [cycle for cycle in self._backwards(good.start) if (cycle > good.start) == edge_is_outside]
        return found

    def _backwards(self, distance: float) -> list[float]:
        """A cycle that repels too strongly to be found forwards attracts backwards."""
        for _ in range(6):
            back = self.ray.returned(distance, -1)
            if not back or back.slope > -0.5:
                return []
            distance -= back.shift / back.slope
            if abs(back.shift) <= 10 * self.ray.noise(distance):
                return [distance]
        return []


def scans(flow: Flow, p: Numbers, found: Equilibria, thoroughness: Thoroughness) -> list[Scan]:
    """One from each equilibrium that a cycle may surround; `found` are those at one point."""
    states = found.states[:, found.exists]
    if not states.size:
        return []
    spreads = np.maximum(np.ptp(states, axis=1), np.abs(states).max(axis=1) / 2)
    sizes = [max(spread, 1e-2) if spread else 1.0 for spread in spreads.tolist()]
    centres = found.states[:, found.is_interior & ~(found.index < 0)].T.tolist()
    return [Scan(ray_from(flow, p, flow.coordinates(centre), sizes), thoroughness) for centre in centres]


def crossings(scanned: list[Scan]) -> list[Crossing]:
    """Each cycle once."""
    found: list[Crossing] = []
    for scan in scanned:
        for distance in scan.distances:
            back = scan.ray.returned(distance)
            if not back or back.exponent > 3:
                back = scan.ray.returned(distance, -1) or back
            if back and not any(map(Crossing(scan.ray, back).is_same, found)):
                found.append(Crossing(scan.ray, back))
    return found
