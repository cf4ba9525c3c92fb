"""The return map on a ray from an equilibrium. Its fixed points are the cycles around that equilibrium."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from derive.floating.tape import FAILURES, Numbers
from derive.numerics.planar.flow import Flow, Run
from derive.numerics.planar.integrators import Stop

_DETOURS = 4
_PROBES = (1e-4, 1e-2, 0.1, 0.3, 1, 2, 4, 10)


class Return(NamedTuple):
    """`shift` is how much farther out the orbit comes back. A cycle's multiplier is `exp(exponent)`."""

    start: float
    shift: float
    slope: float  # of the shift, in the start
    exponent: float
    period: float


@dataclass(frozen=True)
class Ray:
    """From `centre` along one `axis`, to the `side` 1 or -1. `unit` is a length that is large for the model."""

    flow: Flow
    p: Numbers
    centre: Numbers
    axis: int
    side: float
    unit: float

    def point(self, distance: float) -> list[float]:
        z = list(self.centre)
        z[self.axis] += self.side * distance
        return z

    def is_outside(self, distance: float) -> bool:
        """On a level of conserved totals: whether a state that they stand in for would be negative there."""
        with np.errstate(over="ignore"):
            return bool(self.flow.field.is_beyond_level(self.flow.states(self.point(distance)), self.p))

    def revolve(self, distance: float, way: float = 1.0, dense: bool = False) -> tuple[Return, Run] | None:
        """None if the orbit does not come back."""
        found = self._revolved(distance, way, dense)
        return None if isinstance(found, Stop) else found

    def stalls(self, distance: float) -> bool:
        """Whether the orbit takes more steps than are allowed, as in a stiff model."""
        return self._revolved(distance, 1.0, False) is Stop.TOO_LONG

    def _revolved(self, distance: float, way: float, dense: bool) -> tuple[Return, Run] | Stop:
        flow, across, start = self.flow, 1 - self.axis, self.point(distance)
        try:
            speed = flow.field.rates(start, self.p)[across]
            sense = math.copysign(1.0, speed * way)
            run = Run(self.p, [*start, 0.0], flow.kind.calls, way, paths=[] if dense else None)
            for _ in range(_DETOURS):
                for sign in (-sense, sense):
                    stop = flow.go(run, (sign * self.axis, sign * across, -sign * self.centre[across]))
                    if stop is not Stop.SECTION:
                        return stop
                    run.y[across] = self.centre[across]
                reached = (run.y[self.axis] - self.centre[self.axis]) * self.side
                if reached > 0:
                    slope = math.exp(min(run.y[2], 300)) * speed / flow.field.rates(run.y[:2], self.p)[across]
                    return Return(distance, reached - distance, slope - 1, run.y[2] * way, run.t), run
        except FAILURES:
            pass
        return Stop.FAILED

    def returned(self, distance: float, way: float = 1.0) -> Return | None:
        found = self.revolve(distance, way)
        return found[0] if found else None

    def noise(self, distance: float) -> float:
        size = abs(self.centre[self.axis]) + distance + (1 if self.flow.field.is_log[self.axis] else 1e-3 * self.unit)
        return self.flow.kind.noise * 4 * size

    def reach(self) -> int:
        """At how many probes, from the centre outwards, the flow crosses in one direction."""
        signs = []
        for distance in _PROBES:
            try:
                signs.append(np.sign(self.flow.field.rates(self.point(distance * self.unit), self.p)[1 - self.axis]))
            except FAILURES:
                break
            if not signs[-1] or signs[-1] != signs[0]:
                return len(signs) - 1
        return len(signs)


def ray_from(flow: Flow, p: Numbers, centre: Numbers, sizes: Numbers) -> Ray:
    """The ray that the flow crosses in one direction for longest. `sizes` are typical of the states."""
    options = []
    for axis, side in ((1, 1.0), (1, -1.0), (0, 1.0), (0, -1.0)):
        options.append(Ray(flow, p, centre, axis, side, 1.0 if flow.field.is_log[axis] else sizes[axis]))
        if options[-1].reach() == len(_PROBES):
            return options[-1]
    return max(options, key=Ray.reach)
