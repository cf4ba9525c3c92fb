import mpmath as mp
import numpy as np
import pytest
import sympy as sp

import derive
from tests.examples import analysed, kernels

x, y, u, v, r, K, A, T, a, b, c, d, e, h, m, n, psi = sp.symbols("x y u v r K A T a b c d e h m n psi", positive=True)
alpha, beta, delta = sp.symbols("alpha beta delta", positive=True)


def test_the_hump_of_a_nullcline():
    found = derive.shape("rosenzweig_macarthur", analysed("rosenzweig_macarthur").nullclines[x][-1].rhs, x)
    (hump,) = found.critical_points
    assert sp.cancel(hump.state[0] - (K - 1 / (a * h)) / 2) == 0
    assert (hump.stable, found.inflection_points, found.complete) == (sp.true, (), True)


def test_the_inflection_and_curvature_of_a_response():
    response = x**n / (x**n + A**n)
    found = derive.shape("harvest_hill", response, x)
    (turn,) = found.inflection_points
    assert turn.exists == (n > 1)
    assert float(turn.state[0].subs({n: 2, A: 3})) == pytest.approx(3**0.5)
    curve = sp.lambdify(x, response.subs({n: 3, A: 2}), "mpmath")
    expected = mp.diff(curve, 1, 2) / (1 + mp.diff(curve, 1) ** 2) ** 1.5
    assert float(found.curvature.subs({x: 1, n: 3, A: 2})) == pytest.approx(float(expected))


@pytest.mark.parametrize(
    ("name", "formula", "parameter", "to", "expected"),
    [
        ("predation_sharpness", "x/(x**n + A**n)**(1/n)", "n", sp.oo, {sp.S.One: A <= x, x / A: A > x}),
        ("rosenzweig_macarthur", "(1 + r/K)**K", "K", sp.oo, {sp.exp(r): sp.true}),
        ("rosenzweig_macarthur", "(1 - exp(-h*x))/h", "h", 0, {x: sp.true}),
        ("rosenzweig_macarthur", "K*(r - d)", "K", sp.oo, {-sp.oo: r < d, sp.S.Zero: sp.Eq(r, d), sp.oo: r > d}),
    ],
)
def test_limits(name, formula, parameter, to, expected):
    assert {each.value: each.when for each in derive.limit(name, formula, parameter, to)} == expected


def test_an_equilibrium_tends_to_that_of_the_sharp_model():
    smooth, sharp = analysed("predation_sharpness"), analysed("predation_sharp")
    for before, after in zip(smooth.equilibrium("E2").state, sharp.equilibrium("E2").state):
        (found,) = derive.limit(smooth.model, before, n, sp.oo)
        assert sp.cancel(found.value - sharp.in_parameters(after)) == 0


@pytest.mark.parametrize(
    ("name", "signs"),
    [("rosenzweig_macarthur", ["zero", "positive"]), ("hassell_varley", ["positive", "positive"])],
)
def test_who_gains_from_enrichment(name, signs):
    assert [derive.sensitivity(name, state, K, at="E2").sign for state in (x, y)] == signs


def test_the_sensitivity_of_a_root_against_a_difference_quotient():
    analysis, module = analysed("leslie_holling"), kernels("leslie_holling")
    p, found = module.EXAMPLE, derive.sensitivity("leslie_holling", x, K, at="E2")
    below, here, above = module.equilibria(*p._replace(K=[p.K - 1e-4, p.K, p.K + 1e-4]))["E2"][0]
    values = {**dict(zip(analysis.model.parameters, p)), analysis.equilibrium("E2").root.symbol: here}
    assert float(found.value.subs(values)) == pytest.approx((above - below) / 2e-4, rel=1e-5)


def test_kribs_rescaling():
    values = {x: K * u, y: K * v / m, c: alpha * m * r, b: beta * r, d: delta * beta * r}
    scaled = derive.substitute("ratio_sharpness", values, states=[u, v], time=r)
    eaten = u * v / (u**n + v**n) ** (1 / n)
    assert sp.expand(scaled.equations[u] - u * (1 - u) + alpha * eaten) == 0
    assert sp.expand(scaled.equations[v] - beta * (eaten - delta * v)) == 0
    assert scaled.assume == (delta < 1,)
    sharp = derive.substitute("ratio_sharp", values, states=[u, v], time=r)
    assert set(sharp.parameters) == {alpha, beta, delta}


def test_bohns_bionomic_equilibria():
    harvest = sp.Piecewise((0, x < T), (h * (x - T) / (h + x - T), True))
    found = derive.constrained("threshold_smooth", psi * harvest - c * h, free=h)
    alone, together = (each.state for each in found.equilibria)
    gain = b - d * m
    assert sp.expand(alone[0] - (c + sp.sqrt(c**2 - 4 * psi * T * (c - psi))) / (2 * psi)) == 0
    predators = b / (a * d) * (psi * d * (gain - d) - gain * (psi - c) * (d - T * gain)) / (psi * gain**2)
    printed = (d / gain, predators, (psi - c) * (d / gain - T) / c)
    assert [sp.cancel(ours - theirs) for ours, theirs in zip(together, printed)] == [0, 0, 0]
    assert found.complete


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: derive.limit("leslie", "r", "r", 1), "to 0 or to sympy.oo"),
        (lambda: derive.sensitivity("leslie", "x", "r"), "name the equilibrium"),
        (lambda: derive.sensitivity("leslie", "x", "r", at="E9"), "E9"),
        (lambda: derive.shape("leslie", "x", "r"), "unknown state"),
        (lambda: derive.substitute("leslie", {"x": u}), "invertible"),
        (lambda: derive.substitute("leslie", {}, time=-1), "must be a positive"),
        (lambda: derive.constrained("leslie", "x - 1", "zz"), "unknown parameter"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(derive.InputError, match=cause):
        call()


@pytest.mark.parametrize("name", ["harvest_hill", "ratio_sharpness", "threshold_linear", "interference"])
def test_sensitivities_agree_with_moving_the_parameter(name):
    analysis, module, point = analysed(name), kernels(name), derive.at(name)
    p, model = module.EXAMPLE, analysis.model
    assert point.sensitivities
    for found in point.sensitivities:
        key = next(key for key, state in module.equilibria(*p).items() if np.allclose(state, found.state))
        own = analysis.equilibrium(key.partition("_")[0])
        values = model.values() | (
            {own.root.symbol: found.state[own.root.state.index(own.root.symbol)]} if own.root else {}
        )
        for each in (each for each in analysis.sensitivities if each.equilibrium == own.name):
            word, row = each.parameter.name, model.states.index(each.state)
            low, high = module.equilibria(*p._replace(**{word: getattr(p, word) + np.array([-1e-6, 1e-6])}))[key][row]
            formula = float(analysis.in_parameters(each.derivative.value).xreplace(values))
            ours = formula, found.derivatives[each.parameter][row], module.sensitivities(found.state, *p)[word][row]
            assert ours == pytest.approx(((high - low) / 2e-6,) * 3, rel=1e-5, abs=1e-7)


def test_the_turns_of_a_cubic_nullcline():
    x, y, a = sp.symbols("x y a", real=True)
    turns = derive.analyse(derive.Model("m", {x: a * x - x**3 - y, y: x})).turns
    found = {(each.kind, each.place.rhs.subs(a, 3)) for each in turns if each.when.subs(a, 3)}
    assert found == {("maximum", 1), ("minimum", -1), ("inflection", 0)}
    assert [each.kind for each in turns if each.when.subs(a, -3)] == ["inflection"]
