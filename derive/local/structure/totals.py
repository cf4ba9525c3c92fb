"""Weighted sums `T = w . x` of the states that obey an equation of their own, `T' = inflow - decay*T`.

With no inflow and no decay the total is conserved. With a positive decay it converges to `inflow/decay`. For a given
decay the weights solve linear equations: over a common denominator, `w . (f + decay*x) - inflow` must have the
coefficient zero at every monomial in the states, on every smooth piece.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy as sp

from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, POS, Monomial
from derive.local.structure.fluxes import by_shape, fluxes
from derive.local.structure.null_spaces import Vector, null_space, reduced, sparsest
from derive.local.system import System


@dataclass(frozen=True)
class Total:
    """`formula = weights . states`, with the derivative `inflow - decay*formula`.

    One weight is 1. The total `is_positive` where each weight is zero or proved positive.
    """

    weights: tuple[sp.Expr, ...]
    formula: sp.Expr
    inflow: sp.Expr
    decay: sp.Expr
    is_positive: bool

    @property
    def limit(self) -> sp.Expr:
        """Of a total that converges."""
        return self.inflow / self.decay


def conserved_totals(system: System) -> list[Total]:
    """Independent ones, with positive weights and few states where there is a choice."""
    rows = [row for piece in system.pieces for row in _coefficient_rows(piece.rates)]
    basis = null_space(system.field, rows, len(system.states))
    return _totals(system, [(*weights, system.field.zero) for weights in basis], system.field.zero)


def converging_totals(system: System) -> list[Total]:
    """Those whose decay is proved positive, and is a linear loss in the equations. One may hold a single state."""
    field = system.field
    found = []
    for decay in _linear_losses(system):
        rows: list[list[Frac]] = []
        for piece in system.pieces:
            shifted = [rate + decay * field[state] for rate, state in zip(piece.rates, system.states)]
            rows += _coefficient_rows([*shifted, -field.one])
        found += _totals(system, null_space(field, rows, len(system.states) + 1), decay)
    return found


def _linear_losses(system: System) -> list[Frac]:
    """The candidates for a decay: a single linear term, all that a state loses, and what of that no other gains."""
    found = fluxes(system.model)
    columns = by_shape(found)
    candidates = []
    for position, state in enumerate(system.model.states):
        if state in columns:
            candidates += [-columns[state][position], -sp.Add(*columns[state])]
            candidates += [-flux.change[position] * flux.coefficient for flux in found if flux.shape == state]
    smooth = [candidate for candidate in candidates if not candidate.has(sp.Piecewise, sp.Min, sp.Max, sp.Abs)]
    losses = dict.fromkeys(map(system.read, smooth))
    return [loss for loss in losses if system.everywhere.sign(loss) == POS]


def _coefficient_rows(formulas: Sequence[Frac]) -> Iterator[list[Frac]]:
    """For each monomial in the states, its coefficients in the numerators over a common denominator."""
    field = formulas[0].field
    common = field.one
    for formula in formulas:
        common *= (formula * common).denominator
    rows: dict[Monomial, list[Frac]] = {}
    for position, formula in enumerate(formulas):
        for powers, number in (formula * common).num_terms:
            in_states = tuple(power for power in powers if field.has_states(field[power[0]]))
            in_parameters = tuple(power for power in powers if power not in in_states)
            row = rows.setdefault(in_states, [field.zero] * len(formulas))
            row[position] += Frac(field, field.monomial(in_parameters) * number)
    yield from sorted(rows.values(), key=lambda row: sum(entry.size for entry in row))


def _totals(system: System, basis: list[Vector], decay: Frac) -> list[Total]:
    """From vectors that hold the weights, and last the inflow."""
    candidates = [scaled for vector in sparsest(system.field, basis) if (scaled := _normalised(system, vector))]
    candidates.sort(key=lambda vector: not _is_positive(system, vector[:-1]))
    chosen: list[Vector] = []
    for vector in candidates:
        if len(chosen) < len(basis) and len(reduced([*chosen, vector])) > len(chosen):
            chosen.append(vector)
    write = system.display.expr
    totals = []
    for *weights, inflow in chosen:
        written = tuple(map(write, weights))
        formula = sp.Add(*(weight * state for weight, state in zip(written, system.model.states)))
        totals.append(Total(written, formula, write(inflow), write(decay), _is_positive(system, weights)))
    return totals


def _normalised(system: System, vector: Vector) -> Vector | None:
    """Scaled so that one weight is 1, and no entry has a pole at any parameter values. None if that cannot be done."""
    options = []
    for divisor in vector[:-1]:
        if not divisor.is_zero:
            scaled = tuple(entry / divisor for entry in vector)
            if all(system.everywhere.sign(entry.denominator) in (POS, NEG) for entry in scaled):
                options.append(scaled)
    # In `A + 2*B` the weights are whole numbers.
    return min(options, key=lambda scaled: any(w.is_number and w.value.q != 1 for w in scaled[:-1]), default=None)


def _is_positive(system: System, weights: Sequence[Frac]) -> bool:
    return all(weight.is_zero or system.everywhere.sign(weight) == POS for weight in weights)
