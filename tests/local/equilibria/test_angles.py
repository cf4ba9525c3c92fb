"""Trigonometric fields. The references are closed forms, and sign changes on a fine grid."""

import random
from math import asin, atan, pi, sqrt, tan
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

import derive
from derive.analysis.point.numerical_search import searched_roots
from derive.models.periods import periods

PENDULUM = "x' = y\ny' = a - sin(x) - b y\na = 0.5, b = 0.2"


@pytest.mark.parametrize(
    ("rate", "length"),
    [
        ("sin(x + a)", "2*pi"),
        ("cos(2 x/3) + sin(x/2)", "12*pi"),
        ("sin(x) cos(x)", "pi"),
        ("tan(a x)", "pi/a"),
        ("exp(sin(2 pi x))", "1"),
        ("sin(x) - x", None),
        ("sin(x^2)", None),
        ("sin(x) + sin(a x)", None),
        ("sin(x + heav(x - 1))", None),
    ],
)
def test_the_period(rate, length):
    found = periods(derive.parse(f"x' = {rate}").equations)
    assert [str(period.length) for period in found.values()] == ([length] if length else [])


def test_a_pendulum_has_two_equilibria_in_a_period_which_meet_in_a_fold():
    model = derive.parse(PENDULUM)
    point, analysis = derive.at(model), derive.analyse(model)
    assert point.complete and "-pi < x <= pi" in model.notes[-1]
    assert [(found.state[0], found.type) for found in point.equilibria] == [
        (pytest.approx(pi / 6), "stable focus"),
        (pytest.approx(5 * pi / 6), "saddle"),
    ]
    assert analysis.complete and [found.kind for found in analysis.bifurcations] == ["fold"]
    listed = derive.kernel_module(analysis).equilibria(a=0.8, b=1)
    assert sorted(state[0] for state in listed.values()) == pytest.approx([asin(0.8), pi - asin(0.8)])
    assert all(theorem.status == "undecided" and "trigonometric" in theorem.reason for theorem in analysis.theorems)


@pytest.mark.parametrize(
    ("text", "options", "states"),
    [
        ("x' = -sin(x)", {}, [0, pi]),
        ("x' = 1 + 2 sin(x)", {"positive": "x"}, [7 * pi / 6, 11 * pi / 6]),
        ("x' = -sin(x)", {"positive": "x"}, [0, pi]),
        ("x' = sin(x) cos(x)", {}, [0, pi / 2]),
        ("x' = 3 - tan(2 x)", {}, [atan(3) / 2]),
        ("x' = 2 - cos(x)", {}, []),
        ("x' = 1 - atan(x^2)", {"real": "x"}, [-sqrt(tan(1)), sqrt(tan(1))]),
        ("x' = 2 - atan(x)", {}, []),
        ("x' = atan(x) - x/2", {"real": "x"}, [-2.3311223704, 0, 2.3311223704]),
    ],
)
def test_each_equilibrium_is_listed_once(text, options, states):
    point = derive.at(derive.parse(text, **options))
    assert point.complete and [found.state[0] for found in point.equilibria] == pytest.approx(states)


def test_random_trigonometric_polynomials():
    draw, grid = random.Random(0), np.linspace(-pi, pi, 20001)
    for _ in range(8):
        terms = [f"{draw.randint(1, 9)} {name}({k} x + {draw.randint(0, 1)})" for name, k in (("sin", 1), ("cos", 2))]
        model = derive.parse(f"x' = 0.37 + {' - '.join(terms)}")
        values = sp.lambdify(model.states, *model.equations.values())(grid)
        crossings = grid[1:][values[1:] * values[:-1] < 0]
        assert [found.state[0] for found in derive.at(model).equilibria] == pytest.approx(list(crossings), abs=1e-3)


def test_an_oscillating_equation_is_not_called_complete():
    point = derive.at(derive.parse("x' = 9 sin(x) - x"))
    assert not point.complete and len(point.equilibria) == 4


def test_a_response_with_atan_is_inverted():
    analysis = derive.analyse(derive.parse("x' = 1 - x - y atan(a x)\ny' = y (atan(a x) - d)"))
    a, d = analysis.model.parameters
    inner = analysis.equilibria[-1]
    assert inner.state[0] == sp.tan(d) / a
    assert [bool(inner.exists.subs({a: 9, d: value})) for value in (1, 1.5, 4)] == [True, False, False]


def test_the_numerical_search_keeps_to_one_period():
    model = derive.parse("x' = y\ny' = -sin(k x) - y\nk = 2")
    found = sorted(root.state[0] for root in searched_roots(model, model.values()))
    assert found == pytest.approx([0, pi / 2], abs=1e-12)
    [fold] = derive.bifurcations(derive.parse(PENDULUM), {"a": (0.1, 2)}).points
    assert (fold.kind, fold.parameters["a"], fold.state[0]) == ("fold", pytest.approx(1), pytest.approx(pi / 2))


def test_an_angle_gets_through_the_documents(run):
    Path("m.txt").write_text(PENDULUM)
    assert "fold" in run("show m.txt")[1]
    assert run("build m.txt")[0] == 0 and "covers one period" in Path("generated/proofs/m.tex").read_text()
