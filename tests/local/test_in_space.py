"""Three and more states."""

import random
from itertools import combinations

import numpy as np
import pytest
import sympy as sp

import derive
from derive.kernels.check import check
from derive.models.draws import parameter_draws
from tests.examples import analysed, kernels, model, named
from tests.reference import CATALYTIC_POINTS, EQUILIBRIA_IN_SPACE

LORENZ = {"beta": "8/3", "rho": "470/19", "sigma": 10}
LORENZ_HOPF = (9.62453006371576, 0.000265518972583671)  # omega and l1, from AUTO-07p and mpmath
CATALYTIC = {"q1": 2.5, "q3": 10, "q4": 0.0675, "q5": 1, "q6": 0.1}


@pytest.mark.parametrize(("name", "values", "expected"), EQUILIBRIA_IN_SPACE)
def test_the_reference_equilibria(name, values, expected):
    point = derive.at(named(name), values)
    assert (point.complete, len(point.equilibria)) == (True, len(expected))
    for found, (state, kind, eigenvalues) in zip(point.equilibria, expected):
        assert (found.type, found.status) == (kind, "proved")
        assert (*found.state, *found.eigenvalues) == pytest.approx((*state, *eigenvalues), rel=1e-10)


def test_the_hopf_point_of_lorenz_three_ways():
    values, hopf = named("lorenz").values(LORENZ), analysed("lorenz").hopf[1]
    ((symbol, locus),) = hopf.locus.solved
    assert (hopf.criticality, locus.xreplace(values)) == ("subcritical", values[symbol])
    assert [float(each.xreplace(values)) for each in (hopf.omega, hopf.l1)] == pytest.approx(LORENZ_HOPF)
    point = derive.at(named("lorenz"), LORENZ).equilibria[-1]
    assert (point.type, point.status) == ("nonhyperbolic", "proved")
    assert tuple(point.normal_form.coefficients.values()) == pytest.approx(LORENZ_HOPF)
    diagram = derive.bifurcations(named("lorenz"), {"rho": (0, 30)}, {"beta": "8/3", "sigma": 10})
    assert [each.kind for each in diagram.points] == ["pitchfork", "hopf", "hopf"]
    assert (diagram.points[2].omega, diagram.points[2].l1) == pytest.approx(LORENZ_HOPF)


def test_the_pitchfork_of_lorenz():
    """Beside it x**2 = beta*(rho - 1), which fixes the ratio of the two coefficients."""
    (fork,) = analysed("lorenz").bifurcations
    assert (fork.kind, fork.right[0], str(sp.factor(-fork.transversality.value / fork.cubic.value))) == (
        "pitchfork",
        1,
        "beta",
    )


@pytest.mark.parametrize("name", ["catalytic_oscillator"])
def test_the_special_points_of_the_catalytic_oscillator(name):
    line = derive.bifurcations(named(name), {"q2": (0.5, 2)}, {**CATALYTIC, "k": 0.4})
    plane = derive.bifurcations(named(name), {"q2": (0.6, 1.6), "k": (0.1, 1.2)}, CATALYTIC)
    found = sorted(line.points + plane.points, key=lambda each: each.parameters["q2"])
    assert [each.kind for each in found] == [row[0] for row in sorted(CATALYTIC_POINTS, key=lambda row: row[1])]
    for point, (_, q2, k, state, *hopf) in zip(found, sorted(CATALYTIC_POINTS, key=lambda row: row[1])):
        assert (point.parameters["q2"], point.parameters["k"], *point.state) == pytest.approx((q2, k, *state), rel=1e-6)
        assert [point.omega, point.l1][: len(hopf)] == pytest.approx(hopf)


@pytest.mark.parametrize("name", ["lorenz", "scaled_seir", "holling_chain"])
def test_the_conditions_agree_with_eigenvalues(name):
    analysis, module, seen = analysed(name), kernels(name), set()
    check(analysis, module)
    draws = parameter_draws(analysis.model, random.Random(0), {})
    for _, values in zip(range(60), draws):
        values = {s: value / 10 if s.name in "dm" else value for s, value in values.items()}
        p = list(map(float, values.values()))
        points = module.equilibria(*p)
        for each in (each for each in analysis.equilibria if np.isfinite(points[each.name]).all()):
            root = {each.root.symbol: each.root.value.xreplace(values)} if each.root else {}
            is_stable = bool((np.linalg.eigvals(module.jacobian(0, points[each.name], *p)).real < 0).all())
            assert bool(each.stable.xreplace(values | root)) == is_stable
            assert module.TYPES[module.classify(points[each.name], *p)].startswith("stable") == is_stable
            seen.add((each.name, is_stable))
    assert analysis.complete
    assert len(seen) > len(analysis.equilibria)


def test_a_planar_hopf_point_keeps_its_coefficient_beside_a_third_state():
    """On the centre manifold z = (x**2 + y**2)/2, so r' = mu*r + (s + 1/2)*r**3 and l1 = 2*s + 1."""
    equations = {
        "x": "mu*x - y + x*z + s*x*(x**2 + y**2)",
        "y": "x + mu*y + y*z + s*y*(x**2 + y**2)",
        "z": "x**2 + y**2 - 2*z",
    }
    analysis = derive.analyse(model(equations, ""))
    hopf = next(each for each in analysis.hopf if set(each.locus.state) == {0})
    assert (hopf.criticality, str(sp.expand(hopf.l1))) == ("both", "2*s + 1")
    assert derive.kernel_module(analysis).lyapunov1([0, 0, 0], 0, [1, -2]) == pytest.approx([3, -3])


def test_a_corner_with_three_zeros_has_its_limit():
    module = derive.kernel_module(model({"x": "1 - x - x*y/(x + y + z)", "y": "x*y/(x + y + z) - y", "z": "y - z"}))
    assert module.rhs(0, [0, 0, 0]).tolist() == [1, 0, 0]


def test_a_build_with_three_states_verifies(tmp_path):
    derive.build(model({"x": "1 - x", "y": "x - y", "z": "y - a*z"}), tmp_path)
    assert [(each.valid, each.results > 3) for each in derive.verify(tmp_path)] == [(True, True)]


def test_ten_states_work_past_the_symbolic_budget():
    ring = model({f"x{k}": f"a/(1 + x{(k - 1) % 10}**2) + tanh(x{(k + 1) % 10}) - 2*x{k}" for k in range(10)})
    analysis, point = derive.analyse(ring), derive.at(ring, {"a": 1})
    module, (found,) = derive.kernel_module(analysis), point.equilibria
    assert (analysis.complete, point.complete, found.status) == (False, False, "numerical")
    assert module.rhs(0, found.state, 1) == pytest.approx(0, abs=1e-12)
    assert np.sort_complex(np.linalg.eigvals(module.jacobian(0, found.state, 1)).round(9)) == pytest.approx(
        np.sort_complex(np.round(found.eigenvalues, 9))
    )
    assert "left out" in analysis.left_out


def test_a_chain_of_ten_species_is_solved_exactly():
    point = derive.at(named("long_chain"), {"a": 1, "d": 1, "r": "3.5"})
    assert point.complete
    assert [sum(x > 0 for x in each.state) for each in point.equilibria if each.type.startswith("stable")] == [4]


def test_every_face_of_a_community_is_solved():
    matrix = np.eye(7) + np.random.default_rng(0).integers(1, 9, (7, 7)) / 10 * (1 - np.eye(7))
    rates = {
        f"x{i}": f"x{i}*(1 - {' - '.join(f'{a}*x{j}' for j, a in enumerate(row))})" for i, row in enumerate(matrix)
    }
    expected = [np.zeros(7)]
    for present in (list(each) for size in range(1, 8) for each in combinations(range(7), size)):
        state = np.zeros(7)
        state[present] = np.linalg.solve(matrix[np.ix_(present, present)], np.ones(len(present)))
        expected += [state] * bool((state[present] > 1e-12).all())
    point = derive.at(model(rates))
    assert point.complete
    assert {tuple(np.round(each.state, 8)) for each in point.equilibria} == {tuple(each.round(8)) for each in expected}
