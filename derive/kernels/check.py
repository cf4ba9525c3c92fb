"""Checks every function of a generated module against mpmath, before the module is written."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import product
from types import ModuleType
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from derive.analysis.driver import analyse
from derive.errors import CheckError
from derive.kernels.degenerate import NORMAL_FORMS
from derive.kernels.module import dulac_kernels, higher_derivatives, imported, module_source, parameter_slopes
from derive.local.stability import lyapunov
from derive.local.stability.spectra import hopf_coefficient
from derive.models.draws import parameter_draws, random_value
from derive.models.evaluation import DIGITS, Rounded, evaluate, first_lyapunov, rounded, taylor_table
from derive.models.model import Model, is_positive_state
from derive.results.analysis import Analysis
from derive.support.precision import mpmath_precision

# A difference may be this multiple of the formula's rounding error per unit of relative error.
TOLERANCE = 1e-12
ROOT_TOLERANCE = 1e-8

_POINTS = 3
_STEEP = 1000


def check(analysis: Analysis, module: ModuleType) -> None:
    model = analysis.model
    draw = random.Random(0)
    checked, slopes = 0, parameter_slopes(analysis)
    with mpmath_precision(DIGITS):
        for parameters in _parameter_points(analysis, draw):
            point = _Point(analysis, module, slopes, parameters)
            foci = point.check_equilibria()
            anywhere = [s for _ in range(1 + 2 * len(analysis.pieces)) for s in _states(model, parameters, draw)]
            for state in foci[:1] + anywhere:
                checked += point.check_at(state)
    if not checked:
        raise CheckError(
            f"{model.name}: found no point in the model's domain at which to check the kernels: "
            "give the model example values"
        )


def kernel_module(model: Any) -> ModuleType:
    """The NumPy module of a model or an `Analysis`, checked and in memory."""
    analysis = model if isinstance(model, Analysis) else analyse(model)
    module = imported(analysis.model.name, module_source(analysis))
    check(analysis, module)
    return module


def _parameter_points(analysis: Analysis, draw: random.Random) -> Iterator[dict[sp.Symbol, Any]]:
    """The example, random points, each special value such as `m = 1`, and a steep exponent."""
    model = analysis.model
    if len(model.example) == len(model.parameters):
        yield model.values()
    equalities = {atom for each in analysis.equilibria for atom in each.exists.atoms(sp.Eq)}
    special = [{e.lhs: e.rhs} for e in sorted(equalities, key=str) if e.lhs in model.parameters and e.rhs.is_Rational]
    powers = {power.exp for rate in model.equations.values() for power in rate.atoms(sp.Pow)}
    steep = [{symbol: _STEEP} for symbol in model.parameters if symbol in powers]
    for fixed in [{}] * _POINTS + special + steep:
        if (values := next(parameter_draws(model, draw, fixed), None)) is not None:
            yield values


def _states(model: Model, parameters: Mapping[sp.Symbol, Any], draw: random.Random) -> Iterator[list[float]]:
    """One random state at which the equations are real and finite, if one can be found."""
    values = {symbol: mp.mpf(float(value)) for symbol, value in parameters.items()}
    for attempt in range(60):
        state = [float(random_value(symbol, 1, 1 + attempt / 15, draw)) for symbol in model.states]
        here = {**values, **dict(zip(model.states, map(mp.mpf, state)))}
        parts = [
            part for rate in model.equations.values() for part in (rate, *_unswitched(rate).atoms(sp.Pow, sp.Function))
        ]
        if all(_is_real(lambda part=part, here=here: evaluate(part, here)) for part in parts):
            yield state
            return


def _unswitched(rate: sp.Expr) -> sp.Expr:
    """A branch that is not taken need not be real."""
    return sp.S.Zero if rate.has(sp.Piecewise) else rate


def _is_real(compute: Callable[..., Any]) -> bool:
    try:
        value = compute()
    except (ZeroDivisionError, OverflowError, TypeError):
        return False
    return isinstance(value, mp.mpf) and bool(mp.isfinite(value))


class _Point:
    def __init__(
        self, analysis: Analysis, module: ModuleType, slopes: Sequence[sp.Expr], parameters: Mapping[sp.Symbol, Any]
    ) -> None:
        self._analysis, self._model, self._module = analysis, analysis.model, module
        self._slopes = slopes
        self._floats = [float(value) for value in parameters.values()]
        self._parameters = dict(zip(parameters, map(mp.mpf, self._floats)))

    def _values(self, state: Sequence[Any]) -> dict[sp.Symbol, Any]:
        return {**self._parameters, **dict(zip(self._model.states, map(mp.mpf, state)))}

    def _function(self, expr: sp.Expr) -> Callable[..., Any]:
        return lambda *state: evaluate(expr, self._values(state))

    def _compare(self, what: str, state: Sequence[float], got: Any, expected: Any, error: Any) -> None:
        if not isinstance(expected, mp.mpf) or not error < 1e150:
            return  # outside the domain, or the range of a float
        if not abs(mp.mpf(float(got)) - expected) <= TOLERANCE * error + 1e-40:
            raise CheckError(
                f"{self._model.name}: {what} is {got} where mpmath gives {mp.nstr(expected, 17)}, at the state "
                f"{list(state)} and the parameters {self._floats}. Nothing was written; please report this model"
            )

    def _by_each_path(self, function: Callable[..., Any], state: list[float]) -> list[Any]:
        """NumPy's scalars, Python's floats and arrays take different ways through a module."""
        one, floats, many = (function(0, each, *self._floats) for each in (state, np.array(state), np.c_[state, state]))
        return [one, floats, many[..., 0]]

    def check_at(self, state: list[float]) -> bool:
        """False if the state is too close to a singularity for the reference to be computed."""
        try:
            self._check_at(state)
        except (ZeroDivisionError, OverflowError):
            return False
        return True

    def _check_at(self, state: list[float]) -> None:
        analysis, module, p, values = self._analysis, self._module, self._floats, self._values(state)
        rates = list(self._model.equations.values())
        exact_rates = [rounded(rate, values) for rate in rates]
        for got, (k, exact) in product(self._by_each_path(module.rhs, state), enumerate(exact_rates)):
            self._compare(f"rhs[{k}]", state, got[k], exact.value, exact.error)
        self._check_slopes(state)
        if len(state) > 2:
            self._check_in_space(state)
            return
        # The errors come from our formulas, and the values from differentiating the equations numerically.
        point, taylor = list(map(mp.mpf, state)), {}
        order = max(j + k for _, j, k in analysis.taylor)
        tables = [taylor_table(self._function(rate), point, order) for rate in rates]
        known: dict[sp.Expr, Rounded] = {}
        for (row, j, k), formula in analysis.taylor.items():
            error = rounded(formula, values, known).error + 1e-30 * rounded(rates[row], values, known).error
            taylor[row, j, k] = Rounded(tables[row][(j, k)[: len(state)]], error)
        if any(not isinstance(each.value, mp.mpf) for each in taylor.values()):
            raise ZeroDivisionError
        size = range(len(state))
        entries = [[taylor[i, 1 - j, j] for j in size] for i in size]
        for matrix, i, j in product(self._by_each_path(module.jacobian, state), size, size):
            self._compare(f"jacobian[{i}, {j}]", state, matrix[i, j], entries[i][j].value, entries[i][j].error)
        expected = {}
        trace = determinant = entries[0][0]
        if len(state) == 2:
            (a, b), (c, d) = entries
            trace, determinant = a + d, a * d - b * c
            for name, got in module.taylor_coefficients(state, *p).items():
                expected[name] = got, taylor["ab".index(name[0]), int(name[1]), int(name[2])]
            self._check_planar(state, taylor)
        expected["trace"] = module.trace(state, *p), trace
        expected["determinant"] = module.determinant(state, *p), determinant
        if all(each.error < 1e30 for each in taylor.values()):
            expected.update(self._normal_forms(state, taylor))
        for what, (got, exact) in expected.items():
            self._compare(what, state, got, exact.value, exact.error)

    def _check_slopes(self, state: list[float]) -> None:
        """The derivatives in the parameters, from which `sensitivities` solves. Those in an exponent may be NaN."""
        if not self._floats or self._is_on_a_switch(state):
            return
        values, pairs = self._values(state), product(self._model.equations.values(), self._parameters)
        with np.errstate(all="ignore"):
            found = self._module._slopes(*np.array([*state, *self._floats]))
        for (rate, p), formula, got in zip(pairs, self._slopes, found):
            if np.isfinite(got) and rate.has(p):
                slope = taylor_table(lambda v, f=rate, p=p: evaluate(f, {**values, p: v}), [values[p]], 1)[(1,)]
                error = rounded(formula, values).error + 1e-30 * rounded(rate, values).error
                self._compare(f"the derivative in {p}", state, got, slope, error)

    def _check_in_space(self, state: list[float]) -> None:
        analysis, module, p, values = self._analysis, self._module, self._floats, self._values(state)
        size, point = range(len(state)), list(map(mp.mpf, state))
        matrix, *_ = matrices = self._by_each_path(module.jacobian, state)
        rows, errors = mp.matrix(len(state)), 0
        for (i, rate), j in product(enumerate(self._model.equations.values()), size):
            function = self._function(rate)
            slope = taylor_table(lambda x, f=function, j=j: f(*point[:j], x, *point[j + 1 :]), [point[j]], 1)[(1,)]
            error = rounded(analysis.jacobian[i, j], values).error + 1e-30 * rounded(rate, values).error
            for each in matrices:
                self._compare(f"jacobian[{i}, {j}]", state, each[i, j], slope, error)
            rows[i, j], errors = slope, errors + error
        self._compare("trace", state, module.trace(state, *p), sum(rows[k, k] for k in size), errors)
        if not np.isfinite(matrix).all() or np.linalg.cond(matrix) > 1e4 or errors > 1e3 * mp.mnorm(rows):
            return
        determinant = mp.det(rows)
        self._compare("determinant", state, module.determinant(state, *p), determinant, 1e7 * abs(determinant))
        spectrum = mp.eig(rows, right=False)
        rotating = sorted((z for z in spectrum if mp.im(z) > 1e-20), key=lambda z: abs(mp.re(z)))
        if rotating and (len(rotating) == 1 or abs(mp.re(rotating[0])) < 0.99 * abs(mp.re(rotating[1]))):
            z = rotating[0]
            gap = min(abs(shift - other) for other in spectrum for shift in (z, 2 * z) if shift is not other)
            if gap > 1e-2 * mp.mnorm(rows):
                table = {key: evaluate(each, values) for key, each in higher_derivatives(analysis).items()}
                exact = hopf_coefficient(rows.tolist(), table, z, lambda pivot: -abs(pivot)) / mp.im(z)
                largest = max(map(abs, table.values()), default=0) / gap
                self._compare(
                    "lyapunov1",
                    state,
                    module.lyapunov1(state, *p),
                    mp.re(exact),
                    1e7 * (abs(exact) + largest + largest**2),
                )

    def _normal_forms(
        self, state: list[float], taylor: dict[tuple[int, int, int], Rounded]
    ) -> Iterator[tuple[str, tuple[Any, Rounded]]]:
        tables = [{key[1:]: value for key, value in taylor.items() if key[0] == row} for row in range(len(state))]
        for name, reference in NORMAL_FORMS.items():
            if hasattr(self._module, name):
                got = np.atleast_1d(getattr(self._module, name)(state, *self._floats))
                yield from ((f"{name}[{k}]", pair) for k, pair in enumerate(zip(got, reference(tables))))

    def _check_planar(self, state: list[float], taylor: dict[tuple[int, int, int], Rounded]) -> None:
        model, p = self._model, self._floats
        for name, dulac in dulac_kernels(self._analysis).items():
            weighted = [self._analysis.in_parameters(dulac.multiplier) * rate for rate in model.equations.values()]
            point = list(map(mp.mpf, state))
            parts = [taylor_table(self._function(e), point, 1)[order] for e, order in zip(weighted, ((1, 0), (0, 1)))]
            sizes = sum(map(abs, [*parts, *(self._function(each)(*point) for each in weighted)]))
            error = rounded(dulac.divergence.value, self._values(state)).error + 1e-30 * sizes
            self._compare(name, state, getattr(self._module, name)(state, *p), sum(parts), error)
        l1 = first_lyapunov({key: each.value for key, each in taylor.items()})
        a, b = ({order: taylor[row, *order] for order in lyapunov.ORDERS} for row in (0, 1))
        a[1, 0] = (a[1, 0] - b[0, 1]) * 0.5
        squared = -1 * (a[1, 0] ** 2 + a[0, 1] * b[1, 0])
        in_range = all(each.error < 1e60 for each in taylor.values())
        if l1 is not None and in_range and squared.value > max(1e-6 * squared.error, 1e-60):
            error = (lyapunov.bracket(a, b) * (a[0, 1] - b[1, 0]) ** -1 * squared**-1.5).error
            self._compare("lyapunov1", state, self._module.lyapunov1(state, *p), l1, error)

    def check_equilibria(self) -> list[list[float]]:
        """Each listed point must solve the equations. Returns those of them that are interior foci."""
        foci = []
        for name, point in self._module.equilibria(*self._floats).items():
            if np.isnan(point).any():
                continue
            state = list(map(float, point))
            coordinates = self._coordinates(name, state)
            for symbol, rate in self._model.equations.items():
                residual = self._residual(rate, state, dict(coordinates))
                if residual is not None and not abs(residual.value) <= ROOT_TOLERANCE * residual.error + 1e-20:
                    self._compare(f"the rate of {symbol} at {name}", state, 0, mp.re(residual.value), residual.error)
            interior = all(x > 0 or not is_positive_state(s) for s, x in zip(self._model.states, state))
            may_be_a_focus = interior and len(state) == 2 and not self._is_on_a_switch(state)
            if may_be_a_focus and np.isfinite(self._module.lyapunov1(state, *self._floats)):
                foci.append(state)
        return foci

    def _is_on_a_switch(self, state: list[float]) -> bool:
        """An equilibrium may lie there for all parameter values, and has no derivatives to compare."""
        regions = (self._analysis.in_parameters(each.region) for each in self._analysis.pieces)
        for wall in (wall for region in regions for wall in region.atoms(sp.Rel)):
            with suppress(ZeroDivisionError, OverflowError):
                gap = rounded(wall.lhs - wall.rhs, self._values(state))
                if abs(gap.value) <= ROOT_TOLERANCE * gap.error:
                    return True
        return False

    def _coordinates(self, name: str, state: list[float]) -> dict[sp.Expr, Rounded]:
        """A coordinate whose formula cancels may err by as much as that formula allows."""
        found, values = self._analysis.equilibrium(name.partition("_")[0]), dict(self._parameters)
        formulas, known = found.root.state if found.root else found.state, dict[sp.Expr, Rounded]()
        values |= {formula: mp.mpf(value) for formula, value in zip(formulas, state) if formula not in values}
        for x, formula, value in zip(self._model.states, formulas, state):
            with suppress(ZeroDivisionError, OverflowError, KeyError):
                error = rounded(self._analysis.in_parameters(formula), values).error * TOLERANCE / ROOT_TOLERANCE
                if found.is_implicit and not is_positive_state(x):  # A root at zero is found only to within rounding.
                    error = max(error, TOLERANCE / ROOT_TOLERANCE)
                known |= {x: Rounded(mp.mpf(value), error)} if value and error > abs(value) else {}
        return known

    def _residual(self, rate: sp.Expr, state: list[float], known: dict[sp.Expr, Rounded]) -> Rounded | None:
        """On the boundary, where the rate may read 0/0, it is taken just inside."""
        inside = [mp.mpf("1e-500") if x == 0 and is_positive_state(s) else x for s, x in zip(self._model.states, state)]
        try:
            return rounded(rate, self._values(inside), known)
        except (ZeroDivisionError, OverflowError):
            return None
