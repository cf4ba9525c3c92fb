"""C. M. Kribs-Zaleta, Sharpness of saturation in harvesting and predation."""

from decimal import Decimal

from sympy import Ne, Rational, sqrt, symbols

from derive.audit.claims import (
    Claim,
    Notation,
    coordinate,
    coordinates,
    determinant,
    exists,
    matrix,
    stable,
    taylor,
    trace,
    zero,
)

x, y, u, v, r, K, a, h, n, b, c, m = symbols("x y u v r K a h n b c m", positive=True)
alpha, beta, delta = symbols("alpha beta delta", positive=True)
A, d = a * K, delta * b
p = (1 - delta**n) ** (1 / n)

_harvest = {"A": A, "H": h * r * K / 4}
SMOOTH = Notation("harvest_smooth", (x,), _harvest)
TWO_ROOTS = SMOOTH.where(h < (a + 1) ** 2)
SHARPNESS = Notation("harvest_sharpness", (x,), _harvest)
HILL = Notation("harvest_hill", (x,), _harvest)

HARVESTING = [
    Claim(
        "Section 2", "the larger root of (2)", TWO_ROOTS, "E2", coordinate(0), K * (1 - a + sqrt((1 + a) ** 2 - h)) / 2
    ),
    Claim(
        "Section 2", "the smaller root of (2)", TWO_ROOTS, "E1", coordinate(0), K * (1 - a - sqrt((1 + a) ** 2 - h)) / 2
    ),
    Claim("Section 2", "the larger root is positive", TWO_ROOTS, "E2", exists, (a < 1) | (h < 4 * a)),
    Claim("Section 2", "the smaller root is positive", TWO_ROOTS, "E1", exists, (a < 1) & (4 * a < h)),
    Claim("Section 2", "zero is stable in (2)", SMOOTH, "E0", stable, h > 4 * a),
    Claim("Section 2", "the larger root is stable", TWO_ROOTS, "E2", stable, True),
    Claim("Section 2", "the smaller root is stable", TWO_ROOTS, "E1", stable, False),
    Claim("Section 3", "the derivative of (3) at zero", SHARPNESS, "E0", trace, r * (1 - h / (4 * a))),
    Claim("Section 3", "zero is stable in (3)", SHARPNESS, "E0", stable, h > 4 * a),
    Claim(
        "Section 3",
        "the derivative of (3) at a positive equilibrium",
        SHARPNESS,
        "E1",
        trace,
        r * (1 - 2 * x / K - h / 4 * a**n / ((x / K) ** n + a**n) ** (1 / n + 1)),
    ),
    Claim(
        "(4)",
        "the equation of the positive equilibria",
        SHARPNESS,
        "E1",
        zero,
        (1 - x / K) ** n * ((x / K) ** n + a**n) - (h / 4) ** n,
    ),
    Claim("Section 3", "zero is stable under Hill harvesting, n > 1", HILL.where(n > 1), "E0", stable, False),
    Claim("Section 3", "zero is stable under Hill harvesting, n = 1", HILL.where(n=1), "E0", stable, h > 4 * a),
]

FIVE = Notation("rosenzweig_macarthur", (x, y), {"a": c / A, "h": 1 / c, "e": b / c, "d": d}, (delta < 1,))
SEVEN = Notation("predation_sharpness", (x, y), {"A": A, "d": d}, (delta < 1,))
_hopf_of_seven = delta ** (n - 1) * p / (1 + delta**n)

PREDATION = [
    *coordinates("Section 4", "E1 of (5)", FIVE, "E1", K, 0),
    *coordinates(
        "Section 4",
        "E2 of (5)",
        FIVE,
        "E2",
        delta * A / (1 - delta),
        r / c * A / (1 - delta) * (1 - a * delta / (1 - delta)),
    ),
    Claim("Appendix", "E0 of (5) is stable", FIVE, "E0", stable, False),
    Claim("Appendix", "E1 of (5) is stable", FIVE, "E1", stable, (1 + a) * delta > 1),
    Claim("Table 2", "E2 of (5) exists", FIVE, "E2", exists, a < (1 - delta) / delta),
    Claim(
        "Appendix",
        "E2 of (5) is stable",
        FIVE,
        "E2",
        stable,
        ((1 - delta) / (1 + delta) < a) & (a < (1 - delta) / delta),
    ),
    *coordinates("Section 4", "E2 of (7)", SEVEN, "E2", delta * A / p, r * A / (c * p) * (1 - a * delta / p)),
    Claim("Section 4", "E1 of (7) is stable", SEVEN, "E1", stable, (a**n + 1) * delta**n > 1),
    Claim("Section 4", "E2 of (7) exists", SEVEN, "E2", exists, a < p / delta),
    Claim("Section 4", "E2 of (7) is stable", SEVEN, "E2", stable, (_hopf_of_seven < a) & (a < p / delta)),
    *matrix(
        "Appendix",
        "E1 of (7)",
        SEVEN,
        "E1",
        (-r, -c / (1 + a**n) ** (1 / n)),
        (0, b * (1 / (1 + a**n) ** (1 / n) - delta)),
    ),
    Claim(
        "Appendix",
        "the trace at E2 of (7)",
        SEVEN,
        "E2",
        trace,
        r * delta * (delta ** (n - 1) - a * (1 + delta**n) / p),
    ),
    Claim(
        "Appendix",
        "the determinant at E2 of (7)",
        SEVEN,
        "E2",
        determinant,
        r * d * (1 - delta**n) * (1 - a * delta / p),
    ),
    Claim(
        "Table 2",
        "the Hopf bifurcation of (7) is subcritical whenever n > 1",
        SEVEN.where(n > 1, A=_hopf_of_seven * K),
        "E2",
        lambda point: point.bautin > 0,
        True,
        on_record="erratum",
    ),
]

EIGHT = Notation("ratio_sharpness", (x, y), {"c": alpha * m * r, "b": beta * r, "d": delta * beta * r}, (delta < 1,))
ELEVEN = Notation(
    "ratio_sharpness", (u, v), {"r": 1, "K": 1, "m": 1, "c": alpha, "b": beta, "d": beta * delta}, (delta < 1,)
)
_hopf_beta = (alpha * p * (1 + delta**n) - 1) / (delta * (1 - delta**n))
_example = {n: 2, delta: Rational("0.4"), alpha: 1}

COEFFICIENTS = {
    "a10": 1 - 2 * u - alpha * p ** (n + 1),
    "a01": -alpha * delta ** (n + 1),
    "b10": beta * p ** (n + 1),
    "b01": -beta * delta * (1 - delta**n),
    "a20": -1 + (n + 1) / 2 * alpha * delta**n * p ** (n + 1) / u,
    "a02": (n + 1) / 2 * alpha * delta ** (n + 2) * p ** (n - 1) / u,
    "a30": -(n + 1) / 6 * alpha * delta**n * p ** (n + 1) * ((n + 2) * delta**n - (n - 1) * p**n) / u**2,
    "a21": (n + 1) / 2 * alpha * delta ** (n + 1) * p**n * ((n + 1) * delta**n - n * p**n) / u**2,
    "a12": -(n + 1) / 2 * alpha * delta ** (n + 2) * p ** (n - 1) * (n * delta**n - (n + 1) * p**n) / u**2,
    "a03": (n + 1) / 6 * alpha * delta ** (n + 3) * p ** (n - 2) * ((n - 1) * delta**n - (n + 2) * p**n) / u**2,
    "a11": -(n + 1) * alpha * delta ** (n + 1) * p**n / u,
    "b11": (n + 1) * beta * delta ** (n + 1) * p**n / u,
    "b20": -(n + 1) / 2 * beta * delta**n * p ** (n + 1) / u,
    "b02": -(n + 1) / 2 * beta * delta ** (n + 2) * p ** (n - 1) / u,
    "b30": (n + 1) / 6 * beta * delta**n * p ** (n + 1) * ((n + 2) * delta**n - (n - 1) * p**n) / u**2,
    "b21": -(n + 1) / 2 * beta * delta ** (n + 1) * p**n * ((n + 1) * delta**n - n * p**n) / u**2,
    "b12": (n + 1) / 2 * beta * delta ** (n + 2) * p ** (n - 1) * (n * delta**n - (n + 1) * p**n) / u**2,
    "b03": -(n + 1) / 6 * beta * delta ** (n + 3) * p ** (n - 2) * ((n - 1) * delta**n - (n + 2) * p**n) / u**2,
}

RATIO_DEPENDENT = [
    *coordinates("Section 5", "E2 of (8)", EIGHT, "E2", (1 - alpha * p) * K, p / (m * delta) * (1 - alpha * p) * K),
    Claim("Section 5", "E2 of (8) exists", EIGHT, "E2", exists, alpha * p < 1),
    Claim("Section 5", "E1 of (8) is a saddle", EIGHT, "E1", lambda point: point.determinant < 0, True),
    Claim(
        "(10)",
        "the trace at E2 of (8)",
        EIGHT,
        "E2",
        trace,
        r * (alpha * p * (1 + delta**n) - 1) - beta * r * delta * (1 - delta**n),
    ),
    Claim(
        "(10)",
        "E2 of (8) is stable",
        EIGHT,
        "E2",
        stable,
        alpha < (1 + beta * delta * (1 - delta**n)) / ((1 + delta**n) * p),
    ),
    Claim(
        "Appendix",
        "the determinant at E2 of (8)",
        EIGHT,
        "E2",
        determinant,
        beta * r**2 * delta * (1 - delta**n) * (1 - alpha * p),
    ),
    *coordinates("Appendix", "E2 of (11)", ELEVEN, "E2", 1 - alpha * p, u * p / delta),
    *(
        Claim("Appendix", f"the Taylor coefficient {name}", ELEVEN, "E2", taylor(name), printed)
        for name, printed in COEFFICIENTS.items()
    ),
    Claim(
        "Appendix",
        "the first Lyapunov value at n = 2, delta = 0.4, alpha = 1",
        Notation(
            "ratio_sharpness",
            (u, v),
            {
                "r": 1,
                "K": 1,
                "m": 1,
                "c": 1,
                "n": 2,
                "b": _hopf_beta.subs(_example),
                "d": (_hopf_beta * delta).subs(_example),
            },
        ),
        "E2",
        lambda point: point.bautin,
        Decimal("3.94565"),
    ),
]

ONE = Notation("harvest_sharp", (x,), _harvest)
SIX = Notation("predation_sharp", (x, y), {"A": A, "d": d}, (delta < 1,))
NINE = Notation("ratio_sharp", (x, y), EIGHT.parameters, (delta < 1,))
_border = 4 * a * (1 - a)
# The table's inequalities are strict, so it says nothing on its borders.
GENERIC = ONE.where(Ne(h, _border), Ne(h, 1), Ne(2 * a, 1))

SWITCHING = [
    Claim("Table 1", "E0 is stable", ONE, "E0", stable, h > 4 * a),
    Claim("Table 1", "x at E1", ONE, "E1", coordinate(0), K * (1 - h / (4 * a))),
    Claim("Table 1", "x at E2", ONE, "E3", coordinate(0), K * (1 + sqrt(1 - h)) / 2),
    Claim("Table 1", "x at E3", ONE, "E2", coordinate(0), K * (1 - sqrt(1 - h)) / 2),
    Claim("Table 1", "E1 appears", GENERIC, "E1", exists, (h < 4 * a) & (h > _border)),
    Claim("Table 1", "E2 appears", GENERIC, "E3", exists, (h <= 1) & ((2 * a < 1) | (h < _border))),
    Claim("Table 1", "E3 appears", GENERIC, "E2", exists, (h <= 1) & (2 * a < 1) & (h > _border)),
    Claim("Table 1", "E1 is stable", GENERIC, "E1", stable, True),
    Claim("Table 1", "E2 is stable", GENERIC, "E3", stable, True),
    Claim("Table 1", "E3 is stable", GENERIC, "E2", stable, False),
    Claim("Appendix", "x at E2 of (6)", SIX, "E2", coordinate(0), delta * A),
    Claim("Appendix", "E1 of (6) is stable", SIX, "E1", stable, a * delta > 1),
    Claim("Section 5", "E2 of (9) exists", NINE, "E2", exists, alpha < 1),
]

CLAIMS = HARVESTING + PREDATION + RATIO_DEPENDENT + SWITCHING
