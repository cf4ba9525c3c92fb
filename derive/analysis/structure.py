"""The stages for conserved totals and thresholds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy as sp

from derive.algebra.budget import Undecided
from derive.algebra.field import with_few_slots
from derive.analysis.attempts import Attempts
from derive.analysis.stages import Located, Typed
from derive.errors import InputError
from derive.local.stability.linearisation import Sheet
from derive.local.structure.faces import passive_states, smallest_invariant_faces
from derive.local.structure.levels import level_of, named_totals
from derive.local.structure.totals import converging_totals
from derive.local.system import System, expected_slots
from derive.local.thresholds import naming
from derive.local.thresholds.naming import Invasion
from derive.local.thresholds.onset import onset
from derive.local.thresholds.restating import Restating, summary
from derive.models.levels import Level
from derive.models.model import Model
from derive.results.equilibria import Regime
from derive.results.thresholds import Conserved, Converging, Restated, Structure, Threshold


@dataclass(frozen=True)
class Totals:
    conserved: list[Conserved]
    level: Level | None


def conserved_totals(plain: System, attempts: Attempts) -> Totals:
    totals = attempts.one("Conserved totals", named_totals, plain) or {}
    level = attempts.one("The levels of the conserved totals", level_of, plain, totals)
    return Totals([Conserved(symbol.name, total.formula, symbol) for symbol, total in totals.items()], level)


def further_structure(plain: System, attempts: Attempts) -> Structure:
    totals = attempts.one("Totals that converge", converging_totals, plain) or []
    faces = attempts.one("Invariant faces", smallest_invariant_faces, plain) or []
    return Structure(
        tuple(Converging(total.formula, sp.factor(total.limit), total.decay) for total in totals),
        tuple(map(plain.symbol, passive_states(plain))),
        tuple(tuple(map(plain.symbol, face)) for face in faces),
    )


def level_of_model(model: Model) -> Level | None:
    """None also where the equations cannot be read for general parameters."""
    if isinstance(model, Level):
        return None
    try:
        return with_few_slots(expected_slots(model), lambda: _level_or_none(model))
    except (Undecided, InputError):
        return None


def _level_or_none(model: Model) -> Level | None:
    return conserved_totals(System(model, use_groups=False), Attempts()).level


def bare_thresholds(system: System, plain: System, located: Located, attempts: Attempts) -> dict[Invasion, Threshold]:
    """Formulas and conditions alone."""
    found: list[Invasion] = []
    for place in naming.places(system, located.families, located.curves):
        found += attempts.many(f"A threshold at {place.name}", naming.invasions, system, place)
    written = {}
    for invasion, name in naming.names(found).items():
        if threshold := attempts.one(name, naming.describe, system, plain, invasion, name):
            written[invasion] = threshold
    return written


def with_largest(plain: System, written: dict[Invasion, Threshold]) -> list[Threshold]:
    largest = naming.largest(plain, written)
    return [largest, *written.values()] if largest else list(written.values())


def thresholds(
    system: System, plain: System, located: Located, sheets: list[Sheet], attempts: Attempts
) -> list[Threshold]:
    written = bare_thresholds(system, plain, located, attempts)
    for invasion, threshold in written.items():
        subject = f"The elasticities of {threshold.name}"
        threshold = attempts.one(subject, naming.with_elasticities, plain, threshold) or threshold
        member, sheet = invasion.place.member, _sheet_of(invasion, sheets)
        if member and sheet:
            subject = f"The bifurcation at {threshold.name} = 1"
            direction = attempts.one(subject, onset, system, sheet, member, invasion.generation, threshold)
            threshold = replace(threshold, onset=direction)
        written[invasion] = threshold
    return with_largest(plain, written)


def _sheet_of(invasion: Invasion, sheets: list[Sheet]) -> Sheet | None:
    case = invasion.generation.case
    for sheet in sheets:
        is_same_case = sheet.branch is invasion.place.branch and sheet.case.values == case.values
        if is_same_case and not sheet.is_on_switch and not sheet.case.within(case.region).is_empty:
            return sheet
    return None


def in_thresholds(model: Model, found: Sequence[Threshold], typed: Typed, regimes: list[Regime]) -> Restated:
    return summary(Restating(model, found), typed.equilibria, regimes) if found else Restated()
