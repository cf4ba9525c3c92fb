"""False certificates for the planar rules on the fate of solutions. Most are honest ones with one thing changed."""

from functools import cache

import numpy as np
import pytest
import sympy as sp
from flint import fmpq

import derive
from derive.checker.enclosures import Enclosures
from derive.checker.reasoning import Reasoner
from derive.checker.signs import NONNEG, NONPOS
from tests.checker.documents import last_is_rejected, outcome, with_premises_only, written
from tests.examples import analysed, model

MORE = {
    "relaxation": ({"x": "y", "y": "mu*(1-x**2)*y-x"}, "mu"),
    "annulus": ({"x": "-y+x*(1-2*x**2-3*y**2)", "y": "x+y*(1-2*x**2-3*y**2)"}, ""),
    "harvested": ({"x": "r*x*(1-x/K)-H"}, "all"),
}
GAUSE = {"scale": "1", "power": "1", "time": "1", "weight": None, "side": ">"}


@cache
def certificate(name):
    analysis = derive.analyse(model(*MORE[name])) if name in MORE else analysed(name)
    return analysis._theory.certificate


def honest(name, rule, index=0):
    """The certificate of one result, which is accepted as it stands."""
    whole = certificate(name)
    positions = [k for k, result in enumerate(whole["results"]) if result["rule"] == rule]
    document = with_premises_only(whole, positions[index])
    assert outcome(document)[1] == ""
    return document


def without(document, rule):
    last = document["results"][-1]
    last["uses"] = [k for k in last["uses"] if document["results"][k]["rule"] != rule]
    return document


@pytest.mark.parametrize(
    ("name", "rule", "index", "change"),
    [
        ("brusselator", "lienard", 0, {"when": []}),  # There is a cycle for b > 1 + a**2.
        ("brusselator", "lienard", 0, {"sign": ">"}),
        ("brusselator", "lienard", 0, {"form": GAUSE}),
        ("brusselator", "one_cycle", 0, {"form": {**GAUSE, "weight": "1"}}),
        ("brusselator", "one_cycle", 0, {"form": {**GAUSE, "weight": "x**(-2)", "side": ">"}}),
        ("hassell_varley", "lienard", 0, {"when": []}),
        ("hassell_varley", "directional", 0, {"when": ["d < a*e"]}),  # The origin can attract a sector.
        ("hassell_varley", "directional", 0, {"leading": ["r", "-d"]}),
        ("beddington_deangelis_malthus", "energy", 0, {"when": []}),
        ("beddington_deangelis_malthus", "energy", 0, {"is_conserved": True}),
        ("beddington_deangelis_malthus", "sources", 0, {"when": []}),
        ("lotka_volterra", "energy", 0, {"is_conserved": False}),
        ("lotka_volterra", "consequence", 0, {"kind": "permanent"}),
        ("lotka_volterra", "consequence", 0, {"kind": "no_cycles"}),
        ("holling_malthus", "corner", 0, {"state": "P", "floors": ["-q"]}),
        ("competition", "axis", 0, {"depth": 0}),
        ("haldane", "isolated", 0, {"cases": [{"chart": [], "depth": 0}]}),  # At a fold the determinant is zero.
        ("haldane", "settling_total", 0, {"total": "S + 2*x - S0"}),
        ("haldane", "settling_total", 0, {"total": "0"}),
        ("relaxation", "damped", 0, {"reach": "0"}),
        ("relaxation", "damped", 0, {"margin": "-mu"}),
        ("annulus", "cherkas", 0, {"function": "1"}),
        ("annulus", "cherkas", 0, {"weight": "0"}),
        ("annulus", "cherkas", 0, {"function": "(x**2 + y**2 - 1)*(x**2 + y**2 - 2)"}),
        ("harvested", "depletion", 1, {"when": []}),
        ("harvested", "one_state", 0, {"ceiling": "K/2"}),
        ("harvested", "one_state", 0, {"direction": "<"}),
    ],
)
def test_a_changed_result_is_rejected(name, rule, index, change):
    document = honest(name, rule, index)
    document["results"][-1] |= change
    assert last_is_rejected(document)


@pytest.mark.parametrize("premise", ["dulac", "axis"])
def test_limits_need_their_premises(premise):
    assert "premise is missing" in last_is_rejected(without(honest("holling_malthus", "limits"), premise))


@pytest.mark.parametrize(
    ("premise", "doubt"), [("corner", "the origin"), ("invariant", "reaches an axis"), ("sources", "an interior")]
)
def test_limits_claim_less_without_a_premise(premise, doubt):
    accepted, _ = outcome(without(honest("holling_malthus", "limits"), premise))
    assert accepted[-1].conclusion.kind == "alternatives"
    assert doubt in accepted[-1].conclusion.sentence()


def energy(slopes, is_conserved=True):
    wells = [{"slope": slope, "power": "1", "centre": "0"} for slope in slopes]
    return "energy", {"state": "x", "scale": "1", "wells": wells, "is_conserved": is_conserved}


@pytest.mark.parametrize(
    "document",
    [
        written({"x": "y", "y": "x"}, energy(["-x", "y"]), real="x y"),
        written({"x": "y", "y": "-x*exp(-x**2)"}, energy(["x*exp(-x**2)", "y"]), real="x y"),
        written({"x": "y*(x - 1)", "y": "-x*(x - 1)"}, energy(["x", "y"]), real="x y"),
        written({"x": "y", "y": "-exp(x)"}, energy(["exp(x)", "y"]), real="x y"),
        written({"x": "-x"}, ("depletion", {"state": "x", "rates": [["-x"]], "speed": None})),
        written({"x": "0", "y": "1 - y"}, ("isolated", {"cases": [{"chart": [], "depth": 3}]})),
        written({"x": "y", "y": "-x"}, ("settling_total", {"total": "x**2 + y**2 - 1", "decay": "0"}), real="x y"),
        written(
            {"x": "y", "y": "-x"},
            (
                "lienard",
                {"state": "x", "form": {"weight": "1", "side": "<"}, "chart": None, "exponent": "0", "sign": "<"},
            ),
            real="x y",
        ),
    ],
    ids=["saddle", "shallow well", "line of equilibria", "no centre", "decay", "continuum", "circle", "centre"],
)
def test_a_written_falsehood_is_rejected(document):
    assert last_is_rejected(document)


def test_a_written_energy_is_accepted():
    accepted, _ = outcome(written({"x": "y", "y": "-x - x**3"}, energy(["x + x**3", "y"]), real="x y"))
    assert accepted[-1].conclusion.kind == "periodic"


@pytest.mark.parametrize("cuts", [[], [[1, 1]], [[1, 2], [2, 1]], [[-1, 1], [3, 1]], [[k, 8] for k in range(1, 40)]])
def test_no_cuts_hide_a_change_of_sign(cuts):
    claim = ("one_state", {"ceiling": None, "direction": ">"})
    assert last_is_rejected(written({"x": "exp(-x) + x**(3/2) - 9/10"}, claim, lemmas=[{"symbol": "x", "cuts": cuts}]))


@pytest.mark.parametrize(
    ("axiom", "given"),
    [
        (["bernoulli", ">=", "x", "1/2"], "2*t - 1 - x"),  # A square root is concave.
        (["combination", "==", "1", "2*x**(1/2) - 1 - x", "0", "0"], "2*t - 1 - x"),  # That is no known equation.
    ],
)
def test_an_axiom_needs_its_hypotheses(axiom, given):
    lemma = {"variables": {"x": "x", "t": "x**(1/2)"}, "axioms": [axiom], "steps": [["false", 0]]}
    lemma["given"] = [[given, ">="], [given, "<"]]
    claim = ("one_state", {"ceiling": None, "direction": ">"})
    assert last_is_rejected(written({"x": "2*x**(1/2) - 1 - x"}, claim, lemmas=[lemma]))


def test_an_enclosure_never_contradicts_a_value():
    """Random sums of powers and exponentials, on compact intervals and towards both ends."""
    random, x, decided = np.random.RandomState(0), sp.Symbol("x"), 0
    shapes = ["1", "x", "x**2", "x**(7/5)", "exp(-x)", "(1 - exp(-2*x))/x", "(1 + x**(5/2))**(2/5)", "log(2 + x)"]
    for _ in range(60):
        formula = " + ".join(f"({random.randint(-4, 5)})*{shape}" for shape in random.choice(shapes, 3, replace=False))
        reasoner, end = Reasoner({"x": ">"}, 8, []), fmpq(2) ** int(random.randint(-4, 4))
        value, exact = reasoner.reader().value(formula), sp.sympify(formula)
        places = {(None, end): (1e-6, 0.1, 0.99), (end, end * 9 / 8): (1, 1.06, 1.125), (end, None): (1.01, 10, 1e4)}
        for (interval, factors), (denied, side) in (
            (a, b) for a in places.items() for b in ((NONPOS, 1), (NONNEG, -1))
        ):
            if Enclosures(reasoner, "x", [(value, denied)]).refutes(interval):
                decided += 1
                assert all(side * exact.evalf(30, subs={x: float(end) * k}) > 0 for k in factors), (formula, interval)
    assert decided > 60
