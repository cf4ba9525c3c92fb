"""Switching models. The audit compares their equilibria and regions with Kribs's Table 1 and with Bohn's formulas."""

import warnings

import numpy as np
import pytest
import sympy as sp

import derive
from derive.cli import showing, terminal
from derive.documents.proofs.paper import paper_source
from tests.examples import analysed, kernels, kernels_of, model


def test_real_and_virtual_equilibria():
    result = derive.at("harvest_sharp", {"r": 1, "K": 1, "A": "0.25", "H": "0.09"})
    assert [each.state[0] for each in result.equilibria] == pytest.approx([0, 0.9])
    assert [each.state[0] for each in result.virtual] == pytest.approx([0.1, 0.64])
    assert result.complete


def test_an_equilibrium_on_a_switch_is_listed_once_with_both_sides():
    result = derive.at("harvest_sharp", {"r": 1, "K": 1, "A": "1/4", "H": "3/16"})
    (point,) = [each for each in result.equilibria if each.state == (0.25,)]
    assert point.type == "singular"
    assert {(s.type, s.eigenvalues) for s in point.sides} == {("stable node", (-0.25,)), ("unstable node", (0.5,))}


def test_the_border_collision_of_sharp_harvesting():
    analysis = analysed("harvest_sharp")
    (border,) = analysis.borders
    ((h, value),) = border.locus.solved
    (a,) = value.free_symbols
    assert (h.name, sp.expand(value - 4 * a * (1 - a))) == ("h", 0)
    outcomes = [(bool(border.folds.subs(a, at)), bool(border.persists.subs(a, at))) for at in (0.3, 0.7)]
    assert outcomes == [(True, False), (False, True)]


def test_pieces_share_their_equilibria():
    assert [each.state for each in analysed("ratio_sharp").equilibria].count((0, 0)) == 1
    assert len(analysed("threshold_linear").pieces) == 3


@pytest.mark.parametrize(
    ("parameters", "l1"),
    [
        ({"b": 6, "m": 2, "h": 0.1, "T": 0.1}, -0.614838834952),
        ({"b": 810 / 79, "m": 20 / 79, "h": 0.01, "T": 0.01}, 0.0226402393867),
    ],
)
def test_both_criticalities_of_threshold_harvesting(parameters, l1):
    module = kernels("threshold_smooth")
    state = module.equilibria(a=1, d=1, **parameters)["E4"]
    assert module.lyapunov1(state, a=1, d=1, **parameters) == pytest.approx(l1, rel=1e-9)
    assert "both" in [each.criticality for each in analysed("threshold_smooth").hopf]


def test_a_jump_gets_a_warning_everywhere():
    jumping = model({"x": "x*(1 - x) - Piecewise((0, x < T), (h, True))"})
    analysis = derive.analyse(jumping)
    assert analysis.continuous is False
    assert analysed("threshold_linear").continuous is True
    at_a_point = terminal.point(derive.at(jumping, {"T": "0.5", "h": "0.1"}))
    for words in (showing.analysis(analysis), at_a_point, paper_source(analysis), kernels_of(analysis).__doc__):
        assert "sliding motion" in words.lower()


def test_a_branch_that_is_not_taken_leaves_no_trace():
    module = kernels_of(derive.analyse(model({"x": "r - x - Piecewise((sqrt(x - T), x > T), (0, True))"})))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert module.rhs(0, [[0.5, 1, 5]], r=2, T=1).tolist() == [[1.5, 1, -5]]
        assert module.jacobian(0, [[0.5, 5]], r=2, T=1).tolist() == [[[-1, -1.25]]]
        at_the_pole = kernels("threshold_smooth").jacobian(0, [0.25, 1], a=1, b=1, d=1, m=1, h=0.25, T=0.5)
    assert np.isfinite(at_the_pole).all()
