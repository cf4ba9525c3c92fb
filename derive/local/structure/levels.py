"""Reduces a model by its conserved totals. On a level of them, equilibria are isolated again."""

from __future__ import annotations

import sympy as sp

from derive.algebra.polynomials import NEG, POS
from derive.local.structure.faces import is_invariant
from derive.local.structure.null_spaces import Vector, cleared
from derive.local.structure.totals import Total, conserved_totals
from derive.local.system import System
from derive.models.levels import Level
from derive.models.model import Model, is_positive_state

_FEW = 3


def named_totals(plain: System) -> dict[sp.Symbol, Total]:
    """`T`, or `T1`, `T2` and so on, unless the model has taken those names. A level has no further totals."""
    model = plain.model
    totals = [] if isinstance(model, Level) else conserved_totals(plain)
    taken = {symbol.name for symbol in (*model.states, *model.parameters, *model.groups)}
    suffixes = [str(number) for number in range(1, len(totals) + 1)] if len(totals) > 1 else [""]
    stem = "T"
    while taken.intersection(stem + suffix for suffix in suffixes):
        stem += "ot" if stem == "T" else "_"
    return {_symbol(model, stem + suffix, total): total for suffix, total in zip(suffixes, totals)}


def _symbol(model: Model, name: str, total: Total) -> sp.Symbol:
    is_positive = total.is_positive and all(is_positive_state(x) for x in model.states if total.formula.has(x))
    return sp.Symbol(name, positive=True) if is_positive else sp.Symbol(name, real=True)


def level_of(plain: System, totals: dict[sp.Symbol, Total]) -> Level | None:
    """None where there is no total, or no state would be left."""
    model = plain.model
    if not 0 < len(totals) < len(model.states):
        return None
    order = sorted(range(len(model.states)), key=lambda position: -_smallest_face(plain, position))
    # A row has the weights of the states, and then those of the totals, in an equation `row . (x, T) = 0`.
    rows = [
        (*map(plain.read, total.weights), *(plain.field.number(-int(other is total)) for other in totals.values()))
        for total in totals.values()
    ]
    if (solved := _solved_for_states(plain, rows, order)) is None:
        return None
    symbols = (*model.states, *totals)
    eliminated = {}
    for position, row in sorted(solved.items()):
        others = (
            plain.display.expr(-weight) * symbol
            for k, (weight, symbol) in enumerate(zip(row, symbols))
            if k != position
        )
        eliminated[model.states[position]] = sp.Add(*others)
    return Level(model, {symbol: total.formula for symbol, total in totals.items()}, eliminated)


def _smallest_face(plain: System, position: int) -> int:
    """The number of states that have to be absent with this one, up to a few.

    The state that goes should be one that is seldom absent, since its face becomes a slanted edge of the domain.
    """
    faces = [face for face in plain.faces if plain.states[position] in face and len(face) <= _FEW]
    return min((len(face) for face in faces if is_invariant(plain, face)), default=_FEW + 1)


def _solved_for_states(plain: System, rows: list[Vector], order: list[int]) -> dict[int, Vector] | None:
    """Gauss-Jordan elimination that divides only by weights which never vanish."""
    solved: dict[int, Vector] = {}
    while rows:
        row, *rows = rows
        position = next((k for k in order if plain.everywhere.sign(row[k]) in (POS, NEG)), None)
        if position is None:
            return None
        unit = tuple(weight / row[position] for weight in row)
        rows = [cleared(other, position, unit) for other in rows]
        solved = {k: cleared(other, position, unit) for k, other in solved.items()} | {position: unit}
    return solved
