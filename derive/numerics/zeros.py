"""A zero of a function within a bracket. SciPy's takes longer to import than a whole diagram takes to compute."""

from __future__ import annotations

import math
from collections.abc import Callable

_EVALUATIONS = 80


def zero_between(
    function: Callable[[float], float],
    low: float,
    high: float,
    width: float,
    ends: tuple[float, float] | None = None,
    small: float = 0.0,
) -> float | None:
    """Where the bracket is narrower than `width`, or the value below `small`; None if the function gives NaN.

    It is the method of false position. The value at an end that stays is scaled down, as Anderson and Björck do,
    and every fourth step bisects. `ends` are the values at the ends, if they are known.
    """
    at_low, at_high = ends or (function(low), function(high))
    if not at_low * at_high <= 0 or at_low == at_high:
        return None
    for count in range(1, _EVALUATIONS):
        middle = (low + high) / 2 if count % 4 == 0 else high - at_high * (high - low) / (at_high - at_low)
        value = function(middle)
        if math.isnan(value):
            return None
        if abs(value) <= small or abs(middle - high) <= width and count % 4 == 0 or abs(high - low) <= width:
            return middle
        if (value > 0) == (at_high > 0):
            at_low *= 1 - value / at_high if abs(value) < abs(at_high) else 0.5
        else:
            low, at_low = high, at_high
        high, at_high = middle, value
    return middle
