"""The first integral of a planar system whose variables separate."""

from __future__ import annotations

import sympy as sp

from derive.algebra import functions as fn
from derive.algebra import polynomials as pl
from derive.algebra.calculus import Substitution, diff
from derive.algebra.cases import Case
from derive.algebra.field import Frac
from derive.algebra.isolation import is_linear_in, is_polynomial_in
from derive.algebra.polynomials import NEG, POS
from derive.local.system import System


def first_integral(piece: System, chart: Case) -> sp.Expr | None:
    """If `y'/x' = X(x)/Y(y)`, then the integral of X less the integral of Y is constant on orbits."""
    field, (x, y) = piece.field, piece.states
    fixed = piece.fixed_parameters(chart)
    if any(map(field.has_states, fixed.values())):
        return None
    f, g = map(Substitution(fixed), piece.rates)
    if f.is_zero or g.is_zero:
        return None
    of_y = field.one
    for factor, multiplicity in piece.signs.factorise(g / f).factors:
        if factor.symbols >= {x, y}:
            return None
        if y in factor.symbols:
            of_y /= factor**multiplicity
    parts = _antiderivative(piece, g / f * of_y, x), _antiderivative(piece, -of_y, y)
    if parts[0] is None or parts[1] is None:
        return None
    total = sum(parts[0] + parts[1], field.zero)
    is_constant = (diff(total, x) * f + diff(total, y) * g).is_zero
    return sp.Add(*map(piece.display.expr, parts[0] + parts[1])) if is_constant else None


def _antiderivative(piece: System, integrand: Frac, state: int) -> list[Frac] | None:
    """Term by term, for sums of powers and simple poles."""
    field, result = piece.field, []
    for factor, multiplicity in piece.signs.factorise(integrand.denominator).factors:
        sign = piece.everywhere.sign(factor)
        if multiplicity == 1 and len(factor.num) > 1 and is_linear_in(factor, state) and sign in (POS, NEG):
            if not is_polynomial_in(integrand, state):
                return None
            constant, slope = factor.coefficients(state)
            residue = Substitution({state: -constant / slope})(integrand * factor)
            result.append(residue / slope * fn.log(factor if sign == POS else -factor))
            integrand -= residue / factor
    for powers, part in pl.grouped(integrand.num, field.depending_on(integrand, state)).items():
        term = Frac(field, part * field.monomial(powers)) / integrand.denominator
        if term.is_zero:
            continue
        order = diff(term, state) * field[state] / term + 1
        if state in order.symbols or (not order.is_zero and piece.everywhere.vanishing_factors(order)):
            return None
        if order.is_zero and field.signs[state] != POS:
            return None
        result.append(term * field[state] * (fn.log(field[state]) if order.is_zero else 1 / order))
    return result
