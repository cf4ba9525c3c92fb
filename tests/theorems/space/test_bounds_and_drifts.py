"""Bounds for the growth laws of published tumour and gene models, and functions that exclude their cycles."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import derive
from derive.theorems.space import absorbing, bounded, drift, invariant, stages
from derive.theorems.theory import theory, theory_at

MODELS = {
    "Gompertz": "x' = x ln(7/x) - x y; y' = x y/2 - y - y z; z' = y z - z/5",
    "Gompertz of a sum": "x' = 2 x ln(7/(x + y)) - x z; y' = x z - y/3; z' = y - z/5",
    "Hill of order 3": "x' = 9 y^3/(8 + y^3) - x; y' = z - y; z' = 5/(1 + x^6) - z",
    "tanh": "x' = x (1 - x) - x y; y' = x - y; z' = 3 (1 + tanh(5 y - 1)) - z",
    "two tumours": "x' = x (1 - x/9) - x z; y' = y (1 - y/4) - y z; z' = 1 + 8 z (x + y)/(3 + x + y) - z - z (x + y)/9",
    "a capacity that rises": "x' = x (1 - x/5) - x y; y' = y (1 - y/(2 + x y)); z' = y - z",
}


@pytest.mark.parametrize("law", MODELS)
def test_orbits_end_in_the_region(monkeypatch, law):
    monkeypatch.setattr(stages, "STAGES", (invariant.search, absorbing.search))
    model = derive.parse(MODELS[law])
    (theorem,) = (theorem for theorem in theory_at(model, {}).theorems if theorem.status == "proved")
    rates = sp.lambdify([model.states], [rate / x for x, rate in model.equations.items()])
    for start in ([3, -2, 1], [-1, 2, 2]):
        end = np.exp(solve_ivp(lambda _, z: rates(np.exp(z)), (0, 60), start, "LSODA", rtol=1e-8).y[:, -1])
        assert theorem.kind == "bounded" and theorem.region.xreplace(dict(zip(model.states, 0.99 * end)))


def test_a_conserved_total_of_shares_starts_the_chain(monkeypatch):
    monkeypatch.setattr(stages, "STAGES", (invariant.search, absorbing.search))
    model = derive.parse("x' = x^2 z/(x + y) - 2 x z; y' = x z + x y z/(x + y); z' = y + x z/2 - z")
    assert [theorem.kind for theorem in theory_at(model, {}).theorems if theorem.status == "proved"] == ["bounded"]


@pytest.mark.parametrize(("loss", "is_bounded"), [("2 x z", True), ("2 x z/(1 + z)", False)])
def test_a_state_without_decay_stays_below_its_cap(monkeypatch, loss, is_bounded):
    """With the second loss, which saturates, `z` grows for ever."""
    monkeypatch.setattr(stages, "STAGES", (invariant.search, absorbing.search, bounded.search))
    model = derive.parse(f"x' = x (1 - x); y' = 1 + z - y; z' = 6 x - {loss}")
    proved = [theorem for theorem in theory_at(model, {}).theorems if theorem.status == "proved"]
    assert [(theorem.kind, theorem.region) for theorem in proved] == [("bounded", None)] * is_bounded
    rates = sp.lambdify([model.states], list(model.equations.values()))
    assert (solve_ivp(lambda _, state: rates(state), (0, 50), [2, 1, 9]).y.max() < 11) == is_bounded


@pytest.mark.parametrize(
    ("equations", "when"),
    [
        ("x' = p - b x y; y' = b x y - a x y + c z; z' = a x y - c z", "True"),
        ("x' = a x (1 - x - y) - x z; y' = b y (1 - x - y) - y z; z' = z (x - 1)", "Ne(a - b, 0)"),
        ("x' = x (y - z); y' = y (z - x); z' = z (x - y)", None),
    ],
    ids=["a total grows", "one competitor fares better", "all orbits are closed"],
)
def test_a_drift_excludes_cycles(monkeypatch, equations, when):
    monkeypatch.setattr(stages, "STAGES", (drift.search,))
    analysis = derive.analyse(derive.parse(equations))
    proved = [theorem for theorem in theory(analysis, with_lemmas=False).theorems if theorem.status == "proved"]
    assert [(theorem.kind, str(theorem.when)) for theorem in proved] == ([("no_cycles", when)] if when else [])
