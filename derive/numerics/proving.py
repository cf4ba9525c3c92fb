"""Proves the cycles that a search has found in the plane."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from derive.errors import CheckError
from derive.numerics.results import Cycle, CycleSearch
from derive.results.theorems import Theorem
from derive.support import files
from derive.support.precision import exclusive
from derive.theorems.certificate import source
from derive.theorems.plane.enclosed_cycle import Candidate, enclose, undecided

_ONLY_IN_THE_PLANE = "The cycles of a search are proved only in the plane, and this model has more than two states"


@exclusive()
def with_proofs(search: CycleSearch, certificate: Path | None) -> CycleSearch:
    """Each cycle is proved, or has the reason why it is not. The file gets what `derive verify` needs."""
    document = None
    if len(search.model.states) == 2 and search.cycles:
        candidates = [Candidate(cycle.orbit, cycle.peak, cycle.stable) for cycle in search.cycles]
        theorems, document = enclose(search.model, search.parameters, candidates)
    else:
        theorems = [undecided("the proof needs a model with two states")] * len(search.cycles)
    proved = replace(search, cycles=tuple(map(_with_theorem, search.cycles, theorems)))
    if len(search.model.states) > 2:
        proved = replace(proved, notes=(*proved.notes, _ONLY_IN_THE_PLANE))
    if certificate:
        if document is None or all(theorem.status != "proved" for theorem in theorems):
            reason = theorems[0].reason if theorems else "none was found"
            raise CheckError(f"{certificate} was not written: no cycle is proved, because {reason}")
        files.write_all({certificate: source(document, is_catalogue=False)})
    return proved


def _with_theorem(cycle: Cycle, theorem: Theorem) -> Cycle:
    if theorem.status == "proved":
        return replace(cycle, status="proved", statement=theorem.statement)
    return replace(cycle, reason=theorem.reason)
