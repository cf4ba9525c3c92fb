"""The known theorems are found with their sharp conditions, and integration agrees with whatever is proved."""

from functools import cache

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import derive
from derive.documents.proofs.paper import paper_source
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Setting
from derive.theorems.space import absorbing, invariant
from derive.theorems.space.tools.descent import Descent
from derive.theorems.space.tools.scene import Scene
from derive.theorems.theory import theory_at
from tests.examples import analysed
from tests.theorems.space.textbook import EQUATIONS, textbook

# The basic reproduction numbers, from the next-generation matrices by hand.
THRESHOLDS = {
    "seir": "beta*Lam*sigma/(mu*(sigma + mu)*(gamma + mu))",
    "virus_dynamics": "beta*s*k/(a*d*u)",
    "svir": "mu*(beta + beta1*alpha/(mu + gamma1))/((mu + alpha)*(mu + gamma))",
    "sirs": "beta*Lam/(mu*(gamma + mu))",
    "seir_saturating": "beta*Lam*sigma/(mu*(sigma + mu)*(g + mu))",
}


@cache
def general(name):
    return derive.analyse(textbook(name)) if name in EQUATIONS else analysed(name)


def proved(analysis, kind):
    return [theorem for theorem in analysis.theorems if theorem.kind == kind and theorem.status == "proved"]


def draws(model, count):
    random = np.random.RandomState(0)
    for _ in range(count):
        yield {symbol: sp.Rational(int(random.randint(1, 40)), 10) for symbol in model.parameters}


def holds(theorem, values):
    return bool(theorem.when.xreplace(values).doit())


def numbers(model, text):
    given = dict(word.split("=") for word in text.split())
    return {symbol: sp.Rational(given.get(symbol.name, 1)) for symbol in model.parameters}


def ends(model, values, time=400):
    """Of three orbits, integrated in the logarithms of the positive states."""
    is_log = np.array([bool(x.is_positive) for x in model.states])
    per_capita = [(rate / x if x.is_positive else rate).xreplace(values) for x, rate in model.equations.items()]
    rates = sp.lambdify([model.states], per_capita, "math")

    def state(z):
        return np.where(is_log, np.exp(np.clip(z, -300, 50)), z)

    starts = np.random.RandomState(1).uniform(-2, 2, (3, len(is_log)))
    orbits = [solve_ivp(lambda _, z: rates(state(z).tolist()), (0, time), z, "LSODA", rtol=1e-7) for z in starts]
    return np.array([state(orbit.y[:, -1]) for orbit in orbits])


@pytest.mark.parametrize("name", THRESHOLDS)
def test_the_threshold_decides_which_equilibrium_attracts(name):
    analysis = general(name)
    model, seen = analysis.model, set()
    threshold = sp.sympify(THRESHOLDS[name], {symbol.name: symbol for symbol in model.parameters})
    assert [theorem.when for theorem in proved(analysis, "bounded")] == [sp.true]
    points = list(draws(model, 40))
    beta = next(symbol for symbol in model.parameters if symbol.name == "beta")
    critical = [{**values, beta: sp.solve(threshold.xreplace({**values, beta: beta}) - 1)[0]} for values in points[:3]]
    for values in points + [values for values in critical if values[beta] > 0]:
        is_endemic = bool(threshold.xreplace(values) > 1)
        (theorem,) = (theorem for theorem in proved(analysis, "global_stability") if holds(theorem, values))
        assert ("interior equilibrium" in theorem.statement) == is_endemic
        assert any(holds(theorem, values) for theorem in proved(analysis, "permanent")) == is_endemic
        seen.add(is_endemic)
    assert seen == {True, False}


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("sirs_saturating", "beta=5"),  # a short function among many long ones
        ("virus_beddington", "beta=5"),
        ("npz_recycling", "c=1/2 N0=6"),  # LaSalle's argument divides by `u*N_star - c*m`
        ("competing_prey", "a=1/2 b=3/4"),  # Goh's function
        ("compartments", ""),
    ],
)
def test_a_theorem_for_all_parameter_values_names_the_interior_attractor(name, values):
    model = textbook(name)
    values = numbers(model, values)
    (theorem, *_) = (theorem for theorem in proved(general(name), "global_stability") if holds(theorem, values))
    found = ends(model, values, time=100)
    assert "interior equilibrium" in theorem.statement and found.min() > 1e-2
    attractor = found[0] if theorem.attractor is None else [float(x.xreplace(values)) for x in theorem.attractor]
    assert np.allclose(found, attractor, atol=1e-3)


def test_the_totals_of_two_patches_converge_together():
    model = textbook("sis_patches")
    findings = Findings(Search(Setting(model, numbers(model, "b1=1/2 b2=1/2 L2=2")), None))
    for stage in (invariant.search, absorbing.search):
        findings.run(stage)
    scene = findings.tool(Scene)
    (target,) = scene.all_targets()
    scene.rehearsal.explore([scene.bound()], None)
    descent = Descent(scene, target, target.located(scene.cloud)[0].sample(0))
    descent.start()
    assert descent.attempt(descent.compare_pools) and descent.attempt(descent.compare_pools)
    S1, I1, S2, I2 = map(scene.setting.read, model.states)
    totals = [scene.setting.expr(descent.reduced(total)) for total in (S1 + I1, S2 + I2)]
    assert totals == [sp.Rational(4, 3), sp.Rational(5, 3)]  # These solve 1 - 2*N1 + N2 = 2 + N1 - 2*N2 = 0.


def test_a_predator_whose_capacity_is_its_prey_is_bounded():
    model = textbook("leslie_two_prey")
    values = numbers(model, "a=1/4 b=1/3")
    (theorem,) = proved(theory_at(model, values), "bounded")
    assert theorem.region.subs(zip(model.states, ends(model, values, time=50)[0]))


def test_a_cycle_exists_exactly_beyond_the_hopf_point():
    analysis = general("sir_logistic")
    (theorem,) = proved(analysis, "cycle_exists")
    for capacity in (2, 3, 4):  # With S = 1 at the equilibrium, the Hopf point is at K = 2*S + 1.
        values = numbers(analysis.model, f"beta=4 K={capacity}")
        assert holds(theorem, values) == (capacity > 3)
    assert np.ptp(ends(analysis.model, values, time=100), axis=0).max() > 0.05


def test_the_lowest_break_even_level_wins():
    analysis, winners = general("chemostat_competition"), set()
    for values in draws(analysis.model, 60):
        D, S0, m1, m2, a1, a2 = values.values()
        levels = [S0, *(a * D / (m - D) if m > D else sp.oo for m, a in ((m1, a1), (m2, a2)))]
        if levels.count(min(levels)) == 1:
            winner = levels.index(min(levels))
            (theorem,) = (theorem for theorem in proved(analysis, "global_stability") if holds(theorem, values))
            expected = [min(levels), *(S0 - min(levels) if winner == k else 0 for k in (1, 2))]
            assert [x.xreplace(values) for x in theorem.attractor] == expected
            winners.add(winner)
    assert winners == {0, 1, 2}


def test_the_closed_epidemic_ends_with_its_final_size():
    analysis = general("closed_sir")
    (theorem,) = proved(analysis, "convergent")
    assert "I is zero" in theorem.statement and "I + S - gamma*log(S)/beta" in theorem.statement
    assert {"permanent", "global_stability"} <= {each.kind for each in analysis.refuted if each.when is sp.true}


@pytest.mark.parametrize(
    ("name", "values", "rule", "is_permanent"),
    [
        ("svir", "mu=1/5 beta=5 alpha=1/5 gamma1=1/5", "limit", True),  # irrational coordinates
        ("seirs", "beta=1/2 gamma=1/5 Lam=5 w=3/2", "invasion", True),
        ("seir_standard", "beta=4 mu=1/4", "supplied", True),
        ("sirs_psychological", "k=5 d=1/2", "limit", True),
        ("two_strains", "b1=3 b2=2 mu=1/2", "limit", False),
        ("superinfection", "b1=1/4 b2=2 g=3/10 h=3/10 L=1/3 m=1/5 s=1/2", "limit", True),
        ("three_patches", "r2=2 K3=3", "limit", True),
        ("mutualists", "b=1/5 c=1/2 d=2", "corollary", True),
        ("chemostat_chain", "S0=3 m1=3 m2=2", "limit", True),  # a fitted Dulac multiplier
        ("predator_stages", "k=2 g=5/4 d=1/2", "limit", True),  # a cubic function, from a semidefinite program
        ("ricker", "d=4", "limit", False),
        ("lorenz", "sigma=10 r=1/2 b=8/3", "absorbing", False),
    ],
)
def test_orbits_end_where_the_theorems_at_a_point_say(name, values, rule, is_permanent):
    model = textbook(name)
    values = numbers(model, values)
    theory, found = theory_at(model, values), ends(model, values)
    theorems = {theorem.kind: theorem for theorem in theory.theorems if theorem.status == "proved"}
    assert rule in {result["rule"] for result in theory.certificate["results"]}
    assert {"bounded", "no_cycles", "global_stability"} <= set(theorems)
    assert ("permanent" in theorems) == is_permanent == (found.min() > 1e-3)
    attractor = theorems["global_stability"].attractor
    assert np.allclose(found, found[0] if attractor is None else np.array(attractor, float), atol=1e-3)
    region = theorems["bounded"].region
    for bound in () if region is None else sp.And.make_args(region):
        assert bound.lhs.subs(zip(model.states, found[0])) <= 1.001 * bound.rhs


@pytest.mark.parametrize(
    ("name", "values", "true", "false"),
    [
        ("lorenz", "sigma=10 r=28 b=8/3", {"bounded"}, {"global_stability"}),
        ("lorenz_84", "a=1/4 b=4 F=4", {"bounded"}, set()),  # no term for a linear program
        ("may_leonard", "a=4/5 b=13/10", {"bounded"}, {"global_stability"}),  # a heteroclinic cycle attracts
        ("griffith", "a=3", {"bounded"}, {"permanent", "global_stability"}),  # bistable
        ("closed_sirs", "beta=2", {"bounded", "no_cycles", "convergent"}, {"permanent", "global_stability"}),
        ("binding", "", {"bounded", "no_cycles", "convergent"}, {"permanent", "global_stability"}),
    ],
)
def test_what_is_false_is_refuted_and_not_claimed(name, values, true, false):
    model = textbook(name)
    theory = theory_at(model, numbers(model, values))
    assert {theorem.kind for theorem in theory.theorems if theorem.status == "proved"} == true
    assert false <= {refutation.kind for refutation in theory.refuted}


def test_a_cooperative_model_needs_no_formula_for_its_equilibrium():
    x, y, z = sp.symbols("x y z", positive=True)
    rates = {x: 2 * z - x - x**2, y: 2 * x - y - y ** sp.Rational(3, 2), z: y - z - z**3}
    model = derive.Model("cooperative", rates)
    results = theory_at(model, {}).certificate["results"]
    (limit,) = (result for result in results if result["rule"] == "limit")
    assert [step["side"] for step in limit["steps"]] == ["<=", ">="]
    found = ends(model, {}, time=60)
    assert np.allclose(found, found[0], atol=1e-4)


def test_a_switch_is_given_as_the_reason():
    x, y, z = sp.symbols("x y z", positive=True)
    model = derive.Model("switching", {x: 1 - x, y: sp.Min(x, 1) - y, z: y - z})
    assert {theorem.reason for theorem in theory_at(model, {}).theorems} == {"these methods take no switch"}


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("svir", "LaSalle's invariance principle"),
        ("sirs", "average Lyapunov function"),
        ("closed_sir", "final-size relation"),
        ("sir_logistic", "it tends to a cycle"),
        ("binding", "That leaves one state"),
        ("closed_sirs", "consists of equilibria"),
    ],
)
def test_the_paper_gives_the_argument(name, words):
    assert words in paper_source(general(name))
