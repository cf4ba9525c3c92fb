"""Sections 1 and 2: harvesting with sharp and with smooth saturation."""

from sympy import Min, Ne, Rational, oo, sqrt

from derive.audit.papers.kribs.notation import ONE, TWO, A, H, K, a, h, harvest, r, x
from derive.claims import exists, exists_at, global_stability, rate, stable, stable_at, unstable

EFFORT, YIELD = ONE.piece(1), ONE.piece(2)
HALF = Rational(1, 2)
parabola = 4 * a * (1 - a)
root = sqrt(1 - 4 * H / (r * K))

# The catalogue numbers the roots upwards, so its E3 is the paper's E2. Borders between regimes are left out here.
GENERIC = ONE.where(Ne(h, parabola), Ne(h, 1), Ne(a, HALF))
E1, E2, E3 = GENERIC.at("E1"), GENERIC.at("E3"), GENERIC.at("E2")
X_PLUS, X_MINUS = YIELD.where(Ne(h, 1)).at("E2"), YIELD.where(Ne(h, 1)).at("E1")

INTRODUCTION = [
    ONE.identity("Section 1", "the type I response with largest rate H", harvest(ONE), H * Min(x, A)).slip(
        "As written it levels off at H*A. Equation (1) has the intended form."
    ),
    TWO.limit("Section 1", "the type II response at high density", harvest(TWO), x, oo, H),
]

SUBMODELS = [
    ONE.theorem(
        "Section 2", "the harvest of (1) meets both constraints", (harvest(ONE) <= H) & (harvest(ONE) <= H / A * x)
    ),
    X_PLUS.identity("Section 2", "the larger equilibrium under constant yield", x, K / 2 * (1 + root)),
    X_MINUS.identity("Section 2", "the smaller equilibrium under constant yield", x, K / 2 * (1 - root)),
    YIELD.at("E2").condition("Section 2", "constant yield has an equilibrium", exists, H <= r * K / 4),
    X_PLUS.theorem("Section 2", "the larger equilibrium under constant yield is stable", stable),
    X_MINUS.theorem("Section 2", "the smaller equilibrium under constant yield is unstable", unstable),
    YIELD.sufficient("Section 2", "a large constant yield always lowers the population", rate(1) < 0, H > r * K / 4),
    # At H = r*A the eigenvalue is zero, so stability is read from the sign of the rate.
    EFFORT.sufficient("Section 2", "zero attracts under constant effort", rate(1) < 0, H >= r * A),
    EFFORT.at("E0").necessary("Section 2", "zero repels under a smaller effort", ~unstable, H >= r * A),
    EFFORT.at("E1").identity("Section 2", "the equilibrium under constant effort", x, K * (1 - H / (r * A))),
    EFFORT.at("E1").condition("Section 2", "the equilibrium under constant effort exists", exists, H < r * A),
    EFFORT.at("E1").theorem("Section 2", "the equilibrium under constant effort is stable", stable),
]

SHARP = [
    E1.condition("Section 2", "E1 appears in (1)", exists, (H < r * A) & (H > r * A * (1 - A / K))),
    X_PLUS.condition("Section 2", "E2 lies above the switch", x > A, root > 2 * A / K - 1),
    X_MINUS.condition("Section 2", "E3 lies above the switch", x > A, -root > 2 * A / K - 1),
    E2.condition(
        "Section 2", "E2 appears in (1)", exists, (H <= r * K / 4) & ((K > 2 * A) | (H < r * A * (1 - A / K)))
    ),
    E3.condition("Section 2", "E3 appears in (1)", exists, (H <= r * K / 4) & (K > 2 * A) & (H > r * A * (1 - A / K))),
    ONE.at("E0").condition("Table 1", "E0 is stable", stable, h > 4 * a).reading("This is linear stability."),
    ONE.where(x < A, h=4 * a)
    .theorem("Table 1", "E0 does not attract on the border h = 4a", rate(1) >= 0)
    .reading("The table's condition h > 4a for a stable E0 is taken as exact, also on the border.")
    .slip("The table's strict inequality leaves out this border, which the text includes."),
    E1.identity("Table 1", "x/K at E1", x / K, 1 - h / (4 * a)),
    EFFORT.at("E1").condition("Table 1", "E1 exists in its submodel", exists, h < 4 * a),
    EFFORT.at("E1").condition("Table 1", "E1 appears", x < A, h > parabola),
    E1.theorem("Table 1", "E1 is stable", stable),
    E2.identity("Table 1", "x/K at E2", x / K, (1 + sqrt(1 - h)) / 2),
    E2.condition("Table 1", "E2 exists and appears", exists, (h <= 1) & ((a < HALF) | (h < parabola))),
    E2.theorem("Table 1", "E2 is stable", stable),
    ONE.where(a < HALF, A < x, x < K / 2, h=1)
    .theorem("Table 1", "E2 attracts from below on the border h = 1", rate(1) > 0)
    .reading("The table's word for E2, stable, is taken to cover the border h = 1 and to mean both sides.")
    .slip("E2 is listed as stable wherever it exists. At h = 1 it merges with E3, and attracts only from above."),
    E3.identity("Table 1", "x/K at E3", x / K, (1 - sqrt(1 - h)) / 2),
    E3.condition("Table 1", "E3 exists and appears", exists, (h <= 1) & (a < HALF) & (h > parabola)),
    E3.theorem("Table 1", "E3 is unstable", unstable),
    GENERIC.possible("Figure 1", "E2 and E0 are both stable", stable_at("E3") & stable_at("E0")),
    GENERIC.possible("Figure 1", "E2 and E1 are both stable", stable_at("E3") & stable_at("E1")),
    GENERIC.sufficient(
        "Figure 1",
        "E3 exists wherever (1) is bistable",
        exists_at("E2"),
        stable_at("E3") & (stable_at("E0") | stable_at("E1")),
    ),
]

TWO_ROOTS = TWO.where(h < (a + 1) ** 2)
LARGER, SMALLER = TWO_ROOTS.at("E2"), TWO_ROOTS.at("E1")
SMOOTH = [
    TWO.identity("Section 2", "the type II response that leads to (2)", harvest(TWO), H * x / (x + a)).damaged(
        "Our copy has a where (2) has A, and extraction may have changed the letter's case."
    ),
    TWO.theorem("Section 2", "the smooth harvest is below the sharp one", harvest(TWO) < H * Min(x / A, 1)),
    LARGER.identity("Section 2", "the larger root of (2)", x / K, (1 - a + sqrt((1 + a) ** 2 - h)) / 2),
    SMALLER.identity("Section 2", "the smaller root of (2)", x / K, (1 - a - sqrt((1 + a) ** 2 - h)) / 2),
    LARGER.condition("Section 2", "the larger root of (2) is positive", exists, (a < 1) | (h < 4 * a)),
    SMALLER.condition("Section 2", "the smaller root of (2) is positive", exists, (a < 1) & (4 * a < h)),
    TWO.at("E0").sufficient("Section 2", "zero is stable in (2)", stable, h > 4 * a),
    LARGER.theorem("Section 2", "the larger root of (2) is stable", stable),
    SMALLER.theorem("Section 2", "the smaller root of (2) is unstable", unstable),
    TWO.theorem("Section 2", "(2) never has two stable positive equilibria", ~(stable_at("E1") & stable_at("E2"))),
    TWO.sufficient("Section 2", "the only stable equilibrium of (2) attracts globally", global_stability, h < 4 * a),
]

CLAIMS = INTRODUCTION + SUBMODELS + SHARP + SMOOTH
