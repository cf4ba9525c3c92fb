"""Where a global statement is proved, and where it is refuted, as conditions in a paper's symbols."""

from __future__ import annotations

from collections.abc import Iterable

import sympy as sp

from derive.audit import existence
from derive.audit import quantities as q
from derive.audit.translation import Translation, negated
from derive.results.equilibria import Equilibrium
from derive.results.theorems import Refutation, Theorem
from derive.support.conditions import conjuncts
from derive.support.lazy import lazy

# The kinds of theorem, beside its own, from which a statement follows.
STRONGER = {
    "bounded": ("permanent", "global_stability", "convergent"),
    "no_cycles": ("global_stability", "convergent", "unbounded"),
    "cycle_exists": ("unique_cycle",),
    "convergent": ("global_stability",),
    "convergent_or_unbounded": ("global_stability", "convergent", "unbounded"),
}
# The numbers of cycles that a theorem settles.
CYCLE_COUNTS = {
    "no_cycles": {q.stable_cycles: sp.S.Zero, q.unstable_cycles: sp.S.Zero},
    "unique_cycle": {q.stable_cycles: sp.S.One, q.unstable_cycles: sp.S.Zero},
}


class Theorems:
    def __init__(self, paper: Translation) -> None:
        self._paper, self._analysis = paper, paper.analysis

    def proved(self, kind: str) -> sp.Basic:
        proved = self._where(self._of_kinds(kind, *STRONGER.get(kind, ())))
        if kind == "convergent_or_unbounded":  # The third alternative is to reach an axis.
            return proved | (self._by_lemmas("alternatives") & self._by_lemmas("invariant"))
        return proved

    def _by_lemmas(self, kind: str) -> sp.Basic:
        return self._where(lemma for lemma in self._analysis.lemmas if lemma.status == "proved" and lemma.kind == kind)

    def refuted(self, kind: str) -> sp.Basic:
        return self._where(refutation for refutation in self._analysis.refuted if refutation.kind == kind)

    def attracts(self, equilibrium: Equilibrium, is_sure: bool) -> sp.Basic:
        """If one equilibrium attracts the whole interior, it is any that is stable or lies in the interior."""
        paper = self._paper
        if not is_sure:
            rivals = [self._holds_solutions(other) for other in self._analysis.equilibria if other != equilibrium]
            ruled_out = sp.Or(self.refuted("global_stability"), *rivals)
            return existence.exists(paper, equilibrium, is_sure) & negated(ruled_out)
        named = [t for t in self._of_kinds("global_stability") if self._is_at(t.attractor, equilibrium)]
        by_name = self._where(named) & existence.exists(paper, equilibrium, is_sure)
        return by_name | (self.proved("global_stability") & self._holds_solutions(equilibrium))

    def _holds_solutions(self, equilibrium: Equilibrium) -> sp.Basic:
        """Where some solution in the interior is sure to tend to it."""
        if equilibrium.face:
            return existence.exists_and_is_stable(self._paper, equilibrium, True)
        if equilibrium.root and equilibrium.exists.has(equilibrium.root.symbol):
            return sp.false
        return existence.exists(self._paper, equilibrium, True)

    def _is_at(self, attractor: tuple[sp.Expr, ...] | None, equilibrium: Equilibrium) -> bool:
        if attractor is None or equilibrium.is_implicit:
            return False
        return all(sp.cancel(self._analysis.in_parameters(a - b)) == 0 for a, b in zip(attractor, equilibrium.state))

    def _of_kinds(self, *kinds: str) -> list[Theorem]:
        return [theorem for theorem in self._analysis.theorems if theorem.status == "proved" and theorem.kind in kinds]

    def _where(self, theorems: Iterable[Theorem | Refutation]) -> sp.Basic:
        return sp.Or(*(self._in_the_paper(theorem.when) for theorem in theorems))

    def _in_the_paper(self, when: sp.Basic) -> sp.Basic:
        """A condition on coordinates must hold at every such equilibrium. False where that cannot be written."""
        theory, paper = self._analysis._theory, self._paper
        if when.has(*theory.bars.values()):
            return sp.false
        if not when.has(*theory.stars.values()):
            return paper.translated(when)
        only = self._only_interior
        if only is None:
            return sp.false
        states = {star: x for x, star in theory.stars.items()}
        if only == paper.equilibrium:
            return paper.translated(when.xreplace(states))
        if only.is_implicit or (only.root and only.exists.has(only.root.symbol)):
            return sp.false
        closed = dict(zip(paper.model.states, only.state))
        there = paper.translated(only.exists)
        parts = [paper.translated(part.xreplace(states).xreplace(closed)) for part in conjuncts(when)]
        return there & sp.And(*parts)

    @lazy
    def _only_interior(self) -> Equilibrium | None:
        interior = self._paper.interior
        if self._analysis.complete and len(interior) == 1 and existence.is_single(interior[0]):
            return interior[0]
        return None
