"""Normal-form coefficients from Taylor coefficients, in any commutative arithmetic.

A table maps `(j, k)` to the coefficient of `dx**j * dy**k` in one rate. The kernels hold copies of these functions,
so they use nothing from outside themselves.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from derive.local.stability.number import Number

Table: TypeAlias = Mapping[tuple[int, int], Number]
Tables: TypeAlias = Sequence[Table[Number]]


def centre_manifold(tables: Tables[Number], right: Sequence[Number], left: Sequence[Number]) -> tuple[Number, Number]:
    """`u' = quadratic*u**2 + cubic*u**3` at a simple zero eigenvalue, for null vectors whose product is 1."""
    if len(tables) == 1:
        return tables[0][2, 0], tables[0].get((3, 0), 0 * tables[0][2, 0])
    x, y = right
    second = [t[2, 0] * x * x + t[1, 1] * x * y + t[0, 2] * y * y for t in tables]
    third = [sum(t.get((3 - k, k), 0) * x ** (3 - k) * y**k for k in range(4)) for t in tables]
    quadratic = left[0] * second[0] + left[1] * second[1]
    # The manifold bends along the other eigenvector, whose eigenvalue is the trace.
    p, q = ((quadratic * v - s) / (tables[0][1, 0] + tables[1][0, 1]) for v, s in zip(right, second))
    bent = [2 * t[2, 0] * x * p + t[1, 1] * (x * q + y * p) + 2 * t[0, 2] * y * q for t in tables]
    return quadratic, left[0] * (third[0] + bent[0]) + left[1] * (third[1] + bent[1])


def bogdanov_takens(tables: Tables[Number]) -> tuple[Number, Number]:
    """`u'' = a*u**2 + b*u*u'` at a double zero eigenvalue, where `u` is the first state to leading order."""
    f, g = tables
    slope = -f[1, 0] / f[0, 1]
    along = [t[2, 0] + t[1, 1] * slope + t[0, 2] * slope * slope for t in tables]
    across = [t[1, 1] + 2 * t[0, 2] * slope for t in tables]
    return f[0, 1] * (along[1] - slope * along[0]), across[1] - slope * across[0] + 2 * along[0]


def with_states_swapped(tables: Tables[Number]) -> list[Table[Number]]:
    return [{(k, j): value for (j, k), value in table.items()} for table in reversed(tables)]


def focal_values(tables: Tables[Number], count: int) -> list[Number]:
    """`omega*l1`, `omega*l2`, ... at a Hopf point; each is meaningful where those before it vanish.

    With `z` the linear part of `x'` and `H = z**2 + omega**2*x**2`, a function `V = H + ...` is built degree by
    degree so that `V'` is a series in `H` alone.
    """
    f, g = tables
    half_gap = (f[1, 0] - g[0, 1]) / 2
    squared = -(half_gap * half_gap + f[0, 1] * g[1, 0])
    zero, top = 0 * squared, 2 * count + 2

    def times(first: list[Number], second: list[Number]) -> list[Number]:
        """Homogeneous polynomials, as their coefficients by rising powers of z."""
        result = [zero] * (len(first) + len(second) - 1)
        for i, a in enumerate(first):
            for j, b in enumerate(second):
                result[i + j] = result[i + j] + a * b
        return result

    y_powers, h_powers = [[zero + 1]], [[zero + 1]]
    for _ in range(top):
        y_powers.append(times(y_powers[-1], [-half_gap / f[0, 1], 1 / f[0, 1]]))
    for _ in range(count + 1):
        h_powers.append(times(h_powers[-1], [squared, zero, zero + 1]))
    x_rate, z_rate = {}, {}
    for n in range(2, top):
        rows = []
        for t in tables:
            rows.append([sum((t[n - k, k] * y_powers[k][i] for k in range(i, n + 1)), zero) for i in range(n + 1)])
        x_rate[n], z_rate[n] = rows[0], [half_gap * a + f[0, 1] * b for a, b in zip(*rows)]
    parts, values = {2: h_powers[1]}, []
    for n in range(3, top + 1):
        known = [zero] * (n + 1)
        for m, part in parts.items():
            by_x = times([(m - k) * part[k] for k in range(m)], x_rate[n + 1 - m])
            by_z = times([k * part[k] for k in range(1, m + 1)], z_rate[n + 1 - m])
            known = [total + a + b for total, a, b in zip(known, by_x, by_z)]
        if n % 2 == 0:
            # What cannot be removed is the mean of `known` over the ellipse H = 1.
            weights = [zero + 1]
            for k in range(2, n + 1, 2):
                weights.append(weights[-1] * squared * (k - 1) / (n - k + 1))
            of_known = sum((w * c for w, c in zip(weights, known[::2])), zero)
            mean = of_known / sum((w * c for w, c in zip(weights, h_powers[n // 2][::2])), zero)
            known = [c - mean * h for c, h in zip(known, h_powers[n // 2])]
            values.append(mean / 2 * (4 * squared * f[0, 1] / (f[0, 1] - g[1, 0])) ** (n // 2 - 1))
        # The coefficient of z**k in V' is (n - k + 1)*part[k - 1] - squared*(k + 1)*part[k + 1] + known[k].
        part = [zero] * (n + 2)
        for k in range(0, n, 2):
            part[k + 1] = (known[k] + (n - k + 1) * part[k - 1]) / (squared * (k + 1))
        for k in range(n - 1 + n % 2, 0, -2):
            part[k - 1] = (squared * (k + 1) * part[k + 1] - known[k]) / (n - k + 1)
        parts[n] = part[: n + 1]
    return values
