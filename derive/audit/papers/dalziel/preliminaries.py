"""Section 2: boundedness, the nullclines, and the cases without a cycle."""

from sympy import Eq, oo, symbols

from derive.audit.papers.dalziel.notation import (
    COEXISTENCE,
    H1,
    H2,
    H3,
    HUMPED,
    MODEL,
    H,
    K,
    N,
    N_i,
    N_max,
    N_min,
    P,
    a,
    f,
    f1,
    f2,
    g,
    h,
    m,
    r,
    value,
)
from derive.claims import (
    bounded,
    determinant,
    entry,
    exists,
    exists_at,
    global_stability,
    interior_equilibria,
    rate,
    saddle,
    stable,
    trace,
)

B, N_0, P_0 = symbols("B N_0 P_0", positive=True)

EDGE = MODEL.letting(B).where(N < B)
FIGURE_1 = MODEL.where(r=1, a=1, h=1)
NO_COEXISTENCE = MODEL.where(value(f, K) <= m)
# Here N_i takes the place of g, by H'' = 0.
INFLECTED = MODEL.letting(N_i).where(g=-value(H2, N_i).subs(g, 0) / value(H2, N_i).diff(g))
NON_MONOTONE = INFLECTED.where(value(H1, N_i) > 0)
DECREASING = INFLECTED.where(value(H1, N_i) <= 0)

outflow = (MODEL.rates[0] + MODEL.rates[1]).subs(P, B - N)
denominator = a * h * N**2 + N + g
G = -a * h * N**3 - 3 * g * a * h * N**2 + g**2

LEMMA_1 = [
    MODEL.theorem("Lemma 1", "solutions stay positive and bounded", bounded),
    EDGE.identity("Lemma 1", "the rate of N + P on the edge N + P = B", outflow, r * N * (1 - N / K) - m * (B - N)),
    EDGE.identity("Lemma 1", "that rate as a quadratic in N", outflow, -r / K * N**2 + (r - m) * N - m * B).note(
        "The lemma stands, since any large enough B will do."
    ),
    EDGE.sufficient(
        "Lemma 1", "the bound on B that makes that rate negative", outflow < 0, (r - m) ** 2 < 4 * r / K * m * B
    ).note("It inherits the sign of m from the quadratic."),
]

NULLCLINES = [
    MODEL.identity("(8)", "the prey nullcline", H, r / a * ((1 - N / K) * (a * h * N + 1) + g * (1 / N - 1 / K))),
    MODEL.condition("(8)", "the nullcline is positive", H > 0, N < K),
    MODEL.condition("(8)", "the nullcline is negative", H < 0, N > K),
    MODEL.limit("(8)", "the nullcline's asymptote at N = 0", H, N, 0, oo),
    MODEL.identity("(9)", "the nullcline's slope", H1, r / a * (-2 * a * h / K * N + a * h - 1 / K - g / N**2)),
    MODEL.identity("(10)", "the nullcline's second derivative", H2, r / a * (-2 * a * h / K + 2 * g / N**3)),
    MODEL.identity("(11)", "the nullcline's third derivative", H3, -6 * r * g / (a * N**4)),
    MODEL.theorem("(11)", "the third derivative is negative", H3 < 0),
    MODEL.sufficient("Section 2", "the nullcline falls in case 1", H1 < 0, K - 1 / (a * h) <= 0),
    HUMPED.theorem("Section 2", "the interval that holds the critical points", N_max < (K - 1 / (a * h)) / 2),
    HUMPED.where(N <= K).condition("(12)", "the nullcline falls", H1 < 0, (N < N_min) | (N > N_max)),
    HUMPED.where(N <= K).condition("(12)", "the nullcline rises", H1 > 0, (N_min < N) & (N < N_max)),
    FIGURE_1.where(K=2, g="1/2").theorem("Figure 1", "the nullcline falls throughout in (a)", H1 < 0),
    FIGURE_1.where(K=7, g="1/7").possible("Figure 1", "the nullcline rises somewhere in (b)", H1 > 0),
    MODEL.condition("(13)", "the nullcline is convex up to its inflection point", H2 > 0, N**3 < K * g / (a * h)),
    HUMPED.theorem(
        "(13)",
        "the inflection point lies between the critical points",
        (N_min**3 < K * g / (a * h)) & (K * g / (a * h) < N_max**3),
    ),
    MODEL.necessary("Section 2", "predators can break even only for m < 1/h", rate(2) >= 0, m < 1 / h),
    COEXISTENCE.identity("Section 2", "the response at E*", f, m),
    COEXISTENCE.identity("Section 2", "the predators at E*", P, H),
    MODEL.theorem("(14)", "there is at most one coexistence state", interior_equilibria(0, 1)),
    COEXISTENCE.condition("(14)", "E* exists", exists, m < value(f, K)).note(
        "As f rises, N* < K is written as m < f(K), which also covers an infinite N*."
    ),
]

THEOREM_1 = [
    MODEL.at("E0").coordinates("Theorem 1", "E0", 0, 0),
    MODEL.at("E1").coordinates("Theorem 1", "E1", K, 0),
    NO_COEXISTENCE.theorem("Theorem 1", "there is no further steady state", interior_equilibria(0)),
    MODEL.letting(P_0).at(0, P_0).theorem("Theorem 1", "predators alone decline to E0", rate(2) < 0),
    NO_COEXISTENCE.theorem("Theorem 1", "a steady state without predators attracts the interior", global_stability),
    MODEL.at("E1").sufficient("Theorem 1", "E1 is stable for N* > K", stable, value(f, K) < m),
]

THEOREM_2 = [
    MODEL.letting(N_0).at(N_0, 0).condition("Theorem 2", "prey alone grow towards E1", rate(1) > 0, N_0 < K),
    COEXISTENCE.sufficient(
        "Theorem 2", "E* attracts the interior if the nullcline falls", global_stability, H1 <= 0
    ).note("Checked in a stronger form, which asks this only at N*."),
    MODEL.at("E0").matrix("Theorem 2", "E0", (r, 0), (0, -m)),
    MODEL.at("E1").matrix("Theorem 2", "E1", (-r, -value(f, K)), (0, value(f, K) - m)),
    COEXISTENCE.matrix("Theorem 2", "E*", (r * (1 - 2 * N / K) - f1 * P, -m), (P * f1, 0)),
    COEXISTENCE.identity("Theorem 2", "entry (1, 1) of the Jacobian at E*, through h'", entry(1, 1), m / r * H1).note(
        "The same factor recurs in Theorem 4, and in the trace and its derivative in Section 3.2. No sign changes."
    ),
    MODEL.at("E0").theorem("Theorem 2", "E0 is a saddle", saddle),
    MODEL.at("E1").sufficient("Theorem 2", "E1 is a saddle beside E*", saddle, exists_at("E2")),
    COEXISTENCE.theorem("Theorem 2", "the determinant at E* is positive", determinant > 0),
    COEXISTENCE.sufficient("Theorem 2", "E* is stable where the nullcline falls", stable, H1 < 0),
    COEXISTENCE.condition("Theorem 2", "E* is a centre where the nullcline is level", Eq(trace, 0), Eq(H1, 0)).reading(
        "Read as a centre of the linearisation."
    ),
    MODEL.where(N >= K).theorem("Theorem 2", "the prey decline beyond K", (rate(1) <= -f * P) & (-f * P < 0)),
    MODEL.identity("(15)", "the divergence with the multiplier 1/(P f)", MODEL.divergence(1 / (P * f)), H1).note(
        "The missing factor is positive, so the proof stands."
    ),
    DECREASING.necessary(
        "Theorem 2", "a falling nullcline is level only at its inflection point", H1 >= 0, Eq(N, N_i)
    ).trying(K=4, N_i=1, N=1),
]

LEMMA_2 = [
    NON_MONOTONE.sufficient(
        "(16)", "the response is concave from the nullcline's inflection point on", f2 < 0, N >= N_i
    ),
    MODEL.identity("(17)", "the response's slope", f1, a * N * (N + 2 * g) / denominator**2),
    MODEL.identity(
        "(18)",
        "the response's second derivative",
        f2,
        2 * a * ((N + g) * denominator - (N**2 + 2 * g * N) * (2 * a * h * N + 1)) / denominator**3,
    ),
    MODEL.identity("(18)", "the second derivative through G", f2, 2 * a * G / denominator**3),
    MODEL.theorem("Lemma 2", "G falls from a positive value", (G.diff(N) < 0) & (value(G, 0) > 0)),
    INFLECTED.identity("(19)", "the cube of the inflection point", N_i**3, K * g / (a * h)),
    INFLECTED.condition(
        "Lemma 2",
        "the nullcline rises at its inflection point",
        value(H1, N_i) > 0,
        a * h * N_i**2 > 2 * a * h / K * N_i**3 + g + N_i**2 / K,
    ),
    NON_MONOTONE.theorem("(20)", "the bound at the inflection point", a * h * N_i**2 > 3 * g + N_i**2 / K),
    NON_MONOTONE.theorem(
        "Lemma 2", "the upper bound on G there", value(G, N_i) < -a * h * N_i**3 + g * (-8 * g - 3 * N_i**2 / K)
    ),
]

CLAIMS = [*LEMMA_1, *NULLCLINES, *THEOREM_1, *THEOREM_2, *LEMMA_2]
