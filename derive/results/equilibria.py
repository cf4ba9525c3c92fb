"""Equilibria, their stability, and the regimes of parameter space."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import sympy as sp

from derive.results.signs import Condition, Quantity
from derive.results.theorems import Fate
from derive.support.typeset import Typeset

TYPES = ("saddle", "stable node", "stable focus", "unstable node", "unstable focus", "nonhyperbolic", "singular")


@dataclass(frozen=True)
class Step(Typeset):
    """One step of an elimination: `equation = 0` gave `unknown = value`."""

    method: str
    equation: sp.Expr
    unknown: sp.Symbol
    value: sp.Expr | None


@dataclass(frozen=True)
class Separation(Typeset):
    """`function / divisor` is monotone between consecutive roots of the separators' functions."""

    function: sp.Expr
    divisor: sp.Expr
    separators: tuple[Separation, ...]
    at_most: int


@dataclass(frozen=True)
class Root(Typeset):
    """A coordinate `symbol` that solves `equation = 0`, and the equilibrium's `state` in terms of it.

    For a quadratic, `value` is the closed form, `coefficients` run from the constant term up, and `slope`
    is the equation's derivative at this root. Otherwise the equilibrium stands for every root in the open
    interval from `lower` to `upper`; `counts` pairs conditions with the numbers of roots that they allow,
    counted with multiplicity, and `ends` have the signs of the equation near the two ends.
    """

    symbol: sp.Symbol
    equation: sp.Expr
    state: tuple[sp.Expr, ...]
    value: sp.Expr | None = None
    coefficients: tuple[sp.Expr, ...] = ()
    slope: sp.Expr | None = None
    lower: sp.Expr = -sp.oo
    upper: sp.Expr = sp.oo
    separation: Separation | None = None
    ends: tuple[sp.Expr, ...] = ()
    counts: tuple[tuple[Condition, tuple[int, ...]], ...] = ()


@dataclass(frozen=True)
class Block(Typeset):
    """A diagonal block of a Jacobian, with the characteristic polynomial `z**k + c1*z**(k - 1) + ...`.

    It is stable exactly where all `tests` are positive: "c2" names a coefficient, and "H2" a Hurwitz minor.
    """

    states: tuple[sp.Symbol, ...]
    coefficients: tuple[sp.Expr, ...]
    tests: tuple[tuple[str, Quantity], ...]


@dataclass(frozen=True)
class Linearisation(Typeset):
    """The Jacobian at an equilibrium, for the parameters that meet `when`.

    `eliminated` lists parameters that the equilibrium equation has removed from the formulas. Where the entries in
    the parameters are past the budget, the states stand for the equilibrium's coordinates.
    `eigenvalues` are given where the Jacobian is triangular. In a switching model it is that of one `piece`; on a
    switch there is one for each side, with the `types` that the side alone would give.
    """

    when: Condition
    status: Literal["regular", "singular", "switch", "undecided"]
    reason: str = ""
    jacobian: sp.ImmutableMatrix | None = None
    trace: Quantity | None = None
    determinant: Quantity | None = None
    discriminant: Quantity | None = None
    eigenvalues: tuple[Quantity, ...] = ()
    eliminated: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()
    piece: int | None = None
    types: tuple[tuple[str, Condition], ...] = ()
    blocks: tuple[Block, ...] = ()  # with three and more states


@dataclass(frozen=True)
class Equilibrium(Typeset):
    """`types`, `stable` and `unstable` take for granted that it exists; a type that cannot occur is left out.

    `stable` means that all eigenvalues have negative real part, `unstable` that all have positive real part.
    Each clause of a condition is proved to occur. The conditions are exact unless it `has_open_cases`: clauses that
    were neither found to occur nor proved empty, which the analysis lists as undecided.
    """

    name: str
    face: tuple[sp.Symbol, ...]
    state: tuple[sp.Expr, ...]
    exists: Condition
    root: Root | None
    steps: tuple[Step, ...]
    linearisations: tuple[Linearisation, ...]
    types: Mapping[str, Condition]
    stable: Condition | None
    unstable: Condition | None
    pieces: tuple[int, ...] = ()
    has_open_cases: bool = False

    @property
    def is_implicit(self) -> bool:
        return self.root is not None and self.root.value is None


@dataclass(frozen=True)
class Continuum(Typeset):
    """A curve or an area of equilibria: `state`, for all values of `free` that meet `exists`.

    A positive state among `free` may also be zero where the set `is_closed`. Nearby solutions tend to the set where it
    `attracts`, and some leave it where it `repels`; both are None where that is undecided, for `reason`. `across` has
    the eigenvalues across the set, where each has a formula.
    """

    name: str
    face: tuple[sp.Symbol, ...]
    state: tuple[sp.Expr, ...]
    free: tuple[sp.Symbol, ...]
    exists: Condition
    is_closed: bool = False
    across: tuple[Quantity, ...] = ()
    attracts: Condition | None = None
    repels: Condition | None = None
    reason: str = ""


@dataclass(frozen=True)
class Face(Typeset):
    """The equations where the states `zeros` vanish. `rates` is None where they have no finite limit."""

    zeros: tuple[sp.Symbol, ...]
    when: Condition
    rates: tuple[sp.Expr, ...] | None
    piece: int | None = None


@dataclass(frozen=True)
class Regime(Typeset):
    """Equilibrium name -> what it is in this regime, in words: "absent", "stable", "saddle" and so on.

    `example` has a value for each of the model's parameters. The regime is proved to hold there.
    """

    when: Condition
    equilibria: Mapping[str, str]
    example: Mapping[sp.Symbol, sp.Rational] = field(default_factory=dict)

    @property
    def fate(self) -> Fate:
        """What becomes of every solution in this regime. The global theorems are searched for when it is asked for."""
        prove = vars(self).get("_prove_fate")
        return prove() if prove else Fate("undecided", "undecided, because the regime belongs to no analysis")


@dataclass(frozen=True)
class Direction(Typeset):
    """A direction along which orbits reach or leave the origin; `slope` is 0 and infinity on the two axes.

    `radial` is the rate away from the origin, and `angular` the rate away from this direction. Where both are
    negative it `attracts` an open sector, and where both are positive it `repels` one.
    """

    slope: sp.Expr
    radial: Quantity
    angular: Quantity
    attracts: Condition
    repels: Condition
    exists: Condition = sp.true
    root: Root | None = None


@dataclass(frozen=True)
class Sectors(Typeset):
    """From the first state's axis to the second's: "hyperbolic", "elliptic", "attracting" or "repelling"."""

    when: Condition
    kinds: tuple[str, ...]


@dataclass(frozen=True)
class BlowUp(Typeset):
    """A singular origin in the coordinate `slope = y / x**weight`, with the `reason` for what is undecided.

    `sectors`, `attracting` (an open set of orbits tends to the origin) and `elliptic` (an open set of orbits leaves it
    and returns) hold where no radial or angular rate is zero. They are given where all directions have closed forms.
    """

    when: Condition
    reason: str = ""
    weight: sp.Expr | None = None
    slope: sp.Symbol | None = None
    directions: tuple[Direction, ...] = ()
    sectors: tuple[Sectors, ...] = ()
    attracting: Condition | None = None
    elliptic: Condition | None = None
