"""A numeric verdict fails a formula that is 0.1% wrong, or says what it can miss."""

import re

import pytest
import sympy as sp

from derive import claims as q
from tests.audit.judging import finding

N, P, r, K, alpha, h, m, e, s = sp.symbols("N P r K alpha h m e s", positive=True)
death = sp.Symbol("q", positive=True)
HVH = q.Notation("interference", (N, P))
LOW = HVH.where(m < 1).at("E2")
MALTHUSIAN_P = (e * r / (alpha * (e - h * death))) ** (1 / (1 - m))  # Arditi et al., Section 3.1.1


@pytest.mark.parametrize("name", ["interference"])
@pytest.mark.parametrize("factor", ["1", "1.05", "1.001", "0.999"])
@pytest.mark.parametrize(("quantity", "symbol", "limit"), [(N, r, K), (P, K, MALTHUSIAN_P)])
def test_an_extrapolated_limit(name, factor, quantity, symbol, limit):
    found = finding(LOW.limit("", "", quantity, symbol, sp.oo, sp.Rational(factor) * limit))
    assert (found.holds, found.is_exact) == (factor == "1", False)
    assert "extrapolated" in found.resolution
    if not found.holds:
        assert found.values[1] == pytest.approx(
            float(limit.subs({x: found.point[y] for x, y in _by_name(limit, found)})), rel=1e-4
        )


def _by_name(formula, found):
    return [(x, y) for x in formula.free_symbols for y in found.point if x.name == y.name]


@pytest.mark.parametrize("name", ["interference"])
@pytest.mark.parametrize(
    ("quantity", "printed", "holds"),
    [
        (N / K, 0, True),
        (N / K + sp.Rational(1, 1000), 0, False),
        (N, 0, False),
        (N, sp.oo, False),
        (K / N, sp.oo, True),
        (K / N, -sp.oo, False),
        (N / K + 1 / sp.log(K + 2), 0, None),  # True, but too slow to tell.
    ],
)
def test_limits_of_zero_and_infinity(name, quantity, printed, holds):
    assert finding(LOW.limit("", "", quantity, K, sp.oo, printed)).holds is holds


@pytest.mark.parametrize("name", ["interference"])
@pytest.mark.parametrize("factor", ["1", "1.001", "0.999"])
def test_a_sampled_threshold(name, factor):
    """The fold of Arditi's (C.5), which no theorem gives."""
    peak, beta = (m - 1) / (2 * m - 1), alpha * (e - h * death) / death
    left = (death / (e * r)) ** m * beta / K ** (m - 1)
    printed = left < sp.Rational(factor) * peak ** (m - 1) * (1 - peak) ** m
    found = finding(HVH.where(m > 1).condition("", "", q.interior_equilibria(2), printed))
    assert found.holds is (factor == "1")
    assert found.is_exact or re.search(r"at \d+ more within 0.01% of the printed border", found.resolution)


@pytest.mark.parametrize("factor", ["1.001", "0.999"])
def test_a_threshold_that_is_slightly_wrong(factor):
    x, a, d = sp.symbols("x a d", positive=True)
    E, wrong = q.Notation("rosenzweig_macarthur").at("E2"), sp.Rational(factor) * (2 * x + 1 / (a * h))
    found = finding(E.condition("", "", q.stable, K < wrong))
    assert (found.holds, found.is_exact) == (False, True)
    assert finding(E.condition("", "", sp.Eq(q.trace, 0), sp.Eq(K, wrong))).holds is False


@pytest.mark.parametrize("name", ["interference_malthus"])
def test_points_that_a_theorem_covers_do_not_vouch_for_the_others(name):
    """Boundedness is proved for m < 1 and small h. At m > 1 it is false, and no orbit tells of it."""
    notation = q.Notation(name, (N, P)).where(h < e * m / (m * death + r))
    assert finding(notation.where(m < 1).theorem("", "", q.bounded)).is_exact
    assert finding(notation.theorem("", "", q.bounded)).holds is not True
