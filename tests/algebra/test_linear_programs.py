import numpy as np
import pytest
from scipy.optimize import linprog

from derive.algebra import linear_programs
from derive.algebra.linear_programs import Sparse, cheapest


@pytest.mark.parametrize("are_equations", [False, True])
def test_random_programs_agree_with_scipy(are_equations):
    draw, solved = np.random.default_rng(0), 0
    for _ in range(20):
        matrix = draw.normal(size=(4, 7)) * (draw.random((4, 7)) < 0.6)
        costs, right = draw.normal(size=7), draw.normal(size=4)
        constraints = {"A_eq": matrix, "b_eq": right} if are_equations else {"A_ub": matrix, "b_ub": right}
        theirs = linprog(costs, bounds=(0, 3), **constraints)
        ours = cheapest(costs, matrix, right, (0, 3), are_equations=are_equations)
        assert (ours is not None) == theirs.success
        if ours:
            solved += 1
            assert ours.point == pytest.approx(theirs.x)
            assert ours.prices == pytest.approx((theirs.eqlin if are_equations else theirs.ineqlin).marginals)
    assert 0 < solved < 20


def test_a_sparse_matrix_and_a_bound_for_each_unknown():
    matrix = Sparse(rows=[0, 1, 0], columns=[0, 0, 1], entries=[1.0, 2.0, 1.0])
    assert cheapest([-2, -1], matrix, [5, 4], [(0, np.inf), (0, 1)]).point == pytest.approx([2, 1])


def test_an_unbounded_or_undefined_program_has_no_vertex():
    assert cheapest([-1], np.array([[-1.0]]), [0]) is None
    assert cheapest([1], np.array([[np.nan]]), [0]) is None


def test_a_program_that_needs_more_steps_than_the_limit_is_given_up(monkeypatch):
    draw = np.random.default_rng(1)
    program = -draw.random(30), draw.random((20, 30)), np.ones(20)
    assert cheapest(*program) is not None
    monkeypatch.setattr(linear_programs, "_STEPS_PER_ROW", 0)
    assert cheapest(*program) is None
