"""What the numerical work needs of a model, made once: its rates, its equilibria and its flow.

Nothing is derived for it. Formulas for the equilibria are used where they are at hand, as for the catalogue.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

import sympy as sp

from derive.errors import InputError
from derive.floating.rates import Face, Rates
from derive.floating.tape import FAILURES, Numbers
from derive.formats.loading import list_models
from derive.models.model import Model
from derive.models.periods import periods
from derive.numerics.collocation.problem import Chart
from derive.numerics.equilibria.listing import Listing
from derive.numerics.planar.flow import Flow
from derive.numerics.planar.integrators import Integrator, Rough, integrator_kind
from derive.numerics.planar.pieces import Field
from derive.support.precision import exclusive

if TYPE_CHECKING:
    from derive.results.analysis import Analysis


@dataclass(frozen=True)
class _Key:
    """Equal models share an engine, also when they have been sent to another process."""

    identity: tuple[object, ...]
    model: Model = field(compare=False)

    @staticmethod
    def of(model: Model) -> _Key:
        equations, initial = tuple(model.equations.items()), tuple(model.initial.items())
        return _Key((model.name, equations, model.parameters, model.assume, initial), model)


@dataclass(frozen=True)
class _Derived:
    analysis: Analysis
    module: ModuleType


_lent: dict[_Key, _Derived] = {}


def lend_kernels(analysis: Analysis, module: ModuleType) -> None:
    """Hands a derivation to the next engine. During a build, the catalogue's modules may be stale or missing."""
    _lent.clear()
    _lent[_Key.of(analysis.model)] = _Derived(analysis, module)


class Engine:
    @exclusive()
    def __init__(self, model: Model) -> None:
        self.model, self.rates = model, Rates(model)
        self.is_planar = len(model.states) == 2
        self._lent = _lent.get(_Key.of(model))
        self.equilibria = Listing(self.rates, self._kernels())
        self._charts: dict[tuple[Face, tuple[int, ...]], Chart] = {}
        self._flows: dict[type[Integrator], Flow] = {}

    def _kernels(self) -> ModuleType | None:
        """A module that lists every equilibrium."""
        if self._lent:
            return self._lent.module if self._lent.analysis.complete and not self._lent.analysis.continua else None
        known = list_models().get(self.model.name)
        if known and _Key.of(known) == _Key.of(self.model):
            return import_module(f"derive.generated.{known.name}")
        return None

    def chart(self, face: Face = (), varied: tuple[int, ...] = ()) -> Chart:
        self.require_continuous()
        if (face, varied) not in self._charts:
            self._charts[face, varied] = Chart(self.model, self.rates, face, varied)
        return self._charts[face, varied]

    def flow(self, is_rough: bool = False) -> Flow:
        if not self.is_planar:
            raise InputError(f"{self.model.name} is not planar, and this needs two states")
        self.require_continuous()
        kind = integrator_kind(is_rough)
        if is_rough and not self._field.is_small:  # Compiling it would take longer than all the rough work.
            kind = Rough
        if kind not in self._flows:
            self._flows[kind] = Flow(self._field, kind)
        return self._flows[kind]

    @cached_property
    def _field(self) -> Field:
        return Field(self.model, self.rates)

    def require_continuous(self) -> None:
        if not self.is_continuous:
            raise InputError("orbits need a continuous field, since sliding motion is not covered: smooth the jump")

    @cached_property
    @exclusive()
    def is_continuous(self) -> bool:
        if not any(rate.has(sp.Piecewise) for rate in self.model.equations.values()):
            return True
        from derive.local.system import System

        return bool(System(self.model).is_continuous)

    @cached_property
    @exclusive()
    def _sectors(self) -> Callable[..., list[tuple[bool, bool]]]:
        from derive.analysis.driver import analyse

        analysis = self._lent.analysis if self._lent else analyse(self.model)
        cases = [(case.when, case.attracting) for case in analysis.origin if case.attracting is not None]
        written = [list(map(analysis.in_parameters, case)) for case in cases]
        return sp.lambdify(self.model.parameters, written, "math", dummify=True)

    def has_attracting_sector(self, p: Numbers) -> bool | None:
        """At a singular origin; None where that is undecided."""
        try:
            return next((bool(attracts) for applies, attracts in self._sectors(*p) if applies), None)
        except FAILURES:
            return None

    def cycle_notes(self) -> list[str]:
        angles = ", ".join(map(str, periods(self.model.equations)))
        return [f"Orbits that close only after a whole turn of {angles} are not searched for"] if angles else []

    def names(self, face: Face) -> tuple[str, ...]:
        return tuple(self.model.states[k].name for k in face)


@lru_cache(maxsize=8)
def _engine(key: _Key, thread: int) -> Engine:
    return Engine(key.model)


def engine_of(model: Model) -> Engine:
    """One for each thread, since an integrator holds its state."""
    return _engine(_Key.of(model), threading.get_ident())
