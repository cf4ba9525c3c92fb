"""Branches whose period grows without bound while the parameter comes to rest.

Beside a loop through saddles the parameter converges exponentially in the period. Beside a saddle-node on the cycle
(a snic) it tends to a fold of equilibria, and its distance from there falls like `1/period**2`.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from derive.algebra.samples import Floats
from derive.numerics.collocation.corrector import LOCATING, solved
from derive.numerics.equilibria.listing import Kind
from derive.numerics.equilibria.survey import Survey
from derive.numerics.periodic.marks import Mark

HOMOCLINIC, HETEROCLINIC, SNIC = "homoclinic", "heteroclinic", "snic"

_AT_REST, _ALMOST_AT_REST = 2e-8, 1e-4  # how far the share may drift while the period grows by a quarter
_AT_THE_FOLD = 1e-6
_NEAR = 0.03  # of the amplitude


@dataclass(frozen=True)
class LoopEnd:
    """`state` is an equilibrium on the loop. The `mark` is a cycle close to it, but not closer than curves need."""

    kind: str
    share: float
    state: Floats
    mark: Mark


def loop_end(survey: Survey, marks: list[Mark], is_last_chance: bool = False) -> LoopEnd | None:
    """Where the branch ends, if it has come that close. One that can go no further is judged more leniently."""
    last = marks[-1]
    start = next((k for k in reversed(range(len(marks))) if marks[k].period < 0.8 * last.period), None)
    if start is None:
        return None
    drift = max(abs(mark.share - last.share) for mark in marks[start:])
    if drift > _ALMOST_AT_REST or _is_growing(marks[start], last):
        return None
    snic = _snic(survey, marks[start], last, _ALMOST_AT_REST if is_last_chance else _AT_THE_FOLD)
    if snic or drift > _AT_REST and not is_last_chance:
        return snic
    found = survey.equilibria(np.array([last.share])).at(0)
    candidates = found.states[:, np.isin(found.kinds, (Kind.SADDLE, Kind.NEUTRAL))]
    if not on_loop(last, candidates, 1e-2 if is_last_chance else 1e-3, marks[start]):
        return None
    # Some corners are approached far more slowly than others, but an equilibrium that only lies close is not at all.
    nearing = [_gap(last, state) < max(0.9 * _gap(marks[start], state), 1e-2) for state in candidates.T]
    corners = on_loop(last, candidates[:, nearing], _NEAR)
    limit = solved(last.problem, last.loop, [last.loop.slowing()], LOCATING)
    share = float(limit.loop.shares[0]) if limit and abs(limit.loop.shares[0] - last.share) < 1e-6 else last.share
    far = max(k for k, mark in enumerate(marks) if k == 0 or abs(mark.share - share) > 1e-7)
    return LoopEnd(HOMOCLINIC if len(corners) == 1 else HETEROCLINIC, share, corners[-1], marks[far:][:2][-1])


def _is_growing(earlier: Mark, last: Mark) -> bool:
    """Along a canard the parameter rests too, but the cycles do not tend to one curve."""
    sizes = np.ptp(last.states, axis=1, keepdims=True)
    return bool((np.abs(last.states - earlier.states) > 0.1 * sizes + 1e-9 * sizes.max()).any())


def _snic(survey: Survey, earlier: Mark, last: Mark, reach: float) -> LoopEnd | None:
    for fold in survey.points:
        share = survey.line.share(fold)
        if fold.kind == "fold" and abs(last.share - share) < reach and earlier.share != share:
            law = (last.share - share) / (earlier.share - share) * (last.period / earlier.period) ** 2
            if 0.8 < law < 1.25 and on_loop(last, np.array(fold.state)[:, None], _NEAR):
                return LoopEnd(SNIC, share, np.array(fold.state), last)
    return None


def on_loop(mark: Mark, candidates: Floats, tolerance: float, earlier: Mark | None = None) -> list[Floats]:
    """The equilibria that the cycle passes within the tolerance, if it spends much of its period beside them.

    A cycle of spikes seems to pass close to any face, so there it must also come closer than the `earlier` one did.
    """
    corners: list[Floats] = []
    is_beside = np.zeros(mark.loop.nodes.shape[1:], dtype=bool)
    for state in candidates.T:
        within, across = _distances(mark, state)
        distances = np.maximum(within, across)
        if distances.min() >= tolerance or ((distances < _NEAR) <= is_beside).all():
            continue
        if earlier and across.min() > 0.5 * _distances(earlier, state)[1].min():
            continue
        corners.append(state)
        is_beside |= distances < _NEAR
    return corners if mark.loop.integral(1.0 * is_beside) > 0.2 * mark.period else []


def _gap(mark: Mark, state: Floats) -> float:
    return float(np.maximum(*_distances(mark, state)).min())


def _distances(mark: Mark, state: Floats) -> tuple[Floats, Floats]:
    """Of the nodes from an equilibrium: within its face in working coordinates, and across that in the states."""
    chart, loop = mark.problem.chart, mark.loop
    within, across = np.zeros(loop.nodes.shape[1:]), np.zeros(loop.nodes.shape[1:])
    if state[list(chart.face)].any():
        return within + np.inf, across
    for nodes, amplitude, value, is_log in zip(loop.nodes, loop.amplitude, state[chart.free], chart.is_log):
        if is_log and not value:
            across = np.maximum(across, np.exp(nodes - nodes.max()))
        elif is_log:
            within = np.maximum(within, np.abs(nodes - np.log(value)) / min(1.0, amplitude + 1e-6))
        else:
            within = np.maximum(within, np.abs(nodes - value) / (amplitude + 1e-6 * abs(value) + 1e-12))
    return within, across


def slowest(mark: Mark) -> tuple[float, Floats]:
    """The logarithm of the least speed over the greatest, in the model's own states; and the state there."""
    chart = mark.problem.chart
    states = chart.states(mark.loop.nodes)
    orbit = states[chart.free]
    velocity = mark.loop.velocity * np.where(chart.is_log[:, None, None], orbit, 1.0)
    speeds = (np.abs(velocity) / (np.ptp(orbit, axis=(1, 2), keepdims=True) + 1e-300)).max(axis=0)
    return float(np.log(speeds.min() / speeds.max() + 1e-300)), states.reshape(len(states), -1)[:, speeds.argmin()]
