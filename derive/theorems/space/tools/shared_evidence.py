"""The parts of evidence that several rules share. `derive/checker/rules/space/` says what each of them means."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import sympy as sp

from derive.theorems.proving.results import shown


@dataclass(frozen=True)
class Root:
    state: sp.Symbol
    polynomial: sp.Expr
    lower: sp.Expr
    upper: sp.Expr | None


@dataclass(frozen=True)
class Coordinates:
    state: dict[sp.Symbol, sp.Expr]
    root: Root | None


@dataclass(frozen=True)
class AnyInterior:
    chart: list[tuple[sp.Symbol, sp.Expr]]


Place: TypeAlias = Coordinates | AnyInterior | None


@dataclass(frozen=True)
class Term:
    """`weight * g(ratio)`, or `weight * factor * gap * root**2`."""

    weight: sp.Expr
    strict: bool = False
    factor: sp.Expr | None = None
    gap: sp.Expr | None = None
    root: sp.Expr | None = None
    ratio: sp.Expr | None = None


def written(terms: Iterable[Term]) -> sp.Expr:
    """The sum, with `G` for Volterra's function."""
    summands = []
    for term in terms:
        parts = [part for part in (term.weight, term.factor, term.gap) if part is not None]
        if term.root is not None:
            parts.append(term.root**2)
        if term.ratio is not None:
            parts.append(sp.Function("G")(term.ratio))
        summands.append(sp.Mul(*parts))
    return sp.Add(*summands)


@dataclass(frozen=True)
class Deduced:
    """One line of LaSalle's argument. It comes from the derivative of the line for the state `source`, if any."""

    state: sp.Symbol
    value: sp.Expr
    source: sp.Symbol | None


@dataclass(frozen=True)
class OnFace:
    """LaSalle's argument where the states of `face` are zero, and no others."""

    face: list[sp.Symbol]
    deduced: list[Deduced]
    is_contradicted: bool


@dataclass(frozen=True)
class Lyapunov:
    """`cases` has the argument on each face that the limit set may meet, the largest first.

    Where the step only says that a function obeys `u' = -rate*u`, `relaxing` holds the two.
    """

    function: list[Term]
    decay: list[Term]
    then: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    written_function: sp.Expr = shown(default=sp.S.Zero)
    written_decay: sp.Expr = shown(default=sp.S.Zero)
    relaxing: tuple[sp.Expr, sp.Expr] | None = shown(default=None)
    cases: list[OnFace] = shown(default_factory=list)


@dataclass(frozen=True)
class Comparison:
    side: Literal["<=", ">="]
    bounds: list[tuple[sp.Expr, sp.Expr]]
    then: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)


@dataclass(frozen=True)
class Plane:
    states: tuple[sp.Symbol, sp.Symbol]
    multiplier: sp.Expr
    then: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    rates: list[sp.Expr] = shown(default_factory=list)
    divergence: sp.Expr = shown(default=sp.S.Zero)


Step: TypeAlias = Lyapunov | Comparison | Plane
