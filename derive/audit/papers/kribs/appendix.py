"""The appendix, but for the Lyapunov value: nullclines, Jacobians and bounds, system by system."""

from sympy import diff

from derive.audit.papers.kribs.notation import (
    EIGHT,
    ELEVEN,
    FIVE,
    NINE,
    NINE_FEW_PREY,
    NINE_MANY_PREY,
    RATIO_B,
    RATIO_C,
    SEVEN,
    SIX,
    SIX_ABOVE,
    SIX_BELOW,
    A,
    K,
    a,
    alpha,
    b,
    beta,
    c,
    d,
    delta,
    m,
    n,
    p,
    r,
    rate_on,
    u,
    v,
    x,
    y,
)
from derive.claims import (
    Claim,
    bounded,
    determinant,
    exists,
    origin_attracts,
    permanent,
    rate,
    saddle,
    stable,
    trace,
    uncheckable,
    unstable,
)


def system_5() -> list[Claim]:
    nullcline = r / c * (1 - x / K) * (x + A)
    total = b * rate(1) + c * rate(2)
    parabola = b * r / (c * d) * x * (1 - x / K)
    x0, y0 = K / 2 * (1 + d / r), K / 4 * b * r / (c * d) * (1 - d**2 / r**2)
    k = K / 4 * b * r / d * (1 + d / r) ** 2
    E2 = FIVE.at("E2")
    return [
        FIVE.identity("Appendix", "the prey nullcline of (5)", rate_on(FIVE, 1, y, nullcline), 0),
        FIVE.identity("Appendix", "the predator nullcline of (5)", rate_on(FIVE, 2, x, delta * A / (1 - delta)), 0),
        FIVE.at("E1").condition("Appendix", "E1 of (5) is stable", stable, (1 + a) * delta > 1),
        E2.condition(
            "Appendix",
            "E2 of (5) is stable",
            exists & stable,
            ((1 - delta) / (1 + delta) < a) & (a < (1 - delta) / delta),
        ),
        FIVE.condition("Appendix", "the prey nullcline of (5) falls", diff(nullcline, x) < 0, x > (K - A) / 2),
        E2.condition(
            "Appendix", "E2 of (5) is stable right of the vertex", stable, delta * A / (1 - delta) > (K - A) / 2
        ),
        FIVE.identity("Appendix", "the rate of bx + cy", total, b * r * x * (1 - x / K) - c * d * y),
        FIVE.condition("Appendix", "bx + cy falls", total < 0, y > parabola),
        FIVE.identity("Appendix", "x at the point of tangency", diff(parabola, x).subs(x, x0), -b / c),
        FIVE.identity("Appendix", "y at the point of tangency", parabola.subs(x, x0), y0),
        FIVE.identity("Appendix", "the constant k", b * x0 + c * y0, k),
        FIVE.sufficient("Appendix", "bx + cy falls while above k", total < 0, b * x + c * y > k),
        FIVE.theorem("Appendix", "solutions of (5) are bounded", bounded),
        E2.sufficient("Appendix", "E2 of (5) is absent", ~exists, (a + 1) * delta > 1),
        uncheckable("Appendix", "the Dulac multiplier of (5)", "Its exponents M and N are not printed."),
    ]


def system_6() -> list[Claim]:
    E2 = SIX_BELOW.at("E2")
    return [
        *SIX_BELOW.matrix(
            "Appendix",
            "any point below the switch of (6)",
            (r * (1 - 2 * x / K) - c * y / A, -c * x / A),
            (b * y / A, b * x / A - d),
        ),
        *SIX_BELOW.at("E0").matrix("Appendix", "E0 of (6)", (r, 0), (0, -d)),
        *SIX_BELOW.at("E1").matrix("Appendix", "E1 of (6)", (-r, -c / a), (0, b * (1 / a - delta))),
        *E2.matrix("Appendix", "E2 of (6)", (-r * a * delta, -c * delta), (b * r / c * (1 - a * delta), 0)),
        SIX_BELOW.at("E0").theorem("Appendix", "E0 of (6) is unstable", saddle),
        SIX.at("E1").condition("Appendix", "E1 of (6) is stable", stable, a * delta > 1),
        SIX.at("E2").theorem("Appendix", "E2 of (6) is stable", stable),
        E2.identity("Appendix", "the trace at E2 of (6)", trace, -r * a * delta),
        E2.identity("Appendix", "the determinant at E2 of (6)", determinant, r * d * (1 - a * delta)),
        *SIX_ABOVE.matrix("Appendix", "any point above the switch of (6)", (r * (1 - 2 * x / K), -c), (0, b - d)),
        SIX_ABOVE.at("E0").theorem("Appendix", "E0 of the second component is unstable", unstable),
        SIX_ABOVE.at("E1").theorem("Appendix", "E1 of the second component is unstable", saddle),
    ]


def system_7() -> list[Claim]:
    S, E2 = x**n + A**n, SEVEN.at("E2")
    corner = r * delta * (delta ** (n - 1) - a * (1 + delta**n) / p)
    return [
        E2.identity("Appendix", "the prey nullcline of (7)", y, r / c * (1 - x / K) * S ** (1 / n)),
        *SEVEN.matrix(
            "Appendix",
            "any point of (7)",
            (r * (1 - 2 * x / K) - c * y * A**n / S ** (1 + 1 / n), -c * x / S ** (1 / n)),
            (b * y * A**n / S ** (1 + 1 / n), b * (x / S ** (1 / n) - delta)),
        ),
        *SEVEN.at("E0").matrix("Appendix", "E0 of (7)", (r, 0), (0, -d)),
        *SEVEN.at("E1").matrix(
            "Appendix", "E1 of (7)", (-r, -c / (1 + a**n) ** (1 / n)), (0, b * (1 / (1 + a**n) ** (1 / n) - delta))
        ),
        *E2.matrix(
            "Appendix", "E2 of (7)", (corner, -c * delta), (b * r / c * (1 - delta**n) * (1 - a * delta / p), 0)
        ),
        SEVEN.at("E1").condition(
            "Appendix", "E1 of (7) is stable, as a bound on delta", stable, delta > 1 / (1 + a**n) ** (1 / n)
        ),
        SEVEN.at("E1").condition("Appendix", "E1 of (7) is stable, as a bound on a", stable, a > p / delta),
        E2.identity("Appendix", "the trace at E2 of (7)", trace, corner),
        E2.condition(
            "Appendix", "the trace at E2 of (7) is negative", trace < 0, a > delta ** (n - 1) * p / (1 + delta**n)
        ),
        E2.identity(
            "Appendix", "the determinant at E2 of (7)", determinant, r * d * (1 - delta**n) * (1 - a * delta / p)
        ),
        E2.condition("Appendix", "the determinant at E2 of (7) is positive", exists & (determinant > 0), a < p / delta),
    ]


def system_8() -> list[Claim]:
    b, c, d = RATIO_B, RATIO_C, delta * RATIO_B
    S, E2 = x**n + (m * y) ** n, EIGHT.at("E2")
    Delta, left = x**n / S, 1 - x / K
    return [
        EIGHT.identity("Appendix", "the prey nullclines of (8)", rate(1) / x, r * left - c * y / S ** (1 / n)),
        EIGHT.identity("Appendix", "the predator nullclines of (8)", rate(2) / y, b * x / S ** (1 / n) - d),
        *EIGHT.matrix(
            "Appendix",
            "any point of (8)",
            (r * (1 - 2 * x / K) - c * y * (m * y) ** n / S ** (1 + 1 / n), -c * x * x**n / S ** (1 + 1 / n)),
            (b * y * (m * y) ** n / S ** (1 + 1 / n), b * x * x**n / S ** (1 + 1 / n) - d),
        ),
        *EIGHT.at("E1").matrix("Appendix", "E1 of (8)", (-r, -c), (0, b - d)),
        EIGHT.where(x < K, left < alpha).identity(
            "Figure 12", "the prey nullcline", rate_on(EIGHT, 1, y, x * left / (alpha**n - left**n) ** (1 / n) / m), 0
        ),
        EIGHT.identity("Figure 12", "the predator nullcline", rate_on(EIGHT, 2, y, x * p / delta / m), 0),
        EIGHT.sufficient("Figure 12", "the prey decline above K", rate(1) < 0, x >= K),
        EIGHT.where(x <= K).sufficient(
            "Figure 12", "the predators decline above their bound", rate(2) < 0, y > K * p / (m * delta)
        ),
        *E2.matrix(
            "Appendix",
            "E2 of (8), through Delta",
            (r * (1 - 2 * x / K) - c * y / S ** (1 / n) * (1 - Delta), -c / b * b * x / S ** (1 / n) * Delta),
            (b / c * c * y / S ** (1 / n) * (1 - Delta), b * x / S ** (1 / n) * Delta - d),
        ),
        *E2.matrix(
            "Appendix",
            "E2 of (8), through x",
            (r * (1 - 2 * x / K) - r * left * (1 - delta**n), -c / b * d * delta**n),
            (b / c * r * left * (1 - delta**n), d * delta**n - d),
        ),
        *E2.matrix(
            "Appendix",
            "E2 of (8)",
            (r * (alpha * p * (1 + delta**n) - 1), -c * delta ** (n + 1)),
            (b / m * (1 - delta**n) ** (1 + 1 / n), -b * delta * (1 - delta**n)),
        ),
        E2.identity(
            "(10)", "the trace at E2 of (8)", trace, r * (alpha * p * (1 + delta**n) - 1) - b * delta * (1 - delta**n)
        ),
        E2.condition(
            "(10)",
            "the trace at E2 of (8) is negative",
            trace < 0,
            alpha < (1 + beta * delta * (1 - delta**n)) / ((1 + delta**n) * p),
        ),
        E2.identity(
            "Appendix", "the determinant at E2 of (8)", determinant, b * r * delta * (1 - delta**n) * (1 - alpha * p)
        ),
        E2.identity(
            "Appendix", "the determinant at E2 of (8), through x", determinant, b * r * delta * (1 - delta**n) * x / K
        ),
        E2.theorem("Appendix", "the determinant at E2 of (8) is positive", determinant > 0),
    ]


def origin_of_8() -> list[Claim]:
    norm, low = (u**n + v**n) ** (1 / n), (1 - alpha) / 2
    rescaled = {u: x / K, v: m * y / K}
    sharp, smooth = (beta * v * (low / (low**k + v**k) ** (1 / k) - delta) for k in (n, 1))
    WEAK = ELEVEN.where(alpha < 1, n >= 1)
    return [
        EIGHT.identity(
            "(11)",
            "the rescaled rate of the prey",
            rate(1) / (r * K),
            (u * (1 - u) - alpha * v * u / norm).subs(rescaled),
        ),
        EIGHT.identity(
            "(11)",
            "the rescaled rate of the predators",
            m * rate(2) / (r * K),
            (beta * v * (u / norm - delta)).subs(rescaled),
        ),
        WEAK.theorem("Appendix", "the lower bound on the prey's rate in (11)", rate(1) > u * ((1 - alpha) - u)),
        WEAK.sufficient("Appendix", "the first lower bound on the predators' rate in (11)", rate(2) > sharp, u > low),
        WEAK.theorem("Appendix", "the second lower bound on the predators' rate in (11)", sharp >= smooth),
        WEAK.condition(
            "Appendix",
            "the limit of the comparison solution psi",
            smooth > 0,
            v < (1 - delta) / delta * (1 - alpha) / 2,
        ).reading("The bound holds from time T on, so psi is read as starting from v(T), where the paper writes v(0)."),
        WEAK.theorem("Appendix", "(8) is permanent for alpha < 1", permanent),
        ELEVEN.where(n >= 1, 1 < alpha, alpha < 1 / p)
        .sufficient("Appendix", "the origin of (8) attracts a sector", origin_attracts, alpha > 1 + beta * delta)
        .trying(n=2, alpha="1.08", beta="1/20", delta="2/5"),
    ]


def system_9() -> list[Claim]:
    parabola = r / RATIO_C * x * (1 - x / K)
    STRONG = NINE.where(alpha > 1)
    return [
        NINE_FEW_PREY.identity(
            "Appendix", "the prey nullcline of (9) for x < my", rate_on(NINE_FEW_PREY, 1, x, K * (1 - alpha)), 0
        ),
        NINE.identity("Appendix", "the predator nullcline of (9)", rate_on(NINE, 2, x, delta * m * y), 0),
        NINE_FEW_PREY.at("E0").condition("Appendix", "E0 of (9) is stable for x < my", stable, alpha > 1),
        NINE.at("E2").condition("Appendix", "E2 of (9) is stable", exists & stable, alpha < 1),
        NINE_MANY_PREY.identity(
            "Appendix", "the prey nullcline of (9) for x > my", rate_on(NINE_MANY_PREY, 1, y, parabola), 0
        ),
        NINE_MANY_PREY.at("E0").theorem("Appendix", "E0 of (9) is unstable for x > my", unstable),
        NINE_MANY_PREY.at("E1").theorem("Appendix", "E1 of (9) is unstable for x > my", saddle),
        NINE_FEW_PREY.at("E1").theorem("Appendix", "E2 of (9) lies on its own side of the switch", x < m * y),
        NINE.theorem("Appendix", "solutions of (9) are bounded", bounded),
        NINE.sufficient("Appendix", "the prey of (9) decline above K", rate(1) < 0, x >= K),
        NINE.where(x <= K).sufficient(
            "Appendix", "the predators of (9) decline above their bound", rate(2) < 0, y > K / (m * delta)
        ),
        STRONG.sufficient("Figure 14", "both grow in region 1", (rate(1) > 0) & (rate(2) > 0), y < parabola),
        STRONG.sufficient(
            "Figure 14",
            "only the predators grow in region 2",
            (rate(1) < 0) & (rate(2) > 0),
            (y > parabola) & (x > delta * m * y),
        ),
        STRONG.sufficient("Figure 14", "both decline in region 3", (rate(1) < 0) & (rate(2) < 0), x < delta * m * y),
    ]


PREY_DEPENDENT = system_5() + system_6() + system_7()
SYSTEM_8 = system_8() + origin_of_8()
SYSTEM_9 = system_9()
