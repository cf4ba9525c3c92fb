"""A claim at many points at once, through the generated kernels. It suggests counterexamples, and confirms none."""

from __future__ import annotations

from collections.abc import Mapping
from types import ModuleType

import numpy as np
import sympy as sp

from derive.audit import quantities as q
from derive.audit.definitions import definition
from derive.audit.in_notation import Setting
from derive.audit.quantities import Derived, Statement
from derive.audit.values import TOLERANCE, Columns, Floats, Mask, Truth, Value, Values
from derive.models.model import is_positive_state
from derive.support.lazy import lazy


class Kernels(Values):
    """An implicit equilibrium may have several roots. Each gets a row; `origin` is the point that a row belongs to."""

    def __init__(self, setting: Setting, module: ModuleType, points: Columns, size: int) -> None:
        self._setting, self._module, self._points = setting, module, size
        states, plain = setting.notation.states, Values(points, size)
        self._given = [plain.value(formula).value for formula in setting.parameters.values()]
        if setting.equilibrium:
            self.origin, self.state = _rows_of(self._roots(setting.equilibrium.name))
        else:
            self.origin = np.arange(size)
            self.state = np.array([plain.value(setting.coordinates.get(x, x)).value for x in states])
        self.parameters = [column[self.origin] for column in self._given]
        self._from_orbits: dict[Derived, Floats] = {}
        columns = {symbol: column[self.origin] for symbol, column in points.items()}
        super().__init__(columns | dict(zip(states, self.state)), len(self.origin))

    def learn(self, found: Mapping[Derived, Floats]) -> None:
        """Takes in what orbits have shown: numbers, or 1 and 0 for a statement, with NaN in the other rows."""
        self._from_orbits.update(found)
        self._values = {formula: value for formula, value in self._values.items() if not formula.has(*found)}
        self._truths = {condition: truth for condition, truth in self._truths.items() if not condition.has(*found)}

    @lazy
    def _equilibria(self) -> dict[str, Floats]:
        shape = len(self._setting.notation.states), self._points
        found = self._module.equilibria(*self._given)
        return {name: np.broadcast_to(np.reshape(state, (shape[0], -1)), shape) for name, state in found.items()}

    def _roots(self, name: str) -> Floats:
        """The axes are the root, the state and the point."""
        self._setting.named(name)
        return np.array([state for key, state in self._equilibria.items() if key.partition("_")[0] == name])

    @lazy
    def _jacobian(self) -> Floats:
        return np.asarray(self._module.jacobian(0, self.state, *self.parameters))

    @lazy
    def _taylor_table(self) -> dict[str, Floats]:
        return dict(self._module.taylor_coefficients(self.state, *self.parameters))

    def _value(self, formula: sp.Expr) -> Value:
        if not isinstance(formula, Derived):
            return super()._value(formula)
        if formula in self._from_orbits:
            found = self._from_orbits[formula]
            return Value(found, 0 * found if formula.kind in q.COUNTS_OF_ORBITS else 10 * np.abs(found))
        if formula.is_global:
            return super()._value(formula)
        value, error = self._local(formula)
        return Value(value, np.abs(value) + np.nan_to_num(error))

    def _local(self, quantity: Derived) -> Value:
        """From the kernel where there is one. The error is that of the terms which may cancel in it."""
        setting, kind = self._setting, quantity.kind
        if kind == "taylor":
            return self._taylor(quantity)
        if kind == "state":
            coordinate = self._roots(quantity.details[0])[0, int(quantity.details[1]), self.origin]
            return Value(coordinate, np.zeros(self.size))
        defined = definition(quantity, setting.model)
        if kind in ("trace", "determinant", "l1"):
            value = getattr(self._module, "lyapunov1" if kind == "l1" else kind)(self.state, *self.parameters)
            return Value(value, self._minor_size(len(self.state)) if defined is None else self.value(defined).error)
        if kind == "characteristic" and defined is None:
            k = int(quantity.details[0])
            return Value(np.array([np.poly(row)[k].real for row in _spectra(self._jacobian)]), self._minor_size(k))
        return self.value(setting.resolved(quantity) if defined is None else defined)

    def _minor_size(self, k: int) -> Floats:
        """By Hadamard's inequality, no minor with `k` rows is larger."""
        lengths = np.sort(np.linalg.norm(self._jacobian, axis=1), axis=0)
        return np.asarray(lengths[-k:].prod(axis=0))

    def _taylor(self, quantity: Derived) -> Value:
        row, *orders = map(int, quantity.details)
        largest = np.abs(self._jacobian).max(axis=(0, 1))
        if sum(orders) == 0:
            return Value(self._module.rhs(0, self.state, *self.parameters)[row], largest * np.abs(self.state).max(0))
        if sum(orders) == 1:
            return Value(self._jacobian[row, orders.index(1)], 1e-3 * largest)
        if len(self.state) == 2:
            return Value(self._taylor_table[f"{'ab'[row]}{orders[0]}{orders[1]}"], 1e-3 * largest)
        return self.value(self._setting.resolved(quantity))

    def _truth(self, condition: sp.Basic) -> Truth:
        if isinstance(condition, sp.Rel) and condition.has(q.stable_cycles, q.unstable_cycles):
            return self._by_theorems(condition, super()._truth(condition))
        if not isinstance(condition, Statement):
            return super()._truth(condition)
        kind, details = condition.kind, condition.details
        if kind == "exists":
            states = self._roots(details[0])[..., self.origin] if details else self.state[None]
            return _decided(np.logical_or.reduce(np.isfinite(states).all(axis=1)))
        if kind == "stable" and details:
            return self._has_a_stable_root(details[0])
        if kind == "count":
            return _decided(np.isin(self._interior_count()[self.origin], list(map(int, details))))
        if condition.is_global:
            found = self._from_orbits.get(condition, np.full(self.size, np.nan))
            return self._by_theorems(condition, Truth(found == 1, found == 0))
        if len(self.state) > 2:
            return _spectral_type(kind, self._jacobian)
        return self.truth(definition(condition, self._setting.model))

    def _by_theorems(self, statement: sp.Basic, otherwise: Truth) -> Truth:
        """A theorem outweighs an orbit, and spares its integration."""
        proved = self.truth(self._setting.resolved(statement)).yes
        refuted = self.truth(self._setting.resolved(statement, is_sure=False)).no
        return Truth(proved | (otherwise.yes & ~refuted), refuted | (otherwise.no & ~proved))

    def _has_a_stable_root(self, name: str) -> Truth:
        yes, no = np.full(self.size, False), np.full(self.size, True)
        for state in self._roots(name)[..., self.origin]:
            stable = _spectral_type("stable", self._module.jacobian(0, state, *self.parameters))
            yes, no = yes | stable.yes, no & (stable.no | np.isnan(state).any(axis=0))
        return Truth(yes, no)

    def _interior_count(self) -> Floats:
        is_positive = np.array([[is_positive_state(x)] for x in self._setting.notation.states])
        count = np.zeros(self._points)
        for state in self._equilibria.values():
            count += (np.isfinite(state) & ~(is_positive & (state == 0))).all(axis=0)
        return count


def _rows_of(roots: Floats) -> tuple[np.ndarray, Floats]:
    """The point of each row, and its state. A point with no root keeps one row, to say so."""
    has_root = np.asarray(np.isfinite(roots).all(axis=1))
    has_root[0] |= ~has_root.any(axis=0)
    origin, slots = np.nonzero(has_root.T)
    return origin, roots[slots, :, origin].T


def _decided(holds: Mask) -> Truth:
    return Truth(holds, ~holds)


def _spectra(jacobian: Floats) -> np.ndarray:
    """The eigenvalues at each point, or NaN where the Jacobian is not finite."""
    matrices = np.moveaxis(jacobian, -1, 0)
    is_finite = np.asarray(np.isfinite(matrices).all(axis=(1, 2)))
    return np.where(is_finite[:, None], np.linalg.eigvals(np.where(is_finite[:, None, None], matrices, 0)), np.nan)


def _spectral_type(kind: str, jacobian: Floats) -> Truth:
    """Whether each point is stable, unstable or a saddle, by the real parts that are clear of zero."""
    real, noise = _spectra(jacobian).real, TOLERANCE * np.abs(jacobian).max(axis=(0, 1))[:, None]
    left, right = real < -noise, real > noise
    if kind == "stable":
        return Truth(left.all(axis=1), right.any(axis=1))
    if kind == "unstable":
        return Truth(right.all(axis=1), left.any(axis=1))
    return Truth(left.any(axis=1) & right.any(axis=1), left.all(axis=1) | right.all(axis=1))
