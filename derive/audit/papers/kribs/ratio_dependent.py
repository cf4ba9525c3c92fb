"""Section 5: ratio-dependent predation."""

from sympy import Min, oo, simplify

from derive.audit.papers.kribs.notation import EIGHT, ELEVEN, NINE, RATIO_C, K, alpha, beta, delta, f, m, n, p, x, y, z
from derive.claims import (
    exists,
    exists_at,
    global_stability,
    origin_attracts,
    rate,
    saddle,
    stable,
    stable_cycles,
    uncheckable,
)

E2 = EIGHT.at("E2")
eaten = (f - EIGHT.rates[0]) / RATIO_C

SMOOTH = [
    EIGHT.where(n=1).identity(
        "Section 5", "the ratio-dependent response at n = 1", (f - rate(1)) / (RATIO_C * y), (x / y) / (x / y + m)
    ),
    EIGHT.theorem("Section 5", "the response is bounded by 1", eaten / y < 1),
    EIGHT.at("E1").theorem("Section 5", "E1 of (8) is a saddle", saddle),
    uncheckable("Section 5", "the predators die out for delta >= 1", "The catalogue's models assume b > d."),
    *E2.coordinates("Section 5", "E2 of (8)", (1 - alpha * p) * K, p / (m * delta) * (1 - alpha * p) * K),
    E2.condition("Section 5", "E2 of (8) exists", exists, alpha * p < 1),
    E2.condition(
        "Section 5",
        "E2 of (8) is stable",
        exists & stable,
        (alpha * p < 1) & (alpha * p < (1 + beta * delta * (1 - delta**n)) / (1 + delta**n)),
    ),
    ELEVEN.where(n >= 1).sufficient("Section 5", "the origin of (8) attracts no sector", ~origin_attracts, alpha < 1),
    ELEVEN.where(n >= 1)
    .sufficient("Section 5", "the origin of (8) attracts globally", global_stability & ~exists_at("E2"), alpha > 1 / p)
    .note("Checked for n >= 1."),
    # The region is thin: it lies beside a Bautin point, just above the Hopf point at beta = 0.909766.
    ELEVEN.where(n="0.9", delta="0.01", alpha="1.011", beta="0.90985")
    .at("E2")
    .theorem("Section 5", "a stable cycle surrounds a stable E2 of (8) only for n > 1", ~(stable & (stable_cycles > 0)))
    .matters(
        "The Hopf bifurcation of (8) can be subcritical for n < 1 too, "
        "with this bistability in a thin region, so n = 1 is not a strict threshold."
    ),
]

SHARP = [
    *(
        EIGHT.letting(z).limit(
            "Section 5", f"the predation term of (8) for large n, {side}", simplify(eaten.subs(x, prey)), n, oo, printed
        )
        for side, prey, printed in (("x < my", m * y / (1 + z), y / (1 + z)), ("x > my", m * y * (1 + z), y))
    ),
    NINE.identity(
        "(9)", "the predation term without its singularity", (f - rate(1)) / RATIO_C, y * Min(x / (m * y), 1)
    ),
    NINE.sufficient("Section 5", "the origin of (9) attracts globally", global_stability & ~exists_at("E2"), alpha > 1),
    NINE.at("E1").theorem("Section 5", "E1 of (9) is a saddle", saddle),
    *NINE.at("E2").coordinates("Section 5", "E2 of (9)", (1 - alpha) * K, (1 - alpha) * K / (m * delta)),
    NINE.at("E2").condition("Section 5", "E2 of (9) exists", exists, alpha < 1),
    NINE.sufficient("Section 5", "E2 of (9) attracts globally", global_stability, alpha < 1),
    ELEVEN.limit("Section 5", "the largest alpha with coexistence, for large n", 1 / p, n, oo, 1),
    ELEVEN.limit("Section 5", "the least alpha with a Hopf point, for large n", 1 / (p * (1 + delta**n)), n, oo, 1),
]

CLAIMS = SMOOTH + SHARP
