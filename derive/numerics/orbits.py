"""Trajectories, and the stable and unstable manifolds of saddles."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from os import PathLike

import numpy as np

from derive.algebra.samples import Floats
from derive.errors import InputError
from derive.floating.tape import Numbers
from derive.formats.loading import load
from derive.models.expressions import exact_number
from derive.models.model import Model
from derive.numerics.engine import Engine, engine_of
from derive.numerics.planar.flow import LARGEST_VALUE, Run
from derive.numerics.planar.integrators import Stop
from derive.numerics.results import Values

_OFFSET = 1e-7
_CALLS, _CALLS_TO_SETTLE, _STEPS = 2000, 12, 500_000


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


def trajectory(
    model: Model | str | PathLike[str], start: Sequence[object], time: object, values: Values | None = None
) -> Orbit:
    """The orbit from an interior point, for this long; backwards if the `time` is negative."""
    model = load(model)
    engine, p = engine_of(model), list(map(float, model.values(values).values()))
    if isinstance(start, str) or not hasattr(start, "__len__") or len(start) != len(model.states):
        raise InputError(f"the start must have one number for each of {', '.join(map(str, model.states))}")
    state = [float(exact_number(value, x.name)) for x, value in zip(model.states, start)]
    if (np.array(state)[engine.rates.is_positive] <= 0).any():
        raise InputError("the start must lie in the interior: give each positive state a value above zero")
    span = float(exact_number(time, "time"))
    return _planar_orbit(engine, p, state, span, _CALLS) if engine.is_planar else plain_orbit(engine, p, state, span)


def plain_orbit(engine: Engine, p: Numbers, state: Numbers, time: float) -> Orbit:
    """By LSODA, in the model's own states."""
    from scipy.integrate import LSODA

    rates, times, states = engine.rates, [0.0], [np.array(state)]
    solver = LSODA(
        lambda _, x: rates.at(x, p)[0], 0.0, state, time, rtol=1e-11, atol=1e-14, jac=lambda _, x: rates.at(x, p)[1]
    )
    trouble = ""
    while solver.status == "running" and time and not trouble:
        failure = solver.step()
        if np.abs(solver.y).max() > LARGEST_VALUE:
            trouble = "escapes to infinity"
        elif failure or not np.isfinite(solver.y).all() or (solver.y[rates.is_positive] < -1e-9).any():
            trouble = "leaves the domain of the equations"
        elif len(times) > _STEPS:
            trouble = "passed the work limit"
        else:
            times.append(solver.t)
            states.append(solver.y.copy())
    ending = f"it {trouble} at t = {solver.t:.6g}" if trouble else "its time is up"
    return Orbit(np.array(times), np.array(states).T, ending)


def manifolds(
    model: Model | str | PathLike[str], values: Values | None = None, time: object = None
) -> tuple[Manifold, ...]:
    """The branches that enter the interior, of every saddle. By default each is followed until it has settled."""
    model = load(model)
    engine, p = engine_of(model), list(map(float, model.values(values).values()))
    engine.flow()  # It refuses a model that is not planar, or not continuous.
    return tuple(separatrices(engine, p, None if time is None else abs(float(exact_number(time, "time")))))


def separatrices(engine: Engine, p: Numbers, time: float | None = None) -> Iterator[Manifold]:
    found = engine.equilibria(p).at(0)
    offset = _OFFSET * (np.abs(found.states[:, found.exists]).max(initial=0) or 1)
    for saddle in np.unique(found.states[:, found.exists & (found.index < 0)].T, axis=0):
        jacobian = engine.rates.at(saddle, p)[1]
        if not np.isfinite(jacobian).all():
            continue
        rates, vectors = (part.real for part in np.linalg.eig(jacobian))
        span = time or 40 / np.abs(rates).min() + 200 / np.abs(rates).max()
        for rate, vector in zip(rates, vectors.T):
            for start in (saddle + offset * vector, saddle - offset * vector):
                if (start[engine.rates.is_positive] > 0).all():
                    calls = _CALLS if time else _CALLS_TO_SETTLE
                    orbit = _planar_orbit(engine, p, start.tolist(), math.copysign(span, rate), calls)
                    yield Manifold(tuple(saddle.tolist()), "unstable" if rate > 0 else "stable", orbit)


def _planar_orbit(engine: Engine, p: Numbers, state: Numbers, time: float, calls: int) -> Orbit:
    flow = engine.flow()
    run = Run(p, [*flow.coordinates(state), 0.0], calls, math.copysign(1, time), paths=[])
    stop = flow.go(run, end=abs(time)) if time else Stop.TIME_IS_UP
    with np.errstate(all="ignore"):
        times = run.times(6)
        times = times[np.isfinite(times)]
        states = flow.states(run.at(times))
    is_finite = np.isfinite(states).all(axis=0)
    times, states = times[is_finite] * run.way, states[:, is_finite]
    if stop is Stop.TIME_IS_UP:
        return Orbit(times, states, "its time is up")
    last, size = states[:, -1] if states.size else np.array(state), 1 + max(map(abs, state))
    if stop not in (Stop.ESCAPED, Stop.FAILED):
        how = "is at rest" if stop is Stop.AT_REST else "passed the work limit"
    elif np.abs(last).max() > 1e6 * size:
        how = "escapes to infinity"
    elif (last[engine.rates.is_positive] < 1e-9 * size).any():
        how = "runs into an axis"
    else:
        how = "leaves the domain of the equations"
    return Orbit(times, states, f"it {how} at t = {run.t * run.way:.6g}")
