"""Section III: equilibria of model one at which the harvest makes no profit."""

from sympy import Expr, sqrt

from derive.audit.papers.bohn.notation import ONE, P3, P4, H, T, a, b, c, d, h, m, psi, x, x3, y
from derive.claims import rate

profit = psi * H - c * h


def h1(prey: Expr) -> Expr:
    return prey * (T - prey) * (prey - 1) / (prey**2 - T)


x_plus, x_minus = ((c + sign * sqrt(c**2 - 4 * psi * T * (c - psi))) / (2 * psi) for sign in (1, -1))
h2 = (psi - c) * (x3 - T) / c
y2 = (
    b
    / (a * d)
    * (psi * d * (b - d * m - d) - (b - d * m) * (psi - c) * (d - T * (b - d * m)))
    / (psi * (b - d * m) ** 2)
)

MARKET = ONE.letting(c, psi).where(psi > c)
COEXISTENCE = P3.letting(c, psi).where(psi > c, h=h2)
# The lower root is outside the range x >= T, so it is put into the equations of that piece.
piece_profit = profit.xreplace({rate(1): ONE.piece(2).rates[0]}).subs(y, 0).subs(h, h1(x))

CLAIMS = [
    P4.identity("Section III", "the effort h1 without predators", h, h1(x)),
    MARKET.where(T < 1, h=h1(x_plus))
    .at(x_plus, 0)
    .identity("Section III", "the upper root x1 gives no profit", profit, 0),
    MARKET.identity("Section III", "the lower root x1 solves (16)", piece_profit.subs(x, x_minus), 0).note(
        "This root is negative when the price exceeds the cost, so only the upper one is an equilibrium."
    ),
    COEXISTENCE.identity("Section III", "the prey x2", x, x3),
    COEXISTENCE.identity("Section III", "the effort h2 gives no profit", profit, 0),
    COEXISTENCE.identity("Section III", "the predators y2", y, y2),
]
