"""Where parameter values lie among the regimes, from the derived conditions in floating point.

This only chooses what to draw. Nothing that a paper states rests on it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import reduce
from typing import TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from derive.algebra.samples import Floats
from derive.documents.naming.names import renamed
from derive.documents.outline import Outline
from derive.results.signs import Condition
from derive.support.conditions import conjuncts
from derive.support.text import ordered_parts

Grid: TypeAlias = Mapping[sp.Symbol, Floats]  # an array of one shape for each parameter
Mask: TypeAlias = NDArray[np.bool_]

NOWHERE = 0  # the number of no regime
_TESTS = {
    ">": np.greater,
    ">=": np.greater_equal,
    "<": np.less,
    "<=": np.less_equal,
    "==": np.equal,
    "!=": np.not_equal,
}


class Atlas:
    """A condition on a root without a formula cannot be evaluated. Then the atlas is not `is_complete`."""

    def __init__(self, outline: Outline) -> None:
        analysis = outline.analysis
        self._outline, self._model = outline, analysis.model
        roots = [point.root for point in analysis.equilibria if point.root]
        self._roots = {root.symbol: root.value for root in roots if root.value is not None}
        self._compiled: dict[sp.Expr, tuple[list[sp.Symbol], Callable[..., Floats]]] = {}
        conditions = [regime.when for regime in analysis.regimes]
        if not conditions:
            conditions += [point.exists for point in analysis.equilibria]
            typed = [point for point in analysis.equilibria if point.stable is not None]
            conditions += [sp.And(point.exists, point.stable) for point in typed]
        self._conditions = list(filter(self._is_known, conditions))
        self.is_complete = bool(analysis.regimes) and len(self._conditions) == len(conditions)
        self.comparisons = list(dict.fromkeys(c for whole in conditions for c in _atoms(whole) if self._is_known(c)))

    def regime(self, grid: Grid) -> NDArray[np.int_]:
        """The number of the regime at each point."""
        numbers = np.full(_shape(grid), NOWHERE)
        for row in self._outline.rows:
            if self._outline.analysis.regimes and self._is_known(row.regime.when):
                numbers[self.holds(row.regime.when, grid) & self.is_allowed(grid)] = row.number
        return numbers

    def pattern(self, grid: Grid) -> NDArray[np.int_]:
        """A number that changes where an equilibrium appears or changes its stability, as far as that can be told."""
        conditions = self._conditions if self.is_complete else [*self._conditions, *self._leftover()]
        truths = np.array([self.holds(condition, grid) for condition in [sp.true, *conditions]])
        packed = np.ascontiguousarray(np.packbits(truths.reshape(len(truths), -1), axis=0).T)
        words = packed.view(f"S{packed.shape[1]}").ravel()  # They sort much faster than columns do.
        return np.unique(words, return_inverse=True)[1].reshape(_shape(grid))

    def is_allowed(self, grid: Grid) -> Mask:
        return self.holds(sp.And(*self._model.assume), grid)

    def holds(self, condition: Condition, grid: Grid) -> Mask:
        if isinstance(condition, sp.Rel):
            return np.asarray(_TESTS[condition.rel_op](self.difference(condition, grid), 0))
        if not condition.args:
            return np.full(_shape(grid), bool(condition))
        join = np.logical_and if isinstance(condition, sp.And) else np.logical_or
        return reduce(join, (self.holds(part, grid) for part in condition.args))

    def difference(self, comparison: sp.Rel, grid: Grid) -> Floats:
        """The left side less the right."""
        return self.value(comparison.lhs - comparison.rhs, grid)

    def value(self, formula: sp.Expr, grid: Grid) -> Floats:
        """It is NaN where a root is not real."""
        if formula not in self._compiled:
            plain = self._in_parameters(formula)
            symbols = sorted(plain.free_symbols, key=str)
            self._compiled[formula] = symbols, sp.lambdify(symbols, plain, "numpy", dummify=True, cse=True)
        symbols, function = self._compiled[formula]
        with np.errstate(all="ignore"):
            values = function(*(grid[symbol] for symbol in symbols))
        return np.broadcast_to(np.asarray(values, dtype=float), _shape(grid))

    def _leftover(self) -> list[Condition]:
        """What can be evaluated of the regimes that cannot be as a whole."""
        unknown = [regime.when for regime in self._outline.analysis.regimes if not self._is_known(regime.when)]
        return [sp.And(*filter(self._is_known, conjuncts(when))) for when in unknown]

    def _in_parameters(self, formula: sp.Basic) -> sp.Basic:
        return renamed(renamed(formula, self._roots), self._model.groups)

    def _is_known(self, condition: Condition) -> bool:
        return condition.free_symbols <= {*self._model.parameters, *self._model.groups, *self._roots}


def _atoms(condition: Condition) -> list[sp.Rel]:
    if isinstance(condition, sp.Rel):
        return [condition]
    return [atom for part in ordered_parts(condition) for atom in _atoms(part)]


def _shape(grid: Grid) -> tuple[int, ...]:
    return np.broadcast_shapes(*(np.shape(values) for values in grid.values()))
