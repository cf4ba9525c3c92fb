"""What the numerical work needs of a model, made once: its kernels and its flow."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np
import sympy as sp

from derive.algebra.samples import Floats
from derive.analysis.driver import analyse
from derive.errors import InputError
from derive.formats.loading import list_models
from derive.kernels.module import imported, module_source
from derive.local.system import System
from derive.models.expressions import SWITCHES
from derive.models.model import Model
from derive.numerics.flow import Flow
from derive.numerics.integrators import integrator_kind
from derive.numerics.newton import Search
from derive.numerics.pieces import FAILURES, Field, Numbers
from derive.results.analysis import Analysis


@dataclass(frozen=True)
class Equilibria:
    """All equilibria at many parameter points. The axes are `(equilibrium, point)`, after the state's if there is one.

    The `index` has the sign of `det(-J)`: positive for a node or a focus, and for a lone state where it is stable.
    With three and more states, `trace` is the real part of the complex pair that is nearest to the imaginary axis,
    and `rising` counts the eigenvalues to its right.
    """

    states: Floats
    exists: np.ndarray
    trace: Floats
    index: Floats
    is_interior: np.ndarray
    faces: np.ndarray
    pieces: np.ndarray
    rising: np.ndarray | None = None


class Engine:
    def __init__(self, model: Model) -> None:
        self.model, self.field = model, Field(model)
        self.is_planar = len(model.states) == 2
        self.notes: list[str] = []
        lent: tuple[Any, Any] = _lent.get(_identity(model), (None, None))
        self._lent, self._module = lent
        self.is_complete = True
        self.kernels = self._kernels()
        self._search = None if self.is_complete else Search(self.kernels, self.field.is_log)
        tests = {r for rate in model.equations.values() for s in rate.atoms(*SWITCHES) for r in _gaps(s)}
        self._gaps = sp.lambdify([model.states, model.parameters], sorted(tests, key=str), "numpy", dummify=True)

    def _kernels(self) -> ModuleType:
        """A catalogue model's module is built already."""
        known = list_models().get(self.model.name)
        if not self._module and known and _identity(known) == _identity(self.model):
            return import_module(f"derive.generated.{known.name}")
        self.is_complete = self.analysis.complete
        if not self.is_complete:
            self.notes.append("The list of equilibria is not proved complete, and Newton's method may have missed some")
        self.notes += ["Curves of equilibria, where there are any, are left out"] * bool(self.analysis.continua)
        return self._module or imported(self.model.name, module_source(self.analysis))

    @cached_property
    def analysis(self) -> Analysis:
        return self._lent or analyse(self.model)

    @cached_property
    def _sectors(self) -> Callable[..., list[tuple[bool, bool]]]:
        cases = [(each.when, each.attracting) for each in self.analysis.origin if each.attracting is not None]
        written = [list(map(self.analysis.in_parameters, case)) for case in cases]
        return sp.lambdify(self.model.parameters, written, "math", dummify=True)

    def has_attracting_sector(self, p: Numbers) -> bool | None:
        """At a singular origin; None where that is undecided."""
        try:
            return next((bool(attracts) for applies, attracts in self._sectors(*p) if applies), None)
        except FAILURES:
            return None

    @cached_property
    def flow(self) -> Flow:
        if not self.is_planar:
            raise InputError(f"{self.model.name} is not planar, and this needs two states")
        if not self.is_continuous:
            raise InputError("orbits need a continuous field, since sliding motion is not covered: smooth the jump")
        return Flow(self.field)

    @cached_property
    def is_continuous(self) -> bool:
        return not any(rate.has(sp.Piecewise) for rate in self.model.equations.values()) or bool(
            System(self.model).is_continuous
        )

    def gaps(self, state: Floats, p: list) -> list[Floats]:
        """The functions whose zeros are the switches."""
        with np.errstate(all="ignore"):
            return [each + 0 * state[0] for each in self._gaps(state, p)]

    def equilibria(self, p: list) -> Equilibria:
        """Some of the parameters are arrays of one length."""
        size = max(np.size(each) for each in p) if p else 1
        found = list(self.kernels.equilibria(*p).values())
        states = np.zeros((len(self.model.states), len(found), size))
        for k, each in enumerate(found):
            states[:, k] = np.reshape(each, (len(states), -1))
        if self._search:
            states = self._search.completed(states, p)
        with np.errstate(all="ignore"):
            jacobian = self.kernels.jacobian(0, states, *p)
            index = self.kernels.determinant(states, *p) * (-1) ** len(states)
            trace, rising = np.trace(jacobian), None
        if len(states) > 2:
            matrices = np.moveaxis(jacobian, (0, 1), (-2, -1))
            spectra = np.linalg.eigvals(np.where(np.isfinite(index)[..., None, None], matrices, 0))
            nearest = np.where(spectra.imag > 0, np.abs(spectra.real), np.inf).argmin(axis=-1)[..., None]
            pair = np.take_along_axis(spectra, nearest, axis=-1)[..., 0]
            trace = np.where(pair.imag > 0, pair.real, np.nan)
            rising = (spectra.real > 1e-14 * np.abs(spectra).max(axis=-1, keepdims=True)).sum(axis=-1)
        faces = sum((states[k] == 0) * (is_log << k) for k, is_log in enumerate(self.field.is_log))
        pieces = sum(((gap > 0) << k for k, gap in enumerate(self.gaps(states, p))), 0 * faces)
        exists = np.asarray(np.isfinite(states).all(axis=0))
        return Equilibria(
            states, exists, trace, index, exists & (faces == 0), np.asarray(faces), np.asarray(pieces), rising
        )


_lent: dict[tuple[object, ...], tuple[Analysis, ModuleType]] = {}


def lend_kernels(analysis: Analysis, module: ModuleType) -> None:
    """Spares the next engine a derivation. During a build, the catalogue's modules may be stale or missing."""
    _lent.clear()
    _lent[_identity(analysis.model)] = analysis, module


def _gaps(switch: sp.Expr) -> list[sp.Expr]:
    if isinstance(switch, sp.Piecewise):
        return [each.lhs - each.rhs for _, condition in switch.args for each in condition.atoms(sp.Rel)]
    return (
        [switch.args[0]]
        if isinstance(switch, sp.Abs)
        else [a - b for k, a in enumerate(switch.args) for b in switch.args[:k]]
    )


def _identity(model: Model) -> tuple[object, ...]:
    return model.name, tuple(model.equations.items()), model.parameters, model.assume


class _Key:
    """Equal models share an engine, also when they have been sent to another process."""

    def __init__(self, model: Model) -> None:
        self.model, self._identity = model, (*_identity(model), integrator_kind())

    def __hash__(self) -> int:
        return hash(self._identity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Key) and self._identity == other._identity


@lru_cache(maxsize=8)
def _engine(key: _Key, thread: int) -> Engine:
    return Engine(key.model)


def engine_of(model: Model) -> Engine:
    """One for each thread, since an integrator holds its state."""
    return _engine(_Key(model), threading.get_ident())
