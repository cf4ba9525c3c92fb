"""Floquet multipliers over many orders of magnitude.

In the plane the multiplier is the exponential of the divergence's integral (Liouville). With more states, each
interval's map is taken between the hyperplanes across the flow, which drops the trivial multiplier. Their product's
eigenvalues come from orthogonal iteration around the cycle, since the plain product would drown the small ones. Along
a branch, the products of the maps' minors do the same in less time.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import NDArray

from derive.algebra.samples import Floats

_SWEEPS = 4
_FEW = 4  # Up to this size, a map has few minors.
_CONDITION = 1e5  # Neighbouring maps are multiplied while their products are as well conditioned as this.
_MODEST = 22.0  # Up to this logarithm of its size, the plain product still tells what happens at the unit circle.


@dataclass(frozen=True)
class Multipliers:
    """Held as their logarithms, the largest in modulus first."""

    logarithms: NDArray[np.complex128]

    @staticmethod
    def of(logarithms: object) -> Multipliers:
        given = np.asarray(logarithms, dtype=complex)
        return Multipliers(given[np.lexsort((-given.imag, -given.real))])

    @cached_property
    def values(self) -> NDArray[np.complex128]:
        """Capped, so that they stay floats."""
        angles = self.logarithms.imag
        directions = np.where(np.abs(angles) == math.pi, -1, np.exp(1j * angles))
        return np.exp(np.minimum(self.logarithms.real, 700)) * directions

    @property
    def exponent(self) -> float:
        """The logarithm of the largest modulus."""
        return float(self.logarithms[0].real)

    @property
    def unstable(self) -> int:
        return int((self.logarithms.real > 0).sum())

    def past(self, target: float) -> float:
        """Changes sign where a real multiplier passes the target, 1 or -1."""
        if len(self.logarithms) == 1 and target > 0:
            return self.exponent
        beyond = ((self.values.imag == 0) & (self.values.real * target > 1)).sum()
        return math.log1p(np.abs(self.values - target).min()) * (1 if beyond % 2 else -1)

    def steadily_past(self, target: float) -> float:
        """As `past`, but the size of `det(M - target)`. That is about linear at a hairpin of the branch, where one
        multiplier runs from very large to very negative.
        """
        if len(self.logarithms) == 1:
            return self.past(target)
        size = np.log(np.abs(self.values - target) + 1e-300).sum()
        return math.copysign(math.exp(min(size, 300)), self.past(target))

    @cached_property
    def _products(self) -> tuple[Floats, NDArray[np.bool_]]:
        """The logarithms of the positive products of two multipliers, and whether those two are not real."""
        first, second = (self.logarithms[k] for k in np.triu_indices(len(self.logarithms), 1))
        is_positive = np.cos(first.imag + second.imag) > 1 - 1e-14
        return (first + second).real[is_positive], np.abs(np.sin(first.imag[is_positive])) > 1e-9

    def past_circle(self) -> float:
        """Changes sign where the product of two multipliers passes 1."""
        products, _ = self._products
        return float(np.abs(products).min(initial=50)) * (1 if (products > 0).sum() % 2 else -1)

    def has_critical_pair(self) -> bool:
        """Whether the two multipliers whose product is nearest to 1 are complex conjugates."""
        products, is_complex = self._products
        return bool(len(products) and is_complex[np.abs(products).argmin()])


def across_flow(maps: Floats, flow: Floats) -> Floats:
    """The intervals' maps between hyperplanes. `flow` has a row for each mesh point; a reflection gives each basis."""
    mirrors = flow / np.linalg.norm(flow, axis=1, keepdims=True)
    mirrors[:, 0] += np.copysign(1.0, mirrors[:, 0])
    bases = np.eye(flow.shape[1])[:, 1:] - mirrors[:, :, None] * mirrors[:, None, 1:] / np.abs(mirrors[:, :1, None])
    return np.roll(bases, -1, axis=0).transpose(0, 2, 1) @ maps @ bases


def product_spectrum(maps: Floats, is_exact: bool) -> Multipliers:
    """Of the product of the maps, the first applied first. Unless `is_exact`, tiny ones may be mere rounding."""
    if not is_exact:
        (product,), scale = _multiplied(maps, math.inf)
        if scale < _MODEST:
            return Multipliers.of(_logarithms(product) + scale)
        if len(product) <= _FEW:
            return _by_minors(maps)
    factors, scale = _multiplied(maps, _CONDITION)
    basis = np.linalg.qr(np.random.RandomState(0).normal(size=maps.shape[1:]))[0]
    apart = 1e-11 if is_exact else 1e-6
    for _ in range(_SWEEPS if is_exact else 2):
        start, triangles = basis, []
        for factor in factors:
            basis, triangle = np.linalg.qr(factor @ basis)
            triangles.append(triangle)
        turn = start.T @ basis
        if np.abs(np.tril(turn, -1)).max() < apart:
            break
    # Multipliers of like size have not come apart, and share a diagonal block.
    cuts = [k for k in range(len(turn) + 1) if np.abs(turn[k:, :k]).max(initial=0) < apart]
    logarithms: list[complex] = []
    for low, high in pairwise(cuts):
        (block,), block_scale = _multiplied(np.array(triangles)[:, low:high, low:high], math.inf)
        logarithms.extend(_logarithms(turn[low:high, low:high] @ block) + block_scale + scale)
    return Multipliers.of(logarithms)


def _by_minors(maps: Floats) -> Multipliers:
    """The product of the `k` largest multipliers is the largest eigenvalue of the product of the `k` by `k` minors."""
    logarithms: list[complex] = []
    known = 0j  # the logarithm of their product so far
    while len(logarithms) < maps.shape[1]:
        chosen = np.array(list(combinations(range(maps.shape[1]), len(logarithms) + 1)))
        minors = np.linalg.det(maps[:, chosen[:, None, :, None], chosen[None, :, None, :]]) if logarithms else maps
        (product,), scale = _multiplied(minors, math.inf)
        largest = max(_logarithms(product).tolist(), key=lambda value: value.real) + scale
        angle = abs(abs(largest.imag) - known.imag)
        size = largest.real - known.real
        if angle in (0, math.pi):
            logarithms.append(complex(size, angle))
            known = complex(largest.real, abs(largest.imag))
        else:
            logarithms += [complex(size, angle), complex(size, -angle)]
            known += 2 * size
    return Multipliers.of(logarithms)


def _multiplied(maps: Floats, condition: float) -> tuple[Floats, float]:
    """Fewer maps with the same product, but for a factor whose logarithm is the second result."""
    scale = 0.0
    while len(maps) > 1:
        pairs = len(maps) // 2
        products = maps[1::2] @ maps[: 2 * pairs : 2]
        if condition < math.inf and not np.linalg.cond(products).max() < condition:
            break
        sizes = np.abs(products).max(axis=(1, 2), keepdims=True) + 1e-300
        scale += float(np.log(sizes).sum())
        maps = np.concatenate([products / sizes, maps[2 * pairs :]])
    return maps, scale


def _logarithms(matrix: Floats) -> NDArray[np.complex128]:
    eigenvalues = np.linalg.eigvals(matrix).astype(complex)
    return np.log(np.where(eigenvalues == 0, 1e-300, eigenvalues))
