"""What becomes of every solution: the sharpest theorem that says so, for each regime or at one point."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import sympy as sp

from derive.algebra.budget import Undecided, guarded
from derive.algebra.field import Undefined
from derive.algebra.polynomials import ANY, NEG, POS
from derive.results.analysis import Analysis
from derive.results.equilibria import Regime
from derive.results.theorems import Fate, Theorem
from derive.support.text import listed
from derive.theorems.plane.tools.at_equilibria import index_sign
from derive.theorems.proving.argument import attempt, needed
from derive.theorems.proving.charts import Chart, in_some_chart
from derive.theorems.proving.results import Claim, When, hypotheses_of
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Piece

FATE_KINDS = ("global_stability", "unique_cycle", "periodic", "unbounded", "convergent", "alternatives")
# The signs of `det(-J)` and of the trace at an equilibrium of each type.
_SIGNS_OF_TYPE = {"stable": (POS, NEG), "unstable": (POS, POS), "saddle": (NEG, ANY)}


def sharpest(theorems: Iterable[Theorem]) -> list[Theorem]:
    """The proved theorems that give a fate, those with the fewest alternatives first."""
    giving = [theorem for theorem in theorems if theorem.status == "proved" and theorem.kind in FATE_KINDS]
    return sorted(giving, key=lambda theorem: (FATE_KINDS.index(theorem.kind), len(theorem.statement)))


def proved_fate(theorem: Theorem, sinks: Sequence[str]) -> Fate:
    """`sinks` name the stable equilibria, as far as the local analysis knows them."""
    statement = theorem.statement
    if theorem.kind == "global_stability" and len(sinks) == 1:
        statement += f"; it is {sinks[0]}"
    elif theorem.kind in ("convergent", "alternatives") and sinks:
        statement += f"; {listed(sinks)} {'is' if len(sinks) == 1 else 'are'} stable"
    return Fate("proved", statement)


def open_fate(kinds: set[str], states: int) -> Fate:
    """Says which step is missing, given the kinds that are proved."""
    if "cycle_exists" in kinds:
        reason = "there is a cycle, but it was not shown to be the only one"
    elif states == 2 and "no_cycles" not in kinds:
        reason = "cycles were neither ruled out nor counted"
    elif states == 2:
        reason = "there is no cycle, but the limit sets were not shown to be single points"
    else:
        reason = "no theorem on the limits of solutions was proved"
    return Fate("undecided", f"undecided, because {reason}")


def regime_fates(search: Search, analysis: Analysis, theorems: Sequence[Theorem]) -> tuple[Fate, ...]:
    fates = []
    for regime in analysis.regimes:
        search.lemmas.renew()
        try:
            with guarded():
                fates.append(_Within(search, analysis, regime).fate(theorems))
        except (Undecided, Undefined) as reason:
            fates.append(Fate("undecided", f"undecided, because {str(reason) or 'a condition is not defined'}"))
    return tuple(fates)


class _Within:
    """One regime, as alternative hypotheses on the parameters, and the types of its interior equilibria."""

    def __init__(self, search: Search, analysis: Analysis, regime: Regime) -> None:
        self._search, self._regime = search, regime
        self._clauses = needed(search.conditions).of_regime(regime)
        inside = {kind for name, kind in regime.equilibria.items() if not analysis.equilibrium(name).face} - {"absent"}
        is_known = analysis.complete and all(curve.face for curve in analysis.continua)
        self._types = sorted(inside) if is_known else ["undecided"]

    def fate(self, theorems: Sequence[Theorem]) -> Fate:
        sinks = [name for name, kind in self._regime.equilibria.items() if kind == "stable"]
        options = sharpest(theorems)
        for theorem in options:
            alike = [other for other in options if other.statement == theorem.statement]
            if self._is_covered(alike):
                return replace(proved_fate(theorem, sinks), results=self._positions(alike))
        for count, kind in enumerate(FATE_KINDS, 1):  # Different theorems may share the regime.
            sharing = [theorem for theorem in options if theorem.kind in FATE_KINDS[:count] and self._meets(theorem)]
            if kind in {theorem.kind for theorem in sharing} and self._is_covered(sharing):
                statements = dict.fromkeys(theorem.statement for theorem in sharing)
                return Fate(
                    "proved", f"depending on the parameters, {'; or '.join(statements)}", self._positions(sharing)
                )
        proved = [theorem for theorem in theorems if theorem.status == "proved"]
        kinds = {
            kind for kind in ("cycle_exists", "no_cycles") if self._is_covered([t for t in proved if t.kind == kind])
        }
        fate = open_fate(kinds, len(self._search.setting.states))
        if partly := next((theorem for theorem in options if self._meets(theorem)), None):
            return replace(fate, statement=f"{fate.statement}; in a part of this regime, {partly.statement}")
        return fate

    def _positions(self, covering: list[Theorem]) -> tuple[int, ...]:
        """Of those that are needed to cover the regime."""
        for theorem in reversed(list(covering)):
            others = [other for other in covering if other is not theorem]
            if others and self._is_covered(others):
                covering = others
        return tuple(theorem.result for theorem in covering if theorem.result is not None)

    def _is_covered(self, theorems: Sequence[Theorem]) -> bool:
        return all(self._search.covers(clause, self._open_parts(clause, theorems)) for clause in self._clauses)

    def _meets(self, theorem: Theorem) -> bool:
        """Whether the theorem seems to apply somewhere in the regime."""
        setting = self._search.setting
        return any(
            setting.inside(map(setting.fact, (*setting.assumptions, *clause, *when))).any()
            for clause in self._clauses
            for when in self._open_parts(clause, [theorem])
        )

    def _open_parts(self, clause: When, theorems: Sequence[Theorem]) -> list[When]:
        """The theorems' hypotheses on the parameters, if those on the equilibria hold throughout."""
        parts = []
        for theorem in theorems:
            when = hypotheses_of(theorem.when)
            marked = [condition for condition in when if condition.has(*theorem.symbols)]
            plain = tuple(condition for condition in when if condition not in marked)
            if all(attempt(self._holds_at_equilibria, (*clause, *plain), condition) for condition in marked):
                parts.append(plain)
        return parts

    def _holds_at_equilibria(self, when: When, condition: sp.Rel) -> bool:
        setting = self._search.setting
        value, allowed = setting.fact(condition)
        if not value.symbols.isdisjoint(setting.bar.values()) or not set(self._types) <= set(_SIGNS_OF_TYPE):
            return False
        argument = self._search.argue(when=when)

        def show(piece: Piece, kind: str, centre: Chart) -> Claim:
            invariants = (index_sign(setting, piece), setting.divergence(piece))
            typed = [(centre.at(invariant), sign) for invariant, sign in zip(invariants, _SIGNS_OF_TYPE[kind])]
            return argument.show([*centre.facts, *typed], centre.put(value), allowed)

        if len(setting.states) != 2:
            return not self._types
        for piece, kind in product(self._search.pieces, self._types):
            in_some_chart(argument, piece, partial(show, piece, kind), tries=3)
        return True
