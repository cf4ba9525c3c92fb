"""Pitchforks, centres and points of codimension two."""

import random

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import derive
from derive.models.evaluation import evaluate
from tests import oracle
from tests.examples import analysed, kernels, kernels_of, model
from tests.local.bifurcations.test_bifurcations import lies_on, value_at

x, y = sp.symbols("x y", real=True)

# Gragnani's point Z, from AUTO-07p, recomputed with mpmath.
Z = {"r": 5.4, "s": 2.8, "b": 2.0, "h": 0.01, "a": 870.67629427295, "K": 63.042568906}
Z_STATE = [2.89829168785827, 0.0289829168785827]


def points(analysis, kind):
    return [each for each in analysis.codimension_two if each.kind == kind]


def disguised(rates, seed):
    """The field after a random change of coordinates whose linear part is the identity."""
    draw = random.Random(seed)
    old = sp.Matrix([x + draw.randint(1, 3) * y**2, y])
    old = old.subs(y, y + draw.randint(-3, -1) * x**2 + draw.randint(1, 2) * x**3)
    moved = sp.Matrix(rates).subs(dict(zip((x, y), old)), simultaneous=True)
    new = (old.jacobian([x, y]).adjugate() * moved).expand()
    jets = [sum(c * x**j * y**k for (j, k), c in sp.Poly(rate, x, y).terms() if j + k <= 5) for rate in new]
    return derive.Model("disguised", dict(zip((x, y), jets)))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("rates", "kind", "expected"),
    [
        ([-7 * x**3, -y], "one zero eigenvalue", {"quadratic": 0, "cubic": -7}),
        ([y, 2 * x**2 - 3 * x * y], "double zero", {"a": 2, "b": -3}),
        (
            [-2 * y + 3 * x * (x**2 + y**2) ** 2, 2 * x + 3 * y * (x**2 + y**2) ** 2],
            "hopf",
            {"omega": 2, "l1": 0, "l2": 6},
        ),
    ],
)
def test_coefficients_do_not_depend_on_coordinates(rates, kind, expected, seed):
    (origin,) = [each for each in derive.at(disguised(rates, seed)).equilibria if each.state == (0, 0)]
    assert origin.normal_form.kind == kind
    assert origin.normal_form.coefficients == pytest.approx(expected)


def test_a_pitchfork_whose_cubic_term_comes_from_the_centre_manifold():
    analysis = derive.analyse(model({"x": "mu*x - 3*x*y", "y": "x**2 - 2*y"}, ""))
    found = analysis.bifurcations[0]
    assert (found.kind, found.transversality.value, found.cubic.value) == ("pitchfork", 1, sp.Rational(-3, 2))
    assert kernels_of(analysis).centre_manifold([0, 0], mu=0) == (0, -1.5)


def test_the_normal_forms_of_codimension_two():
    (cusp,) = points(analysed("cusp"), "cusp")
    assert ([value for _, value in cusp.locus.solved], cusp.coefficients["cubic"].value) == ([0, 0], -1)
    assert kernels("cusp").centre_manifold([0], 0, 0) == (0, -1)
    (double,) = points(analysed("bogdanov_takens"), "bt")
    assert {name: each.value for name, each in double.coefficients.items()} == {"a": 1, "b": -1}
    assert kernels("bogdanov_takens").bogdanov_takens([0, 0], 0, 0) == (1, -1)
    (bautin,) = points(analysed("bautin_normal_form"), "bautin")
    assert ([value for _, value in bautin.locus.solved], bautin.coefficients["omega*l2"].value) == ([0, 0], -4)
    assert kernels("bautin_normal_form").lyapunov2([0, 0], 0, 0) == pytest.approx(-4)


def test_point_z_is_a_root_of_a_polynomial():
    analysis = analysed("holling_tanner")
    (bautin,) = points(analysis, "bautin")
    (equation,) = bautin.locus.when.atoms(sp.Eq)
    assert (equation.lhs - equation.rhs).is_polynomial()
    left, right = (float(value_at(analysis, side, Z, Z_STATE)) for side in equation.args)
    assert left == pytest.approx(right, rel=1e-8)
    assert lies_on(analysis, bautin.locus, Z, Z_STATE)


def test_the_second_lyapunov_coefficient_predicts_the_return_map():
    analysis, module = analysed("holling_tanner"), kernels("holling_tanner")
    p, l2 = module.Parameters(**Z), module.lyapunov2(Z_STATE, **Z)
    values, vectors = np.linalg.eig(module.jacobian(0, Z_STATE, *p))
    omega, (q1, q2) = abs(values[0]), vectors[:, 0]
    formula = points(analysis, "bautin")[0].coefficients["omega*l2"].value
    assert float(value_at(analysis, formula, Z, Z_STATE)) == pytest.approx(omega * l2, rel=1e-6)

    def predicted_share(offset):
        def section(t, state, *_):
            return state[1] - Z_STATE[1]

        start, period = [Z_STATE[0] + offset, Z_STATE[1]], 2 * np.pi / omega
        orbit = solve_ivp(module.rhs, (0, 1.2 * period), start, "DOP853", events=section, args=p, rtol=1e-13, atol=0)
        radius = offset / (2 * abs((q1 * q2.conjugate()).imag) / abs(q2))
        return (orbit.y_events[0][-1][0] - start[0]) / (2 * np.pi * l2 * offset * radius**4)

    assert (predicted_share(0.1) + predicted_share(-0.1)) / 2 == pytest.approx(1, abs=0.02)


def test_the_cusp_of_hill_harvesting_is_a_triple_root():
    analysis = analysed("harvest_hill")
    (cusp,) = points(analysis, "cusp")
    (equation,) = cusp.locus.when.atoms(sp.Eq)
    names = {symbol.name: symbol for symbol in (*analysis.model.states, *analysis.model.parameters)}
    with mp.workdps(50):
        values = {names["x"]: mp.mpf("0.7"), names["K"]: mp.mpf(2), names["r"]: mp.mpf(3)}
        gap = equation.lhs - equation.rhs
        values[names["n"]] = mp.findroot(lambda n: evaluate(gap, values | {names["n"]: n}), 2)
        for symbol, value in (*cusp.locus.solved, *analysis.replaced.items()):
            values[symbol] = evaluate(value, values)
        table = oracle.taylor_at(analysis.model, values)
        assert all(abs(table[0, order, 0]) < 1e-25 for order in range(3))
        assert oracle.close(evaluate(cusp.coefficients["cubic"].value, values), table[0, 3, 0])


@pytest.mark.parametrize(
    "system", [derive.load("lotka_volterra"), model({"x": "x*(a - b*y**2)", "y": "y*(c*x/(1 + x) - d)"})]
)
def test_a_centre_has_its_first_integral(system):
    (hopf,) = derive.analyse(system).hopf
    assert hopf.criticality == "degenerate"
    assert hopf.first_integral.has(*system.states)
    assert sp.cancel(sum(hopf.first_integral.diff(state) * rate for state, rate in system.equations.items())) == 0


def test_a_fold_on_an_axis_whose_other_eigenvalue_vanishes_is_neither_a_cusp_nor_bogdanov_takens():
    found = analysed("auto_pp2").codimension_two
    assert "bt" not in [each.kind for each in found]
    assert all("p4" not in str(each.locus.solved) for each in found if each.kind == "cusp")
