import mpmath as mp
import numpy as np
import pytest
import sympy as sp

import derive
from derive.analysis.point.numerical_search import searched_roots
from derive.floating.rates import Rates
from tests.examples import model

STEEP = """par a=1
g(u,w)=(1-0.9*exp(-2.6*w))^0.3*exp((1-7.41*u)/(1.94+1.98*exp(-2.6*w)))\
/(1+exp(35.7*(1+1.94*w-24.3*u)))^5/(1+exp(0.88*(1+1.48*w-24.6*u)))^5
s=g(x/(158-y),y/(270-7*y))
p=1/(1+exp((25-y)/3))/(1+exp(5.5-x))
x'=a-x+s-p-1/(1+exp((18-x)/2.5))
y'=10-y+s-p
"""


@pytest.mark.parametrize(
    ("rate", "state"),
    [
        ("x*y/(1 + x**2) - sqrt(x*y) + x**y + y**-3", (0.7, 1.9)),
        ("tanh(x)*cosh(y) - sinh(x*y) + asinh(x)/log(y)", (0.7, 1.9)),
        ("Max(x, y**2, 1) + Abs(x - y)*Min(x, 2) + Piecewise((sqrt(x - 1), x > 1), (x*y, True))", (0.7, 1.9)),
        ("(1 - exp(-2*x))*y + log(1 + 3*x)", (1e-14, 2.0)),
        ("x**2000/(x**2000 + y**2000)", (30.0, 30.01)),
    ],
)
def test_rates_and_jacobians_keep_their_digits(rate, state):
    system = model({"x": rate, "y": "-y"})
    exact = sp.lambdify(system.states, system.equations[system.states[0]], "mpmath")
    rates, jacobian = Rates(system).linearised(np.array(state)[:, None], [])
    with mp.workdps(60):
        expected = [float(mp.diff(exact, list(map(mp.mpf, state)), order)) for order in ((0, 0), (1, 0), (0, 1))]
    assert [rates[0, 0], *jacobian[0, :, 0]] == pytest.approx(expected, rel=1e-10, abs=0)


def test_no_symbolic_budget_stops_the_search(tmp_path):
    (tmp_path / "steep.ode").write_text(STEEP)
    (found,) = derive.at(tmp_path / "steep.ode").equilibria
    assert found.state == pytest.approx((0.998815, 9.999927), abs=1e-6)
    assert (found.type, found.status) == ("stable node", "numerical")


@pytest.mark.parametrize("name", ["rosenzweig_macarthur", "harvest_hill", "threshold_linear", "hassell_varley"])
def test_the_search_finds_what_elimination_proves(name):
    exact = derive.at(name)
    found = sorted(searched_roots(exact.model, exact.parameters), key=lambda root: root.state)
    assert [root.type for root in found] == [point.type for point in exact.equilibria]
    assert all(root.is_at(point.state) for root, point in zip(found, exact.equilibria))


def test_a_root_on_the_level_of_the_initial_state():
    binding = model({"a": "c - 2*a*b", "b": "c - 2*a*b", "c": "2*a*b - c"}, initial={"a": 3, "b": 2, "c": 0})
    assert all(root.type == "nonhyperbolic" for root in searched_roots(binding, {}))
    (root,) = searched_roots(binding, {}, on_level=True)
    assert (*root.state, *root.eigenvalues) == pytest.approx((1.5, 0.5, 1.5, -5))
