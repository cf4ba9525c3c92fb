"""From a model to its global theorems: search, check, and state."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

import sympy as sp

from derive.algebra.budget import Undecided, guarded
from derive.algebra.field import Undefined, with_few_slots
from derive.local.system import expected_slots, require_modest_size
from derive.models.model import Model
from derive.results.analysis import Analysis
from derive.results.theorems import Theorem, Theory
from derive.theorems import certificate, statements
from derive.theorems.driver import find, stages
from derive.theorems.plane.phase_line import phase_lines
from derive.theorems.proving.argument import first
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Setting
from derive.theorems.stating import stated
from derive.theorems.workings import deductions

_SLOTS = 36


def theory(analysis: Analysis, with_lemmas: bool = True) -> Theory:
    """For all parameter values."""
    slots = min(expected_slots(analysis.model), _SLOTS)
    return with_few_slots(slots, lambda: _theory(Setting(analysis.model), analysis, with_lemmas))


def theory_at(model: Model, values: Mapping[sp.Symbol, sp.Rational]) -> Theory:
    """For these values alone."""
    return with_few_slots(_SLOTS // 2, lambda: _theory(Setting(model, values), None, with_lemmas=False))


def _theory(setting: Setting, analysis: Analysis | None, with_lemmas: bool) -> Theory:
    if not stages(setting):
        return Theory((), (), certificate.empty(setting))
    try:
        require_modest_size(setting.model, with_parameters=analysis is not None)
        with guarded():
            search = Search(setting, analysis)
    except (Undecided, Undefined) as failure:
        reason = str(failure) or "the equations are not defined throughout the interior"
        gaps = [
            Theorem(kind, "undecided", sp.true, statements.KINDS[kind], reason)
            for kind in statements.questions(setting)
        ]
        return Theory(tuple(gaps), (), certificate.empty(setting))
    findings = find(search, with_lemmas)
    found = findings.essential()
    certified = certificate.checked(search, found)
    results, written = certified.results, certified.document
    checked = [stated(setting, result, k, written["pieces"]) for k, result in enumerate(certified.accepted)]
    remarks = [*findings.stopped[:1], *["the checker did not accept a proof that was found"] * (results != found)]
    proved = [theorem for theorem in checked if theorem.kind]
    theorems = [each for each in proved if each.kind in statements.KINDS]
    theorems.sort(key=lambda each: list(statements.KINDS).index(each.kind))
    theorems += statements.undecided(findings, results, "".join(f"; {each}" for each in remarks))
    lemmas = [each for each in proved if each.kind not in statements.KINDS]
    lemmas += findings.open_lemmas
    if analysis and len(setting.states) == 1 and with_lemmas:
        is_bounded = any(each.kind == "bounded" and each.when is sp.true for each in proved)
        with suppress(Undecided), guarded():
            lemmas += first([lambda: list(phase_lines(analysis, is_bounded))]) or []
    return Theory(
        tuple(theorems),
        tuple(lemmas),
        written,
        deductions(setting, certified, checked) if with_lemmas else (),
        tuple(sp.And(*search.described(piece)) for piece in search.pieces),
        *(
            {setting.symbol(x): setting.symbol(marks[x]) for x in setting.states}
            for marks in (setting.star, setting.bar)
        ),
    )
