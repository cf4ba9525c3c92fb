"""What is left undecided beside the theorems."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product

import sympy as sp

from derive.algebra.budget import Undecided, guarded
from derive.algebra.polynomials import ANY
from derive.results.theorems import Theorem
from derive.theorems.proving.argument import first
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.notation import SIGNS, relation
from derive.theorems.proving.results import Result, When
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Setting
from derive.theorems.stating import marked_symbols

KINDS = {
    "bounded": "solutions are bounded",
    "permanent": "the model is permanent",
    "no_cycles": "there is no cycle",
    "global_stability": "one equilibrium attracts the whole interior",
    "cycle_exists": "there is a cycle",
    "unique_cycle": "there is exactly one cycle, and it is stable",
}
KIND_OF_RULE = {
    "invariant": "invariant",
    "bounded": "bounded",
    "persistent": "persistent",
    "permanent": "permanent",
    "no_equilibrium": "no_cycles",
    "line": "no_cycles",
    "dulac": "no_cycles",
    "one_equilibrium": "unique_equilibrium",
    "extinction": "extinction",
    "attractor": "global_stability",
    "survivor": "global_stability",
    "collapse": "global_stability",
    "cycle": "cycle_exists",
    "one_cycle": "unique_cycle",
    "hopf": "criticality",
}
# Where a theorem of one of these kinds holds, the question is settled, one way or the other.
_SETTLED_BY = {
    "bounded": ("bounded",),
    "permanent": ("permanent", "no_equilibrium"),
    "no_cycles": ("no_cycles", "cycle_exists"),
    "global_stability": ("global_stability", "cycle_exists"),
    "cycle_exists": ("no_cycles", "cycle_exists"),
    "unique_cycle": ("no_cycles", "unique_cycle"),
}
_REASONS = {
    "bounded": "no trapping region was found",
    "permanent": "not every state was shown to invade the boundary",
    "no_cycles": "no Dulac multiplier was found",
    "global_stability": "permanence, a single equilibrium and the absence of cycles were not all proved",
    "cycle_exists": "permanence and a repelling equilibrium were not both proved",
    "unique_cycle": "the condition of Kuang and Freedman was not proved",
}
_SIMPLIFIED_ATOMS = 5


def settles(proved: str, question: str) -> bool:
    return proved in _SETTLED_BY.get(question, ())


def questions(setting: Setting) -> list[str]:
    kinds = list(KINDS) if len(setting.states) <= 2 else ["bounded", "permanent", "global_stability"]
    return [kind for kind in kinds if kind != "permanent" or setting.positive]


def undecided(findings: Findings, results: Sequence[Result], remark: str) -> Iterator[Theorem]:
    """For each kind, the parameters for which no theorem settles it."""
    search, rules = findings.search, {result.rule for result in results}
    for kind in questions(search.setting):
        whole = [each for each in results if not each.data.get("region")]
        settled = [each.when for each in whole if {each.rule, KIND_OF_RULE.get(each.rule)} & {*_SETTLED_BY[kind]}]
        if (rest := _outside(search, settled)) is sp.false:
            continue
        reason = _REASONS[kind]
        if len(search.setting.states) > 2:
            reason = findings.reasons.get(kind, "no method for three or more states applies")
        elif kind in ("bounded", "permanent", "global_stability", "cycle_exists") and not any(
            r.rule == "bounded" and not r.when for r in results
        ):
            is_invariant = "invariant" in rules and not any(each.when for each in results if each.rule == "invariant")
            reason = _REASONS["bounded"] if is_invariant else "solutions were not shown to stay off the axes"
        elif kind in findings.reasons:
            reason = findings.reasons[kind]
        yield Theorem(kind, "undecided", rest, KINDS[kind], reason + remark, marked_symbols(search.setting, rest))


def _outside(search: Search, clauses: list[When]) -> sp.Basic:
    if not all(clauses):
        return sp.false
    negated = [[relation(c.lhs, ANY & ~SIGNS[c.rel_op], c.rhs) for c in when] for when in clauses]
    conditions, probe = search.conditions, search.argue()
    plain = sp.And(*(sp.Or(*each) for each in negated))
    with suppress(Undecided), guarded():
        search.lemmas.renew()
        if all(probe.is_empty(probe.given + list(map(search.setting.fact, each))) for each in product(*negated)):
            return sp.false
        if conditions and 0 < len(plain.atoms(sp.Rel)) <= _SIMPLIFIED_ATOMS and not search.pieces[1:]:
            short = first([lambda: conditions.written(conditions.region(plain))])
            return plain if short is None else short
    return plain
