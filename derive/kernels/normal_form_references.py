"""Reference values for the normal-form kernels, with rounding errors. Each is empty where rounding decides it."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import mpmath as mp

from derive.local.stability import normal_forms
from derive.local.stability.normal_forms import Table
from derive.models.evaluation import Rounded

_ONE = Rounded(mp.mpf(1), mp.mpf(0))


def _is_clear(*values: Rounded) -> bool:
    return all(abs(number.value) > max(1e-6 * number.error, 1e-20) for number in values)


def _size(number: Rounded) -> Rounded:
    return Rounded(abs(number.value), number.error)


def _centre_manifold(tables: Sequence[Table]) -> Sequence[Rounded]:
    if len(tables) == 1:
        return normal_forms.centre_manifold(tables, [_ONE], [_ONE])
    (a, b), (c, d) = ((table[1, 0], table[0, 1]) for table in tables)
    (x, y), (p, q) = ((d, -c), (d, -b)) if abs(d.value) >= abs(a.value) else ((-b, a), (-c, a))
    larger, product = x if abs(x.value) >= abs(y.value) else y, p * x + q * y
    if not _is_clear(_size(d) - _size(a), _size(x) - _size(y), product, a + d):
        return ()
    return normal_forms.centre_manifold(tables, [x / larger, y / larger], [p * larger / product, q * larger / product])


def _bogdanov_takens(tables: Sequence[Table]) -> Sequence[Rounded]:
    return normal_forms.bogdanov_takens(tables) if _is_clear(tables[0][0, 1]) else ()


def _lyapunov2(tables: Sequence[Table]) -> Sequence[Rounded]:
    f, g = tables
    squared = -((f[1, 0] - g[0, 1]) ** 2 / 4 + f[0, 1] * g[1, 0])
    if squared.value <= 0 or not _is_clear(squared, f[0, 1]):
        return ()
    return [normal_forms.focal_values(tables, 2)[1] * squared**-0.5]


NORMAL_FORMS: dict[str, Callable[[Sequence[Table]], Sequence[Rounded]]] = {
    "centre_manifold": _centre_manifold,
    "bogdanov_takens": _bogdanov_takens,
    "lyapunov2": _lyapunov2,
}
