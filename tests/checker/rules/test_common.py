"""False certificates for the basic rules, and for the hypotheses and premises that every rule works with."""

import pytest

from tests.checker.documents import last_is_rejected, outcome, written

GROWTH, DECAY = {"x": "x"}, {"x": "-x"}
NO_EQUILIBRIUM = ("no_equilibrium", {"charts": [[]]})


def invariant(**floors):
    return "invariant", {"floors": {x: [floor] for x, floor in floors.items()}}


def bounded(function="x", decay="0", weight="1", **more):
    barriers = [{"function": function, "decay": decay}]
    return "bounded", {"attracts": decay != "0", "barriers": barriers, "extents": {"x": [0, weight]}, **more}


def depletion(*rates, speed=None):
    return "depletion", {"state": "x", "rates": [rates], "speed": speed}


def clash(first, second):
    """The lemma that `x - 1` does not have both signs."""
    return {"variables": {"x": "x"}, "given": [["x - 1", first], ["x - 1", second]], "steps": [["false", 0]]}


FALSE = {
    "a pole": (written({"x": "1/(x - 1)"}), "is defined"),
    "a root of a real state": (written({"x": "x**(1/3)"}, real="x"), "is defined"),
    "a pole that cancels": (written({"x": "a*x/a"}, nonnegative="a"), "is defined"),
    "no piece": (written({"x": "1/(x - 1)"}, pieces=[]), "cover"),
    "a point between the pieces": (
        written({"x": "1 if x == 1 else 0"}, pieces=[["x < 1"], ["x > 1"]], lemmas=[clash("<", ">=")]),
        "cover",
    ),
    "a jump": (
        written({"x": "1 if x < 1 else -1"}, pieces=[["x < 1"], ["x >= 1"]], lemmas=[clash("<", ">=")]),
        "continuity",
    ),
    "a floor above the rate": (written({"x": "-1"}, invariant(x="0")), "bound on a rate"),
    "a root that reaches zero": (written({"x": "-x**(1/2)"}, invariant(x="-x**(1/2)/x")), "near the boundary"),
    "two states that fall together": (
        written({"x": "-x/(x + y)", "y": "-y/(x + y)"}, invariant(x="-1/(x + y)", y="-1/(x + y)")),
        "near the boundary",
    ),
    "a state with no floor": (written({"x": "0", "y": "-1"}, invariant(x="0")), "no floor"),
    "a barrier that rises": (written(GROWTH, invariant(x="1"), bounded()), "barrier falls"),
    "a barrier that bounds nothing": (written(GROWTH, invariant(x="1"), bounded("1/x")), "bound the states"),
    "a barrier that may be zero": (
        written(GROWTH, invariant(x="1"), bounded("0", weight="a"), nonnegative="a"),
        "weight is positive",
    ),
    "a barrier on one side": (written({"x": "-1"}, invariant(), bounded(), real="x"), "bound the states"),
    "a decay that may be zero": (
        written({"x": "-a*x"}, invariant(x="-a"), bounded(decay="a*_level"), nonnegative="a"),
        "decay is positive",
    ),
    "a negative decay": (
        written(GROWTH, invariant(x="1"), bounded(decay="-_level", attracts=False)),
        "decay is zero",
    ),
    "a bound on solutions that leave": (written({"x": "-1"}, bounded()), "invariant"),
    "a fence off the equilibrium": (written({"x": "1 - x"}, ("fence", {"fence": "x > 2"})), "a fence"),
    # The circles cross the line, though never where `x` is extreme.
    "a fence with two sides": (
        written({"x": "-y", "y": "x"}, ("fence", {"fence": "x != 0"}), real="x y"),
        "inequality",
    ),
    "an equilibrium that is denied": (written({"x": "1 - x"}, NO_EQUILIBRIUM), "no interior equilibrium"),
    "a line of equilibria that is denied": (
        written({"x": "-a*x"}, NO_EQUILIBRIUM, nonnegative="a"),
        "no interior equilibrium",
    ),
    "a chart that moves the equilibrium": (
        written({"x": "1 - x"}, ("no_equilibrium", {"charts": [[["x_star", "2"]]]})),
        "value of x_star",
    ),
    "a harvest that may be zero": (written({"x": "-a"}, depletion("-a"), nonnegative="a"), "falls at zero"),
    "a harvest that is not the model's": (written(DECAY, depletion("-1")), "bound on a rate"),
    "a speed that holds only near zero": (written({"x": "x - 1"}, depletion("x - 1", speed="1")), "everywhere"),
    "permanence of what dies out": (
        written(DECAY, invariant(x="-1"), bounded(decay="_level"), ("permanent", {})),
        "persistent",
    ),
    "permanence of circles": (written({"x": "-y", "y": "x"}, ("permanent", {}), real="x y"), "bounded"),
    "a collapse of what grows": (written(GROWTH, NO_EQUILIBRIUM, ("collapse", {})), "extinction"),
}


@pytest.mark.parametrize("name", FALSE)
def test_a_false_certificate_is_rejected(name):
    document, reason = FALSE[name]
    assert reason in last_is_rejected(document)


@pytest.mark.parametrize("hypothesis", ["x_star + 1 < x_star", "0*x_bar > 1", "(1 if 0 < 1 else x_star) < 0"])
def test_a_hypothesis_on_no_equilibrium_grants_nothing(hypothesis):
    """`x' = x` has no positive equilibrium, so each of these holds."""
    document = written(GROWTH, invariant(x="1"), bounded())
    document["results"][-1]["when"] = [hypothesis]
    assert "barrier falls" in last_is_rejected(document)


def test_a_premise_brings_its_hypotheses():
    document = written(GROWTH, invariant(x="1"), bounded(), ("fence", {"fence": "x > 0"}))
    document["results"][2]["when"] = ["1 < 0"]
    assert "the hypothesis 1 < 0" in last_is_rejected(document)


@pytest.mark.parametrize("name", ["x_star", "x_bar", "_level"])
def test_a_parameter_cannot_take_the_name_of_a_rules_symbol(name):
    assert "name" in last_is_rejected(written(DECAY, parameters=name))


def test_how_small_a_depleted_state_must_be_depends_on_the_others():
    accepted, reason = outcome(written({"x": "x*y - 1", "y": "0"}, depletion("x*y - 1", "0")))
    assert not reason
    assert accepted[-1].conclusion.sentence().startswith("for given values of the other states, ")
