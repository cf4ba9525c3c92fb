"""The paper's symbols, its equilibria, and the printed formulas that several sections use."""

from decimal import Decimal

from sympy import Basic, Expr, Rational, symbols

from derive.audit.frame import half_unit
from derive.claims import Notation, rate

x, y, a, b, d, m, h, T, T1, T2, c, psi = symbols("x y a b d m h T T1 T2 c psi", positive=True)

ONE = Notation("threshold_smooth", (x, y))
TWO = Notation("threshold_linear", (x, y))
UNHARVESTED = Notation("rosenzweig_macarthur", (x, y), {"r": 1, "K": 1, "h": m / a, "e": b / a})

# The harvest that the equations hold, in either model.
H = x * (1 - x) - a * x * y / (1 + m * x) - rate(1)

# The paper calls this x1, x3, x5 and x8.
x3 = d / (b - d * m)
y1 = b / a * (b - d * m - d) / (b - d * m) ** 2
y3 = (1 + m * x3) * (x3 * (1 - x3) * (h + x3 - T) - h * (x3 - T)) / (a * (h + x3 - T) * x3)
y8 = b / a * ((b - m * d - d) / (b - m * d) ** 2 - h / d)

# Each lies strictly within its piece: on a threshold there is no Jacobian.
P1 = ONE.at("E3").where(b > d * m, x3 < T)
P2 = ONE.at("E1").where(T > 1)
P3 = ONE.at("E4").where(b > d * m, x3 > T)
P4 = ONE.at("E2").where(T < 1)
P5 = TWO.at("E6").where(b > d * m, T1 < x3, x3 < T2)
P6 = TWO.at("E2").where(T1 < 1, h > T2 * (1 - T2))
P8 = TWO.at("E7").where(b > d * m, x3 > T2)
P9 = TWO.at("E4").where(4 * h < 1, 2 * T2 < 1)
P10 = TWO.at("E3").where(4 * h < 1, 2 * T2 < 1, h > T2 * (1 - T2))

FIRST_EXAMPLE = {"a": 1, "b": "0.9", "d": "0.2"}
SECOND_EXAMPLE = {"a": "2.5", "b": "2.25", "d": "0.2", "m": 5}
READ_WITH_M_2 = "Read with m = 2, which the printed coordinates require."
NO_PARAMETERS = "The values of the other parameters are not printed."


def rounds_to(quantity: Expr, printed: str) -> Basic:
    """For a printed number that depends on parameters which the paper does not give."""
    room = half_unit(Decimal(printed))
    return (quantity >= Rational(printed) - room) & (quantity <= Rational(printed) + room)


def general_jacobian(slope: Expr | int) -> tuple[tuple[Expr, Expr], tuple[Expr, Expr]]:
    """(6), (10), (19) and (21) differ only in the last term of their first entry."""
    return (
        (1 - 2 * x - a * y / (1 + m * x) ** 2 - slope, -a * x / (1 + m * x)),
        (b * y / (1 + m * x) ** 2, -d + b * x / (1 + m * x)),
    )
