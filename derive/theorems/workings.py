"""What the written proof shows of a result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from derive.algebra import polynomials as pl
from derive.algebra.budget import Undecided
from derive.algebra.field import Frac
from derive.algebra.polynomials import ZERO
from derive.algebra.proving.steps import Contradiction, Solve, is_by_substitution
from derive.results.signs import TOO_LONG
from derive.results.theorems import Deduction, SignArgument, Theorem
from derive.theorems.certificate import Certified
from derive.theorems.proving.lemmas import Lemma
from derive.theorems.proving.notation import LEVEL, RELATIONS, relation
from derive.theorems.proving.results import Claim
from derive.theorems.proving.setting import Setting
from derive.theorems.stating import FormulaReader

_SHOWN_TERMS = 6
_SHOWN_SUBSTITUTIONS = 4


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
    number, solved = positions.get(lemma), [step for step in lemma.steps if isinstance(step, Solve)]
    is_monotone = bool(lemma.axioms)
    if _is_by_inspection(setting, claim.value) and not is_monotone:
        return SignArgument(value, sign, "evident")
    if lemma.cuts:
        return SignArgument(value, sign, "intervals", number, terms=len(lemma.cuts) + 1)
    if lemma.squared or not is_by_substitution(lemma.steps) or len(solved) > _SHOWN_SUBSTITUTIONS:
        return SignArgument(value, sign, "cases", number, is_monotone=is_monotone)
    if not solved:
        return SignArgument(value, sign, "hypotheses", number, is_monotone=is_monotone)
    taken = {symbol.name for symbol in (*setting.field.index_of, *setting.groups)}
    letter = next(free for free in "stuvzpwqk" if not any(name.split("_")[0] == free for name in taken))
    names: dict[int, sp.Expr] = {}
    substitutions: list[tuple[sp.Expr, sp.Expr]] = []

    def renamed(poly: pl.Poly) -> sp.Expr:
        return setting.display.renamed(pl.expanded(poly, lemma.variables, setting.field.context), names)

    for step in solved:
        index = lemma.variables[step.variable]
        old = names.get(index) or setting.display.variable(index)
        if step.slack != ZERO:
            names[index] = sp.Symbol(f"{letter}_{len(substitutions) + 1}", positive=True)
        substitutions.append((old, renamed(step.top) / renamed(step.bottom)))
    last = lemma.steps[-1]
    assert isinstance(last, Contradiction)
    poly, allowed = last.poly, last.allowed
    failing = relation(renamed(poly), allowed) if len(poly) <= _SHOWN_TERMS else None
    return SignArgument(value, sign, "substitution", number, tuple(substitutions), failing, len(poly), is_monotone)


def _is_by_inspection(setting: Setting, value: Frac) -> bool:
    """Whether each factor is a square, or has terms of one sign."""
    return value.size <= pl.FACTORED_TERMS and all(
        power % 2 == 0 or setting.evident(factor) == pl.POS for factor, power in setting.signs.factorise(value).factors
    )
