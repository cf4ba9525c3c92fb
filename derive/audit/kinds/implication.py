"""A printed condition implies a statement, or follows from it, or both."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from derive.audit import quantities as q
from derive.audit.border_points import beside_border
from derive.audit.finding import Finding, points, undecided
from derive.audit.kinds.identity import NOTHING_TELLS
from derive.audit.kinds.locus import locus
from derive.audit.sampled_points import NO_POINT, Sample
from derive.audit.translation import negated
from derive.audit.trial import Trial
from derive.audit.values import Mask
from derive.errors import InputError

_SEARCHED_ANEW = 2  # points
_OF_UNSTABLE = "Here `unstable` says that every eigenvalue has a positive real part. For just one, write `~stable`."


class _Step(NamedTuple):
    premise: sp.Basic
    conclusion: sp.Basic


def sufficient(trial: Trial) -> Finding:
    return _Implication(trial, _Step(trial.printed, trial.quantity)).finding()


def necessary(trial: Trial) -> Finding:
    return _Implication(trial, _Step(trial.quantity, trial.printed)).finding()


def condition(trial: Trial) -> Finding:
    if isinstance(trial.quantity, sp.Eq) and isinstance(trial.printed, sp.Eq):
        return locus(trial)
    return _Implication(trial, _Step(trial.printed, trial.quantity), _Step(trial.quantity, trial.printed)).finding()


class _Implication:
    def __init__(self, trial: Trial, *steps: _Step) -> None:
        self._trial, self._steps = trial, steps
        self._wrong = sp.Or(*(step.premise & negated(step.conclusion) for step in steps))
        # Points at which no premise holds say nothing: a sample never meets an equality.
        self._telling = trial.given & sp.Or(*(step.premise for step in steps))

    def finding(self) -> Finding:
        trial = self._trial
        relevant = self._steps[0].premise if len(self._steps) == 1 else sp.true
        sample = trial.sample(relevant)
        if sample.kernels.truth(trial.given & relevant).no.all():
            if not trial.notation.free and sample.kernels.truth(trial.given).yes.any():
                return Finding(None, reason="The premise does not hold at these values.")
            raise InputError(NO_POINT)
        if found := self._counterexample(sample):
            return found
        if all(map(self._is_proved, self._steps)):
            self._agreeing(sample)
            return Finding(True, True)
        if trial.needs_orbits:
            return self._by_orbits(sample)
        if found := self._at_the_only_point(sample):
            return found
        if any(quantity.kind in q.THEOREMS for quantity in trial.quantities):
            return self._by_theorems(sample)
        return self._by_kernels(trial.ground.sample())

    def _is_proved(self, step: _Step) -> bool:
        resolved = self._trial.setting.resolved
        return self._trial.prover.assuming(resolved(step.premise, is_sure=False)).implies(resolved(step.conclusion))

    def _at_the_only_point(self, sample: Sample) -> Finding | None:
        """Where a claim speaks of one point, one exact evaluation decides it."""
        trial = self._trial
        if not trial.is_of_one_point:
            return None
        witness = trial.witness(sample, 0)
        is_wrong = witness.truth(trial.given) and witness.truth(self._wrong)
        if is_wrong is None or not witness.is_exact or not witness.truth(self._telling):
            return None
        if is_wrong:
            return trial.refuted(witness, witness.truth(trial.printed), witness.truth(trial.quantity), None)
        return Finding(True, True)

    def _by_orbits(self, sample: Sample) -> Finding:
        """Integration is unreliable beside a bifurcation, so at the border only theorems are asked."""
        trial = self._trial
        if (border := self._border(sample)) and (found := self._counterexample(border)):
            return found
        trial.follow_orbits(sample, ~sample.kernels.truth(self._wrong).no)
        if found := self._counterexample(sample) or self._at_the_only_point(sample):
            return found
        if not (count := self._agreeing(sample)):
            return undecided(NOTHING_TELLS)
        if count == 1 or set(trial.notation.free) <= set(trial.notation.states):
            return Finding(True, resolution=trial.resting_on)
        is_excluded = sample.kernels.truth(trial.setting.resolved(self._wrong, is_sure=False)).no
        proved = int((self._confirming(sample) & is_excluded).sum())
        if not proved:
            return Finding(True, resolution=f"Orbits bear it out at {points(count)}. {_missed(count)}")
        if proved == count:
            return self._by_theorems(sample)
        words = f"Theorems prove it at {points(proved)}, and orbits bear it out at {count - proved} of the others."
        return Finding(True, resolution=f"{words} {_missed(count - proved)}")

    def _by_theorems(self, sample: Sample) -> Finding:
        """Points that a theorem covers say nothing of those that it leaves out. There it is sought anew."""
        count = self._agreeing(sample)
        is_open = sample.kernels.truth(self._telling).yes & ~self._confirming(sample)
        if not is_open.any():
            return self._by_kernels(sample)
        if found := self._counterexample(sample, is_open & (is_open.cumsum() <= _SEARCHED_ANEW)):
            return found
        return undecided(f"it is proved at {points(count)} of the sample, and nothing tells at {is_open.sum()} others")

    def _by_kernels(self, sample: Sample) -> Finding:
        if found := self._counterexample(sample):
            return found
        if not (count := self._agreeing(sample)):
            return undecided(NOTHING_TELLS)
        words = f"It holds at {points(count)}"
        if border := self._border(sample):
            if found := self._counterexample(border):
                return found
            if near := int(self._confirming(border).sum()):
                words += f", and at {near} more within 0.01% of the printed border"
        if doubtful := int(sample.kernels.truth(self._trial.given & self._wrong).yes.sum()):
            words += f". At {points(doubtful)} floating point disagrees, but at none of those that were recomputed"
        return Finding(True, resolution=f"{words}. {_missed(count)}")

    def _border(self, sample: Sample) -> Sample | None:
        """That of the printed condition; in a theorem, that of the hypotheses."""
        trial = self._trial
        if trial.printed is sp.true:
            return beside_border(trial.ground, sample, sp.true, trial.given)
        return beside_border(trial.ground, sample, trial.given, trial.printed)

    def _confirming(self, sample: Sample) -> Mask:
        return sample.kernels.truth(self._telling).yes & sample.kernels.truth(self._wrong).no

    def _agreeing(self, sample: Sample) -> int:
        agreeing = self._confirming(sample)
        self._trial.require_agreement(agreeing, sample.kernels.truth(self._trial.given & self._wrong).yes)
        return int(agreeing.sum())

    def _counterexample(self, sample: Sample, rows: Mask | None = None) -> Finding | None:
        """By default it is sought in the rows that the kernels suggest."""
        trial, seen = self._trial, sample.kernels.truth(self._wrong)
        if rows is None:
            # The kernels give no state where an equilibrium does not exist, and its formula does.
            is_blind = not seen.yes.any() and any(found.kind == "state" for found in q.quantities_in(self._wrong))
            rows = ~seen.no if is_blind else seen.yes
        for witness in trial.witnesses(sample, rows):
            if witness.truth(self._wrong):
                sure, possible = trial.setting.resolved(trial.quantity), trial.setting.resolved(trial.quantity, False)
                derived = trial.prover.tidied(sure) if sure == possible else None
                found = trial.refuted(witness, witness.truth(trial.printed), witness.truth(trial.quantity), derived)
                if len(trial.notation.states) > 2 and trial.quantity.has(q.unstable):
                    return replace(found, reason=_OF_UNSTABLE)
                return found
        return None


def _missed(count: int) -> str:
    """By the rule of three: a share `p` of all points is missed by `count` draws with probability `exp(-p*count)`."""
    if count <= 3:
        return "It may fail elsewhere."
    return f"A region of failure that holds less than {300 / count:.2g}% of such points can be missed."
