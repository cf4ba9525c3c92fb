"""The Jacobian and the higher derivatives at an equilibrium, as exact formulas. On a face they are limits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from math import factorial, prod

from derive.algebra.budget import Undecided
from derive.algebra.cases import Case
from derive.algebra.corners import boundary_value
from derive.algebra.field import Frac, Undefined
from derive.algebra.isolation import NeedsCase
from derive.local.equilibria.branches import Branch
from derive.local.stability import spectra
from derive.local.stability.bautin import taylor_orders
from derive.local.stability.normal_forms import Table
from derive.local.system import System
from derive.support.lazy import lazy


@dataclass(frozen=True)
class Jacobian:
    rows: tuple[tuple[Frac, ...], ...]

    @property
    def entries(self) -> list[Frac]:
        return [entry for row in self.rows for entry in row]

    @property
    def diagonal(self) -> list[Frac]:
        return [row[k] for k, row in enumerate(self.rows)]

    @property
    def is_triangular(self) -> bool:
        return len(self.blocks) == len(self.rows)

    @lazy
    def blocks(self) -> list[list[int]]:
        return spectra.diagonal_blocks(self.rows)

    @lazy
    def characteristic(self) -> list[list[Frac]]:
        """For each block, the coefficients of its characteristic polynomial from the leading 1 down."""
        return [self._characteristic_of(block) for block in self.blocks]

    @lazy
    def tests(self) -> list[dict[str, Frac]]:
        """For each block, the quantities that are all positive exactly where it is stable."""
        return [spectra.stability_tests(coefficients) for coefficients in self.characteristic]

    def tests_of(self, block: list[int]) -> dict[str, Frac]:
        """The same for the submatrix of any states."""
        if block in self.blocks:
            return self.tests[self.blocks.index(block)]
        return spectra.stability_tests(self._characteristic_of(block))

    def _characteristic_of(self, block: list[int]) -> list[Frac]:
        return spectra.Resolvent([[self.rows[i][j] for j in block] for i in block]).coefficients

    @property
    def trace(self) -> Frac:
        first, *others = self.diagonal
        return sum(others, first)

    @property
    def determinant(self) -> Frac:
        if len(self.rows) == 1:
            return self.rows[0][0]
        if len(self.rows) > 2:
            sign = self.trace.field.number((-1) ** len(self.rows))
            return prod((coefficients[-1] for coefficients in self.characteristic), start=sign)
        (a, b), (c, d) = self.rows
        return a * d - b * c

    @property
    def discriminant(self) -> Frac:
        return self.trace**2 - 4 * self.determinant

    def on(self, chart: Case) -> Jacobian:
        return Jacobian(tuple(tuple(map(chart.apply, row)) for row in self.rows))


def values_at(case: Case, fracs: Sequence[Frac], face: tuple[int, ...]) -> list[Frac] | None:
    """None if any of them has no finite value at the equilibrium."""
    values, failure = [], None
    for frac in fracs:
        try:
            value = boundary_value(case, frac, face)
        except Undefined:
            value = None
        except NeedsCase:
            raise
        except Undecided as reason:
            failure = reason  # A later formula may still prove that there is no value.
            continue
        if value is None:
            return None
        values.append(value)
    if failure:
        raise failure
    return values


def jacobian_at(system: System, face: tuple[int, ...], case: Case) -> Jacobian | None:
    size = len(system.states)
    entries = values_at(case, [system.derivative(i, j) for i in range(size) for j in system.states], face)
    if entries is None:
        return None
    return Jacobian(tuple(tuple(entries[k * size : (k + 1) * size]) for k in range(size)))


def taylor_tables(branch: Branch, chart: Case, order: int) -> list[Table[Frac]]:
    """For each rate of one or two, the Taylor coefficients at the equilibrium up to this order."""
    piece = branch.piece
    x, y = piece.states[0], piece.states[-1]
    orders = taylor_orders(order, len(piece.states))
    tables: list[Table[Frac]] = []
    for row in range(len(piece.states)):
        derivatives = [piece.derivative(row, *[x] * j, *[y] * k) for j, k in orders]
        if (values := values_at(chart, derivatives, branch.face)) is None:
            raise Undecided(f"the equations have no derivatives of order {order} there")
        tables.append({(j, k): value / (factorial(j) * factorial(k)) for (j, k), value in zip(orders, values)})
    return tables


def higher_derivatives(branch: Branch, chart: Case) -> dict[tuple[int, ...], Frac]:
    """The second and third ones that are not zero, by the positions of the rate and the states."""
    piece, found = branch.piece, {}
    for row, rate in enumerate(piece.rates):
        used = [k for k, index in enumerate(piece.states) if index in rate.symbols]
        for positions in (*combinations_with_replacement(used, 2), *combinations_with_replacement(used, 3)):
            derivative = piece.derivative(row, *(piece.states[k] for k in positions))
            if not derivative.is_zero:
                found[row, *positions] = derivative
    if (values := values_at(chart, list(found.values()), branch.face)) is None:
        raise Undecided("the equations have no derivatives of order 3 there")
    return {key: value for key, value in zip(found, values) if not value.is_zero}
