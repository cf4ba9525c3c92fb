"""A printed function never rises along a solution.

The sign of its derivative is first judged like any other. The usual proof, by the inequality of the means, is beyond
the sign prover, so a verdict that is not exact goes to `derive.lyapunov`, with the model in the paper's symbols.
"""

from __future__ import annotations

from dataclasses import replace

import sympy as sp

from derive.analysis.tools.lyapunov import lyapunov as proposed
from derive.audit import quantities as q
from derive.audit.finding import Finding
from derive.audit.kinds.implication import sufficient
from derive.audit.trial import Trial
from derive.errors import InputError
from derive.models.model import Model
from derive.results.equilibria import Equilibrium
from derive.results.lyapunov import LyapunovVerdict
from derive.support.conditions import conjuncts
from derive.support.text import text


def lyapunov(trial: Trial) -> Finding:
    sampled = sufficient(trial)
    if sampled.is_exact or sampled.holds is False:
        return sampled
    assert trial.claim.function is not None
    function = trial.notation.put(trial.claim.function)
    if not function.has(q.Derived):
        function = _as_volterra_function(trial, function)
    names = {found.details[0] for found in q.quantities_in(function) if found.kind == "state"}
    if len(names) > 1:
        return sampled
    centre = trial.setting.named(names.pop()) if names else None
    try:
        verdict = proposed(_in_the_papers_symbols(trial), _with_stars(trial, function, centre))
    except InputError:
        return sampled
    if verdict.status == "proved" and _covers(trial, verdict, centre):
        return Finding(True, True)
    if verdict.counterexample:  # It counts only if it meets the hypotheses, and is recomputed like any other.
        free = {symbol.name: symbol for symbol in trial.notation.free}
        point = tuple((free[x.name], value) for x, value in verdict.counterexample.values.items() if x.name in free)
        sampled = sufficient(Trial(trial.grounds, replace(trial.claim, points=(point, *trial.claim.points))))
    if sampled.holds and verdict.status == "proved" and verdict.when is not sp.true:
        return replace(sampled, reason=f"It is proved only where {text(verdict.when)}.")
    return sampled


def _as_volterra_function(trial: Trial, function: sp.Expr) -> sp.Expr:
    """Up to a constant, `sum(c*(x - x_star*log(x)))` in the coordinates of an equilibrium, if the function is that."""
    setting, states = trial.setting, trial.notation.states
    slopes = [sp.cancel(x * function.diff(x)) for x in states]  # These are c*(x - x_star).
    weights = [slope.diff(x) for slope, x in zip(slopes, states)]
    offsets = [sp.cancel(weight * x - slope) for weight, x, slope in zip(weights, states, slopes)]
    if sp.Tuple(*weights, *offsets).has(*states) or all(offset == 0 for offset in offsets):
        return function
    for equilibrium in setting.analysis.equilibria:
        if equilibrium.is_implicit:
            continue
        coordinates = map(setting.translated, equilibrium.state)
        fits = all(sp.cancel(offset - weight * x) == 0 for offset, weight, x in zip(offsets, weights, coordinates))
        if fits and trial.prover.implies(setting.resolved(q.exists_at(equilibrium.name))):
            terms = (x - q.state_at(equilibrium.name, k) * sp.log(x) for k, x in enumerate(states, 1))
            return sp.Add(*(weight * term for weight, term in zip(weights, terms)))
    return function


def _in_the_papers_symbols(trial: Trial) -> Model:
    """It assumes those of the hypotheses that are inequalities in its parameters."""
    notation = trial.notation
    rates = [notation.put(rate) for rate in notation.rates]
    parameters = sp.Tuple(*rates).free_symbols - set(notation.states)
    parts = conjuncts(trial.setting.resolved(trial.setting.hypotheses, is_sure=False))
    assumed = [part for part in parts if part.is_Relational and part.free_symbols and part.free_symbols <= parameters]
    inequalities = [part for part in assumed if not isinstance(part, sp.Eq | sp.Ne)]
    return Model(notation.model.name, dict(zip(notation.states, rates)), inequalities)


def _with_stars(trial: Trial, function: sp.Expr, centre: Equilibrium | None) -> sp.Expr:
    """`derive.lyapunov` writes `x_star` for a coordinate of the equilibrium."""
    if centre:
        for k, (x, name) in enumerate(zip(trial.setting.model.states, trial.notation.states), 1):
            star = sp.S.Zero if x in centre.face else sp.Symbol(f"{name}_star", real=True)
            function = function.xreplace({q.state_at(centre.name, k): star})
    return trial.setting.resolved(function)


def _covers(trial: Trial, verdict: LyapunovVerdict, centre: Equilibrium | None) -> bool:
    """Whether the proof is about the claim's own equilibrium, and its condition follows from the hypotheses."""
    if centre is None:
        return trial.prover.implies(verdict.when)
    setting, theirs = trial.setting, list(verdict.equilibrium.values())
    if len(theirs) != len(centre.state):
        return False
    ours = [setting.translated(value) for value in centre.state]
    on_the_face = [found for found in setting.analysis.equilibria if found.face == centre.face]
    is_alone = setting.analysis.complete and len(on_the_face) == 1
    if verdict.polynomial is None:
        is_same = not centre.is_implicit and all(sp.cancel(a - b) == 0 for a, b in zip(ours, theirs))
    else:
        is_same = is_alone and [value == 0 for value in ours] == [value == 0 for value in theirs]
    if not is_same or (centre.is_implicit and verdict.when.has(*verdict.equilibrium)):
        return False
    return trial.prover.implies(verdict.when.xreplace(dict(zip(verdict.equilibrium, ours))))
