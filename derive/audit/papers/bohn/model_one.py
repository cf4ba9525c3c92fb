"""Sections I and II: system (3) with the harvest (2)."""

from decimal import Decimal

from sympy import Eq, Expr, Rational, exp, oo, sqrt, symbols

from derive.audit.papers.bohn.notation import (
    FIRST_EXAMPLE,
    NO_PARAMETERS,
    ONE,
    P1,
    P2,
    P3,
    P4,
    READ_WITH_M_2,
    SECOND_EXAMPLE,
    UNHARVESTED,
    H,
    T,
    a,
    b,
    c,
    d,
    general_jacobian,
    h,
    m,
    rounds_to,
    x,
    x3,
    y,
    y1,
    y3,
)
from derive.claims import (
    bounded,
    determinant,
    discriminant,
    entry,
    exists,
    focus,
    interior_equilibria,
    l1,
    no_cycles,
    node,
    rate,
    saddle,
    sigma,
    stable,
    stable_cycles,
    taylor,
    trace,
    uncheckable,
    unstable,
)

ABOVE = ONE.where(x > T)
z, t, v0, bound = symbols("z t v0 A", positive=True)

v_dot_plus_cv = rate(1) + a / b * rate(2) + c * (x + a / b * y)
r = bound / c * (1 - exp(-c * t)) + v0 * exp(-c * t)
BOUNDEDNESS = [
    ABOVE.theorem("(2)", "the harvest rises with the prey and stays below h", (ABOVE.derivative(H, x) > 0) & (H < h)),
    ABOVE.limit("(2)", "the harvest for abundant prey", H, x, oo, h),
    ONE.theorem("Theorem 1", "solutions are bounded", bounded),
    ABOVE.letting(c).identity(
        "Theorem 1",
        "the formula for v' + c*v",
        v_dot_plus_cv,
        x * (1 - x + c) - h * (x - T) / (h + x - T) + y * a / b * (c - d),
    ),
    ABOVE.letting(c).theorem(
        "Theorem 1", "the bound on v' + c*v", v_dot_plus_cv <= (c + 1) ** 2 / 4 + y * a / b * (c - d)
    ),
    ONE.letting(c, t, v0, bound).identity("Theorem 1", "r(t) solves the comparison equation", bound - c * r, r.diff(t)),
    ONE.letting(c, t, v0, bound).limit("Theorem 1", "the limit of r(t)", r, t, oo, bound / c),
    ONE.where(x < T)
    .letting(c)
    .theorem(
        "Remark 2", "the bound on v' + c*v below the threshold", v_dot_plus_cv <= (c + 1) ** 2 / 4 + y * a / b * (c - d)
    ),
]

tau1 = (b * d * m - b * d - d**2 * m**2 - d**2 * m) / (b * (b - d * m))
discriminant1 = (d**2 * m * (m + 1) - b * d * (m - 1)) ** 2 / (b**2 * (b - d * m) ** 2) - 4 * (
    b * d - d**2 * m - d**2
) / b
b_hopf = m * (m + 1) / (m - 1) * d
BELOW_THE_THRESHOLD = [
    *P1.coordinates("(4)", "P1", x3, y1),
    P1.identity("(4)", "y at P1 in terms of x", y, (1 - x) * (1 + m * x) / a),
    *P2.coordinates("(5)", "P2", 1, 0),
    ONE.at("E3").where(T > 1).condition("Section II-B", "P1 exists", exists, b > (m + 1) * d),
    *ONE.where(x < T).matrix("(6)", "any point below the threshold", *general_jacobian(0)),
    *P1.matrix("Section II-B", "P1", (tau1, -a * d / b), ((b - d * m - d) / a, 0)),
    P1.identity("Section II-B", "the trace at P1", trace, tau1),
    P1.identity("Section II-B", "the trace at P1, second form", trace, d * ((m + 1) / b - 2 / (b - d * m))),
    P1.identity("Section II-B", "the determinant at P1", determinant, d / b * (b - (m + 1) * d)),
    P1.identity("Section II-B", "the discriminant at P1", discriminant, discriminant1),
    P1.theorem("Section II-B", "P1 is never a saddle", ~saddle),
    P1.sufficient("Section II-B", "P1 is a node", node, discriminant1 >= 0),
    P1.sufficient("Section II-B", "P1 is a focus", focus, discriminant1 < 0),
    P1.condition("Section II-B", "P1 is stable", stable, b < b_hopf).matters(
        "For m < 1 the printed bound is negative and makes P1 unstable, though it is then always stable."
    ),
    P1.where(m > 1).condition("Section II-B", "P1 is unstable, for m > 1", unstable, b > b_hopf),
    P1.where(m > 1).condition("Section II-B", "P1 is of centre type", Eq(trace, 0), Eq(b, b_hopf)),
    *P2.matrix("Section II-B", "P2", (-1, -a / (m + 1)), (0, -d + b / (m + 1))),
    P2.condition("Section II-B", "P2 is a saddle", saddle, b > (1 + m) * d),
    P2.condition("Section II-B", "P2 is a stable node", stable & node, b < (1 + m) * d),
    P2.theorem("Section II-B", "P2 is never a focus or a centre", ~focus),
]


def cubic(prey: Expr) -> Expr:
    return prey**3 + (h - T - 1) * prey**2 + T * prey - T * h


A = x3 * (1 - x3) * (h + x3 - T) - h * (x3 - T)
B = (1 + m * x3) * (h + x3 - T) * x3
E = A / B + h**2 / (h + x3 - T) ** 2
tau3 = ((1 - E) * (b - m * d) - 2 * d) / (b - m * d)
HIGH_THRESHOLD = P4.where(T > Rational(1, 2))
ABOVE_THE_THRESHOLD = [
    *P3.coordinates("(7)", "P3", x3, y3),
    P4.identity("(8)", "y at P4", y, 0),
    P4.identity("(8)", "the cubic of P4", 0, cubic(x)),
    P4.letting(z)
    .where(z < x)
    .theorem("Section II-C", "the cubic has no smaller positive root", cubic(z) < 0)
    .slip("The cubic can have three positive roots. Only one exceeds T, so P4 is still unique."),
    P3.condition("(9)", "P3 exists", exists, (b > m * d) & (x3 * (1 - x3) * (h + x3 - T) > h * (x3 - T))),
    *ABOVE.matrix("(10)", "any point above the threshold", *general_jacobian(h**2 / (h + x - T) ** 2)),
    *P4.matrix(
        "Section II-C", "P4", (1 - 2 * x - h**2 / (h + x - T) ** 2, -a * x / (1 + m * x)), (0, -d + b * x / (1 + m * x))
    ),
    # These two bounds use only x > T.
    ABOVE.theorem("Section II-C", "the bound on the first eigenvalue at P4", entry(1, 1) <= 1 - 2 * T),
    ABOVE.sufficient("Section II-C", "the first eigenvalue at P4 is negative", entry(1, 1) < 0, T > Rational(1, 2)),
    P4.condition("Section II-C", "the second eigenvalue at P4 is negative", entry(2, 2) < 0, (b - m * d) * x < d),
    HIGH_THRESHOLD.sufficient("Section II-C", "P4 is a saddle", saddle, x > x3).slip(
        "This needs b > d*m, which the paper states only for coexistence. Otherwise P4 is a stable node."
    ),
    HIGH_THRESHOLD.sufficient("Section II-C", "P4 is a stable node", stable & node, x < x3),
    P4.theorem("Section II-C", "P4 is never a focus or a centre", ~focus),
    # The matrix before the theorem is this one, with A, B and E written out.
    *P3.matrix("Theorem 3", "P3", (1 - 2 * x3 - E, -a * d / b), (b * A / (a * B), 0)),
    P3.theorem("Theorem 3", "A and B are positive, and x at P3 is below 1", (A > 0) & (B > 0) & (x < 1)),
    P3.identity("Theorem 3", "the determinant at P3", determinant, d * A / B),
    P3.identity("Theorem 3", "the trace at P3", trace, tau3),
    P3.theorem("Theorem 3(a)", "P3 is never a saddle", ~saddle),
    P3.sufficient("Theorem 3(b)", "P3 is a node", node, tau3**2 > 4 * d * A / B),
    P3.condition("Theorem 3(b)", "P3 is stable", stable, (1 - E) * (b - m * d) < 2 * d),
    P3.sufficient("Theorem 3(c)", "P3 is a focus", focus, tau3**2 < 4 * d * A / B),
    P3.condition("Theorem 3(c)", "P3 is unstable", unstable, (1 - E) * (b - m * d) > 2 * d),
    P3.condition("Theorem 3(d)", "P3 is of centre type", Eq(trace, 0), Eq((1 - E) * (b - m * d), 2 * d)),
]

FIRST = UNHARVESTED.at("E2").where(**FIRST_EXAMPLE, m=2)
SECOND = UNHARVESTED.at("E2").where(**SECOND_EXAMPLE)
THIRD_EXAMPLE = {"a": "7.1607", "b": "2.3368", "d": "0.2428", "m": "2.9566"}
THIRD = UNHARVESTED.at("E2").where(**THIRD_EXAMPLE)
THIRD_HARVESTED = P3.where(**THIRD_EXAMPLE, T="0.0217", h="0.1323")
EXAMPLES = [
    ONE.where(**FIRST_EXAMPLE, m=5)
    .theorem("Figure 2", "the first example has a coexistence equilibrium", interior_equilibria(1))
    .slip("With m = 5, formula (4) gives x = -2. The printed numbers fit m = 2, here and in Section IV-A."),
    FIRST.number("Figure 2", "x at P1, with m = 2", x, "0.4").reading(READ_WITH_M_2),
    FIRST.number("Figure 2", "y at P1, with m = 2", y, "1.08").reading(READ_WITH_M_2),
    FIRST.theorem("Figure 2", "P1 is a stable focus, with m = 2", stable & focus).reading(READ_WITH_M_2),
    P3.where(**FIRST_EXAMPLE, m=2)
    .possible(
        "Figure 2",
        "P3 is a stable focus at (0.4, 0.63), with m = 2",
        stable & focus & rounds_to(x, "0.4") & rounds_to(y, "0.63"),
    )
    .trying(h="0.2", T="0.2")
    .reading(f"{READ_WITH_M_2} The values of h and T are not printed."),
    SECOND.number("Figure 3", "x at P1", x, "0.16"),
    SECOND.number("Figure 3", "y at P1", y, "0.6048"),
    SECOND.theorem(
        "Figure 3", "P1 is an unstable focus within a stable cycle", unstable & focus & Eq(stable_cycles, 1)
    ),
    P3.where(**SECOND_EXAMPLE)
    .possible("Figure 3", "y at P3 is 0.8298 for some h and T", rounds_to(y, "0.8298"))
    .matters(
        "Harvesting never raises the predators at equilibrium: this value comes from (7) with x below the threshold."
    ),
    P1.where(**SECOND_EXAMPLE, h="0.2", T="0.2")
    .theorem("Figure 3", "with harvesting the equilibrium is a stable node", stable & node)
    .reading("The paper prints neither h nor T. We guess h = T = 0.2, which give both printed values of y in (7).")
    .matters(
        "At these values the equilibrium lies below the threshold, and remains the unstable focus (0.16, 0.6048)."
    ),
    ONE.at("E4")
    .where(m > 1, b > b_hopf)
    .possible("Section II-C", "harvesting can stabilise an unstable equilibrium", stable),
    THIRD.theorem(
        "Section II-C",
        "the third example without harvesting: an unstable focus and a stable cycle",
        unstable & focus & Eq(stable_cycles, 1),
    ),
    THIRD_HARVESTED.theorem(
        "Section II-C",
        "the third example with harvesting: an unstable focus and a stable cycle",
        unstable & focus & Eq(stable_cycles, 1),
    ),
]

inequality_11 = 1 + (b + m) * x < d + (2 + d * m) * x + 2 * m * x**2
p = 2 + (d - b) * m
x_bound = sqrt(p**2 - 8 * m * (d - 1)) - p
CLOSED_ORBITS = [
    ABOVE.condition(
        "Section II-C",
        "the divergence is negative",
        trace < 0,
        1 + b * x / (1 + m * x) < 2 * x + a * y / (1 + m * x) ** 2 + h**2 / (h + x - T) ** 2 + d,
    ),
    ABOVE.sufficient("(11)", "the inequality makes the divergence negative", trace < 0, inequality_11),
    ABOVE.where(d >= 1).sufficient("(11)", "the inequality holds, for d >= 1", inequality_11, b < 2 + (d - 1) * m),
    ABOVE.where(d < 1)
    .sufficient("(11)", "the inequality holds, for d < 1", inequality_11, x > x_bound)
    .note("Neither p nor the root is that of the quadratic in (11)."),
    # The theorem assumes x >= T, and at both points to try the whole cycle lies there.
    ONE.where(d >= 1)
    .sufficient("Theorem 4(a)", "there are no closed orbits", no_cycles, b < 2 + (d + 1) * m)
    .trying(a=1, b=8, d=1, m=5, h="1/1000", T="1/100")
    .matters("The printed range includes systems with a cycle; the argument before the theorem has d - 1 for d + 1."),
    ONE.where(d < 1)
    .sufficient("Theorem 4(b)", "there are no closed orbits", no_cycles, T > x_bound)
    .reading("The paper bounds the state x, with x >= T. We take the bound to hold for every such x, so for T.")
    .trying(a=1, b=5, d="19/20", m="1/10", h="1/10", T="1/50")
    .matters("A cycle can lie wholly where x exceeds both T and the printed bound."),
]

ROUNDED = {"a": "58.54338", "b": "22.78958", "d": "1.19058", "T": "0.00146", "m": "0.57152"}
HOPF = P3.where(**{name: Decimal(value) for name, value in ROUNDED.items()})
SMALL_H, LARGE_H = HOPF.where(h=Decimal("0.00151")), HOPF.where(h=Decimal("0.56986"))
BIFURCATIONS = [
    uncheckable("Figure 4", "a Hopf point at h = 0.1875 with a branch of stable cycles", NO_PARAMETERS),
    ONE.at("E4").criticality("Theorem 5", "the Hopf bifurcations of P3", "both"),
    *(
        P3.identity("(12)", f"the coefficient {name} vanishes", taylor(name), 0)
        for name in ("a02", "a12", "a03", "b01", "b02", "b12", "b03")
    ),
    P3.theorem("Theorem 5", "condition 4 for a centre", -taylor("a01") * taylor("b10") > 0),
    P3.necessary(
        "Theorem 5", "condition 5 for a centre", exists, h * (b - d * m) ** 2 * (T - x3) / (h - T + x3) > d + b - d * m
    )
    .reading("Read as the condition that y at P3 is positive.")
    .note("It never holds with conditions 1 and 3."),
    SMALL_H.number("Theorem 5", "sigma at h = 0.00151", sigma, "30.53189"),
    LARGE_H.number("Theorem 5", "sigma at h = 0.56986", sigma, "-241.25441"),
    SMALL_H.theorem("Theorem 5", "the Hopf point with positive sigma is supercritical", l1 < 0).slip(
        "The names of the surfaces H1 and H2 are exchanged: positive sigma is the subcritical case."
    ),
    uncheckable("Table I", "periods and Floquet multipliers of six cycles", NO_PARAMETERS),
    uncheckable("Figure 5", "the cycles as h varies", NO_PARAMETERS),
    uncheckable("Figure 6", "orbits from P2 to the cycles around P1", "The values of the parameters are not printed."),
]

CLAIMS = [*BOUNDEDNESS, *BELOW_THE_THRESHOLD, *ABOVE_THE_THRESHOLD, *EXAMPLES, *CLOSED_ORBITS, *BIFURCATIONS]
