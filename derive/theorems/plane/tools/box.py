"""At given parameter values, a small box around all cycles.

Where a state is largest or least on a cycle, its rate is zero. So the part of its nullcline within the box so far gives
new fences for it, and these cut the other nullcline in turn. A grid proposes each fence, and the prover decides.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from math import floor, log10

import numpy as np
from flint import fmpq

from derive.algebra.polynomials import NEG, POS, Sign
from derive.algebra.samples import Evaluator, Floats
from derive.theorems.plane.bounded import trapping
from derive.theorems.plane.fence import Fence, fence_facts, prove_fence
from derive.theorems.plane.tools.exponents import meeting
from derive.theorems.plane.tools.power_bounds import power_fences
from derive.theorems.proving.argument import attempt
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Result
from derive.theorems.proving.setting import Setting

_ROUNDS = 6
_SIZES = np.geomspace(1e-7, 1e7, 71)
_EVEN_STEPS = 60
_LEAST_GAIN = 0.1  # A fence must take this share off the range.


def box(findings: Findings) -> list[Result]:
    """The fences, with those known before and the trapping regions; none if no new fence is found."""
    if findings.search.setting.parameters:
        return []
    shrinking = _Box(findings)
    for _ in range(_ROUNDS):
        if not [state for state in findings.search.setting.states if shrinking.narrow(state)]:
            break
    return shrinking.results if shrinking.sides else []


def box_with_powers(findings: Findings) -> list[Result]:
    """All fences and trapping regions, and rational bounds on the fractional powers within them."""
    setting = findings.search.setting
    known = findings.tool(box) or [*findings.of(Fence), *trapping(findings)]
    middles = {x: (low + high) / 2 for x, (low, high) in _ranges(setting, known).items() if np.isfinite(high)}
    return [*known, *power_fences(findings.search, middles)]


def _ranges(setting: Setting, results: Sequence[Result]) -> dict[int, list[float]]:
    """The least and the largest value that the fences on one state alone leave it."""
    ranges = {x: [0.0 if x in setting.positive else -np.inf, np.inf] for x in setting.states}
    for (gap, allowed), x in product(fence_facts(setting, results), setting.states):
        root = setting.root(gap, x) if gap.den.is_one() else None
        if root is not None and root.is_number:
            is_ceiling = (setting.evident(gap.coefficients(x)[1]) == POS) == bool(allowed & NEG)
            ranges[x][is_ceiling] = (min if is_ceiling else max)(ranges[x][is_ceiling], float(root.value))
    return ranges


class _Box:
    def __init__(self, findings: Findings) -> None:
        self._search, self._setting = findings.search, findings.search.setting
        self._earlier: list[Result] = [*findings.of(Fence), *trapping(findings)]
        self._ranges = _ranges(self._setting, self._earlier)
        self._failed: set[tuple[int, Sign]] = set()
        self.sides: dict[tuple[int, Sign], Result] = {}

    @property
    def results(self) -> list[Result]:
        return [*self._earlier, *self.sides.values()]

    def narrow(self, state: int) -> bool:
        """Whether a new fence was proved for the state."""
        is_narrower = False
        for side, level in list(self._proposals(state)):
            bound = self._setting.field.number(level)
            if found := attempt(prove_fence, self._search, self._setting.field[state], side, bound, self.results):
                self.sides[state, side], is_narrower = found, True
                self._ranges[state][side == NEG] = float(level)
            else:
                self._failed.add((state, side))
        return is_narrower

    def _proposals(self, state: int) -> Iterator[tuple[Sign, fmpq]]:
        """Levels just beyond the nullcline, where that stays clear of the ends of the grid."""
        levels, reached = self._grid(state), self._reached(state)
        if not len(reached):
            return
        low, high = self._ranges[state]
        least, most = levels[reached[0]], levels[reached[-1]]
        slack = (most - least) / 100
        gain = _LEAST_GAIN * (most - least)
        if reached[0] > 0 and (state, POS) not in self._failed and least - low > gain:
            step = min(slack, least / 10) if state in self._setting.positive else slack
            yield POS, -_above(-least, step)
        if reached[-1] < len(levels) - 1 and (state, NEG) not in self._failed and high - most > gain:
            yield NEG, _above(most, slack)

    def _grid(self, state: int) -> Floats:
        low, high = self._ranges[state]
        levels = np.concatenate([-_SIZES, _SIZES])
        if np.isfinite(high - low):
            levels = np.concatenate([levels, np.linspace(low, high, _EVEN_STEPS)])
        if state in self._setting.positive:
            levels = levels[levels > 0]
        return np.unique(levels[(low <= levels) & (levels <= high)])

    def _reached(self, state: int) -> np.ndarray:
        """The positions on the state's grid that bound a cell which its nullcline crosses within the fences."""
        setting = self._setting
        axes = sorted(setting.states, key=lambda x: x != state)
        points = np.meshgrid(*map(self._grid, axes), indexing="ij")
        size, shape = points[0].size, points[0].shape
        evaluator = Evaluator(setting.field, {x: values.ravel() for x, values in zip(axes, points)}, size)
        rates = np.zeros(size)
        with np.errstate(all="ignore"):
            for piece in self._search.pieces:
                rates = np.where(meeting(evaluator, piece.closed, size), evaluator.value(piece.rates[state]), rates)
        inside = meeting(evaluator, fence_facts(setting, self._earlier), size)
        rises, falls, is_within = (_at_a_corner(flags.reshape(shape)) for flags in (rates > 0, rates < 0, inside))
        (cells,) = np.nonzero((rises & falls & is_within).any(axis=1))
        return np.union1d(cells, cells + 1)


def _at_a_corner(flags: np.ndarray) -> np.ndarray:
    """For each cell of a grid, whether some corner has the flag."""
    halves = (slice(None, -1), slice(1, None))
    return np.any([flags[corner] for corner in product(halves, halves)], axis=0)


def _above(value: float, step: float) -> fmpq:
    """A short decimal that exceeds the value by at most the step."""
    exponent = floor(log10(step))
    return (floor(value / 10.0**exponent) + 1) * fmpq(10) ** exponent
