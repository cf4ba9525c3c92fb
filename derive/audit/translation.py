"""A derivation's symbols in a paper's notation, and the hypotheses under which the paper speaks."""

from __future__ import annotations

import sympy as sp

from derive.audit.frame import Frame, renaming, substituted
from derive.errors import InputError
from derive.models.model import is_positive_state
from derive.models.names import unknown_name
from derive.results.analysis import Analysis
from derive.results.equilibria import Equilibrium
from derive.support.lazy import lazy
from derive.support.text import text


class Translation:
    """At an `equilibrium` that solves an equation, the paper's symbol for that state is the `unknown`."""

    def __init__(self, analysis: Analysis, notation: Frame) -> None:
        self.analysis, self.notation, self.model = analysis, notation, analysis.model
        given = dict(zip(notation.model.parameters, map(notation.put, notation.parameters)))
        self.parameters = {p: given[p] for p in self.model.parameters}
        groups = {group: value.xreplace(given) for group, value in self.model.groups.items()}
        self._names = renaming([*given.items(), *groups.items(), *zip(self.model.states, notation.states)])
        self.equilibrium = self.named(notation.place) if isinstance(notation.place, str) else None
        self.root = self.equilibrium.root if self.equilibrium else None
        self.unknown: sp.Symbol | None = None
        if self.root:
            self.unknown = self._names[self.root.symbol] = notation.states[self.root.state.index(self.root.symbol)]
        try:
            assumed = [substituted(condition, renaming(given.items())) for condition in notation.model.assume]
            signs = [_sign_of(symbol, value) for symbol, value in (*given.items(), *notation.values)]
            self.hypotheses = sp.And(*map(notation.put, [*notation.hypotheses, *assumed, *signs]))
        except TypeError:
            raise InputError("the hypotheses compare a value that is not a real number") from None

    def named(self, name: str) -> Equilibrium:
        known = {equilibrium.name: equilibrium for equilibrium in self.analysis.equilibria}
        if name not in known:
            listed = "; ".join(f"{key} = ({', '.join(map(text, found.state))[:70]})" for key, found in known.items())
            raise InputError(f"{unknown_name('equilibrium name', name, known)}. Here {listed or 'none is isolated'}")
        return known[name]

    def translated(self, derived: sp.Basic) -> sp.Basic:
        try:
            return substituted(derived, self._names)
        except TypeError:  # A side is not real at the notation's values, so the comparison does not hold there.
            return sp.false if isinstance(derived, sp.Rel) else derived.func(*map(self.translated, derived.args))

    @lazy
    def coordinates(self) -> dict[sp.Symbol, sp.Expr]:
        """Of the place, in the parameters and the unknown."""
        notation = self.notation
        if self.equilibrium is None:
            return dict(zip(notation.states, map(notation.put, notation.place or ())))
        state = map(self.translated, self.root.state if self.root else self.equilibrium.state)
        return {x: value for x, value in zip(notation.states, state) if x != self.unknown}

    @lazy
    def interior(self) -> list[Equilibrium]:
        return [equilibrium for equilibrium in self.analysis.equilibria if not equilibrium.face]


def negated(condition: sp.Basic) -> sp.Basic:
    if isinstance(condition, sp.And):
        return sp.Or(*map(negated, condition.args))
    if isinstance(condition, sp.Or):
        return sp.And(*map(negated, condition.args))
    return sp.Not(condition)


def unknown_truth(is_sure: bool) -> sp.Basic:
    """For a statement of which nothing is known: it is sure nowhere, and possible everywhere."""
    return sp.false if is_sure else sp.true


def _sign_of(symbol: sp.Symbol, value: sp.Expr) -> sp.Basic:
    if symbol.is_positive:
        return value > 0
    return value >= 0 if is_positive_state(symbol) else sp.true
