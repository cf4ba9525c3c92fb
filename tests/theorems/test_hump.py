"""A lift with one hump: Ivlev's response for all parameter values, against Sugie's threshold and integration."""

from functools import cache

import numpy as np
import pytest

import derive
from tests.checker.documents import last_is_rejected, outcome, with_premises_only
from tests.examples import model
from tests.theorems import orbits
from tests.theorems.test_fates import IVLEV, ONE_CYCLE, crossings


@cache
def ivlev():
    return derive.analyse(model(IVLEV))


def honest(rule):
    whole = ivlev()._theory.certificate
    document = with_premises_only(whole, [result["rule"] for result in whole["results"]].index(rule))
    assert outcome(document)[1] == ""
    return document


def test_the_trace_decides_the_fate():
    fates = {regime.equilibria["E2"]: regime.fate for regime in ivlev().regimes}
    assert {fate.status for fate in fates.values()} == {"proved"}
    assert fates["stable"].statement.startswith("the interior equilibrium attracts")
    assert fates["unstable"].statement.startswith(ONE_CYCLE)


def test_no_gap_is_left_between_a_condition_and_its_logarithm():
    """`D + exp(-a) < 1` is `a > log(1/(1 - D))`."""
    kinds = {"permanent", "no_cycles", "global_stability", "cycle_exists", "unique_cycle"}
    assert {theorem.status for theorem in ivlev().theorems if theorem.kind in kinds} == {"proved"}


@pytest.mark.parametrize(("a", "kind"), [("2.94", "global_stability"), ("2.96", "unique_cycle")])
def test_the_threshold_is_sugies(a, kind):
    """For `D = 1/2` it is `a = 2.952`."""
    point = derive.at(ivlev().model, {"r": 1, "a": a, "D": "1/2"})
    proved = [theorem for theorem in ivlev().theorems if theorem.status == "proved"]
    kinds = {theorem.kind for theorem in proved if orbits.applies(theorem, point)}
    assert kinds & {"global_stability", "unique_cycle"} == {kind}


def test_one_cycle_where_the_condition_of_kuang_and_freedman_fails():
    a, death = 12, 1 / 50
    u = np.linspace(0.05, 2, 200)
    lift = a * (1 - u / np.expm1(u)) - u * (2 - u / np.expm1(u))
    assert np.diff(lift / (-np.expm1(-u) - death)).max() > 0
    point = derive.at(ivlev().model, {"r": "1/100", "a": a, "D": "1/50"})
    assert point.fate.statement.startswith(ONE_CYCLE)


def test_orbits_settle_on_one_cycle_where_the_lift_is_not_concave():
    point = derive.at(ivlev().model, {"r": 1, "a": 7, "D": "3/5"})
    level = np.log(5 / 2) / 7
    height = level * (1 - level) / 0.6
    inner, outer = (crossings(point, [level, height + offset], 400, level)[-1] for offset in (0.01, 0.6))
    assert inner == pytest.approx(outer, rel=1e-4)


@pytest.mark.parametrize(
    ("rule", "change", "reason"),
    [
        ("hump", {"when": []}, "the trace"),
        ("hump", {"rulers": ["1", "1"]}, "one hump"),
        ("hump_cycle", {"rulers": ["1", "1"]}, "one hump"),
        ("hump_cycle", {"rulers": ["(exp(x) - x - 1)/(exp(x) - 1)", "1"]}, "concave"),
    ],
)
def test_a_changed_certificate_is_rejected(rule, change, reason):
    document = honest(rule)
    document["results"][-1].update(change)
    assert reason in last_is_rejected(document)


@pytest.mark.parametrize("rulers", [[None, None], ["x", "x"]])
def test_one_cycle_is_rejected_where_there_are_three(rulers):
    """The premises hold, but an unstable cycle lies between two stable ones."""
    height = "3 + (x - 1)/100 - (x - 1)**3 + 10*(x - 1)**5 - 20*(x - 1)**7"
    whole = derive.analyse(model({"x": f"x*({height} - y)", "y": "y*(x - 1)"}))._theory.certificate
    document = with_premises_only(whole, [result["rule"] for result in whole["results"]].index("cycle"))
    document["lemmas"].append({"symbol": "x", "cuts": [[k, 20] for k in range(1, 60)]})
    heading = {"when": [], "uses": [len(document["results"]) - 1], "lemmas": [len(document["lemmas"]) - 1]}
    document["results"].append({"rule": "hump_cycle", **heading, "prey": "x", "form": {}, "rulers": rulers})
    assert "one hump" in last_is_rejected(document)
