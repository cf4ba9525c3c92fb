"""Trajectories, and the stable and unstable manifolds of saddles."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from derive.algebra.samples import Floats
from derive.errors import InputError
from derive.formats.loading import load
from derive.models.expressions import exact_number
from derive.numerics.engine import Engine, engine_of
from derive.numerics.flow import AT_REST, ESCAPED, LARGEST_VALUE, Run
from derive.numerics.integrators import FAILED, TIME_IS_UP
from derive.numerics.pieces import Numbers

_OFFSET = 1e-7
_CALLS, _STEPS = 2000, 500_000


@dataclass(frozen=True)
class Orbit:
    """`states` has the shape `(n, times)`. `ending` says in words why it stops where it does."""

    times: Floats = field(repr=False)
    states: Floats = field(repr=False)
    ending: str


@dataclass(frozen=True)
class Manifold:
    """One branch, "stable" or "unstable", as an orbit that starts beside the `saddle`."""

    saddle: tuple[float, ...]
    kind: str
    orbit: Orbit


def trajectory(model: Any, start: Sequence[Any], time: Any, values: Mapping[Any, Any] | None = None) -> Orbit:
    """The orbit from an interior point, for this long; backwards if the `time` is negative."""
    model = load(model)
    engine, p = engine_of(model), list(map(float, model.values(values).values()))
    if isinstance(start, str) or not hasattr(start, "__len__") or len(start) != len(model.states):
        raise InputError(f"the start must have one number for each of {', '.join(map(str, model.states))}")
    state = [float(exact_number(value, x.name)) for x, value in zip(model.states, start)]
    if any(is_log and value <= 0 for is_log, value in zip(engine.field.is_log, state)):
        raise InputError("the start must lie in the interior: give each positive state a value above zero")
    span = float(exact_number(time, "time"))
    return _orbit(engine, p, state, span, _CALLS) if engine.is_planar else _plain_orbit(engine, p, state, span)


def _plain_orbit(engine: Engine, p: Numbers, state: Numbers, time: float) -> Orbit:
    """Outside the plane there are no return maps to serve, so SciPy and the kernels do."""
    from scipy.integrate import LSODA

    times, states, ending = [0.0], [np.array(state)], "its time is up"
    rates, jacobian = (lambda t, x, f=f: f(t, x, *p) for f in (engine.kernels.rhs, engine.kernels.jacobian))
    solver = LSODA(rates, 0.0, state, time, rtol=1e-11, atol=1e-14, jac=jacobian)
    while solver.status == "running" and time:
        failure, when = solver.step(), f"at t = {solver.t:.6g}"
        if np.abs(solver.y).max() > LARGEST_VALUE:
            ending = f"it escapes to infinity {when}"
        elif failure or not np.isfinite(solver.y).all() or (solver.y[engine.field.is_log] < -1e-9).any():
            ending = f"it leaves the domain of the equations {when}"
        elif len(times) > _STEPS:
            ending = f"it passed the work limit {when}"
        else:
            times.append(solver.t)
            states.append(solver.y.copy())
            continue
        break
    return Orbit(np.array(times), np.array(states).T, ending)


def manifolds(model: Any, values: Mapping[Any, Any] | None = None, time: Any = None) -> tuple[Manifold, ...]:
    """The branches that enter the interior, of every saddle. By default each is followed until it has settled."""
    model = load(model)
    engine, p = engine_of(model), list(map(float, model.values(values).values()))
    return tuple(separatrices(engine, p, None if time is None else abs(float(exact_number(time, "time")))))


def separatrices(engine: Engine, p: Numbers, time: float | None = None) -> Iterator[Manifold]:
    flow, found = engine.flow, engine.equilibria(list(p))
    states = found.states[:, found.exists[:, 0], 0]
    for saddle in np.unique(found.states[:, found.exists[:, 0] & (found.index[:, 0] < 0), 0].T, axis=0):
        rates, vectors = np.linalg.eig(engine.kernels.jacobian(0, saddle, *p))
        for rate, vector, side in ((rate, vector, side) for rate, vector in zip(rates, vectors.T) for side in (1, -1)):
            start = saddle + side * _OFFSET * (np.abs(states).max() or 1) * vector
            if all(x > 0 for x, is_log in zip(start, flow.field.is_log) if is_log):
                span = math.copysign(time or 40 / np.abs(rates).min() + 200 / np.abs(rates).max(), rate)
                orbit = _orbit(engine, p, start.tolist(), span, _CALLS if time else 12)
                yield Manifold(tuple(saddle.tolist()), "unstable" if rate > 0 else "stable", orbit)


def _orbit(engine: Engine, p: Numbers, state: Numbers, time: float, calls: int) -> Orbit:
    flow = engine.flow
    run = Run(p, [*flow.coordinates(state), 0.0], math.copysign(1, time), path=[], calls=calls)
    outcome = flow.go(run, end=abs(time)) if time else TIME_IS_UP
    times, places = run.sampled(6)
    with np.errstate(all="ignore"):
        states = flow.states(places)
    is_finite = np.isfinite(states).all(axis=0)
    times, states, when = times[is_finite] * run.way, states[:, is_finite], f"at t = {run.t * run.way:.6g}"
    ending = {TIME_IS_UP: "its time is up", AT_REST: f"it is at rest {when}"}.get(
        outcome, f"it passed the work limit {when}"
    )
    if outcome in (ESCAPED, FAILED):
        last, size = states[:, -1], 1 + max(map(abs, state))
        is_on_axis = any(is_log and x < 1e-9 * size for is_log, x in zip(flow.field.is_log, last))
        how = (
            "escapes to infinity"
            if np.abs(last).max() > 1e6 * size
            else "runs into an axis"
            if is_on_axis
            else "leaves the domain of the equations"
        )
        ending = f"it {how} {when}"
    return Orbit(times, states, ending)
