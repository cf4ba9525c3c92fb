"""The paper's symbols and models. HVH is Hassell-Varley-Holling, and BDA is Beddington-DeAngelis."""

from sympy import Expr, Symbol, symbols

from derive.claims import Notation, entry, rate

N, P, r, K, a, alpha, h, w, m, e, q = symbols("N P r K a alpha h w m e q", positive=True)
s = Symbol("s", positive=True)  # Not the paper's: it runs along a curve.

# SymPy would reduce h > 0 to true for the positive h, and the models allow h = 0.
saturating = Symbol("h", real=True) > 0
net = e - h * q
growth = r * N * (1 - N / K)
threshold = q / (a * net)
# (C.3) defines these two by comparison with (C.2).
gamma, beta = q / (e * r), alpha * net / q

LV = Notation("lotka_volterra", (N, P))
HOLLING = Notation("holling_malthus", (N, P))
HVH_MALTHUS = Notation("interference_malthus", (N, P))
BDA_MALTHUS = Notation("beddington_deangelis_malthus", (N, P))
RM = Notation("rosenzweig_macarthur", (N, P), {"d": q})
RD = Notation("hassell_varley", (N, P), {"a": 1 / h, "beta": 1 / (alpha * h), "d": q})
HVH = Notation("interference", (N, P))
BDA = Notation("beddington_deangelis", (N, P))

# The non-trivial equilibria.
HVH_MALTHUS_STAR, BDA_MALTHUS_STAR = HVH_MALTHUS.at("E1"), BDA_MALTHUS.at("E1")
RM_STAR, BDA_STAR = RM.where(net > 0).at("E2"), BDA.at("E2")
LOW, RATIO, HIGH = HVH.where(m < 1).at("E2"), HVH.where(m=1).at("E4"), HVH.where(m > 1).at("E3")
# The two equilibria for m > 1 lie on either side of the maximum of the left side of (C.5).
peak = (m - 1) / (2 * m - 1)
LOWER, UPPER = HIGH.where(N < peak * K), HIGH.where(N > peak * K)
# Either side of (9), which decides whether N* stays bounded as K grows.
CONTROLLED, UNCONTROLLED = BDA_STAR.where(w < net / (e * r)), BDA_STAR.where(w > net / (e * r))
FIGURE_4A = BDA_STAR.where(a=2, h="0.5", e="0.3", q="0.3", r=1)

response = (rate(2) / P + q) / e
prey_slope = -entry(1, 1) / entry(1, 2)
predator_slope = -entry(2, 1) / entry(2, 2)

malthusian_P = (e * r / (alpha * net)) ** (1 / (1 - m))
malthusian_N = q / (e * r) * malthusian_P
condition_8 = (r * h / net < m) & (m < 1)
condition_10 = (h / e < w) & (w < net / (e * r))


def bend(notation: Notation, slope: Expr) -> Expr:
    """The second derivative of an isocline with this slope, as P over N."""
    return notation.derivative(slope, N) + slope * notation.derivative(slope, P)
