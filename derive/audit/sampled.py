"""A claim at many points at once, through the generated kernels. It suggests counterexamples, and confirms none."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property, reduce
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from derive.algebra.samples import Floats
from derive.audit import quantities as q
from derive.audit.quantities import Derived
from derive.audit.setting import Setting
from derive.models.model import is_positive_state

_TOLERANCE = 1e-9
_NUMPY = {sp.Abs: np.abs, sp.asinh: np.arcsinh, sp.acosh: np.arccosh, sp.atanh: np.arctanh}


class Value(NamedTuple):
    """`error` is its size when each input and operation errs by one relative unit."""

    value: Any
    error: Any


class Truth(NamedTuple):
    """Neither holds on a border, or where nothing is known."""

    yes: Any
    no: Any

    def __invert__(self) -> Truth:
        return Truth(self.no, self.yes)


class Values:
    """Formulas at points, given by their symbols. Derived quantities are unknown here."""

    def __init__(self, columns: Mapping[sp.Symbol, Floats], size: int) -> None:
        self.size, self.columns = size, columns
        self.known: dict[sp.Basic, Any] = {s: Value(column, np.abs(column)) for s, column in columns.items()}

    def __getitem__(self, expr: sp.Basic) -> Any:
        if expr not in self.known:
            is_formula = isinstance(expr, sp.Expr) and not isinstance(expr, q.Statement)
            with np.errstate(all="ignore"):
                self.known[expr] = self._formula(expr) if is_formula else self._truth(expr)
        return self.known[expr]

    def difference(self, first: sp.Expr, second: sp.Expr, tolerance: float = _TOLERANCE) -> tuple[Floats, np.ndarray]:
        """It is NaN where either is undefined, and the mask says where it is clearly not zero."""
        left, right = self[first], self[second]
        with np.errstate(all="ignore"):
            gap = np.where(np.isfinite(left.error + right.error), left.value - right.value, np.nan)
            return gap, np.abs(gap) > tolerance * (left.error + right.error)

    def _formula(self, expr: sp.Expr) -> Value:
        if not expr.args:
            value = np.full(self.size, float(expr) if expr.is_number and expr.is_extended_real else np.nan)
            return Value(value, np.abs(value) * (not expr.is_Integer))
        if isinstance(expr, sp.Piecewise):
            result = self[sp.nan]
            for value, condition in reversed(expr.args):
                result = Value(*(np.where(self[condition].yes, *pair) for pair in zip(self[value], result)))
            return result
        parts = [self[part] for part in expr.args]
        values, errors = [part.value for part in parts], [part.error for part in parts]
        if expr.is_Add:
            return Value(sum(values), sum(errors) + sum(map(np.abs, values)) * (sum(errors) > 0))
        if expr.is_Mul:
            return reduce(_product, parts)
        if expr.is_Pow:
            value = values[0] ** values[1]
            spread = np.abs(values[1] / values[0]) * errors[0] + errors[1] * np.abs(np.log(np.abs(values[0])))
            return Value(value, np.where(values[0] == 0, errors[0], np.abs(value) * (1 + spread)))
        if isinstance(expr, sp.Min | sp.Max):
            return Value(reduce(np.minimum if isinstance(expr, sp.Min) else np.maximum, values), sum(errors))
        function = _NUMPY.get(type(expr)) or getattr(np, type(expr).__name__, None)
        if function is None or len(parts) != 1:
            return self[sp.nan]
        value = function(values[0])
        return Value(value, np.abs(value) + np.abs(function(values[0] + 1e-8 * errors[0]) - value) * 1e8)

    def _truth(self, condition: sp.Basic) -> Truth:
        if isinstance(condition, sp.Rel):
            gap, is_clear = self.difference(*condition.args)
            is_equal = (gap == 0) & (self[condition.lhs].error + self[condition.rhs].error == 0)
            holds = {"<": gap < 0, "<=": gap <= 0, ">": gap > 0, ">=": gap >= 0, "==": gap == 0, "!=": gap != 0}
            own = holds[condition.rel_op]
            return Truth((is_clear | is_equal) & own, (is_clear | is_equal) & ~own)
        if not condition.args:
            return Truth(np.full(self.size, condition is sp.true), np.full(self.size, condition is sp.false))
        if isinstance(condition, sp.Not):
            return ~self[condition.args[0]]
        if not isinstance(condition, sp.And | sp.Or):
            return self[condition.to_nnf(simplify=False)]
        yes, no = (np.array(each) for each in zip(*(self[part] for part in condition.args)))
        return Truth(yes.all(0), no.any(0)) if isinstance(condition, sp.And) else Truth(yes.any(0), no.all(0))


def _product(first: Value, second: Value) -> Value:
    value = first.value * second.value
    return Value(value, first.error * np.abs(second.value) + second.error * np.abs(first.value) + np.abs(value))


class Kernels(Values):
    """An implicit equilibrium may have several roots. Each gets a row; `origin` is the point that a row belongs to."""

    def __init__(self, setting: Setting, module: ModuleType, points: Mapping[sp.Symbol, Floats], size: int) -> None:
        self._setting, self._module, notation = setting, module, setting.notation
        plain = Values(points, size)
        self._given = [plain[value].value for value in setting.parameters.values()]
        self._points = size
        if setting.equilibrium:
            roots = self._roots(setting.equilibrium.name)
            has_root: Any = np.isfinite(roots).all(axis=1)
            has_root[0] |= ~has_root.any(axis=0)  # One row stays, to say that there is none.
            slots, self.origin = np.nonzero(has_root)
            order = np.argsort(self.origin, kind="stable")
            self.origin, state = self.origin[order], roots[slots[order], :, self.origin[order]].T
        else:
            self.origin = np.arange(size)
            state = np.array([plain[setting.coordinates.get(x, x)].value for x in notation.states])
        self.state, self.parameters = state, [each[self.origin] for each in self._given]
        columns = {symbol: column[self.origin] for symbol, column in points.items()}
        super().__init__(columns | dict(zip(notation.states, state)), len(self.origin))

    @cached_property
    def _equilibria(self) -> dict[str, Floats]:
        found = self._module.equilibria(*self._given)
        return {key: np.broadcast_to(np.reshape(x, (len(x), -1)), (len(x), self._points)) for key, x in found.items()}

    def _roots(self, name: str) -> Floats:
        """The axes are the root, the state and the point."""
        self._setting.named(name)
        return np.array([state for key, state in self._equilibria.items() if key.partition("_")[0] == name])

    @cached_property
    def _jacobian(self) -> Floats:
        return np.asarray(self._module.jacobian(0, self.state, *self.parameters))

    @cached_property
    def _taylor(self) -> Any:
        return self._module.taylor_coefficients(self.state, *self.parameters)

    def _formula(self, expr: sp.Expr) -> Value:
        if not isinstance(expr, Derived):
            return super()._formula(expr)
        module, size = self._module, 1e-3 * np.abs(self._jacobian).max(axis=(0, 1))
        if expr.kind == "taylor":
            row, j, k = map(int, expr.details)
            if j + k == 0:
                value, size = module.rhs(0, self.state, *self.parameters)[row], 1e3 * size * np.abs(self.state).max(0)
            elif j + k == 1:
                value = self._jacobian[row, k]
            elif self._setting.is_planar:
                value = self._taylor[f"{'ab'[row]}{j}{k}"]
            else:
                value, size = self[self._setting.resolved(expr)]
        elif expr.kind in ("trace", "determinant"):
            value = getattr(module, expr.kind)(self.state, *self.parameters)
            size = self[q.definition(expr, self._setting.is_planar)].error
        elif expr.kind == "l1":
            value = module.lyapunov1(self.state, *self.parameters)
            size = self[q.definition(expr, True)].error
        elif expr.kind == "state":
            value, size = self._roots(expr.details[0])[0, int(expr.details[1]), self.origin], 0 * size
        else:
            return super()._formula(expr)
        return Value(value, np.abs(value) + np.nan_to_num(size))

    def _truth(self, condition: sp.Basic) -> Truth:
        if not isinstance(condition, Derived):
            return super()._truth(condition)
        setting, kind = self._setting, condition.kind
        if kind == "exists":
            states = self._roots(condition.details[0])[..., self.origin] if condition.details else self.state[None]
            found = np.isfinite(states).all(axis=1).any(axis=0)
            return Truth(found, ~found)
        if kind == "stable" and condition.details:
            states = self._roots(condition.details[0])[..., self.origin].swapaxes(0, 1)
            jacobian = self._module.jacobian(0, states, *self.parameters)
            index = self._module.determinant(states, *self.parameters) if setting.is_planar else 1
            found = ((np.trace(jacobian) < 0) & (index > 0)).any(axis=0)
            return Truth(found, ~found)
        if kind == "count":
            is_log = np.array([[is_positive_state(x)] for x in setting.notation.states])
            count = sum((np.isfinite(x) & ~(is_log & (x == 0))).all(axis=0) for x in self._equilibria.values())
            found = np.isin(np.broadcast_to(count, self._points)[self.origin], list(map(int, condition.details)))
            return Truth(found, ~found)
        defined = q.definition(condition, setting.is_planar)
        return super()._truth(condition) if defined is None else self[defined]

    def learn(self, facts: Mapping[Derived, Any]) -> None:
        """Takes in quantities that the kernels do not give."""
        self.known = {expr: value for expr, value in self.known.items() if not expr.has(*facts)} | dict(facts)


class Draws:
    """Small fractions for the free symbols, the simplest first, so that a counterexample is a small one."""

    def __init__(self, symbols: Sequence[sp.Symbol], exponents: set[sp.Symbol], count: int) -> None:
        draw, self.symbols, count = np.random.RandomState(count), symbols, count if symbols else 1
        tier = draw.choice(3, count, p=(0.3, 0.35, 0.35))
        self.tops, self.bottoms = np.ones((2, len(symbols), count), dtype=np.int64)
        for k, symbol in enumerate(symbols):
            digits = np.choose(tier, [draw.choice(each, count) for each in ((1, 1, 1, 2, 3, 4), 9, 99)]) + (tier > 0)
            shift = np.where(tier == 2, draw.randint(-4, 2, count), draw.randint(-2, 2, count)) * (tier > 0)
            shift = np.clip(shift, -1 - (tier == 2), -1 * (tier == 2)) if symbol in exponents else shift
            small = np.where(tier == 0, draw.choice((1, 1, 1, 2, 4, 5), count), 1)
            top, bottom = digits * 10 ** np.maximum(shift, 0), small * 10 ** np.maximum(-shift, 0)
            bottom = 1 + 0 * bottom if symbol.is_integer else bottom
            sign = 1 if symbol.is_nonnegative else -1 if symbol.is_nonpositive else draw.choice((1, 1, -1), count)
            self.tops[k], self.bottoms[k] = sign * top // np.gcd(top, bottom), bottom // np.gcd(top, bottom)
        self._cost = np.log(np.abs(self.tops) * self.bottoms).sum(axis=0)

    def chosen(self, hypotheses: sp.Basic, most: int) -> np.ndarray:
        """The positions of points that may meet the hypotheses."""
        values = Values(dict(zip(self.symbols, self.tops / self.bottoms)), len(self._cost))[hypotheses]
        kept = np.flatnonzero(~values.no)[:most]
        return kept[np.argsort(self._cost[kept], kind="stable")]

    def point(self, position: int) -> dict[sp.Symbol, sp.Rational]:
        rows = zip(self.symbols, self.tops[:, position].tolist(), self.bottoms[:, position].tolist())
        return {symbol: sp.Rational(top, bottom) for symbol, top, bottom in rows}
