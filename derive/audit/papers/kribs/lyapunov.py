"""The appendix's first Lyapunov value of the rescaled system (11)."""

from sympy import pi, sqrt

from derive.audit.papers.kribs.notation import ELEVEN, HOPF_BETA, alpha, beta, delta, n, p, u
from derive.claims import (
    bautin,
    determinant,
    global_stability,
    stable,
    stable_cycles,
    taylor,
    trace,
    unstable_cycles,
)

COEFFICIENTS = {
    "a10": 1 - 2 * u - alpha * p ** (n + 1),
    "a01": -alpha * delta ** (n + 1),
    "b10": beta * p ** (n + 1),
    "b01": -beta * delta * (1 - delta**n),
    "a20": -1 + (n + 1) / 2 * alpha * delta**n * p ** (n + 1) / u,
    "a02": (n + 1) / 2 * alpha * delta ** (n + 2) * p ** (n - 1) / u,
    "a30": -(n + 1) / 6 * alpha * delta**n * p ** (n + 1) * ((n + 2) * delta**n - (n - 1) * p**n) / u**2,
    "a21": (n + 1) / 2 * alpha * delta ** (n + 1) * p**n * ((n + 1) * delta**n - n * p**n) / u**2,
    "a12": -(n + 1) / 2 * alpha * delta ** (n + 2) * p ** (n - 1) * (n * delta**n - (n + 1) * p**n) / u**2,
    "a03": (n + 1) / 6 * alpha * delta ** (n + 3) * p ** (n - 2) * ((n - 1) * delta**n - (n + 2) * p**n) / u**2,
    "a11": -(n + 1) * alpha * delta ** (n + 1) * p**n / u,
    "b11": (n + 1) * beta * delta ** (n + 1) * p**n / u,
    "b20": -(n + 1) / 2 * beta * delta**n * p ** (n + 1) / u,
    "b02": -(n + 1) / 2 * beta * delta ** (n + 2) * p ** (n - 1) / u,
    "b30": (n + 1) / 6 * beta * delta**n * p ** (n + 1) * ((n + 2) * delta**n - (n - 1) * p**n) / u**2,
    "b21": -(n + 1) / 2 * beta * delta ** (n + 1) * p**n * ((n + 1) * delta**n - n * p**n) / u**2,
    "b12": (n + 1) / 2 * beta * delta ** (n + 2) * p ** (n - 1) * (n * delta**n - (n + 1) * p**n) / u**2,
    "b03": -(n + 1) / 6 * beta * delta ** (n + 3) * p ** (n - 2) * ((n - 1) * delta**n - (n + 2) * p**n) / u**2,
}

a10, a01, a20, a11, a02, a30, a21, a12 = map(taylor, ("a10", "a01", "a20", "a11", "a02", "a30", "a21", "a12"))
b10, b20, b11, b02, b21, b12, b03 = map(taylor, ("b10", "b20", "b11", "b02", "b21", "b12", "b03"))
omega = sqrt(-(a10**2 + a01 * b10))
quadratic = (
    a10 * b10 * (a11**2 + a11 * b02 + a02 * b11)
    + a10 * a01 * (b11**2 + b11 * a20 + b20 * a11)
    + b10**2 * (a11 * a02 + 2 * a02 * b02)
    - a01**2 * (b11 * b20 + 2 * a20 * b20)
    - 2 * a10 * b10 * (b02**2 - a20 * a02)
    - 2 * a10 * a01 * (a20**2 - b20 * b02)
    + (a01 * b10 - 2 * a10**2) * (b11 * b02 - a11 * a20)
)
cubic = 3 * (b10 * b03 - a01 * a30) + 2 * a10 * (a21 + b12) + (b10 * a12 - b21 * a01)
L1 = -pi / (4 * a01 * omega**3) * (quadratic - (a10**2 + a01 * b10) * cubic)

E2 = ELEVEN.at("E2")
HOPF = E2.where(beta=HOPF_BETA)
EXAMPLE = E2.where(n=2, delta="0.4", alpha=1)

CLAIMS = [
    HOPF.identity("Appendix", "the general formula of L1", bautin, L1),
    HOPF.identity("Appendix", "omega squared is the determinant", determinant, omega**2),
    *E2.coordinates("Appendix", "E2 of (11)", 1 - alpha * p, u * p / delta),
    *[
        E2.identity("Appendix", f"the Taylor coefficient {name}", taylor(name), printed)
        for name, printed in COEFFICIENTS.items()
    ],
    HOPF.identity("Appendix", "the trace vanishes at the printed beta", trace, 0),
    EXAMPLE.where(beta=HOPF_BETA).number(
        "Appendix", "the first Lyapunov value at n = 2, delta = 0.4, alpha = 1", bautin, "3.94565"
    ),
    EXAMPLE.condition("Appendix", "E2 of the example is stable above the Hopf point", stable, beta > HOPF_BETA),
    EXAMPLE.where(beta="0.18")
    .theorem("Appendix", "a stable cycle below the Hopf point of the example", stable_cycles > 0)
    .note("Checked at beta = 0.18."),
    EXAMPLE.where(beta="0.188").possible(
        "Appendix",
        "two cycles above the Hopf point of the example",
        stable & (stable_cycles > 0) & (unstable_cycles > 0),
    ),
    EXAMPLE.where(beta=1).possible(
        "Appendix", "E2 of the example attracts globally at large beta", stable & global_stability
    ),
    HOPF.where(n=2).possible("Figure 13", "a subcritical Hopf point for n = 2", bautin > 0),
    HOPF.where(n=2).possible("Figure 13", "a supercritical Hopf point for n = 2", bautin < 0),
]
