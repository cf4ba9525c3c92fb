"""What the judge finds of one claim."""

from __future__ import annotations

from dataclasses import dataclass, field
from decimal import Decimal
from typing import TypeAlias

import sympy as sp

Value: TypeAlias = "sp.Basic | Decimal | bool | str | None"


@dataclass(frozen=True)
class Finding:
    """`holds` is None where nothing could be decided, for the `reason`.

    At the `point`, which is a counterexample or an example, the paper and the equations give the two `values`.
    Unless the finding `is_exact`, `resolution` says what it rests on, and how small an error it would have missed.
    """

    holds: bool | None
    is_exact: bool = False
    derived: sp.Basic | str | None = None
    point: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    values: tuple[Value, ...] = ()
    reason: str = ""
    resolution: str = ""


class Unavailable(Exception):
    """The derivation lacks what a claim speaks of. The message completes "It is undecided: ..."."""


def undecided(why: str) -> Finding:
    return Finding(None, reason=f"It is undecided: {why}.")


def points(count: int) -> str:
    return "1 point" if count == 1 else f"{count} points"
