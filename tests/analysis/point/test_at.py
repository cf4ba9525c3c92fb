import random

import numpy as np
import pytest
import sympy as sp

import derive
from tests import oracle, reference
from tests.examples import kernels, model, named

HVH = dict(alpha="0.5", h="0.1", e="0.2", q="0.9", r=1)


def types(result):
    return [each.type for each in result.equilibria]


@pytest.mark.parametrize(("name", "parameters", "expected"), reference.EQUILIBRIA)
def test_reference_equilibria(name, parameters, expected):
    result = derive.at(named(name), parameters)
    assert result.complete
    assert types(result) == [kind for _, kind, _ in expected]
    for found, (state, _, eigenvalues) in zip(result.equilibria, expected):
        assert found.state == pytest.approx(state, rel=1e-12)
        assert found.eigenvalues == pytest.approx(eigenvalues, rel=1e-10)
        assert found.status == "proved"
    generated = sorted(tuple(x) for x in kernels(name).equilibria(**parameters).values() if not np.isnan(x).any())
    assert np.array(generated) == pytest.approx(np.array([state for state, _, _ in expected]), rel=1e-10)


@pytest.mark.parametrize(
    ("shift", "expected"),
    [(-1, []), (0, ["nonhyperbolic"]), (1, ["saddle", "stable node"])],
)
def test_on_and_beside_a_fold(shift, expected):
    capacity = sp.Rational(242, 75) + sp.Rational(shift, 10**40)
    result = derive.at("interference", {**HVH, "m": "1.5", "K": capacity})
    assert types(result) == ["singular", *expected, "saddle"]
    assert result.complete


def test_close_roots_of_a_transcendental_equation():
    # a*x = log(x) has a double root at a = 1/e = 0.367879441171442321595523770161460867...
    system = model({"x": "log(x) - a*x"})
    assert types(derive.at(system, {"a": "0.36787944117144232159552377016146086"})) == ["unstable node", "stable node"]
    assert types(derive.at(system, {"a": "0.36787944117144232159552377016146087"})) == []


def test_a_transcendental_double_root_is_not_called_proved():
    result = derive.at(model({"x": "exp(x - 1) - x"}))
    assert [(e.state, e.type, e.status) for e in result.equilibria] == [((1.0,), "nonhyperbolic", "numerical")]
    assert not result.complete


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("rosenzweig_macarthur", {"K": 3}),
        ("interference", {**HVH, "m": "1/2", "K": "399200/1089"}),
        ("predation_sharpness", {"n": 2, "d": "4/5", "A": "12/41"}),
        ("lotka_volterra", {}),
    ],
)
def test_an_exact_hopf_point_is_nonhyperbolic(name, values):
    (point,) = [each for each in derive.at(name, values).equilibria if each.type == "nonhyperbolic"]
    assert point.status == "proved"
    assert point.eigenvalues[0].real == 0


def test_where_generic_formulas_degenerate():
    # Arditi et al., Section 3.2.1, and (C.9) in the limit h = 0
    ratio = derive.at("interference", {**HVH, "m": 1, "K": 70}).equilibria[1]
    assert ratio.state[0] == pytest.approx(70 * (1 - 0.5 * 0.11 / 0.2))
    assert types(derive.at("interference", {"h": 0, "m": "0.5"})) == ["singular", "stable focus", "singular"]
    assert types(derive.at("variable_search", {"m": 1})) == ["saddle", "stable node"]
    assert types(derive.at("rosenzweig_macarthur", {"K": 1})) == ["saddle", "nonhyperbolic"]


def test_a_line_of_equilibria_is_not_a_complete_list_of_points():
    result = derive.at(named("competition"), dict(a=1, b=1, r=1, s=2))
    assert len(result.continua) == 1
    assert not result.complete


def test_the_upper_equilibrium_of_strong_interference_can_be_unstable():
    result = derive.at("interference", dict(m=2, r=10, e=1, q=1, h="9/10", alpha=360, K="5/2"))
    (upper,) = [each for each in result.equilibria if each.state == (1, 6)]
    assert sum(upper.eigenvalues) == pytest.approx(6 / 5)


@pytest.mark.parametrize("name", ["harvest_sharpness", "harvest_hill", "predation_sharpness", "ratio_sharpness"])
@pytest.mark.parametrize("n", [3, 1000, "0.37"])
def test_exponents_of_any_size(name, n):
    result = derive.at(name, {"n": n})
    generated = kernels(name).equilibria(*map(float, result.parameters.values()))
    states = sorted(tuple(x) for x in generated.values() if not np.isnan(x).any())
    assert result.complete
    assert np.array([each.state for each in result.equilibria]) == pytest.approx(np.array(states), rel=1e-9)


def test_a_search_stands_in_where_elimination_fails():
    system = model({"x": "x*exp(x*y) + y*log(1 + x + y) - 2", "y": "y*exp(x + y**2) - x*tanh(x*y) - 1"})
    result = derive.at(system)
    (found,) = result.equilibria
    assert found.state == pytest.approx(next(oracle.newton_equilibria(system, {})))
    assert (found.status, result.complete) == ("numerical", False)


def test_random_polynomial_systems_against_a_resultant():
    x, y = sp.symbols("x y", real=True)
    draw = random.Random(0)
    for _ in range(25):
        f, g = (
            sum(draw.randint(-4, 4) * x**i * y**j for i in range(4) for j in range(4 - i) if draw.random() < 0.6)
            + sign * y**3
            for sign in (5, -7)
        )
        result = derive.at(derive.Model("m", {x: f, y: g}))
        # A slanted coordinate tells the solutions apart, so that each real root belongs to a real solution.
        slanted = [each.subs(x, x + y * sp.Rational(101, 37)).expand() for each in (f, g)]
        resultant = sp.Poly(sp.resultant(*slanted, y), x)
        if not resultant.is_zero:
            expected = sorted(float(root) for root in resultant.sqf_part().real_roots())
            assert result.complete
            assert sorted(e.state[0] - e.state[1] * 101 / 37 for e in result.equilibria) == pytest.approx(expected)


def test_solutions_that_share_an_abscissa():
    result = derive.at(model({"x": "x**3 - 3*x + 1", "y": "y**3 - 5*y + 1"}, ""))
    assert (len(result.equilibria), result.complete) == (9, True)
