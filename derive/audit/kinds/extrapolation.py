"""A limit that has no derived formula, by extrapolation with an estimate of the error.

The symbol runs through powers of 100. A quantity that nears its limit like a power of the symbol then has differences
that fall geometrically, and Aitken's delta-squared process removes the leading one. The change between successive
extrapolations, with the rounding error, estimates what is left. A point tells only where that is below 0.01%.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import sympy as sp

from derive.audit.draws import Point
from derive.audit.finding import Finding, points, undecided
from derive.audit.sampled import Kernels
from derive.audit.trial import Trial
from derive.audit.values import Floats, Value

_POINTS = 40
_LEAST_TELLING = 3
_RUNGS = 21
_WINDOW = 5  # Values, which give three extrapolations.
_SLOWEST_FALL = 0.9  # With differences that fall at least by this factor, the rest is at most ten times the last one.
_ROUNDING = 1e-14
_RESOLUTION = 1e-4


class _Estimate(NamedTuple):
    limit: float
    error: float


class _Comparison(NamedTuple):
    """`gap` and `error` are relative to the printed limit, or to the first value where that limit is 0 or infinite."""

    point: Point
    printed: float
    found: float
    gap: float
    error: float


def extrapolated(trial: Trial, symbol: sp.Symbol, to: sp.Expr) -> Finding:
    telling = _comparisons(trial, symbol, to)
    wrong = [comparison for comparison in telling if comparison.gap > comparison.error]
    if not telling or len(telling) < (_LEAST_TELLING if len(trial.notation.free) > 1 else 1):
        return undecided("the limit was not derived, and the values settle too slowly to be extrapolated")
    if not wrong:
        worst = max(comparison.error for comparison in telling)
        scale = "the first value" if trial.printed in (0, sp.oo, -sp.oo) else "the limit"
        within = f"{worst:.0e} of {scale} or less"
        return Finding(True, resolution=f"It is extrapolated at {points(len(telling))}, with an error of {within}.")
    # The values at one point may rest long on a plateau before they move on, so a few points accuse nobody.
    clear = [comparison for comparison in wrong if comparison.gap > 5 * comparison.error]
    if 2 * len(clear) <= len(telling):
        return undecided(
            f"the limit was not derived, and fits at only {len(telling) - len(wrong)} of {len(telling)} points"
        )
    point, printed, found, *_ = clear[0]
    fixed = {known: value for known, value in trial.notation.values if value.is_Rational}
    resolution = f"It is extrapolated with an error below 0.01%, and differs at {len(clear)} of {len(telling)} points."
    values = sp.Float(printed, 6), sp.Float(found, 6)
    return Finding(False, point=fixed | dict(point), values=values, resolution=resolution)


@np.errstate(all="ignore")
def _comparisons(trial: Trial, symbol: sp.Symbol, to: sp.Expr) -> list[_Comparison]:
    starts = _starts(trial, symbol)
    (values, errors), (limits, _) = _ladders(trial, starts, symbol, to)
    comparisons = []
    for start, ladder, noise, printed in zip(starts, values, _ROUNDING * errors, limits):
        is_known = np.isfinite(ladder) & np.isfinite(noise) & ~np.isnan(printed)
        if is_known.any() and (found := _compared(start, ladder, noise, float(printed[is_known][-1]))):
            comparisons.append(found)
    return comparisons


def _starts(trial: Trial, symbol: sp.Symbol) -> list[Point]:
    """The simplest points of the sample, without the symbol that moves."""
    sample, starts = trial.sample(), list[Point]()
    for row in np.flatnonzero(sample.kernels.truth(trial.given).yes).tolist():
        start = {other: value for other, value in sample.point(row).items() if other != symbol}
        if start not in starts:
            starts.append(start)
        if len(starts) == _POINTS:
            break
    return starts


def _ladders(trial: Trial, starts: list[Point], symbol: sp.Symbol, to: sp.Expr) -> tuple[Value, Value]:
    """The quantity and the printed limit, by start and rung. They are NaN unless one root meets the hypotheses."""
    size = len(starts) * _RUNGS
    others = [other for other in trial.notation.free if other != symbol]
    columns = {other: np.repeat([float(start[other]) for start in starts], _RUNGS) for other in others}
    columns[symbol] = np.tile((0.01 if to == 0 else 100.0) ** np.arange(_RUNGS), len(starts))
    kernels = Kernels(trial.setting, trial.ground.module, columns, size)
    is_met = kernels.truth(trial.given).yes
    is_only = is_met & (np.bincount(kernels.origin[is_met], minlength=size) == 1)[kernels.origin]

    def table(column: Floats) -> Floats:
        result = np.full(size, np.nan)
        result[kernels.origin[is_only]] = column[is_only]
        return result.reshape(len(starts), _RUNGS)

    return Value(*map(table, kernels.value(trial.quantity))), Value(*map(table, kernels.value(trial.printed)))


def _compared(start: Point, ladder: Floats, noise: Floats, printed: float) -> _Comparison | None:
    """An infinite limit is a zero limit of the reciprocals, approached from its side."""
    known = ladder[np.isfinite(ladder)]
    target, is_infinite = printed, np.isinf(printed)
    if is_infinite:
        target, ladder, noise = 0.0, 1 / ladder, noise / ladder**2
    scale = abs(target) or float(np.abs(ladder[np.isfinite(ladder)][:1]).sum())
    estimate = _estimate(ladder, noise, _RESOLUTION * scale / 100)
    if estimate is None or not estimate.error < _RESOLUTION * scale:
        return None
    gap, found = abs(estimate.limit - target), estimate.limit
    if is_infinite and gap > estimate.error:
        found = 1 / estimate.limit
    elif is_infinite and known[-1] * printed < 0:
        gap, found = np.inf, -printed
    return _Comparison(start, printed, found, gap / scale, estimate.error / scale)


def _estimate(ladder: Floats, noise: Floats, most_noise: float) -> _Estimate | None:
    """From the last values that rounding has not spoilt. None unless they settle."""
    is_usable = np.isfinite(ladder) & (noise < most_noise)
    ends = [end for end in range(_WINDOW, len(ladder) + 1) if is_usable[end - _WINDOW : end].all()]
    if not ends:
        return None
    values, rounding = ladder[ends[-1] - _WINDOW : ends[-1]], float(noise[ends[-1] - _WINDOW : ends[-1]].max())
    steps = np.diff(values)
    if (np.abs(steps[-2:]) <= 4 * rounding).all():
        return _Estimate(values[-1], 80 * rounding)
    falls = np.where(np.abs(steps[1:]) <= 4 * rounding, 0, steps[1:] / steps[:-1])
    if not (np.abs(falls) <= _SLOWEST_FALL).all():
        return None
    limits = values[2:] + steps[1:] * falls / (1 - falls)
    return _Estimate(limits[-1], 10 * (np.abs(np.diff(limits)).max() + 4 * rounding / (1 - falls.max()) ** 2))
