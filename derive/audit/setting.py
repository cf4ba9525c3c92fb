"""A derivation in a paper's notation: each derived quantity as a formula or a condition in the paper's symbols."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from itertools import product
from typing import Any

import sympy as sp

from derive.audit import quantities as q
from derive.audit.claim import Notation
from derive.audit.quantities import Derived
from derive.errors import InputError
from derive.models.model import is_positive_state, unknown_name
from derive.results.analysis import Analysis
from derive.results.equilibria import Equilibrium, Linearisation
from derive.support.text import text

_OPPOSITES = {
    "no_cycles": ("cycle_exists", "unique_cycle"),
    "global_stability": ("cycle_exists", "unique_cycle"),
    "cycle_exists": ("no_cycles", "global_stability"),
    "unique_cycle": ("no_cycles", "global_stability"),
}
_STRONGER = {"no_cycles": "global_stability", "cycle_exists": "unique_cycle"}


class Setting:
    """At an equilibrium that solves an equation, the paper's symbol for that state is the `unknown`."""

    def __init__(self, analysis: Analysis, notation: Notation) -> None:
        self.analysis, self.notation, model = analysis, notation, analysis.model
        self.is_planar = len(model.states) == 2
        given = dict(zip(notation.model.parameters, map(notation.put, notation.parameters)))
        self.parameters = {p: given[p] for p in model.parameters}
        self._names = {**given, **{g: value.xreplace(given) for g, value in model.groups.items()}}
        self._names |= dict(zip(model.states, notation.states))
        self._resolved: dict[tuple[sp.Basic, bool], sp.Basic] = {}
        self.equilibrium = self.named(notation.place) if isinstance(notation.place, str) else None
        self.unknown: sp.Symbol | None = None
        if self.equilibrium and (root := self.equilibrium.root):
            self.unknown = self._names[root.symbol] = notation.states[root.state.index(root.symbol)]
        try:
            self.hypotheses = sp.And(
                *map(notation.put, notation.hypotheses),
                *(each.xreplace(given) for each in notation.model.assume),
                *(_sign_of(symbol, value) for symbol, value in (*given.items(), *notation.values)),
            )
            self.hypotheses = notation.put(self.hypotheses)
        except TypeError:
            raise InputError("the hypotheses compare a value that is not a real number") from None

    def named(self, name: str) -> Equilibrium:
        named = {each.name: each for each in self.analysis.equilibria}
        if name not in named:
            listed = "; ".join(f"{key} = ({', '.join(map(text, each.state))[:70]})" for key, each in named.items())
            raise InputError(f"{unknown_name('equilibrium name', name, named)}. Here {listed}")
        return named[name]

    def translated(self, derived: sp.Basic) -> sp.Basic:
        try:
            return derived.xreplace(self._names)
        except TypeError:  # A side is not real at the notation's values, so the comparison does not hold there.
            return sp.false if isinstance(derived, sp.Rel) else derived.func(*map(self.translated, derived.args))

    @cached_property
    def coordinates(self) -> dict[sp.Symbol, sp.Expr]:
        """In the parameters and the unknown."""
        notation, found = self.notation, self.equilibrium
        if found is None:
            return dict(zip(notation.states, map(notation.put, notation.place or ())))
        state = map(self.translated, found.root.state if found.root else found.state)
        return {x: value for x, value in zip(notation.states, state) if x != self.unknown}

    def given(self, *formulas: sp.Basic) -> sp.Basic:
        """The hypotheses of a claim. Unless it speaks of existence, its equilibrium is taken to exist."""
        is_granted = self.equilibrium and not any(each.has(q.exists) for each in formulas)
        return self.hypotheses & q.exists if is_granted else self.hypotheses

    def resolved(self, expr: sp.Basic, is_sure: bool = True) -> sp.Basic:
        """A statement becomes a condition that implies it, or unless `is_sure` one that it implies.

        A quantity that has no formula stays as it is.
        """
        if (expr, is_sure) not in self._resolved:
            self._resolved[expr, is_sure] = self._resolve(expr, is_sure) if expr.has(Derived) else expr
        return self._resolved[expr, is_sure]

    def _resolve(self, expr: sp.Basic, is_sure: bool) -> sp.Basic:
        if isinstance(expr, sp.And | sp.Or):
            return expr.func(*(self.resolved(part, is_sure) for part in expr.args))
        if isinstance(expr, sp.Not):
            return negated(self.resolved(expr.args[0], not is_sure))
        if isinstance(expr, q.Statement):
            return self._statement(expr, is_sure)
        if not isinstance(expr, sp.Expr | sp.Rel) and expr.args:
            return self.resolved(expr.to_nnf(simplify=False), is_sure)
        if isinstance(expr, sp.Rel):
            sides = list(map(self.resolved, expr.args))
            # SymPy would spend long on trying to decide it.
            return sp.S(not is_sure) if any(each.has(Derived) for each in sides) else expr.func(*sides, evaluate=False)
        if isinstance(expr, Derived):
            return self._formula(expr)
        return expr.xreplace({each: self.resolved(each) for each in expr.atoms(Derived)})

    def _formula(self, quantity: Derived) -> sp.Expr:
        if quantity.kind == "state":
            other = self.named(quantity.details[0])
            return quantity if other.is_implicit else self.translated(other.state[int(quantity.details[1])])
        if quantity.kind == "taylor":
            row, j, k = map(int, quantity.details)
            if not self.is_planar and (row or k):
                raise InputError(f"{self.analysis.model.name} has one state, and the claim needs two")
            general = self.translated(self.analysis.taylor[row, j, k] if j + k else self.analysis.rates[row])
            return (
                self._derived(lambda each: each.jacobian and each.jacobian[row, k], general) if j + k == 1 else general
            )
        if (defined := q.definition(quantity, self.is_planar)) is None:
            return quantity
        general = self.resolved(defined)
        if self.is_planar and quantity != q.l1:
            return self._derived(lambda each: (found := getattr(each, quantity.kind)) and found.value, general)
        return general

    def _derived(self, pick: Callable[[Linearisation], Any], general: sp.Expr) -> sp.Expr:
        """The equilibrium's own formula, which is the one that the proof prints, wherever there is one."""
        cases = []
        for each in self.equilibrium.linearisations if self.equilibrium else ():
            if each.status == "regular" and pick(each) is not None:
                is_only = self.equilibrium and len(self.equilibrium.linearisations) == 1
                when = sp.true if is_only else self.translated(each.when)
                cases += [(self.translated(pick(each)), when)] if when is not sp.false else []
        return sp.Piecewise(*cases, (general, True))

    def _statement(self, statement: Derived, is_sure: bool) -> sp.Basic:
        kind, found = statement.kind, self.equilibrium
        if kind in ("exists", "stable") and statement.details:
            other = self.named(statement.details[0])
            condition = other.exists if kind == "exists" else sp.And(other.exists, other.stable is None or other.stable)
            is_known = not (other.root and condition.has(other.root.symbol)) and other.stable is not None
            if kind == "exists" and other.is_implicit:
                return self._has_roots(other, is_sure)
            return self.translated(condition) if is_known else sp.S(not is_sure)
        if kind == "exists":
            if found is None:
                raise InputError("`exists` needs the name of an equilibrium, as in .at('E2')")
            return self._has_roots(found, is_sure) if found.is_implicit else self.translated(found.exists)
        if kind in ("stable", "unstable"):
            own = getattr(found, kind) if found else None
            defined = q.definition(statement, self.is_planar)
            return self.resolved(defined, is_sure) if own is None else self.translated(own)
        if kind == "count":
            wanted = set(map(int, statement.details))
            options = [when for when, counts in self._counts() if (counts <= wanted if is_sure else counts & wanted)]
            return sp.Or(*options) if self.analysis.complete else sp.S(not is_sure)
        if kind == "origin_attracts":
            known = [each for each in self.analysis.origin if each.attracting is not None]
            sides = (sp.And(each.when, each.attracting if is_sure else negated(each.attracting)) for each in known)
            condition = self.translated(sp.Or(*sides))
            return condition if is_sure else negated(condition)
        if is_sure:
            return self._proved(kind, _STRONGER.get(kind, kind))
        return negated(self._proved(*_OPPOSITES.get(kind, ())))

    def _has_roots(self, found: Equilibrium, is_sure: bool) -> sp.Basic:
        """`exists` of an implicit equilibrium says only that it may."""
        assert found.root
        sure = [when for when, counts in found.root.counts if 0 not in counts]
        return self.translated(found.exists & sp.Or(*sure) if is_sure else found.exists)

    def _counts(self) -> list[tuple[sp.Basic, set[int]]]:
        """Conditions that cover all parameter values, with the numbers of interior equilibria that they allow."""
        each_one = []
        for found in (each for each in self.analysis.equilibria if not each.face):
            counts = found.root.counts if found.root and found.is_implicit else ((sp.true, (1,)),)
            # Multiple roots count once.
            exists, cases = self.translated(found.exists), [(self.translated(when), n) for when, n in counts]
            own = [(exists & when, set(range(min(min(n), 1), max(n) + 1))) for when, n in cases]
            rest = negated(sp.Or(*(when for when, _ in cases)))
            options = [*own, (exists & rest, set(range(99))), (negated(exists), {0})]
            each_one.append([each for each in options if each[0] is not sp.false])
        return [
            (sp.And(*(when for when, _ in pick)), set(map(sum, product(*(counts for _, counts in pick)))))
            for pick in product(*each_one)
        ]

    def _proved(self, *kinds: str) -> sp.Basic:
        """A theorem's condition may speak of the interior equilibrium, which must then be the claim's own."""
        found, names = self.equilibrium, {}
        interior = [each for each in self.analysis.equilibria if not each.face]
        counts = found.root.counts if found and found.root and found.is_implicit else ((sp.true, (1,)),)
        if kinds and interior == [found] and self.analysis.complete and counts and all(max(n) < 2 for _, n in counts):
            names = {star: x for x, star in self.analysis._theory.stars.items()}
        proved = [each for each in (self.analysis.theorems if kinds else ()) if each.status == "proved"]
        usable = (
            each for each in proved if each.kind in kinds and each.when.free_symbols & {*each.symbols} <= {*names}
        )
        return sp.Or(*(self.translated(each.when.xreplace(names)) for each in usable))


def negated(condition: sp.Basic) -> sp.Basic:
    if isinstance(condition, sp.And | sp.Or):
        return (sp.Or if isinstance(condition, sp.And) else sp.And)(*map(negated, condition.args))
    return sp.Not(condition)


def _sign_of(symbol: sp.Symbol, value: sp.Expr) -> sp.Basic:
    if symbol.is_positive:
        return value > 0
    return value >= 0 if is_positive_state(symbol) else sp.true
