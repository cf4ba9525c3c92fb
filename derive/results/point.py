"""The equilibria at one parameter point."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import sympy as sp

from derive.models.model import Model
from derive.results.equilibria import Continuum
from derive.support.typeset import Typeset


@dataclass(frozen=True)
class NormalForm:
    """`kind` is "one zero eigenvalue", "hopf" or "double zero". The coefficients stop at the first that is not zero."""

    kind: str
    coefficients: dict[str, float] = field(hash=False)


@dataclass(frozen=True)
class Side:
    """What one piece of a switching model makes of a point that lies on a switch, or is virtual."""

    piece: int
    type: str
    eigenvalues: tuple[complex, ...]


@dataclass(frozen=True)
class PointEquilibrium(Typeset):
    """`status` is "numerical" where the point or its type rests on a value too small to tell from zero, or on
    a search. `digits` is the state as text, which also holds numbers outside the range of a float.
    """

    state: tuple[float, ...]
    type: str
    eigenvalues: tuple[complex, ...]
    status: Literal["proved", "numerical", "undecided"]
    digits: tuple[str, ...]
    sides: tuple[Side, ...] = ()
    normal_form: NormalForm | None = None
    sectors: tuple[str, ...] = ()


@dataclass(frozen=True)
class PointLevel(Typeset):
    """The equilibria on one level of the conserved totals. They have all coordinates, and their types and eigenvalues
    are those within the level. `notes` says which totals had no value.
    """

    totals: Mapping[str, float]
    equilibria: tuple[PointEquilibrium, ...]
    continua: tuple[Continuum, ...]
    complete: bool
    undecided: tuple[str, ...]
    formulas: Mapping[str, sp.Expr]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class PointEquilibria(Typeset):
    """`complete` is true where `equilibria` is proved to hold every equilibrium; a continuum makes it false."""

    model: Model
    parameters: Mapping[sp.Symbol, sp.Rational]
    equilibria: tuple[PointEquilibrium, ...]
    continua: tuple[Continuum, ...]
    complete: bool
    undecided: tuple[str, ...]
    virtual: tuple[PointEquilibrium, ...] = ()
    continuous: bool | None = True
