"""Values without a source here were computed apart from derive, by two integrators."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import derive
from tests.examples import model, named
from tests.reference import CYCLES

UNIT = {"r": 1, "b": 1, "c": 1, "K": 1}


@pytest.mark.parametrize(("name", "values", "expected"), CYCLES)
def test_the_reference_cycles_and_no_others(name, values, expected):
    found = derive.cycles(named(name), values).cycles
    assert len(found) == len(expected)
    for cycle, (period, multiplier, low, high) in zip(found, expected):
        assert (cycle.period, cycle.multiplier) == pytest.approx((period, multiplier), rel=1e-8)
        assert (*cycle.min, *cycle.max) == pytest.approx((*low, *high), rel=2e-8, abs=0)
        assert cycle.stable == (multiplier < 1)


def test_dalziels_cycle():
    (cycle,) = derive.cycles("variable_search").cycles
    assert (cycle.period, cycle.multiplier) == pytest.approx((17.759453196, 0.02676792594), rel=1e-9)


@pytest.mark.parametrize(
    ("source", "values"),
    [("leslie_holling", {}), ("predation_sharp", {**UNIT, "d": "0.8", "A": "0.25"})],
)
def test_the_two_integrators_agree(monkeypatch, source, values):
    pytest.importorskip("heyoka")
    searches = []
    for integrator in ("heyoka", "scipy"):
        monkeypatch.setenv("DERIVE_INTEGRATOR", integrator)
        searches.append(derive.cycles(source, values))
    assert [(each.integrator, len(each.cycles)) for each in searches] == [("heyoka", 2), ("scipy", 2)]
    for first, second in zip(*(each.cycles for each in searches)):
        for name in ("period", "multiplier", "min", "max"):
            assert getattr(first, name) == pytest.approx(getattr(second, name), rel=1e-7)


def test_a_tiny_cycle_beside_a_hopf_point():
    (cycle,) = derive.cycles(named("bautin_normal_form"), {"b1": "1e-7", "b2": -1}).cycles
    assert cycle.max[0] == pytest.approx(math.sqrt((math.sqrt(1 + 4e-7) - 1) / 2), rel=1e-6)


def test_a_relaxation_cycle_closes_under_another_integrator():
    (cycle,) = derive.cycles(named("van_der_pol"), {"mu": 30, "a": 0}).cycles

    def rates(_, z):
        return z[1], 30 * (1 - z[0] ** 2) * z[1] - z[0]

    end = solve_ivp(rates, (0, cycle.period), cycle.peak, "LSODA", rtol=1e-11, atol=1e-12).y[:, -1]
    assert end == pytest.approx(cycle.peak, abs=1e-5)


def test_a_cycle_around_three_equilibria_is_listed_once():
    # The energy tends to 1, whose level curve surrounds both wells.
    wells = model({"x": "y", "y": "x - x**3 + y*(1 - y**2/2 + x**2/2 - x**4/4)"}, "", name="wells")
    (cycle,) = derive.cycles(wells).cycles
    assert cycle.max == pytest.approx((math.sqrt(1 + math.sqrt(5)), math.sqrt(2.5)), rel=1e-9)


def test_a_centre_is_no_cycle():
    search = derive.cycles("lotka_volterra")
    assert (search.cycles, [each.is_centre for each in search.searched]) == ((), [True])


def test_a_trajectory_keeps_a_first_integral():
    orbit = derive.trajectory("lotka_volterra", (1, 1), 30, {"r": 1, "a": 1, "e": 2, "q": 1})
    x, y = orbit.states
    assert orbit.times[-1] == pytest.approx(30)
    assert 2 * x - np.log(x) + y - np.log(y) == pytest.approx(3, rel=1e-9)


def test_a_lone_state_follows_its_closed_form():
    orbit = derive.trajectory(model({"x": "x*(1 - x)"}), ["0.1"], 5)
    assert orbit.states[0] == pytest.approx(1 / (1 + 9 * np.exp(-orbit.times)), rel=1e-8)


def test_an_escape_is_named():
    assert "escapes to infinity at t = 1" in derive.trajectory(model({"x": "x**2", "y": "-y"}, ""), (1, 1), 5).ending


def test_bohns_connection_from_the_saddle_ends_on_the_cycle():
    values = {"a": "2.5", "b": "2.25", "d": "0.2", "m": 5, "T": "0.2", "h": "0.2"}
    (cycle,) = derive.cycles("threshold_smooth", values).cycles
    (branch,) = derive.manifolds("threshold_smooth", values, time=600)
    late = branch.orbit.states[:, branch.orbit.times > 600 - cycle.period]
    assert (branch.kind, branch.saddle[1]) == ("unstable", 0)
    assert late.max(axis=1) == pytest.approx(cycle.max, rel=1e-3)


def test_a_jump_is_refused():
    jump = model({"x": "y", "y": "Piecewise((1, x < 0), (-1, True)) - x - y + 2"}, "")
    with pytest.raises(derive.InputError, match="continuous field"):
        derive.cycles(jump)


def test_an_unknown_integrator_is_refused(monkeypatch):
    monkeypatch.setenv("DERIVE_INTEGRATOR", "euler")
    with pytest.raises(derive.InputError, match="DERIVE_INTEGRATOR"):
        derive.cycles(named("leslie"))


def test_a_rate_that_cancels_near_an_axis_hides_no_cycle():
    eaten = "(1 - exp(-2*x))"
    (cycle,) = derive.cycles(model({"x": f"x*(1 - x/1.5) - {eaten}*y", "y": f"y*({eaten} - 0.08)"})).cycles
    assert (cycle.period, cycle.stable) == (pytest.approx(52.237325, rel=1e-7), True)
    assert 1e-9 < cycle.min[0] < 3e-9


@pytest.mark.parametrize(("b", "theorem"), [(1, "cycle_exists"), (3, "no_cycles")])
def test_a_search_that_disagrees_with_a_theorem_says_that_it_failed(b, theorem):
    values = {"a": 1, "b": b}
    search = derive.cycles(named("brusselator"), values, theorems=[theorem])
    assert search.failed and "the search failed" in search.notes[-1]
    assert not derive.cycles(named("brusselator"), {**values, "b": 4 - b}, theorems=[theorem]).failed


def test_by_default_a_source_without_a_cycle_is_held_against_the_theorems(monkeypatch):
    monkeypatch.setattr("derive.numerics.cycles._proved", lambda *_: ["cycle_exists"])
    allee = model({"x": "x*((x - 1/5)*(1 - x) - y)", "y": "y*(x - m)"})
    assert derive.cycles(allee, {"m": 0.4}).failed  # Both die out, from beside a source.
    assert not derive.cycles(allee, {"m": 0.7}).failed


def test_a_proved_cycle_beyond_floating_point_is_not_denied(run):
    status, out, _ = run("at rosenzweig_macarthur K=4000 d=0.05 --cycles")
    assert (status, "No limit cycle was found" in out, "the search failed" in out) == (0, False, True)


def test_a_very_stiff_cycle_has_the_period_of_the_singular_limit():
    (cycle,) = derive.cycles(named("van_der_pol"), {"mu": 1000, "a": 0}).cycles
    assert cycle.period == pytest.approx((3 - 2 * math.log(2)) * 1000, rel=1e-3)
