"""Null spaces of matrices of rational functions, by Gauss-Jordan elimination.

A vector found here solves the equations identically. At special parameter values there may be more.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations, islice
from typing import TypeAlias

from derive.algebra.field import Field, Frac

Vector: TypeAlias = tuple[Frac, ...]

_CHOICES = 300


def reduced(rows: Iterable[Sequence[Frac]]) -> dict[int, Vector]:
    """The reduced row echelon form, as the column of a pivot -> its row."""
    pivots: dict[int, Vector] = {}
    for row in rows:
        for column, pivot_row in pivots.items():
            row = cleared(row, column, pivot_row)
        first = next((column for column, entry in enumerate(row) if not entry.is_zero), None)
        if first is not None:
            scaled = tuple(entry / row[first] for entry in row)
            pivots = {column: cleared(other, first, scaled) for column, other in pivots.items()}
            pivots[first] = scaled
    return pivots


def cleared(row: Sequence[Frac], column: int, pivot_row: Vector) -> Vector:
    if row[column].is_zero:
        return tuple(row)
    return tuple(entry - row[column] * other for entry, other in zip(row, pivot_row))


def null_space(field: Field, rows: Iterable[Sequence[Frac]], size: int) -> list[Vector]:
    """A basis of the vectors of this size whose product with every row is zero."""
    pivots = reduced(rows)
    basis = []
    for free in range(size):
        if free not in pivots:
            vector = [field.zero] * size
            vector[free] = field.one
            for column, row in pivots.items():
                vector[column] = -row[free]
            basis.append(tuple(vector))
    return basis


def sparsest(field: Field, basis: list[Vector]) -> list[Vector]:
    """Vectors that span the same space and have minimal sets of nonzero entries.

    In a space of dimension `k`, such a vector is fixed, up to a factor, by `k - 1` of its zeros.
    """
    if len(basis) < 2:
        return basis
    found = {_support(vector): vector for vector in basis}
    used = sorted({position for support in found for position in support})
    for zeros in islice(combinations(used, len(basis) - 1), _CHOICES):
        mixtures = null_space(field, ([vector[position] for vector in basis] for position in zeros), len(basis))
        if len(mixtures) == 1:
            vector = tuple(dot(mixtures[0], entries) for entries in zip(*basis))
            found.setdefault(_support(vector), vector)
    return [found[support] for support in sorted(found, key=lambda support: (len(support), support))]


def dot(first: Sequence[Frac], second: Sequence[Frac]) -> Frac:
    return sum((a * b for a, b in zip(first, second)), first[0].field.zero)


def _support(vector: Vector) -> tuple[int, ...]:
    return tuple(position for position, entry in enumerate(vector) if not entry.is_zero)
