"""A printed equation has the same zeros as a derived one.

Two functions with the same simple zeros keep the same signs throughout, or opposite ones.
"""

from __future__ import annotations

from dataclasses import replace

import sympy as sp

from derive.audit.border_points import beside_border
from derive.audit.finding import Finding, points, undecided
from derive.audit.kinds.identity import NOTHING_TELLS
from derive.audit.sampled_points import Sample
from derive.audit.trial import Trial
from derive.audit.values import Mask


def locus(trial: Trial) -> Finding:
    derived, printed = trial.setting.resolved(trial.quantity), trial.setting.resolved(trial.printed)
    if trial.prover.assuming(printed).implies(derived) and trial.prover.assuming(derived).implies(printed):
        return Finding(True, True)
    sample, theirs = trial.sample(), _side(trial.printed)
    usual = 1 if _with_sign(trial, sample, 1).sum() >= _with_sign(trial, sample, -1).sum() else -1
    border = beside_border(trial.ground, sample, trial.given, sp.Gt(theirs, 0, evaluate=False))
    for searched in filter(None, (sample, border)):
        if found := _counterexample(trial, searched, -usual):
            return found
    agreeing, is_above = _with_sign(trial, sample, usual), sample.kernels.truth(theirs > 0).yes
    if not (agreeing & is_above).any() or not (agreeing & ~is_above).any():
        return undecided(NOTHING_TELLS)
    words = f"The signs of the two sides match at {points(int(agreeing.sum()))}"
    if border and (near := int(_with_sign(trial, border, usual).sum())):
        return Finding(True, resolution=f"{words}, and at {near} more within 0.01% of the printed locus.")
    return Finding(True, resolution=f"{words}. None is close to the locus, so a small shift of it can be missed.")


def _side(equation: sp.Eq) -> sp.Expr:
    return equation.lhs - equation.rhs


def _with_sign(trial: Trial, sample: Sample, sign: int) -> Mask:
    """The rows at which the product of the two functions has this sign."""
    product = sign * _side(trial.quantity) * _side(trial.printed)
    return sample.kernels.truth(trial.given & (product > 0)).yes


def _counterexample(trial: Trial, sample: Sample, unusual: int) -> Finding | None:
    ours, theirs = _side(trial.quantity), _side(trial.printed)
    for witness in trial.witnesses(sample, _with_sign(trial, sample, unusual)):
        if witness.sign(ours * theirs, sp.S.Zero) == unusual:
            found = trial.refuted(witness, theirs, ours, trial.prover.tidied(trial.setting.resolved(trial.quantity)))
            return replace(
                found,
                is_exact=False,
                reason="Elsewhere the two signs are related the other way.",
                resolution="It rests on a change of sign, which a pole could also cause.",
            )
    return None
