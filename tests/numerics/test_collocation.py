"""The linear algebra, against dense matrices and known spectra."""

import numpy as np
import pytest

from derive.numerics.collocation.condensation import solve_cyclic
from derive.numerics.collocation.floquet import product_spectrum
from derive.numerics.zeros import zero_between


@pytest.mark.parametrize(("count", "size"), [(2, 2), (9, 3), (101, 2), (64, 5)])
def test_the_cyclic_solver_copes_with_strong_growth_and_decay(count, size):
    random = np.random.default_rng(count)
    maps, rows = random.normal(size=(count, size, size + 2)), random.normal(size=(count, 2, size))
    maps[..., :size] = np.diag(np.geomspace(30, 0.03, size)) + 0.01 * maps[..., :size]
    corner, right = random.normal(size=(2, 2)), np.eye(2)
    y, w = solve_cyclic(maps, rows, corner, right)
    assert maps[..., :size] @ y + maps[..., size:] @ w == pytest.approx(np.roll(y, -1, axis=0), abs=1e-10)
    assert (rows @ y).sum(axis=0) + corner @ w == pytest.approx(right, abs=1e-10)


@pytest.mark.parametrize("seed", range(3))
def test_multipliers_over_three_hundred_orders_of_magnitude(seed):
    random, count = np.random.default_rng(seed), 101
    bases = np.linalg.qr(random.normal(size=(count, 4, 4)))[0]
    step = np.triu(random.normal(size=(4, 4)), 1) + np.diag([-np.exp(2), 0, 0, np.exp(-5)])
    step[1:3, 1:3] = [[np.cos(0.01), -np.sin(0.01)], [np.sin(0.01), np.cos(0.01)]]
    maps = np.roll(bases, -1, axis=0) @ step @ bases.transpose(0, 2, 1)
    for is_exact in (True, False):
        found = product_spectrum(maps, is_exact).logarithms
        assert found == pytest.approx([202 + np.pi * 1j, 1.01j, -1.01j, -505], abs=1e-7)


@pytest.mark.parametrize("steepness", [1, 30, 1e4])
def test_a_zero_within_a_bracket(steepness):
    assert zero_between(lambda x: np.tanh(steepness * (x - 0.3)), 0, 1, 1e-12) == pytest.approx(0.3, abs=1e-11)
    assert zero_between(lambda x: 1 + x, 0, 1, 1e-12) is None
