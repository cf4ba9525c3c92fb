"""A claim file as the first release took it, with each of its methods. Do not edit."""

from decimal import Decimal

from sympy import Eq, oo, symbols

from derive import claims as q
from derive.claims import Notation, uncheckable

N, P, r, K, a, h, e, m, z = symbols("N P r K a h e m z", positive=True)
MODEL = Notation("rosenzweig_macarthur", states=(N, P), parameters={"d": m})
E, PREY = MODEL.at("E2"), m / (a * (e - h * m))
AT_VALUES = MODEL.where(r=1, a=1, h=1, e=1, m="0.5")
x, A, H = symbols("x A H", positive=True)

title = "A stored sample"
claims = [
    E.identity("(1)", "the prey", N, PREY),
    E.identity("(1)", "a wrong trace", q.trace, r).matters("It would never be stable."),
    E.identity("(1)", "a wrong determinant", q.determinant, r).slip("A slip.").trying(K=3, m="1/2"),
    E.identity("(1)", "a damaged discriminant", q.discriminant, 0).damaged("Illegible."),
    MODEL.at("E1").coordinates("(2)", "E1", K, 0),
    MODEL.at(0, 0).matrix("(2)", "the origin", (r, 0), (0, -m)),
    MODEL.identity("(3)", "a rate", q.rate(1), MODEL.rates[0]).note("As in the model."),
    MODEL.identity("(3)", "a Taylor coefficient", q.taylor("b02"), 0),
    MODEL.identity("(3)", "a divergence", MODEL.divergence(), q.entry(1, 1) + q.entry(2, 2)),
    MODEL.letting(z).where(K=2 * z).identity("(3)", "another equilibrium", q.state_at("E1", 1), 2 * z),
    E.condition("(4)", "existence", q.exists, K * a * (e - h * m) > m),
    E.condition("(4)", "the Hopf locus", Eq(q.trace, 0), Eq(K, 2 * N + 1 / (a * h))),
    E.sufficient("(4)", "global stability", q.global_stability & q.no_cycles, q.stable),
    E.necessary("(4)", "one cycle", q.unstable, q.unique_cycle & q.cycle_exists),
    E.theorem("(5)", "no saddle", ~q.saddle & (q.node | q.focus)),
    E.theorem("(5)", "enrichment", E.derivative(P, K) > 0),
    MODEL.theorem("(5)", "bounded", q.bounded & q.interior_equilibria(0, 1)),
    MODEL.sufficient("(5)", "permanent", q.permanent, q.exists_at("E2")),
    MODEL.possible("(5)", "bistable", q.stable_at("E1") & q.stable_at("E2")),
    MODEL.criticality("(6)", "criticality", "supercritical"),
    AT_VALUES.where(K=3).at("E2").theorem("(6)", "the signs", (q.l1 < 0) & (q.bautin < 0) & (q.sigma < 0)),
    AT_VALUES.number("(6)", "the Hopf point", q.special("hopf", K, 1, 9), "3.000"),
    AT_VALUES.where(K=4).theorem("(6)", "a cycle", (q.period(1) > 1) & (q.multiplier(1) < 1) & Eq(q.attractors, 1)),
    AT_VALUES.where(K=4).theorem("(6)", "the cycles", Eq(q.stable_cycles, 1) & Eq(q.unstable_cycles, 0)),
    E.where(a=1, h=1, e=1, m=Decimal("0.30")).number("(7)", "a rounded number", N, "0.4300"),
    E.limit("(7)", "a limit", P, K, oo, e * r * PREY / m),
    Notation("harvest_sharp").piece(1).at("E1").identity("(8)", "a piece", x, K * (1 - H / (r * A))),
    uncheckable("Figure 1", "a figure", "No values are printed."),
]
