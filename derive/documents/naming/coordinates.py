"""Names for the coordinates of equilibria, with the later ones written through the earlier.

The equation of a named coordinate is solved for a parameter, which is then removed from the others. In a chemostat,
`S_star = D*a/(m - D)` removes `a` from the biomass, and leaves `Y*(S0 - S_star)`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import sympy as sp

from derive.algebra.calculus import Substitution
from derive.algebra.field import Frac
from derive.documents.naming.workspace import Named, Workspace, length
from derive.results.analysis import Analysis
from derive.results.equilibria import Equilibrium

_WORTH_A_NAME = 5  # symbols and numbers in a coordinate


@dataclass(frozen=True)
class Point:
    """An equilibrium's `state`, with the `definitions` of the names in it. A root without a formula has none."""

    state: tuple[sp.Expr, ...]
    definitions: tuple[Named, ...] = ()


@dataclass(frozen=True)
class _Known:
    """A named coordinate: the polynomial `equation` is zero, and `value` is what the unnamed formulas hold for it."""

    symbol: sp.Symbol
    equation: Frac
    value: Frac


def as_derived(equilibrium: Equilibrium) -> Point:
    root = equilibrium.root
    if root is None:
        return Point(equilibrium.state)
    return Point(root.state, () if root.value is None else (Named(root.symbol, root.value),))


def sole_interior(analysis: Analysis) -> Equilibrium | None:
    """The interior equilibrium, if it is proved that there is never more than one."""
    interior = [point for point in analysis.equilibria if not point.face]
    if len(interior) != 1 or not analysis.complete or any(not curve.face for curve in analysis.continua):
        return None
    root = interior[0].root
    if root is not None and root.value is None and (root.separation is None or root.separation.at_most > 1):
        return None
    return interior[0]


def shared_coordinates(analysis: Analysis) -> dict[sp.Symbol, sp.Expr]:
    """The states that have one formula in the parameters at all interior equilibria."""
    interior = [as_derived(point).state for point in analysis.equilibria if not point.face]
    if not analysis.complete or any(not curve.face for curve in analysis.continua):
        return {}
    known = {*analysis.model.parameters, *analysis.model.groups}
    columns = zip(analysis.model.states, zip(*interior))
    return {state: values[0] for state, values in columns if len(set(values)) == 1 and values[0].free_symbols <= known}


class PointNamer:
    """Names the coordinates of one equilibrium, the one that is shortest to write first.

    `symbol_of` gives the name for a state. `abbreviated` writes a formula in the thresholds.
    """

    def __init__(
        self,
        workspace: Workspace,
        equilibrium: Equilibrium,
        symbol_of: Callable[[sp.Symbol], sp.Symbol],
        abbreviated: Callable[[sp.Expr], Sequence[sp.Expr]],
    ) -> None:
        self._workspace, self._equilibrium = workspace, equilibrium
        self._symbol_of, self._abbreviated = symbol_of, abbreviated
        self._where = workspace.region(equilibrium.exists)
        self._known: list[_Known] = []

    def point(self, first: Sequence[sp.Symbol]) -> Point:
        """The coordinates in `first` are named in any case, and keep their own formulas."""
        workspace, root = self._workspace, self._equilibrium.root
        derived = as_derived(self._equilibrium)
        values = dict(zip(workspace.model.states, derived.state))
        definitions = list(derived.definitions)
        if root is not None and workspace.is_readable(root.equation):
            self._known.append(
                _Known(root.symbol, workspace.read(root.equation).numerator, workspace.read(root.symbol))
            )
        waiting = [state for state, value in values.items() if not value.is_Atom]
        if not first and all(length(value) < _WORTH_A_NAME for value in values.values()):
            return derived
        while waiting:
            options = {state: self._shortest(values[state], state in first) for state in waiting}
            state = min(waiting, key=lambda state: (state not in first, length(options[state])))
            waiting.remove(state)
            symbol = self._symbol_of(state)
            definitions.append(Named(symbol, options[state]))
            if workspace.is_readable(values[state]):
                value = workspace.read(values[state])
                self._known.append(_Known(symbol, (workspace.read(symbol) - value).numerator, value))
            values[state] = symbol
        return Point(tuple(values.values()), tuple(definitions))

    def _shortest(self, formula: sp.Expr, stands_alone: bool) -> sp.Expr:
        if not self._workspace.is_readable(formula):
            return formula
        options = [formula, *self._abbreviated(formula)]
        if not stands_alone:
            options += self._rewritten(formula)
            options += self._rewritten(min(options, key=length))  # perhaps through a second coordinate
        return min(options, key=length)

    def _rewritten(self, formula: sp.Expr) -> list[sp.Expr]:
        workspace = self._workspace
        return [workspace.display.expr(value, self._where) for value in self._through_earlier(workspace.read(formula))]

    def _through_earlier(self, value: Frac) -> Iterator[Frac]:
        """Formulas that are defined, and equal to this one, wherever the equilibrium exists."""
        workspace = self._workspace
        for known in self._known:
            options = [value / known.value * workspace.read(known.symbol)]
            if not workspace.strict_sign(known.value, self._where):
                options = []
            for parameter in workspace.parameters:
                solution = workspace.solved(known.equation, parameter, self._where)
                if solution is not None:
                    options.append(Substitution({workspace.field.index_of[parameter]: solution})(value))
            for option in options:
                if workspace.strict_sign(option.denominator, self._where):
                    yield option
