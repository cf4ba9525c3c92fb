"""Appendix C: logistic prey."""

from sympy import Eq, oo, sqrt

from derive.audit.papers.arditi.notation import (
    BDA,
    BDA_STAR,
    CONTROLLED,
    HIGH,
    HVH,
    HVH_MALTHUS_STAR,
    LOW,
    LOWER,
    RATIO,
    UPPER,
    K,
    N,
    P,
    a,
    alpha,
    beta,
    e,
    gamma,
    h,
    m,
    net,
    prey_slope,
    q,
    r,
    s,
    saturating,
    threshold,
    w,
)
from derive.claims import determinant, entry, interior_equilibria, rate, stable, taylor, trace

# Per head, the prey's rate falls with P. So an isocline leaves the P-axis upwards where this is positive.
_rise_at_axis = taylor("a20")

_linear = r * (alpha * h - P**m / K)
_radicand = _linear**2 - 4 * r * alpha * h / K * (alpha * P - r * P**m)
_minus, _plus = (K / (2 * r * alpha * h) * (_linear + sign * sqrt(_radicand)) for sign in (-1, 1))
_no_hump = (alpha * h * K) ** (1 - m) < (r / alpha) ** m
_intercept = (alpha / r) ** (1 / (m - 1))
_STRONG = HVH.where(m > 1, saturating)
_ISOCLINE = [
    HVH.condition(
        "Appendix C.1",
        "the prey isocline",
        Eq(rate(1), 0),
        Eq(r * alpha * h / K * N**2 + r * (P**m / K - alpha * h) * N + alpha * P - r * P**m, 0),
    ),
    HVH.where(_radicand > 0).condition(
        "(C.1)", "prey grow between the two branches", rate(1) > 0, (_minus < N) & (N < _plus)
    ),
    HVH.where(m < 1)
    .at(0, (r / alpha) ** (1 / (1 - m)))
    .identity("Appendix C.1", "where the prey isocline meets the P-axis for m < 1", entry(1, 1), 0),
    HVH.where(m < 1)
    .at(0, (r / alpha) ** (1 / (1 - m)))
    .condition("Appendix C.1", "the prey isocline has a hump in the second case", _rise_at_axis > 0, ~_no_hump),
    RATIO.where(alpha > r).possible("Appendix C.1", "the prey isocline rises in part if alpha > r", prey_slope > 0),
    RATIO.where(alpha < r, saturating).theorem("Appendix C.1", "the prey isocline falls if alpha < r", prey_slope < 0),
    HVH.where(alpha < r, m=1)
    .letting(s)
    .at(K * (r - alpha) / r, s)
    .limit("Appendix C.1", "its vertical asymptote at m = 1", rate(1), s, oo, 0),
    _STRONG.limit("Appendix C.1", "the lower branch at P = 0 for m > 1", _minus, P, 0, 0),
    _STRONG.limit("Appendix C.1", "the upper branch at P = 0 for m > 1", _plus, P, 0, K),
    _STRONG.at(0, _intercept).identity(
        "Appendix C.1", "where the prey isocline meets the P-axis for m > 1", entry(1, 1), 0
    ),
    _STRONG.sufficient("Appendix C.1", "beyond it both branches are real", _radicand > 0, P > _intercept),
    _STRONG.where(_radicand > 0).theorem("Appendix C.1", "the upper branch lies below K", _plus < K),
    _STRONG.letting(s).at(K, s).limit("Appendix C.1", "the upper branch tends to K for large P", rate(1), s, oo, 0),
    _STRONG.letting(s)
    .at(s, (alpha * h * K) ** (1 / m))
    .sufficient(
        "Appendix C.1", "the prey isocline has a gap for small K", rate(1) < 0, (alpha * h * K) ** (1 / m) < _intercept
    ),
]

_scaled = beta ** (1 / m) * N ** ((1 - m) / m)
_slope_of_g = (alpha * e - alpha * h * q) ** 2 / (alpha * e**2)
_corner = -q / e * (1 - m + m * h * q / e)
_EQUILIBRIA = [
    LOW.identity("Appendix C.1", "the predator equation at the equilibrium", P**m, (alpha * e - h * alpha * q) / q * N),
    LOW.identity("Appendix C.1", "the prey equation at the equilibrium", P, r / q * N * (1 - N / K)).damaged(
        "A factor e is missing here only, and (C.2) has it. Our copy has lost other letters too."
    ),
    *(
        star.identity(
            "(C.2)", f"the equation of the equilibria for {case}", N**2 - K * N + K * gamma * (beta * N) ** (1 / m), 0
        )
        for case, star in (("m < 1", LOW), ("m > 1", HIGH))
    ),
    *LOW.matrix(
        "Appendix C.1",
        "the HVH equilibrium, in N* and P*",
        (r * (1 - 2 * N / K) - P ** (1 - m) * _slope_of_g, _corner),
        (e * P ** (1 - m) * _slope_of_g, -q / e * m * net),
    ),
    LOW.identity("Appendix C.1", "F'(N*) without K", r * (1 - 2 * N / K), 2 * q / e * _scaled - r),
    *LOW.matrix(
        "(C.4)",
        "the HVH equilibrium",
        (q / e**2 * _scaled * (e + h * q) - r, _corner),
        (q / e * _scaled * net, -q / e * m * net),
    ),
]

_LOW_INTERFERENCE = [
    LOW.identity(
        "Appendix C.1",
        "(C.3) rewritten for m < 1",
        (N / K) ** (1 - m) / (1 - N / K) ** m,
        1 / (gamma**m * beta * K ** (1 - m)),
    ),
    LOW.theorem("Appendix C.1", "N*/K falls with K", LOW.derivative(N / K, K) < 0),
    LOW.limit("Appendix C.1", "N*/K for small K", N / K, K, 0, 1),
    LOW.limit("Appendix C.1", "N*/K for large K", N / K, K, oo, 0),
    LOW.identity("Appendix C.1", "dN*/dK", LOW.derivative(N, K), m * N**2 / (K * (m * N + (1 - m) * (K - N)))),
    LOW.theorem("Appendix C.1", "N* rises with K", LOW.derivative(N, K) > 0),
    HVH_MALTHUS_STAR.where(m < 1)
    .identity("Appendix C.1", "N* at 1/K = 0 for m < 1", N, (gamma * beta ** (1 / m)) ** (m / (1 - m)))
    .damaged(
        "A minus sign may have been lost from the exponent. Section 3.2.1 and the case m > 1 give the right value."
    ),
    LOW.limit("Appendix C.1", "N* for small K", N, K, 0, 0),
    *(
        LOW.limit("Appendix C.1", f"entry ({i}, {j}) of the Jacobian for small K", entry(i, j), K, 0, printed)
        for i, j, printed in ((1, 1, -r), (1, 2, _corner), (2, 1, 0), (2, 2, -q / e * m * net))
    ),
    LOW.theorem("Appendix C.1", "the trace rises with K", LOW.derivative(trace, K) > 0),
    LOW.identity(
        "Appendix C.1",
        "the determinant for m < 1",
        determinant,
        q / e**2 * net * (_scaled * (1 - 2 * m) * q + e * m * r),
    ),
    LOW.condition("Appendix C.1", "the determinant rises with K", LOW.derivative(determinant, K) > 0, 2 * m < 1),
    LOW.theorem("Appendix C.1", "the determinant is positive for m < 1", determinant > 0),
    LOW.limit("Appendix C.1", "the determinant for large K", determinant, K, oo, r * q / e * net * (1 - m)),
    LOW.limit("Appendix C.1", "the trace for large K", trace, K, oo, q / e * (r * h - m * net)),
    LOW.sufficient("Appendix C.1", "the first case of the isocline gives stability", stable, _no_hump),
]

_diagonal = alpha * (e**2 - h**2 * q**2) / e**2 - r
_RATIO_DEPENDENT = [
    *RATIO.matrix(
        "Appendix C.1",
        "m = 1",
        (_diagonal, -h * q**2 / e**2),
        (alpha * net**2 / e, -q / e * net),
    ),
    RATIO.identity("Appendix C.1", "entry (1, 1) at m = 1, in N*", entry(1, 1), r * (1 - 2 * N / K) - _slope_of_g),
    RATIO.identity("Appendix C.1", "the trace at m = 1, first form", trace, _diagonal - q / e * net),
    RATIO.identity("Appendix C.1", "the trace at m = 1", trace, -r + alpha * net / e * (1 + q * (h / e - 1 / alpha))),
    # The factor q*(e - h*q)/e is taken out of the second row.
    RATIO.identity(
        "Appendix C.1",
        "entry (2, 1) of the intermediate determinant at m = 1",
        entry(2, 1) / (q / e * net),
        alpha * net / e,
    ).note("The divisor should be q. The value of the determinant that follows is right."),
    RATIO.identity("Appendix C.1", "the determinant at m = 1", determinant, (r - alpha / e * net) * q * net / e),
    RATIO.theorem("Appendix C.1", "the determinant is positive at m = 1", determinant > 0),
    RATIO.sufficient("Appendix C.1", "e > h*alpha gives stability at m = 1", stable, e > h * alpha).reading(
        "The passage writes a for alpha."
    ),
]

_HIGH_INTERFERENCE = [
    HIGH.identity(
        "(C.5)", "(C.3) rewritten for m > 1", (N / K) ** (m - 1) * (1 - N / K) ** m, gamma**m * beta / K ** (m - 1)
    ),
    UPPER.limit("Appendix C.1", "the upper N* for large K", N, K, oo, oo),
    LOWER.limit("Appendix C.1", "the lower N* for large K", N, K, oo, (gamma**m * beta) ** (1 / (m - 1))),
    HVH_MALTHUS_STAR.where(m > 1).identity(
        "Appendix C.1", "that limit is the Malthusian N*", N, (gamma**m * beta) ** (1 / (m - 1))
    ),
]

_drift = e * r - net / w
_shift, _room = q * (h / e - w), 1 - N / K
_isocline = r * _room * (1 + a * h * N) / (a * (1 - r * w) + a * r * w * N / K)
_BDA = [
    BDA.where(r * w * _room < 1).condition("Appendix C.2", "the prey isocline", Eq(rate(1), 0), Eq(P, _isocline)),
    BDA.where(r * w < 1)
    .at(0, _isocline.subs(N, 0))
    .theorem("Appendix C.2", "for r*w < 1 the prey isocline rises to a maximum between 0 and K", _rise_at_axis > 0)
    .slip("It does so only if a*h*K*(1 - r*w) > 1, and otherwise falls throughout. No result rests on it."),
    BDA_STAR.where(r * w > 1).theorem("Appendix C.2", "the prey isocline falls for r*w > 1", prey_slope < 0),
    BDA.where(r * w > 1)
    .letting(s)
    .at(K * (r * w - 1) / (r * w), s)
    .limit("Appendix C.2", "its vertical asymptote", rate(1), s, oo, 0),
    BDA.condition("(C.6)", "there is one equilibrium", interior_equilibria(1), threshold < K),
    BDA_STAR.identity("(C.7)", "the balance of prey and predators", r * N * _room, q / e * P),
    BDA_STAR.identity(
        "(C.8)",
        "the equation of the equilibrium",
        e * r / (q * K) * N**2 + (net / (w * q) - e * r / q) * N - 1 / (w * a),
        0,
    ),
    CONTROLLED.limit("Appendix C.2", "N* for large K under (9)", N, K, oo, q / (w * a * sqrt(_drift**2))),
    BDA_STAR.where(r * w > 1).limit("Appendix C.2", "N* diverges with K if r*w > 1", N, K, oo, oo),
    *BDA_STAR.matrix(
        "Appendix C.2",
        "the BDA equilibrium",
        (r * (-N / K + h * q / e * _room), q / e * (w * r * _room - 1)),
        (r * net * _room, -q * w * r * _room),
    ),
    BDA_STAR.identity("(C.10)", "the trace", trace, r * (_shift - (1 + _shift) * N / K)),
    BDA_STAR.identity(
        "(C.10)", "the determinant", determinant, q * r * _room * (2 * N * r * w / K + 1 - r * w - h * q / e)
    ),
    BDA_STAR.theorem("Appendix C.2", "the determinant is positive", determinant > 0),
]

CLAIMS = [*_ISOCLINE, *_EQUILIBRIA, *_LOW_INTERFERENCE, *_RATIO_DEPENDENT, *_HIGH_INTERFERENCE, *_BDA]
