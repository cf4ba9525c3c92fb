"""Conserved totals and thresholds as plain text."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from derive.cli.phrases import if_clause, short
from derive.local.thresholds.restating import Restating
from derive.models.levels import Level
from derive.models.model import Model
from derive.results.analysis import Analysis
from derive.results.thresholds import Onset, Threshold
from derive.support.text import text


def conserved(analysis: Analysis) -> Iterator[str]:
    for total in analysis.conserved:
        yield f"{text(total.symbol)} = {short(total.formula)}"


def further(analysis: Analysis) -> Iterator[str]:
    """With one or two states, the nullclines tell the faces."""
    found = analysis.structure
    for total in found.converging:
        yield f"{short(total.formula)} tends to {short(total.limit)}, at the rate {short(total.rate)}"
    if len(analysis.model.states) < 3:
        return
    if found.passive:
        yield f"passive, and so to be solved for last: {', '.join(map(text, found.passive))}"
    if found.invariant_faces:
        yield f"invariant faces: {'; '.join(' = '.join(map(text, face)) + ' = 0' for face in found.invariant_faces)}"


def reduction(level: Model) -> Iterator[str]:
    assert isinstance(level, Level)
    values = ", ".join(f"{text(state)} = {short(value)}" for state, value in level.eliminated.items())
    yield f"On a level, where {values}:"
    yield from (f"    {text(state)}' = {text(rate)}" for state, rate in level.equations.items())


def thresholds(analysis: Analysis) -> Iterator[str]:
    derived_from = analysis.level or analysis
    for position, threshold in enumerate(analysis.thresholds):
        restating = Restating(derived_from.model, analysis.thresholds[:position])
        yield f"{text(threshold.symbol)} = {short(threshold.formula)}"
        place = " on a level" if analysis.level else ""
        yield f"    {threshold.meaning}{place}{if_clause(restating.condition(threshold.when))}"
        if threshold.new is not None and len(threshold.states) > 1:
            yield f"    the spectral radius of F*V**-1, with F = {short(threshold.new)}"
            yield f"    and V = {short(threshold.transitions)}"
        if threshold.onset:
            yield f"    at {text(threshold.symbol)} = 1 the bifurcation is {_onset(threshold.onset)}"
        yield from _elasticities(threshold)


def _onset(onset: Onset) -> str:
    if onset.kind == "both":
        return f"backward{if_clause(onset.backward)}, and forward{if_clause(onset.forward)}"
    return f"{onset.kind}, because {onset.reason}" if onset.reason else onset.kind


def _elasticities(threshold: Threshold) -> Iterator[str]:
    by_value: dict[sp.Expr, list[str]] = {}
    for parameter, elasticity in threshold.elasticities.items():
        by_value.setdefault(elasticity.value, []).append(text(parameter))
    for value, parameters in sorted(by_value.items(), key=lambda pair: not pair[0].is_number):
        yield f"    elasticity in {', '.join(parameters)}: {short(value)}"
