"""The field as `N @ v`: a matrix of numbers times a vector of fluxes, as in chemical reaction network theory.

Each rate is multiplied out into terms, with denominators and functions left whole. Terms that differ only by a number
are one flux. For `S' = -b*S*I, I' = b*S*I - g*I` the fluxes are `b*S*I` and `g*I`, with the columns `(-1, 1)` and
`(0, -1)`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import TypeAlias

import sympy as sp

from derive.algebra.budget import require
from derive.models.model import Model

IsWhole: TypeAlias = Callable[[sp.Expr], bool]

_TERMS = 400


@dataclass(frozen=True)
class Flux:
    """The term `coefficient * shape`, of which state `i` gains `change[i]` times as much.

    The coefficient holds the parameters that are factors, and the shape every factor that holds a state.
    """

    coefficient: sp.Expr
    shape: sp.Expr
    change: tuple[sp.Rational, ...]

    @property
    def rate(self) -> sp.Expr:
        return self.coefficient * self.shape


def fluxes(model: Model, is_whole: IsWhole | None = None) -> list[Flux]:
    """In the order in which they first appear. Their sum is the field, whatever the signs of the symbols."""
    changes: dict[tuple[sp.Expr, sp.Expr], list[sp.Rational]] = {}
    for row, rate in enumerate(model.equations.values()):
        for term in terms(rate, is_whole):
            number, rest = term.as_coeff_Mul()
            coefficient, shape = rest.as_independent(*model.states, as_Add=False)
            change = changes.setdefault((coefficient, shape), [sp.S.Zero] * len(model.states))
            change[row] += number
    return [Flux(coefficient, shape, tuple(change)) for (coefficient, shape), change in changes.items() if any(change)]


def stoichiometry(found: list[Flux]) -> sp.ImmutableMatrix:
    """The matrix `N`, with a row for each state and a column for each flux."""
    return sp.ImmutableMatrix([flux.change for flux in found]).T


def by_shape(found: list[Flux]) -> dict[sp.Expr, tuple[sp.Expr, ...]]:
    """Shape -> its coefficient in each rate. Here `(1 - p)*b*S*I` is one term again."""
    columns: dict[sp.Expr, tuple[sp.Expr, ...]] = {}
    for flux in found:
        so_far = columns.get(flux.shape, (sp.S.Zero,) * len(flux.change))
        columns[flux.shape] = tuple(old + change * flux.coefficient for old, change in zip(so_far, flux.change))
    return columns


def terms(expr: sp.Expr, is_whole: IsWhole | None = None) -> list[sp.Expr]:
    """The summands after multiplying out: `r*x*(1 - x/K)` has `r*x` and `-r*x**2/K`.

    A factor that is a sum stays as it is if it `is_whole`.
    """
    if expr.is_Add:
        return [term for summand in expr.args for term in terms(summand, is_whole)]
    if expr.is_Mul:
        factors = [[f] if f.is_Add and is_whole and is_whole(f) else terms(f, is_whole) for f in expr.args]
    elif expr.is_Pow and expr.base.is_Add and expr.exp.is_Integer and 0 < expr.exp <= _TERMS:
        factors = [terms(expr.base, is_whole)] * int(expr.exp)
    else:
        return [expr]
    require(prod(map(len, factors)) <= _TERMS, f"a rate has more than {_TERMS} terms")
    return [sp.Mul(*choice) for choice in product(*factors)]
