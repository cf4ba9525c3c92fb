"""Linear equations for unknown constants, such as the exponents of a multiplier."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from derive.algebra import polynomials as pl
from derive.algebra.field import Frac

Row: TypeAlias = list[Frac]  # the coefficients of the unknowns and then a constant, which add up to zero


def identity(parts: Sequence[Frac]) -> list[Row]:
    """The equations under which the last part, plus the others times the unknowns, is zero at all states."""
    field = parts[0].field
    common = field.unit
    for part in parts:
        common = common * (part.den / common.gcd(part.den))
    tops = [part * Frac(field, common) for part in parts]
    moving = sorted({k for top in tops for k in top.variables if field.has_states(field[k])})
    columns = [pl.grouped(top.num, moving) for top in tops]
    shapes = dict.fromkeys(shape for column in columns for shape in column)
    return [[Frac(field, column[shape]) if shape in column else field.zero for column in columns] for shape in shapes]


def solution(rows: Sequence[Row], defaults: Sequence[Frac]) -> list[Frac] | None:
    """By Gauss-Jordan elimination. An unknown that is left free takes its default."""
    pivots: dict[int, Row] = {}
    for row in sorted(rows, key=lambda row: sum(entry.size for entry in row)):
        for column, pivot in pivots.items():
            row = _cleared(row, pivot, column)
        lead = next((k for k in reversed(range(len(defaults))) if not row[k].is_zero), None)
        if lead is not None:
            row = [entry / row[lead] for entry in row]
            pivots = {k: _cleared(pivot, row, lead) for k, pivot in pivots.items()} | {lead: row}
        elif not row[-1].is_zero:
            return None
    free = {k: value for k, value in enumerate(defaults) if k not in pivots}
    solved = {k: -sum((row[j] * value for j, value in free.items()), row[-1]) for k, row in pivots.items()}
    return [(free | solved)[k] for k in range(len(defaults))]


def _cleared(row: Row, pivot: Row, column: int) -> Row:
    return [entry - row[column] * other for entry, other in zip(row, pivot)]
