"""How the equilibria at one parameter point move with each parameter."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import mpmath as mp
import sympy as sp

from derive.models.evaluation import DIGITS, evaluate
from derive.models.model import Model
from derive.models.switches import as_choices, slope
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
    rates = [as_choices(rate) for rate in model.equations.values()]
    derivatives = dict.fromkeys(model.parameters, (float("nan"),) * len(rates))
    with mpmath_precision(DIGITS):
        values = {symbol: evaluate(value, {}) for symbol, value in parameters.items()}
        values |= dict(zip(model.states, map(mp.mpf, digits)))

        def slopes(symbol: sp.Symbol) -> list[mp.mpf]:
            return [evaluate(slope(rate, symbol), values) for rate in rates]

        with suppress(ZeroDivisionError, TypeError):
            inverse = mp.inverse(mp.matrix(list(map(slopes, model.states))).T).tolist()
            for parameter in model.parameters:
                # The derivative in the exponent of a negative base, for one, is not real.
                with suppress(ZeroDivisionError, TypeError):
                    pushes = [(k, push) for k, push in enumerate(slopes(parameter)) if push]
                    moves = [-mp.fsum(row[k] * push for k, push in pushes) for row in inverse]
                    noise = 1e-17 * mp.norm(moves)
                    derivatives[parameter] = tuple(float(mp.chop(move, noise)) for move in moves)
    return PointSensitivity(tuple(map(float, digits)), derivatives)
