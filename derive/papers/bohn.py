"""J. Bohn, J. Rebaza and K. Speer, Continuous threshold prey harvesting in predator-prey models.

Below its threshold, system (3) is the Rosenzweig-MacArthur model.
"""

from sympy import symbols

from derive.audit.claims import Claim, Notation, coordinates, determinant, exists, matrix, stable, trace

x, y, a, b, d, m = symbols("x y a b d m", positive=True)

UNHARVESTED = Notation("rosenzweig_macarthur", (x, y), {"r": 1, "K": 1, "h": m / a, "e": b / a})

CLAIMS = [
    *coordinates("(4)", "P1", UNHARVESTED, "E2", d / (b - d * m), b / a * (b - d * m - d) / (b - d * m) ** 2),
    *coordinates("(5)", "P2", UNHARVESTED, "E1", 1, 0),
    Claim("Section II-B", "P1 exists", UNHARVESTED, "E2", exists, b > (m + 1) * d),
    Claim("Section II-B", "the trace at P1", UNHARVESTED, "E2", trace, d * ((m + 1) / b - 2 / (b - d * m))),
    Claim("Section II-B", "the determinant at P1", UNHARVESTED, "E2", determinant, d / b * (b - (m + 1) * d)),
    Claim(
        "Section II-B", "P1 is stable", UNHARVESTED, "E2", stable, b < m * (m + 1) / (m - 1) * d, on_record="erratum"
    ),
    *matrix("Section II-B", "P2", UNHARVESTED, "E1", (-1, -a / (m + 1)), (0, -d + b / (m + 1))),
    Claim("Section II-B", "P2 is stable", UNHARVESTED, "E1", stable, b < (1 + m) * d),
]
