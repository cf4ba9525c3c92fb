"""What the numerical searches return."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
import sympy as sp

from derive.algebra.samples import Floats
from derive.models.model import Model

Values: TypeAlias = Mapping[str | sp.Symbol, object]  # a number, or text such as "1/7", for each parameter
Ranges: TypeAlias = Mapping[str | sp.Symbol, Sequence[object]]


@dataclass(frozen=True)
class Cycle:
    """`multipliers` are Floquet's, the largest first and without the trivial one. `multiplier` is the largest modulus,
    and `exponent` its logarithm. The states that are `absent` are zero all along.

    `peak` is the point at which the first state is largest. `orbit` has the shape `(states, points)`, at the `times`.

    A cycle that is proved has the theorem as its `statement`; its figures stay numerical. Where a proof was asked for
    and not found, there is a `reason`.
    """

    period: float
    multiplier: float
    stable: bool
    min: tuple[float, ...]
    max: tuple[float, ...]
    exponent: float
    peak: tuple[float, ...]
    orbit: Floats = field(repr=False, compare=False)
    multipliers: tuple[complex, ...] = ()
    absent: tuple[str, ...] = ()
    status: Literal["numerical", "proved"] = "numerical"
    times: Floats = field(default_factory=lambda: np.zeros(0), repr=False, compare=False)
    statement: str = ""
    reason: str = ""


@dataclass(frozen=True)
class Attractor:
    """Where an orbit stayed without closing or coming to rest. `lyapunov` is its largest Lyapunov exponent, with
    about this `error`. The `kind` is "chaotic" if that is clearly positive, and otherwise "quasi-periodic or slow".
    """

    kind: str
    lyapunov: float
    error: float
    min: tuple[float, ...]
    max: tuple[float, ...]
    absent: tuple[str, ...]
    orbit: Floats = field(repr=False, compare=False)
    times: Floats = field(repr=False, compare=False)


@dataclass(frozen=True)
class SearchedRay:
    """Orbits were started from `nearest` to `farthest`; the last that came back started at `returning`."""

    around: tuple[float, ...]
    nearest: tuple[float, ...]
    farthest: tuple[float, ...]
    returning: tuple[float, ...] | None
    is_centre: bool


@dataclass(frozen=True)
class SearchedFace:
    """Orbits were started with the `absent` states at zero. `endings` counts them by what they did."""

    absent: tuple[str, ...]
    endings: Mapping[str, int]


@dataclass(frozen=True)
class SearchedRange:
    """So many Hopf points were met as one parameter ran from `low` to `high`. If the range `is_followed`, their cycles
    and those already found were continued across it.
    """

    parameter: str
    low: float
    high: float
    hopf_points: int
    is_followed: bool


@dataclass(frozen=True)
class CycleSearch:
    """The cycles that a numerical search has found, from the inside out, and where it has looked.

    It has `failed` if it disagrees with a theorem.
    """

    model: Model
    parameters: Mapping[sp.Symbol, sp.Rational]
    cycles: tuple[Cycle, ...]
    searched: tuple[SearchedRay | SearchedFace | SearchedRange, ...]
    integrator: str
    notes: tuple[str, ...] = ()
    attractors: tuple[Attractor, ...] = ()
    failed: bool = False


@dataclass(frozen=True)
class SpecialPoint:
    """`parameters` are all of the model's. A Hopf point has `omega` and `l1`.

    A bifurcation of cycles has a `period`, `min`, `max` and `multipliers`, and its `state` is where the first state is
    largest. The state of a homoclinic, heteroclinic or snic point is an equilibrium on the loop.
    """

    kind: str
    parameters: Mapping[str, float]
    state: tuple[float, ...]
    omega: float | None = None
    l1: float | None = None
    period: float | None = None
    min: tuple[float, ...] | None = None
    max: tuple[float, ...] | None = None
    multipliers: tuple[complex, ...] | None = None


@dataclass(frozen=True)
class Branch:
    """A curve, with one column for each of its points. `parameters` has a row for each varied one.

    With one parameter its `kind` is "equilibrium" or "cycle", and it has one `stability` throughout; a cycle's `states`
    are the maxima. With two its kind is that of the points on it.
    """

    kind: str
    parameters: Floats = field(repr=False)
    states: Floats = field(repr=False)
    stability: str = ""
    min: Floats | None = field(default=None, repr=False)
    period: Floats | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Diagram:
    """What a numerical search has found in the `window`, and in words how it `searched`.

    `notes` say what it could not follow, or has left out.
    """

    model: Model
    window: Mapping[str, tuple[float, float]]
    parameters: Mapping[sp.Symbol, sp.Rational]
    points: tuple[SpecialPoint, ...]
    branches: tuple[Branch, ...]
    notes: tuple[str, ...]
    searched: tuple[str, ...] = ()


@dataclass(frozen=True)
class RegimeMap:
    """`regimes[index[j, i]]` names the attractors at value `i` of the first of the `axes` and `j` of the second."""

    model: Model
    axes: Mapping[str, Floats] = field(repr=False)
    parameters: Mapping[sp.Symbol, sp.Rational]
    regimes: tuple[str, ...]
    index: np.ndarray = field(repr=False)
    notes: tuple[str, ...]
