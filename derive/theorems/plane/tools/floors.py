"""Lower bounds on a state's rate per capita that are continuous up to its axis. By Gronwall, they keep it positive."""

from __future__ import annotations

from itertools import chain

import sympy as sp

from derive.algebra.field import Frac, Undefined
from derive.algebra.polynomials import NONNEG, POS
from derive.theorems.proving.argument import Argument, Unproved, attempt, needed
from derive.theorems.proving.envelopes import enlarged, limits, without_logarithms
from derive.theorems.proving.lemmas import USUAL
from derive.theorems.proving.notation import relation
from derive.theorems.proving.results import When
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Fact, Piece


class Floor:
    """A bound for each piece; with `corner`, it is continuous up to the corner too.

    `when` holds what that asks of the exponents.
    """

    def __init__(self, search: Search, state: int, corner: bool) -> None:
        self.state, self._corner = state, corner
        self._probe, self._setting = search.argue(), search.setting
        self.when: list[sp.Rel] = []
        self._terms = [self._bounds(piece) for piece in search.pieces]
        self.formulas = [sp.Add(*(self._setting.expr(low) for _, low in terms)) for terms in self._terms]

    def _bounds(self, piece: Piece) -> list[tuple[Frac, Frac]]:
        """The terms of the rate per capita, each with its bound."""
        size = self._setting.field[self.state]
        terms = [term / size for term in piece.terms(self.state)]
        if found := attempt(lambda: [(term, self._bound(piece, term)) for term in terms]):
            return found
        parts = [shape * weight for shape, weight in self._setting.by_shape(terms).items()]
        return [(part, self._bound(piece, part)) for part in parts]

    def _bound(self, piece: Piece, term: Frac) -> Frac:
        setting, conditional = self._setting, []
        others = (enlarged(setting, term, piece), without_logarithms(setting, term), limits(setting, term, self.state))
        for low in chain([term, setting.field.zero], *others):
            asked = self._asks(piece, low)
            if asked is not None and self._probe.has(self._probe.on(piece), term - low, NONNEG, USUAL):
                if not asked:
                    return low
                conditional.append((low, asked))
        if not conditional or not setting.is_symbolic:
            raise Unproved
        low, asked = conditional[0]
        self.when += [relation(setting.expr(value), allowed) for value, allowed in asked]
        return low

    def _asks(self, piece: Piece, value: Frac) -> list[Fact] | None:
        """What the continuity of a formula asks of the parameters; None if that would not be enough."""
        setting, asked = self._setting, []
        for facts, at in self._probe.faces(piece, self.state, self._corner):
            needs: list[Fact] = []
            try:
                setting.read(setting.expr(value), needs, at)
            except Undefined:
                needs = [(setting.field.zero, POS)]
            asked += [need for need in needs if not self._probe.has(facts, *need)]
        is_possible = all(need.symbols and not setting.field.has_states(need) and sign == POS for need, sign in asked)
        return asked if is_possible else None

    def prove(self, argument: Argument) -> list[sp.Expr]:
        for piece, terms, formula in zip(argument.pieces, self._terms, self.formulas):
            facts = argument.on(piece)
            gap = piece.rates[self.state] / self._setting.field[self.state] - argument.formula(formula, facts)
            parts = [term - low for term, low in terms]
            argument.show_sum(facts, [*parts, gap - sum(parts, self._setting.field.zero)], NONNEG)
            argument.on_faces(piece, self.state, [formula], self._corner)
        return self.formulas


def tidied(search: Search, when: list[sp.Rel]) -> When:
    """What floors ask of the exponents, in short."""
    if not when or search.conditions is None:
        return ()
    options = search.conditions.clauses(search.conditions.region(*when))
    return needed(next(iter(options), None))
