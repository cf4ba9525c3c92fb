"""A point well inside a cone of numbers and small quadratic forms, in floating point. It only suggests squares.

The unknowns are `x >= 0` and positive semidefinite matrices `Q[f]`, with `linear @ x + sum(forms[:, f] : Q[f]) = 0`,
and with a mean of 1 for the `wanted` entries of `x`. The primal-dual interior-point method of Helmberg, Rendl,
Vanderbei and Wolkowicz, with Mehrotra's corrector, starts from a point that misses the equations. It stops as soon as
they hold, far from the edge.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from derive.algebra.budget import check_guard
from derive.algebra.samples import Floats

_ITERATIONS = 60
_ACCURATE, _ROUGH = 1e-9, 1e-6  # residuals
_ZERO = 1e-9
_SMALLEST_STEP = 0.02
_START = 1e4  # The start should be larger than a solution.


def central_forms(linear: Floats, forms: Floats, wanted: Floats) -> Floats | None:
    """The matrices `Q[f]`, or None if there seems to be no solution."""
    count, size = forms.shape[1:3]
    linear = linear / np.maximum(np.abs(linear).max(axis=0), 1e-300)
    forms = forms / np.maximum(np.abs(forms).max(axis=(0, 2, 3), keepdims=True), 1e-300)
    # The numbers go on the diagonals of further matrices, so that all unknowns are alike.
    padded = np.pad(linear, ((0, 0), (0, -linear.shape[1] % size))).reshape(len(linear), -1, size)
    blocks = np.concatenate([forms, padded[..., None] * np.eye(size)], axis=1)
    counted = np.pad(wanted.astype(float), (count * size, -len(wanted) % size)).reshape(-1, size, 1) * np.eye(size)
    blocks, projections = _on_face(blocks)
    counted = projections @ counted @ projections
    if counted.sum() < 0.5:
        return None
    is_left = np.abs(projections).max(axis=(1, 2)) > _ZERO
    blocks, centre = blocks[:, is_left], np.zeros_like(projections)
    rows = _independent(blocks.reshape(len(blocks), -1)).reshape(-1, *blocks.shape[1:])
    found = _centre(np.concatenate([rows, counted[None, is_left] / counted.sum()]))
    if found is None:
        return None
    centre[is_left] = found
    return (projections @ centre @ projections)[:count]


def _on_face(blocks: Floats) -> tuple[Floats, Floats]:
    """An equation whose matrices all have one sign makes each unknown vanish on their range (facial reduction).

    Returns the equations on what is left, and the projections onto that. The method needs such a cone with an inside.
    """
    size = blocks.shape[-1]
    blocks = blocks / np.maximum(np.abs(blocks).max(axis=(1, 2, 3), keepdims=True), 1e-300)
    excluded = np.zeros(blocks.shape[1:])
    projections = excluded + np.eye(size)
    while True:
        check_guard()
        present = np.abs(blocks).max(axis=(2, 3)) > _ZERO
        blocks[~present] = 0
        spectra = np.zeros(blocks.shape[:3])
        spectra[present] = np.linalg.eigvalsh(blocks[present])
        signs = (spectra.max(axis=(1, 2)) > _ZERO).astype(float) - (spectra.min(axis=(1, 2)) < -_ZERO)
        if not signs.any():
            return blocks[present.any(axis=1)], projections
        scales = signs[:, None] / np.maximum(np.abs(spectra).max(axis=2), _ZERO)
        excluded += np.einsum("rf,rfij->fij", scales, blocks)
        sizes, axes = np.linalg.eigh(excluded)
        projections = (axes * (sizes < _ZERO)[:, None]) @ axes.swapaxes(1, 2)
        rows, columns = np.nonzero(present)
        blocks[rows, columns] = projections[columns] @ blocks[rows, columns] @ projections[columns]
        blocks[signs != 0] = 0


def _independent(rows: Floats) -> Floats:
    """An orthonormal basis of their span."""
    rows = rows / np.maximum(np.abs(rows).max(axis=1, keepdims=True), 1e-300)
    sizes, mixtures = np.linalg.eigh(rows @ rows.T)
    kept = sizes > 1e-13 * sizes[-1]
    return (mixtures[:, kept] / np.sqrt(sizes[kept])).T @ rows


def _centre(equations: Floats) -> Floats | None:
    """The first point that meets the equations, or the best one if it nearly does."""
    best, least = None, _ROUGH
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        for point, residual in islice(_path(equations), _ITERATIONS):
            if residual < least:
                best, least = point, residual
            if residual < _ACCURATE:
                break
    return best


def _path(equations: Floats) -> Iterator[tuple[Floats, float]]:
    """Points, with their residuals. The last equation has the right side 1, and the others 0. The cost is the trace."""
    flat, right = equations.reshape(len(equations), -1), np.eye(len(equations))[-1]
    cost = np.broadcast_to(np.eye(equations.shape[-1]), equations.shape[1:])
    primal, slack, prices, length = _START * cost, _START * cost, np.zeros(len(equations)), 1.0
    while length > _SMALLEST_STEP:
        check_guard()
        residual = right - flat @ primal.ravel()
        yield primal, np.abs(residual).max()
        inverse, unmet = np.linalg.inv(slack), cost - slack - (prices @ flat).reshape(cost.shape)
        schur = flat @ (primal @ equations @ inverse).reshape(flat.shape).T
        aim = -primal
        for _ in ("predictor", "corrector"):
            price_step = np.linalg.solve(schur, residual - flat @ (aim - primal @ unmet @ inverse).ravel())
            slack_step = unmet - (price_step @ flat).reshape(cost.shape)
            primal_step = aim - primal @ slack_step @ inverse
            primal_step = (primal_step + primal_step.swapaxes(1, 2)) / 2
            length = min(_longest(primal, primal_step), _longest(slack, slack_step))
            gap = max(0.1, (1 - length) ** 2) * np.vdot(primal, slack) / np.vdot(cost, cost)
            aim = gap * inverse - primal - primal_step @ slack_step @ inverse
        primal = primal + length * primal_step
        slack, prices = slack + length * slack_step, prices + length * price_step


def _longest(matrices: Floats, step: Floats) -> float:
    """The share of the step, at most all, that goes nine tenths of the way to the edge of the cone."""
    scale = np.linalg.inv(np.linalg.cholesky(matrices))
    lowest = np.linalg.eigvalsh(scale @ step @ scale.swapaxes(1, 2)).min()
    return 1.0 if lowest > -0.9 else float(-0.9 / lowest)
