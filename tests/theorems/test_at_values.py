import pytest

import derive
from tests.examples import analysed, model, named
from tests.theorems import orbits

STABLE = ("bounded", "permanent", "no_cycles", "global_stability")


@pytest.mark.parametrize(
    ("source", "values", "kinds"),
    [
        ("rosenzweig_macarthur", {"K": 3}, STABLE),  # on the Hopf locus
        ("rosenzweig_macarthur", {"K": "3.000001"}, ("bounded", "permanent", "cycle_exists", "unique_cycle")),
        ("rosenzweig_macarthur", {"K": 1}, ("bounded", "no_cycles", "global_stability")),  # on the transcritical locus
        ("leslie", {}, STABLE),
    ],
)
def test_the_kinds_at_a_point(source, values, kinds):
    assert derive.at(source, values).theorems == kinds


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("threshold_linear", {"b": "0.7", "m": "1.5"}),
        ("selkov", {"a": "0.1", "b": "1.2"}),
    ],
)
def test_a_fitted_multiplier_reaches_beyond_the_general_theorems(name, values):
    point = derive.at(named(name), values)
    general = [each for each in analysed(name).theorems if (each.kind, each.status) == ("no_cycles", "proved")]
    assert not any(orbits.applies(each, point) for each in general)
    assert point.theorems == STABLE
    assert not orbits.Flow(point).cycles()


def test_a_general_theorem_fills_in_where_the_numbers_are_awkward():
    theta = model({"x": "x*(1 - (x/K)**n) - x*y", "y": "y*(x - d)"})
    assert derive.at(theta, {"K": 2, "n": "0.1234", "d": 1}).theorems == STABLE


@pytest.mark.parametrize(
    ("rate", "positive", "line"),
    [("x*(x - 1)*(3 - x)", "x", "0 <- 1 -> 3 <-"), ("x**2", "", "-> 0 ->"), ("1 - Abs(x)", "", "<- -1 -> 1 <-")],
)
def test_the_phase_line_at_a_point(rate, positive, line):
    assert [e.statement for e in derive.at(model({"x": rate}, positive)).statements if e.kind == "phase_line"] == [line]
