"""The kinds of theorem that are proved false, because a checked result excludes them."""

from __future__ import annotations

from collections.abc import Sequence

from derive.checker.conclusions import Accepted
from derive.models.model import Model, is_positive_state
from derive.results.theorems import Refutation, Theorem
from derive.theorems.proving.results import When, hypotheses_of, without_stronger
from derive.theorems.theorem_kinds import KINDS

_CYCLES = ("cycle_exists", "unique_cycle")
_EXCLUDED_BY_KIND = {
    "bounded": ("unbounded",),
    "no_cycles": _CYCLES,
    "cycle_exists": ("no_cycles", "global_stability", "convergent"),
    "global_stability": _CYCLES,
    "convergent": _CYCLES,
    "unbounded": ("bounded", "permanent", "global_stability", "convergent", *_CYCLES),
    "periodic": ("permanent", "unique_cycle"),
    "extinction": ("permanent",),
}


def excludes(proved: str, kind: str) -> bool:
    """Whether a theorem of the first kind shows that of the second to be false."""
    return kind in _EXCLUDED_BY_KIND.get(proved, ())


def refutations(model: Model, checked: Sequence[tuple[Accepted, Theorem]]) -> list[Refutation]:
    """Of those that refute one kind, none has all the hypotheses of another."""
    found: dict[str, dict[When, Refutation]] = {kind: {} for kind in KINDS}
    for accepted, theorem in checked:
        for kind in _excluded(accepted, theorem):
            refutation = Refutation(kind, theorem.when, _reason(theorem), theorem.symbols, theorem.result)
            found[kind].setdefault(hypotheses_of(theorem.when), refutation)
    if not any(map(is_positive_state, model.states)):
        del found["permanent"]
    return [by_when[when] for by_when in found.values() for when in without_stronger(list(by_when))]


def _excluded(accepted: Accepted, theorem: Theorem) -> list[str]:
    kinds = [*accepted.conclusion.refutes, *_EXCLUDED_BY_KIND.get(theorem.kind, ())]
    # A permanent model has an interior equilibrium, by Brouwer's theorem.
    if accepted.rule == "no_equilibrium":
        kinds.append("permanent")
    return kinds


def _reason(theorem: Theorem) -> str:
    """A statement that ends in a region is no whole sentence without it."""
    return KINDS[theorem.kind] if theorem.region is not None and theorem.kind in KINDS else theorem.statement
