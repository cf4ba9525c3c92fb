"""Checks a module's thresholds and totals against mpmath, and its equilibria on a level against the equations."""

from __future__ import annotations

import random
from contextlib import suppress
from dataclasses import replace
from types import ModuleType

import mpmath as mp
import numpy as np
import sympy as sp

from derive.kernels.check_equilibria import check_residuals
from derive.kernels.points import Point
from derive.kernels.structure import closed_thresholds, threshold_arguments
from derive.models.draws import random_value
from derive.models.evaluation import rounded
from derive.models.levels import Level
from derive.results.analysis import Analysis


def check_structure(setting: Point, draw: random.Random) -> None:
    """At the setting's parameters, and at the totals of a random state."""
    analysis, module = setting.analysis, setting.module
    if not analysis.thresholds and not analysis.conserved:
        return
    point = replace(setting, state=[float(random_value(x, 1, 1, draw)) for x in analysis.model.states])
    values = dict(point.values)
    if analysis.conserved:
        for total, got in zip(analysis.conserved, module.totals(point.state, *point.parameters)):
            _compare(point, f"the total {total.name}", got, total.formula, values)
            values[total.symbol] = mp.mpf(float(got))
    if closed_thresholds(analysis):
        found = module.thresholds(*(float(values[symbol]) for symbol in threshold_arguments(analysis)))
        for threshold in closed_thresholds(analysis):
            if not np.isnan(found[threshold.name]):
                _compare(point, threshold.name, found[threshold.name], threshold.formula, values)
    if analysis.level:
        _check_level(analysis, analysis.level, module, [float(values[p]) for p in analysis.level.model.parameters])


def _compare(point: Point, name: str, got: float, formula: sp.Expr, values: dict[sp.Symbol, mp.mpf]) -> None:
    with suppress(ZeroDivisionError, OverflowError):
        expected = rounded(formula, values)
        point.compare(name, got, expected.value, expected.error)


def _check_level(whole: Analysis, level: Analysis, module: ModuleType, parameters: list[float]) -> None:
    for name, state in module.level_equilibria(*parameters).items():
        if not np.isnan(state).any():
            coordinates = dict(zip(whole.model.states, map(float, state)))
            point = Point(level, module, parameters, [coordinates[x] for x in level.model.states])
            check_residuals(point, name)
            for x, formula in zip(whole.model.states, _whole_state(level)):
                _compare(point, f"{x} at {name} on a level", coordinates[x], formula, point.values)


def _whole_state(level: Analysis) -> tuple[sp.Expr, ...]:
    assert isinstance(level.model, Level)
    return level.model.whole_state(level.model.states)
