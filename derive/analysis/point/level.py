"""At one parameter point: which level of the conserved totals is meant, and the equilibria on it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import sympy as sp

from derive.analysis.point.enclosing import equilibria_at
from derive.errors import InputError
from derive.models.expressions import exact_number
from derive.models.levels import Level
from derive.models.model import Model, is_positive_state
from derive.results.equilibria import Continuum
from derive.results.point import PointLevel


@dataclass(frozen=True)
class Choice:
    """The values of the parameters and of the totals, and as much of the initial state as is known."""

    parameters: dict[sp.Symbol, sp.Rational]
    totals: dict[sp.Symbol, sp.Rational]
    initial: dict[sp.Symbol, sp.Rational]
    notes: tuple[str, ...] = ()


def chosen(model: Model, level: Level | None, given: Mapping[object, object]) -> Choice:
    """With conserved totals, a value may also be that of a total, or of a state at the start."""
    if level is None:
        return Choice(model.values(given), {}, dict(model.initial))
    named = {symbol.name: symbol for symbol in (*model.states, *level.totals)}
    parameters = model.values({key: value for key, value in given.items() if str(key) not in named})
    others = {named[str(key)]: exact_number(value, str(key)) for key, value in given.items() if str(key) in named}
    for symbol, value in others.items():
        if is_positive_state(symbol) and value < 0:
            raise InputError(f"{symbol}={value} is outside the domain, where {symbol} >= 0: choose another value")
    initial = {**model.initial, **{x: value for x, value in others.items() if x in model.states}}
    known = {**level.totals_at(parameters, initial), **others}
    missing = [total for total in level.totals if total not in known]
    notes = tuple(f"{total} is taken as 1, since there is no initial state: add {total}=VALUE" for total in missing)
    return Choice(parameters, {total: known.get(total, sp.S.One) for total in level.totals}, initial, notes)


def level_at(level: Level, choice: Choice) -> PointLevel:
    values = choice.parameters | choice.totals
    found = equilibria_at(level, values)
    return PointLevel(
        {total.name: float(value) for total, value in choice.totals.items()},
        found.equilibria,
        tuple(_in_all_states(level, values, curve) for curve in found.continua),
        found.complete,
        found.undecided,
        {total.name: formula for total, formula in level.totals.items()},
        choice.notes,
    )


def _in_all_states(level: Level, values: Mapping[sp.Symbol, sp.Rational], curve: Continuum) -> Continuum:
    return replace(curve, state=tuple(value.xreplace(values) for value in level.whole_state(curve.state)))
