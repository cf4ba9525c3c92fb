"""No theorem may fail inside its region, and none may be claimed where it is known to be false."""

from itertools import islice

import pytest
import sympy as sp

import derive
from derive.results.theorems import Theorem
from derive.theorems.theory import theory_at
from tests import oracle
from tests.examples import analysed, named
from tests.theorems import orbits

OUTSIDE = ["competition", "sir_births", "chemostat", "ross", "brusselator", "selkov", "fitzhugh_nagumo", "haldane"]
TANNER = {"r": "5.4", "s": "2.8", "b": 2, "h": "0.01", "K": 120}
UNIT = {"r": 1, "b": 1, "c": 1, "K": 1}
VARLEY = {"r": 4, "K": 1, "e": "0.3", "beta": 2, "d": 1}
# Points with a cycle: between a Hopf point and a fold of cycles, or beyond a supercritical Hopf point.
WITH_CYCLES = [
    ("leslie_holling", {**TANNER, "a": 1000}),
    ("leslie_holling", {**TANNER, "a": 1033}),
    ("predation_sharpness", {**UNIT, "d": "0.8", "n": 10, "A": "0.27"}),
    ("predation_sharp", {**UNIT, "d": "0.8", "A": "0.268"}),
    ("predation_sharp", {**UNIT, "d": "0.5", "A": "0.236"}),
    ("ratio_sharpness", {"r": 1, "K": 1, "m": 1, "c": 1, "n": 2, "b": "0.18805", "d": "0.07522"}),
    ("variable_search", {}),
    ("hassell_varley", {**VARLEY, "a": "10.5"}),
    ("threshold_smooth", {"a": 1, "d": 1, "b": 8, "m": 5, "T": "0.01", "h": "0.001"}),
    ("brusselator", {"a": 1, "b": 3}),
    ("rm_tanh", {"r": 1, "K": 4, "a": "0.99", "b": "1.48", "m": "0.1"}),
]


def claimed(name, values):
    """The kinds that either search claims at a point."""
    point = derive.at(named(name), values)
    general = [each for each in analysed(name).theorems if each.status == "proved" and orbits.applies(each, point)]
    own = [each for each in theory_at(point.model, point.parameters).theorems if each.status == "proved"]
    return {each.kind for each in general + own}


@pytest.mark.parametrize("name", [name for name in (*derive.list_models(), *OUTSIDE) if name != "lotka_volterra"])
def test_integration_finds_no_counterexample(name):
    """A centre has no time scale on which orbits settle, so `test_fates.py` follows those of Lotka and Volterra."""
    analysis = analysed(name)
    assert not any("checker" in each.reason for each in analysis.theorems)
    met, proved = orbits.tested(
        analysis.theorems, analysis.model, islice(oracle.parameter_points(analysis.model, 3), 25)
    )
    assert met >= proved / 2


@pytest.mark.parametrize(("name", "values"), WITH_CYCLES)
def test_a_point_with_a_cycle(name, values):
    assert not claimed(name, values) & {"no_cycles", "global_stability"}


@pytest.mark.parametrize("name", ["hassell_varley"])
@pytest.mark.parametrize("a", ["10.2", "11"])
def test_an_origin_that_attracts_a_sector(name, a):
    assert not claimed(name, {**VARLEY, "a": a}) & {"permanent", "global_stability"}


@pytest.mark.parametrize(
    ("name", "values", "kind"),
    [
        ("leslie_holling", {**TANNER, "a": 1000}, "no_cycles"),
        ("rosenzweig_macarthur", {}, "global_stability"),
        ("rosenzweig_macarthur", {"K": "1/2"}, "permanent"),
        ("rosenzweig_macarthur", {"K": 2}, "cycle_exists"),
        ("rosenzweig_macarthur", {}, "convergent"),
        ("rosenzweig_macarthur", {}, "unbounded"),
    ],
)
def test_integration_does_expose_a_false_theorem(name, values, kind):
    assert orbits.counterexample(Theorem(kind, "proved", sp.true, ""), orbits.Flow(derive.at(name, values)))
