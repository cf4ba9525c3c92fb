"""Compares a claim with the generated kernels, at random points that meet the paper's hypotheses."""

from __future__ import annotations

import math
import operator
import random
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, cached_property
from itertools import islice
from types import ModuleType
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from derive.kernels.reference import DIGITS, evaluate, rounded
from derive.model import Model

_POINTS = 100
_DRAWS = 4000
_TOLERANCE = 1e-9
_DIGITS = ("1", "2", "3", "5", "7")
_RELATIONS = {
    ">": operator.gt,
    ">=": operator.ge,
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
}


@dataclass(eq=False)
class Kernels:
    """The numerical view of an equilibrium at one parameter point; `paper` holds the paper's symbols there."""

    module: ModuleType
    parameters: list[float]
    state: Any
    paper: dict[sp.Symbol, Any]

    @property
    def exists(self) -> bool:
        return not np.isnan(self.state).any()

    @cached_property
    def jacobian(self) -> Any:
        return self.module.jacobian(0, self.state, *self.parameters)

    @property
    def trace(self) -> Any:
        return self.module.trace(self.state, *self.parameters)

    @property
    def determinant(self) -> Any:
        return self.module.determinant(self.state, *self.parameters)

    @property
    def stable(self) -> bool:
        return bool((np.linalg.eigvals(self.jacobian).real < 0).all())

    @property
    def bautin(self) -> Any:
        (_, a01), (b10, _) = self.jacobian
        return math.pi / 2 * (1 - b10 / a01) * self.module.lyapunov1(self.state, *self.parameters)

    @cached_property
    def _taylor(self) -> Any:
        return self.module.taylor_coefficients(self.state, *self.parameters)

    def taylor(self, name: str) -> Any:
        return self._taylor[name]


def sample(module: ModuleType, paper: Model, parameters: Mapping[sp.Symbol, sp.Expr]) -> dict[str, list[Kernels]]:
    """Equilibrium name -> its views. Values have one or two digits, so that a counterexample is a small one."""
    with mp.workdps(DIGITS):
        points = list(islice(_draws(paper), _POINTS if paper.parameters else 1))
        rows = [[float(evaluate(value, _as_mpf(point))) for value in parameters.values()] for point in points]
    views: dict[str, list[Kernels]] = {}
    for key, states in module.equilibria(*np.transpose(rows)).items():
        views.setdefault(key.partition("_")[0], []).extend(map(Kernels, [module] * len(rows), rows, states.T, points))
    return views


def _draws(paper: Model) -> Iterator[dict[sp.Symbol, sp.Rational]]:
    draw, found = random.Random(0), 0
    exponents = set().union(
        *(power.exp.free_symbols for rate in paper.equations.values() for power in rate.atoms(sp.Pow))
    )
    for attempt in range(_DRAWS):
        point = {}
        for symbol in paper.parameters:
            decades = 1 if attempt < _POINTS / 4 or symbol in exponents else 2
            # The denominator keeps a point off the borders, where rounding would decide.
            digit, denominator = int(draw.choice(_DIGITS)), draw.choice((1, 11))
            point[symbol] = _value(digit, denominator, draw.randint(1 - decades, decades - (symbol in exponents)))
        values = _as_mpf(point)
        if all(truth(condition, values) for condition in paper.assume):
            found += 1
            yield point
        if attempt > _DRAWS / 4 and found >= _POINTS / 4:
            return


@cache
def _value(digit: int, denominator: int, power: int) -> sp.Rational:
    return sp.Rational(digit, denominator) * sp.Integer(10) ** power


@cache
def _precise(numerator: int, denominator: int) -> Any:
    with mp.workdps(DIGITS):
        return mp.mpf(numerator) / denominator


def _as_mpf(point: Mapping[sp.Symbol, sp.Rational]) -> dict[sp.Symbol, Any]:
    return {symbol: _precise(value.p, value.q) for symbol, value in point.items()}


def truth(condition: sp.Basic, values: Mapping[sp.Symbol, Any]) -> bool | None:
    """None on a border, and where a side is not a real number."""
    if condition in (sp.true, sp.false):
        return bool(condition)
    if isinstance(condition, sp.Rel):
        try:
            left, right = (evaluate(side, values) for side in condition.args)
        except ZeroDivisionError:
            return None
        clear = isinstance(left - right, mp.mpf) and abs(left - right) > 1e-6 * (abs(left) + abs(right))
        return bool(_RELATIONS[condition.rel_op](left, right)) if clear else None
    parts = [truth(part, values) for part in condition.args]
    return None if None in parts else (all if isinstance(condition, sp.And) else any)(parts)


def printed_value(printed: Any, view: Kernels, states: tuple[sp.Symbol, ...]) -> tuple[Any, Any]:
    """What the paper says at this point, and how far a right kernel value may lie from it."""
    if isinstance(printed, Decimal):
        return mp.mpf(str(printed)), mp.mpf(10) ** int(printed.as_tuple().exponent) / 2
    values = _as_mpf(view.paper) | dict(zip(states, map(mp.mpf, view.state)))
    printed = sp.sympify(printed)
    if not isinstance(printed, sp.Expr | sp.Eq):
        return truth(printed, values), 0
    try:
        value = rounded(printed.lhs if isinstance(printed, sp.Eq) else printed, values)
    except ZeroDivisionError:
        return None, 0
    return value.value, _TOLERANCE * value.error
