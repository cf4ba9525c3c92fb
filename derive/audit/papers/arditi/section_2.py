"""Section 2: the models and the predator isocline."""

from sympy import Eq, Symbol, oo

from derive.audit.papers.arditi.notation import (
    BDA,
    BDA_STAR,
    HIGH,
    HOLLING,
    HVH,
    LOW,
    RATIO,
    RD,
    RM,
    RM_STAR,
    N,
    P,
    a,
    alpha,
    bend,
    beta,
    h,
    m,
    net,
    predator_slope,
    q,
    response,
    s,
    threshold,
    w,
)
from derive.claims import entry, exists, rate, uncheckable

P0 = Symbol("P0", positive=True)
_beddington = a * N / (1 + a * h * N + a * w * (P - P0))
_holling = a * N / (1 + a * h * N)
_ON_ISOCLINE = HVH.letting(s).at(s, (beta * s) ** (1 / m))
_predator_bend = bend(HVH, predator_slope)

CLAIMS = [
    HVH.where(h=0).identity("Section 2", "the HVH response at h = 0 is (HVLV)", response, alpha * N * P**-m),
    HVH.where(m=1).identity("(4)", "the HVH response at m = 1", response, alpha * N / P / (1 + alpha * h * N / P)),
    HVH.where(h=0)
    .condition("Section 2", "interference overcompensates", entry(1, 2) > 0, m > 1)
    .reading("Read without saturation: total predation falls as predators are added."),
    BDA.letting(P0)
    .where(P > P0)
    .condition(
        "(5)",
        "Beddington's response depends on N/P alone",
        Eq(N * _beddington.diff(N) + P * _beddington.diff(P), 0),
        Eq(w, 1 / (a * P0)),
    ),
    BDA.limit(
        "Section 2", "the BDA response over (6) without its 1, for large w", response * (h + w * P / N), w, oo, 1
    ),
    BDA.limit("Section 2", "the BDA response at w = 0 is (H)", response, w, 0, _holling),
    HVH.limit("Section 2", "the HVH response at m = 0 is (H)", response, m, 0, _holling.subs(a, alpha)),
    HOLLING.limit("Section 2", "(H) at h = 0 is (LV)", response, h, 0, a * N),
    _ON_ISOCLINE.identity("Section 2.1", "the HVH predator isocline", rate(2), 0),
    # The catalogue's HVH and BDA models assume (7), so it is tested on the two special cases that do not.
    RM.at("E2").necessary("(7)", "predators can persist at m = 0 or w = 0", exists, net > 0),
    RD.necessary("(7)", "predators can grow at m = 1", rate(2) >= 0, net > 0),
    RM_STAR.identity("Section 2.1", "the predator isocline is vertical at m = 0", entry(2, 2), 0),
    LOW.theorem("Section 2.1", "the predator isocline is convex for m < 1", _predator_bend > 0),
    _ON_ISOCLINE.where(m < 1).limit("Section 2.1", "its slope at the origin for m < 1", predator_slope, s, 0, 0),
    RATIO.identity("Section 2.1", "the predator isocline is a ray at m = 1", predator_slope, P / N),
    HIGH.theorem("Section 2.1", "the predator isocline is concave for m > 1", _predator_bend < 0),
    _ON_ISOCLINE.where(m > 1).limit("Section 2.1", "its slope at the origin for m > 1", predator_slope, s, 0, oo),
    BDA.condition("Section 2.1", "the BDA predator isocline", Eq(rate(2), 0), Eq(P, net / (w * q) * N - 1 / (a * w))),
    HVH.sufficient("Section 2.1", "few enough HVH predators grow at any prey density", rate(2) > 0, P**m < beta * N),
    BDA.sufficient("Section 2.1", "BDA predators decline below a prey threshold", rate(2) < 0, N < threshold),
    HVH.where(P < 1)
    .theorem("Section 2.1", "raising m helps predators at low densities", HVH.derivative(response, m) > 0)
    .reading("Read for P < 1, where the predator isocline lies at low prey density."),
    BDA_STAR.theorem(
        "Section 2.1", "raising w flattens the predator isocline", BDA_STAR.derivative(predator_slope, w) < 0
    ),
    uncheckable("Figure 1", "the phase portraits with Malthusian prey", "The parameters are not printed."),
]
