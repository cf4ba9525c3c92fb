"""The collocation equations at one loop: Newton's correction, the tangents, the error, and the multipliers."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from derive.algebra.samples import Floats
from derive.numerics.collocation.condensation import determinant_sign, interval_maps, solve_cyclic
from derive.numerics.collocation.floquet import Multipliers, across_flow, product_spectrum
from derive.numerics.collocation.loop import DEGREE, GAUSS, RADAU, TO_ENDS, Loop, Motion, node_times, rolled
from derive.numerics.collocation.metric import Metric
from derive.numerics.collocation.problem import Problem

_ERROR_PER_DEFECT = 0.02  # the largest integral of the nodes' polynomial, over its value at the ends
_RESOLVED = 4.0  # Up to this product of duration and eigenvalue, an interval's map has six digits.
_MOST_PIECES = 4000  # times the number of states
_MILD = 16.0  # Up to this stiffness, the orbit's own mesh does for the multipliers.


class Equations:
    def __init__(self, problem: Problem, loop: Loop) -> None:
        self.problem, self.loop = problem, loop
        self.p = problem.p(loop.shares)
        size, shape = len(loop.nodes), loop.nodes.shape[1:]
        values = problem.chart.linearised.over(loop.nodes, self.p)
        self.is_finite = bool(np.isfinite(values[..., 1:].sum() + values[:size].sum()))
        self.rates = values[:size]
        self.jacobians = values[size : size + size**2].reshape(size, size, *shape)
        self._by_parameter = values[size + size**2 :].reshape(size, len(loop.shares), *shape)

    @cached_property
    def metric(self) -> Metric:
        return Metric(self.problem, self.loop)

    @cached_property
    def _maps(self) -> tuple[Floats, Floats]:
        """The weights of the forcing are the changes of the period's logarithm and of the shares, and then 1."""
        loop, size = self.loop, len(self.rates)
        forcing = np.empty((size, len(loop.shares) + 2, *self.rates.shape[1:]))
        forcing[:, 0] = self.rates
        for k, width in enumerate(self.problem.widths):
            forcing[:, k + 1] = self._by_parameter[:, k] * width
        forcing[:, -1] = self.rates - loop.velocity
        inside, ends = interval_maps(self.jacobians, loop.durations, forcing)
        starts = loop.nodes[..., 0]
        ends[..., -1] += (loop.rise @ GAUSS.at_end + (starts - rolled(starts, -1))).T
        return inside, ends

    def solved(self, normals: list[Motion]) -> Responses:
        inside, ends = self._maps
        rows, corner = self.metric.conditions(normals)
        count = len(corner) + 1
        all_rows, all_corner = np.zeros((len(rows), count, rows.shape[2])), np.eye(count)
        all_rows[:, :-1], all_corner[:-1, :-1] = rows, corner
        return Responses(self.metric, inside, *solve_cyclic(ends, all_rows, all_corner, np.eye(count)[:, 1:]))

    def free_mode(self) -> Motion:
        """The periodic solution of the linearised equation that is not the flow, where a multiplier is 1.

        It is the response to a generic forcing, which resonates with it: one step of inverse iteration.
        """
        forcing = np.stack([self.rates, np.random.RandomState(0).normal(size=self.rates.shape)], axis=1)
        forcing[:, 1] *= self.metric.scales[:, None, None] / self.loop.period
        inside, ends = interval_maps(self.jacobians, self.loop.durations, forcing)
        rows = np.pad(self.metric.conditions([])[0], ((0, 0), (0, 1), (0, 0)))
        points, weights = solve_cyclic(ends, rows, np.diag([0.0, 1.0]), np.array([[0.0], [1.0]]))
        nodes = _at_nodes(inside, points[..., 0], weights[:, 0])
        return self.metric.unit(self.metric.shortened(nodes, weights[0, 0], np.zeros_like(self.loop.shares)))

    @cached_property
    def _stiffness(self) -> Floats:
        """Each interval's duration, times about its fastest rate."""
        return np.abs(self.jacobians[..., 1:].diagonal()).max(axis=(1, 2)) * self.loop.durations

    @cached_property
    def errors(self) -> Floats:
        """Of each interval, relative to the amplitudes, from the defect of the equations at its two ends.

        Slow stretches count for more, since the time spent there depends on small distances. A fast mode magnifies
        the defect without harm, and that is taken out. A very fast one also hands an earlier error on from end to
        end, which no finer interval would mend, so there only the change of the defect counts.
        """
        loop, metric = self.loop, self.metric
        flow, slopes = self.rates[..., 0], self.rates[..., 1:] @ TO_ENDS.T
        fastest = np.abs(self.jacobians[..., 0].diagonal()).max(axis=1)
        first = (slopes[..., 0] - flow) / (1 + fastest * loop.durations / 50)
        last = (slopes[..., 1] - rolled(flow, -1)) / (1 + rolled(fastest, -1) * loop.durations / 50)
        kept = 1 / (1 + (100 / (np.minimum(fastest, rolled(fastest, -1)) * loop.durations + 1e-9)) ** 2)
        misses = np.maximum(np.abs(first - kept * last), np.abs(last - kept * first))
        sizes = np.where(self.problem.chart.is_log, np.minimum(loop.amplitude, 1), loop.amplitude)
        sizes = np.maximum(sizes, 1e-2 * metric.size * self.problem.units)
        defects = (misses / sizes[:, None]).max(axis=0) * loop.durations
        slowness = np.maximum(metric.speeds / metric.speeds.max(), 1e-6)
        return _ERROR_PER_DEFECT * np.maximum(defects - 1e-13, 0) / np.sqrt(slowness)

    @cached_property
    def multipliers(self) -> Multipliers:
        """Within the face, and good enough to tell what happens at the unit circle."""
        size = len(self.rates)
        if size == 2:
            return Multipliers.of([self.loop.integral(self.jacobians[0, 0] + self.jacobians[1, 1])])
        if self._stiffness.max() < _MILD:
            return self._across_flow(self._maps[1][..., :size], self.rates[..., 0], is_exact=False)
        return self._resolved_multipliers(is_exact=False)

    def _across_flow(self, maps: Floats, flow: Floats, is_exact: bool) -> Multipliers:
        scales = self.metric.scales
        return product_spectrum(across_flow(maps * scales / scales[:, None], flow.T / scales), is_exact)

    def _resolved_multipliers(self, is_exact: bool) -> Multipliers:
        size = len(self.rates)
        mesh = self._resolving(self.jacobians, is_exact)
        values = self.problem.chart.linearised.over(self.loop.at(node_times(mesh, RADAU)), self.p)
        jacobians = values[size : size + size**2].reshape(size, size, *values.shape[1:])
        maps = interval_maps(jacobians, np.diff(mesh), scheme=RADAU)[1]
        # Slightly off a slow manifold the rates point along a fast mode, which one interval's map takes out.
        flow = rolled(np.einsum("iab,bi->ai", maps, values[:size, :, 0]))
        return self._across_flow(maps, flow, is_exact)

    def _resolving(self, jacobians: Floats, is_exact: bool) -> Floats:
        """A mesh that resolves the modes that grow or turn; and if `is_exact`, within reason, those that decay."""
        spectra = np.linalg.eigvals(np.nan_to_num(jacobians[..., 2::5].T)) * self.loop.durations[:, None] / _RESOLVED
        pieces = np.where(spectra.real > -2, np.abs(spectra), 0).max(axis=(0, 2))
        most = _MOST_PIECES / len(jacobians)
        if is_exact:
            decay = 1.5 * np.abs(spectra).max(axis=(0, 2))
            pieces = np.maximum(pieces, decay * min(1.0, most / decay.sum())) if decay.any() else pieces
        return self.loop.divided(np.floor(pieces * min(1.0, 2 * most / (pieces.sum() + 1))) + 1)

    def transverse_jacobians(self, points: Floats, block: Sequence[int]) -> Floats:
        """Of some absent states among themselves. `block` holds positions in the face."""
        count = len(self.problem.chart.face)
        values = self.problem.chart.transverse.over(points, self.p)
        return values.reshape(count, count, *values.shape[1:])[np.ix_(block, block)]

    def transverse_multipliers(self, block: Sequence[int], is_exact: bool = False) -> Multipliers:
        """How these states grow while they are rare."""
        jacobians = self.transverse_jacobians(self.loop.nodes, block)
        if not np.isfinite(jacobians).all():
            return Multipliers.of([np.nan] * len(block))
        if len(block) == 1:
            return Multipliers.of([self.loop.integral(jacobians[0, 0])])
        mesh = self._resolving(jacobians, is_exact)
        jacobians = self.transverse_jacobians(self.loop.at(node_times(mesh, RADAU)), block)
        return product_spectrum(interval_maps(jacobians, np.diff(mesh), scheme=RADAU)[1], is_exact)

    def all_multipliers(self) -> Multipliers:
        """Each to several digits, however small it is."""
        within = self.multipliers if len(self.rates) == 2 else self._resolved_multipliers(is_exact=True)
        face = range(len(self.problem.chart.face))
        if not face:
            return within
        return Multipliers.of([*within.logarithms, *self.transverse_multipliers(face, is_exact=True).logarithms])

    def orientation(self, normals: list[Motion]) -> float:
        """A sign that stays the same along a branch, as long as no other branch crosses it."""
        rows, corner = self.metric.conditions(normals)
        return determinant_sign(self.jacobians, self.loop.durations, self._maps[1][..., :-1], rows, corner)


class Responses:
    """The solutions of the linearised equations, for some normals."""

    def __init__(self, metric: Metric, inside: Floats, points: Floats, weights: Floats) -> None:
        self._metric, self._inside, self._points, self._weights = metric, inside, points, weights

    def correction(self) -> Motion:
        """Newton's, at right angles to the normals."""
        return self._motion(-1)

    @cached_property
    def tangents(self) -> list[Motion]:
        """To the family of orbits. Each has the product 1 with its own normal, and 0 with the other."""
        return [self._motion(k) for k in range(self._weights.shape[1] - 1)]

    def _motion(self, column: int) -> Motion:
        weights = self._weights[:, column]
        nodes = _at_nodes(self._inside, self._points[..., column], weights)
        return self._metric.shortened(nodes, weights[0], weights[1:-1])


def _at_nodes(inside: Floats, points: Floats, weights: Floats) -> Floats:
    count, size = points.shape
    columns = np.empty((count, size + len(weights), 1))
    columns[:, :size, 0], columns[:, size:, 0] = points, weights
    nodes = np.empty((size, count, DEGREE + 1))
    nodes[..., 0] = points.T
    nodes[..., 1:] = (
        (inside.reshape(count, DEGREE * size, -1) @ columns).reshape(count, DEGREE, size).transpose(2, 0, 1)
    )
    return nodes
