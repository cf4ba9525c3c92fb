"""What only orbits can tell at one point: cycles, attractors, and where a bifurcation lies."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import sympy as sp

from derive.audit.quantities import Derived
from derive.audit.setting import Setting
from derive.errors import InputError
from derive.numerics.diagram import bifurcations
from derive.numerics.engine import engine_of
from derive.numerics.equilibria.listing import Equilibria
from derive.numerics.planar.returns import Return
from derive.numerics.planar.scan import Scan, Thoroughness, crossings, scans
from derive.numerics.regimes import origin_attracts

NEEDS_ORBITS = (
    "no_cycles",
    "global_stability",
    "cycle_exists",
    "unique_cycle",
    "origin_attracts",
    "attractors",
    "stable_cycles",
    "unstable_cycles",
    "period",
    "multiplier",
    "special",
)


class Dynamics:
    def __init__(self, setting: Setting, point: Mapping[sp.Symbol, sp.Rational]) -> None:
        self._setting, self._model = setting, setting.analysis.model
        self._point, self._engine = dict(point), engine_of(self._model)

    @cached_property
    def _p(self) -> list[float]:
        return [float(value.xreplace(self._point)) for value in self._setting.parameters.values()]

    @cached_property
    def _equilibria(self) -> Equilibria:
        return self._engine.equilibria(self._p).at(0)

    @cached_property
    def _scans(self) -> list[Scan]:
        if not self._engine.is_planar:
            return []
        return scans(self._engine.flow(), self._p, self._equilibria, Thoroughness(growth=1.4, halvings=24))

    @cached_property
    def _cycles(self) -> list[Return]:
        return [crossing.back for crossing in crossings(self._scans)]

    @cached_property
    def _origin(self) -> bool:
        return origin_attracts(self._engine, self._p, self._equilibria)

    def _count(self, kind: str) -> int:
        stable = sum(back.exponent < 0 for back in self._cycles)
        if kind != "attractors":
            return stable if kind == "stable_cycles" else len(self._cycles) - stable
        return len(self._equilibria.sinks()) + stable + self._origin

    def value(self, quantity: Derived) -> Any:
        """True, false or a number; None where the search cannot tell."""
        kind, details = quantity.kind, quantity.details
        if kind == "special":
            return self._special(*details)
        if kind == "origin_attracts":
            return self._origin
        if any(each.is_centre for each in self._scans):
            return {"no_cycles": False, "global_stability": False, "cycle_exists": True}.get(kind)
        cycles = self._cycles
        if kind in ("period", "multiplier"):
            back = cycles[int(details[0]) - 1] if 0 < int(details[0]) <= len(cycles) else None
            return back and (back.period if kind == "period" else math.exp(min(back.exponent, 700)))
        if kind in ("attractors", "stable_cycles", "unstable_cycles"):
            return self._count(kind) or (None if kind == "attractors" else 0)
        if kind == "global_stability":
            return (not cycles and count == 1) if (count := self._count("attractors")) else None
        # A cycle that hugs the axes may pass the range of floating point, so finding none is no counterexample.
        exists = True if cycles else None if self._may_hide_a_cycle() else False
        unique = exists and len(cycles) == 1 and cycles[0].exponent < 0
        return {"no_cycles": None if exists is None else not exists, "cycle_exists": exists}.get(kind, unique)

    def _may_hide_a_cycle(self) -> bool:
        return bool(self._scans) and not self._count("attractors")

    def _special(self, kind: str, name: str, *ends: str) -> float | None:
        setting = self._setting
        symbol = next((s for s in setting.notation.free if s.name == name), None)
        fixed = {s: value for s, value in self._point.items() if s != symbol}
        values = {p: value.xreplace(fixed) for p, value in setting.parameters.items()}
        moving = [p for p, value in values.items() if value.free_symbols]
        if len(moving) != 1 or not (slope := sp.diff(values[moving[0]], symbol)).is_number:
            raise InputError(f"{name} must be free, and move exactly one of the model's parameters, linearly")
        line = values.pop(moving[0])
        window = sorted(float(line.xreplace({symbol: sp.Rational(end)})) for end in ends)
        given = {p: value if value.is_Rational else float(value) for p, value in values.items()}
        found = bifurcations(self._model, {moving[0]: window}, given, cycles=kind.endswith(("clinic", "_fold")))
        places = [each.parameters[moving[0].name] for each in found.points if each.kind == kind]
        return float((places[0] - line.xreplace({symbol: 0})) / slope) if len(places) == 1 else None
