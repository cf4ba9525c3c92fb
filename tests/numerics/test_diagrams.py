"""Each list of points is complete, so a spurious one fails. Values without a source come from two other integrators."""

import numpy as np
import pytest

import derive
from tests.examples import model, named
from tests.numerics.oscillators import oscillator
from tests.reference import CYCLE_FOLDS, FOLDS, HOPF

UNIT = {"r": 1, "b": 1, "c": 1, "K": 1}
WINDOWS = [
    ("brusselator", "b", (1, 6), ["hopf"]),
    ("van_der_pol", "a", (0, 2), ["hopf"]),
    ("auto_pp2", "p1", (0, 1), ["transcritical", "hopf", "heteroclinic", "transcritical", "fold"]),
    ("morris_lecar_fast", "y", (-0.1, 0.2), ["fold", "homoclinic", "hopf", "fold", "cycle_fold"]),
    ("rm_tanh", "K", (0.5, 12), ["cycle_fold", "hopf"]),
    ("holling_tanner", "a", (300, 1200), ["hopf", "hopf", "cycle_fold"]),
    ("bautin_normal_form", "b1", (-1, 1), ["cycle_fold", "hopf"]),
]


def places(diagram, varied):
    return [(point.kind, point.parameters[varied]) for point in diagram.points]


def only(diagram, kind, values):
    (point,) = [p for p in diagram.points if p.kind == kind and p.parameters == pytest.approx(values, 1e-9, 1e-9)]
    return point


@pytest.mark.parametrize(("name", "varied", "window", "kinds"), WINDOWS)
def test_the_reference_points_and_no_others(name, varied, window, kinds):
    diagrams = {}

    def through(values):
        fixed = {key: value for key, value in values.items() if key != varied}
        if (key := str(fixed)) not in diagrams:
            ends = (window[0], max(window[1], 1.1 * values[varied]))
            diagrams[key] = derive.bifurcations(named(name), {varied: ends}, fixed, cycles=True)
            assert [point.kind for point in diagrams[key].points] == kinds
        return diagrams[key]

    for _, values, state, omega, l1 in (row for row in HOPF if row[0] == name):
        point = only(through(values), "hopf", values)
        assert (*point.state, point.omega, point.l1) == pytest.approx((*state, omega, l1), 1e-7, 1e-9)
    for _, values, state in (row for row in FOLDS if row[0] == name):
        assert only(through(values), "fold", values).state == pytest.approx(state, 1e-6)
    for _, values, period, low, high in (row for row in CYCLE_FOLDS if row[0] == name):
        point = only(through(values), "cycle_fold", values)
        assert (point.period, *point.min, *point.max) == pytest.approx((period, *low, *high), 1e-6, 0)
    assert diagrams


@pytest.mark.parametrize(
    ("source", "values", "expected", "tolerance"),
    [
        ("predation_sharpness", {"d": "0.8", "n": 10}, [0.119834655931278, 0.2746271705567], 1e-9),
        ("predation_sharpness", {"d": "0.8", "n": 100}, [0.268171], 2e-6),
        ("predation_sharpness", {"d": "0.8", "n": 1000}, [0.268093], 2e-6),
        ("predation_sharp", {"d": "0.8"}, [0.2680922787142], 1e-9),
        ("predation_sharp", {"d": "0.5"}, [0.2366201096925], 1e-9),
    ],
)
def test_kribss_folds_of_cycles(source, values, expected, tolerance):
    diagram = derive.bifurcations(source, {"A": (0.1, 0.5)}, UNIT | values, cycles=True)
    assert [point.kind for point in diagram.points] == ["hopf", "cycle_fold"][-len(expected) :]
    assert [value for _, value in places(diagram, "A")] == pytest.approx(expected, rel=tolerance)
    assert {each.stability for each in diagram.branches if each.kind == "cycle"} == {"stable", "unstable"}


def test_a_fold_of_cycles_right_beside_its_hopf_point():
    eaten = "x*y/sqrt(x**2 + y**2)"
    scaled = model({"x": f"x*(1 - x) - {eaten}", "y": f"beta*({eaten} - 0.4*y)"}, name="scaled")
    assert places(derive.bifurcations(scaled, {"beta": (0.185, 0.19)}, cycles=True), "beta")[-2:] == [
        ("hopf", pytest.approx(0.187968932231413, rel=1e-9)),
        ("cycle_fold", pytest.approx(0.1880892837655, rel=1e-9)),
    ]


def test_the_heteroclinic_loop_of_hassell_and_varley():
    diagram = derive.bifurcations("hassell_varley", {"a": (9, 12)}, cycles=True)
    expected = [("hopf", pytest.approx(10.426273532033, 1e-9)), ("heteroclinic", pytest.approx(10.54331767, 1e-8))]
    assert places(diagram, "a") == expected
    assert any("a = 11.3333333" in note for note in diagram.notes)


def test_the_fit_to_bohns_table():
    fit = {"a": 1, "b": "48.622", "d": "5.847", "m": "4.9165", "T": "0.108704"}
    diagram = derive.bifurcations("threshold_smooth", {"h": (0.1, 0.25)}, fit)
    assert places(diagram, "h") == [("hopf", pytest.approx(0.18746, abs=1e-5))]
    (cycle,) = derive.cycles("threshold_smooth", {**fit, "h": "0.151201"}).cycles
    assert (cycle.period, cycle.multiplier) == pytest.approx((6.66124074, 0.78218413), rel=1e-4)


def test_an_isolated_branch_is_found():
    diagram = derive.bifurcations(model({"x": "1 - (x - 5)**2 - p**2"}, ""), {"p": (-3, 3)})
    assert places(diagram, "p") == [("fold", pytest.approx(-1)), ("fold", pytest.approx(1))]
    assert sorted(each.stability for each in diagram.branches) == ["stable", "unstable"]


def test_a_short_interior_branch_still_crosses_the_axis():
    diagram = derive.bifurcations("predation_sharpness", {"A": (0.02, 1.2)}, {**UNIT, "n": 1, "d": "0.7"})
    assert places(diagram, "A") == [("hopf", pytest.approx(3 / 17)), ("transcritical", pytest.approx(3 / 7))]


def test_the_bautin_point_and_its_curve_of_folds():
    diagram = derive.bifurcations("leslie_holling", {"a": (300, 1500), "K": (20, 400)}, cycles=True)
    ((kind, a),), (folds,) = places(diagram, "a"), [each for each in diagram.branches if each.kind == "cycle_fold"]
    assert (kind, a, diagram.points[0].parameters["K"]) == (
        "bautin",
        pytest.approx(870.67629427),
        pytest.approx(63.0425689),
    )
    assert folds.parameters[:, -1] == pytest.approx((1382.79357031, 400), rel=1e-8)
    assert np.interp([80, 200], *folds.parameters[::-1]) == pytest.approx([927.2115051, 1177.95277273], rel=2e-3)


@pytest.mark.parametrize(
    ("name", "vary", "kind"),
    [
        ("bogdanov_takens", {"b1": (-1, 1), "b2": (-2, 1)}, "bt"),
        ("cusp", {"a": (-1, 1), "b": (-1, 1)}, "cusp"),
        ("bautin_normal_form", {"b1": (-1, 1), "b2": (-1, 1)}, "bautin"),
    ],
)
def test_normal_forms_have_their_point_at_zero(name, vary, kind):
    (point,) = derive.bifurcations(named(name), vary).points
    assert (point.kind, list(point.parameters.values())) == (kind, pytest.approx([0, 0], abs=1e-6))


def test_the_curves_of_kribss_first_table():
    diagram = derive.bifurcations("harvest_sharp", {"A": (0.05, 0.95), "H": (0.01, 0.6)})
    formulas = {"transcritical": lambda a: a, "border": lambda a: a * (1 - a), "fold": lambda a: 0.25 + 0 * a}
    assert sorted(each.kind for each in diagram.branches) == sorted(formulas)
    for each in diagram.branches:
        assert each.parameters[1] == pytest.approx(formulas[each.kind](each.parameters[0]), abs=1e-7)
        assert np.ptp(each.parameters[0]) > 0.44


def test_equilibria_with_no_formula_are_searched_for():
    # The equilibria form a curve over x + y, and the folds are the extremes of b on it.
    system = model(
        {"x": "2*tanh(x + y/5) + tanh(x - y**3/9)/4 - x - b", "y": "tanh(x + y)/2 + exp(-(x + y)**2)/4 - y"},
        "",
        example={"b": 0},
    )
    assert not derive.analyse(system).equilibria
    sums = np.linspace(-4, 4, 400_001)
    ys = np.tanh(sums) / 2 + np.exp(-(sums**2)) / 4
    xs = sums - ys
    levels = 2 * np.tanh(xs + ys / 5) + np.tanh(xs - ys**3 / 9) / 4 - xs
    turns = levels[1:-1][np.diff(levels[:-1]) * np.diff(levels[1:]) < 0]
    points = derive.bifurcations(system, {"b": (-2, 2)}).points
    assert [each.kind for each in points] == ["fold", "fold"]
    assert [each.parameters["b"] for each in points] == pytest.approx(sorted(turns), rel=1e-7)


def test_no_note_is_inferred_from_a_jump():
    diagram = derive.bifurcations(oscillator("fitzhugh_nagumo"), {"cur": (-2.1, 5.1)}, cycles=True)
    folds = [value for kind, value in places(diagram, "cur") if kind != "hopf"]
    assert (folds, diagram.notes) == (pytest.approx([-0.5508214775, 0.5508214775], rel=1e-8), ())


def test_a_slow_fast_branch_runs_from_its_hopf_point_through_a_fold_to_a_snic():
    equations = {"x": "0.01 + 2*(S*x)**3/((S*x)**3 + (9*a)**3 + 20**3) - 0.05*x", "a": "(x - a)/1000"}
    diagram = derive.bifurcations(model(equations, name="slow_fast"), {"S": (0.1, 20)}, cycles=True)
    kinds, values = zip(*places(diagram, "S"))
    assert (kinds, diagram.notes) == (("fold", "fold", "snic", "hopf", "cycle_fold"), ())
    assert (values[1], values[2], values[4]) == pytest.approx((9.06308828, 9.06308828, 11.2405), rel=2e-6)


def test_a_curve_of_homoclinic_loops_is_continued_to_its_bogdanov_takens_point():
    """Beside that point the normal form's loops lie on b1 = -6/25*b2**2, by Melnikov's integral."""
    diagram = derive.bifurcations(named("bogdanov_takens"), {"b1": (-0.02, 0.01), "b2": (-0.2, 0.05)}, cycles=True)
    (curve,) = (branch.parameters for branch in diagram.branches if branch.kind == "homoclinic")
    assert curve.shape[1] > 10 and not diagram.notes
    assert curve[0] == pytest.approx(-6 / 25 * curve[1] ** 2, rel=0.03, abs=1e-9)
    assert sorted(curve[1, [0, -1]]) == pytest.approx([-0.2, 0], abs=1e-7)


def test_a_branch_that_is_lost_says_so():
    """The cycle is the circle of radius sqrt(m), and the rates are not defined beyond x = 1."""
    cut = model({"x": "x*(m - x**2 - y**2) - y", "y": "(y*(m - x**2 - y**2))*(2 + sqrt(1 - x)) + x"}, "", name="cut")
    notes = derive.bifurcations(cut, {"m": (-1, 2)}, cycles=True).notes
    assert any("could not be followed beyond m = 1" in note or "beyond m = 0.99" in note for note in notes)
