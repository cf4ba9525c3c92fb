"""Random parameter values that meet a model's assumptions."""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping
from typing import Any

import sympy as sp

from derive.errors import InputError
from derive.models.model import Model

_DRAWS = 3000


def parameter_draws(
    model: Model, draw: random.Random, fixed: Mapping[sp.Symbol, Any]
) -> Iterator[dict[sp.Symbol, Any]]:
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


def random_value(symbol: sp.Symbol, typical: Any, decades: float, draw: random.Random) -> sp.Rational:
    size = abs(float(typical)) * 10 ** draw.uniform(-decades, decades)
    sign = 1 if symbol.is_nonnegative else -1 if symbol.is_nonpositive else draw.choice((-1, 1))
    return sp.Integer(sign * max(1, round(size))) if symbol.is_integer else sp.Rational(f"{sign * size:.4g}")
