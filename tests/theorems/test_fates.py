"""What becomes of every solution: the known answers, and each kind of answer against integration."""

import json

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import derive
from derive.cli import serialise
from derive.models.model import with_multipliers
from derive.theorems.theory import theory_at
from tests.examples import analysed, model, named
from tests.theorems import orbits

MUTUALISM = {"x": "x*(1 - x + b*y)", "y": "r*y*(1 - y + c*x)"}
IVLEV = {"x": "r*x*(1 - x) - y*(1 - exp(-a*x))", "y": "y*(1 - exp(-a*x) - D)"}
ONE_CYCLE = "there is exactly one cycle"


def always(analysis):
    return {theorem.kind for theorem in analysis.theorems if theorem.status == "proved" and theorem.when is sp.true}


def orbit(point, start, time, **options):
    rates = [rate.xreplace(dict(point.parameters)) for rate in point.model.equations.values()]
    field = sp.lambdify([point.model.states], rates, "math")
    return solve_ivp(lambda _, state: field(state), (0, time), start, "LSODA", rtol=1e-9, atol=1e-12, **options)


def crossings(point, start, time, level):
    """The second state, each time that the first rises through a level."""

    def rising(_, state):
        return state[0] - level

    rising.direction = 1
    return orbit(point, start, time, events=rising).y_events[0][:, 1]


@pytest.mark.parametrize(
    ("name", "character", "words"),
    [
        ("beddington_deangelis", "stable", "the interior equilibrium attracts"),  # Hwang's two theorems
        ("beddington_deangelis", "unstable", ONE_CYCLE),
        ("brusselator", "stable", "the interior equilibrium attracts"),
        ("brusselator", "unstable", ONE_CYCLE),
        ("hassell_varley", "stable", "every solution tends to an interior equilibrium or the origin"),
        ("holling_malthus", "unstable", "every solution but an equilibrium is unbounded"),
        ("beddington_deangelis_malthus", "absent", "every solution is unbounded"),
        ("lotka_volterra", "nonhyperbolic", "every solution but the one equilibrium is periodic"),
        ("competition", "saddle", "every solution tends to an interior equilibrium, an equilibrium on the x-axis or"),
    ],
)
def test_the_fate_of_a_regime(name, character, words):
    analysis = analysed(name)
    interior = analysis.equilibria[-1].name
    (regime,) = (regime for regime in analysis.regimes if regime.equilibria[interior] == character)
    assert regime.fate.status == "proved"
    assert regime.fate.statement.startswith(words)


def test_a_regime_with_two_cycles_in_it_stays_open():
    fates = [regime.fate for regime in analysed("predation_sharp").regimes]
    assert [fate.statement for fate in fates if fate.status == "undecided"][0].startswith("undecided, because cycles")


def test_closed_orbits():
    point = derive.at("lotka_volterra")
    assert point.theorems == ("bounded", "cycle_exists")
    assert {"permanent", "no_cycles", "global_stability", "unique_cycle"} <= set(point.refuted)
    for height in (1.0, 1.7):
        assert crossings(point, [9, height], 30, level=9)[-1] == pytest.approx(height, rel=1e-6)


def test_bistability_converges_and_refutes():
    point = derive.at(named("competition"), {"r": 1, "s": 2, "a": 2, "b": 3})
    assert point.theorems == ("bounded", "no_cycles", "convergent")
    assert {"permanent", "global_stability"} <= set(point.refuted)
    assert point.fate.statement.endswith("(0, 1) and (1, 0) are stable")
    ends = [orbit(point, start, 60).y[:, -1] for start in ([0.9, 0.1], [0.1, 0.9])]
    assert np.allclose(ends, [[1, 0], [0, 1]], atol=1e-6)


def test_strong_mutualism_explodes():
    analysis = derive.analyse(model(MUTUALISM))
    (unbounded,) = (theorem for theorem in analysis.theorems if theorem.kind == "unbounded")
    b, c, _ = analysis.model.parameters
    assert unbounded.when == (b * c >= 1)
    assert ("bounded", unbounded.when) in [(refutation.kind, refutation.when) for refutation in analysis.refuted]
    assert all(orbits.Flow(derive.at(analysis.model, {"b": 2, "c": 1, "r": 2})).escapes())


def test_a_constant_harvest_ends_in_finite_time():
    harvested = model({"x": "x*(1 - x) - H"})
    assert derive.at(harvested, {"H": "1/5"}).fate.statement.startswith(
        "every solution tends to an equilibrium, or reaches 0"
    )
    point = derive.at(harvested, {"H": "1/2"})
    assert point.fate.statement.endswith("x falls at a speed of at least 1/4")
    assert orbit(point, [1], 4, events=lambda _, x: x[0] + 1e-9).t_events[0].size == 1


@pytest.mark.parametrize(
    ("equations", "positive", "values", "level"),
    [
        ({"x": "y", "y": "mu*(1 - x**2)*y - x"}, "mu", {"mu": 1}, 0),
        (IVLEV, "all", {"r": 1, "a": 4, "D": "1/2"}, np.log(2) / 4),
        ({"x": "-y + x*(1 - 2*x**2 - 3*y**2)", "y": "x + y*(1 - 2*x**2 - 3*y**2)"}, "", {}, 0),
    ],
    ids=["van der Pol", "Ivlev", "annulus"],
)
def test_one_cycle_draws_orbits_from_both_sides(equations, positive, values, level):
    point = derive.at(model(equations, positive), values)
    assert {"bounded", "cycle_exists", "unique_cycle"} <= set(point.theorems)
    assert point.fate.statement.startswith(ONE_CYCLE)
    centre = np.array(max(equilibrium.state[::-1] for equilibrium in point.equilibria))[::-1]
    inner, outer = (
        crossings(point, centre + [0, offset], 400, level)[-1] for offset in (0.02, 3 if level == 0 else 0.6)
    )
    assert inner == pytest.approx(outer, rel=1e-4)


@pytest.mark.parametrize(
    ("equations", "positive", "kinds"),
    [
        ({"x": "y", "y": "-x - y + x**2 + y**2"}, "", {"no_cycles"}),  # by exp(-2*x)
        ({"x": "r*x*(1 - x/K) + D*(y - x)", "y": "s*y*(1 - y/L) + D*(x - y)"}, "all", {"global_stability"}),
        ({"x": "k*x*(N - x - y)/(1 + a*x**2) - d*x", "y": "m*x - g*y"}, "all", {"bounded", "no_cycles"}),
        ({"x": "D*(c - x) - x*y/(a + x + x**2/k)", "y": "y*(x/(a + x + x**2/k) - D)"}, "all", {"convergent"}),
        ({"x": "r - x/3 + 2*log(x + 4)"}, "", {"no_cycles"}),
        ({"S": "-b*S*I", "I": "b*S*I - g*I"}, "all", {"convergent"}),
        ({"x": "y", "y": "(1 - x**2)*y - x + a"}, "", {"bounded"}),
    ],
    ids=[
        "exponential multiplier",
        "two patches",
        "SIRS",
        "inhibited chemostat",
        "logarithm",
        "SIR",
        "forced van der Pol",
    ],
)
def test_what_holds_for_all_parameters(equations, positive, kinds):
    assert kinds <= always(derive.analyse(model(equations, positive)))


def test_a_fold_parts_the_regimes_of_one_state():
    analysis = derive.analyse(model({"x": "r - x/3 + 2*log(x + 4)"}, ""))
    (r,), fold = analysis.model.parameters, 2 / 3 - 2 * np.log(6)
    for shift, expected in ((-1e-6, "absent"), (1e-6, "2 points")):
        (regime,) = (regime for regime in analysis.regimes if regime.when.subs(r, fold + shift))
        assert regime.equilibria["E1"].startswith(expected)


def test_a_barrier_has_a_positive_level():
    (bounded,) = (
        t for t in derive.analyse(model({"x": "1 + x - x**3 + y", "y": "1 - 3*y"})).theorems if t.kind == "bounded"
    )
    x, y = sorted(bounded.region.free_symbols, key=str)
    assert bounded.region.subs({x: sp.Rational(7, 5), y: sp.Rational(1, 3)})  # near the equilibrium


def test_the_free_constant_of_a_given_multiplier_is_solved_for():
    plain = model({"x": "y", "y": "-x - y + x*y**2"}, "")
    assert "no_cycles" not in always(derive.analyse(plain))
    x, _ = plain.states
    helped = derive.analyse(with_multipliers(plain, [sp.exp(sp.Symbol("k", real=True) * x**2)]))
    assert [theorem.multiplier for theorem in helped.theorems if theorem.kind == "no_cycles"] == [sp.exp(-(x**2))]


def test_a_change_of_units_is_undone():
    source = named("harvest_sharpness")
    theory = theory_at(source, source.values({"K": 3, "A": "0.37", "n": "2.5"}))
    (bounded,) = (theorem for theorem in theory.theorems if theorem.kind == "bounded")
    assert bounded.region.as_set().sup == 3


def test_the_json_has_fates_and_refutations():
    shown = json.loads(serialise.analysis(analysed("holling_malthus"), with_theorems=True))
    assert [regime["fate"]["status"] for regime in shown["regimes"]] == ["proved"]
    assert {"bounded", "permanent"} <= {entry["kind"] for entry in shown["refuted"] if entry["when"] == "always"}
    point = json.loads(serialise.point(derive.at("holling_malthus"), True, None))
    assert (point["fate"]["status"], "bounded" in point["refuted"]) == ("proved", True)


TEXTBOOK = {
    "toggle switch": ({"u": "3/(1 + v**2) - u", "v": "3/(1 + u**3) - v"}, "all", "convergent"),
    "Schnakenberg": ({"u": "1/10 - u + u**2*v", "v": "1/4 - u**2*v"}, "all", "unique_cycle"),
    "Duffing": ({"x": "y", "y": "x - x**3 - y/2"}, "", "convergent"),
    "tumour": ({"x": "1/5 + 2*x*y/(10 + y) - x*y/100 - x/3", "y": "2*y*(1 - y/200) - x*y"}, "all", "global_stability"),
    "Lengyel-Epstein": ({"x": "5 - x - 4*x*y/(1 + x**2)", "y": "3*x*(1 - y/(1 + x**2))"}, "all", "global_stability"),
    "Nagumo": ({"v": "v*(v - 2/5)*(1 - v) - w + 3/50", "w": "(v - w)/100"}, "", "global_stability"),
    "firing Nagumo": ({"v": "v*(v - 7/50)*(1 - v) - w + 3/10", "w": "(v - 7*w/5)/40"}, "", "unique_cycle"),
}


@pytest.mark.parametrize("name", TEXTBOOK)
def test_a_textbook_model_against_integration(name):
    equations, positive, kind = TEXTBOOK[name]
    point = derive.at(model(equations, positive))
    assert {"bounded", kind} <= set(point.theorems)
    flow = orbits.Flow(point)
    for theorem in point.statements:
        if theorem.status == "proved" and theorem.kind in ("bounded", kind):
            assert not orbits.counterexample(theorem, flow)


def test_no_hypothesis_fails_at_an_equilibrium_that_is_always_there():
    """Duffing's saddle would make `a < 3*x_star**2` false for all parameters."""
    analysis = derive.analyse(model({"x": "y", "y": "a*x - x**3 - y"}, "a"))
    assert {theorem.kind for theorem in analysis.theorems if theorem.status == "proved"} == always(analysis)


def test_a_power_of_a_state_is_changed_back():
    source = named("interference")
    values = source.values({"m": "0.763"})
    proved = {theorem.kind: theorem for theorem in theory_at(source, values).theorems if theorem.status == "proved"}
    assert "global_stability" in proved
    multiplier, region = proved["no_cycles"].multiplier, proved["bounded"].region
    divergence = sum((multiplier * rate.xreplace(values)).diff(x) for x, rate in source.equations.items())
    path = orbit(derive.at(source, values), [1, 1], 60).y
    assert region.subs(zip(source.states, path[:, -1]))
    assert (sp.lambdify(source.states, divergence)(*path[:, -20:]) < 0).all()


def test_saddles_leave_no_cycle():
    """The divergence vanishes where `h*(m*q + r) = e*m`, so that no multiplier covers the whole regime."""
    analysis = analysed("interference_malthus")
    regime = next(regime for regime in analysis.regimes if regime.equilibria == {"E0": "singular", "E1": "saddle"})
    assert regime.fate.statement == "every solution tends to an interior equilibrium or the origin, or is unbounded"


def test_the_origin_of_a_ratio_dependent_model_attracts():
    """Kribs's (8), for `alpha*(1 - delta**n)**(1/n) > 1`."""
    (regime,) = (regime for regime in analysed("ratio_sharpness").regimes if regime.equilibria["E2"] == "absent")
    assert regime.fate.statement == "the origin attracts the whole interior"
