"""The local and the global results together, regime by regime: what the main theorem and the terminal's summary say.

Nothing new is claimed here. A global theorem is said to hold throughout a regime only if the regime's conditions are
proved to imply its hypotheses; otherwise those hypotheses are repeated as they stand.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp

from derive.algebra.logic import implies
from derive.documents.naming.names import Names
from derive.documents.naming.workspace import Workspace, if_affordable
from derive.results.analysis import Analysis
from derive.results.equilibria import Regime
from derive.results.signs import Condition
from derive.results.theorems import Fate, Theorem, Theory
from derive.support.conditions import conjuncts
from derive.support.precision import exclusive
from derive.theorems.fates import FATE_KINDS
from derive.theorems.refutations import excludes

_MOST_COMPARISONS = 4  # in a condition that is worth testing against a regime
_SEVERAL = re.compile(r".* points \((.*)\)")  # the character of an equilibrium that stands for several roots


@dataclass(frozen=True)
class Finding:
    """Within a regime, these `theorems` of one kind hold wherever the further condition `when` does."""

    kind: str
    when: Condition
    theorems: tuple[Theorem, ...]


@dataclass(frozen=True)
class Row:
    """One regime. `undecided` has the questions that may be open somewhere in it.

    Its `fate` is None where no global theorem was sought, or the row stands for all regimes.
    """

    number: int
    regime: Regime
    findings: tuple[Finding, ...]
    undecided: tuple[Theorem, ...]
    refuted: frozenset[str] = frozenset()  # the kinds of theorem that fail throughout
    fate: Fate | None = None

    @property
    def stable(self) -> list[str]:
        return [name for name, character in self.regime.equilibria.items() if character == "stable"]

    def throughout(self, kind: str) -> Finding | None:
        return next((found for found in self.findings if found.kind == kind and found.when is sp.true), None)


@dataclass(frozen=True)
class Outline:
    """Where the analysis has no table of regimes, there is one row, for all parameter values."""

    analysis: Analysis
    names: Names
    rows: tuple[Row, ...]


@exclusive()
def outline_of(analysis: Analysis, theory: Theory | None) -> Outline:
    names = Names(analysis, theory)
    rows = []
    for number, regime in enumerate(in_order(analysis.regimes) or [Regime(sp.true, {})], start=1):
        if theory is None:
            rows.append(Row(number, regime, (), ()))
        else:
            rows.append(_row(number, regime, analysis, theory, _Logic(names, regime)))
    return Outline(analysis, names, tuple(rows))


def in_order(regimes: Sequence[Regime]) -> list[Regime]:
    """As in a story of enrichment: fewer equilibria first, and then those that are still stable."""
    return sorted(regimes, key=_richness)


def _richness(regime: Regime) -> tuple[int, int]:
    characters = list(regime.equilibria.values())
    return -characters.count("absent"), -characters.count("stable")


class _Logic:
    """Questions about one regime. Where the algebra cannot tell, the answer is the one that claims less."""

    def __init__(self, names: Names, regime: Regime) -> None:
        self._names, self._regime = names, regime
        self._known = _rational_part(regime.when)
        self._implied: dict[Condition, bool] = {}

    def implies(self, condition: Condition) -> bool:
        workspace = self._names.workspace
        if condition is sp.true or condition in conjuncts(self._regime.when):
            return True
        if workspace is None or (self._regime.when is sp.true and isinstance(condition, sp.Rel)):
            return False
        if self._reads_the_same(condition):
            return True
        if condition not in self._implied:
            decide = partial(self._implies, workspace, self._names.as_root(condition))
            self._implied[condition] = self._at_example(condition) is not False and if_affordable(decide, False)
        return self._implied[condition]

    def _reads_the_same(self, condition: Condition) -> bool:
        """Whether in the names it is a part of the regime. That also decides comparisons of logarithms."""
        names, regime = self._names, self._regime.when
        if not isinstance(condition, sp.Rel) or _is_rational(condition):
            return False
        return names.condition(condition, regime) in conjuncts(names.condition(regime))

    def may_meet(self, condition: Condition) -> bool:
        workspace = self._names.workspace
        if workspace is None or sp.true in (condition, self._regime.when) or self._at_example(condition):
            return True
        if len(condition.atoms(sp.Rel)) > _MOST_COMPARISONS:
            return True
        both = self._known, _rational_part(self._names.as_root(condition))
        return if_affordable(lambda: bool(workspace.region(*both)), True)

    def _at_example(self, condition: Condition) -> bool | None:
        """Whether it holds at the regime's example, which spares most of the algebra. None if that cannot be told."""
        if not self._regime.example:
            return None
        with suppress(TypeError):  # A side is not real there.
            value = self._names.analysis.in_parameters(condition).xreplace(self._regime.example)
            return bool(value) if value in (sp.true, sp.false) else None
        return None

    def remainder(self, condition: Condition) -> Condition:
        """The hypotheses that the regime does not already imply."""
        return sp.And(*(part for part in conjuncts(condition) if not self.implies(part)))

    def _implies(self, workspace: Workspace, condition: Condition) -> bool:
        if condition in conjuncts(self._regime.when):
            return True
        if not all(map(workspace.is_readable, condition.atoms(sp.Rel))) or not _is_rational(condition):
            return False
        return implies(workspace.signs, workspace.region(self._known), workspace.exact_region(condition))


def _rational_part(condition: Condition) -> Condition:
    """A weaker condition. Powers and functions cost the prover much, and seldom decide these questions."""
    return sp.And(*filter(_is_rational, conjuncts(condition)))


def _is_rational(condition: Condition) -> bool:
    return not condition.atoms(sp.Function) and all(power.exp.is_Integer for power in condition.atoms(sp.Pow))


def _row(number: int, regime: Regime, analysis: Analysis, theory: Theory, logic: _Logic) -> Row:
    fate = theory.fate(analysis.regimes.index(regime)) if analysis.regimes else None
    theorems = [*theory.theorems, *(lemma for lemma in theory.lemmas if lemma.kind in FATE_KINDS)]
    covering = [theorem for theorem in theorems if fate and theorem.result in fate.results]
    has_sink = "stable" in regime.equilibria.values()
    typed = [name for name, character in regime.equilibria.items() if character in ("stable", "unstable", "saddle")]
    has_interior = any(not analysis.equilibrium(name).face for name in typed)
    by_claim: dict[tuple[str, str], list[Theorem]] = {}
    for theorem in theorems:
        if has_interior and theorem.result is not None and _needs_an_empty_interior(theorem.result, theory):
            continue
        if theorem.status == "proved" and not (has_sink and _needs_a_source(theorem, theory)):
            by_claim.setdefault((theorem.kind, theorem.statement), []).append(theorem)
    refuted = _locally_refuted(regime, analysis)
    findings = [_finding(alike, covering, logic) for (kind, _), alike in by_claim.items() if kind not in refuted]
    whole = [found for found in findings if found.when is sp.true]

    def is_open(kind: str) -> bool:
        return kind not in refuted and not any(kind == found.kind or excludes(found.kind, kind) for found in whole)

    for refutation in theory.refuted:
        if refutation.kind not in refuted and logic.implies(refutation.when):
            refuted.add(refutation.kind)
    # A part of the regime in which a theorem would contradict what is known there is empty, and is not mentioned.
    parts = filter(None, (_part(found, covering, logic) for found in findings if is_open(found.kind)))
    questions = [theorem for theorem in theorems if theorem.status == "undecided" and is_open(theorem.kind)]
    if any(found.kind in ("global_stability", "convergent") for found in whole):
        questions = [question for question in questions if question.kind != "no_cycles"]
    undecided = tuple(question for question in questions if logic.may_meet(question.when))
    if count := _count_of_roots(regime, analysis, theory, logic):
        regime, whole = _with_one_root(regime), [*whole, count]
    return Row(number, regime, (*whole, *parts), undecided, frozenset(refuted), fate)


def _count_of_roots(regime: Regime, analysis: Analysis, theory: Theory, logic: _Logic) -> Finding | None:
    """The lemma that there is one interior equilibrium, where the local results only bound their number."""
    present = {name: character for name, character in regime.equilibria.items() if character != "absent"}
    interior = [name for name in present if not analysis.equilibrium(name).face]
    several = [name for name, character in present.items() if _SEVERAL.fullmatch(character)]
    if not analysis.complete or len(interior) != 1 or several != interior:
        return None
    lemmas = (lemma for lemma in theory.lemmas if lemma.kind == "unique_equilibrium" and lemma.status == "proved")
    return next((Finding(lemma.kind, sp.true, (lemma,)) for lemma in lemmas if logic.implies(lemma.when)), None)


def _with_one_root(regime: Regime) -> Regime:
    characters = {name: _SEVERAL.sub(r"\1", character) for name, character in regime.equilibria.items()}
    return replace(regime, equilibria=characters)


def _needs_a_source(theorem: Theorem, theory: Theory) -> bool:
    """Whether it sends all solutions but one to cycles, so that no equilibrium can be stable."""
    return theorem.result is not None and theory.deductions[theorem.result].rule in ("cycle", "one_cycle", "hump_cycle")


def _needs_an_empty_interior(result: int, theory: Theory) -> bool:
    deduction = theory.deductions[result]
    return deduction.rule == "no_equilibrium" or any(_needs_an_empty_interior(used, theory) for used in deduction.uses)


def _part(finding: Finding, covering: Sequence[Theorem], logic: _Logic) -> Finding | None:
    """Without the theorems whose hypotheses never hold in the regime."""
    theorems = tuple(theorem for theorem in finding.theorems if theorem in covering or logic.may_meet(theorem.when))
    when = sp.Or(*(logic.remainder(theorem.when) for theorem in theorems))
    return Finding(finding.kind, when, theorems) if theorems else None


def _locally_refuted(regime: Regime, analysis: Analysis) -> set[str]:
    """A stable equilibrium attracts some solutions of the interior, and no saddle or source attracts them all."""
    stable = [analysis.equilibrium(name) for name, character in regime.equilibria.items() if character == "stable"]
    characters = set(regime.equilibria.values())
    is_all_known = bool(characters) and analysis.complete and not analysis.continua
    refuted = set()
    if analysis.complete and analysis.continuous and not analysis.equilibria and not analysis.continua:
        refuted.add("permanent")  # by Brouwer's theorem
        if len(analysis.model.states) > 2:  # In the plane a theorem may send solutions to a point outside the domain.
            refuted.add("global_stability")
    if any(point.face for point in stable):
        refuted.add("permanent")
    if len(stable) > 1 or (is_all_known and characters <= {"absent", "saddle", "unstable"}):
        refuted.add("global_stability")
    return refuted


def _finding(theorems: Sequence[Theorem], covering: Sequence[Theorem], logic: _Logic) -> Finding:
    """The `covering` theorems are proved to cover the regime between them."""
    kind = theorems[0].kind
    if covering and all(theorem in theorems for theorem in covering):
        return Finding(kind, sp.true, tuple(covering))
    remainders = [logic.remainder(theorem.when) for theorem in theorems]
    if sp.true in remainders:
        return Finding(kind, sp.true, (theorems[remainders.index(sp.true)],))
    when = sp.Or(*remainders)
    is_covered = len(theorems) > 1 and logic.implies(when)
    return Finding(kind, sp.true if is_covered else when, tuple(theorems))
