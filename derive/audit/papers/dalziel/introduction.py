"""Section 1: the two functional responses."""

from sympy import oo, pi, symbols

from derive.audit.papers.dalziel.notation import (
    CLASSICAL,
    COEXISTENCE,
    MODEL,
    K,
    N,
    P,
    a,
    f,
    f1,
    g,
    h,
    m,
    r,
    response,
    s,
    value,
)
from derive.claims import Notation, global_stability, unique_cycle

e, T, v, v_max = symbols("e T v v_max", positive=True)

UNSCALED = Notation("rosenzweig_macarthur", (N, P), {"a": s, "d": m})
MOVING = MODEL.letting(v, T)

f_II = response(CLASSICAL)
caught = f_II * T
search_rate = f / (N * (1 - h * f))  # The s for which the type II response equals f.

CLAIMS = [
    UNSCALED.identity(
        "(1)",
        "the prey's rate once e is scaled out",
        UNSCALED.rates[0].subs(P, e * P),
        r * N * (1 - N / K) - e * response(UNSCALED) * P,
    ),
    UNSCALED.identity(
        "(2)",
        "the predator's rate once e is scaled out",
        UNSCALED.rates[1].subs(P, e * P) / e,
        P * (e * response(UNSCALED) - m),
    ),
    CLASSICAL.identity("(3)", "the type II response", f_II, s * N / (s * h * N + 1)),
    CLASSICAL.limit("(3)", "the type II response without prey", f_II, N, 0, 0),
    CLASSICAL.limit("(3)", "the saturation level of the type II response", f_II, N, oo, 1 / h),
    CLASSICAL.theorem("(3)", "the type II response rises and is concave", (f_II.diff(N) > 0) & (f_II.diff(N, 2) < 0)),
    CLASSICAL.letting(T)
    .identity("Section 1", "the catch in time T, in the running text", caught, N * s * (T - m * h))
    .damaged("Our copy has m for the catch M, and extraction may have changed the letter's case."),
    CLASSICAL.letting(T).identity("Section 1", "the catch in time T, as displayed", caught, N * s * (T - caught * h)),
    MOVING.limit("(4)", "the search rate over a long time", (2 * r * v * T + pi * r**2) / T, T, oo, 2 * v * r).note(
        "Here r is the search radius."
    ),
    MODEL.identity("(5)", "the search rate behind the response", search_rate, a * N / (N + g)),
    MODEL.limit("(5)", "the largest search rate", search_rate, N, oo, a),
    MODEL.identity("(5)", "the search rate at N = g", value(search_rate, g), a / 2),
    MODEL.theorem("(5)", "the search rate falls as g rises", search_rate.diff(g) < 0),
    MODEL.limit("(5)", "the search rate as g vanishes", search_rate, g, 0, a),
    MODEL.letting(v_max)
    .where(a=2 * v_max * r)
    .identity("Section 1", "the search rate from a variable speed", search_rate, 2 * v_max * N / (N + g) * r)
    .note("Here r is the search radius."),
    MODEL.identity("(6)", "the response", f, a * N**2 / (a * h * N**2 + N + g)),
    MODEL.limit("(6)", "the response without prey", f, N, 0, 0),
    MODEL.limit("(6)", "the saturation level of the response", f, N, oo, 1 / h),
    MODEL.theorem("(6)", "the response rises", f1 > 0),
    COEXISTENCE.where(K > 1 / (a * h)).theorem(
        "Section 1", "either E* or a unique cycle attracts the interior", global_stability | unique_cycle
    ),
]
