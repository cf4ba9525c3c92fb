"""The vector field at a general point: its pieces, limits, nullclines and divergences."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import sympy as sp

from derive.results.equilibria import Root
from derive.results.signs import Condition, Quantity
from derive.support.typeset import Typeset


@dataclass(frozen=True)
class Dulac(Typeset):
    """The divergence of `multiplier` times the field. Its sign is the sign throughout the interior.

    `excludes_cycles` is true where the Bendixson-Dulac theorem then applies to the whole interior.
    """

    origin: Literal["standard", "natural", "given"]
    multiplier: sp.Expr
    divergence: Quantity
    excludes_cycles: bool


@dataclass(frozen=True)
class Extension(Typeset):
    """Where the states `zeros` vanish, a formula reads 0/0; `value` is its limit there, or NaN if it has none.

    `entry` is `(i,)` for a rate and `(i, j)` for an entry of the Jacobian.
    """

    entry: tuple[int, ...]
    zeros: tuple[sp.Symbol, ...]
    when: Condition
    value: sp.Expr


@dataclass(frozen=True)
class PieceEquilibrium(Typeset):
    """An equilibrium of one piece's equations. Given that it `exists`, it is one of the model, listed under `names`,
    where it is `real`; elsewhere it is virtual. `state` is in terms of the root's symbol.
    """

    names: tuple[str, ...]
    state: tuple[sp.Expr, ...]
    root: Root | None
    exists: Condition
    real: Condition


@dataclass(frozen=True)
class Piece(Typeset):
    """A smooth piece of a switching model. Its nullclines and divergences count within its `region`."""

    number: int
    region: Condition
    rates: tuple[sp.Expr, ...]
    jacobian: sp.ImmutableMatrix
    nullclines: Mapping[sp.Symbol, tuple[sp.Eq, ...]]
    equilibria: tuple[PieceEquilibrium, ...]
    dulac: tuple[Dulac, ...]


@dataclass(frozen=True)
class Turn(Typeset):
    """A nullcline has a "maximum", "minimum" or "inflection" at each solution of `place` that meets `when`.

    The kind "undecided" says that it may have more, for the `reason`.
    """

    curve: sp.Eq
    kind: str
    place: Condition = sp.true
    when: Condition = sp.true
    reason: str = ""
