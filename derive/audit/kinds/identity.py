"""A printed formula equals a derived quantity."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import sympy as sp

from derive.audit.finding import Finding, points, undecided
from derive.audit.quantities import Derived
from derive.audit.sampled_points import NO_POINT, Sample
from derive.audit.trial import Trial
from derive.audit.values import TOLERANCE, Mask
from derive.errors import InputError

NOTHING_TELLS = "no proof was found, and no sampled point could tell"

_SAME_THRESHOLD = (
    "The printed formula is on the same side of 1 throughout, so it is right as a threshold. "
    "Ours is the spectral radius of the next-generation matrix, and the paper may use another definition."
)


def identity(trial: Trial) -> Finding:
    setting, quantity, printed = trial.setting, trial.quantity, trial.printed
    sample, derived = trial.sample(), setting.resolved(quantity)
    trial.follow_orbits(sample, np.full(sample.kernels.size, True))
    is_met = sample.kernels.truth(trial.given).yes
    if not is_met.any():
        raise InputError(NO_POINT)
    gap, differs = sample.kernels.difference(quantity, printed)
    for witness in trial.witnesses(sample, differs):
        if witness.sign(quantity, printed):
            is_closed = not printed.has(*trial.notation.states)
            found = trial.refuted(witness, printed, quantity, trial.prover.tidied(derived, is_closed))
            return replace(found, reason=_SAME_THRESHOLD) if _is_same_threshold(trial) else found
    agreeing = is_met & np.isfinite(gap) & ~differs
    trial.require_agreement(agreeing, is_met & differs)
    if trial.prover.are_equal(derived, setting.resolved(printed)):
        return Finding(True, True)
    if not agreeing.any():
        return undecided(NOTHING_TELLS)
    return Finding(True, resolution=_resolution(trial, sample, agreeing))


def _is_same_threshold(trial: Trial) -> bool:
    """Authors differ on the definition of R0: for a vector-borne infection many print its square."""
    quantity = trial.quantity
    if not isinstance(quantity, Derived) or quantity.kind != "threshold" or quantity.details[1:]:
        return False
    for side in (sp.Gt, sp.Lt):
        ours, theirs = (trial.setting.resolved(side(number, 1)) for number in (quantity, trial.printed))
        if not trial.prover.assuming(ours).implies(theirs):
            return False
    return True


@np.errstate(all="ignore")
def _resolution(trial: Trial, sample: Sample, agreeing: Mask) -> str:
    ours, theirs = sample.kernels.value(trial.quantity), sample.kernels.value(trial.printed)
    relative = (TOLERANCE * (ours.error + theirs.error) / np.abs(theirs.value))[agreeing]
    typical = np.median(np.nan_to_num(relative, nan=np.inf, posinf=np.inf))
    within = f"a relative {typical:.0e} in the median" if typical < 1 else f"{TOLERANCE:.0e} of the size of their terms"
    return f"The two sides agree at {points(int(agreeing.sum()))}, to {within}."
