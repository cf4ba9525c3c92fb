"""Checks that each point which a module lists as an equilibrium solves the model's equations."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import mpmath as mp
import numpy as np
import sympy as sp

from derive.kernels.points import ROOT_TOLERANCE, TOLERANCE, Point
from derive.models.evaluation import Rounded, evaluate, rounded
from derive.models.model import is_positive_state
from derive.results.equilibria import Equilibrium

_STEEP_EXPONENT, _MAGNIFIED_ERROR = 100, 1e-5


def checked_equilibria(setting: Point) -> list[Point]:
    """Those that exist at these parameter values."""
    points = []
    for name, state in setting.module.equilibria(*setting.parameters).items():
        if not np.isnan(state).any():
            points.append(replace(setting, state=list(map(float, state))))
            check_residuals(points[-1], name)
    return points


def is_interior_focus(point: Point) -> bool:
    """There the planar `lyapunov1` is real, so that it can be checked."""
    states = point.analysis.model.states
    if len(states) != 2 or any(is_positive_state(x) and value <= 0 for x, value in zip(states, point.state)):
        return False
    return not point.is_on_a_switch() and bool(np.isfinite(point.module.lyapunov1(point.state, *point.parameters)))


def check_residuals(point: Point, name: str) -> None:
    model = point.analysis.model
    equilibrium = point.analysis.equilibrium(name.partition("_")[0])
    loose = _loose_coordinates(point, equilibrium)
    # On the boundary, where a rate may read 0/0, it is taken just inside.
    values = dict(point.values)
    values |= {x: mp.mpf("1e-500") for x in model.states if is_positive_state(x) and values[x] == 0}
    for x, rate in model.equations.items():
        try:
            residual = rounded(rate, values, dict(loose))
        except (ZeroDivisionError, OverflowError):
            continue
        if abs(residual.value) <= ROOT_TOLERANCE * residual.error + 1e-20:
            continue
        if equilibrium.is_implicit and _is_steep(point) and _is_beside_a_root(point):
            return
        point.compare(f"the rate of {x} at {name}", 0, mp.re(residual.value), residual.error)


def _is_steep(point: Point) -> bool:
    model = point.analysis.model
    exponents = {power.exp for rate in model.equations.values() for power in rate.atoms(sp.Pow)}
    return any(point.values[symbol] >= _STEEP_EXPONENT for symbol in model.parameters if symbol in exponents)


def _is_beside_a_root(point: Point) -> bool:
    """Steep terms magnify the error of a numerical root in the other coordinates. Newton's step measures that error."""
    analysis, values = point.analysis, point.values
    try:
        rates = mp.matrix([evaluate(rate, values) for rate in analysis.model.equations.values()])
        jacobian = mp.matrix([[evaluate(entry, values) for entry in row] for row in analysis.jacobian.tolist()])
        step = mp.lu_solve(jacobian, rates)
    except (ZeroDivisionError, OverflowError):
        return False
    return all(abs(change) <= _MAGNIFIED_ERROR * abs(x) + 1e-40 for change, x in zip(step, point.state))


def _loose_coordinates(point: Point, equilibrium: Equilibrium) -> dict[sp.Expr, Rounded]:
    """A coordinate whose formula cancels may err by as much as that formula allows."""
    formulas = equilibrium.root.state if equilibrium.root else equilibrium.state
    values = replace(point, state=()).values
    values |= {formula: mp.mpf(value) for formula, value in zip(formulas, point.state) if formula not in values}
    loose = {}
    for x, formula, value in zip(point.analysis.model.states, formulas, point.state):
        with suppress(ZeroDivisionError, OverflowError, KeyError):
            error = rounded(point.analysis.in_parameters(formula), values).error * TOLERANCE / ROOT_TOLERANCE
            if equilibrium.is_implicit and not is_positive_state(x):  # A root at zero is found only to within rounding.
                error = max(error, TOLERANCE / ROOT_TOLERANCE)
            if value and error > abs(value):
                loose[x] = Rounded(mp.mpf(value), error)
    return loose
