"""B. Dalziel, E. Thomann, J. Medlock and P. De Leenheer, Global analysis of a predator-prey model with variable
predator search rate.
"""

from typing import Any

from sympy import Expr, symbols

from derive.audit.claims import Claim, Notation, View, coordinate, determinant, entry, exists, matrix, stable, zero

N, P, r, K, a, h, g, m = symbols("N P r K a h g m", positive=True)


def f(prey: Expr) -> Expr:
    """(6)"""
    return a * prey**2 / (a * h * prey**2 + prey + g)


f_prime = a * N * (N + 2 * g) / (a * h * N**2 + N + g) ** 2  # (17)
nullcline = r / a * ((1 - N / K) * (a * h * N + 1) + g * (1 / N - 1 / K))  # (8)
slope = r / a * (-2 * a * h / K * N + a * h - 1 / K - g / N**2)  # (9)


def omega(point: View) -> Any:
    """The paper's definition of Omega. The prey's rate is f*(h - P)."""
    f0, f1, f2 = -point.taylor("a01"), -point.taylor("a11"), -2 * point.taylor("a21")
    h1 = point.taylor("a10") / f0
    h2 = 2 * (point.taylor("a20") - f1 * h1) / f0
    h3 = (6 * point.taylor("a30") - 3 * f1 * h2 - 3 * f2 * h1) / f0
    return h2 * (2 * f1 - f0 * f2 / f1) + h3 * f0


MODEL = Notation("variable_search", (N, P))

CLAIMS = [
    Claim("Section 2", "f(N*) = m", MODEL, "E2", zero, f(N) - m),
    Claim("(8)", "P* = h(N*)", MODEL, "E2", coordinate(1), nullcline),
    Claim("(14)", "E* exists, with N* < K written as m < f(K)", MODEL, "E2", exists, m < f(K)),
    *matrix("Theorem 2", "E0", MODEL, "E0", (r, 0), (0, -m)),
    *matrix("Theorem 2", "E1", MODEL, "E1", (-r, -f(K)), (0, f(K) - m)),
    *matrix("Theorem 2", "E*", MODEL, "E2", (r * (1 - 2 * N / K) - f_prime * P, -m), (P * f_prime, 0)),
    Claim(
        "Theorem 2",
        "entry (1, 1) of the Jacobian at E*, through h'",
        MODEL,
        "E2",
        entry(1, 1),
        m / r * slope,
        on_record="erratum",
    ),
    Claim("Theorem 2", "the determinant at E* is positive", MODEL, "E2", lambda point: determinant(point) > 0, True),
    Claim("Theorem 2", "E* is stable", MODEL, "E2", stable, slope < 0),
    Claim(
        "Section 3.2",
        "Omega",
        MODEL,
        "E2",
        omega,
        -2 * r * f(N) / (a * N * (N + 2 * g)) * (2 * a * h / K * (N + 3 * g) + 3 * g / N**2),
        on_record="erratum",
    ),
]
