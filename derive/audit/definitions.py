"""Each local quantity in terms of simpler ones, and in the end of Taylor coefficients.

Stability is the criterion of Routh and Hurwitz. The first Lyapunov coefficient is Bautin's formula.
"""

from __future__ import annotations

from functools import lru_cache

import sympy as sp

from derive.audit import quantities as q
from derive.audit.quantities import Derived, entry
from derive.errors import InputError
from derive.local.stability.bautin import ORDERS, bracket
from derive.models.model import Model

# Past these numbers of states the formulas are too long to be of use, and the kernels alone give values.
_MOST_FOR_POLYNOMIAL = 7
_MOST_FOR_HURWITZ = 4
_ONLY_PLANAR = ("discriminant", "l1", "focus", "node", "origin_attracts")


def require_meaning(quantity: Derived, model: Model) -> None:
    """Refuses a quantity that a model with this number of states does not have."""
    size, kind = len(model.states), quantity.kind
    needed = 2 if kind == "l1" else 0
    if kind == "taylor":
        row, *orders = map(int, quantity.details)
        needed = 1 + max([row, *(k for k, order in enumerate(orders) if order)])
    elif kind == "state":
        needed = 1 + int(quantity.details[1])
    elif kind == "characteristic":
        needed = int(quantity.details[0])
    if needed > size:
        states = "one state" if size == 1 else f"{size} states"
        raise InputError(f"{model.name} has {states}, and the claim needs {needed}")
    if kind in _ONLY_PLANAR and size > 2:
        others = "`stable`, `saddle` or `characteristic`"
        raise InputError(f"`{kind}` is for one or two states, and {model.name} has {size}: use {others}")


@lru_cache(maxsize=256)
def definition(quantity: Derived, model: Model) -> sp.Basic | None:
    size = len(model.states)
    if quantity == q.trace:
        return sp.Add(*(entry(k, k) for k in range(1, size + 1)))
    if quantity.kind == "characteristic" and size <= _MOST_FOR_POLYNOMIAL:
        return _polynomial(model)[int(quantity.details[0])]
    if size <= 2:
        return _in_the_plane(quantity, size)
    if quantity == q.determinant and size <= _MOST_FOR_POLYNOMIAL:
        return (-1) ** size * _polynomial(model)[size]
    if quantity in (q.stable, q.unstable) and size <= _MOST_FOR_HURWITZ:
        return _hurwitz(size, -1 if quantity == q.unstable else 1)
    return None


def _in_the_plane(quantity: Derived, size: int) -> sp.Basic | None:
    """Also for one state, where the trace and the determinant are both the derivative of the rate."""
    if quantity == q.l1:
        a, b = ({order: q.coefficient(row, order) for order in ORDERS} for row in (0, 1))
        a[1, 0] = (entry(1, 1) - entry(2, 2)) / 2  # As in the kernel, this removes the trace beside a Hopf point.
        squared = q.determinant - q.trace**2 / 4
        return -bracket(a, b) / (2 * (entry(1, 2) - entry(2, 1)) * squared ** sp.Rational(3, 2))
    if quantity == q.determinant:
        return entry(1, 1) * entry(2, 2) - entry(1, 2) * entry(2, 1) if size == 2 else entry(1, 1)
    if quantity == q.discriminant:
        return q.trace**2 - 4 * q.determinant if size == 2 else sp.S.Zero
    if quantity in (q.stable, q.unstable):
        sign = q.trace < 0 if quantity == q.stable else q.trace > 0
        return sign & (q.determinant > 0) if size == 2 else sign
    if size == 1:
        return {q.saddle: sp.false, q.focus: sp.false, q.node: sp.Ne(q.trace, 0)}.get(quantity)
    return {
        q.saddle: q.determinant < 0,
        q.focus: q.discriminant < 0,
        q.node: (q.determinant > 0) & (q.discriminant >= 0),
    }.get(quantity)


@lru_cache(maxsize=16)
def _polynomial(model: Model) -> list[sp.Expr]:
    """The characteristic polynomial's coefficients, from the leading one, in the entries that are not zero."""
    rows = [
        [entry(i, j) if rate.has(x) else 0 for j, x in enumerate(model.states, 1)]
        for i, rate in enumerate(model.equations.values(), 1)
    ]
    return list(sp.Matrix(rows).charpoly(simplify=sp.expand).all_coeffs())


def _hurwitz(size: int, direction: int) -> sp.Basic:
    """For three or four states. With `direction` -1 time runs backwards, which changes the odd coefficients' signs."""
    a = [sp.S.One, *(direction**k * q.characteristic(k) for k in range(1, size + 1))]
    if size == 3:
        return (a[1] > 0) & (a[3] > 0) & (a[1] * a[2] > a[3])
    return (a[1] > 0) & (a[3] > 0) & (a[4] > 0) & (a[1] * a[2] * a[3] > a[3] ** 2 + a[1] ** 2 * a[4])
