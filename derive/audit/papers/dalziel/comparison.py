"""Sections 4 and 5: the comparison with the Rosenzweig-MacArthur model, enrichment, and changes of the search rate."""

from sympy import Expr, Rational, cbrt, oo, sqrt, symbols

from derive.audit.papers.dalziel.notation import (
    CLASSICAL,
    COEXISTENCE,
    H1,
    H2,
    HUMPED,
    MODEL,
    K,
    N,
    N_max,
    N_min,
    N_star,
    P,
    a,
    break_even,
    breaking_even,
    f,
    g,
    h,
    m,
    nullcline,
    r,
    response,
    s,
    value,
)
from derive.claims import Notation, exists, global_stability, stable, uncheckable, unique_cycle, unstable

g_old = symbols("g_old", positive=True)

CLASSICAL_COEXISTENCE = CLASSICAL.at("E2")
THEOREM_5 = CLASSICAL_COEXISTENCE.where(K > 1 / (s * h))
UNIT = MODEL.where(r=1, a=1, h=1)
# N_star is the break-even density at g_old. The death rate then stays fixed while g changes.
CHANGED = MODEL.letting(N_star, g_old).where(N_star < K, m=value(f, N_star).subs(g, g_old))

parabola = nullcline(CLASSICAL)
vertex = (K - 1 / (s * h)) / 2
lower_buffer, upper_buffer = sqrt(g / (a * h)), (K - 1 / (a * h)) / 2
old_slope = value(H1, N_star).subs(g, g_old)
steepest = value(H1, cbrt(K * g / (a * h)))  # The largest slope, at the inflection point (13).
enriched_slope, classical_slope = H1.subs(K, oo), H1.subs(g, 0)


def moves(symbol: Expr) -> Expr:
    """The derivative of a critical point of the nullcline, where N is one."""
    return -H1.diff(symbol) / H2


def figure(prey: str, **values: int | str) -> Notation:
    return breaking_even(UNIT.where(**values), Rational(prey)).at("E2")


ROSENZWEIG_MACARTHUR = [
    CLASSICAL.at("E0").coordinates("Section 4", "E0 of the classical model", 0, 0),
    CLASSICAL.at("E1").coordinates("Section 4", "E1 of the classical model", K, 0),
    CLASSICAL.identity("Section 4", "the classical prey nullcline", parabola, r / s * (1 - N / K) * (s * h * N + 1)),
    CLASSICAL.condition("(33)", "the parabola peaks at a positive N", value(parabola.diff(N), 0) > 0, K > 1 / (s * h)),
    CLASSICAL.condition("(34)", "the parabola rises up to its peak", parabola.diff(N) > 0, N < vertex),
    CLASSICAL_COEXISTENCE.identity("Section 4", "the response at the classical E*", response(CLASSICAL), m),
    CLASSICAL_COEXISTENCE.identity(
        "Section 4", "the predators at the classical E*", P, (1 - N / K) * (s * h * N + 1)
    ).note("The missing factor is positive, and only the sign is used."),
    CLASSICAL_COEXISTENCE.condition("Section 4", "the classical E* exists", exists, N < K),
    THEOREM_5.condition("Theorem 5", "E* attracts the interior in case 1 only", global_stability, vertex <= N),
    THEOREM_5.sufficient(
        "Theorem 5", "E* is unstable inside a unique cycle in case 2", unstable & unique_cycle, N < vertex
    ),
]

THRESHOLDS = [
    HUMPED.theorem("Section 4", "N_min falls as K rises", value(moves(K), N_min) < 0),
    HUMPED.theorem("Section 4", "N_max rises with K", value(moves(K), N_max) > 0),
    MODEL.condition("(35)", "the limits of N_min and N_max for large K", enriched_slope > 0, N > lower_buffer).note(
        "Checked as the interval on which the limit of the nullcline's slope is positive."
    ),
    HUMPED.theorem("(35)", "N_min stays above its limit", N_min**2 > lower_buffer**2),
    HUMPED.theorem("Section 4", "N_min rises with g", value(moves(g), N_min) > 0),
    HUMPED.theorem("Section 4", "N_max falls as g rises", value(moves(g), N_max) < 0),
    MODEL.condition("(36)", "the limits of N_min and N_max for small g", classical_slope > 0, N < upper_buffer).note(
        "Checked as the interval on which the limit of the nullcline's slope is positive."
    ),
    MODEL.limit("Section 4", "the response as g vanishes", f, g, 0, response(CLASSICAL).subs(s, a)),
]

ENRICHMENT = [
    uncheckable("Figure 4", "the classical model at K = 5 and K = 12", "Neither m nor N* is printed."),
    HUMPED.sufficient("Section 4", "enrichment can destabilise an E* beyond N_max", enriched_slope > 0, N >= N_max),
    figure("3.5", g="1/7", K=7).theorem("Figure 5", "E* attracts the interior in (a)", global_stability),
    figure("3.5", g="1/7", K=12).theorem(
        "Figure 5", "E* is unstable inside a unique cycle in (b)", unstable & unique_cycle
    ),
    figure("0.15", g="1/15", K=3).theorem("Figure 6", "E* attracts the interior in (a)", global_stability),
    figure("0.15", g="1/15").sufficient(
        "Figure 6", "E* attracts the interior for every larger K", global_stability, K > 3
    ),
    COEXISTENCE.sufficient(
        "Section 4", "no K destabilises an E* below the limit of N_min", global_stability, N**2 <= lower_buffer**2
    ),
]

SEARCH_RATE = [
    figure("1", K=5, g="1/15").theorem("Figure 7", "E* is unstable in (a)", unstable),
    figure("1", K=5, g="0.75")
    .theorem("Figure 7", "E* attracts the interior in (b)", global_stability)
    .note("The caption keeps N* = 1, so m differs between the two panels."),
    UNIT.where(K=5, g="0.75").theorem("Figure 7", "the nullcline falls throughout in (b)", H1 < 0),
    MODEL.limit("Section 4", "a large g makes the nullcline fall", H1, g, oo, -oo),
    CHANGED.where(old_slope > 0, g > g_old, steepest < 0)
    .at("E2")
    .theorem("Section 4", "a g large enough for a falling nullcline leaves a stable E*", exists & stable)
    .matters(
        "The argument keeps N* fixed, but at fixed m it rises with g and passes K: a bounded range of g "
        "stabilises E*, and beyond it the predators die out."
    ),
    CHANGED.where(N_star < upper_buffer).theorem(
        "Section 4",
        "a small g destabilises an E* below the limit of N_max",
        value(classical_slope, break_even.subs(g, 0)) > 0,
    ),
    COEXISTENCE.sufficient(
        "Section 4",
        "E* attracts the interior while N* stays beyond the limit of N_max",
        global_stability,
        upper_buffer <= N,
    ),
    # The paper starts from N_max(g) <= N*, so at the old g the nullcline must have its maximum.
    CHANGED.where(steepest.subs(g, g_old) > 0, upper_buffer <= N_star, g < g_old)
    .at("E2")
    .theorem("Section 4", "no smaller g destabilises an E* beyond the limit of N_max", stable)
    .matters(
        "The argument keeps N* fixed, but at fixed m it falls with g and can drop below N_max, so a higher "
        "search rate can destabilise such an E*."
    ),
]

CLAIMS = [*ROSENZWEIG_MACARTHUR, *THRESHOLDS, *ENRICHMENT, *SEARCH_RATE]
