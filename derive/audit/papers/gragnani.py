"""A. Gragnani, Bifurcation analysis of two predator-prey models."""

from sympy import Eq, oo, sqrt, symbols

from derive.claims import (
    Notation,
    attractors,
    determinant,
    exists,
    global_stability,
    interior_equilibria,
    multiplier,
    no_cycles,
    origin_attracts,
    rate,
    saddle,
    special,
    stable,
    stable_cycles,
    state_at,
    trace,
    uncheckable,
    unstable,
    unstable_cycles,
)

x, y, r, K, a, b, s, h, e, d, beta, epsilon, gap = symbols("x y r K a b s h e d beta epsilon gap", positive=True)

LESLIE = Notation("leslie", (x, y))
LESLIE_HOLLING = Notation("leslie_holling", (x, y))
ROSENZWEIG_MACARTHUR = Notation("rosenzweig_macarthur", (x, y), {"a": a / b, "h": 1 / a})
HASSELL_VARLEY = Notation("hassell_varley", (x, y))
BEDDINGTON = Notation("beddington_deangelis", (x, y), {"a": a / epsilon, "h": 1 / a, "w": beta / a, "q": d})

FIGURE_1 = LESLIE_HOLLING.where(r="5.4", s="2.8", b=2, h="0.01", K=120)
FIGURE_1_P = FIGURE_1.where(a=1000).at("E2")
FIGURE_2 = HASSELL_VARLEY.where(r=4, K=1, e="0.3", beta=2, d=1)

linear = a * h * K - r * K + r * b
collision = e * (beta * r - a) + d  # The left side of (8).
REGION_3 = HASSELL_VARLEY.where(collision < 0)
a_on_curve = -collision.subs(a, 0) / collision.diff(a)
MEETING = HASSELL_VARLEY.letting(gap).where(a=(d + gap) / e).at("E2")
COLLIDING = HASSELL_VARLEY.letting(gap).where(a=a_on_curve - gap / e).at("E2")
# The rate of log(x/y) beside the y axis. Where it is negative, orbits there follow the axis into the origin.
escape = (HASSELL_VARLEY.rates[0] / x - HASSELL_VARLEY.rates[1] / y).cancel().subs(x, 0)
near_origin = (HASSELL_VARLEY.rates[1] / HASSELL_VARLEY.rates[0]).subs(K, oo)  # Only x**2/K is of higher order.

SECTION_2 = [
    LESLIE.theorem("Section 2", "Leslie's model has exactly one positive equilibrium", interior_equilibria(1)),
    LESLIE.at("E2").theorem("Section 2", "that equilibrium is stable", stable),
    LESLIE.theorem("Section 2", "Leslie's model has no cycle", no_cycles),
    LESLIE_HOLLING.theorem("Section 2", "(1) has exactly one positive equilibrium", interior_equilibria(1)),
    FIGURE_1.where(a=700)
    .at("E2")
    .possible("Section 2", "that equilibrium can be unstable inside a cycle", unstable & (stable_cycles > 0)),
    LESLIE_HOLLING.at("E2")
    .identity("(3a)", "x at the equilibrium of (1)", x, (linear + sqrt(linear**2 + 4 * r**2 * K * b)) / (2 * r))
    .damaged("A minus sign before the first bracket may have been lost from the copy."),
    LESLIE_HOLLING.at("E2").identity("(3b)", "y at the equilibrium of (1)", y, h * x),
    uncheckable("Section 2", "the Jacobian of (1)", "The matrix is illegible in the copy."),
    LESLIE_HOLLING.at("E2").condition(
        "(4)",
        "the Hopf condition of (1)",
        Eq(trace, 0),
        Eq(2 * r * x**2 + x * (r * b - r * K + s * K) + s * K * b, 0),
    ),
    LESLIE_HOLLING.at("E2").criticality("Section 2", "the Hopf curve of (1) has parts of both kinds", "both"),
    uncheckable(
        "Figure 1",
        "the positions of the curves and of the point Z",
        "The copy lacks the drawing, and no coordinates are printed.",
    ),
    FIGURE_1_P.theorem("Figure 1", "the equilibrium is stable at P", stable),
    FIGURE_1_P.theorem(
        "Figure 1", "a stable and an unstable cycle exist at P", (stable_cycles > 0) & (unstable_cycles > 0)
    ),
    FIGURE_1_P.theorem("Figure 1", "there are two cycles at P", Eq(stable_cycles, 1) & Eq(unstable_cycles, 1)),
    FIGURE_1_P.theorem(
        "Figure 1", "the inner cycle repels and the outer attracts", (multiplier(1) > 1) & (multiplier(2) < 1)
    ),
    FIGURE_1_P.theorem("Figure 1", "there are two attractors at P", Eq(attractors, 2)),
    # A narrow range around P, unlike a value, leaves a free to move.
    FIGURE_1.at("E2")
    .where(a > 999, a < 1001)
    .theorem("Figure 1", "the two cycles merge beyond P", special("cycle_fold", a, 950, 1100) > a)
    .trying(a=1000),
]

SECTION_3 = [
    HASSELL_VARLEY.at("E0").coordinates("Section 3", "the empty equilibrium of (5)", 0, 0),
    HASSELL_VARLEY.at("E1").coordinates("Section 3", "the prey-only equilibrium of (5)", K, 0),
    HASSELL_VARLEY.theorem("Section 3", "(5) has at most one positive equilibrium", interior_equilibria(0, 1)),
    HASSELL_VARLEY.condition("(6a)", "the bracket gives the sign of x", state_at("E2", 1) > 0, collision > 0),
    uncheckable("(6a)", "x at the equilibrium of (5)", "The denominator is illegible in the copy."),
    uncheckable("(6b)", "y at the equilibrium of (5)", "The formula is missing from the copy."),
    MEETING.limit("Section 3", "x at the equilibrium of (5) as e a - d vanishes", x, gap, 0, K),
    MEETING.limit("Section 3", "y at the equilibrium of (5) as e a - d vanishes", y, gap, 0, 0),
    HASSELL_VARLEY.at("E1").condition(
        "Section 3", "the transcritical bifurcation of (5)", Eq(determinant, 0), Eq(e * a - d, 0)
    ),
    HASSELL_VARLEY.at("E2").condition(
        "(7)",
        "the Hopf condition of (5)",
        Eq(trace, 0),
        Eq(e**2 * a * (a - beta * r) - d * e * beta * (e * a - d) - d**2, 0),
    ),
    HASSELL_VARLEY.at("E2")
    .criticality("Section 3", "the Hopf bifurcation of (5) is supercritical", "supercritical")
    .note("The paper states this as a conjecture."),
    ROSENZWEIG_MACARTHUR.at("E2").criticality(
        "Section 3", "the Hopf bifurcation of (2) is supercritical", "supercritical"
    ),
    HASSELL_VARLEY.at("E2").sufficient(
        "Section 3", "no stable cycle surrounds a stable equilibrium of (5)", Eq(stable_cycles, 0), stable
    ),
    FIGURE_2.at("E2")
    .sufficient("Section 3", "no orbit follows the y axis into the origin in region 1", escape >= 0, stable)
    .trying(a="10.2")
    .reading(
        "The paper says that all trajectories in region 1 tend to the equilibrium. Our copy lacks the drawing, "
        "so region 1 is taken as where the equilibrium is stable."
    )
    .matters("In part of region 1 the origin attracts an open set of orbits, which miss the equilibrium."),
    FIGURE_2.at("E2")
    .possible("Section 3", "a cycle surrounds the unstable equilibrium in region 2", unstable & (stable_cycles > 0))
    .trying(a="10.5"),
    uncheckable("Section 3", "the period grows towards the heteroclinic curve", "No value or rate is printed."),
    HASSELL_VARLEY.at("E2").condition(
        "(8)", "the positive equilibrium of (5) exists", exists, (e * a - d > 0) & (collision > 0)
    ),
    COLLIDING.limit("(8)", "x at the equilibrium of (5) as the left side vanishes", x, gap, 0, 0),
    COLLIDING.limit("(8)", "y at the equilibrium of (5) as the left side vanishes", y, gap, 0, 0),
    FIGURE_2.number(
        "(8)",
        "a on the heteroclinic curve, with the other values of Figure 2",
        special("heteroclinic", a, 10, 12),
        f"{FIGURE_2.put(a_on_curve).evalf():.4f}",
    )
    .reading(
        "The paper prints no such number. It identifies the heteroclinic curve with (8), "
        "which we solve for a at the other values of Figure 2."
    )
    .matters(
        "The cycle ends before the equilibrium meets the origin on (8), so in part of region 2 there is no cycle "
        "and both species die out."
    ),
    HASSELL_VARLEY.identity(
        "Section 3",
        "dy/dx near the origin",
        near_origin,
        y / x * ((e * a - d) * x - beta * d * y) / (r * x + (beta * r - a) * y),
    ),
    REGION_3.theorem("Section 3", "two signs that follow in region 3", (e * a - d > 0) & (beta * r - a < 0)),
    REGION_3.theorem("Section 3", "dy/dx is positive beside the x axis", (near_origin * x / y).cancel().subs(y, 0) > 0),
    REGION_3.theorem("Section 3", "dy/dx is positive beside the y axis", (near_origin * x / y).cancel().subs(x, 0) > 0),
    REGION_3.at("E1").theorem("Section 3", "(K, 0) is a saddle in region 3", saddle),
    REGION_3.theorem("Section 3", "the origin is not a saddle in region 3", origin_attracts),
    REGION_3.theorem(
        "Section 3", "no equilibrium or cycle competes with the origin in region 3", interior_equilibria(0) & no_cycles
    ),
    REGION_3.at("E0").theorem("Section 3", "the origin is a global attractor in region 3", global_stability),
    uncheckable(
        "Section 3",
        "orbits of the tangle also leave the origin",
        "The audit has no quantity for limits in backward time.",
    ),
    FIGURE_2.where(a=15).theorem(
        "Figure 2", "the origin is the only attractor at P", origin_attracts & Eq(attractors, 1)
    ),
    BEDDINGTON.identity(
        "(9a)",
        "the prey's rate with a base searching time",
        rate(1),
        r * x * (1 - x / K) - a * x / (epsilon + beta * y + x) * y,
    ),
    BEDDINGTON.identity(
        "(9b)",
        "the predator's rate with a base searching time",
        rate(2),
        e * a * x / (epsilon + beta * y + x) * y - d * y,
    ),
    BEDDINGTON.at("E0").matrix("Section 3", "the origin of (9)", (r, 0), (0, -d)),
    BEDDINGTON.at("E0").theorem("Section 3", "the origin of (9) is a saddle", saddle),
    BEDDINGTON.at("E2").theorem("Section 3", "the positive equilibrium of (9) has no fold", determinant > 0),
    BEDDINGTON.at("E2").criticality(
        "Section 4", "the Hopf bifurcation of (9) is of the same kind as in (2)", "supercritical"
    ),
]

CLAIMS = [*SECTION_2, *SECTION_3]
