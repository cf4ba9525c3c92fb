"""Conserved totals, reproduction numbers, and results that are stated in those."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import sympy as sp

from derive.results.signs import Condition, Quantity
from derive.support.typeset import Typeset


@dataclass(frozen=True)
class Conserved(Typeset):
    """A sum of states that is constant along every solution. On a level it is the parameter `symbol`."""

    name: str
    formula: sp.Expr
    symbol: sp.Symbol


@dataclass(frozen=True)
class Converging(Typeset):
    """A sum of states whose distance from its `limit` falls like `exp(-rate*t)`."""

    formula: sp.Expr
    limit: sp.Expr
    rate: sp.Expr


@dataclass(frozen=True)
class Structure(Typeset):
    """The `passive` states can be solved for after the others, in this order. The states of an invariant face stay
    zero if they start so together; only the smallest such sets are listed.
    """

    converging: tuple[Converging, ...] = ()
    passive: tuple[sp.Symbol, ...] = ()
    invariant_faces: tuple[tuple[sp.Symbol, ...], ...] = ()


@dataclass(frozen=True)
class Onset(Typeset):
    """How the invaded equilibrium branches off where a threshold is 1, if no other eigenvalue is zero there.

    With `u` the invading `state`, the flow on the centre manifold is `u' = coefficient * u**2`, for the parameter
    values `solved`. The branch lies above the threshold where that is negative (`forward`), and below it where that is
    positive (`backward`). The kind "both" says that each is proved to occur.
    """

    kind: Literal["forward", "backward", "both", "degenerate", "undecided"]
    reason: str = ""
    state: sp.Symbol | None = None
    solved: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()
    coefficient: Quantity | None = None
    forward: Condition | None = None
    backward: Condition | None = None


@dataclass(frozen=True)
class Threshold(Typeset):
    """The spectral radius of `new * transitions**-1`, for the absent `states` at an `equilibrium`.

    For the parameters that meet `when`, those states grow from rare where it is above 1, and die out where it is below.
    `above` and `below` say where that is. `power` is the threshold to the power `degree`, where that has no radical.
    An elasticity is `dlog(threshold)/dlog(parameter)`.

    `formula` and `elasticities` are in the model's own parameters, and the rest is in its named groups. They may hold
    a conserved total, the free states of a continuum, or the symbol of a root that has no closed form. The `R0` of
    several independent infections is the largest of its `parts`, and has no matrices of its own.
    """

    name: str
    formula: sp.Expr
    meaning: str
    symbol: sp.Symbol
    equilibrium: str
    states: tuple[sp.Symbol, ...]
    when: Condition = sp.true
    new: sp.ImmutableMatrix | None = None
    transitions: sp.ImmutableMatrix | None = None
    above: Condition | None = None
    below: Condition | None = None
    power: sp.Expr | None = None
    degree: int = 1
    parts: tuple[str, ...] = ()
    elasticities: Mapping[sp.Symbol, Quantity] = field(default_factory=dict)
    onset: Onset | None = None


@dataclass(frozen=True)
class RestatedEquilibrium(Typeset):
    """The fields of these names of an `Equilibrium`, in the symbols of the thresholds."""

    name: str
    state: tuple[sp.Expr, ...]
    exists: Condition
    stable: Condition | None


@dataclass(frozen=True)
class Restated(Typeset):
    """`regimes` has the condition of each regime, in their order."""

    equilibria: tuple[RestatedEquilibrium, ...] = ()
    regimes: tuple[Condition, ...] = ()
