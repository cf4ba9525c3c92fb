"""For each planar rule, a false claim that fails one check alone. And claims whose words could say too much."""

import pytest

from derive.checker.rules import rule_modules
from tests.checker.documents import last_is_rejected, outcome, written

SINK, SOURCE, CENTRE = {"x": "-x", "y": "-y"}, {"x": "x", "y": "y"}, {"x": "y", "y": "-x"}
NO_EQUILIBRIUM = ("no_equilibrium", {"charts": [[]]})
CHARTS = {"charts": [[]]}
LIENARD = {"weight": "1", "side": "<"}


def stays(**floors):
    return "invariant", {"floors": {x: [floor] for x, floor in floors.items()}}


def bounded(function, decay="0"):
    barriers = [{"function": function, "decay": decay}]
    return "bounded", {"attracts": decay != "0", "barriers": barriers, "extents": {"x": [0, "1"], "y": [0, "1"]}}


def dulac():
    case = {"chart": [], "multiplier": [], "except": {}, "sign": "<"}
    return "dulac", {"centred": False, "region": [], "cases": [case]}


def axis(top, bottom="1", depth=1):
    return "axis", {"state": "x", "drift": [[top, bottom]], "depth": depth, "growth": None}


def dies(state):
    return "extinction", {"state": state, "drift": [[f"-{state}", "1"]]}


def energy(*slopes, is_conserved):
    wells = [{"slope": slope, "power": "1", "centre": "0"} for slope in slopes]
    return "energy", {"state": "x", "scale": "1", "wells": wells, "is_conserved": is_conserved}


def real(equations, *results):
    return written(equations, *results, real="x y")


def hump(supply, rulers=("1", "1"), gain="x", **form):
    """With the gain `x`, the equilibrium lies at `x = 0`, and the lift is the derivative of the supply."""
    data = {"prey": "x", "form": form, "rulers": rulers, "chart": []}
    return written({"x": f"{supply} - y", "y": f"y*({gain})"}, ("hump", data), real="x")


CONVEX = "3 - exp(-x) - 101*x/100"  # An unstable cycle surrounds the stable equilibrium.
SINKING = [stays(x="-1", y="-1"), bounded("x + y", "_level")]

FALSEHOODS = [
    ("missing: one_equilibrium", real({"x": "x", "y": "-2*y"}, dulac(), ("attractor", {}))),  # a saddle
    ("isolated equilibria", written({"x": "y", "y": "-y"}, axis("y", depth=0))),
    ("missing: cycle", real(SOURCE, ("cherkas", {"state": "x", "function": "1", "weight": "1"}))),
    ("missing: energy", real(CENTRE, energy("x", "y", is_conserved=True), ("consequence", {"kind": "no_cycles"}))),
    ("grows near the origin", written({"x": "-x**2", "y": "-y"}, ("corner", {"state": "x", "floors": ["-x"]}))),
    ("missing: one_equilibrium", real(SOURCE, ("cycle", CHARTS))),
    (
        "force restores",
        real({"x": "y", "y": "x - y"}, ("damped", {"state": "x", "side": "<", "reach": "1", "margin": "1"})),
    ),
    (
        "sign of a remainder",
        written(SINK, *SINKING, ("directional", {"state": "x", "leading": ["1", "-1"], "remainders": ["-2", "0"]})),
    ),
    ("sign of the divergence", real(CENTRE, dulac())),
    (
        "return between",
        real(
            {"x": "y + x/9", "y": "-x"},
            (
                "enclosed_cycle",
                {"state": "y", "level": "0", "between": ["1", "1001/1000"], "stability": "stable", "digits": 10},
            ),
        ),
    ),
    ("slope increases", real({"x": "y", "y": "x"}, energy("-x", "y", is_conserved=True))),
    ("missing: bounded", written(SOURCE, NO_EQUILIBRIUM, ("extinction", {"state": "x", "drift": [["x", "1"]]}))),
    ("Lyapunov coefficient", real(CENTRE, ("hopf", {"piece": 0, "chart": [], "sign": "<", "witnesses": []}))),
    ("trace is not positive", hump("3 + 2*x - exp(x)")),
    ("has one hump", hump("2 - x/100 + x**3")),
    ("has one hump", hump("2 - x/100 + x**3", (None, None))),
    ("concave where it falls", hump(CONVEX)),
    ("concave where it falls", hump(CONVEX, ("1", None))),
    ("ruler is positive", hump(CONVEX, ("1", "-1"))),
    ("ruler does not fall", hump(CONVEX, ("1", "exp(-2*x)"))),
    ("gain increases", hump("3 - exp(x)", gain="x - x**3")),
    ("needs Gause's form", hump("3 - exp(x)", weight="1")),
    (
        "missing: cycle",
        written(
            {"x": "3 - exp(x) - y", "y": "x*y"},
            ("hump_cycle", {"prey": "x", "form": {}, "rulers": ["1", "1"]}),
            real="x",
        ),
    ),
    ("is simple", real({"x": "0", "y": "-y"}, ("isolated", {"cases": [{"chart": [], "depth": 0}]}))),
    (
        "does not have this form",
        real(
            {"x": "y", "y": "-x + y - y**3"},  # Rayleigh's equation
            ("lienard", {"state": "x", "form": LIENARD, "chart": None, "exponent": "0", "sign": ">"}),
        ),
    ),
    ("missing: dulac", real(CENTRE, ("isolated", {"cases": [{"chart": [], "depth": 0}]}), ("limits", {}))),
    ("2 states", real(CENTRE, ("line", {}))),
    ("missing: cycle", real({"x": "y", "y": "y - x"}, ("one_cycle", {"prey": "x", "chart": [], "form": LIENARD}))),
    ("missing: permanent", written({"x": "exp(-x)"}, ("one_equilibrium", CHARTS))),
    ("real state", written({"x": "-1"}, ("one_state", {"ceiling": "0", "direction": None}), real="x")),
    ("weight is positive", written(SINK, ("origin", {"weight": "-1", "growth": [["1", "1"]]}))),
    (
        "bound on a rate",
        written(
            SINK,
            *SINKING,
            ("persistent", {"state": "x", "floors": ["-1"], "growth": [["-1", "1"]], "drift": [["1", "1"]]}),
        ),
    ),
    ("holds a state", real(CENTRE, ("settling_total", {"total": "0", "decay": "1"}))),
    ("is a saddle", real(CENTRE, ("saddles", CHARTS))),
    ("is a saddle", real({"x": "y**3", "y": "-x**3"}, ("saddles", CHARTS))),  # a centre with the determinant 0
    ("repels", real({"x": "2*x", "y": "-y"}, ("sources", CHARTS))),
    (
        "may not persist",
        written(
            SINK,
            *SINKING,
            NO_EQUILIBRIUM,
            dies("y"),
            ("survivor", {"state": "x", "limit": "1", "drift": [["-x", "1"]]}),
        ),
    ),
]


def last_rule(document):
    return document["results"][-1]["rule"]


@pytest.mark.parametrize(("reason", "document"), FALSEHOODS, ids=[last_rule(document) for _, document in FALSEHOODS])
def test_a_falsehood_is_rejected(reason, document):
    assert reason in last_is_rejected(document)


def test_every_planar_rule_has_a_falsehood():
    planar = {rule for rule, module in rule_modules().items() if ".plane." in module}
    assert planar == {last_rule(document) for _, document in FALSEHOODS}


def concluded(document):
    accepted, reason = outcome(document)
    assert not reason
    return accepted[-1].conclusion


def test_an_axis_speaks_of_bounded_solutions_only():
    """These solutions spiral outwards, and have both axes as their limit set."""
    rate = "x*(1 - y + y*(x - 1)/(1 + x*y)/9)"
    sentence = concluded(written({"x": rate, "y": "y*(x - 1)"}, axis(rate, depth=0))).sentence()
    assert sentence.startswith("no bounded solution")


@pytest.mark.parametrize(
    ("bottom", "kind", "place"),
    [("1 + y", "convergent", "an equilibrium on"), ("x**2 + y", "alternatives", "a point of")],
)
def test_a_pole_on_an_axis_is_no_equilibrium(bottom, kind, place):
    """On the axis the second rate is `-1/x`, which has no zero."""
    results = [stays(y="-1"), bounded("x**2 + y"), NO_EQUILIBRIUM, axis("-x", bottom), ("limits", {})]
    conclusion = concluded(written({"x": f"-x/({bottom})", "y": "-y"}, *results, real="x"))
    assert (conclusion.kind, conclusion.sentence()) == (kind, f"every solution tends to {place} the x-axis")


def test_a_total_need_not_get_to_zero():
    """The solution leaves the interior first."""
    total = ("settling_total", {"total": "x + 1", "decay": "1"})
    assert concluded(written({"x": "-x - 1", "y": "0"}, total)).sentence().endswith("x + 1 decays exponentially")


def test_a_limit_is_read_even_if_no_piece_reaches_the_axis():
    survivor = ("survivor", {"state": "x", "limit": "0\x1b[2K\r", "drift": [["-x*y/y", "1"]]})
    document = written(SINK, stays(y="-1"), bounded("x**2 + y"), NO_EQUILIBRIUM, dies("y"), survivor, real="x")
    for result in document["results"]:
        result["when"] = ["1 < 0"]
    assert "cannot read" in last_is_rejected(document)
