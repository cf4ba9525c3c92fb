"""A. Gragnani, Bifurcation analysis of two predator-prey models."""

from sympy import Eq, sqrt, symbols

from derive.audit.claims import Claim, Notation, coordinate, coordinates, determinant, exists, stable, trace

x, y, r, K, a, b, s, h, e, d, beta = symbols("x y r K a b s h e d beta", positive=True)

LESLIE = Notation("leslie", (x, y))
LESLIE_HOLLING = Notation("leslie_holling", (x, y))
HASSELL_VARLEY = Notation("hassell_varley", (x, y))

_linear = a * h * K - r * K + r * b

CLAIMS = [
    Claim("Section 2", "Leslie's model has a positive equilibrium", LESLIE, "E2", exists, True),
    Claim("Section 2", "that equilibrium is stable", LESLIE, "E2", stable, True),
    Claim("Section 2", "(1) has a positive equilibrium", LESLIE_HOLLING, "E2", exists, True),
    # Our copy shows no minus before the bracket; the text extraction may have lost it.
    Claim(
        "(3a)",
        "x at the equilibrium of (1)",
        LESLIE_HOLLING,
        "E2",
        coordinate(0),
        (_linear + sqrt(_linear**2 + 4 * r**2 * K * b)) / (2 * r),
        on_record="damaged",
    ),
    Claim("(3b)", "y at the equilibrium of (1)", LESLIE_HOLLING, "E2", coordinate(1), h * x),
    # The first term is garbled in our copy, and read as 2*r*x**2.
    Claim(
        "(4)",
        "the trace of (1) vanishes",
        LESLIE_HOLLING,
        "E2",
        trace,
        Eq(2 * r * x**2 + x * (r * b - r * K + s * K) + s * K * b, 0),
    ),
    *coordinates("Section 3", "the prey-only equilibrium of (5)", HASSELL_VARLEY, "E1", K, 0),
    Claim("Section 3", "the transcritical bifurcation of (5)", HASSELL_VARLEY, "E1", determinant, Eq(e * a - d, 0)),
    # The coordinates (6) are unreadable in our copy. The text gives the two borders of their domain.
    Claim(
        "(8)",
        "the positive equilibrium of (5) exists",
        HASSELL_VARLEY,
        "E2",
        exists,
        (e * a - d > 0) & (e * (beta * r - a) + d > 0),
    ),
    Claim(
        "(7)",
        "the trace of (5) vanishes",
        HASSELL_VARLEY,
        "E2",
        trace,
        Eq(e**2 * a * (a - beta * r) - d * e * beta * (e * a - d) - d**2, 0),
    ),
]
