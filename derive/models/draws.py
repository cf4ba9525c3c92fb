"""Random parameter values that meet a model's assumptions."""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping

import sympy as sp

from derive.errors import InputError
from derive.models.model import Model

_DRAWS = 3000


def parameter_draws(
    model: Model, draw: random.Random, fixed: Mapping[sp.Symbol, sp.Rational | int]
) -> Iterator[dict[sp.Symbol, sp.Rational]]:
    """Random values that meet the assumptions, near the example values where there are some."""
    if any(symbol.is_nonpositive and value > 0 for symbol, value in fixed.items()):
        return  # No draw of the others can help.
    for attempt in range(_DRAWS):
        decades = 0.5 if attempt < _DRAWS / 3 else 3
        values = {
            symbol: random_value(symbol, model.example.get(symbol) or 1, decades, draw) for symbol in model.parameters
        }
        try:
            yield model.values({**values, **fixed})
        except InputError:
            continue


def random_value(symbol: sp.Symbol, typical: sp.Rational | float, decades: float, draw: random.Random) -> sp.Rational:
    size = abs(float(typical)) * 10 ** draw.uniform(-decades, decades)
    if symbol.is_nonnegative:
        sign = 1
    elif symbol.is_nonpositive:
        sign = -1
    else:
        sign = draw.choice((-1, 1))
    if symbol.is_integer:
        return sp.Integer(sign * max(1, round(size)))
    return sp.Rational(f"{sign * size:.4g}")
