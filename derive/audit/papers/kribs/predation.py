"""Section 4: predation that depends on the prey alone."""

from sympy import Eq, oo

from derive.audit.papers.kribs.notation import (
    FIVE,
    SEVEN,
    SIX,
    SIX_ABOVE,
    SIX_BELOW,
    A,
    K,
    a,
    b,
    c,
    d,
    delta,
    f,
    n,
    p,
    r,
    rate_on,
    x,
    y,
)
from derive.claims import (
    bautin,
    cycle_exists,
    exists,
    exists_at,
    global_stability,
    no_cycles,
    rate,
    saddle,
    stable,
    stable_at,
    stable_cycles,
    trace,
    uncheckable,
    unstable_cycles,
)

hopf = delta ** (n - 1) * p / (1 + delta**n)
two_cycles = stable & (stable_cycles > 0) & (unstable_cycles > 0)

SMOOTH = [
    FIVE.at("E0").theorem("Section 4", "E0 of (5) is unstable", saddle),
    *FIVE.at("E1").coordinates("Section 4", "E1 of (5)", K, 0),
    *FIVE.at("E2").coordinates(
        "Section 4", "E2 of (5)", delta * A / (1 - delta), r / c * A / (1 - delta) * (1 - a * delta / (1 - delta))
    ),
    FIVE.at("E1").condition("Section 4", "E2 of (5) exists when E1 is unstable", exists_at("E2"), saddle),
    uncheckable("Section 4", "the predators die out unless b > d", "The catalogue's models assume b > d."),
]

SHARP = [
    SIX.where(x < A).identity("Section 4", "the prey's rate in (6) below the switch", rate(1), f - c / A * x * y),
    SIX.where(x < A).identity(
        "Section 4", "the predators' rate in (6) below the switch", rate(2), b / A * x * y - d * y
    ),
    *SIX_BELOW.at("E2").coordinates("Section 4", "E2 of (6)", delta * A, r / c * A * (1 - a * delta)),
    SIX_BELOW.at("E2").condition("Section 4", "E2 of the first component exists", exists, a * delta < 1),
    SIX_BELOW.sufficient(
        "Section 4", "E1 of the first component attracts globally", global_stability & stable_at("E1"), a * delta > 1
    ),
    SIX_BELOW.sufficient(
        "Section 4", "E2 of the first component attracts globally", global_stability & stable_at("E2"), a * delta < 1
    ),
    SIX_BELOW.theorem(
        "Section 4", "1/(xy) is a Dulac multiplier of the first component", SIX_BELOW.divergence(1 / (x * y)) < 0
    ),
    SIX.where(x > A).identity("Section 4", "the prey's rate in (6) above the switch", rate(1), f - c * y),
    SIX.where(x > A).identity("Section 4", "the predators grow exponentially above the switch", rate(2), (b - d) * y),
    SIX_BELOW.at("E1").sufficient("Section 4", "a stable E1 lies below the switch", x < A, stable),
    SIX_BELOW.at("E2").theorem("Section 4", "E2 lies below the switch", x < A),
    SIX_BELOW.identity(
        "Section 4", "the prey nullcline below the switch", rate_on(SIX_BELOW, 1, y, r * A / c * (1 - x / K)), 0
    ),
    SIX_ABOVE.identity(
        "Section 4", "the prey nullcline above the switch", rate_on(SIX_ABOVE, 1, y, r * x / c * (1 - x / K)), 0
    ),
    SIX.where(x > A).sufficient("Section 4", "the prey decline above the switch", rate(1) < 0, a > 1),
    SIX.sufficient("Section 4", "the stable equilibrium of (6) attracts globally", global_stability, a > 1),
    SIX.where(r=1, b=1, c=1, K=1, delta="0.8", a="0.2")
    .at("E2")
    .possible("Section 4", "two cycles surround the stable E2 of (6)", two_cycles),
]

E2 = SEVEN.at("E2")
FIGURE_10 = SEVEN.where(b=1, c=1, K=1, delta="0.8", n=10)
NEAR_FOLD = FIGURE_10.where(a="0.2745")
INTERMEDIATE = [
    SEVEN.at("E0").theorem("Section 4", "E0 of (7) is unstable", saddle),
    SEVEN.at("E1").condition("Section 4", "E1 of (7) is stable", stable, (a**n + 1) * delta**n > 1),
    *E2.coordinates("Section 4", "E2 of (7)", delta * A / p, r * A / (c * p) * (1 - a * delta / p)),
    E2.condition("Section 4", "E2 of (7) exists", exists, a < p / delta),
    E2.condition("Section 4", "E2 of (7) is stable", exists & stable, (hopf < a) & (a < p / delta)),
    SEVEN.limit("Section 4", "x at E2 of (7) for large n", delta * A / p, n, oo, delta * A),
    SEVEN.limit(
        "Section 4",
        "y at E2 of (7) for large n",
        r * A / (c * p) * (1 - a * delta / p),
        n,
        oo,
        r / c * A * (1 - a * delta),
    ),
    SEVEN.limit("Section 4", "the upper threshold of (7) for large n", p / delta, n, oo, 1 / delta),
    SEVEN.limit("Section 4", "the lower threshold of (7) for large n", hopf, n, oo, 0),
    SEVEN.where(n=1)
    .at("E2")
    .condition("Section 4", "the lower threshold of (7) at n = 1", stable, a > (1 - delta) / (1 + delta)),
    SEVEN.where(n <= 1, a=hopf)
    .at("E2")
    .theorem("Section 4", "the Hopf bifurcation of (7) is supercritical for n <= 1", bautin < 0)
    .reading("The paper finds bistability only for n > 1."),
    uncheckable(
        "Section 4",
        "the fold of cycles of (7) tends to that of (6)",
        "Neither threshold has a formula or a printed value, and a limit cannot be taken of a numerical search.",
    ),
    FIGURE_10.where(r=1, a="0.2")
    .at("E2")
    .possible(
        "Figure 10", "two cycles surround the stable E2 of (7)", stable & Eq(stable_cycles, 1) & Eq(unstable_cycles, 1)
    ),
    FIGURE_10.where(r=1, a="0.1")
    .at("E2")
    .possible(
        "Figure 10",
        "one stable cycle surrounds the unstable E2 of (7)",
        (trace > 0) & Eq(stable_cycles, 1) & Eq(unstable_cycles, 0),
    ),
    uncheckable(
        "Figure 11",
        "the regimes of (7) for four values of n",
        "The regions are only drawn, and the text describes them without numbers.",
    ),
]

TABLE = [
    FIVE.sufficient("Table 2", "a cycle of (5) attracts", cycle_exists, a < (1 - delta) / (1 + delta)),
    FIVE.sufficient(
        "Table 2",
        "E2 of (5) attracts globally",
        global_stability & stable_at("E2"),
        ((1 - delta) / (1 + delta) < a) & (a < (1 - delta) / delta),
    ),
    FIVE.sufficient(
        "Table 2", "E1 of (5) attracts globally", global_stability & stable_at("E1"), a > (1 - delta) / delta
    ),
    E2.sufficient("Table 2", "a cycle of (7) attracts", cycle_exists, a < hopf),
    SEVEN.where(n > 1, a=hopf)
    .at("E2")
    .theorem("Section 4", "the Hopf bifurcation of (7) is subcritical whenever n > 1", bautin > 0)
    .reading(
        "The paper reports, from numerical analysis for n > 1, that an unstable cycle merges with E2 at the Hopf "
        "point. It names no range of delta, and we take it for every delta."
    )
    .matters(
        "For each n > 1 the bifurcation is supercritical when delta is near 1, "
        "so no unstable cycle ends there and bistability does not follow."
    ),
    # If the threshold were a function of delta alone, these two would hold or fail together.
    NEAR_FOLD.where(r=2)
    .possible("Table 2", "a = 0.2745 is above the threshold Q of (7) at r = 2b", Eq(stable_cycles, 0))
    .reading("The paper prints no value of Q. This point is ours, with the other values of Figure 10."),
    NEAR_FOLD.where(r=1)
    .theorem("Table 2", "the threshold Q of (7) depends on delta alone", no_cycles)
    .reading("The paper writes the threshold as Q_n(delta), and does not say that it depends on nothing else.")
    .note(
        "With the same a, delta and n there is no cycle at r = 2b, so Q also depends on r/b. The same is true of (6)."
    ),
    uncheckable(
        "Table 2",
        "E2 of (6) and (7) attracts globally above Q and Q_n",
        "These thresholds are folds of cycles, for which neither the paper nor the derivation has a formula.",
    ),
    SEVEN.sufficient("Table 2", "E1 of (7) attracts globally", global_stability & stable_at("E1"), a > p / delta),
    SIX.sufficient("Table 2", "E1 of (6) attracts globally", global_stability & stable_at("E1"), a * delta > 1),
]

CLAIMS = SMOOTH + SHARP + INTERMEDIATE + TABLE
