"""A printed formula equals a derived quantity."""

from __future__ import annotations

import numpy as np

from derive.audit.finding import Finding, points, undecided
from derive.audit.grounds import NO_POINT, Sample
from derive.audit.trial import Trial
from derive.audit.values import TOLERANCE, Mask
from derive.errors import InputError

NOTHING_TELLS = "no proof was found, and no sampled point could tell"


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
            return trial.refuted(witness, printed, quantity, trial.prover.tidied(derived, is_closed))
    agreeing = is_met & np.isfinite(gap) & ~differs
    trial.require_agreement(agreeing, is_met & differs)
    if trial.prover.are_equal(derived, setting.resolved(printed)):
        return Finding(True, True)
    if not agreeing.any():
        return undecided(NOTHING_TELLS)
    return Finding(True, resolution=_resolution(trial, sample, agreeing))


@np.errstate(all="ignore")
def _resolution(trial: Trial, sample: Sample, agreeing: Mask) -> str:
    ours, theirs = sample.kernels.value(trial.quantity), sample.kernels.value(trial.printed)
    relative = (TOLERANCE * (ours.error + theirs.error) / np.abs(theirs.value))[agreeing]
    typical = np.median(np.nan_to_num(relative, nan=np.inf, posinf=np.inf))
    within = f"a relative {typical:.0e} in the median" if typical < 1 else f"{TOLERANCE:.0e} of the size of their terms"
    return f"The two sides agree at {points(int(agreeing.sum()))}, to {within}."
