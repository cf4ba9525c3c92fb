"""Appendix D: the stability portraits."""

from sympy import oo

from derive.audit.papers.arditi.notation import (
    BDA_STAR,
    CONTROLLED,
    LOW,
    UNCONTROLLED,
    K,
    N,
    e,
    h,
    net,
    q,
    r,
    s,
    threshold,
    w,
)
from derive.claims import (
    entry,
    trace,
)

_shift = q * (h / e - w)
_NEAR_THRESHOLD = BDA_STAR.letting(s).where(K=threshold * (1 + s))

CLAIMS = [
    LOW.limit("Appendix D.1", "entry (1, 1) behaves as -r for large r and m < 1", entry(1, 1) / r, r, oo, -1),
    CONTROLLED.theorem("Appendix D.2", "N*/K falls with K in the first case", BDA_STAR.derivative(N / K, K) < 0),
    _NEAR_THRESHOLD.limit("Appendix D.2", "N*/K at the smallest K", N / K, s, 0, 1),
    CONTROLLED.limit("Appendix D.2", "N*/K for large K in the first case", N / K, K, oo, 0),
    _NEAR_THRESHOLD.limit("Appendix D.2", "the trace at the smallest K", trace, s, 0, -r),
    CONTROLLED.limit("Appendix D.2", "the trace for large K in the first case", trace, K, oo, r * _shift),
    UNCONTROLLED.theorem(
        "Appendix D.2",
        "N*/K, in which the trace is linear, is monotone in the second case",
        BDA_STAR.derivative(N / K, K) < 0,
    ),
    UNCONTROLLED.limit(
        "Appendix D.2",
        "the trace for large K in the second case",
        trace,
        K,
        oo,
        r * (_shift * net / (e * r * w) - (e * r * w - e + h * q) / (e * r * w)),
    ),
    BDA_STAR.limit("Appendix D.2", "N* for large r", N, r, oo, K),
    BDA_STAR.limit("Appendix D.2", "N* for small r", N, r, 0, threshold),
]
