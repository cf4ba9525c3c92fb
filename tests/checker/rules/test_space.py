"""False certificates for the rules that hold in any dimension. Each comes with a true one that differs little."""

import pytest

from tests.checker.documents import certificate, last_is_rejected, outcome, with_premises_only, written

RELAXING = {"x": "1 - x", "y": "1 - y", "z": "1 - z"}
DECAY = {"x": "-x", "y": "-y", "z": "-z"}
ONES, ZEROS = ({"state": dict.fromkeys("xyz", value), "root": None} for value in "10")


def invariant(*floors):
    return "invariant", {"floors": {x: [floor] for x, floor in zip("xyz", floors or ["-1"] * 3)}}


def bound(size="x + y + z", decay="1", supply="3", level="3", terms=()):
    return {"size": size, "decay": decay, "supply": supply, "terms": terms, "level": level}


def absorbing(*bounds):
    return "absorbing", {"bounds": bounds or [bound()]}


def term(weight="1", **parts):
    return {"weight": weight, "strict": True, **parts}


def relaxes(*states, to="1"):
    squares = [f"{x} - {to}" for x in states]
    function, decay = [term(root=root) for root in squares], [term("2", root=root) for root in squares]
    return {"function": function, "decay": decay, "then": dict.fromkeys(states, to)}


def limit(*steps, along=None, at=ONES):
    return "limit", {"equilibrium": at, "along": along, "steps": steps}


def hurwitz(at, verdict="exists", failing=None):
    return "hurwitz", {"equilibrium": at, "verdict": verdict, "failing": failing}


def at(x, y="1", z="1", root=None):
    return {"state": {"x": x, "y": y, "z": z}, "root": root}


def invasion(states, matrix, minor=1):
    blocks = [{"states": states, "matrix": matrix, "minor": minor}]
    return "invasion", {"states": states, "equilibrium": None, "steps": [], "blocks": blocks}


TRAPPED = [invariant(), absorbing()]
DYING = [invariant(), absorbing(bound(supply="0", level="0"))]
LOGISTIC = {**RELAXING, "x": "x - x**2"}
LOGISTIC_TRAPPED = [invariant("-x", "-1", "-1"), absorbing(bound(terms=[term(root="x - 1")]))]
CENTRE = {"x": "-y", "y": "x", "z": "-z"}
ROTATING = [
    ("invariant", {"floors": {"z": ["-1"]}}),
    absorbing(bound("x**2 + y**2", "0", "0", "0"), bound("z", "1", "0", "0")),
]
SQUARE_ROOT = {**RELAXING, "x": "2 - x**2"}
BISTABLE = {**RELAXING, "x": "-(x - 1)*(x - 2)*(x - 3)"}


def root(polynomial="2 - x_star**2", lower="0", upper=None):
    return at("x_star", root={"state": "x", "polynomial": polynomial, "lower": lower, "upper": upper})


def ceiling(level, **more):
    return {"side": "<=", "bounds": [["x", level]], "then": {}, **more}


def damped(multiplier, **signs):
    """A focus that is a centre at `a = 0`, and the claim that the origin attracts."""
    variables = {"x": "x", "y": "y", "a": "a"}
    lemmas = [
        {"variables": variables, "given": [["x", "=="], ["x", "!="]], "steps": [["false", 0]]},
        {
            "variables": variables,
            "given": [["x", "=="], ["y + a*x", "=="], ["y", "!="]],
            "steps": [["solve", 0, "x", "1"], ["false", 1]],
        },
    ]
    energy = bound("x**2 + y**2", "0", "0", "0", [{"weight": "2*a", "root": "x"}])
    plane = {"states": ["x", "y"], "multiplier": multiplier, "then": {"x": "0", "y": "0"}}
    results = ROTATING[0], absorbing(energy, bound("z", "1", "0", "0")), limit(relaxes("z", to="0"), plane, at=ZEROS)
    return written({**CENTRE, "x": "-y - a*x"}, *results, real="x y", lemmas=lemmas, **signs)


def fading(is_strict, **signs):
    """The claim that `x' = -a*x` dies out."""
    step = {"function": [term(factor="x")], "decay": [term("a", factor="x", strict=is_strict)], "then": {"x": "0"}}
    return written({"x": "-a*x"}, invariant("-a"), limit(along=step, at=None), **signs)


def on_level(equations, multiplier="1", floors=("-1", "-1", "-1")):
    """`x + y + z` is conserved."""
    total = ("conserved", {"weights": dict.fromkeys("xyz", "1")})
    plane = ("level_plane", {"eliminated": ["x"], "states": ["y", "z"], "multiplier": multiplier})
    return written(equations, invariant(*floors), total, absorbing(bound(decay="0", supply="0", level="0")), plane)


def coupled(strength):
    """`G(x) + G(y)` falls while `x` is not 1, and that keeps `y` at 1 unless the strength is 0."""
    equations = {"x": f"x*(1 - x - ({strength})*(y - 1))", "y": f"({strength})*y*(x - 1)", "z": "1 - z"}
    step = {"function": [term(ratio="x"), term(ratio="y"), term(root="z - 1")], "then": dict.fromkeys("xyz", "1")}
    step["decay"] = [term(root="x - 1"), term("2", root="z - 1")]
    floors = invariant(f"1 - x - ({strength})*(y - 1)", f"({strength})*(x - 1)", "-1")
    return written(equations, floors, limit(along=step), parameters="a")


TRUE = {
    "level_plane": on_level({"x": "z - x", "y": "x - y", "z": "y - z"}),
    "coupled": coupled("a + 1"),
    "plane": damped("1/(z + a)", parameters="a"),
    "fading": fading(True, parameters="a"),
    "absorbing": written(RELAXING, *TRAPPED),
    "limit": written(RELAXING, *TRAPPED, limit(relaxes("x", "y", "z"))),
    "along": written(RELAXING, invariant(), limit(along=relaxes("x", "y", "z"))),
    "permanence": written(RELAXING, *TRAPPED, ("permanence", {})),
    "corollary": written(RELAXING, *TRAPPED, limit(relaxes("x", "y", "z")), ("corollary", {"kind": "permanent"})),
    "supplied": written(RELAXING, *TRAPPED, ("supplied", {"states": ["x"], "inflow": "1", "floor": "-1"})),
    "acyclic": written(RELAXING, ("acyclic", {"eliminated": [], "steps": [], "dulac": None})),
    "scalar": written(RELAXING, *TRAPPED, ("scalar", {"eliminated": [], "steps": [relaxes("x", "y")]})),
    "monotone": written(DECAY, *DYING, ("monotone", {"falling": list("xyz"), "dying": list("xyz"), "integrals": []})),
    "root": written(SQUARE_ROOT, hurwitz(root(), "stable")),
    "rivals": written(BISTABLE, hurwitz(at("1")), hurwitz(at("3")), ("rivals", {"state": "x", "between": "2"})),
    "decreasing": written(DECAY, ("decreasing", {"function": "x", "equilibrium": None, "decay": [term(factor="x")]})),
    "drift": written(DECAY, ("drift", {"function": "log(x) - 2*log(y)"})),
    "logistic": written(LOGISTIC, *LOGISTIC_TRAPPED),
}


@pytest.mark.parametrize("name", TRUE)
def test_the_true_certificates_are_accepted(name):
    assert outcome(TRUE[name])[1] == ""


GROWING = {**RELAXING, "x": "x"}
FALSE = {
    "a level that is too low": (written(RELAXING, invariant(), absorbing(bound(level="2"))), "level"),
    "a state in no size": (written(GROWING, invariant(), absorbing(bound("y + z", "1", "2", "2"))), "in no size"),
    "a negative term": (
        written(GROWING, invariant(), absorbing(bound(supply="2", level="2", terms=[term("-2", factor="x")]))),
        "sign of a weight",
    ),
    "a negative factor": (
        written(GROWING, invariant(), absorbing(bound(supply="2", level="2", terms=[term("2", factor="-x")]))),
        "sign of a factor",
    ),
    "a supply from an unbounded state": (
        written(GROWING, invariant(), absorbing(bound(supply="2 + 2*x"))),
        "not yet bounded",
    ),
    "a negative weight in a size": (
        written(GROWING, invariant(), absorbing(bound("y + z - x", "1", "2", "2", [term("2", factor="x")]))),
        "weight is positive",
    ),
    "a total that is not conserved": (written(RELAXING, ("conserved", {"weights": {"x": "1"}})), "not conserved"),
    "a point that is no equilibrium": (written(RELAXING, hurwitz(at("2"))), "not zero"),
    "a negative coordinate": (written({**RELAXING, "x": "-1 - x"}, hurwitz(at("-1"))), "positive"),
    "a root that is not there": (
        written({**RELAXING, "x": "2 + x**2"}, hurwitz(root("2 + x_star**2"))),
        "changes sign",
    ),
    "a root outside its ends": (written(SQUARE_ROOT, hurwitz(root(lower="2", upper="3"))), "changes sign"),
    "a source called stable": (written(BISTABLE, hurwitz(at("2"), "stable")), "Routh"),
    "a sink called unstable": (written(BISTABLE, hurwitz(at("1"), "unstable", 0)), "Routh"),
    "one equilibrium as two rivals": (
        written(RELAXING, hurwitz(ONES), hurwitz(ONES), ("rivals", {"state": "x", "between": "1"})),
        "differ",
    ),
    "a boundary saddle as a rival": (
        written(LOGISTIC, hurwitz(at("0")), hurwitz(ONES), ("rivals", {"state": "x", "between": "1/2"})),
        "attract nothing",
    ),
    "a rival on a face that may be left": (
        written(
            {**RELAXING, "x": "x*(x - 1)"},
            hurwitz(at("0"), "stable"),
            hurwitz(ONES),
            ("rivals", {"state": "x", "between": "1/2"}),
        ),
        "invariant",
    ),
    "a wrong derivative": (
        written(BISTABLE, invariant("-x**2 - 11", "-1", "-1"), limit(along=relaxes("x", "y", "z"))),
        "derivative",
    ),
    "no bound for a state": (written(GROWING, invariant(), limit(along=relaxes("y", "z"), at=at("0"))), "bounded"),
    "a value that does not follow": (
        written(
            CENTRE, *ROTATING, limit({**relaxes("z", to="0"), "then": dict.fromkeys("xyz", "0")}, at=ZEROS), real="x y"
        ),
        "does not follow",
    ),
    "a value that holds its state": (
        written(RELAXING, *TRAPPED, limit({**relaxes("x"), "then": {"y": "y"}})),
        "holds that state",
    ),
    # On the segment from 0 to 1 this function falls, and its derivative vanishes at both ends.
    "a limit set that may hold the origin": (
        written(
            LOGISTIC,
            *LOGISTIC_TRAPPED,
            limit({**relaxes("x"), "decay": [term("2", factor="x", root="x - 1")]}),
        ),
        "does not follow",
    ),
    "Volterra's function where its state may vanish": (
        written(
            LOGISTIC,
            *LOGISTIC_TRAPPED,
            limit({**relaxes("x"), "function": [term(ratio="x")], "decay": [term(root="x - 1")]}),
        ),
        "continuous up to the boundary",
    ),
    "logarithms that do not cancel": (
        written(
            {**RELAXING, "x": "1 - x"},
            ("decreasing", {"function": "x", "equilibrium": ONES, "decay": [term(ratio="x")]}),
        ),
        "logarithms",
    ),
    "a gap that is not known": (
        written(RELAXING, ("decreasing", {"function": "x", "equilibrium": None, "decay": [term(gap="x - 1")]})),
        "gap",
    ),
    "a ceiling below the equilibrium": (written(RELAXING, *TRAPPED, limit(ceiling("1/2"))), "ratio falls"),
    "a floor on an invariant face": (
        written(LOGISTIC, *LOGISTIC_TRAPPED, limit(ceiling("1", side=">="))),
        "ratio falls",
    ),
    "permanence with an invariant face": (written(DECAY, *DYING, ("permanence", {})), "face"),
    "an invader that declines": (written(DECAY, *DYING, invasion(["x"], [["-1"]])), "invades"),
    "a bound above the rate": (written(DECAY, *DYING, invasion(["x"], [["1"]])), "bound on a rate"),
    "a block that declines": (
        written(
            {"x": "y - 2*x", "y": "x - 2*y", "z": "-z"},
            invariant("-2", "-2", "-1"),
            DYING[1],
            invasion(["x", "y"], [["-2", "1"], ["1", "-2"]], minor=2),
        ),
        "block invades",
    ),
    "a supply that is not there": (
        written(DECAY, *DYING, ("supplied", {"states": ["x"], "inflow": "1", "floor": "-1 - 1/x"})),
        "polynomial",
    ),
    "a centre without cycles": (
        written(CENTRE, ("acyclic", {"eliminated": [], "steps": [], "dulac": None}), real="x y"),
        "constant on a cycle",
    ),
    "a centre with a multiplier": (
        written(
            CENTRE,
            ("acyclic", {"eliminated": [], "steps": [], "dulac": {"states": ["x", "y"], "multiplier": "1"}}),
            real="x y",
        ),
        "divergence",
    ),
    "a plane that a third state drives": (
        written(
            {"x": "z - x", "y": "x - y", "z": "1 - y*z"},
            ("acyclic", {"eliminated": [], "steps": [], "dulac": {"states": ["x", "y"], "multiplier": "1"}}),
        ),
        "another state",
    ),
    "a state that dies three times": (
        written(CENTRE, *ROTATING, ("monotone", {"falling": ["z"], "dying": ["z"] * 3, "integrals": []}), real="x y"),
        "twice",
    ),
    "too few monotone functions": (
        written(CENTRE, *ROTATING, ("monotone", {"falling": ["z"], "dying": ["z"], "integrals": []}), real="x y"),
        "leave a state free",
    ),
    "two free states": (
        written(CENTRE, *ROTATING, ("scalar", {"eliminated": [], "steps": [relaxes("z", to="0")]}), real="x y"),
        "one state",
    ),
    "a level full of cycles": (
        on_level({"x": "x*(z - y)", "y": "y*(x - z)", "z": "z*(y - x)"}, "1/(y*z)", ["-y", "-z", "-x"]),
        "divergence",
    ),
    "a level with a line of equilibria": (
        on_level({"x": "y + y*z", "y": "-y", "z": "-y*z"}, floors=["0", "-1", "-y"]),
        "infinitely many",
    ),
    "a centre outside the plane": (
        written(
            {**CENTRE, "w": "-w"},
            ("invariant", {"floors": {"z": ["-1"], "w": ["-1"]}}),
            absorbing(bound("x**2 + y**2", "0", "0", "0"), bound("z + w", "1", "0", "0")),
            ("level_plane", {"eliminated": [], "states": ["z", "w"], "multiplier": "1"}),
            real="x y",
        ),
        "no linear equation of its own",
    ),
    "a coupling that may be zero": (coupled("a - 1"), "does not follow"),
    "permanence from extinction": (
        written(DECAY, *DYING, limit(relaxes("x", "y", "z", to="0"), at=ZEROS), ("corollary", {"kind": "permanent"})),
        "not in the interior",
    ),
    "an interior equilibrium without permanence": (
        written(DECAY, *DYING, limit(at={"chart": []})),
        "permanent",
    ),
    "a multiplier that is infinite on the face": (damped("1/(z + a)", nonnegative="a"), "up to the boundary"),
    "a divergence that may be zero": (damped("1", nonnegative="a"), "divergence"),
    "a strict weight that may be zero": (fading(True, nonnegative="a"), "sign of a weight"),
    "a conclusion from a weight that may be zero": (fading(False, nonnegative="a"), "does not follow"),
    "a function with unbounded levels": (
        written(
            {"x": "x", "y": "-y"},
            invariant("1", "-1"),
            limit(
                along={
                    "function": [term(factor="1/x"), term(factor="y")],
                    "decay": [term(factor="1/x"), term(factor="y")],
                    "then": {"x": "0"},
                },
                at=None,
            ),
        ),
        "not shown to be bounded",
    ),
    "a size that does not bound a real state below": (
        written({"x": "-1"}, ("invariant", {"floors": {}}), absorbing(bound("x", "0", "0", "0", [term()])), real="x"),
        "weight is positive",
    ),
    "a size that is a product": (
        written({"x": "x", "y": "-y"}, invariant("1", "-1"), absorbing(bound("x*y", "0", "0", "0"))),
        "one state each",
    ),
    "a total whose weight may be zero": (
        written({"x": "-a*x", "y": "x"}, ("conserved", {"weights": {"x": "1", "y": "a"}}), nonnegative="a"),
        "weight is positive",
    ),
    "a total of a real state": (written({"x": "0"}, ("conserved", {"weights": {"x": "1"}}), real="x"), "no positive"),
    "one total for two states": (
        written(
            {"x": "x*(y - z)", "y": "y*(z - x)", "z": "z*(x - y)"},
            *[("conserved", {"weights": dict.fromkeys("xyz", "1")})] * 2,
            ("acyclic", {"eliminated": ["x", "y"], "steps": [], "dulac": None}),
        ),
        "does not hold the state",
    ),
    "a pole as a root": (
        written({"x": "1/(x + 1)"}, hurwitz({**root("1/(x_star - 1)", upper="2"), "state": {"x": "x_star"}})),
        "is defined",
    ),
    "a rate with no slope at zero": (
        written({**RELAXING, "x": "x**(1/2) - x"}, hurwitz(at("0"), "stable")),
        "boundary",
    ),
    "a focus whose coefficients are positive": (
        written({"x": "y", "y": "z", "z": "-2*x - y - z"}, hurwitz(ZEROS, "stable"), real="x y z"),
        "Routh",
    ),
    "an invader on a part of its face": (
        written(
            {**RELAXING, "x": "x*(1 - x - 2*y)"},
            invariant("-x - 2*y", "-1", "-1"),
            absorbing(bound(terms=[term(root="x - 1"), term("2", factor="x*y")])),
            invasion(["x"], [["1 - x - 2*y"]]),
        ),
        "invades",
    ),
    "a matrix that is infinite on the face": (
        written(DECAY, *DYING, invasion(["x", "y"], [["1", "-2*x/y"], ["-2*y/x", "1"]])),
        "up to the boundary",
    ),
    "a supply that may be zero": (
        written(
            {"x": "a - x"},
            invariant("-1"),
            absorbing(bound("x", "1", "a", "a")),
            ("supplied", {"states": ["x"], "inflow": "a", "floor": "-1"}),
            nonnegative="a",
        ),
        "supply is positive",
    ),
    "a function that rises": (
        written(CENTRE, *ROTATING, ("monotone", {"falling": list("xyz"), "dying": [], "integrals": []}), real="x y"),
        "does not rise",
    ),
    "a first integral that drifts": (written(CENTRE, ("drift", {"function": "x**2 + y**2"}), real="x y"), "still"),
    "a drift that turns": (written(CENTRE, ("drift", {"function": "x"}), real="x y"), "still"),
    "a drift of a real state that may rest": (written(CENTRE, ("drift", {"function": "z"}), real="x y z"), "still"),
    "a drift with a pole": (written(CENTRE, ("drift", {"function": "y/x"}), real="x y"), "defined"),
    "a drift at a rate that may be zero": (
        written({**CENTRE, "z": "a"}, ("drift", {"function": "z"}), real="x y", nonnegative="a"),
        "still",
    ),
    "no cycle from boundedness": (
        written(CENTRE, *ROTATING, ("corollary", {"kind": "no_cycles"}), real="x y"),
        "premise is missing",
    ),
    "a field with a switch": (
        written(
            {"x": "1 - x if x < 2 else x - 3"},
            ("decreasing", {"function": "(x - 1)**2", "equilibrium": None, "decay": [term("2", root="x - 1")]}),
            pieces=[["x < 2"], ["x >= 2"]],
            lemmas=[
                {"variables": {"x": "x"}, "given": [["x - 2", "<"], ["x - 2", ">="]], "steps": [["false", 0]]},
                {"variables": {"x": "x"}, "given": [["x - 2", "=="], ["x - 2", "!="]], "steps": [["false", 0]]},
            ],
        ),
        "switches",
    ),
}


@pytest.mark.parametrize("name", FALSE)
def test_a_false_certificate_is_rejected(name):
    document, reason = FALSE[name]
    assert reason in last_is_rejected(document)


@pytest.mark.parametrize("name", ["seir", "virus_dynamics", "food_chain", "chemostat_competition"])
def test_each_hypothesis_of_an_attractor_is_needed(name):
    whole, tested = certificate(name), 0
    for position, result in enumerate(whole["results"]):
        for dropped in result["when"] if result["rule"] == "limit" else ():
            document = with_premises_only(whole, position)
            document["results"][-1]["when"].remove(dropped)
            tested += bool(last_is_rejected(document))
    assert tested >= 2
