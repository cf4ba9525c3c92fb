"""Section 3: harvesting with saturation of any sharpness."""

from sympy import Expr, Rational, S, diff, oo, simplify, sqrt

from derive.audit.papers.kribs.notation import HILL, THREE, TWO, A, H, K, a, h, harvest, m, n, r, x, z
from derive.claims import interior_equilibria, rate, stable, trace, uncheckable, unstable

g, hill = harvest(THREE), harvest(HILL)
ZERO, POSITIVE = THREE.at("E0"), THREE.at("E1")
SHARPER, SMOOTHER = THREE.where(n > 1), THREE.where(n < 1)
below, above = A / (1 + z), A * (1 + z)
curvature = diff(g, x, 2) / (1 + diff(g, x) ** 2) ** Rational(3, 2)
kappa = -H * (n + 1) * 2 * A * 4 ** (1 / n) / (H**2 + 4 * A**2 * 4 ** (1 / n)) ** Rational(3, 2)


def F(z: Expr) -> Expr:
    return (1 - z) ** n * (z**n + a**n) - (h / 4) ** n


slope = diff(F(z), z)

FAMILY = [
    THREE.where(n=1).identity("Section 3", "the first member of the family", rate(1), TWO.rates[0]),
    THREE.letting(m).sufficient("Section 3", "the harvest grows with the sharpness", g.subs(n, m) > g, m > n),
    THREE.letting(z).limit(
        "Section 3", "the harvest of (3) below A for large n", simplify(g.subs(x, below)), n, oo, H * below / A
    ),
    THREE.letting(z).limit("Section 3", "the harvest of (3) above A for large n", simplify(g.subs(x, above)), n, oo, H),
    THREE.identity(
        "Section 3", "the derivative of (3)", trace, r * (1 - 2 * x / K) - H * A**n / (x**n + A**n) ** (1 / n + 1)
    ),
    THREE.identity(
        "Section 3",
        "the derivative of (3) in a and h",
        trace,
        r * (1 - 2 * x / K - h / 4 * a**n / ((x / K) ** n + a**n) ** (1 / n + 1)),
    ),
    ZERO.identity("Section 3", "the derivative of (3) at zero", trace, r * (1 - h / (4 * a))),
    ZERO.condition("Section 3", "zero is stable in (3)", stable, h > 4 * a),
    POSITIVE.identity("(4)", "the equation of the positive equilibria", 0, F(x / K)),
]

BORDERS = [
    THREE.limit("Section 3", "(3) is logistic at h = 0", rate(1), h, 0, r * x * (1 - x / K)),
    *(
        THREE.where(h <= 1).limit(
            "Section 3",
            f"the {name} equilibrium of (3) at a = 0",
            THREE.rates[0].subs(x, K * (1 + sign * sqrt(1 - h)) / 2),
            a,
            0,
            0,
        )
        for name, sign in (("larger", 1), ("smaller", -1))
    ),
    THREE.limit("Section 3", "the derivative of (3) at a = 0", trace, a, 0, r * (1 - 2 * x / K)),
    THREE.identity("Section 3", "F at 0", F(S.Zero), a**n - (h / 4) ** n),
    THREE.identity("Section 3", "F at 1", F(S.One), -((h / 4) ** n)),
    THREE.condition("Section 3", "F is positive at 0", F(S.Zero) > 0, h < 4 * a),
    THREE.sufficient("Section 3", "the number of positive equilibria is odd", interior_equilibria(1, 3, 5), h < 4 * a),
    THREE.sufficient("Section 3", "the number of positive equilibria is even", interior_equilibria(0, 2, 4), h > 4 * a),
    SHARPER.letting(z).limit("Section 3", "the slope of F at 0 for n > 1", slope, z, 0, -n * a**n),
    THREE.identity("Section 3", "the slope of F at 0 for n = 1", slope.subs(n, 1).subs(z, 0), 1 - a),
    TWO.where(h < 4 * a).theorem(
        "Section 3", "one positive equilibrium below h = 4a for n = 1", interior_equilibria(1)
    ),
    TWO.where(4 * a < h, h < (a + 1) ** 2).condition(
        "Section 3", "one more just above h = 4a for n = 1", interior_equilibria(2), a < 1
    ),
    TWO.where(4 * a < h).sufficient("Section 3", "one fewer above h = 4a for n = 1", interior_equilibria(0), a > 1),
]

THRESHOLD = [
    THREE.where(h < 4 * a, n=2)
    .possible("Figure 5", "three positive equilibria for n = 2", interior_equilibria(3))
    .trying(a="1/4", h="99/100"),
    THREE.where(h < 4 * a, n="1.5")
    .possible("Figure 6", "three positive equilibria for n = 1.5", interior_equilibria(3))
    .trying(a="3/10", h="119/100"),
    THREE.necessary("Section 3", "three positive equilibria need sharp saturation", interior_equilibria(3), n > 1),
    SMOOTHER.where(a > 10)
    .possible("Figure 7", "survival and extinction coexist at large a for n < 1", interior_equilibria(2) & (h > 4 * a))
    .trying(n="1/2", a=20, h="80.5")
    .reading("The region is said to be unbounded; a point with a > 10 is sought."),
    THREE.sufficient(
        "Section 3",
        "survival and extinction coexist in a bounded region for n >= 1",
        (a < 1) & (h < 4),
        (n >= 1) & (h > 4 * a) & interior_equilibria(2),
    ).reading("The bounds follow from those that Section 2 prints for n = 1."),
    uncheckable(
        "Section 3",
        "every n > 1 has the regimes of (1)",
        "It asks for a region of parameters at each n. Examples are checked for n = 2 and n = 1.5.",
    ),
]

CURVATURE = [
    THREE.identity(
        "Section 3",
        "the curvature of the harvest",
        curvature,
        -H
        * (n + 1)
        * A**n
        * x ** (n - 1)
        * (x**n + A**n) ** (1 + 2 / n)
        / (H**2 * A ** (2 * n) + (x**n + A**n) ** (2 + 2 / n)) ** Rational(3, 2),
    ),
    THREE.identity("Section 3", "the curvature at x = A", curvature.subs(x, A), kappa),
    THREE.limit("Section 3", "the curvature at x = A for small n", kappa, n, 0, 0),
    THREE.limit("Section 3", "the curvature at x = A for large n", kappa, n, oo, oo).damaged(
        "The curvature is negative, and its size grows without bound. A minus sign may have been lost from the copy."
    ),
]

SIGMOID, CONCAVE = HILL.where(n > 1), HILL.where(n < 1)
HILL_HARVEST = [
    HILL.identity("Section 3", "the Hill harvest at x = A", hill.subs(x, A), H / 2),
    HILL.limit("Section 3", "the Hill harvest for small n", hill, n, 0, H / 2),
    HILL.letting(z).limit("Section 3", "the Hill harvest below A for large n", hill.subs(x, below), n, oo, 0),
    HILL.letting(z).limit("Section 3", "the Hill harvest above A for large n", hill.subs(x, above), n, oo, H),
    CONCAVE.theorem("Section 3", "the Hill harvest is concave for n < 1", diff(hill, x, 2) < 0),
    SIGMOID.at("E0").theorem("Section 3", "zero is unstable under Hill harvesting for n > 1", unstable),
    HILL.where(n=1)
    .at("E0")
    .sufficient("Section 3", "zero is stable under Hill harvesting for n = 1", stable, h > 4 * a),
    CONCAVE.limit("Section 3", "zero is stable under Hill harvesting for n < 1", HILL.rates[0] / x, x, 0, -oo).reading(
        "The rate has no derivative at zero, so the limit of the rate per head is taken."
    ),
    HILL.sufficient(
        "Section 3",
        "two positive equilibria or none under Hill harvesting for n < 1",
        interior_equilibria(0, 2),
        n < 1,
    ),
    HILL.sufficient(
        "Section 3",
        "one positive equilibrium or three under Hill harvesting for n > 1",
        interior_equilibria(1, 3),
        n > 1,
    ),
    HILL.where(n=2)
    .possible("Figure 9", "three positive equilibria for n = 2", interior_equilibria(3))
    .trying(a="1/10", h="9/10"),
]

CLAIMS = FAMILY + BORDERS + THRESHOLD + CURVATURE + HILL_HARVEST
