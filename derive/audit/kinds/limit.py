"""A quantity has a printed limit. The derived limit, case by case, is compared with it as in an identity."""

from __future__ import annotations

from dataclasses import replace

import sympy as sp

from derive.analysis.tools.limits import Limit
from derive.analysis.tools.limits import limit as limit_by_cases
from derive.audit.exact import Prover, bare_model
from derive.audit.finding import Finding
from derive.audit.frame import Frame
from derive.audit.kinds.extrapolation import extrapolated
from derive.audit.kinds.identity import identity
from derive.audit.kinds.possible import possible
from derive.audit.quantities import Derived
from derive.audit.trial import Trial
from derive.errors import InputError
from derive.models.model import with_equations


def limit(trial: Trial) -> Finding:
    assert trial.claim.approach
    symbol, to = trial.claim.approach
    cases = _derived_cases(trial, symbol, to)
    if cases is None:
        return extrapolated(trial, symbol, to)
    general = _without(trial.notation, symbol)
    findings = [_in_case(trial, general.where(case.when), case) for case in cases]
    for finding in findings:
        if finding and finding.holds is False:
            return finding
    if all(finding and finding.holds and finding.is_exact for finding in findings):
        return Finding(True, True)
    return extrapolated(trial, symbol, to)


def _derived_cases(trial: Trial, symbol: sp.Symbol, to: sp.Expr) -> tuple[Limit, ...] | None:
    """None if the quantity has no closed form."""
    formula = trial.prover.tidied(trial.setting.resolved(trial.quantity), is_closed=True)
    if formula is None or (trial.notation.place and formula.has(*trial.notation.states)):
        return None
    try:
        model = with_equations(bare_model(trial.setting), {sp.Dummy(positive=True): formula})
        return limit_by_cases(model, formula, symbol, to)
    except InputError:
        return None


def _without(notation: Frame, symbol: sp.Symbol) -> Frame:
    """With only the hypotheses that still have a meaning in the limit."""
    lost = [symbol, Derived, *notation.states] if notation.place else [symbol, Derived]
    return notation.changed(place=None, hypotheses=tuple(part for part in notation.hypotheses if not part.has(*lost)))


def _in_case(trial: Trial, notation: Frame, case: Limit) -> Finding | None:
    """None where the case is left open."""
    setting = trial.grounds.of(notation).setting
    prover = Prover(setting, setting.resolved(setting.hypotheses, is_sure=False), exist=False)
    if prover.implies(sp.false):
        return Finding(True, True)
    if case.value is None:
        return None
    if case.value.is_infinite or trial.printed.is_infinite:
        return _infinite(trial, notation, case.value)
    # The root of a square, once it is factorised, becomes an absolute value, at which the algebra splits.
    value = case.value.replace(
        lambda part: part.is_Pow and part.exp == sp.S.Half, lambda root: sp.sqrt(root.base.factor())
    )
    if case.when.has(sp.Eq):  # No sampled point lies in it.
        return Finding(True, True) if prover.are_equal(value, setting.resolved(trial.printed)) else None
    return identity(Trial(trial.grounds, replace(trial.claim, notation=notation, quantity=value)))


def _infinite(trial: Trial, notation: Frame, value: sp.Expr) -> Finding | None:
    """A case that differs counts only if a point lies in it."""
    if value == trial.printed:
        return Finding(True, True)
    example = possible(Trial(trial.grounds, replace(trial.claim, notation=notation, quantity=sp.true, printed=sp.true)))
    if not example.holds:
        return None
    values = trial.printed.xreplace(example.point), value.xreplace(example.point)
    return Finding(False, True, value, example.point, values)
