"""Checks a module's rates, and all that comes from their derivatives, at one point.

The reference values come from differentiating the model's own equations numerically, in mpmath. Only the error that
is allowed comes from the derived formulas.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import product

import mpmath as mp
import numpy as np
import sympy as sp

from derive.kernels.field import Entry, dulac_kernels, higher_derivatives
from derive.kernels.normal_form_references import NORMAL_FORMS
from derive.kernels.points import Point
from derive.local.stability import bautin
from derive.local.stability.spectra import hopf_projection
from derive.models.evaluation import Rounded, evaluate, first_lyapunov, rounded, taylor_table

Taylor = Mapping[tuple[int, int, int], Rounded]  # (rate, j, k) -> the coefficient of dx**j * dy**k

_DIFFERENCING = 1e-30  # The error of a numerical derivative, relative to that of the function.


def check_field(point: Point, slopes: Sequence[sp.Expr]) -> bool:
    """False if the state is too close to a singularity for the reference to be computed."""
    try:
        _check_rates(point)
        _check_slopes(point, slopes)
        if len(point.state) > 2:
            _check_in_space(point)
        else:
            _check_from_taylor_table(point)
    except (ZeroDivisionError, OverflowError):
        return False
    return True


def _by_each_path(point: Point, function: Callable[..., np.ndarray]) -> list[np.ndarray]:
    """NumPy's scalars, Python's floats and arrays take different ways through a module."""
    state = list(point.state)
    one, floats, many = (function(0, form, *point.parameters) for form in (state, np.array(state), np.c_[state, state]))
    return [one, floats, many[..., 0]]


def _check_scalar(point: Point, name: str, expected: mp.mpf, error: mp.mpf) -> None:
    point.compare(name, getattr(point.module, name)(point.state, *point.parameters), expected, error)


def _check_rates(point: Point) -> None:
    exact_rates = [point.rounded(rate) for rate in point.analysis.model.equations.values()]
    for got in _by_each_path(point, point.module.rhs):
        for k, exact in enumerate(exact_rates):
            point.compare(f"rhs[{k}]", got[k], exact.value, exact.error)


def _slope(point: Point, rate: sp.Expr, variable: sp.Symbol, formula: sp.Expr) -> Rounded:
    """The rate's derivative in a state or a parameter, with the error that our formula for it may make."""
    if not rate.has(variable):
        return Rounded(mp.mpf(0), point.rounded(formula).error)
    value = taylor_table(point.function(rate, [variable]), [point.values[variable]], 1)[(1,)]
    return Rounded(value, point.rounded(formula).error + _DIFFERENCING * point.rounded(rate).error)


def _check_slopes(point: Point, slopes: Sequence[sp.Expr]) -> None:
    """The derivatives in the parameters, from which `sensitivities` solves. Those in an exponent may be NaN."""
    if not point.parameters or point.is_on_a_switch():
        return
    model = point.analysis.model
    with np.errstate(all="ignore"):
        found = point.module._slopes(*np.array([*point.state, *point.parameters]))
    for (rate, parameter), formula, got in zip(product(model.equations.values(), model.parameters), slopes, found):
        if np.isfinite(got) and rate.has(parameter):
            exact = _slope(point, rate, parameter, formula)
            point.compare(f"the derivative in {parameter}", got, exact.value, exact.error)


def _check_jacobian(point: Point, entries: Sequence[Sequence[Rounded]]) -> None:
    indices = range(len(entries))
    for matrix, i, j in product(_by_each_path(point, point.module.jacobian), indices, indices):
        point.compare(f"jacobian[{i}, {j}]", matrix[i, j], entries[i][j].value, entries[i][j].error)


def _check_from_taylor_table(point: Point) -> None:
    """With one or two states."""
    taylor, indices = _taylor(point), range(len(point.state))
    entries = [[taylor[i, 1 - j, j] for j in indices] for i in indices]
    _check_jacobian(point, entries)
    trace = determinant = entries[0][0]
    if len(entries) == 2:
        (a, b), (c, d) = entries
        trace, determinant = a + d, a * d - b * c
        _check_divergences(point)
        _check_planar_lyapunov(point, taylor)
        for name, got in point.module.taylor_coefficients(point.state, *point.parameters).items():
            exact = taylor["ab".index(name[0]), int(name[1]), int(name[2])]
            point.compare(name, got, exact.value, exact.error)
    _check_scalar(point, "trace", trace.value, trace.error)
    _check_scalar(point, "determinant", determinant.value, determinant.error)
    if all(coefficient.error < 1e30 for coefficient in taylor.values()):
        _check_normal_forms(point, taylor)


def _taylor(point: Point) -> Taylor:
    model, values = point.analysis.model, point.values
    rates, centre = list(model.equations.values()), [values[x] for x in model.states]
    order = max(j + k for _, j, k in point.analysis.taylor)
    tables = [taylor_table(point.function(rate, model.states), centre, order) for rate in rates]
    known: dict[sp.Expr, Rounded] = {}
    taylor = {}
    for (row, j, k), formula in point.analysis.taylor.items():
        value = tables[row][(j, k)[: len(centre)]]
        if not isinstance(value, mp.mpf):
            raise ZeroDivisionError  # A neighbouring point is outside the domain.
        error = rounded(formula, values, known).error + _DIFFERENCING * rounded(rates[row], values, known).error
        taylor[row, j, k] = Rounded(value, error)
    return taylor


def _check_normal_forms(point: Point, taylor: Taylor) -> None:
    tables = [{key[1:]: value for key, value in taylor.items() if key[0] == row} for row in range(len(point.state))]
    for name, reference in NORMAL_FORMS.items():
        if hasattr(point.module, name):
            found = np.atleast_1d(getattr(point.module, name)(point.state, *point.parameters))
            for k, (got, exact) in enumerate(zip(found, reference(tables))):
                point.compare(f"{name}[{k}]", got, exact.value, exact.error)


def _check_divergences(point: Point) -> None:
    model, centre = point.analysis.model, list(map(mp.mpf, point.state))
    for name, dulac in dulac_kernels(point.analysis).items():
        multiplier = point.analysis.in_parameters(dulac.multiplier)
        first, second = (point.function(multiplier * rate, model.states) for rate in model.equations.values())
        parts = [taylor_table(first, centre, 1)[1, 0], taylor_table(second, centre, 1)[0, 1]]
        sizes = sum(map(abs, [*parts, first(*centre), second(*centre)]))
        _check_scalar(point, name, sum(parts), point.rounded(dulac.divergence.value).error + _DIFFERENCING * sizes)


def _check_planar_lyapunov(point: Point, taylor: Taylor) -> None:
    exact = first_lyapunov({key: coefficient.value for key, coefficient in taylor.items()})
    a, b = ({order: taylor[row, *order] for order in bautin.ORDERS} for row in (0, 1))
    a[1, 0] = (a[1, 0] - b[0, 1]) * 0.5
    squared = -1 * (a[1, 0] ** 2 + a[0, 1] * b[1, 0])
    is_in_range = all(coefficient.error < 1e60 for coefficient in taylor.values())
    if exact is not None and is_in_range and squared.value > max(1e-6 * squared.error, 1e-60):
        error = (bautin.bracket(a, b) * (a[0, 1] - b[1, 0]) ** -1 * squared**-1.5).error
        _check_scalar(point, "lyapunov1", exact, error)


def _check_in_space(point: Point) -> None:
    analysis, model = point.analysis, point.analysis.model
    entries = [
        [_slope(point, rate, x, analysis.jacobian[i, j]) for j, x in enumerate(model.states)]
        for i, rate in enumerate(model.equations.values())
    ]
    _check_jacobian(point, entries)
    matrix = mp.matrix([[entry.value for entry in row] for row in entries])
    error = sum(entry.error for row in entries for entry in row)
    _check_scalar(point, "trace", sum(matrix[k, k] for k in range(len(entries))), error)
    floats = point.module.jacobian(0, point.state, *point.parameters)
    if np.isfinite(floats).all() and np.linalg.cond(floats) <= 1e4 and error <= 1e3 * mp.mnorm(matrix):
        determinant = mp.det(matrix)
        _check_scalar(point, "determinant", determinant, 1e7 * abs(determinant))
        _check_lyapunov_in_space(point, matrix)


def _check_lyapunov_in_space(point: Point, matrix: mp.matrix) -> None:
    """Only where one pair is clearly nearest to the imaginary axis, and far from resonance."""
    # Floats place a pair that stands so well apart accurately enough, and mpmath needs a minute for 50 states.
    spectrum = list(map(mp.mpc, np.linalg.eigvals(np.array(matrix.tolist(), dtype=float))))
    rotating = sorted((z for z in spectrum if mp.im(z) > 1e-20), key=lambda z: abs(mp.re(z)))
    if not rotating or (len(rotating) > 1 and abs(mp.re(rotating[0])) >= 0.99 * abs(mp.re(rotating[1]))):
        return
    z = rotating[0]
    gap = min(abs(shift - other) for other in spectrum for shift in (z, 2 * z) if shift is not other)
    if gap <= 1e-2 * mp.mnorm(matrix):
        return
    values = point.values
    table = {entry: evaluate(formula, values) for entry, formula in higher_derivatives(point.analysis).items()}
    exact = _hopf_coefficient(matrix, table, z) / mp.im(z)
    largest = max(map(abs, table.values()), default=0) / gap
    _check_scalar(point, "lyapunov1", mp.re(exact), 1e7 * (abs(exact) + largest + largest**2))


def _hopf_coefficient(matrix: mp.matrix, table: Mapping[Entry, mp.mpf], eigenvalue: mp.mpc) -> mp.mpc:
    """By elimination and inverse iteration. With many states, the characteristic polynomial would lose all digits."""

    def solved(z: mp.mpc, right: Sequence[mp.mpc], square: mp.matrix = matrix) -> list[mp.mpc]:
        return list(mp.lu_solve(z * mp.eye(matrix.rows) - square, right))

    near, start = eigenvalue * (1 + mp.mpf(1e-25)), [mp.sqrt(k + 2) for k in range(matrix.rows)]
    q, p = solved(near, start), solved(near, start, matrix.T)
    scale = mp.fdot(p, q)
    return hopf_projection(solved, table, eigenvalue, q, [entry / scale for entry in p])
