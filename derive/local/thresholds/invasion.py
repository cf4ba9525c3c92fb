"""The linearised equations of the absent states at a boundary equilibrium, term by term.

Where absent states stay absent, their rows of the Jacobian are zero in all other columns. Each group of them that act
on each other is then a diagonal block, which decides whether that group can invade.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import prod

import sympy as sp

from derive.algebra.budget import Undecided
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined
from derive.algebra.polynomials import NEG, NONNEG, NONPOS, POS
from derive.local.equilibria.branches import Branch
from derive.local.stability import spectra
from derive.local.stability.jacobian import values_at
from derive.local.structure.fluxes import Flux, fluxes
from derive.models.expressions import SWITCHES
from derive.models.levels import Level
from derive.models.model import Model, is_positive_state, with_equations
from derive.models.switches import slope


@dataclass(frozen=True, eq=False)
class Term:
    """What one flux adds to the entry `row, column` of the Jacobian. Rows and columns count the whole model's states.

    Where the sign of `value` is not proved, `is_gain` is how the term was written.
    """

    flux: Flux
    row: int
    column: int
    value: Frac
    is_gain: bool


class Site:
    """An equilibrium, in the terms of the model as the user wrote it. On a level, those are the whole model's."""

    def __init__(self, branch: Branch, case: Case) -> None:
        piece = branch.piece
        self.case, self._piece, self._face = case, piece, branch.face
        self._bound = dict(piece.bound)
        if isinstance(piece.model, Level):
            self.model: Model = piece.model.whole
            self._bound |= {state: piece.read(value) for state, value in piece.model.eliminated.items()}
        else:
            self.model = with_equations(piece.model, dict(zip(piece.model.states, piece.equations)))
        states = self.model.states
        self.absent = [k for k, x in enumerate(states) if is_positive_state(x) and self.value(x).is_zero]
        self.present = [x for k, x in enumerate(states) if k not in self.absent]

    def value(self, formula: sp.Expr) -> Frac:
        """Raises `Undefined` where it has none."""
        values = values_at(self.case, [self._piece.read(formula, self._bound)], self._face)
        if values is None:
            raise Undefined
        return values[0]

    def fluxes(self, keeps_fractions: bool) -> list[Flux]:
        """A fraction such as `1 - p` is one factor to a modeller, and so is `1 - exp(-a*x)`."""
        if any(rate.has(*SWITCHES) for rate in self.model.equations.values()):
            raise Undecided("the model has both switches and a conserved total")
        states = self.model.states

        def is_whole(factor: sp.Expr) -> bool:
            is_plain = not factor.has(*states) or not factor.is_rational_function(*states)
            return keeps_fractions and is_plain and len(factor.args) <= 3 and _is_a_fraction(factor)

        return fluxes(self.model, is_whole)

    def terms(self, found: list[Flux]) -> list[Term]:
        terms = []
        for flux in found:
            rows = [row for row in self.absent if flux.change[row] != 0]
            columns = [k for k, state in enumerate(self.model.states) if rows and flux.shape.has(state)]
            for column in columns:
                entry = self.value(flux.coefficient * slope(flux.shape, self.model.states[column]))
                if not entry.is_zero:
                    terms += [self._term(flux, row, column, entry) for row in rows]
        return terms

    def _term(self, flux: Flux, row: int, column: int, entry: Frac) -> Term:
        value = entry * self._piece.read(flux.change[row])
        sign = self.case.sign(value)
        if sign in (POS, NONNEG, NEG, NONPOS):
            return Term(flux, row, column, value, sign in (POS, NONNEG))
        constants = [factor.as_coeff_Add()[0] for factor in sp.Mul.make_args(flux.rate) if factor.is_Add]
        return Term(flux, row, column, value, bool(flux.change[row] * prod(c for c in constants if c) > 0))

    def blocks(self, terms: list[Term]) -> list[list[int]]:
        """The groups of absent states that act on each other, among those that no present state feeds."""
        size, zero = len(self.model.states), self.case.field.zero
        rows = [[zero] * size for _ in range(size)]
        for term in terms:
            rows[term.row][term.column] += term.value
        closed = list(self.absent)
        while fed := [i for i in closed if any(not rows[i][j].is_zero for j in range(size) if j not in closed)]:
            closed.remove(fed[0])
        blocks = spectra.diagonal_blocks([[rows[i][j] for j in closed] for i in closed])
        return [[closed[k] for k in block] for block in blocks]


def _is_a_fraction(factor: sp.Expr) -> bool:
    """A number, and terms of the other sign."""
    constant, rest = factor.as_coeff_Add()
    return constant != 0 and all(term.as_coeff_Mul()[0] * constant < 0 for term in sp.Add.make_args(rest))
