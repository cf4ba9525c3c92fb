"""Points on either side of the border of a printed condition.

Random points almost never fall between a right threshold and one that is 0.1% wrong. So from some of them one symbol is
moved until the condition changes, and the change is located to within 0.01% by repeated subdivision.
"""

from __future__ import annotations

from collections.abc import Sequence
from decimal import ROUND_DOWN, ROUND_UP, Context
from itertools import cycle

import numpy as np
import sympy as sp

from derive.audit.draws import Point
from derive.audit.sampled import Kernels
from derive.audit.sampled_points import Ground, Sample
from derive.audit.values import Floats, Mask, Truth

_STARTS = 24
_REACH = 256.0  # The symbol moves by up to this factor, either way.
_PARTS = 24
_ROUNDS = 4  # The last bracket is log(256**2)/24**4, or 0.003%, wide.
_OUTWARDS = (Context(6, ROUND_DOWN), Context(6, ROUND_UP))


def beside_border(ground: Ground, sample: Sample, given: sp.Basic, condition: sp.Basic) -> Sample | None:
    """None if no border was met under the hypotheses that are `given`."""
    free = [s for s in ground.setting.notation.free if not s.is_integer and s not in ground.exponents]
    movable = [symbol for symbol in free if condition.has(symbol)]
    if not condition.free_symbols <= set(ground.setting.notation.free):
        movable = free  # The others move it through the equilibrium or a derived quantity.
    rows = np.flatnonzero(sample.kernels.truth(given).yes)[:_STARTS]
    if not movable or not len(rows) or not condition.free_symbols:
        return None
    starts = [sample.point(row) for row in rows]
    moved = [symbol for symbol, _ in zip(cycle(movable), starts)]
    low, high, is_found = _brackets(ground, starts, moved, given, condition)
    points = []
    for k in np.flatnonzero(is_found):
        for factor, rounding in zip((low[k], high[k]), _OUTWARDS):
            value = rounding.create_decimal_from_float(float(starts[k][moved[k]]) * factor)
            points.append({**starts[k], moved[k]: sp.Rational(str(value))})
    return ground.sample_at(points) if points else None


def _brackets(
    ground: Ground, starts: Sequence[Point], moved: Sequence[sp.Symbol], given: sp.Basic, condition: sp.Basic
) -> tuple[Floats, Floats, Mask]:
    """For each start, two factors of its moved symbol between which the condition changes; and whether it does."""
    low, high = np.full(len(starts), 1 / _REACH), np.full(len(starts), _REACH * 1.1)  # No step is a round number.
    is_found, lines = np.full(len(starts), True), np.arange(len(starts))
    for _ in range(_ROUNDS):
        factors = np.geomspace(low, high, _PARTS + 1, axis=1)
        yes, no = _along_lines(ground, starts, moved, factors, given, condition)
        changes = (yes[:, :-1] & no[:, 1:]) | (no[:, :-1] & yes[:, 1:])
        is_found &= changes.any(axis=1)
        first = changes.argmax(axis=1)
        low, high = factors[lines, first], factors[lines, first + 1]
    return low, high, is_found


def _along_lines(
    ground: Ground,
    starts: Sequence[Point],
    moved: Sequence[sp.Symbol],
    factors: Floats,
    given: sp.Basic,
    condition: sp.Basic,
) -> Truth:
    """With several roots at a point, the condition counts as met if it is at one."""
    columns = {}
    for symbol in starts[0]:
        values = np.array([[float(start[symbol])] for start in starts])
        is_moved = np.array([[symbol == other] for other in moved])
        columns[symbol] = (values * np.where(is_moved, factors, 1)).ravel()
    kernels = Kernels(ground.setting, ground.module, columns, factors.size)
    is_met, truth = kernels.truth(given).yes, kernels.truth(condition)
    yes, no = (np.isin(np.arange(factors.size), kernels.origin[is_met & side]) for side in truth)
    return Truth(yes.reshape(factors.shape), (no & ~yes).reshape(factors.shape))
