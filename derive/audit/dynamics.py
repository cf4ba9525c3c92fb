"""What only orbits can tell at one point: cycles, attractors, and where a bifurcation lies."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import sympy as sp

from derive.audit.draws import Point
from derive.audit.quantities import COUNTS_OF_ORBITS, Derived
from derive.audit.translation import Translation
from derive.audit.values import Floats
from derive.errors import InputError
from derive.numerics.cycles import cycles
from derive.numerics.diagram import bifurcations
from derive.numerics.engine import engine_of
from derive.numerics.equilibria.listing import Equilibria
from derive.numerics.map_rows import origin_attracts
from derive.numerics.orbits import plain_orbit
from derive.numerics.planar.scan import Scan, Thoroughness, crossings, scans
from derive.support.lazy import lazy

_STARTS = 3  # Beyond the plane, so many orbits must reach a sink before it counts as the global attractor.
_AT_A_CENTRE = {"no_cycles": False, "global_stability": False, "attracts": False, "cycle_exists": True}


class _Cycle(NamedTuple):
    """`exponent` is the logarithm of its largest multiplier."""

    period: float
    exponent: float


class Dynamics:
    def __init__(self, paper: Translation, point: Point) -> None:
        self._paper, self._point, self._engine = paper, dict(point), engine_of(paper.model)

    def value(self, quantity: Derived) -> float | None:
        """True, false or a number; None where the search cannot tell."""
        kind, details = quantity.kind, quantity.details
        if kind == "special":
            return self._special(*details)
        if kind == "origin_attracts":
            return self._origin_attracts
        if any(scan.is_centre for scan in self._scans):
            return _AT_A_CENTRE.get(kind)
        if kind in ("period", "multiplier"):
            return self._of_cycle(kind, int(details[0]))
        if kind in COUNTS_OF_ORBITS:
            return self._count(kind)
        if kind == "global_stability":
            return self._is_globally_stable
        if kind == "attracts":
            return self._is_globally_stable and self._is_the_attractor(details[0])
        if not self._cycles and self._may_hide_a_cycle(kind):
            return None
        if kind == "unique_cycle":
            return len(self._cycles) == 1 and self._cycles[0].exponent < 0
        return bool(self._cycles) if kind == "cycle_exists" else not self._cycles

    @lazy
    def _p(self) -> list[float]:
        return [float(formula.xreplace(self._point)) for formula in self._paper.parameters.values()]

    @lazy
    def _equilibria(self) -> Equilibria:
        return self._engine.equilibria(self._p).at(0)

    @lazy
    def _scans(self) -> list[Scan]:
        if not self._engine.is_planar:
            return []
        return scans(self._engine.flow(), self._p, self._equilibria, Thoroughness(growth=1.4, halvings=24))

    @lazy
    def _cycles(self) -> list[_Cycle]:
        """Those in the interior, from the inside out."""
        model = self._paper.model
        if len(model.states) <= 2:
            return [_Cycle(crossing.back.period, crossing.back.exponent) for crossing in crossings(self._scans)]
        search = cycles(model, dict(zip(model.parameters, self._p)), theorems=())
        return [_Cycle(cycle.period, cycle.exponent) for cycle in search.cycles if not cycle.absent]

    @lazy
    def _origin_attracts(self) -> bool:
        return origin_attracts(self._engine, self._p, self._equilibria)

    def _of_cycle(self, kind: str, number: int) -> float | None:
        if not 0 < number <= len(self._cycles):
            return None
        cycle = self._cycles[number - 1]
        return cycle.period if kind == "period" else math.exp(min(cycle.exponent, 700))

    def _count(self, kind: str) -> int | None:
        """Where no attractor at all was found, the search has failed."""
        stable = sum(cycle.exponent < 0 for cycle in self._cycles)
        if kind == "attractors":
            return len(self._equilibria.sinks()) + stable + self._origin_attracts or None
        return stable if kind == "stable_cycles" else len(self._cycles) - stable

    def _may_hide_a_cycle(self, kind: str) -> bool:
        """Then to find none is no counterexample. In the plane, one that hugs the axes may pass the range of floats."""
        if len(self._paper.model.states) > 2:  # Only attracting cycles are sure to be met.
            return kind != "no_cycles" or self._count("attractors") is None
        return bool(self._scans) and self._count("attractors") is None

    @lazy
    def _is_globally_stable(self) -> bool | None:
        if len(self._paper.model.states) <= 2:
            count = self._count("attractors")
            return None if count is None else count == 1 and not self._cycles
        found = self._equilibria
        sinks, inside = found.sinks(), found.states[:, found.is_interior].T
        if len(sinks) > 1 or any(self._growth(state).max() > 0 for state in inside):
            return False
        # An orbit that does not arrive may only be slow, so it tells nothing.
        return True if len(sinks) == 1 and self._is_reached(sinks[0]) else None

    def _growth(self, state: Floats) -> Floats:
        """The real parts of the eigenvalues, with zero for those that are not clear of it."""
        spectrum = np.linalg.eigvals(np.nan_to_num(self._engine.rates.at(state, self._p)[1]))
        return np.where(np.abs(spectrum.real) > 1e-8 * np.abs(spectrum).max(), spectrum.real, 0)

    def _is_reached(self, sink: Floats) -> bool:
        slowest, sizes = -self._growth(sink).max(), self._equilibria.typical(sink)
        if not slowest > 0:
            return False
        for shifts in np.random.RandomState(0).uniform(-1, 1, (_STARTS, len(sink))):
            orbit = plain_orbit(self._engine, self._p, (sizes * 10**shifts).tolist(), 30 / slowest)
            if (np.abs(orbit.states[:, -1] - sink) > 1e-3 * sizes).any():
                return False
        return True

    def _is_the_attractor(self, name: str) -> bool | None:
        """Of the one attractor that was found: a sink, or else a singular origin."""
        equilibrium, sinks = self._paper.named(name), self._equilibria.sinks()
        attractor = sinks[0] if len(sinks) else np.zeros(len(equilibrium.state))
        if equilibrium.is_implicit:
            face = [x for x, value in zip(self._paper.model.states, attractor) if value == 0 and x.is_nonnegative]
            return None if set(face) == set(equilibrium.face) else False
        state = [complex(self._paper.translated(value).xreplace(self._point)) for value in equilibrium.state]
        return bool(np.allclose(state, attractor, rtol=1e-6, atol=0))

    def _special(self, kind: str, name: str, *ends: str) -> float | None:
        symbol = next((s for s in self._paper.notation.free if s.name == name), None)
        fixed = {other: value for other, value in self._point.items() if other != symbol}
        values = {p: formula.xreplace(fixed) for p, formula in self._paper.parameters.items()}
        moving = [p for p, value in values.items() if value.free_symbols]
        if len(moving) != 1 or not (slope := sp.diff(values[moving[0]], symbol)).is_number:
            raise InputError(f"{name} must be free, and move exactly one of the model's parameters, linearly")
        line = values.pop(moving[0])
        window = sorted(float(line.xreplace({symbol: sp.Rational(end)})) for end in ends)
        given = {p: value if value.is_Rational else float(value) for p, value in values.items()}
        diagram = bifurcations(self._paper.model, {moving[0]: window}, given, cycles=kind.endswith(("clinic", "_fold")))
        places = [point.parameters[moving[0].name] for point in diagram.points if point.kind == kind]
        return float((places[0] - line.xreplace({symbol: 0})) / slope) if len(places) == 1 else None
