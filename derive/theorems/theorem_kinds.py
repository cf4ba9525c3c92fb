"""The kinds of theorem, and what is left undecided beside those that are proved or refuted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

import sympy as sp

from derive.algebra.budget import Undecided, guarded
from derive.results.theorems import Refutation, Theorem
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.notation import negated
from derive.theorems.proving.results import When, hypotheses_of, without_stronger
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
    "convergent": "every solution tends to an equilibrium",
    "unbounded": "every solution but an equilibrium is unbounded",
}
# The kinds that are listed as undecided where they are open, with the usual reason. The fate stands for the others.
_PLANAR = {
    "bounded": "no trapping region was found",
    "permanent": "not every state was shown to invade the boundary",
    "no_cycles": "no Dulac multiplier was found",
    "global_stability": "permanence, a single equilibrium and the absence of cycles were not all proved",
    "cycle_exists": "permanence and a repelling equilibrium were not both proved",
    "unique_cycle": "the condition of Kuang and Freedman was not proved",
}
_SPATIAL = ("bounded", "permanent", "no_cycles", "global_stability")
_NEEDING_A_BOUND = ("bounded", "permanent", "global_stability", "cycle_exists")
_SIMPLIFIED_ATOMS = 5


def questions(setting: Setting) -> list[str]:
    kinds = _PLANAR if len(setting.states) <= 2 else _SPATIAL
    return [kind for kind in kinds if kind != "permanent" or setting.positive]


def undecided(findings: Findings, settled: Sequence[Theorem | Refutation], remark: str) -> Iterator[Theorem]:
    """For each kind, the parameters for which it is neither proved nor refuted."""
    search = findings.search
    for kind in questions(search.setting):
        rest = _outside(search, [hypotheses_of(entry.when) for entry in settled if entry.kind == kind])
        if rest is not sp.false:
            reason = _reason(findings, kind) + remark
            yield Theorem(kind, "undecided", rest, KINDS[kind], reason, marked_symbols(search.setting, rest))


def _reason(findings: Findings, kind: str) -> str:
    if len(findings.search.setting.states) > 2:
        return findings.reasons.get(kind, "no method for three or more states applies")
    if kind in _NEEDING_A_BOUND and not findings.always("bounded", "damped"):
        return _PLANAR["bounded"] if findings.always("invariant") else "solutions were not shown to stay off the axes"
    return findings.reasons.get(kind, _PLANAR[kind])


def _outside(search: Search, clauses: list[When]) -> sp.Basic:
    """Where none of the clauses holds."""
    clauses = without_stronger(clauses)
    plain = sp.And(*(sp.Or(*map(negated, when)) for when in clauses))
    conditions = search.conditions
    with suppress(Undecided), guarded():
        search.lemmas.renew()
        if search.covers((), clauses):
            return sp.false
        if conditions and 0 < len(plain.atoms(sp.Rel)) <= _SIMPLIFIED_ATOMS and len(search.pieces) == 1:
            return conditions.written(conditions.region(plain))
    return plain
