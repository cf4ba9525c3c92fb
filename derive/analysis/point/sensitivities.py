"""How the equilibria at one parameter point move with each parameter."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import mpmath as mp
import sympy as sp

from derive.models.evaluation import DIGITS, evaluate
from derive.models.model import Model
from derive.support.precision import mpmath_precision


@dataclass(frozen=True)
class PointSensitivity:
    """`derivatives` maps each parameter to the derivative of the `state` in it, computed in floating point."""

    state: tuple[float, ...]
    derivatives: Mapping[sp.Symbol, tuple[float, ...]]


def sensitivity_at(
    model: Model, parameters: Mapping[sp.Symbol, sp.Rational], digits: Sequence[str]
) -> PointSensitivity:
    """By the implicit function theorem, at a hyperbolic equilibrium that lies on no switch."""
    rates = [rate.rewrite(sp.Piecewise) for rate in model.equations.values()]
    with mpmath_precision(DIGITS):
        values = {s: evaluate(value, {}) for s, value in parameters.items()}
        values |= dict(zip(model.states, map(mp.mpf, digits)))

        @cache
        def slopes(symbol: sp.Symbol) -> list[mp.mpf]:
            return [evaluate(rate.diff(symbol), values) for rate in rates]

        derivatives = {}
        for parameter in model.parameters:
            try:
                moves = mp.lu_solve(mp.matrix(list(map(slopes, model.states))).T, slopes(parameter))
                derivatives[parameter] = tuple(float(mp.chop(-each, 1e-17 * mp.norm(moves))) for each in moves)
            except (ZeroDivisionError, TypeError):  # Such as the derivative in the exponent of a negative base.
                derivatives[parameter] = (float("nan"),) * len(rates)
    return PointSensitivity(tuple(map(float, digits)), derivatives)
