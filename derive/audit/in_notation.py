"""A derivation in a paper's notation: each derived quantity as a formula or a condition in the paper's symbols."""

from __future__ import annotations

from collections.abc import Callable

import sympy as sp

from derive.audit import existence, thresholds
from derive.audit import quantities as q
from derive.audit.definitions import definition
from derive.audit.frame import Frame
from derive.audit.quantities import Derived, Statement
from derive.audit.theorems import CYCLE_COUNTS, Theorems
from derive.audit.translation import Translation, negated, unknown_truth
from derive.errors import InputError
from derive.results.analysis import Analysis
from derive.results.equilibria import Linearisation


class Setting(Translation):
    def __init__(self, analysis: Analysis, notation: Frame) -> None:
        super().__init__(analysis, notation)
        self._theorems = Theorems(self)
        self._resolved: dict[tuple[sp.Basic, bool], sp.Basic] = {}

    def given(self, *formulas: sp.Basic) -> sp.Basic:
        """The hypotheses of a claim. Unless it speaks of existence, its equilibrium is taken to exist."""
        quantities = q.quantities_in(self.hypotheses, *formulas)
        granted = [thresholds.domain(self, quantity) for quantity in quantities if quantity.kind == "threshold"]
        if self.equilibrium and not any(formula.has(q.exists) for formula in formulas):
            granted.append(q.exists)
        return sp.And(self.hypotheses, *granted)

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
        if isinstance(expr, Statement):
            return self._statement(expr, is_sure)
        if isinstance(expr, Derived):
            return self._formula(expr)
        if isinstance(expr, sp.Rel):
            return self._comparison(expr, is_sure)
        if isinstance(expr, sp.Expr):
            return expr.xreplace({atom: self.resolved(atom) for atom in expr.atoms(Derived)})
        return self.resolved(expr.to_nnf(simplify=False), is_sure)

    def _comparison(self, relation: sp.Rel, is_sure: bool) -> sp.Basic:
        if relation.has(q.stable_cycles, q.unstable_cycles):
            return self._by_cycle_counts(relation, is_sure)
        if (plain := thresholds.without_radical(self, relation)) is not None:
            return plain
        sides = [self.resolved(side) for side in relation.args]
        if any(side.has(Derived) for side in sides):
            return unknown_truth(is_sure)
        return relation.func(*sides, evaluate=False)  # SymPy would spend long on trying to decide it.

    def _by_cycle_counts(self, relation: sp.Rel, is_sure: bool) -> sp.Basic:
        if not is_sure:
            return negated(self._by_cycle_counts(relation.negated, True))
        cases = []
        for kind, counts in CYCLE_COUNTS.items():
            cases.append(self._theorems.proved(kind) & self.resolved(relation.xreplace(counts)))
        return sp.Or(*cases)

    def _formula(self, quantity: Derived) -> sp.Expr:
        if quantity.kind == "state":
            other = self.named(quantity.details[0])
            return quantity if other.is_implicit else self.translated(other.state[int(quantity.details[1])])
        if quantity.kind == "threshold":
            return thresholds.formula(self, quantity)
        if quantity.kind == "taylor":
            return self._taylor(*map(int, quantity.details))
        if (defined := definition(quantity, self.model)) is None:
            return quantity
        general = self.resolved(defined)
        if len(self.model.states) == 2 and quantity in (q.trace, q.determinant):
            return self._as_derived(lambda found: (known := getattr(found, quantity.kind)) and known.value, general)
        return general

    def _taylor(self, row: int, *orders: int) -> sp.Expr:
        analysis = self.analysis
        if sum(orders) == 0:
            return self.translated(analysis.rates[row])
        if sum(orders) == 1:
            place = row, orders.index(1)
            general = self.translated(analysis.jacobian[place])
            return self._as_derived(lambda found: found.jacobian and found.jacobian[place], general)
        if len(self.model.states) <= 2:
            return self.translated(analysis.taylor[row, orders[0], orders[1]])
        derivative = analysis.rates[row].diff(*zip(self.model.states, orders))
        return self.translated(derivative / sp.prod(map(sp.factorial, orders)))

    def _as_derived(self, pick: Callable[[Linearisation], sp.Expr | None], general: sp.Expr) -> sp.Expr:
        """The equilibrium's own formula, which is the one that the proof prints, wherever there is one."""
        if self.equilibrium is None:
            return general
        linearisations, cases = self.equilibrium.linearisations, []
        for found in linearisations:
            if found.status == "regular" and (formula := pick(found)) is not None:
                when = sp.true if len(linearisations) == 1 else self.translated(found.when)
                if when is not sp.false:
                    cases.append((self.translated(formula), when))
        return sp.Piecewise(*cases, (general, True))

    def _statement(self, statement: Statement, is_sure: bool) -> sp.Basic:
        kind, details = statement.kind, statement.details
        if kind == "exists":
            equilibrium = self.named(details[0]) if details else self.equilibrium
            if equilibrium is None:
                raise InputError("`exists` needs the name of an equilibrium, as in .at('E2')")
            if equilibrium != self.equilibrium and equilibrium.root and equilibrium.exists.has(equilibrium.root.symbol):
                return unknown_truth(is_sure)
            return existence.exists(self, equilibrium, is_sure)
        if kind == "stable" and details:
            return existence.exists_and_is_stable(self, self.named(details[0]), is_sure)
        if kind == "count":
            return existence.has_count(self, set(map(int, details)), is_sure)
        if kind == "attracts":
            return self._theorems.attracts(self.named(details[0]), is_sure)
        if kind == "origin_attracts":
            return self._origin_attracts(is_sure)
        if kind in q.THEOREMS:
            return self._theorems.proved(kind) if is_sure else negated(self._theorems.refuted(kind))
        return self._type(statement, is_sure)

    def _type(self, statement: Statement, is_sure: bool) -> sp.Basic:
        """Of the place: stable, unstable, a saddle, a focus or a node."""
        found = self.equilibrium
        if found and statement in (q.stable, q.unstable) and (derived := getattr(found, statement.kind)) is not None:
            return self.translated(derived)
        if (defined := definition(statement, self.model)) is not None:
            return self.resolved(defined, is_sure)
        if statement == q.saddle and not is_sure:
            return negated(self.resolved(q.stable | q.unstable))
        if statement == q.saddle:
            # A negative last coefficient gives a positive eigenvalue, and a negative trace one on the left.
            evident = self.resolved((q.characteristic(len(self.model.states)) < 0) & (q.trace < 0))
            return evident | self.translated(found.types.get("saddle", sp.false)) if found else evident
        return unknown_truth(is_sure)

    def _origin_attracts(self, is_sure: bool) -> sp.Basic:
        known = [origin for origin in self.analysis.origin if origin.attracting is not None]
        if is_sure:
            return self.translated(sp.Or(*(origin.when & origin.attracting for origin in known)))
        return negated(self.translated(sp.Or(*(origin.when & negated(origin.attracting) for origin in known))))
