"""Equations that are linear with numbers for coefficients, as on each face of a Lotka-Volterra community."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from flint import fmpq, fmpq_mat

from derive.algebra.field import Frac
from derive.algebra.polynomials import POS


def linear_solution(equations: Sequence[Frac], unknowns: Sequence[int]) -> list[fmpq] | None:
    """None unless they are such, up to a factor that is a positive unknown, and have exactly one solution."""
    rows = [_row(equation, unknowns) for equation in equations if not equation.is_zero]
    if len(rows) != len(unknowns) or None in rows:
        return None
    try:
        left, right = [row[:-1] for row in rows if row], [[-row[-1]] for row in rows if row]
        return list(fmpq_mat(left).solve(fmpq_mat(right)).entries())
    except ZeroDivisionError:
        return None


def _row(equation: Frac, unknowns: Sequence[int]) -> list[fmpq] | None:
    """The coefficients of the unknowns, and last the constant term."""
    terms = [(dict(powers), coefficient) for powers, coefficient in equation.num_terms]
    common = {k for k in unknowns if equation.field.signs[k] == POS and all(k in powers for powers, _ in terms)}
    row = [fmpq()] * (len(unknowns) + 1)
    for powers, coefficient in terms:
        reduced = {index: power - 1 if index in common else power for index, power in powers.items()}
        left = list(Counter(reduced).elements())
        if len(left) > 1 or not set(left) <= set(unknowns):
            return None
        row[unknowns.index(left[0]) if left else -1] = coefficient
    return row
