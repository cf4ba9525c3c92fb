"""Section IV: system (3) with the harvest (17)."""

from sympy import Eq, Expr, Matrix, Rational, sqrt

from derive.audit.papers.bohn.notation import (
    FIRST_EXAMPLE,
    NO_PARAMETERS,
    P5,
    P6,
    P8,
    P9,
    P10,
    READ_WITH_M_2,
    SECOND_EXAMPLE,
    T1,
    T2,
    TWO,
    H,
    a,
    b,
    c,
    d,
    general_jacobian,
    h,
    m,
    psi,
    rounds_to,
    x,
    x3,
    y,
    y1,
    y8,
)
from derive.claims import (
    determinant,
    discriminant,
    entry,
    exists,
    exists_at,
    focus,
    interior_equilibria,
    no_cycles,
    node,
    rate,
    saddle,
    stable,
    taylor,
    trace,
    uncheckable,
    unstable,
)

g = b - d * m

y5 = b / a * ((g - d) / g**2 - h * (d - T1 * g) / (d * g * (T2 - T1)))
tau5 = h * (T1 * g**2 + d**2 * m) / (b * d * (T1 - T2)) - d * (b * (1 - m) + d * m * (m + 1)) / (b * g)
A = (T1 * g**3 + d**2 * m * g) / (b * d * (T1 - T2) * g)
B = d * (d * m**2 + d * m - b * m + b) / (b * g)
C = -a * d / b
D = (g - d) / a
E = g * (d - T1 * g) / (a * d * (T2 - T1))
linear, constant = 2 * A * B + 4 * C * E, B**2 + 4 * C * D
radicand = linear**2 - 4 * A**2 * constant
# The paper gives no formula for the roots h- < h+. Written without a radical, these are quicker to decide.
offset = 2 * A**2 * h - linear
between_roots = offset**2 < radicand
below_roots, above_roots = ((offset**2 > radicand) & (radicand > 0) & (side * offset > 0) for side in (-1, 1))
h_star = d**2 * (T1 - T2) * (b * (1 - m) + d * m * (m + 1)) / (g * (T1 * g**2 + d**2 * m))
real_roots = E * (A * B + C * E) - A**2 * D < 0
range_of_the_note = (m < 1) & (d < g) & (g < d / T1)
THEOREM_6 = P5.where(linear > 0)
RISING_HARVEST = [
    *TWO.at("E5").coordinates("Section IV", "P1", x3, y1),
    *TWO.at("E1").coordinates("Section IV", "P2", 1, 0),
    *P5.coordinates("Section IV-A", "P5", x3, y5),
    P5.condition("(18)", "P5 exists", exists, d * (g - d) * (T2 - T1) > h * g * (d - T1 * g)),
    *TWO.where(T1 < x, x < T2).matrix("(19)", "any point between the thresholds", *general_jacobian(h / (T2 - T1))),
    *P5.matrix("Section IV-A", "P5", (tau5, -a * d / b), ((g - d) / a - h * g * (d - T1 * g) / (a * d * (T2 - T1)), 0)),
    P5.identity(
        "Section IV-A",
        "the determinant at P5",
        determinant,
        (d * (g - d) * (T2 - T1) - h * g * (d - T1 * g)) / (b * (T2 - T1)),
    ),
    P5.identity("Section IV-A", "the trace at P5", trace, tau5),
    P5.identity("Section IV-A", "entry (1, 1) at P5 in terms of A and B", entry(1, 1), h * A - B),
    P5.identity("Section IV-A", "entry (2, 1) at P5 in terms of D and E", entry(2, 1), D - h * E),
    P5.identity("Section IV-A", "the discriminant at P5", discriminant, (h * A - B) ** 2 - 4 * C * (h * E - D)),
    P5.identity(
        "Section IV-A", "the discriminant at P5 as a quadratic in h", discriminant, A**2 * h**2 - linear * h + constant
    ),
    P5.theorem("Theorem 6(a)", "P5 is never a saddle", ~saddle),
    # Where the constant term is negative, so is h-, and both printed cases put h between the roots.
    THEOREM_6.sufficient("Theorem 6(b)", "P5 is a focus", focus, between_roots),
    P5.condition("Theorem 6(b)", "P5 is stable", stable, h > h_star),
    THEOREM_6.sufficient(
        "Theorem 6(c)", "P5 is a node", node, (constant > 0) & below_roots | (constant < 0) & above_roots
    ),
    P5.condition("Theorem 6(c)", "P5 is unstable", unstable, h < h_star),
    P5.condition("Theorem 6(d)", "P5 is of centre type", Eq(trace, 0), Eq(h, h_star)),
    P5.condition("Section IV-A", "the discriminant at P5 has real roots in h", radicand > 0, real_roots),
    P5.sufficient("Section IV-A", "positive B, D and E give real roots", real_roots, (B > 0) & (D > 0) & (E > 0)),
    TWO.sufficient(
        "Section IV-A", "a range in which B, D and E are positive", (B > 0) & (D > 0) & (E > 0), range_of_the_note
    ),
    THEOREM_6.where(constant > 0)
    .necessary("Section IV-A", "real roots in Theorem 6 need that range", real_roots, range_of_the_note)
    .slip("The range is sufficient but not necessary, and in it the hypothesis 2*A*B + 4*C*E > 0 of Theorem 6 fails."),
]

THRESHOLDS = {"T1": "0.2", "T2": "0.6"}
# Here x = 0.16 is below T1, so the only coexistence equilibrium is that of the first piece.
SECOND = TWO.at("E5").where(**SECOND_EXAMPLE, **THRESHOLDS)
EXAMPLES = [
    P5.where(**FIRST_EXAMPLE, m=2, **THRESHOLDS)
    .possible(
        "Figure 7(a)",
        "P5 is a stable node at (0.4, 0.63), with m = 2",
        stable & node & rounds_to(x, "0.4") & rounds_to(y, "0.63"),
    )
    .trying(h="0.2")
    .reading(f"{READ_WITH_M_2} The value of h is not printed."),
    SECOND.number("Figure 7(b)", "x at coexistence", x, "0.16"),
    SECOND.theorem(
        "Figure 7(b)", "coexistence is a stable focus with y = 0.6948", stable & focus & rounds_to(y, "0.6948")
    ).matters(
        "The equilibrium lies below T1, where nothing is harvested, and remains the unstable focus (0.16, 0.6048)."
    ),
    TWO.at("E6")
    .where(m > 1, b * (m - 1) > m * (m + 1) * d)
    .possible("Section IV-A", "harvesting can stabilise an unstable equilibrium", stable),
    P5.identity(
        "Section IV-A", "the derivative of y at P5 in h", P5.derivative(y, h), b / (a * (T2 - T1)) * (T1 / d - 1 / g)
    ),
    TWO.at("E6")
    .possible("Section IV-A", "P5 exists where y is to rise with h", exists & (T1 * b > (m * T1 + 1) * d))
    .reading("The paper says that y rises with h under this condition. We take it to mean that this can happen.")
    .matters("The printed condition puts x below T1, where nothing is harvested, so the predators never rise with h."),
    P5.sufficient("Section IV-A", "y at P5 falls with h", y5.diff(h) < 0, T1 * b < (m * T1 + 1) * d),
]

R = (T1 - T2 + h) ** 2 - 4 * T1 * h * (T1 - T2)
phi = sqrt((h - T2 + T1) ** 2 + 4 * h * T1 * (T2 - T1))
x6, x7 = ((T2 - T1 - h + sign * phi) / (2 * (T2 - T1)) for sign in (1, -1))


def response(root: Expr) -> Expr:
    """The fraction that recurs in the formulas for P6 and P7."""
    return (T1 - T2 + h + root) / (m * (T1 - T2 + h + root) + 2 * T1 - 2 * T2)


# P7 is outside the domain, so its formulas are compared with the equations of the middle piece.
# For the saddle condition of P6 this is also much quicker than the named equilibrium.
MIDDLE = Matrix(TWO.piece(2).rates)
J6, J7 = (MIDDLE.jacobian([x, y]).subs(y, 0).xreplace({x: root}) for root in (x6, x7))
NODE_IS_TRACE = "The printed condition gives the sign of the trace, and saddles meet it too."
RISING_HARVEST_WITHOUT_PREDATORS = [
    *P6.coordinates("Section IV-A", "P6", x6, 0),
    TWO.identity("Section IV-A", "x at P7 solves the equations of the middle piece", MIDDLE[0].subs({x: x7, y: 0}), 0),
    TWO.theorem("Section IV-A", "P7 lies in the first quadrant", x7 >= 0)
    .reading("The paper counts P7 among its equilibria, and says in Section II that it keeps to the first quadrant.")
    .matters(
        "The prey at P7 are always negative, so model two has seven of the eight equilibria that the paper counts."
    ),
    *P6.matrix("Section IV-A", "P6", (sqrt(R) / (T1 - T2), -a * response(-sqrt(R))), (0, b * response(-sqrt(R)) - d)),
    TWO.identity("Section IV-A", "entry (1, 1) of the Jacobian at P7", J7[0, 0], -sqrt(R) / (T1 - T2)),
    TWO.identity("Section IV-A", "entry (1, 2) of the Jacobian at P7", J7[0, 1], -a * response(sqrt(R))),
    TWO.identity("Section IV-A", "entry (2, 2) of the Jacobian at P7", J7[1, 1], b * response(sqrt(R)) - d),
    P6.theorem("Section IV-A", "P6 is never a focus or a centre", ~focus),
    TWO.sufficient("Section IV-A", "P6 is a saddle", J6[0, 0] * J6[1, 1] < 0, d < b * response(-phi)),
    TWO.sufficient("Section IV-A", "P7 is a saddle", J7[0, 0] * J7[1, 1] < 0, d > b * response(phi)),
    P6.sufficient("Section IV-A", "P6 is a node", node, d > b * response(-phi) + phi / (T1 - T2)).matters(
        NODE_IS_TRACE
    ),
    P6.sufficient("Section IV-A", "P6 is stable when it is a node", stable, node),
    TWO.sufficient(
        "Section IV-A", "P7 is a node", J7[0, 0] * J7[1, 1] > 0, d < b * response(phi) - phi / (T1 - T2)
    ).note(NODE_IS_TRACE),
    TWO.theorem("Section IV-A", "P7 is unstable", J7[0, 0] > 0),
]

A8, B8, C8 = b * d * (b - (m + 2) * d), d * (b - (m + 1) * d) - h * g**2, b * d * g
tau8 = (A8 - g * B8) / C8
condition_20 = (b > m * d) & (d * (b - (m + 1) * d) > h * g**2)
kappa = sqrt(1 - 4 * h)
d9, d10 = b * (kappa - 1) / (m * (kappa - 1) - 2), b * (1 + kappa) / (m * (1 + kappa) + 2)
FULL = TWO.where(x > T2)
EXCHANGED = "The Jacobians and types of P9 and P10 are exchanged, here, in Figure 8 and in Section V"
CONSTANT_HARVEST = [
    *P8.coordinates("Section IV-B", "P8", x3, y8),
    *P9.coordinates("Section IV-B", "P9", (1 + kappa) / 2, 0),
    *P10.coordinates("Section IV-B", "P10", (1 - kappa) / 2, 0),
    TWO.necessary("Section IV-B", "P9 or P10 exists", exists_at("E3") | exists_at("E4"), h <= Rational(1, 4)),
    P8.condition("(20)", "P8 exists", exists, condition_20),
    *FULL.matrix("(21)", "any point above the thresholds", *general_jacobian(0)),
    *P8.matrix("Section IV-B", "P8", (tau8, -a * d / b), (B8 / (a * d), 0)),
    P8.identity("Section IV-B", "the determinant at P8", determinant, B8 / b),
    P8.identity("Section IV-B", "the trace at P8", trace, tau8),
    P8.theorem("Theorem 7(a)", "P8 is never a saddle", ~saddle),
    P8.sufficient("Theorem 7(b)", "P8 is a node", node, tau8**2 > 4 * B8 / b),
    P8.condition("Theorem 7(b)", "P8 is stable", stable, A8 < g * B8),
    P8.sufficient("Theorem 7(c)", "P8 is a focus", focus, tau8**2 < 4 * B8 / b),
    P8.condition("Theorem 7(c)", "P8 is unstable", unstable, A8 > g * B8),
    P8.condition("Theorem 7(d)", "P8 is of centre type", Eq(trace, 0), Eq(A8, g * B8)),
    # One exchange of labels spoils every formula for the two points, so a few claims stand for them all.
    P9.identity("Section IV-B", "entry (1, 1) of the Jacobian at P9", entry(1, 1), kappa).note(f"{EXCHANGED}."),
    P10.identity("Section IV-B", "entry (2, 2) of the Jacobian at P10", entry(2, 2), -d + d10).note(f"{EXCHANGED}."),
    P9.sufficient("Section IV-B", "P9 is a saddle", saddle, d > d9).matters(
        f"{EXCHANGED}: P9 is a stable node or a saddle."
    ),
    P10.sufficient("Section IV-B", "P10 is a stable node", stable & node, d > d10).matters(
        f"{EXCHANGED}: P10 is never stable."
    ),
    P9.theorem("Section IV-B", "P9 is never a focus or a centre", ~focus),
    P10.theorem("Section IV-B", "P10 is never a focus or a centre", ~focus),
    TWO.where(T2 * g < d)
    .sufficient(
        "Section IV-B",
        "without (20) there is no coexistence and no cycle",
        interior_equilibria(0) & no_cycles,
        ~condition_20,
    )
    .reading(
        "Read within its section: the predators cannot grow at or below T2. Otherwise P1 or P5 may exist, with a cycle."
    ),
]

FOLD = TWO.where(2 * T2 < 1, h="1/4").at(Rational(1, 2), 0)
STRIP = FULL.where(x < sqrt(h))
E_bionomic = b * (g * (T2 - T1 - h) - d * (T2 - T1)) / (a * (T2 - T1) * g**2)
MARKET = TWO.letting(c, psi).where(c < psi)
x_bionomic, y_bionomic = T1 + c * (T2 - T1) / psi, E_bionomic + T1 * b * h / (a * d * (T2 - T1))
BIFURCATIONS = [
    TWO.at("E6")
    .criticality("Section IV-C", "the Hopf bifurcations of P5", "both")
    .matters("Every Hopf bifurcation of P5 is supercritical; in model two only P8 has subcritical ones."),
    uncheckable("Figure 9", "a Hopf point at d = 1.25 with a branch of cycles", NO_PARAMETERS),
    FOLD.identity("Section IV-C", "the fold point is an equilibrium", rate(1), 0),
    FOLD.identity("Section IV-C", "the first eigenvalue at the fold", entry(1, 1), 0),
    FOLD.identity("Section IV-C", "the second eigenvalue at the fold", entry(2, 2), -d + b / (m + 2)),
    FOLD.identity("Section IV-C", "the derivative of F1 in h at the fold", TWO.derivative(rate(1), h), -1),
    FOLD.identity("Section IV-C", "the second derivative of F1 in u at the fold", 2 * taylor("a20"), -2),
    uncheckable("Figure 10", "a transcritical bifurcation at h = 0.22", NO_PARAMETERS),
    TWO.where(4 * h < 1).possible(
        "Section IV-C", "P8, P9 and P10 exist together for h < 1/4", exists_at("E7") & exists_at("E4") & exists_at("E3")
    ),
    TWO.where(4 * h > 1)
    .possible(
        "Section IV-C", "one of P8, P9 and P10 remains for h > 1/4", exists_at("E7") | exists_at("E4") | exists_at("E3")
    )
    .reading("The paper says that only one equilibrium is left. We take it to be one of these, in the first quadrant.")
    .slip("The remaining solution P8 has negative y, so it is outside the first quadrant."),
    MARKET.at(x_bionomic, 1).identity("Section IV-C", "the bionomic x gives no profit", psi * H - c * h, 0),
    P5.identity("Section IV-C", "the bionomic y", y, y_bionomic),
    MARKET.at(x_bionomic, y_bionomic)
    .where(y_bionomic > 0)
    .identity("Section IV-C", "the bionomic x and y together are an equilibrium", rate(2), 0)
    .trying(a=1, b="9/10", d="1/5", m=2, h="1/5", T1="1/5", T2="3/5", c=1, psi=4)
    .matters(
        "The values are the predators' rate; the prey's is 67/1600 there. The printed y belongs to x = d/(b - d*m), "
        "so the point is an equilibrium only for parameters at which the printed x has that value."
    ),
    FULL.identity(
        "Theorem 8",
        "the Dulac divergence",
        FULL.divergence(1 / (x * y)),
        a * m / (1 + m * x) ** 2 + (h - x**2) / (y * x**2),
    ),
    STRIP.theorem(
        "Theorem 8", "the Dulac divergence is positive in the strip", STRIP.divergence(1 / (x * y)) > 0
    ).reading("So no cycle lies wholly within the strip, which is how the theorem is read."),
]

CLAIMS = [*RISING_HARVEST, *EXAMPLES, *RISING_HARVEST_WITHOUT_PREDATORS, *CONSTANT_HARVEST, *BIFURCATIONS]
