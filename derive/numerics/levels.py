"""Models with conserved totals. Their equilibria and cycles are isolated only on a level, so the work is done there."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import sympy as sp

from derive.models.levels import Level
from derive.models.model import Model
from derive.numerics.engine import engine_of
from derive.numerics.results import Values
from derive.support.precision import exclusive


@dataclass(frozen=True)
class Setting:
    """The model to work on, the values of its parameters, and what the reader should know of that choice."""

    model: Model
    values: dict[sp.Symbol, sp.Rational]
    notes: tuple[str, ...] = ()


@exclusive()
def level_of(model: Model) -> Level | None:
    """A look at the rates in floating point spares most models the exact work."""
    engine = engine_of(model)
    if isinstance(model, Level) or not engine.equilibria.is_searched:
        return None
    examples = np.array([float(model.example.get(symbol, 1)) or 1.0 for symbol in model.parameters])
    generic = examples * np.random.RandomState(0).uniform(0.9, 1.1, len(examples))
    if not len(engine.rates.conservation_laws(generic.tolist())):
        return None
    from derive.analysis.structure import level_of_model

    return level_of_model(model)


@exclusive()
def on_level(model: Model, level: Level | None, given: Values | None) -> Setting:
    """With a level, a value may also be that of a total, or of a state at the start."""
    if level is None:
        return Setting(model, model.values(given))
    from derive.analysis.point.level import chosen

    choice = chosen(model, level, {key: value for key, value in (given or {}).items()})
    sums = ", ".join(f"{total} = {formula}" for total, formula in level.totals.items())
    eliminated = ", ".join(map(str, level.eliminated))
    note = f"The search keeps to one level of the conserved {sums}, on which the other states give {eliminated}"
    return Setting(level, choice.parameters | choice.totals, (note, *choice.notes))
