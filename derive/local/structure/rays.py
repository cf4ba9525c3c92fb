"""The extreme rays of the cone `N @ v = 0, v >= 0`: the elementary ways in which fluxes can balance.

Every positive balanced flux is a sum of all of them, with positive weights. They are found by the double description
method, one row of `N` at a time.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

from derive.algebra.budget import require_at_most

Ray: TypeAlias = tuple[Fraction, ...]

_RAYS = 60


def extreme_rays(rows: Sequence[Sequence[Fraction]], size: int) -> list[Ray]:
    """For `x' = v1 - v2 - v3` they are `(1, 1, 0)` and `(1, 0, 1)`."""
    rays = [tuple(Fraction(j == k) for j in range(size)) for k in range(size)]
    for row in rows:
        excess = {ray: sum((a * b for a, b in zip(row, ray)), Fraction(0)) for ray in rays}
        candidates = [ray for ray in rays if excess[ray] == 0]
        for gain in (ray for ray in rays if excess[ray] > 0):
            for loss in (ray for ray in rays if excess[ray] < 0):
                candidates.append(tuple(g / excess[gain] - s / excess[loss] for g, s in zip(gain, loss)))
        by_support = {frozenset(k for k, entry in enumerate(ray) if entry): ray for ray in candidates}
        rays = [ray for support, ray in by_support.items() if not any(other < support for other in by_support)]
        require_at_most(len(rays), _RAYS, "the fluxes can balance in more than {} ways")
    return rays
