"""Loci of bifurcations, with their normal-form coefficients."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

import sympy as sp

from derive.results.equilibria import Linearisation
from derive.results.signs import Condition, Quantity
from derive.support.typeset import Typeset

Criticality: TypeAlias = Literal["supercritical", "subcritical", "both", "degenerate", "undecided"]
POINT_NAMES = {"cusp": "cusp", "bt": "Bogdanov-Takens", "bautin": "Bautin"}


@dataclass(frozen=True)
class Locus(Typeset):
    """The points `state` with the parameter values `solved`, for all other symbols that meet `when`."""

    equilibria: tuple[str, ...]
    solved: tuple[tuple[sp.Symbol, sp.Expr], ...]
    state: tuple[sp.Expr, ...]
    when: Condition


@dataclass(frozen=True)
class Bifurcation(Typeset):
    """A simple zero eigenvalue, with null vectors `right` and `left` whose product is 1.

    On the centre manifold a fold is `u' = transversality * (p - p0) + quadratic * u**2`, and a transcritical
    point is `u' = transversality * (p - p0) * u + quadratic * u**2`, to leading order, with `p` the
    `parameter`. A pitchfork has `cubic * u**3` in place of the square. `generic` is the condition under which the
    theorem applies. Where the second branch lies outside the domain, `reason` says so.
    """

    kind: Literal["fold", "transcritical", "pitchfork", "degenerate", "undecided"]
    locus: Locus
    reason: str = ""
    parameter: sp.Symbol | None = None
    transversality: Quantity | None = None
    quadratic: Quantity | None = None
    right: tuple[sp.Expr, ...] = ()
    left: tuple[sp.Expr, ...] = ()
    generic: Condition = sp.false
    cubic: Quantity | None = None


@dataclass(frozen=True)
class CodimensionTwo(Typeset):
    """A "cusp", with `u' = cubic * u**3`; a "bt" point, with `u'' = a*u**2 + b*u*u'`; or a "bautin" point.

    The point is nondegenerate in its coefficients where none of them vanishes. They are missing, for `reason`,
    where they could not be derived.
    """

    kind: str
    locus: Locus
    coefficients: Mapping[str, Quantity]
    reason: str = ""

    @property
    def label(self) -> str:
        name = f"{POINT_NAMES[self.kind]} point"
        return f"degenerate {name}" if any(value.sign == "zero" for value in self.coefficients.values()) else name


@dataclass(frozen=True)
class Witness(Typeset):
    """A point of a Hopf locus at which ball arithmetic proves the sign of `l1`; irrational values are rounded."""

    parameters: Mapping[sp.Symbol, sp.Number]
    state: tuple[sp.Number, ...]
    l1: float


@dataclass(frozen=True)
class Hopf(Typeset):
    """A locus of purely imaginary eigenvalues `+-i*omega`.

    `chart` is the same locus, in the symbols that the other formulas use; `determinant` is `omega**2`.
    `taylor` holds the Taylor coefficients that are not zero, such as "a21", where they are short.
    `transversality` is the derivative of their real part in `parameter`. `l1` is Kuznetsov's coefficient,
    `bautin` Bautin's `L1`, `perko` Perko's `sigma` and `matcont` what MatCont prints. `lyapunov` is
    `omega * bautin / pi`, which is free of square roots; all five have the same sign. The condition for a criticality
    that was neither found nor excluded is None.
    """

    locus: Locus
    criticality: Criticality
    reason: str = ""
    chart: Locus | None = None
    determinant: sp.Expr | None = None
    taylor: tuple[tuple[str, sp.Expr], ...] = ()
    omega: sp.Expr | None = None
    parameter: sp.Symbol | None = None
    transversality: Quantity | None = None
    lyapunov: Quantity | None = None
    l1: sp.Expr | None = None
    bautin: sp.Expr | None = None
    perko: sp.Expr | None = None
    matcont: sp.Expr | None = None
    supercritical: Condition | None = None
    subcritical: Condition | None = None
    witnesses: tuple[Witness, ...] = ()
    first_integral: sp.Expr | None = None


@dataclass(frozen=True)
class BorderCollision(Typeset):
    """An equilibrium reaches the curve `switch = 0`.

    Generically it goes on as an equilibrium of the other piece where it `persists`, and meets one and vanishes with
    it where it `folds`. Both are None unless the field is continuous and two pieces with Jacobians meet there.
    """

    switch: sp.Expr
    locus: Locus
    sides: tuple[Linearisation, ...]
    persists: Condition | None
    folds: Condition | None
