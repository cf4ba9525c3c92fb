"""Appendix B: Malthusian prey."""

from sympy import Eq, Matrix, Ne

from derive.audit.papers.arditi.notation import (
    BDA_MALTHUS,
    BDA_MALTHUS_STAR,
    HOLLING,
    HVH_MALTHUS,
    HVH_MALTHUS_STAR,
    LV,
    N,
    P,
    a,
    alpha,
    e,
    h,
    m,
    net,
    q,
    r,
    w,
)
from derive.claims import (
    determinant,
    entry,
    exists,
    rate,
    trace,
)

_STAR = HVH_MALTHUS_STAR
_intercept = (r / alpha) ** (1 / (1 - m))
_prey_isocline = (alpha * P - r * P**m) / (alpha * h * r)
_bda_jacobian = Matrix([[r * h * q / e, q / e * (w * r - 1)], [r * net, -q * w * r]])

CLAIMS = [
    HVH_MALTHUS.condition("Appendix B.1", "the prey isocline", Eq(rate(1), 0), Eq(N, _prey_isocline)),
    HVH_MALTHUS.condition("Appendix B.1", "the predator isocline", Eq(rate(2), 0), Eq(N, q / (alpha * net) * P**m)),
    HVH_MALTHUS.where(Ne(m, 1))
    .at(0, _intercept)
    .identity("Appendix B.1", "where the prey isocline meets the P-axis", entry(1, 1), 0),
    HVH_MALTHUS.where(m < 1).theorem(
        "Appendix B.1", "the prey isocline is concave for m < 1", _prey_isocline.diff(P, 2) > 0
    ),
    HVH_MALTHUS.where(m=1).necessary("Appendix B.1", "prey can decline at m = 1", rate(1) < 0, alpha > r),
    HVH_MALTHUS.where(m > 1).necessary(
        "Appendix B.1", "prey decline only below that intercept for m > 1", rate(1) < 0, P < _intercept
    ),
    _STAR.identity("Appendix B.1", "the ratio N*/P*", N / P, q / (e * r)),
    *_STAR.matrix(
        "Appendix B.1",
        "the HVH equilibrium",
        (r * h * q / e, -q / e * (1 - m + m * h * q / e)),
        (r * net, -m * q / e * net),
    ),
    _STAR.identity("(B.1)", "the trace", trace, q / e * (r * h - m * net)),
    _STAR.identity("(B.1)", "the determinant", determinant, r * q / e * net * (1 - m)),
    _STAR.condition("Appendix B.1", "the determinant is positive", determinant > 0, m < 1),
    _STAR.condition("(B.2)", "the trace is negative, as a bound on m", trace < 0, m > r * h / net),
    _STAR.condition("(B.2)", "the trace is negative, as a bound on h", trace < 0, h < m * e / (r + m * q)),
    BDA_MALTHUS_STAR.identity("Appendix B.2", "P* in terms of N*", P, e * r / q * N),
    BDA_MALTHUS_STAR.necessary("Appendix B.2", "the equilibrium needs r*w < 1", exists, 1 - r * w > 0),
    BDA_MALTHUS.where(r * w < 1).condition(
        "Appendix B.2", "the prey isocline", Eq(rate(1), 0), Eq(P, r * (1 + a * h * N) / (a * (1 - w * r)))
    ),
    *BDA_MALTHUS_STAR.matrix("Appendix B.2", "the BDA equilibrium", *_bda_jacobian.tolist()),
    # Section 2 names (H) and (LV) as special cases of the BDA model.
    *HOLLING.at("E1").matrix("Appendix B.2", "the equilibrium of (H)", *_bda_jacobian.subs(w, 0).tolist()),
    *LV.at("E1").matrix("Appendix B.2", "the equilibrium of (LV)", *_bda_jacobian.subs({w: 0, h: 0}).tolist()),
]
