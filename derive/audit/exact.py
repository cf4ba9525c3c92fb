"""Compares a claim with the derived formulas, by exact algebra in the paper's symbols."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import sympy as sp

from derive.algebra.budget import Undecided
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined
from derive.algebra.logic import implies, simplified
from derive.algebra.polynomials import POS, ZERO
from derive.algebra.regions import EVERYWHERE, Region
from derive.audit.claims import Claim, exists
from derive.local.charts import solved_for_any
from derive.local.system import System
from derive.model import Model
from derive.results import Analysis, Linearisation


class Formulas:
    """The symbolic view of an equilibrium, and what can be proved of a claim about it."""

    def __init__(self, analysis: Analysis, paper: Model, parameters: Mapping[sp.Symbol, sp.Expr], name: str) -> None:
        self._analysis, self._equilibrium = analysis, analysis.equilibrium(name)
        self._system = system = System(paper)
        self._bound = {symbol: system.read(value) for symbol, value in parameters.items()}
        self._bound |= {group: system.read(value, self._bound) for group, value in analysis.model.groups.items()}
        root = self._equilibrium.root
        if root:
            self._unknown = system.field.fresh_symbol("root", POS)
            system.field.states.append(self._unknown)
            self._bound[root.symbol] = system.field[self._unknown]
        self.state = root.state if root else self._equilibrium.state
        self.exists, self.stable = self._equilibrium.exists, self._equilibrium.stable

    @cached_property
    def _local(self) -> Linearisation:
        everywhere = self._system.everywhere
        return next(
            each for each in self._equilibrium.linearisations if everywhere.within(self._region(each.when)).region
        )

    @property
    def jacobian(self) -> sp.ImmutableMatrix:
        return self._local.jacobian

    @property
    def trace(self) -> sp.Expr:
        assert self._local.trace
        return self._local.trace.value

    @property
    def determinant(self) -> sp.Expr:
        assert self._local.determinant
        return self._local.determinant.value

    @property
    def bautin(self) -> sp.Expr:
        return next(each.bautin for each in self._analysis.hopf if self._equilibrium.name in each.locus.equilibria)

    def taylor(self, name: str) -> sp.Expr:
        return self._analysis.taylor["ab".index(name[0]), int(name[1]), int(name[2])]

    def proves(self, claim: Claim, derived: sp.Basic) -> bool:
        try:
            return any(self._agree(case, claim.printed, derived) for case in self._cases(claim))
        except (Undecided, Undefined):
            return False

    def in_paper_symbols(self, claim: Claim, derived: sp.Basic) -> sp.Basic:
        system, root = self._system, self._equilibrium.root
        names = {self._unknown: system.model.states[root.state.index(root.symbol)]} if root else {}
        display = system.display.naming(names)
        given = system.everywhere.within(EVERYWHERE if claim.quantity is exists else self._region(self.exists)).region
        if not isinstance(derived, sp.Expr):
            return display.condition(simplified(system.signs, self._region(derived), given), given)
        if root and root.value is not None and derived == root.symbol:
            derived = root.value
        return display.expr(self._value(derived), given)

    @cached_property
    def _coordinates(self) -> list[Frac]:
        return [self._system.read(value, self._bound) for value in self.state]

    def _value(self, derived: sp.Expr) -> Frac:
        return self._system.read(derived, self._bound | dict(zip(self._analysis.model.states, self._coordinates)))

    def _region(self, derived: sp.Basic) -> Region:
        states = self._analysis.model.states if derived.has(*self._analysis.model.states) else ()
        return self._system.read_condition(derived, self._bound | dict(zip(states, states and self._coordinates)))

    def _cases(self, claim: Claim) -> Iterator[Case]:
        """Each covers every point at which the claim is made."""
        system, root = self._system, self._equilibrium.root
        case = system.everywhere
        if claim.quantity is exists:
            yield case
            return
        case = case.within(self._region(self.exists))
        if root is None:
            yield case
            return
        for value in self._coordinates:
            case = case if value.is_zero else case.restrict(value, POS)
        yield from list(solved_for_any(case, self._value(root.equation).numerator, system.parameters))[:3]
        if root.value is not None:
            yield Case(system.signs, system.signs.assumed, {self._unknown: self._value(root.value)})

    def _agree(self, case: Case, printed: Any, derived: sp.Basic) -> bool:
        system, signs = self._system, self._system.signs
        printed = sp.sympify(printed)
        at_equilibrium = dict(zip(system.model.states, self._coordinates)) if printed.has(*system.model.states) else {}
        if isinstance(printed, sp.Expr):
            return case.apply(system.read(printed, at_equilibrium) - self._value(derived)).is_zero
        first = system.read_condition(printed, at_equilibrium)
        second = signs.where(self._value(derived), ZERO) if isinstance(printed, sp.Eq) else self._region(derived)
        first, second = (signs.mapped(region, case.apply) for region in (first, second))
        return implies(signs, case.within(first).region, second) and implies(signs, case.within(second).region, first)
