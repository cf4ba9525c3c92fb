"""The first orbit of a branch: at a Hopf point, at a doubling or branching, or where a cycle leaves a face."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from derive.algebra.samples import Floats
from derive.floating.rates import Face
from derive.numerics.collocation.condensation import interval_maps
from derive.numerics.collocation.corrector import FEWEST_INTERVALS, STARTING, Solution, solved
from derive.numerics.collocation.equations import Equations
from derive.numerics.collocation.loop import Loop, Motion
from derive.numerics.collocation.metric import Metric
from derive.numerics.collocation.problem import Problem
from derive.numerics.periodic.events import Test
from derive.numerics.periodic.follower import RARE, SMALLEST, Station
from derive.numerics.periodic.marks import Mark


@dataclass(frozen=True)
class Birth:
    """A branch leaves the orbit of the `mark` in the direction `mode`. It has been doubled `depth` times."""

    mark: Mark
    mode: Motion
    depth: int = 0

    @property
    def is_offspring(self) -> bool:
        """Of another cycle, and not of an equilibrium."""
        return bool(self.mark.loop.amplitude.any())

    def first(self, size: float = SMALLEST, others: tuple[Motion, ...] = ()) -> Solution | None:
        """`others` are the normals for further shares."""
        problem, loop = self.mark.problem, self.mark.loop
        for distance in (size / 2, size / 40, size / 800):
            guess = loop + self.mode * distance
            solution = solved(problem, guess, [self.mode, *others], STARTING)
            if solution and solution.effort < 3 * distance**0.5:
                return solution
        return None


def at_hopf(problem: Problem, state: Floats, omega: float, shares: Floats) -> Birth | None:
    """The linearised oscillation; None if it would leave the face."""
    chart = problem.chart
    centre = chart.coordinates(state)
    values = np.array(chart.linearised.at(centre.tolist(), problem.p(shares)))
    jacobian = values[len(centre) : len(centre) * (len(centre) + 1)].reshape(len(centre), -1)
    if not np.isfinite(jacobian).all():
        return None
    eigenvalues, vectors = np.linalg.eig(jacobian)
    nearest = np.abs(eigenvalues - 1j * omega).argmin()
    if abs(eigenvalues[nearest] - 1j * omega) > 1e-3 * omega:
        return None
    vector = vectors[:, nearest] / problem.units
    vector *= problem.units / np.linalg.norm(vector)
    mesh = np.linspace(0, 2 * math.pi / omega, FEWEST_INTERVALS + 1)
    wave = Loop.sampled(lambda times: np.outer(vector, np.exp(1j * omega * times)).real, mesh, shares)
    point = Loop(centre[:, None, None] + 0 * wave.nodes, wave.durations, shares)
    return Birth(Mark(problem, point), replace(wave.still(), nodes=wave.nodes))


def at_branching(problem: Problem, loop: Loop, depth: int) -> Birth | None:
    """Along the eigenfunction of the multiplier 1. For a doubling, the loop is one that runs round twice."""
    try:
        return Birth(Mark(problem, loop), Equations(problem, loop).free_mode(), depth)
    except np.linalg.LinAlgError:
        return None


def from_face(problem: Problem, invaded: Solution, test: Test) -> Solution | None:
    """The `problem` has the invaders free. They start rare, with the profile in which they neither grow nor decline."""
    chart, old_chart, loop = problem.chart, invaded.problem.chart, invaded.loop
    profile = _profile(Equations(invaded.problem, loop), test.block(old_chart.face))
    rows = [chart.free.index(state) for state in test.invaders]
    nodes = np.zeros((len(chart.free), *loop.nodes.shape[1:]))
    nodes[[chart.free.index(state) for state in old_chart.free]] = loop.nodes
    for level in 10.0 ** -np.arange(3, 20, 2):
        nodes[rows] = profile - profile.max() + math.log(level * problem.typical[list(test.invaders)].max())
        guess = replace(loop, nodes=nodes.copy())
        solution = solved(problem, guess, [Metric(problem, guess).unit(guess.raising(rows))], STARTING)
        if solution and Station(solution).influence(rows) < 5 * RARE:
            return solution
    return None


def _profile(equations: Equations, block: list[int]) -> Floats:
    """The logarithm of the positive periodic solution of the invaders' linear equations, by power iteration."""
    inside, ends = interval_maps(equations.transverse_jacobians(equations.loop.nodes, block), equations.loop.durations)
    vector = np.ones(len(block))
    nodes = np.zeros((len(block), *equations.loop.nodes.shape[1:]))
    for _ in range(1 if len(block) == 1 else 6):
        level = 0.0
        for interval, end in enumerate(ends):
            values = np.vstack([vector, inside[interval] @ vector])
            nodes[:, interval] = level + np.log(np.abs(values.T) + 1e-300)
            vector = end @ vector
            level += math.log(np.abs(vector).max())
            vector /= np.abs(vector).max()
    return nodes


def onto_face(problem: Problem, mark: Mark) -> Loop:
    """A loop without the states that the `problem` has at zero."""
    rows = [mark.problem.chart.free.index(state) for state in problem.chart.free]
    return replace(mark.loop, nodes=mark.loop.nodes[rows])


def face_of(state: Floats, is_positive: np.ndarray) -> Face:
    return tuple(np.flatnonzero(is_positive & (state == 0)).tolist())
