"""Cycles of three and more states, and canards. Values without a source are checked by plain integration."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import derive
from tests.examples import model
from tests.numerics.oscillators import CASES, oscillator

ROSSLER = model({"x": "-y - z", "y": "x + a*y", "z": "b + z*(x - c)"}, "", name="rossler", example={"a": 0.2, "b": 0.2})
# In polar coordinates r' = r*(m - r**2), theta' = 1; beside a plane that turns at the rate 1/3 and grows at r**2 - k.
RINGS = {"x": "x*(m - x**2 - y**2) - y", "y": "y*(m - x**2 - y**2) + x"}
TWISTED = model({**RINGS, "u": "u*(x**2 + y**2 - k) - v/3", "v": "v*(x**2 + y**2 - k) + u/3"}, "", name="twisted")


def after_one_period(system, values, cycle):
    rates = sp.lambdify([system.states], [rate.xreplace(system.values(values)) for rate in system.equations.values()])
    return solve_ivp(lambda _, x: rates(x), (0, cycle.period), cycle.peak, "DOP853", rtol=1e-11, atol=1e-13).y[:, -1]


@pytest.mark.parametrize("name", CASES)
def test_the_reference_bifurcations_from_the_window_alone(name):
    case = CASES[name]
    diagram = derive.bifurcations(oscillator(name), {case.varied: case.window}, case.fixed, cycles=True)
    for kind, value, period in case.points:
        (point,) = (
            point
            for point in diagram.points
            if point.kind == kind and point.parameters[case.varied] == pytest.approx(value, rel=1e-6)
        )
        assert period is None or point.period == pytest.approx(period, rel=1e-6)
    assert all("are not followed" in note for note in diagram.notes)


@pytest.mark.parametrize(
    ("name", "value"), [("lorenz", 16), ("hodgkin_huxley", 7), ("two_predators", 0.95), ("fitzhugh_nagumo", -0.548)]
)
def test_the_reference_cycles(name, value):
    case = CASES[name]
    search = derive.cycles(oscillator(name), {**case.fixed, case.varied: value})
    for _, period, multipliers, low, high in (row for row in case.cycles if row[0] == value):
        (cycle,) = (cycle for cycle in search.cycles if cycle.min == pytest.approx(low, rel=1e-6))
        assert (cycle.period, *cycle.max) == pytest.approx((period, *high), rel=1e-7)
        assert cycle.multipliers[0] == pytest.approx(multipliers[0], rel=1e-6, abs=0)
        assert cycle.multipliers == pytest.approx(multipliers, rel=5e-3, abs=0)  # down to 2e-75, given to three digits
        assert (cycle.stable, cycle.status) == (abs(multipliers[0]) < 1, "numerical")
    assert not search.attractors


def test_a_doubled_branch_is_followed_to_its_own_doubling():
    diagram = derive.bifurcations(ROSSLER, {"c": (2.5, 4)}, cycles=True)
    first, second = diagram.points
    assert [point.kind for point in diagram.points] == ["period_doubling"] * 2
    assert second.period / first.period == pytest.approx(2, rel=0.01)
    assert second.multipliers[0] == pytest.approx(-1, abs=1e-5)
    stable = [
        branch.parameters[0] for branch in diagram.branches if branch.kind == "cycle" and branch.stability == "stable"
    ]
    assert sorted(map(max, stable)) == pytest.approx([first.parameters["c"], second.parameters["c"], 4], rel=1e-7)


def test_the_lyapunov_exponent_of_lorenz_is_that_of_the_flow():
    """An independent estimate: two orbits, with their distance reset at each unit of time."""

    def rates(_, w):
        x, y, z = w.reshape(3, 2)
        return np.concatenate([10 * (y - x), 28 * x - y - x * z, x * y - 8 / 3 * z])

    pair, growth = np.array([[-5, -5 + 1e-7], [-6, -6], [22, 22.0]]), []
    for _ in range(60):
        pair = solve_ivp(rates, (0, 1), pair.ravel(), "DOP853", rtol=1e-7).y[:, -1].reshape(3, 2)
        growth.append(np.linalg.norm(pair[:, 1] - pair[:, 0]) / 1e-7)
        pair[:, 1] = pair[:, 0] + (pair[:, 1] - pair[:, 0]) / growth[-1]
    search = derive.cycles(oscillator("lorenz"), {"sigma": 10, "b": "8/3", "r": 28})
    (attractor,) = search.attractors
    assert (attractor.kind, attractor.lyapunov) == ("chaotic", pytest.approx(np.log(growth[5:]).mean(), abs=0.15))
    assert not any(cycle.stable for cycle in search.cycles)


def test_a_torus_is_no_chaos():
    tori = model(
        {**RINGS, "u": "u*(1 - u**2 - v**2) - v*sqrt(2)", "v": "v*(1 - u**2 - v**2) + u*sqrt(2)"}, "", name="tori"
    )
    (attractor,) = derive.cycles(tori, {"m": 1}).attractors
    assert (attractor.kind, attractor.lyapunov) == ("quasi-periodic or slow", pytest.approx(0, abs=0.01))


def test_a_curve_of_torus_points():
    diagram = derive.bifurcations(TWISTED, {"m": (0.5, 2), "k": (0.8, 1.5)}, cycles=True)
    (curve,) = (branch for branch in diagram.branches if branch.kind == "torus")
    assert curve.parameters[0] == pytest.approx(curve.parameters[1], abs=1e-5)
    assert sorted(curve.parameters[1, [0, -1]]) == pytest.approx([0.8, 1.5])


def test_cycles_on_a_level_of_a_conserved_total():
    """The Brusselator, with a third state that holds what the others lose."""
    equations = {"x": "1 - (b + 1)*x + x**2*y", "y": "b*x - x**2*y", "w": "x - 1"}
    closed = model(equations, name="closed", initial={"x": 1, "y": 1, "w": 8})
    (cycle,) = derive.cycles(closed, {"b": 3}).cycles
    assert (cycle.period, cycle.orbit.sum(axis=0)) == (pytest.approx(7.156919921), pytest.approx(10))
    assert after_one_period(closed, {"b": 3}, cycle) == pytest.approx(cycle.peak, rel=1e-6)
    (hopf,) = derive.bifurcations(closed, {"b": (1, 3)}).points
    assert (hopf.kind, hopf.parameters["b"], hopf.parameters["T"]) == ("hopf", pytest.approx(2), 10)


def test_a_map_with_cycles_of_three_states():
    """On the cycle of the rings, a third state grows at the rate m - k."""
    invaded = model({**RINGS, "z": "z*(x**2 + y**2 - k - z)"}, "z k", name="invaded")
    with ThreadPoolExecutor(1) as executor:
        found = derive.regime_map(invaded, {"m": (-0.5, 1.5, 3), "k": (0.2, 1, 2)}, cycles=True, executor=executor)
    rest, without, within = "equilibrium with z = 0", "stable cycle with z = 0", "stable cycle"
    assert [[found.regimes[k] for k in row] for row in found.index] == [[rest, within, within], [rest, without, within]]
