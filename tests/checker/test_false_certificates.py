"""Each certificate here states something false, and differs little from one that is right."""

import json

import pytest

import derive
from tests.checker.documents import last_is_rejected, outcome, written

DECAY = {"x": "-x"}
STAYS = ("invariant", {"floors": {"x": ["-1"]}})


def barrier(function, decay, weight="1"):
    barriers = [{"function": function, "decay": decay}]
    return "bounded", {"attracts": True, "barriers": barriers, "extents": {"x": [0, weight]}}


def persists(growth):
    return "persistent", {"state": "x", "floors": ["-1"], "growth": [[growth, "1"]], "drift": [["0", "1"]]}


@pytest.mark.parametrize(
    "growth", ["-1 if x > 0 else 1", "1 if x == 0 else -1", "-1 + 2*0**x", "1 - 2*x**(x/x - 1)", "1 - 2*x/x"]
)
def test_a_formula_is_not_read_anew_on_an_axis(growth):
    assert last_is_rejected(written(DECAY, STAYS, barrier("x", "_level"), persists(growth)))


def test_a_switch_of_the_model_is_not_read_anew_on_an_axis():
    floors = ("invariant", {"floors": {"x": ["-1/x", "0"]}})
    pieces = [["(0 if x > 0 else 2) < 1"], ["1 < 0"]]
    assert "bounded near the boundary" in last_is_rejected(written({"x": "-1"}, floors, pieces=pieces))


@pytest.mark.parametrize(("power", "is_continuous"), [("x**y", False), ("y**x", False), ("x**(1 + y)", True)])
def test_a_power_at_the_corner(power, is_continuous):
    floors = ("invariant", {"floors": {"x": [f"-{power}"], "y": ["0"]}})
    _, reason = outcome(written({"x": f"-x*{power}", "y": "0"}, floors))
    assert not reason if is_continuous else "the limit of" in reason


def test_a_decay_is_positive_at_every_level_above_one():
    assert "every level" in last_is_rejected(written(DECAY, STAYS, barrier("x + 2", "_level - 2")))
    assert not outcome(written(DECAY, STAYS, barrier("x + 1/2", "_level - 1/2")))[1]


def test_the_region_is_the_one_that_was_checked():
    accepted, reason = outcome(written(DECAY, STAYS, barrier("x/3 if x > 0 else 5", "_level", "1/3")))
    assert not reason
    assert accepted[-1].conclusion.region == ("(x/3 if x > 0 else 5) <= 1",)


@pytest.mark.parametrize("condition", ["1 < 0 # or not", "1 < 0\n", "1 < ０", "True < 0", "0 < 1 < 0", "x < 0"])
def test_a_hypothesis_means_what_a_reader_sees(condition):
    document = written(DECAY, ("line", {}))
    document["results"][-1]["when"] = [condition]
    assert last_is_rejected(document)


@pytest.mark.parametrize(
    "change", [{"attracts": 1}, {"attracts": "no"}, {"statement": "all is well"}, {"uses": [True]}, {"lemmas": [-1]}]
)
def test_a_field_has_one_meaning(change):
    document = written(DECAY, STAYS, barrier("x", "_level"))
    document["results"][-1].update(change)
    assert last_is_rejected(document)


def test_the_planar_rules_refuse_three_states():
    """The rotation has cycles, and its divergence is negative."""
    case = {"chart": [], "multiplier": [], "except": {}, "sign": "<"}
    dulac = ("dulac", {"centred": False, "region": [], "cases": [case]})
    assert "3 states" in last_is_rejected(written({"x": "-y", "y": "x", "z": "-z"}, dulac, real="x y z"))
    accepted, _ = outcome(written({"x": "1", "y": "x", "z": "-z"}, ("no_equilibrium", {"charts": [[]]}), real="x y z"))
    assert accepted[-1].conclusion.kind == "no_equilibrium"


def test_a_region_that_is_not_defined_everywhere_may_have_a_hole():
    case = {"chart": [], "multiplier": [], "except": {}, "sign": "<"}
    region = ["log(x**2 + y**2 - 1) < log(2*x**2 + 2*y**2 - 2)"]
    dulac = ("dulac", {"centred": False, "region": region, "cases": [case]})
    assert "is defined" in last_is_rejected(written({"x": "-x", "y": "-y"}, dulac, real="x y"))


def test_the_model_holds_no_coordinate_of_an_equilibrium():
    assert "no parameter" in outcome(written({"x": "1 if x > 0 else x_star"}))[1]


def test_verify_shows_the_equations_and_every_hypothesis(run, tmp_path):
    document = written({"x": "-a*x"}, ("line", {}), parameters="a")
    document["model"]["assume"] = ["a > 2"]
    document["results"][-1]["when"] = ["1 < 0", "x_star > a"]
    (tmp_path / "c.json").write_text(json.dumps(document))
    statement = (
        "for positive a: if a > 2 and 1 < 0 and x_star > a (where x_star is x at every interior equilibrium), "
        "then there is no cycle, since the model has one state"
    )
    assert derive.verify(tmp_path / "c.json")[0].statements[-1] == statement
    _, printed, _ = run("verify c.json")
    assert statement in printed and "x' = -a*x" in printed
    assert json.loads(run("verify c.json --json")[1])["certificates"][0]["statements"][-1] == statement
    assert run("verify c.json --brief")[1] == "c.json: 2 results verified\n"
