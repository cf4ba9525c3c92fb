"""Section 3: global stability, the unique cycle, and the Hopf bifurcations between them."""

from sympy import Eq, Expr, Ne, Rational, Symbol, factor, oo, symbols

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
    N_max,
    N_min,
    N_star,
    P,
    a,
    break_even,
    breaking_even,
    f,
    f1,
    f2,
    g,
    h,
    level_at,
    m,
    r,
    value,
)
from derive.claims import (
    Notation,
    focus,
    global_stability,
    l1,
    special,
    unique_cycle,
    unstable,
)

alpha = Symbol("alpha", real=True)
N_c, z = symbols("N_c z", positive=True)

denominator = a * h * N**2 + N + g
exponent = -f * H1 / (f - m)  # The paper's alpha(N, m).
exponent_slope = exponent.diff(N)
touching = -f * H2 / f1  # Its alpha*, at a critical point.
criterion = m * f1 * H1 - f * (f - m) * H2  # The left side of (27).
criterion_slope = m * f2 * H1 - (f - m) * (2 * f1 * H2 + f * H3)
quartic = (  # The paper's g(N, m), as printed in (25) and after (28).
    2 * a * h / K * a * (1 - m * h) * N**4
    - 4 * m * a * h / K * N**3
    + (-6 * m * g * a * h / K + m * (a * h - 1 / K)) * N**2
    + 2 * g * (m * (a * h - 1 / K) - a * (1 - m * h)) * N
    + m * g
)
quartic_in_m = (  # Its s(N).
    -2 * (a * h) ** 2 / K * N**4
    - 4 * a * h / K * N**3
    + (-6 * g * a * h / K + a * h - 1 / K) * N**2
    + 2 * g * (2 * a * h - 1 / K) * N
    + g
)
omega = H2 * (2 * f1 - f * f2 / f1) + H3 * f


def level(prey: Expr) -> Notation:
    """The nullcline has a critical point there, and the death rate is m_min or m_max."""
    return breaking_even(MODEL.letting(prey).where(g=level_at(prey)), prey)


def scaled_divergence(power: Expr) -> Expr:
    """With the multiplier P**(power - 1)/f, less a positive factor."""
    return H1 + power * (f - m) / f


AT_MAXIMUM = level(N_max).where(value(H2, N_max) < 0)
AT_MINIMUM = level(N_min).where(value(H2, N_min) > 0)
AT_EITHER = level(N_c)
STRIP = breaking_even(HUMPED.letting(N_star).where(N_star < K, N < K), N_star)
RIGHT, LEFT = STRIP.where(N_max < N_star), STRIP.where(N_star < N_min)
BETWEEN = STRIP.where(N_min < N_star, N_star < N_max)
FIGURE = MODEL.where(r=1, a=1, h=1, K=7, g="1/7")

at_max, at_min = (exponent.subs(m, value(f, prey)) for prey in (N_max, N_min))
classical_break_even = m / (a * (1 - m * h))
is_outside = (N <= N_min) | (N >= N_max)
is_inside = (N_min < N) & (N < N_max)
trace_slope = (MODEL.rates[0].diff(N).subs(P, H)).diff(N)  # Along the nullcline, with N* as the parameter.
m_min, m_max = special("hopf", m, "0.1", "0.5"), special("hopf", m, "0.5", "0.85")
SAME_G = "The caption's three numbers all fit g = 1/5."

THEOREM_3 = [
    HUMPED.at("E2").sufficient("Theorem 3", "E* attracts the interior under (21)", global_stability, N_max < N),
    HUMPED.at("E2").sufficient("Theorem 3", "E* attracts the interior under (22)", global_stability, N < N_min),
    COEXISTENCE.theorem("Theorem 3", "N* rises with m", COEXISTENCE.derivative(N, m) > 0),
    COEXISTENCE.limit("Theorem 3", "N* as m vanishes", N, m, 0, 0),
    MODEL.letting(z).where(m=1 / (h + z)).limit("Theorem 3", "N* as m tends to 1/h", break_even, z, 0, oo),
    MODEL.letting(alpha)
    .identity(
        "(23)",
        "the divergence with the multiplier P**(alpha - 1)/f",
        MODEL.letting(alpha).divergence(P ** (alpha - 1) / f),
        P**alpha * (H1 + alpha * (f - m) / f),
    )
    .note("The missing factor is positive, so the proof stands."),
    MODEL.limit("Theorem 3", "alpha(N, m) as N vanishes", exponent, N, 0, -r / m),
    AT_MAXIMUM.identity(
        "Theorem 3",
        "alpha* as the limit at N_max",
        value(factor(AT_MAXIMUM.put(exponent)), N_max),
        value(touching, N_max),
    ).reading("The last limit is printed as N tends to N*, and is read at N_max like those before it."),
    AT_MAXIMUM.theorem("Theorem 3", "alpha* is positive in case 1", value(touching, N_max) > 0),
    AT_MINIMUM.theorem("Theorem 3", "alpha* is negative in case 2", value(touching, N_min) < 0),
    FIGURE.number("Figure 2", "m* for N* = 5", value(f, 5), "0.8294"),
    FIGURE.number("Figure 2", "m_max", m_max, "0.7373"),
    FIGURE.number("Figure 2", "N_max", break_even.subs(m, m_max), "2.9422"),
    MODEL.identity("(24)", "the slope of alpha(N, m)", exponent_slope, criterion / (f - m) ** 2),
    MODEL.identity(
        "(25)", "that slope through the quartic g(N)", exponent_slope, r * quartic / ((f - m) ** 2 * denominator**2)
    ),
    MODEL.identity(
        "Theorem 3",
        "the slope of r g(N)",
        r * quartic.diff(N),
        2 * denominator * (2 * a * h * N + 1) * criterion + denominator**2 * criterion_slope,
    ),
    AT_MAXIMUM.identity(
        "Theorem 3",
        "the factors of g(N), with the printed alpha, beta and gamma",
        criterion * denominator**2 / r,
        (N - N_max) ** 2
        * (
            2 * a * h / K * a * (1 - m * h) * N**2
            + 4 * a * h / K * a * (1 - m * h) * (N_max - classical_break_even) * N
            + m * g / N_max**2
        ),
    ),
    COEXISTENCE.theorem("Theorem 3", "N* exceeds its value for g = 0", N > classical_break_even),
    AT_MAXIMUM.sufficient("Theorem 3", "alpha(N, m_max) rises", criterion > 0, Ne(N, N_max)),
    AT_MINIMUM.sufficient("Theorem 3", "alpha(N, m_min) rises", criterion > 0, Ne(N, N_min)),
    FIGURE.number("Figure 3", "m* for N* = 1/4", value(f, Rational(1, 4)), "0.1220").note(SAME_G),
    FIGURE.number("Figure 3", "m_min", m_min, "0.2791").note(SAME_G),
    FIGURE.number("Figure 3", "N_min", break_even.subs(m, m_min), "0.5326").note(SAME_G),
    MODEL.identity("Theorem 3", "the derivative of alpha(N, m) in m", exponent.diff(m), -f * H1 / (m - f) ** 2),
    RIGHT.sufficient("Theorem 3", "alpha(N, m_max) lies above alpha(N, m*)", at_max > exponent, is_inside),
    RIGHT.sufficient("Theorem 3", "alpha(N, m_max) lies below alpha(N, m*)", at_max < exponent, N > N_star),
    RIGHT.sufficient("Theorem 3", "alpha(N, m*) is not positive in case 1", exponent <= 0, is_outside & (N < N_star)),
    RIGHT.theorem(
        "Theorem 3", "alpha* makes the divergence negative in case 1", scaled_divergence(value(touching, N_max)) < 0
    ),
    LEFT.sufficient("Theorem 3", "alpha(N, m_min) lies above alpha(N, m*)", at_min > exponent, N < N_star),
    LEFT.sufficient("Theorem 3", "alpha(N, m_min) lies below alpha(N, m*)", at_min < exponent, is_inside),
    LEFT.sufficient("Theorem 3", "alpha(N, m*) is not negative in case 2", exponent >= 0, is_outside & (N > N_star)),
    LEFT.theorem(
        "Theorem 3", "alpha* makes the divergence negative in case 2", scaled_divergence(value(touching, N_min)) < 0
    ),
]

THEOREM_4 = [
    HUMPED.at("E2").sufficient("Theorem 4", "a unique cycle attracts the interior under (26)", unique_cycle, is_inside),
    HUMPED.at("E2").sufficient("Theorem 4", "E* is unstable under (26)", unstable, is_inside),
    MODEL.theorem("Theorem 4", "the response has a double zero", Eq(value(f1, 0), 0) & Ne(value(f2, 0), 0)),
    BETWEEN.theorem("(27)", "the condition for a unique cycle", criterion >= 0),
    MODEL.identity("(28)", "the left side of (27) through g(N, m)", criterion, r / denominator**2 * quartic),
    BETWEEN.sufficient("(29)", "g(N, m*) up to the inflection point", quartic >= 0, H2 >= 0),
    MODEL.identity(
        "(30)", "g(N, m) split by powers of m", quartic, 2 * a**2 * h / K * N**4 - 2 * a * g * N + m * quartic_in_m
    ),
    MODEL.identity("(30)", "g(N, m) through h''", quartic, -(a**2) / r * N**4 * H2 + m * quartic_in_m),
    AT_MINIMUM.theorem("(31)", "g(N, m_min) is not negative", quartic >= 0),
    AT_MINIMUM.theorem(
        "(32)", "the lower bound on the derivative of g in m", quartic.diff(m) >= a**2 / (r * m) * N**4 * H2
    ),
    MODEL.identity("Theorem 4", "the slope of the left side of (27)", criterion.diff(N), criterion_slope),
    BETWEEN.sufficient(
        "Theorem 4", "that slope is negative from N_i to N*", criterion_slope < 0, (H2 <= 0) & (N <= N_star)
    ),
    BETWEEN.sufficient("Theorem 4", "that slope is positive from N_max to K", criterion_slope > 0, N >= N_max),
    BETWEEN.theorem("Theorem 4", "the ends of the interval from N_max to N* in step 3", N_max <= N_star).slip(
        "The interval is empty under (26); the next sentence has the intended end, K."
    ),
]

HOPF = [
    COEXISTENCE.sufficient("Section 3.2", "E* is a spiral where the nullcline is not level", focus, Ne(H1, 0)).slip(
        "This is so near the Hopf points, which the passage is about; further off E* can be a node."
    ),
    AT_MINIMUM.theorem("Section 3.2", "the trace rises through zero at N_min", value(trace_slope, N_min) > 0),
    AT_MAXIMUM.theorem("Section 3.2", "the trace falls through zero at N_max", value(trace_slope, N_max) < 0),
    AT_EITHER.at(N_c, value(H, N_c)).condition(
        "Section 3.2", "the sign of Omega gives the criticality", l1 < 0, omega < 0
    ),
    MODEL.identity(
        "Section 3.2", "Omega", omega, -2 * r * f / (a * N * (N + 2 * g)) * (2 * a * h / K * (N + 3 * g) + 3 * g / N**2)
    )
    .trying(K=7, g="5/28", N="1/2")
    .note("N stands for N*. Both expressions are negative, so the conclusion stands."),
    COEXISTENCE.criticality("Section 3.2", "both Hopf bifurcations are supercritical", "supercritical"),
    HUMPED.at("E2").sufficient(
        "Corollary 1", "E* attracts the interior at the thresholds too", global_stability, is_outside
    ),
]

CLAIMS = [*THEOREM_3, *THEOREM_4, *HOPF]
