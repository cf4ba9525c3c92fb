"""What the written proof shows of a result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from derive.algebra import polynomials as pl
from derive.algebra.budget import Undecided
from derive.algebra.field import Frac
from derive.local.written_steps import impossibility
from derive.results.signs import TOO_LONG
from derive.results.steps import Impossibility
from derive.results.theorems import Deduction, SignArgument, Theorem
from derive.theorems.certificate import Certified
from derive.theorems.proving.lemmas import Lemma
from derive.theorems.proving.notation import LEVEL, RELATIONS
from derive.theorems.proving.results import Claim
from derive.theorems.proving.setting import Setting
from derive.theorems.stating import FormulaReader


def deductions(setting: Setting, certified: Certified, theorems: Sequence[Theorem]) -> tuple[Deduction, ...]:
    """One for each accepted result. Its statement and hypotheses are the checker's; the search gives the workings."""
    read, found = FormulaReader(setting), []
    for result, accepted, theorem in zip(certified.results, certified.accepted, theorems):
        uses = tuple(certified.results.index(used) for used in result.uses)
        workings = _shown(setting, {**result.shown, "level": LEVEL}, certified.positions)
        terms = tuple(map(read, accepted.conclusion.terms))
        when = tuple(map(read, accepted.when))
        found.append(Deduction(accepted.rule, when, uses, workings, theorem, terms, accepted.conclusion.words))
    return tuple(found)


def _shown(setting: Setting, value: Any, positions: Mapping[Lemma, int]) -> Any:
    if isinstance(value, dict):
        return {key: _shown(setting, item, positions) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return tuple(_shown(setting, item, positions) for item in value)
    if isinstance(value, Claim):
        return _argument(setting, value, positions)
    return _written(setting, value) if isinstance(value, Frac) else value


def _written(setting: Setting, value: Frac) -> sp.Expr:
    try:
        return setting.expr(value)
    except Undecided:
        return TOO_LONG


def _argument(setting: Setting, claim: Claim, positions: Mapping[Lemma, int]) -> SignArgument:
    value, sign = _written(setting, claim.value), RELATIONS[claim.sign]
    if not claim.lemmas:
        return SignArgument(value, sign, "evident")
    lemma = claim.lemmas[-1]
    number, is_monotone = positions.get(lemma), bool(lemma.axioms)
    if not claim.value.is_zero and _is_by_inspection(setting, claim.value) and not is_monotone:
        return SignArgument(value, sign, "evident")
    if lemma.cuts:
        return SignArgument(value, sign, "intervals", number, terms=len(lemma.cuts) + 1)
    return SignArgument(value, sign, "steps", number, _written_steps(setting, claim), is_monotone=is_monotone)


def _written_steps(setting: Setting, claim: Claim) -> Impossibility | None:
    lemma = claim.lemmas[-1]
    if not lemma.steps or lemma.powers:
        return None
    last, allowed = lemma.given[-1]
    # The opposite of the claim comes last, with its denominator cleared, unless the proof has no need of it.
    last = pl.expanded(last, lemma.variables, setting.field.context)
    has_goal = not claim.value.is_zero and allowed == pl.ANY & ~claim.sign and not divmod(last, claim.value.num)[1]
    facts = dict(enumerate(lemma.given))
    return impossibility(setting.signs, setting.display, lemma.variables, facts, lemma.steps, has_goal)


def _is_by_inspection(setting: Setting, value: Frac) -> bool:
    """Whether each factor is a square, or has terms of one sign."""
    return value.size <= pl.FACTORED_TERMS and all(
        power % 2 == 0 or setting.evident(factor) == pl.POS for factor, power in setting.signs.factorise(value).factors
    )
