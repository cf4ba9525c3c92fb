"""R0, invasion numbers, and the analysis on levels of conserved totals."""

import pickle
import random
from functools import cache

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import derive
from derive.errors import InputError
from tests.local.structure.textbook import EQUATIONS, formula, written

MORE = {
    # Feng, Castillo-Chavez and Capurro 2000, without treatment
    "reinfection": "S: L - b*S*I - m*S; E: b*S*I - p*b*E*I - (k + m)*E; I: p*b*E*I + k*E - (r + m)*I",
    "fast_and_slow": "S: L - b*S*I - m*S; E: (1 - p)*b*S*I - (k + m)*E; I: p*b*S*I + k*E - (d + m)*I",
    "ross": "x: a*y*(1 - x) - r*x; y: c*x*(1 - y) - m*y",
    "two_strains": "S: L - b1*S*I1 - b2*S*I2 - m*S; I1: b1*S*I1 - g1*I1; I2: b2*S*I2 - g2*I2",
    "two_patches": "x: b1*x*(1 - x) + a*y*(1 - x) - g*x; y: b2*y*(1 - y) + a*x*(1 - y) - g*y",
    "stages": "J: b*A - (g + m)*J; A: g*J - d*A - c*A**2",
}


@cache
def analysis_of(name):
    return derive.analyse(written((EQUATIONS | MORE)[name], name))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("seir", "beta*Lam*sigma/(mu*(sigma + mu)*(gamma + mu))"),
        ("svir", "mu*(beta + beta1*alpha/(mu + gamma1))/((mu + alpha)*(mu + gamma))"),
        ("host_vector", "sqrt(bh*bv*Lh*Lv/(muh*muv**2*(gamma + muh)))"),
        ("virus", "beta*lam*k/(a*d*u)"),
        ("sirs_nonmonotone", "k*N0/(d + mu)"),
        ("closed_sir", "beta*S/gamma"),
        ("closed_sirs", "beta*T/gamma"),
        ("fast_and_slow", "b*L/m*(p + (1 - p)*k/(k + m))/(d + m)"),
        ("ross", "sqrt(a*c/(r*m))"),
        ("stages", "b*g/(d*(g + m))"),
    ],
)
def test_r0_is_the_textbooks(name, expected):
    basic = analysis_of(name).thresholds[0]
    assert (basic.name, sp.cancel(basic.formula**2 / formula(expected) ** 2)) == ("R0", 1)


@pytest.mark.parametrize("name", ["lv_chain", "two_strains", "two_patches"])
def test_a_threshold_is_above_one_where_its_states_grow(name):
    analysis, rng, sides = analysis_of(name), random.Random(0), set()
    module, model = derive.kernel_module(analysis), analysis.model
    for _ in range(40):
        values = [10 ** rng.uniform(-1, 1) for _ in model.parameters]
        points, numbers = module.equilibria(*values), module.thresholds(*values)
        for threshold in analysis.thresholds:
            state, value = points[threshold.equilibrium], numbers[threshold.name]
            assert np.isnan(value) == np.isnan(state).any()
            if not np.isnan(value):
                block = [model.states.index(x) for x in threshold.states]
                growth = np.linalg.eigvals(module.jacobian(0, state, *values)[np.ix_(block, block)]).real.max()
                assert (value > 1) == (growth > 0)
                sides.add((threshold.name, value > 1))
    assert len(sides) == 2 * len(analysis.thresholds) > 0


def test_consumers_have_invasion_numbers_and_strains_share_an_r0():
    assert [t.name for t in analysis_of("lv_chain").thresholds] == ["R_y", "R_z"]
    assert [t.name for t in analysis_of("two_strains").thresholds] == ["R0", "R_I1", "R_I2", "R_I2_E2", "R_I1_E3"]


def test_states_without_a_loss_have_no_threshold():
    assert not derive.analyse(written("x: r*x*(1 - x) + D*(y - x); y: s*y*(1 - y) + D*(x - y)")).thresholds


def test_seir_reads_in_r0():
    analysis = analysis_of("seir")
    (basic,), (free, endemic) = analysis.thresholds, analysis.in_thresholds.equilibria
    assert (free.stable, endemic.exists) == (basic.symbol < 1, basic.symbol > 1)
    assert endemic.state[2] == formula("mu/beta") * (basic.symbol - 1)
    assert not analysis.equilibria[1].exists.has(basic.symbol)
    assert (basic.onset.kind, basic.elasticities[formula("sigma")].value) == ("forward", formula("mu/(mu + sigma)"))


@pytest.mark.parametrize("name", ["host_vector", "svir", "chemostat_two", "two_patches"])
def test_what_is_restated_means_the_same(name):
    analysis, rng = analysis_of(name), random.Random(1)
    for _ in range(6):
        values = {p: sp.Float(10 ** rng.uniform(-1, 1)) for p in analysis.model.parameters}
        values |= {t.symbol: t.formula.xreplace(values) for t in analysis.thresholds}
        for point, restated in zip(analysis.equilibria, analysis.in_thresholds.equilibria):
            if point.is_implicit:
                continue
            assert restated.exists.xreplace(values) == point.exists.xreplace(values)
            if point.exists.xreplace(values):
                here = values | ({point.root.symbol: point.root.value.xreplace(values)} if point.root else {})
                assert restated.stable.xreplace(here) == point.stable.xreplace(here)
                expected = [float(x.xreplace(values)) for x in point.state]
                assert [float(x.xreplace(values)) for x in restated.state] == pytest.approx(expected)


def test_a_backward_bifurcation_has_endemic_states_below_the_threshold():
    analysis = analysis_of("reinfection")
    onset = analysis.thresholds[0].onset
    assert (onset.kind, onset.backward) == ("both", formula("p > k*(k + m)/m**2"))
    for p, count in (("2.2", 3), ("1.8", 1)):
        point = derive.at(analysis.model, {"L": 1, "m": 1, "k": 1, "r": 1, "b": "3.9999", "p": p})
        assert (len(point.equilibria), point.thresholds) == (count, {"R0": pytest.approx(0.999975)})


def test_a_users_own_names_come_first():
    text = "S: m - b*S*I - m*S; I: b*S*I - (g + m)*I"
    grouped = derive.analyse(written(text, groups={"rho": formula("b/(g + m)")}))
    assert (grouped.thresholds[0].symbol.name, grouped.thresholds[0].formula) == ("rho", formula("b/(g + m)"))
    assert str(grouped.in_thresholds.equilibria[1].exists) == "rho > 1"
    taken = derive.analyse(written(text.replace("g", "R0")))
    assert (taken.thresholds[0].name, taken.thresholds[0].symbol.name) == ("R0", "R0_ngm")


def test_the_structure_of_seir():
    found = analysis_of("seir").structure
    assert [(total.formula, total.limit) for total in found.converging] == [
        (formula("S + E + I + R"), formula("Lam/mu"))
    ]
    assert (found.passive, found.invariant_faces) == ((formula("R"),), ((formula("E"), formula("I")),))


def test_on_a_level_npz_has_isolated_equilibria_and_regimes():
    analysis = analysis_of("npz")
    assert [(total.name, total.formula) for total in analysis.conserved] == [("T", formula("N + P + Z"))]
    level = pickle.loads(pickle.dumps(analysis)).level
    assert (len(level.equilibria), len(level.regimes), level.continua, level.complete) == (3, 3, (), True)


@pytest.mark.parametrize("name", ["npz", "enzyme", "closed_sirs"])
def test_an_orbit_ends_at_the_stable_equilibrium_of_its_level(name):
    model, module = analysis_of(name).model, derive.kernel_module(analysis_of(name))
    values = {p.name: 1 + k / 4 for k, p in enumerate(model.parameters)}
    start = {x.name: 2 + k for k, x in enumerate(model.states)}
    end = solve_ivp(module.rhs, (0, 300), list(start.values()), "LSODA", args=tuple(values.values()), rtol=1e-10).y[
        :, -1
    ]
    level = derive.at(model, values | start).level
    (stable,) = [point for point in level.equilibria if point.type.startswith("stable")]
    assert stable.state == pytest.approx(end, rel=1e-4)
    assert (len(stable.eigenvalues), level.complete) == (len(model.states) - len(level.totals), True)
    assert list(module.totals(end, **values)) == pytest.approx(list(level.totals.values()))
    found = module.level_equilibria(**values, **level.totals)
    assert any(np.allclose(point, end, rtol=1e-4) for point in found.values())


def test_the_level_comes_from_a_total_or_the_initial_state():
    values = {"beta": 1, "gamma": 2, "w": 1}
    model = written(EQUATIONS["closed_sirs"], initial={"S": 5, "I": 1})
    assert derive.at(model, values).level.totals == {"T": 6}
    low = derive.at(model, values | {"T": 1})
    assert ([point.state for point in low.level.equilibria], low.thresholds) == ([(1, 0, 0)], {"R0": 0.5})
    assert "taken as 1" in derive.at(analysis_of("closed_sirs").model, values).level.notes[0]
    assert derive.at("leslie").level is None
    with pytest.raises(InputError, match="outside the domain"):
        derive.at(model, values | {"T": -1})
    with pytest.raises(InputError, match="no conserved total"):
        derive.on_level("leslie")


def test_what_only_moves_between_absent_states_has_no_threshold():
    text = "S' = k2*C - k1*S*E\nE' = (k2 + k3)*C - k1*S*E\nC' = k1*S*E - (k2 + k3)*C\nP' = k3*C"
    assert not derive.analyse(derive.parse(text, positive="all")).thresholds
