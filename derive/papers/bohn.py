"""J. Bohn, J. Rebaza and K. Speer, Continuous threshold prey harvesting in predator-prey models.

Below its threshold, system (3) is the Rosenzweig-MacArthur model.
"""

from sympy import sqrt, symbols

from derive.audit.claims import Claim, Notation, coordinates, determinant, entry, exists, matrix, stable, trace, zero

x, y, a, b, d, m, h, T, T1, T2 = symbols("x y a b d m h T T1 T2", positive=True)

UNHARVESTED = Notation("rosenzweig_macarthur", (x, y), {"r": 1, "K": 1, "h": m / a, "e": b / a})

BELOW_THE_THRESHOLD = [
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

SMOOTH, LINEAR = Notation("threshold_smooth", (x, y)), Notation("threshold_linear", (x, y))
_prey, _gain, _width = d / (b - d * m), b - d * m, T2 - T1
# The paper takes each piece's region for granted.
RISING, FULL = LINEAR.where(_gain > 0, T1 < _prey, _prey < T2), LINEAR.where(_gain > 0, T2 < _prey)
TWO_ROOTS = LINEAR.where(4 * h < 1, 2 * T2 < 1, h > T2 * (1 - T2))
_y3 = (1 + m * x) * (x * (1 - x) * (h + x - T) - h * (x - T)) / (a * (h + x - T) * x)
_y5 = b / a * ((_gain - d) / _gain**2 - h * (d - T1 * _gain) / (d * _gain * _width))
_x6 = (_width - h + sqrt((h - _width) ** 2 + 4 * h * T1 * _width)) / (2 * _width)
_A, _B, _C = b * d * (b - (m + 2) * d), d * (b - (m + 1) * d) - h * _gain**2, b * d * _gain
EIGHT = FULL.where(_B > 0)

HARVESTED = [
    *coordinates("(7)", "P3", SMOOTH, "E4", _prey, _y3),
    Claim("(8)", "the cubic of P4", SMOOTH, "E2", zero, x**3 + (h - T - 1) * x**2 + T * x - T * h),
    *coordinates("Section IV-A", "P5", LINEAR, "E6", _prey, _y5),
    *coordinates("Section IV-A", "P6", LINEAR, "E2", _x6, 0),
    Claim("(18)", "P5 exists", RISING, "E6", exists, d * (_gain - d) * _width > h * _gain * (d - T1 * _gain)),
    *coordinates("Section IV-B", "P8", EIGHT, "E7", _prey, b / a * ((_gain - d) / _gain**2 - h / d)),
    *coordinates("Section IV-B", "P9", TWO_ROOTS, "E4", (1 + sqrt(1 - 4 * h)) / 2, 0),
    *coordinates("Section IV-B", "P10", TWO_ROOTS, "E3", (1 - sqrt(1 - 4 * h)) / 2, 0),
    Claim("(20)", "P8 exists", FULL, "E7", exists, _B > 0),
    *matrix("Section IV-B", "P8", EIGHT, "E7", ((_A - _gain * _B) / _C, -a * d / b), (_B / (a * d), 0)),
    Claim("Theorem 7", "P8 is stable", EIGHT, "E7", stable, _A < _gain * _B),
    Claim(
        "Section IV-B", "entry (1, 1) of the Jacobian at P9", TWO_ROOTS, "E4", entry(1, 1), sqrt(1 - 4 * h), "erratum"
    ),
    Claim("Section IV-B", "P9 is stable", TWO_ROOTS, "E4", stable, False, on_record="erratum"),
]

CLAIMS = BELOW_THE_THRESHOLD + HARVESTED
