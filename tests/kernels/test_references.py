"""The references against which a module is checked, where plain formulas would lose their digits."""

import mpmath as mp
import pytest

import derive
from derive.kernels.check_equilibria import check_residuals
from derive.kernels.check_field import _hopf_coefficient
from derive.kernels.points import Point
from derive.models.evaluation import DIGITS
from derive.support.precision import mpmath_precision
from tests.examples import kernels_of


def test_l1_keeps_its_digits_with_many_states():
    """`x' = -y - x z, y' = x - y z, z' = x^2 + y^2 - z`, and a chain that `z` drives.

    On the centre manifold `r' = -r**3`. For an eigenvector of length 1 the coefficient is twice that of `r**3`.
    """
    size = 30
    with mpmath_precision(DIGITS):
        matrix = mp.zeros(size)
        matrix[0, 1], matrix[1, 0], matrix[2, 2] = -1, 1, -1
        for k in range(3, size):
            matrix[k, k], matrix[k, k - 1] = -mp.sqrt(k) / 5, 1
        matrix[size - 1, size - 1] = -30 * mp.pi  # One fast state is what ruins the characteristic polynomial.
        table = {(0, 0, 2): -1, (1, 1, 2): -1, (2, 0, 0): 2, (2, 1, 1): 2}
        as_a_float_has_it = mp.mpc(1e-16, 1)
        assert complex(_hopf_coefficient(matrix, table, as_a_float_has_it)) == pytest.approx(-2, rel=1e-10)


@pytest.fixture(scope="module")
def toggle():
    analysis = derive.analyse(derive.parse("x' = a/(1 + y^n) - x; y' = a/(1 + x^n) - y"))
    return analysis, kernels_of(analysis)


@pytest.mark.parametrize(
    ("exponent", "error", "is_accepted"),
    [(1000, 1e-6, True), (1000, 1e-4, False), (1000, 0.3, False), (2, 1e-6, False)],
)
def test_a_root_of_a_steep_model_is_judged_by_its_distance(toggle, exponent, error, is_accepted):
    """At `a = 2` the root is `(1, 1)` for every exponent."""
    point = Point(*toggle, [2.0, exponent], [1 + error, 1.0])
    with mpmath_precision(DIGITS):
        if is_accepted:
            check_residuals(point, "E1_1")
        else:
            with pytest.raises(derive.CheckError, match="at E1_1"):
                check_residuals(point, "E1_1")
