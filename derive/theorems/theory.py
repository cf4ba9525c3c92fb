"""From a model to its global theorems: search, check, and state."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

import sympy as sp

from derive.algebra.budget import Undecided, guarded
from derive.algebra.field import Undefined, with_few_slots
from derive.checker.certificates import check
from derive.checker.conclusions import Accepted
from derive.checker.rejection import Rejected
from derive.local.system import expected_slots, require_modest_size
from derive.models.model import Model
from derive.results.analysis import Analysis
from derive.results.theorems import Deduction, Theorem, Theory
from derive.theorems import certificate, theorem_kinds
from derive.theorems.driver import find, stages
from derive.theorems.fates import regime_fates
from derive.theorems.plane.phase_line import phase_lines
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Setting
from derive.theorems.refutations import refutations
from derive.theorems.stating import stated
from derive.theorems.units import Change, changed, changed_back, natural_change
from derive.theorems.workings import deductions

_SLOTS = 36


def theory(analysis: Analysis, with_lemmas: bool = True) -> Theory:
    """For all parameter values."""
    slots = min(expected_slots(analysis.model), _SLOTS)
    return with_few_slots(slots, lambda: _theory(Setting(analysis.model), analysis, with_lemmas))


def theory_at(model: Model, values: Mapping[sp.Symbol, sp.Rational]) -> Theory:
    """For these values alone."""
    change = natural_change(model, values)
    if change is not None:
        model, change = changed(model, change, values), change.at(values)
    is_rational = all(rate.xreplace(dict(values)).is_rational_function() for rate in model.equations.values())
    return with_few_slots(
        _SLOTS // 2 if is_rational else _SLOTS, lambda: _theory(Setting(model, values), None, False, change)
    )


def _theory(setting: Setting, analysis: Analysis | None, with_lemmas: bool, change: Change | None = None) -> Theory:
    if not stages(setting):
        return Theory((), (), certificate.empty(setting))
    try:
        require_modest_size(setting.model, with_parameters=analysis is not None)
        with guarded():
            search = Search(setting, analysis)
    except (Undecided, Undefined) as failure:
        return _without_search(setting, str(failure) or "the equations are not defined throughout the interior")
    findings = find(search, with_lemmas)
    certified = certificate.checked(search, findings.essential())
    pieces = certified.document["pieces"]
    checked = [stated(setting, result, k, pieces) for k, result in enumerate(certified.accepted)]
    if change:
        terms = [result.conclusion.terms for result in certified.accepted]
        checked = [changed_back(theorem, written, setting.model, change) for theorem, written in zip(checked, terms)]
    refuted = refutations(setting.model, list(zip(certified.accepted, checked)))

    theorems = [theorem for kind in theorem_kinds.KINDS for theorem in checked if theorem.kind == kind]
    remarks = findings.stopped[:1]
    if certified.rejections:
        remarks.append("the checker did not accept a proof that was found")
    theorems += theorem_kinds.undecided(findings, [*theorems, *refuted], "".join(f"; {remark}" for remark in remarks))
    lemmas = [theorem for theorem in checked if theorem.kind and theorem.kind not in theorem_kinds.KINDS]
    lemmas += findings.open_lemmas

    is_whole = analysis is not None and with_lemmas
    if analysis and is_whole and len(setting.states) == 1:
        with suppress(Undecided, Undefined), guarded():
            lemmas += list(phase_lines(analysis, findings.always("bounded")))
    return Theory(
        theorems=tuple(theorems),
        lemmas=tuple(lemmas),
        certificate=certified.document,
        deductions=deductions(setting, certified, checked) if with_lemmas else (),
        pieces=tuple(sp.And(*search.described(piece)) for piece in search.pieces),
        stars={setting.symbol(x): setting.symbol(star) for x, star in setting.star.items()},
        bars={setting.symbol(x): setting.symbol(bar) for x, bar in setting.bar.items()},
        refuted=tuple(refuted),
        fates=regime_fates(search, analysis, checked) if analysis and is_whole else (),
    )


def _without_search(setting: Setting, reason: str) -> Theory:
    """For a field that is not shown to be smooth. With one state it still has no cycle."""
    document = certificate.empty(setting)
    accepted: list[Accepted] = []
    if len(setting.states) == 1:
        with suppress(Rejected):
            claimed = {**document, "results": [{"rule": "line", "when": [], "uses": [], "lemmas": []}]}
            accepted, document = list(check(claimed)), claimed
    proved = [stated(setting, result, k, []) for k, result in enumerate(accepted)]
    refuted = refutations(setting.model, list(zip(accepted, proved)))
    settled = {theorem.kind for theorem in proved} | {refutation.kind for refutation in refuted}
    kinds = [kind for kind in theorem_kinds.questions(setting) if kind not in settled]
    gaps = [Theorem(kind, "undecided", sp.true, theorem_kinds.KINDS[kind], reason) for kind in kinds]
    shown = [Deduction(result.rule, (), (), {}, theorem, ()) for result, theorem in zip(accepted, proved)]
    return Theory((*proved, *gaps), (), document, tuple(shown), refuted=tuple(refuted), obstacle=reason)
