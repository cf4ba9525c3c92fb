import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import approx_fprime

import derive

SIZE = 13
RING = "\n".join(
    f"x{k}' = a{k} + x{(k - 1) % SIZE}/(1 + x{(k - 1) % SIZE}) - x{k}\na{k} = {k + 1}" for k in range(SIZE)
)
STEPS = "x' = a - x + " + " + ".join(f"|y - {k} x|/50" for k in range(1, 8)) + "\ny' = x - y + heav(x - 9)\na = 1"


def ring(state):
    before = np.roll(state, 1)
    return np.arange(1, SIZE + 1) + before / (1 + before) - state


def steps(state):
    x, y = state
    return np.array([1 - x + np.abs(y - np.arange(1, 8) * x).sum() / 50, x - y + (x >= 9)])


@pytest.mark.parametrize(("text", "rates", "reason"), [(RING, ring, "12 states"), (STEPS, steps, "pieces")])
def test_a_model_too_large_for_formulas_has_its_module_and_its_numbers(tmp_path, text, rates, reason):
    model = derive.parse(text, real="all")
    analysis = derive.analyse(model)
    assert not analysis.complete and reason in analysis.undecided[0]
    module, state = derive.kernel_module(analysis), np.linspace(0.7, 2.3, len(model.states))
    np.testing.assert_allclose(module.rhs(0, state, *module.EXAMPLE), rates(state))
    np.testing.assert_allclose(module.jacobian(0, state, *module.EXAMPLE), approx_fprime(state, rates), atol=1e-6)
    rest = solve_ivp(lambda _, z: rates(z), (0, 80), state, rtol=1e-10).y[:, -1]
    point = derive.at(model)
    [found] = [other for other in point.equilibria if np.allclose(other.state, rest)]
    assert (found.status, found.type[:6], point.complete, point.theorems) == ("numerical", "stable", False, ())
    derive.build([model], tmp_path)
    assert reason in (tmp_path / "proofs" / "model.tex").read_text()


def test_no_symbolic_budget_stops_the_search(tmp_path):
    (tmp_path / "steep.ode").write_text(
        "par a=1\n"
        "g(u,w)=(1-0.9*exp(-2.6*w))^0.3*exp((1-7.41*u)/(1.94+1.98*exp(-2.6*w)))"
        "/(1+exp(35.7*(1+1.94*w-24.3*u)))^5/(1+exp(0.88*(1+1.48*w-24.6*u)))^5\n"
        "s=g(x/(158-y),y/(270-7*y))\n"
        "p=1/(1+exp((25-y)/3))/(1+exp(5.5-x))\n"
        "x'=a-x+s-p-1/(1+exp((18-x)/2.5))\n"
        "y'=10-y+s-p\n"
    )
    states = [point.state for point in derive.at(tmp_path / "steep.ode").equilibria]
    assert pytest.approx((0.998815, 9.999927), abs=1e-6) in states


def test_the_theorems_of_many_states_are_undecided_with_the_reason():
    point = derive.at(derive.parse("\n".join(f"x{k}' = 1 - x{k}" for k in range(25))))
    assert point.equilibria[0].state == pytest.approx([1] * 25) and "12 states" in point.fate.statement
