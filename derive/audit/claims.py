"""What a claim is: a printed formula, in the paper's notation, and the derived quantity to compare it with."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import sympy as sp

# One equilibrium, with `state`, `jacobian`, `trace`, `determinant`, `exists`, `stable`, `bautin` and `taylor(name)`.
# A claim's quantity is computed from two such views: the derived formulas, and the generated kernels.
View: TypeAlias = Any


@dataclass(frozen=True, eq=False)
class Notation:
    """How a paper writes a catalogue model.

    `parameters` gives each of the model's parameters in the paper's symbols, where the two differ. In a
    printed formula, `states` are the coordinates of the equilibrium. `assume` are the paper's hypotheses.
    """

    model: str
    states: tuple[sp.Symbol, ...]
    parameters: Mapping[str, Any] = field(default_factory=dict)
    assume: tuple[sp.Basic, ...] = ()

    def where(self, *assume: sp.Basic, **parameters: Any) -> Notation:
        """A special case."""
        return Notation(self.model, self.states, {**self.parameters, **parameters}, self.assume + assume)


@dataclass(frozen=True, eq=False)
class Claim:
    """The form of `printed` gives the kind of claim.

    A formula must equal the quantity. A condition must be equivalent to it. `Eq(formula, 0)` must hold exactly
    where the quantity vanishes. A `Decimal` must be the quantity, rounded. Unless the quantity is `exists`,
    the equilibrium is taken to exist. `on_record` is the verdict that the audit is expected to reach.
    """

    where: str
    subject: str
    notation: Notation
    equilibrium: str
    quantity: Callable[[View], Any]
    printed: Any
    on_record: Literal["holds", "erratum", "damaged"] = "holds"


def coordinate(index: int) -> Callable[[View], Any]:
    return lambda point: point.state[index]


def entry(row: int, column: int) -> Callable[[View], Any]:
    """An entry of the Jacobian, counted from 1."""
    return lambda point: point.jacobian[row - 1, column - 1]


def taylor(name: str) -> Callable[[View], Any]:
    return lambda point: point.taylor(name)


def trace(point: View) -> Any:
    return point.trace


def determinant(point: View) -> Any:
    return point.determinant


def exists(point: View) -> Any:
    return point.exists


def stable(point: View) -> Any:
    return point.stable


def zero(_: View) -> Any:
    """For a printed expression that must vanish at the equilibrium."""
    return sp.S.Zero


def coordinates(where: str, name: str, notation: Notation, equilibrium: str, *printed: Any) -> list[Claim]:
    return [
        Claim(where, f"{state} at {name}", notation, equilibrium, coordinate(index), value)
        for index, (state, value) in enumerate(zip(notation.states, printed))
    ]


def matrix(where: str, name: str, notation: Notation, equilibrium: str, *rows: tuple[Any, Any]) -> list[Claim]:
    return [
        Claim(where, f"entry ({i}, {j}) of the Jacobian at {name}", notation, equilibrium, entry(i, j), value)
        for i, row in enumerate(rows, 1)
        for j, value in enumerate(row, 1)
    ]
