"""Bautin's formula for the first Lyapunov value of a planar field, in any commutative arithmetic.

Source: Bautin and Leontovich, Methods and Tools of Qualitative Analysis of Planar Dynamical Systems (1976).
`a[j, k]` and `b[j, k]` are the Taylor coefficients of `dx**j * dy**k` in the two rates. With `B` the
bracket below and `omega**2` the determinant,

    L1 = -pi * B / (4 * a01 * omega**3)        l1 = -B / (2 * (a01 - b10) * omega**3)
"""

from __future__ import annotations

from collections.abc import Mapping

from derive.local.stability.number import Number


def taylor_orders(highest: int, states: int) -> list[tuple[int, int]]:
    """The pairs `(j, k)` by rising degree, in the order in which the kernels store their coefficients."""
    return [(total - k, k) for total in range(1, highest + 1) for k in range(total + 1 if states > 1 else 1)]


ORDERS = tuple(taylor_orders(3, 2))


def bracket(a: Mapping[tuple[int, int], Number], b: Mapping[tuple[int, int], Number]) -> Number:
    a10, a01, a20, a11, a02, a30, a21, a12, _ = (a[order] for order in ORDERS)
    b10, _, b20, b11, b02, _, b21, b12, b03 = (b[order] for order in ORDERS)
    quadratic = (
        a10 * b10 * (a11**2 + a11 * b02 + a02 * b11 - 2 * b02**2 + 2 * a20 * a02)
        + a10 * a01 * (b11**2 + a20 * b11 + a11 * b20 - 2 * a20**2 + 2 * b20 * b02)
        + b10**2 * a02 * (a11 + 2 * b02)
        - a01**2 * b20 * (b11 + 2 * a20)
        + (a01 * b10 - 2 * a10**2) * (b11 * b02 - a11 * a20)
    )
    cubic = 3 * (b10 * b03 - a01 * a30) + 2 * a10 * (a21 + b12) + b10 * a12 - a01 * b21
    return quadratic - (a10**2 + a01 * b10) * cubic
