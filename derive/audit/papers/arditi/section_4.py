"""Section 4: the effects of K, r, m and w. Its statements on m > 1 repeat those of Section 3.2.1."""

from sympy import oo

from derive.audit.papers.arditi.notation import (
    BDA,
    BDA_MALTHUS,
    BDA_MALTHUS_STAR,
    BDA_STAR,
    FIGURE_4A,
    HVH,
    HVH_MALTHUS,
    LOW,
    K,
    N,
    e,
    h,
    net,
    r,
    w,
)
from derive.claims import (
    rate,
    stable,
    trace,
    uncheckable,
    unstable,
)

_FIGURE_3D = LOW.where(alpha="0.5", K=70, h="0.1", e="0.2", q="0.9")
# Only here can the BDA equilibrium be unstable. Dividing the trace by r keeps its sign.
_WEAK = BDA_STAR.where(w < h / e)

CLAIMS = [
    LOW.limit("Section 4", "N* for large r in the HVH model with m < 1", N, r, oo, K),
    _FIGURE_3D.possible("Figure 3", "in (d), there is an unstable domain between the stable ones", unstable),
    _WEAK.theorem("Section 4", "raising r stabilises the BDA equilibrium", _WEAK.derivative(trace / r, r) < 0).reading(
        "The absence of a stable domain at small r is read in this sense: there is no second, separate one."
    ),
    _WEAK.theorem("Section 4", "raising K destabilises the BDA equilibrium", _WEAK.derivative(trace, K) > 0),
    HVH.limit("Section 4", "the HVH prey equation for large K", rate(1), K, oo, HVH_MALTHUS.rates[0]),
    BDA.limit("Section 4", "the BDA prey equation for large K", rate(1), K, oo, BDA_MALTHUS.rates[0]),
    LOW.where(m=r * h / net).limit("Section 4", "m_C is the asymptote of the Hopf curve", trace, K, oo, 0),
    _WEAK.theorem("Section 4", "raising w stabilises, so the Hopf curve w(K) rises", _WEAK.derivative(trace, w) < 0),
    FIGURE_4A.where(w=1)
    .theorem("Figure 4", "in (a), the limit of w(K) is below h/e", stable)
    .reading("It is enough that one w below h/e is stable for every K; w = 1 is taken."),
    BDA_MALTHUS_STAR.where(r * h < net)
    .possible("Section 4", "the limit of w(K) is below h/e, so a smaller w is stable at K = oo", stable & (w < h / e))
    .reading("The paper says that the limit is less than h/e, and points to Figure 4(a). We take it for all values.")
    .slip("The limit is at most h/e. It is less in Figure 4(a), and equal if r*h < e - h*q, as Appendix D.2 implies."),
    uncheckable("Figure 3", "the borders of the domains", "They are drawn, and no coordinates are printed."),
    uncheckable("Figure 4", "the borders of the domains", "They are drawn, and no coordinates are printed."),
    uncheckable("Section 5", "P* falls rapidly as m rises", "Neither a rate nor a range of parameters is given."),
]
