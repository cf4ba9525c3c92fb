"""A statement holds somewhere."""

from __future__ import annotations

import sympy as sp

from derive.audit.finding import Finding, undecided
from derive.audit.sampled_points import Sample
from derive.audit.trial import Trial


def possible(trial: Trial) -> Finding:
    statement = trial.quantity
    sample = trial.ground.sample(lambda kernels: bool((~kernels.truth(trial.given & statement).no).any()))
    if found := _example(trial, sample):
        return found
    if trial.needs_orbits:
        trial.follow_orbits(sample, ~sample.kernels.truth(statement).no)
        if found := _example(trial, sample):
            return found
    if trial.prover.assuming(trial.setting.resolved(statement, is_sure=False)).implies(sp.false):
        return Finding(False, True, sp.false)
    return undecided("no example was found, and no proof that there is none")


def _example(trial: Trial, sample: Sample) -> Finding | None:
    for witness in trial.witnesses(sample, sample.kernels.truth(trial.quantity).yes):
        if witness.truth(trial.quantity):
            is_exact = witness.is_exact
            resolution = "" if is_exact else trial.resting_on
            return Finding(True, is_exact, point=trial.described(witness), resolution=resolution)
    return None
