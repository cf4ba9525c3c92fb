"""Checks every function of a generated module against mpmath, before the module is written."""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping
from dataclasses import replace
from os import PathLike
from types import ModuleType

import mpmath as mp
import sympy as sp

from derive.analysis.driver import analyse
from derive.errors import CheckError
from derive.kernels.check_equilibria import checked_equilibria, is_interior_focus
from derive.kernels.check_field import check_field
from derive.kernels.check_structure import check_structure
from derive.kernels.field import parameter_slopes
from derive.kernels.module import imported, module_source
from derive.kernels.points import Point
from derive.models.draws import parameter_draws, random_value
from derive.models.evaluation import DIGITS, evaluate
from derive.models.model import Model
from derive.results.analysis import Analysis
from derive.support.precision import mpmath_precision

_RANDOM_POINTS = 3
_MANY_STATES = 20  # With more, each point takes seconds.
_STEEP = 1000


def kernel_module(model: Analysis | Model | str | PathLike[str]) -> ModuleType:
    """The NumPy module of a model or an `Analysis`, checked and in memory."""
    analysis = model if isinstance(model, Analysis) else analyse(model)
    module = imported(analysis.model.name, module_source(analysis))
    check(analysis, module)
    return module


def check(analysis: Analysis, module: ModuleType) -> None:
    draw = random.Random(0)
    checked, slopes = 0, parameter_slopes(analysis)
    with mpmath_precision(DIGITS):
        for parameters in _parameter_points(analysis, draw):
            setting = Point(analysis, module, [float(value) for value in parameters.values()])
            foci = list(filter(is_interior_focus, checked_equilibria(setting)))
            check_structure(setting, random.Random(0))
            anywhere = [_random_point(setting, draw) for _ in range(1 + 2 * len(analysis.pieces))]
            checked += sum(check_field(point, slopes) for point in foci[:1] + anywhere if point)
    if not checked:
        raise CheckError(
            f"{analysis.model.name}: found no point in the model's domain at which to check the kernels: "
            "give the model example values"
        )


def _parameter_points(analysis: Analysis, draw: random.Random) -> Iterator[Mapping[sp.Symbol, sp.Expr]]:
    """The example, random points, each special value such as `m = 1`, and a steep exponent."""
    model = analysis.model
    if len(model.example) == len(model.parameters):
        yield model.values()
    equalities = {atom for equilibrium in analysis.equilibria for atom in equilibrium.exists.atoms(sp.Eq)}
    special = [{e.lhs: e.rhs} for e in sorted(equalities, key=str) if e.lhs in model.parameters and e.rhs.is_Rational]
    exponents = {power.exp for rate in model.equations.values() for power in rate.atoms(sp.Pow)}
    steep = [{symbol: _STEEP} for symbol in model.parameters if symbol in exponents]
    random_points = _RANDOM_POINTS if len(model.states) <= _MANY_STATES else 1
    for fixed in [{}] * random_points + special + steep:
        if (values := next(parameter_draws(model, draw, fixed), None)) is not None:
            yield values


def _random_point(setting: Point, draw: random.Random) -> Point | None:
    """A state at which the equations are real and finite, if one can be found."""
    model = setting.analysis.model
    parts = list(model.equations.values())
    for rate in model.equations.values():
        if not rate.has(sp.Piecewise):  # A branch that is not taken need not be real.
            parts += rate.atoms(sp.Pow, sp.Function)
    for attempt in range(60):
        point = replace(setting, state=[float(random_value(x, 1, 1 + attempt / 15, draw)) for x in model.states])
        if all(_is_real(part, point.values) for part in parts):
            return point
    return None


def _is_real(formula: sp.Expr, values: Mapping[sp.Symbol, mp.mpf]) -> bool:
    try:
        value = evaluate(formula, values)
    except (ZeroDivisionError, OverflowError, TypeError):
        return False
    return isinstance(value, mp.mpf) and bool(mp.isfinite(value))
