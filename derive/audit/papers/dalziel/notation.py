"""The paper's symbols, and its functions as they follow from the equations. Nothing here is a printed formula.

The paper writes h for both the handling time and the prey nullcline; here the nullcline is H. A digit after f or H
counts derivatives in N.
"""

from sympy import Dummy, Expr, cancel, expand, factor, fraction, linsolve, sqrt, symbols

from derive.claims import Notation

N, P, r, K, a, h, g, m, s = symbols("N P r K a h g m s", positive=True)
N_star, N_min, N_max, N_i = symbols("N_star N_min N_max N_i", positive=True)

MODEL = Notation("variable_search", (N, P))
COEXISTENCE = MODEL.at("E2")
CLASSICAL = Notation("rosenzweig_macarthur", (N, P), {"a": s, "e": 1, "d": m})


def response(notation: Notation) -> Expr:
    return -notation.rates[0].diff(P)


def nullcline(notation: Notation) -> Expr:
    return expand(cancel(notation.rates[0].subs(P, 0) / response(notation)))


def value(function: Expr, prey: Expr) -> Expr:
    return function.subs(N, prey)


f, H = response(MODEL), nullcline(MODEL)
f1, f2 = (factor(f.diff(N, order)) for order in (1, 2))
H1, H2, H3 = (H.diff(N, order) for order in (1, 2, 3))


def level_at(prey: Expr) -> Expr:
    """The g for which the nullcline has a critical point there."""
    return factor(-value(H1, prey).subs(g, 0) / value(H1, prey).diff(g))


def _positive_root() -> Expr:
    """Of f(N) = m, for m < 1/h."""
    square, linear, constant = fraction(cancel(f - m))[0].as_poly(N).all_coeffs()
    return (sqrt(linear**2 - 4 * square * constant) - linear) / (2 * square)


def _with_extrema() -> Notation:
    """N_min and N_max solve a cubic, so they serve as parameters in place of K and g, which are rational in them."""
    inverse = Dummy()
    equations = [value(H1, prey).subs(K, 1 / inverse) for prey in (N_min, N_max)]
    ((reciprocal, half_saturation),) = linsolve(equations, inverse, g)
    return MODEL.letting(N_min, N_max).where(N_min < N_max, K=factor(1 / reciprocal), g=factor(half_saturation))


def breaking_even(notation: Notation, prey: Expr) -> Notation:
    """The death rate is the one that makes this the break-even density N*."""
    return notation.where(m=factor(notation.put(value(f, prey))))


break_even = _positive_root()
HUMPED = _with_extrema()
