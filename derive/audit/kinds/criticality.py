"""All Hopf points of a model, or of one equilibrium, have a printed criticality."""

from __future__ import annotations

from derive.audit.finding import Finding, undecided
from derive.audit.trial import Trial


def criticality(trial: Trial) -> Finding:
    setting, printed = trial.setting, trial.claim.printed
    equilibrium, analysis = setting.equilibrium, setting.analysis
    loci = [hopf for hopf in analysis.hopf if equilibrium is None or equilibrium.name in hopf.locus.equilibria]
    kinds = {hopf.criticality for hopf in loci}
    if "both" in kinds or {"supercritical", "subcritical"} <= kinds:
        derived = "both"
        # A paper's notation may fix parameters, and then a witness for the model need not be one for the paper.
        is_open = len(set(trial.notation.free) - set(trial.notation.states)) < len(setting.parameters)
    else:
        derived = " and ".join(sorted(kinds)) or "there is no Hopf point"
        is_open = "undecided" in kinds or any(line.startswith("Hopf points") for line in analysis.undecided)
    if is_open:
        return undecided("the criticality of the paper's Hopf points was not derived")
    if derived == printed:
        return Finding(True, True)
    for witness in (witness for hopf in loci for witness in hopf.witnesses):
        found = "subcritical" if witness.l1 > 0 else "supercritical"
        if printed not in (found, "both"):
            point = dict(witness.parameters)
            return Finding(False, True, derived, point, (printed, found), "These are the model's parameters.")
    return Finding(False, True, derived)
