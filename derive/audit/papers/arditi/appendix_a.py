"""Appendix A: the Jacobians. They are printed for any prey growth F, and checked for the logistic one."""

from sympy import Expr

from derive.audit.papers.arditi.notation import (
    BDA,
    BDA_STAR,
    HIGH,
    HVH,
    LOW,
    N,
    P,
    a,
    alpha,
    e,
    growth,
    h,
    m,
    net,
    q,
    response,
    w,
)
from derive.claims import (
    entry,
    uncheckable,
)

_F, _dF = growth, growth.diff(N)
_theta = N * P**-m
_g, _dg = alpha * _theta / (1 + alpha * h * _theta), alpha / (1 + alpha * h * _theta) ** 2
_dg_star = (alpha * net) ** 2 / (alpha * e**2)
_D = 1 + a * w * P + a * h * N


def _in_theta(quantity: Expr) -> Expr:
    return P**m * HVH.derivative(quantity, N)


_derived_dg = _in_theta(response)

CLAIMS = [
    *HVH.matrix(
        "Figure 5",
        "any point of the HVH model",
        (_dF - P ** (1 - m) * _dg, m * _theta * _dg - _g),
        (e * P ** (1 - m) * _dg, e * _g - e * m * _theta * _dg - q),
    ),
    HVH.identity("Appendix A.1", "the derivative of g", _derived_dg, _dg),
    HVH.identity("Appendix A.1", "the derivative of g in terms of g", _derived_dg, _g**2 / (alpha * _theta**2)),
    LOW.identity("Appendix A.1", "g at the equilibrium", _g, q / e),
    LOW.identity("Appendix A.1", "the argument of g at the equilibrium", _theta, q / (alpha * net)),
    LOW.identity("Appendix A.1", "the derivative of g at the equilibrium", _derived_dg, _dg_star),
    *(
        claim
        for name, star in (("the equilibrium for m < 1", LOW), ("an equilibrium for m > 1", HIGH))
        for claim in star.matrix(
            "(A.1)",
            name,
            (_dF - P ** (1 - m) * _dg_star, -q / e * (1 - m + m * h * q / e)),
            (P ** (1 - m) * (alpha * net) ** 2 / (alpha * e), -m * q / e * net),
        )
    ),
    HIGH.theorem(
        "Appendix A.1", "the signs in the Jacobian for m > 1", (entry(1, 2) < 0) & (entry(2, 1) > 0) & (entry(2, 2) < 0)
    ).slip("The signs are those for m < 1, which is the case that Section 3 and the rest of the appendix use."),
    HVH.identity(
        "Appendix A.1",
        "the derivative of m*x*g'(x) - g(x), for the type II response",
        _in_theta(entry(1, 2)),
        m * _theta * _in_theta(_dg) - (1 - m) * _dg,
    ),
    HVH.where(m < 1).theorem("Appendix A.1", "entry (1, 2) is negative everywhere for m < 1", entry(1, 2) < 0),
    uncheckable(
        "Appendix A.1", "the stability criterion for any concave g", "A model cannot hold an unspecified function."
    ),
    *BDA.matrix(
        "Figure 6",
        "any point of the BDA model",
        (_dF - a * P / _D + a**2 * h * N * P / _D**2, w * a**2 * N * P / _D**2 - a * N / _D),
        (e * a * P / _D - e * a**2 * h * N * P / _D**2, -e * w * a**2 * N * P / _D**2 + e * a * N / _D - q),
    ),
    BDA_STAR.identity("Appendix A.2", "the response at the equilibrium", a * N / _D, q / e),
    BDA_STAR.identity("Appendix A.2", "predation per prey at the equilibrium", a * P / _D, _F / N),
    *BDA_STAR.matrix(
        "(A.2)",
        "the BDA equilibrium",
        (_dF - net / e * _F / N, q / e * (w * _F / N - 1)),
        (net * _F / N, -q * w * _F / N),
    ),
    BDA_STAR.theorem("Appendix A.2", "entry (1, 2) is negative", (entry(1, 2) < 0) & (w * _F / N < 1)),
]
