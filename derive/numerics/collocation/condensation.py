"""The linear algebra of collocation, in time and memory proportional to the mesh.

The values inside each interval are eliminated first, in one batch of small dense systems. That leaves a cyclic chain of
equations between neighbouring mesh points, which is halved by orthogonal transformations until it is small. No product
of the intervals' maps is ever formed, so an orbit may be as unstable as it likes.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from derive.algebra.samples import Floats
from derive.numerics.collocation.loop import GAUSS, Scheme

# Up to so many unknowns, one dense system is faster than another halving. From 100 on, OpenBLAS would wake its threads.
_DENSE = 90


@cache
def _derivative_blocks(scheme: Scheme, size: int) -> tuple[Floats, Floats]:
    blocks = np.asarray(np.kron(scheme.slopes[1:], np.eye(size)), dtype=float)
    return blocks[:, size:], -blocks[:, :size]


def _local_matrices(jacobians: Floats, durations: Floats, scheme: Scheme) -> Floats:
    size, count = len(jacobians), len(durations)
    matrices = np.empty((count, scheme.degree * size, scheme.degree * size))
    matrices[:] = _derivative_blocks(scheme, size)[0]
    diagonal = np.einsum("ijajb->abij", matrices.reshape(count, scheme.degree, size, scheme.degree, size))
    diagonal -= jacobians[..., 1:] * durations[:, None]
    return matrices


def interval_maps(
    jacobians: Floats, durations: Floats, forcing: Floats | None = None, scheme: Scheme = GAUSS
) -> tuple[Floats, Floats]:
    """Solves `v' = J v + F w` on each interval, for any start `v(0)` and any weights `w`.

    `jacobians` has the axes `(rate, state, interval, node)`, and `forcing` `(rate, weight, interval, node)`. The
    results map `(v(0), w)` to `v`: at the scheme's points, with the axes `(interval, point, state, column)`,
    and at the end.
    """
    size, count = len(jacobians), len(durations)
    right = np.empty((count, scheme.degree * size, size + (0 if forcing is None else forcing.shape[1])))
    right[..., :size] = _derivative_blocks(scheme, size)[1]
    if forcing is not None:
        right[..., size:] = (forcing[..., 1:] * durations[:, None]).transpose(2, 3, 0, 1).reshape(*right.shape[:2], -1)
    inside = np.asarray(np.linalg.solve(_local_matrices(jacobians, durations, scheme), right), dtype=float)
    ends = (scheme.at_end[1:] @ inside.reshape(count, scheme.degree, -1)).reshape(count, size, -1)
    ends[..., :size] += scheme.at_end[0] * np.eye(size)
    return inside.reshape(count, scheme.degree, size, -1), ends


def solve_cyclic(maps: Floats, rows: Floats, corner: Floats, right: Floats) -> tuple[Floats, Floats]:
    """Solves `y[i + 1] = maps[i] @ (y[i], w)` around a cycle, with `sum(rows[i] @ y[i]) + corner @ w = right`.

    Returns `y` with the axes `(interval, state, column of right)`, and `w`.
    """
    return _solve_chain(_chain(maps), rows, corner, right)


def _chain(maps: Floats) -> Floats:
    count, size = maps.shape[:2]
    chain = np.empty((count, size, size + maps.shape[2]))
    chain[..., :size] = maps[..., :size]
    chain[..., size : 2 * size] = -np.eye(size)
    chain[..., 2 * size :] = maps[..., size:]
    return chain


def _solve_chain(chain: Floats, rows: Floats, corner: Floats, right: Floats) -> tuple[Floats, Floats]:
    """Here `chain[i] @ (y[i], y[i + 1], w) = 0`. Each odd point is eliminated between its two equations."""
    count, size = chain.shape[:2]
    if count * size <= _DENSE or count <= 2:
        return _solve_dense(chain, rows, corner, right)
    pairs = count // 2
    before, after = chain[: 2 * pairs : 2], chain[1::2]
    block = np.zeros((pairs, 2 * size, size + chain.shape[2]))  # Its columns: the odd point, its neighbours, and w.
    block[:, :size, :size] = before[..., size : 2 * size]
    block[:, :size, size : 2 * size] = before[..., :size]
    block[:, :size, 3 * size :] = before[..., 2 * size :]
    block[:, size:, :size] = after[..., :size]
    block[:, size:, 2 * size :] = after[..., size:]
    triangle = np.asarray(np.linalg.qr(block, mode="r"))
    odd = -np.linalg.solve(triangle[:, :size, :size], triangle[:, :size, size:])

    passed_on = rows[1::2] @ odd
    kept_rows = rows[::2].copy()
    following = np.arange(1, pairs + 1) % len(kept_rows)
    kept_rows[:pairs] += passed_on[..., :size]
    kept_rows[following] += passed_on[..., size : 2 * size]
    shorter = np.concatenate([triangle[:, size:, size:], chain[2 * pairs :]])
    even, weights = _solve_chain(shorter, kept_rows, corner + passed_on[..., 2 * size :].sum(axis=0), right)

    y = np.empty((count, size, right.shape[1]))
    y[::2] = even
    y[1::2] = odd[..., :size] @ even[:pairs] + odd[..., size : 2 * size] @ even[following]
    y[1::2] += odd[..., 2 * size :] @ weights
    return y, weights


def _dense_matrix(chain: Floats, rows: Floats, corner: Floats) -> Floats:
    count, size = chain.shape[:2]
    unknowns, here = count * size, np.arange(count)
    matrix = np.zeros((unknowns + len(corner), unknowns + len(corner)))
    blocks = matrix[:unknowns, :unknowns].reshape(count, size, count, size)
    blocks[here, :, here] = chain[..., :size]
    blocks[here - 1, :, here] = chain[here - 1, :, size : 2 * size]
    matrix[:unknowns, unknowns:] = chain[..., 2 * size :].reshape(unknowns, -1)
    matrix[unknowns:, :unknowns] = rows.transpose(1, 0, 2).reshape(len(corner), -1)
    matrix[unknowns:, unknowns:] = corner
    return matrix


def _solve_dense(chain: Floats, rows: Floats, corner: Floats, right: Floats) -> tuple[Floats, Floats]:
    count, size = chain.shape[:2]
    whole_right = np.zeros((count * size + len(corner), right.shape[1]))
    whole_right[count * size :] = right
    solution = np.asarray(np.linalg.solve(_dense_matrix(chain, rows, corner), whole_right), dtype=float)
    return solution[: count * size].reshape(count, size, -1), solution[count * size :]


def determinant_sign(jacobians: Floats, durations: Floats, maps: Floats, rows: Floats, corner: Floats) -> float:
    """Of all the equations of `interval_maps` and `solve_cyclic` together. It does not depend on the mesh."""
    local = np.linalg.slogdet(_local_matrices(jacobians, durations, GAUSS))[0].prod()
    if maps.shape[0] * maps.shape[1] <= _DENSE:
        return float(local * np.linalg.slogdet(_dense_matrix(_chain(maps), rows, corner))[0])
    return float(local * _sparse_sign(maps, rows, corner))


def _sparse_sign(maps: Floats, rows: Floats, corner: Floats) -> float:
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import splu

    count, size = maps.shape[:2]
    unknowns = count * size
    points, weights = np.arange(unknowns).reshape(count, size), unknowns + np.arange(len(corner))
    blocks = [
        (maps[..., :size], points[:, :, None], points[:, None, :]),
        (np.full(points.shape, -1.0), points, np.roll(points, -1, axis=0)),
        (maps[..., size:], points[:, :, None], weights),
        (rows, weights[:, None], points[:, None, :]),
        (corner, weights[:, None], weights),
    ]
    values, *places = np.hstack([np.reshape(np.broadcast_arrays(*block), (3, -1)) for block in blocks])
    try:
        factors = splu(csc_array((values, np.array(places, dtype=np.int32))))
    except RuntimeError:  # It is singular.
        return 0.0
    return float(np.sign(factors.U.diagonal()).prod() * _parity(factors.perm_r) * _parity(factors.perm_c))


def _parity(permutation: np.ndarray) -> int:
    places, sign = permutation.tolist(), 1
    for k in range(len(places)):
        while (target := places[k]) != k:
            places[k], places[target], sign = places[target], target, -sign
    return sign
