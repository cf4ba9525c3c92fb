"""The theorems that the source papers and the textbooks prove must come out, with their conditions."""

from itertools import islice

import pytest
import sympy as sp

import derive
from tests import oracle
from tests.examples import FUNCTIONS, analysed, model, named
from tests.theorems import orbits


def proved(name, kind):
    analysis = analysed(name)
    return [each for each in (*analysis.theorems, *analysis.lemmas) if (each.kind, each.status) == (kind, "proved")]


def formula(name, text):
    source = named(name)
    symbols = {s.name: s for s in (*source.states, *source.parameters, *source.groups) if s.name not in FUNCTIONS}
    return sp.sympify(text, locals=symbols)


@pytest.mark.parametrize(
    ("name", "kind", "printed", "is_exact"),
    [
        ("rosenzweig_macarthur", "global_stability", "K <= (e + h*d)/(a*h*(e - h*d))", True),
        ("rosenzweig_macarthur", "unique_cycle", "K > (e + h*d)/(a*h*(e - h*d))", True),
        ("rosenzweig_macarthur", "extinction", "e*a*K/(1 + a*h*K) < d", True),
        ("variable_search", "extinction", "a*K**2/(a*h*K**2 + K + g) < m", True),
        ("predation_sharpness", "extinction", "(1 + a**n)*delta**n > 1", True),
        ("beddington_deangelis", "global_stability", "w > h/e", False),
        ("leslie", "global_stability", "r > 0", True),
        ("threshold_smooth", "bounded", "a > 0", True),  # Bohn, Theorem 1
        ("threshold_linear", "bounded", "a > 0", True),
        ("threshold_smooth", "no_cycles", "(d >= 1) & (b < 2 + (d - 1)*m)", False),  # Theorem 4(a), corrected
        ("threshold_smooth", "extinction", "b < d*(1 + m)", False),
        ("competition", "global_stability", "(a < 1) | (b < 1)", True),
        ("sir_births", "global_stability", "mu > 0", True),
        ("sir_births", "permanent", "beta > gamma + mu", True),
        ("chemostat", "global_stability", "D > 0", True),
        ("chemostat", "extinction", "m*S0/(a + S0) < D", True),
        ("ross", "permanent", "a*b > m*r", True),
        ("brusselator", "cycle_exists", "b > 1 + a**2", True),
        ("harvest_smooth", "global_stability", "h < 4*a", False),
    ],
)
def test_a_known_condition_is_covered(name, kind, printed, is_exact):
    source, condition, seen = named(name), formula(name, printed), set()
    whens = [each.when for each in proved(name, kind) if not each.symbols]
    for point in islice(oracle.parameter_points(source, 0), 300):
        values = oracle.with_groups(source, point)
        expected, found = oracle.holds(condition, values), any(oracle.holds(when, values) for when in whens)
        assert found == expected or found and not is_exact, point
        seen.add(expected)
    assert True in seen


@pytest.mark.parametrize("name", ["rosenzweig_macarthur", "variable_search"])
def test_the_full_dichotomy(name):
    """Globally stable unless the interior equilibrium repels, and then one cycle."""
    theorems, seen = analysed(name).theorems, set()
    assert all(each.status == "proved" for each in theorems)
    for values in islice(oracle.parameter_points(named(name), 1, {named(name).parameters[1]: 10}), 25):
        point = derive.at(name, values)
        repels = any(each.type.startswith("unstable") for each in point.equilibria)
        kinds = {each.kind for each in theorems if orbits.applies(each, point)}
        assert kinds & {"global_stability", "unique_cycle"} == {"unique_cycle" if repels else "global_stability"}
        seen.add(repels)
    assert seen == {True, False}


@pytest.mark.parametrize("name", ["predation_sharp", "predation_sharpness"])
def test_the_trapping_bound_of_kribs(name):
    ((size, level),) = (each.region.args for each in proved(name, "bounded"))
    assert sp.cancel(size / level - formula(name, "(b*x + c*y)/(K/4*b*r/d*(1 + d/r)**2)")) == 0


@pytest.mark.parametrize(
    ("name", "region"), [("predation_sharp", "x < A"), ("threshold_linear", "(x > T2) & (x**2 < h)")]
)
def test_a_part_without_cycles(name, region):
    assert formula(name, region) in [each.region for each in proved(name, "cycle_free")]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("hassell_varley", ["super"]),
        ("beddington_deangelis", ["super"]),
        ("variable_search", ["super"]),
        ("leslie_holling", ["super", "sub"]),
        ("predation_sharpness", ["super", "sub"]),
        ("ratio_sharpness", ["super", "sub"]),
    ],
)
def test_criticality_is_certified(name, expected):
    found, (hopf,) = proved(name, "criticality"), analysed(name).hopf
    assert [each.statement.split()[-1] for each in found] == [f"{side}critical" for side in expected]
    results = analysed(name)._theory.certificate["results"]
    if len(expected) == 1:
        assert found[0].when is sp.true
    else:
        assert all(results[each.result]["witnesses"] for each in found)
        assert found[1].symbols or found[1].when == hopf.subcritical


@pytest.mark.parametrize("name", ["interference"])
def test_weak_interference_is_always_supercritical(name):
    first = proved(name, "criticality")[0]
    assert (first.when, first.statement.split()[-1]) == (formula(name, "m < 1"), "supercritical")


@pytest.mark.parametrize("name", ["harvest_smooth"])
def test_the_phase_line(name):
    rising, *regimes = proved(name, "phase_line")
    assert {each.statement for each in regimes} == {"E0 -> E2 <-", "E0 <-", "E0 <- E1 -> E2 <-"}
    (x,), (rate,) = named(name).states, named(name).equations.values()
    for point in islice(oracle.parameter_points(named(name), 0), 30):
        values = oracle.with_groups(named(name), point) | {x: 0.3}
        assert oracle.holds(rising.region, values) == oracle.holds(sp.Gt(rate, 0), values)


@pytest.mark.parametrize(
    ("equations", "reason"),
    [
        ({"x": "x*(1 - x) - h"}, "stay off the axes"),
        ({"x": "x*(1 - x) - Piecewise((0, x < T), (h, True))"}, "not proved continuous"),
        ({"x": "1/(x - 1) - x"}, "not proved smooth"),
        ({"x": "x*(x - 1)"}, "no trapping region"),
    ],
)
def test_what_is_not_proved_says_why(equations, reason):
    (bounded,) = (each for each in derive.analyse(model(equations)).theorems if each.kind == "bounded")
    assert bounded.status == "undecided"
    assert reason in bounded.reason
