"""Determinants, characteristic polynomials and Hurwitz minors of small matrices of formulas."""

from __future__ import annotations

from typing import TypeAlias

from derive.checker.quotients import Q
from derive.checker.rejection import demand

Matrix: TypeAlias = list[list[Q]]

_LARGEST = 8


def determinant(matrix: Matrix) -> Q:
    """By Laplace's expansion, which divides by nothing."""
    demand(len(matrix) <= _LARGEST, "a matrix is too large")
    if len(matrix) == 1:
        return matrix[0][0]
    result = Q(matrix[0][0].top * 0)
    for column, entry in enumerate(matrix[0]):
        if not entry.is_zero:
            term = entry * determinant([row[:column] + row[column + 1 :] for row in matrix[1:]])
            result += -term if column % 2 else term
    return result


def reached(matrix: Matrix, start: int) -> set[int]:
    """The positions to which entries that are not zero lead, from row to column."""
    found, waiting = {start}, [start]
    while waiting:
        new = {column for column, entry in enumerate(matrix[waiting.pop()]) if not entry.is_zero} - found
        found |= new
        waiting += new
    return found


def is_irreducible(matrix: Matrix) -> bool:
    return all(len(reached(matrix, start)) == len(matrix) for start in range(len(matrix)))


def diagonal_blocks(matrix: Matrix) -> list[list[int]]:
    """The strongly connected sets of positions. The matrix is block triangular, so these have all its eigenvalues."""
    reach = [reached(matrix, start) for start in range(len(matrix))]
    blocks = {tuple(j for j in sorted(reach[i]) if i in reach[j]) for i in range(len(matrix))}
    return [list(block) for block in sorted(blocks)]


def characteristic(matrix: Matrix) -> list[Q]:
    """`[1, c1, c2, ...]` with `det(z - matrix) = z**n + c1*z**(n - 1) + ...`, by Faddeev and LeVerrier."""
    one, size = Q(matrix[0][0].top ** 0), range(len(matrix))
    zero = one - one
    coefficients, product = [one], matrix
    for step in range(1, len(matrix) + 1):
        coefficients.append(-sum((product[i][i] for i in size), zero) / Q(one.top * step))
        shifted = [[product[i][j] + (coefficients[-1] if i == j else zero) for j in size] for i in size]
        if step < len(matrix):
            product = [[sum((matrix[i][k] * shifted[k][j] for k in size), zero) for j in size] for i in size]
    return coefficients


def hurwitz_tests(matrix: Matrix) -> list[Q]:
    """All are positive exactly if every eigenvalue has a negative real part (Lienard and Chipart).

    They are the coefficients, and every other Hurwitz minor from the last but one down. None is negative if no real
    part is positive, since such a matrix is a limit of stable ones.
    """
    coefficients, size = characteristic(matrix), len(matrix)
    zero = coefficients[0] - coefficients[0]

    def entry(row: int, column: int) -> Q:
        position = 2 * column - row + 1
        return coefficients[position] if 0 <= position <= size else zero

    orders = range(size - 1, 1, -2)
    minors = [determinant([[entry(row, column) for column in range(k)] for row in range(k)]) for k in orders]
    return [*coefficients[1:], *minors]
