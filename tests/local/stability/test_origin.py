"""The sectors of a singular origin."""

from itertools import islice

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import derive
from tests import oracle
from tests.examples import analysed, kernels, kernels_of, model

BAZYKIN = model({"x": "x*(r - x) - a*x*y/(x + y)", "y": "b*x*y/(x + y) - d*y - y**2"})


def is_equivalent(first, second):
    return sp.cancel((first.gts - first.lts) / (second.gts - second.lts)).is_positive


def attracts_some_orbit(module, parameters):
    """By integration, in the logarithms of the states."""

    def rates(t, logs):
        states = np.exp(logs - logs.max() - 30)  # Near the origin only the ratio matters.
        return module.rhs(t, np.maximum(states, 1e-100), *parameters) / np.maximum(states, 1e-100)

    orbits = [solve_ivp(rates, (0, 3000), [0, slope], method="LSODA", rtol=1e-6) for slope in (-12, 0, 12)]
    return any((rates(0, orbit.y[:, -1]) < 0).all() for orbit in orbits)


@pytest.mark.parametrize("name", ["hassell_varley", "ratio_sharp", BAZYKIN])
def test_conditions_agree_with_integration_and_with_at(name):
    analysis = analysed(name) if isinstance(name, str) else derive.analyse(name)
    (origin,), module, seen = analysis.origin, kernels_of(analysis), set()
    for point in islice(oracle.parameter_points(analysis.model, seed=3), 10):
        values = oracle.with_groups(analysis.model, point)
        attracts = oracle.holds(origin.attracting, values)
        assert attracts == attracts_some_orbit(module, [float(point[p]) for p in analysis.model.parameters]), point
        (kinds,) = [each.kinds for each in origin.sectors if oracle.holds(each.when, values)]
        assert kinds == derive.at(analysis.model, point).equilibria[0].sectors
        assert oracle.holds(origin.elliptic, values) == ("elliptic" in kinds)
        seen.add(attracts)
    assert seen == {True, False}


def test_the_papers_conditions():
    alpha, beta, delta, a, r, d = sp.symbols("alpha beta delta a r d", positive=True)
    for name in ("ratio_sharpness", "ratio_sharp"):
        assert is_equivalent(analysed(name).origin[0].directions[-1].attracts, alpha > 1 + beta * delta)
    assert is_equivalent(analysed("ratio_sharp").origin[0].attracting, alpha > 1)
    assert is_equivalent(analysed("hassell_varley").origin[0].directions[-1].attracts, a > beta * (r + d))


def test_what_one_blow_up_does_not_settle_is_undecided():
    assert {bool(each.reason) for each in analysed("interference").origin} == {True, False}
    assert not analysed("ratio_sharpness").origin[0].sectors
    assert analysed("ratio_sharpness").origin[0].reason


@pytest.mark.parametrize("name", ["hassell_varley", "ratio_sharp", "ratio_sharpness", "interference"])
def test_kernels_extend_the_field_to_the_origin(name):
    assert kernels(name).rhs(0, [0, 0], *kernels(name).EXAMPLE).tolist() == [0, 0]
