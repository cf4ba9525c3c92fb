"""The forms that the interior-point method suggests solve their equations."""

import numpy as np
import pytest

from derive.theorems.space.tools.semidefinite import central_forms

# The coefficients of 1, t, t**2, t**3 and t**4 in a quadratic form of (1, t, t**2).
GRAM = np.array([[[[float(i + j == power) for j in range(3)] for i in range(3)]] for power in range(5)])


def squares_of(*coefficients):
    return central_forms(-np.array(coefficients, float)[:, None], GRAM, np.array([True]))


@pytest.mark.parametrize("coefficients", [(3, -2, -1, 0, 1), (0, 0, 2, -2, 1), (1, 1, 1, 0, 0)])
def test_a_polynomial_that_is_not_negative_is_a_sum_of_squares(coefficients):
    forms = squares_of(*coefficients)
    found = np.einsum("rfij,fij->r", GRAM, forms)
    assert np.allclose(found * max(coefficients) / found.max(), coefficients, atol=1e-6)
    assert np.linalg.eigvalsh(forms).min() > -1e-9


@pytest.mark.parametrize("coefficients", [(1, 0, -3, 0, 1), (1, 0, 1, 1, 0), (-1, 0, 0, 0, 1)])
def test_one_that_changes_sign_is_not(coefficients):
    assert squares_of(*coefficients) is None
