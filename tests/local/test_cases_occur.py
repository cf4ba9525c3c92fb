"""Every regime, locus and clause that is listed can occur."""

import random
from functools import cache

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

import derive
from derive.algebra.polynomials import POS, ZERO
from derive.local.examples.occurrence import examine
from derive.local.stability.balance import Balance
from derive.local.stability.means import is_positive_by_means
from derive.local.system import System
from tests.examples import analysed, model
from tests.local.structure.textbook import formula, textbook, written
from tests.oracle import holds

MODELS = {
    "ivlev": lambda: written("x: r*x*(1 - x) - y*(1 - exp(-a*x)); y: y*(1 - exp(-a*x) - D)", assume=["D < 1"]),
    "symmetric": lambda: model({"x": "mu*x + y", "y": "mu*y - x - x**2*y"}, ""),
    "svir": lambda: textbook("svir"),
    "treatment": lambda: written("S: A - d*S - b*S*I; I: b*S*I - g*I - r*I/(1 + a*I)"),
    "logistic_cells": lambda: written("T: s + r*T*(1 - T) - k*T*V; I: k*T*V - d*I; V: n*I - c*V"),
}


@cache
def analysis_of(name):
    return derive.analyse(MODELS[name]()) if name in MODELS else analysed(name)


@pytest.mark.parametrize("name", [*MODELS, "harvest_sharp", "haldane"])
def test_at_its_example_a_regime_holds_and_has_the_equilibria_that_it_names(name):
    analysis = analysis_of(name)
    assert analysis.regimes
    for regime in analysis.regimes:
        example = dict(regime.example)
        roots = {e.root.symbol: e.root.value for e in analysis.equilibria if e.root}
        assert analysis.in_parameters(regime.when.xreplace(roots)).xreplace(example) == sp.true
        kinds = [kind for kind in regime.equilibria.values() if kind != "absent"]
        found = derive.at(analysis.model, example).equilibria
        assert len(found) == len(kinds)
        assert sum(point.type.startswith("stable") for point in found) == kinds.count("stable")


@pytest.mark.parametrize(("name", "count"), [("ivlev", 3), ("symmetric", 2), ("svir", 2), ("logistic_cells", 3)])
def test_no_impossible_regime_is_listed(name, count):
    analysis = analysis_of(name)
    assert len(analysis.regimes) == count
    assert not any("regime" in line for line in analysis.undecided)


def test_a_symmetric_pair_of_saddles_has_no_hopf_locus():
    analysis = analysis_of("symmetric")
    for point in analysis.equilibria[1:]:
        assert dict(point.types) == {"saddle": sp.true}
        assert str(sp.expand(point.linearisations[0].determinant.value)) == "-2*mu**2 - 2"
    assert [hopf.locus.equilibria for hopf in analysis.hopf] == [("E0",)]


def test_svir_has_one_endemic_equilibrium_which_is_always_stable():
    analysis = analysis_of("svir")
    _, endemic = analysis.equilibria
    assert (endemic.stable, analysis.hopf, analysis.undecided, analysis.complete) == (sp.true, (), (), True)


@pytest.mark.parametrize(
    "equations",
    [
        "S: L - b*S*I - (m + v)*S; V: v*S - s*b*V*I - m*V; E: b*S*I + s*b*V*I - (k + m)*E; I: k*E - g*I",
        "x: L - d*x - b*x*v; y: b*x*v - a*y - p*y*z; v: k*y - u*v; z: c*y*z - e*z",
    ],
)
def test_what_the_balance_proves_stable_is_stable(equations):
    analysis, rng, seen = derive.analyse(written(equations)), random.Random(0), 0
    assert analysis.equilibria[-1].stable is sp.true
    for _ in range(5):
        values = {p: sp.Rational(rng.randint(1, 300), 10 ** rng.randint(1, 3)) for p in analysis.model.parameters}
        inside = [p for p in derive.at(analysis.model, values | {formula("L"): 500}).equilibria if all(p.state)]
        assert all(point.type.startswith("stable") for point in inside)
        seen += len(inside)
    assert seen > 1


def test_a_branch_outside_the_domain_meets_nothing():
    patches = written("x: r1*x*(1 - x/K1) + D*(y - x); y: r2*y*(1 - y/K2) + D*(x - y)")
    (crossing,) = derive.analyse(patches).bifurcations
    assert (crossing.locus.equilibria, crossing.reason) == (
        ("E0",),
        "the branch that crosses it lies outside the domain",
    )
    # With a sink for one patch the other eigenvalue crosses, and the positive equilibrium does branch off.
    sink = written("x: r*x*(1 - x) + D*(y - x); y: -m*y + D*(x - y)")
    assert [point.locus.equilibria for point in derive.analyse(sink).bifurcations] == [("E0", "E1")]


def test_a_hopf_locus_leaves_out_the_switch():
    """On the switch the point is subcritical: (x**2 + y**2)/2 grows like |x|**3."""
    switching = model({"x": "m*(x - a) - y + x*Abs(x) - (x - a)**3", "y": "x - a"}, "")
    loci = derive.analyse(switching).hopf
    assert [hopf.locus.when.xreplace(dict.fromkeys(switching.parameters, 0)) for hopf in loci] == [False, False]
    assert derive.at(switching, {"a": 0, "m": 0}).equilibria[0].normal_form is None


def test_a_case_without_example_or_proof_is_set_aside(monkeypatch):
    """Without the balance of the fluxes, nothing proves that the endemic state of SVIR is stable."""
    monkeypatch.setattr(Balance, "is_positive", lambda *_: False)
    analysis = derive.analyse(textbook("svir", title="without the balance"))
    endemic = analysis.equilibria[1]
    assert (list(endemic.types), endemic.has_open_cases, analysis.hopf, len(analysis.regimes)) == (
        ["stable"],
        True,
        (),
        2,
    )
    subjects = ("Whether E2 can be not stable", "A regime with E1 not stable, E2 not stable", "A Hopf point of E2")
    assert [line.startswith(subject) for line, subject in zip(analysis.undecided, subjects)] == [True] * 3


@pytest.mark.parametrize(
    ("equalities", "positive", "occurs"),
    [
        ([], ["a - 1000*b", "1001*b - a", "b - 50"], True),
        (["a**3 + a*b**3 - 3"], ["a - b"], True),
        (["a**3 + b**3 - 3", "exp(a) - b**2 - a*b"], [], True),
        (["a**3 + b**3 - 3", "a**4 + b**4 - 30"], [], False),
        ([], ["2*a*b - a**2 - b**2"], False),
    ],
)
def test_examples_in_thin_regions_and_on_curves(equalities, positive, occurs):
    system = System(written("x: a - b*x"))
    atoms = [(text, ZERO) for text in equalities] + [(text, POS) for text in positive]
    clause = tuple((system.read(formula(text)).numerator, sign) for text, sign in atoms)
    assert examine(system, (clause,)).is_inhabited == occurs


def test_the_means_prove_only_what_is_positive():
    system, rng, proved = System(written("x: a - b*x")), random.Random(0), 0
    grid = np.meshgrid(*[np.geomspace(0.01, 100, 101)] * 2)
    for _ in range(40):
        text = " + ".join(f"{rng.choice([-3, -1, 2, 3, 4])}*a**{j}*b**{k}" for j in range(3) for k in range(3))
        if is_positive_by_means(system.read(formula(text)).num):
            proved += "-" in text
            assert (sp.lambdify([formula("a"), formula("b")], formula(text))(*grid) > 0).all()
    assert proved
    assert not is_positive_by_means(system.read(formula("(a - b)**2")).num)


def test_a_whole_face_of_equilibria():
    analysis = derive.analyse(textbook("closed_sir"))
    (plane,) = analysis.continua
    assert (analysis.equilibria, analysis.complete, plane.is_closed) == ((), True, True)
    assert (plane.state, plane.across[0].value) == ((formula("S"), 0, formula("R")), formula("beta*S - gamma"))
    assert (plane.attracts, plane.repels) == (formula("gamma > beta*S"), formula("gamma < beta*S"))


@pytest.mark.parametrize(
    ("equations", "places"),
    [({"x": "y", "y": "a - x**2 - y", "z": "-z"}, [0]), ({"x": "1 - a**2 - x**2"}, [-1, 1])],
)
def test_a_symmetric_pair_is_born_in_a_fold(equations, places):
    folds = derive.analyse(model(equations, "")).bifurcations
    assert sorted((fold.kind, fold.locus.solved[0][1]) for fold in folds) == [("fold", place) for place in places]


def test_a_regime_holds_where_the_logarithm_in_a_coordinate_is_not_real():
    analysis = derive.analyse(written("x: x*(1 - x/K) - y*(1 - exp(-x)); y: y*(1 - exp(-x) - m)"))
    values = dict.fromkeys(analysis.model.parameters, mp.mpf(2))
    (regime,) = [regime for regime in analysis.regimes if holds(regime.when, values)]
    assert regime.equilibria == {"E0": "saddle", "E1": "stable", "E2": "absent"}
