"""The reference values for catalogue models were computed from the equations at 50 digits, apart from derive."""

import math

import pytest
import sympy as sp

import derive
from tests import reference
from tests.examples import analysed, kernels, model


def value_at(analysis, formula, parameters, state=()):
    system = analysis.model
    values = {symbol: sp.Float(parameters[symbol.name], 30) for symbol in system.parameters}
    values |= {symbol: sp.Float(x, 30) for symbol, x in zip(system.states, state)}
    return analysis.in_parameters(formula).xreplace(values)


def lies_on(analysis, locus, parameters, state):
    pairs = [*locus.solved, *zip(analysis.model.states, locus.state)]
    sides = [[complex(value_at(analysis, side, parameters, state)) for side in pair] for pair in pairs]
    return all(left == pytest.approx(right, rel=1e-7, abs=1e-9) for left, right in sides)


@pytest.mark.parametrize(("name", "parameters", "state", "omega", "l1"), reference.HOPF)
def test_reference_hopf_points(name, parameters, state, omega, l1):
    analysis = analysed(name)
    (hopf,) = [each for each in analysis.hopf if lies_on(analysis, each.locus, parameters, state)]
    assert float(value_at(analysis, hopf.omega, parameters, state)) == pytest.approx(omega, rel=1e-8)
    assert float(value_at(analysis, hopf.l1, parameters, state)) == pytest.approx(l1, rel=1e-7)
    assert hopf.criticality in ("both", "supercritical" if l1 < 0 else "subcritical")
    assert kernels(name).lyapunov1(state, **parameters) == pytest.approx(l1, rel=1e-8)


@pytest.mark.parametrize(("name", "parameters", "state"), reference.FOLDS)
def test_reference_folds(name, parameters, state):
    analysis = analysed(name)
    assert any(lies_on(analysis, b.locus, parameters, state) for b in analysis.bifurcations if b.kind == "fold")
    assert kernels(name).determinant(state, **parameters) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "criticalities"),
    {
        "lotka_volterra": ["degenerate"],
        "holling_malthus": [],
        "rosenzweig_macarthur": ["supercritical"],
        "variable_search": ["supercritical"],
        "hassell_varley": ["supercritical"],
        "beddington_deangelis": ["supercritical"],
        "predation_sharpness": ["both"],
        "ratio_sharpness": ["both"],
        "leslie": [],
        "leslie_holling": ["both"],
        "interference": ["supercritical", "both", "supercritical"],
        "selkov": ["supercritical"],
    }.items(),
)
def test_criticality(name, criticalities):
    assert [each.criticality for each in analysed(name).hopf] == criticalities


def test_the_normal_form_in_every_convention():
    system = model({"x": "mu*x - w*y + s*x*(x**2 + y**2)", "y": "w*x + mu*y + s*y*(x**2 + y**2)"}, "w")
    mu, s, w = system.parameters
    (hopf,) = derive.analyse(system).hopf
    assert (hopf.locus.solved, hopf.omega, hopf.transversality.value) == (((mu, 0),), w, 1)
    assert (hopf.l1, hopf.matcont, hopf.bautin, hopf.perko) == (2 * s / w, 2 * s, 2 * sp.pi * s / w, 12 * sp.pi * s / w)
    assert (hopf.supercritical, hopf.subcritical) == (s < 0, s > 0)


def test_a_neutral_saddle_is_no_hopf_point():
    assert derive.analyse(model({"x": "mu*x + y + y**2", "y": "x"}, "")).hopf[0].locus.state == (0, -1)
    assert not derive.analyse(model({"x": "mu*x + y + x**3", "y": "x"}, "")).hopf


@pytest.mark.parametrize(
    ("rate", "kind", "quadratic"),
    [("mu + 3*x**2", "fold", 3), ("mu*x - 5*x**2", "transcritical", -5), ("mu*x - x**5", "degenerate", 0)],
)
def test_normal_forms_with_a_zero_eigenvalue(rate, kind, quadratic):
    (found,) = derive.analyse(model({"x": rate, "y": "x - y"}, "")).bifurcations
    assert (found.kind, found.quadratic.value, found.locus.state) == (kind, quadratic, (0, 0))
    assert kind == "degenerate" or found.transversality.value == 1


def test_kribs_lyapunov_value():
    beta = 0.187968932231413
    parameters = dict(r=1, K=1, m=1, c=1, n=2, b=beta, d=0.4 * beta)
    analysis = analysed("ratio_sharpness")
    (hopf,) = analysis.hopf
    found = [float(value_at(analysis, each, parameters)) for each in (hopf.bautin, hopf.l1, hopf.omega)]
    assert found == pytest.approx([3.94564738385807, 0.770248090377386, 0.072613361173567], rel=1e-11)


@pytest.mark.parametrize(("n", "border"), [(2, 0.4380148776), (10, 0.9485565780)])
def test_where_sharp_predation_turns_subcritical(n, border):
    analysis = analysed("predation_sharpness")
    for shift, expected in ((-1e-9, True), (1e-9, False)):
        parameters = dict(r=1, K=1, c=1, b=1, A=1, n=n, d=border + shift)
        assert bool(value_at(analysis, analysis.hopf[0].subcritical, parameters)) is expected


@pytest.mark.parametrize(
    ("prey", "m", "l1"),
    [(0.44212530166848, 0.25046187752224, -0.18157255500497), (2.9422418509697, 0.73725694776352, -0.091209873190879)],
)
def test_variable_search(prey, m, l1):
    analysis = analysed("variable_search")
    parameters = dict(r=1, a=1, h=1, K=7, g=1 / 7, m=m)
    state = kernels("variable_search").equilibria(**parameters)["E2"]
    assert state[0] == pytest.approx(prey, rel=1e-11)
    assert float(value_at(analysis, analysis.hopf[0].l1, parameters, state)) == pytest.approx(l1, rel=1e-10)


def test_hassell_varley():
    analysis = analysed("hassell_varley")
    (hopf,) = analysis.hopf
    parameters = dict(r=4, K=1, e=0.3, beta=2, d=1, a=10.426273532033)
    omega, bautin = (float(value_at(analysis, each, parameters)) for each in (hopf.omega, hopf.bautin))
    assert bautin == pytest.approx(-math.pi * 2 * 4**2 / (4 * parameters["a"] * omega), rel=1e-10)


def test_interference_has_its_fold_and_hopf_curves_in_closed_form():
    analysis = analysed("interference")
    parameters = dict(alpha=0.5, h=0.1, e=0.2, q=0.9, r=1)
    (fold,) = [each for each in analysis.bifurcations if each.kind == "fold"]
    for locus, m, K in ((fold.locus, 1.5, 242 / 75), (analysis.hopf[0].locus, 0.5, 399200 / 1089)):
        ((parameter, value),) = locus.solved
        point = {**parameters, "m": m, "K": K}
        assert float(value_at(analysis, value, point)) == pytest.approx(point[parameter.name])
