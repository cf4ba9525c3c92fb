"""Tests for a Hopf point, and its first Lyapunov coefficient in Kuznetsov's normalisation."""

from __future__ import annotations

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from derive.algebra.samples import Floats
from derive.floating.rates import Rates
from derive.floating.tape import Numbers


class CriticalPair(NamedTuple):
    """Of the two eigenvalues that come nearest to cancelling each other. At a Hopf point the product is `omega**2`."""

    sum: float
    product: float


def critical_pair(jacobian: Floats) -> CriticalPair:
    if not np.isfinite(jacobian).all():
        return CriticalPair(math.nan, math.nan)
    if len(jacobian) == 2:
        (a, b), (c, d) = jacobian.tolist()
        return CriticalPair(a + d, a * d - b * c)
    eigenvalues = np.linalg.eigvals(jacobian).astype(complex).tolist()
    pairs = (pair for pair in combinations(eigenvalues, 2) if not sum(pair).imag)
    first, second = min(pairs, key=lambda pair: abs(sum(pair)))
    return CriticalPair((first + second).real, (first * second).real)


def eigenvector(matrix: Floats, eigenvalue: complex) -> NDArray[np.complex128]:
    """Of length 1, for the eigenvalue that is nearest to this one."""
    values, vectors = np.linalg.eig(matrix)
    return vectors[:, np.abs(values - eigenvalue).argmin()].astype(complex)


def first_lyapunov(rates: Rates, state: Floats, p: Numbers) -> float:
    """By the projection formula, from the second and third derivatives `B` and `C`; NaN if the pair is real.

    The tape gives `B(u, u)` and `C(u, u, u)` for real `u`, and the mixed and complex values follow by polarisation.
    """
    jacobian = rates.at(state, p)[1]
    pair = critical_pair(jacobian)
    if not pair.product > 0:
        return math.nan
    omega = math.sqrt(pair.product)
    q, left = eigenvector(jacobian, 1j * omega), eigenvector(jacobian.T, 1j * omega)
    a, b = q.real, q.imag
    second, third = (values.T for values in rates.along(state, np.array([a, b, a + b, a - b]).T, p))
    cubic = (4 * third[0] + third[2] + third[3]) / 6 + 1j * (4 * third[1] + third[2] - third[3]) / 6  # C(q, q, conj(q))
    try:
        steady = -np.linalg.solve(jacobian, second[0] + second[1])
        b_q_q = second[0] - second[1] + 0.5j * (second[2] - second[3])
        doubled = np.linalg.solve(2j * omega * np.eye(len(q)) - jacobian, b_q_q)
    except np.linalg.LinAlgError:
        return math.nan
    # 2 B(q, steady) + B(conj(q), doubled) = B(a, 2 steady + doubled) + i B(b, 2 steady - doubled)
    with_a, with_b = 2 * steady + doubled, 1j * (2 * steady - doubled)
    size = max(np.linalg.norm(with_a), np.linalg.norm(with_b)) or 1.0
    firsts, seconds = np.array([a, a, b, b]), np.array([with_a.real, with_a.imag, with_b.real, with_b.imag]) / size
    squares = rates.along(state, np.vstack([firsts + seconds, firsts - seconds]).T, p)[0]
    mixed = (squares[:, :4] - squares[:, 4:]) @ [1, 1j, 1, 1j] * size / 4
    return float((left @ (cubic + mixed) / (left @ q)).real / (2 * omega))
