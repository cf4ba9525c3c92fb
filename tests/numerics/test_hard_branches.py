"""Points that a long step passes over, and orbits that only look like something. Checked by plain integration."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import derive
from derive.numerics.engine import engine_of
from derive.numerics.equilibria.survey import Survey
from derive.numerics.periodic.at_a_point import PointSearch
from derive.numerics.periodic.attractors import Effort
from derive.numerics.periodic.survey import CycleSurvey, Plan
from derive.numerics.window import Line, Window
from tests.examples import model
from tests.numerics.oscillators import oscillator


def first_steps(system, vary, steps):
    return CycleSurvey(Survey(Line(Window(system, vary, {})), 64), Plan(seeds=0, doublings=0, steps=steps))


def multipliers_at(system, point):
    """With the trivial one, from the variational equations."""
    size, rates = len(system.states), sp.Matrix(list(system.equations.values())).subs(system.values(point.parameters))
    spread = sp.Matrix(size, size, sp.symbols(f"w:{size**2}"))
    both = sp.lambdify([[*system.states, *spread]], [*rates, *rates.jacobian(system.states) * spread])
    start = [*point.state, *np.eye(size).ravel()]
    end = solve_ivp(lambda _, y: both(y), (0, point.period), start, "DOP853", rtol=1e-10, atol=1e-12).y[:, -1]
    assert end[:size] == pytest.approx(point.state, abs=1e-6)
    return np.linalg.eigvals(end[size:].reshape(size, size))


def settled(system):
    engine = engine_of(system)
    search, effort = PointSearch(engine, [], engine.equilibria([]).at(0)), Effort(starts=4, evaluations=8000)
    search.integrate(effort)
    search.conclude(effort)
    return search


def test_a_fold_and_a_branching_within_one_step():
    """An electronic oscillator with a mirror symmetry."""
    circuit = model(
        {
            "x": "(-(0.5 + nu)*x + y/2 - 0.328578*x**3 + 0.933578*(y - x)**3)/0.6",
            "y": "x/2 + y/10 - z - 0.933578*(y - x)**3",
            "z": "y",
        },
        "",
    )
    fold, branching = first_steps(circuit, {"nu": (-0.9, -0.3)}, 24).points()[:2]
    assert (fold.kind, branching.kind) == ("cycle_fold", "cycle_branching")
    assert fold.parameters["nu"] > branching.parameters["nu"] + 1e-3
    for point in (fold, branching):
        assert np.sort(np.abs(multipliers_at(circuit, point) - 1))[1] < 2e-3  # A double eigenvalue has half the digits.


def test_a_multiplier_that_leaves_the_unit_circle_only_briefly():
    rings = {"x": "x*(m - x**2 - y**2) - y", "y": "y*(m - x**2 - y**2) + x"}
    invaded = model({**rings, "z": "z*(1e-4 - (x**2 + y**2 - 0.63)**2 - z)"}, "z")
    points = first_steps(invaded, {"m": (-0.1, 1)}, 100).points()
    assert sorted(point.parameters["m"] for point in points) == pytest.approx([0.62, 0.64])


def test_unstable_cycles_from_a_hopf_point_outside_the_window():
    (loop,) = derive.bifurcations(oscillator("lorenz"), {"r": (10, 16)}, {"sigma": 10, "b": "8/3"}, cycles=True).points
    assert (loop.kind, loop.parameters["r"]) == ("homoclinic", pytest.approx(13.92655741))


def test_a_canard_of_spikes_is_no_homoclinic_loop():
    """The Oregonator's only saddle is the origin, and no orbit from the interior tends to it."""
    rates = {"x": "77.27*(y - x*y + x - 8.375e-6*x**2)", "y": "(f*z - y - x*y)/77.27", "z": "0.161*(x - z)"}
    found = first_steps(model(rates), {"f": (1, 3)}, 66)
    assert found.paths[0][-1].period > 300
    assert not found.loops


def test_a_pitchfork_whose_roots_newtons_method_merges():
    """Two Brusselators part where `(b - 1 - 0.1)*(-4 - 1) + 4*b` is zero."""
    cells = {"x": "2 - (b + 1)*x + x**2*y + (u - x)/20", "y": "b*x - x**2*y + (v - y)/2"}
    cells |= {"u": "2 - (b + 1)*u + u**2*v + (x - u)/20", "v": "b*u - u**2*v + (y - v)/2"}
    last = derive.bifurcations(model(cells), {"b": (4, 8)}).points[-1]
    assert (last.kind, last.parameters["b"]) == ("pitchfork", pytest.approx(5.5))


def test_an_escaping_orbit_is_no_attractor():
    search = settled(model({"x": "-y - z", "y": "x + 0.3*y", "z": "2 + z*(x - 4)"}, ""))
    assert (len(search.cycles), search.attractors) == (1, [])


def test_a_conservative_model_has_no_attractor():
    prey, predators = {"x": "x*(1 - u - v/2)", "y": "y*(1 - u/3 - v)"}, {"u": "u*(x + y/3 - 1)", "v": "v*(x/2 + y - 1)"}
    search = settled(model(prey | predators))
    assert not search.attractors
    assert "conservative" in search.notes[0]


def test_may_and_leonards_heteroclinic_cycle_is_pointed_out():
    search = settled(model({a: f"{a}*(1 - {a} - 2*{b} - {c}/2)" for a, b, c in ("xyz", "yzx", "zxy")}))
    assert (search.cycles, search.attractors) == ([], [])
    assert "heteroclinic" in search.notes[0]


def test_a_ray_ends_where_its_level_does():
    game = model({"x": "x*(y - z)", "y": "y*(z - x)", "z": "z*(x - y)"}, initial={"x": 2, "y": 3, "z": 5})
    (ray,) = derive.cycles(game).searched
    assert 0 < min(ray.farthest) < 0.01


def test_a_map_names_chaos():
    with ThreadPoolExecutor(1) as executor:
        vary = {"r": (0.5, 28, 2), "sigma": (10, 11, 2)}
        found = derive.regime_map(oscillator("lorenz"), vary, {"b": "8/3"}, cycles=True, executor=executor)
    assert [found.regimes[k] for k in found.index[0]] == ["interior equilibrium", "chaotic attractor"]


def test_a_state_that_starts_at_zero_is_searched_on_the_scale_of_the_others():
    """Chronic infection by a phage (Gulbudak and Weitz 2019). Without `S`, `C = 0.75*K` and `V = C/0.866`."""
    rates = {
        "S": "0.339*S*(1 - (S + C)/9e8) - d*S - 5e-12*S*V",
        "C": "0.2*C*(1 - (S + C)/9e8) + 5e-12*S*V - C/20",
        "V": "C/10 - 0.0866*V - 5e-12*S*V",
    }
    phage = model(rates, initial={"S": 8e8, "C": 0, "V": 3e7})
    point = derive.bifurcations(phage, {"d": (0, 0.49)}).points[1]
    assert point.parameters["d"] == pytest.approx(0.339 / 4 - 5e-12 * 6.75e8 / 0.866)
