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

_ERROR = 1e-17  # relative, and well above that of a state's digits


@dataclass(frozen=True)
class PointSensitivity:
    """`derivatives` maps each parameter to the derivative of the `state` in it, computed in floating point."""

    state: tuple[float, ...]
    derivatives: Mapping[sp.Symbol, tuple[float, ...]]


def sensitivity_at(
    model: Model, parameters: Mapping[sp.Symbol, sp.Rational], digits: Sequence[str]
) -> PointSensitivity:
    """By the implicit function theorem, at a hyperbolic equilibrium that lies on no switch.

    The state is known to its digits only. A derivative that is no larger than the effect of that error is zero.
    """
    with mpmath_precision(DIGITS):
        state = list(map(mp.mpf, digits))
        nearby = [value * (1 + _ERROR * mp.sqrt(position + 2)) for position, value in enumerate(state)]
        exact, disturbed = (_derivatives(model, parameters, point) for point in (state, nearby))
        derivatives = dict.fromkeys(model.parameters, (float("nan"),) * len(state))
        for parameter in exact.keys() & disturbed.keys():
            noise = _ERROR * mp.norm(exact[parameter])
            pairs = zip(exact[parameter], disturbed[parameter])
            derivatives[parameter] = tuple(0.0 if abs(a) <= max(noise, abs(a - b)) else float(a) for a, b in pairs)
    return PointSensitivity(tuple(map(float, digits)), derivatives)


def _derivatives(
    model: Model, parameters: Mapping[sp.Symbol, sp.Rational], state: Sequence[mp.mpf]
) -> dict[sp.Symbol, list[mp.mpf]]:
    """Those that exist."""
    rates = [as_choices(rate) for rate in model.equations.values()]
    values = {symbol: evaluate(value, {}) for symbol, value in parameters.items()} | dict(zip(model.states, state))

    def slopes(symbol: sp.Symbol) -> list[mp.mpf]:
        return [evaluate(slope(rate, symbol), values) for rate in rates]

    derivatives = {}
    with suppress(ZeroDivisionError, TypeError):
        inverse = mp.inverse(mp.matrix(list(map(slopes, model.states))).T).tolist()
        for parameter in model.parameters:
            # The derivative in the exponent of a negative base, for one, is not real.
            with suppress(ZeroDivisionError, TypeError):
                pushes = [(k, push) for k, push in enumerate(slopes(parameter)) if push]
                derivatives[parameter] = [mp.mpf(-mp.fsum(row[k] * push for k, push in pushes)) for row in inverse]
    return derivatives
