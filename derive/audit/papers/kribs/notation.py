"""The paper's symbols, and its models under the numbers of their equations."""

from sympy import Expr, Symbol, symbols

from derive.claims import Notation

x, y, u, v, r, K, a, h, n, b, c, m = symbols("x y u v r K a h n b c m", positive=True)
alpha, beta, delta = symbols("alpha beta delta", positive=True)
z = Symbol("z", positive=True)  # Not the paper's: an argument, or a relative distance from a switch.

A, H, d = a * K, h * r * K / 4, delta * b
p = (1 - delta**n) ** (1 / n)
f = r * x * (1 - x / K)

ONE, TWO, THREE, HILL = (
    Notation(f"harvest_{name}", (x,), {"A": A, "H": H}) for name in ("sharp", "smooth", "sharpness", "hill")
)

FIVE = Notation("rosenzweig_macarthur", (x, y), {"a": c / A, "h": 1 / c, "e": b / c, "d": d}).where(delta < 1)
SIX, SEVEN = (
    Notation(f"predation_{name}", (x, y), {"A": A, "d": d}).where(delta < 1) for name in ("sharp", "sharpness")
)
SIX_BELOW, SIX_ABOVE = SIX.piece(1), SIX.piece(2)

# The rates c and b of (8) and (9), from alpha = c/(m*r) and beta = b/r.
RATIO_C, RATIO_B = alpha * m * r, beta * r
EIGHT, NINE = (
    Notation(f"ratio_{name}", (x, y), {"c": RATIO_C, "b": RATIO_B, "d": delta * RATIO_B}).where(delta < 1)
    for name in ("sharpness", "sharp")
)
NINE_FEW_PREY, NINE_MANY_PREY = NINE.piece(1), NINE.piece(2)
ELEVEN = Notation("ratio_sharpness", (u, v), {"r": 1, "K": 1, "m": 1, "c": alpha, "b": beta, "d": beta * delta}).where(
    delta < 1
)
HOPF_BETA = (alpha * p * (1 + delta**n) - 1) / (delta * (1 - delta**n))


def harvest(model: Notation) -> Expr:
    """The paper's g(x), taken from the model's equation."""
    return f - model.rates[0]


def rate_on(model: Notation, row: int, state: Expr, value: Expr) -> Expr:
    """A right-hand side of the model, on the curve where the state has this value."""
    return model.rates[row - 1].subs(state, value)
