"""Forms of an equilibrium's coordinates that keep their digits."""

from __future__ import annotations

import sympy as sp

from derive.results.equilibria import Root

Quadratic = sp.Function("_quadratic")

_MOST_OPERATIONS = 120


def may_cancel(root: Root) -> bool:
    """Whether a coordinate holds a difference that depends on the root."""
    sums = (total for formula in root.state for total in formula.atoms(sp.Add))
    return any(total.has(root.symbol) and not total.is_positive for total in sums)


def without_cancellation(formula: sp.Expr, root: Root) -> sp.Expr:
    """A difference such as `K - x` is taken as the root of a quadratic of its own, since `x` may be almost `K`."""
    if root.value is None or root.slope is None or not formula.has(root.symbol) or formula.is_Atom:
        return formula
    if formula.is_Add and not formula.is_positive and not (rise := formula.diff(root.symbol)).has(root.symbol):
        shift, (c0, c1, c2) = formula.subs(root.symbol, 0), root.coefficients
        lower = c0 * rise**2 - c1 * shift * rise + c2 * shift**2, c1 * rise - 2 * c2 * shift
        if shift != 0 and sp.count_ops(lower) <= _MOST_OPERATIONS:
            return Quadratic(*map(sp.factor, lower), c2, rise * root.slope)
    return formula.func(*(without_cancellation(part, root) for part in formula.args))
