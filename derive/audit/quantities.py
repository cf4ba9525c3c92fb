"""Derived quantities, as SymPy symbols that the audit replaces. They combine with each other and with any formula."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy as sp

from derive.errors import InputError
from derive.local.stability.lyapunov import ORDERS, bracket
from derive.models.expressions import exact_number

SPECIAL_KINDS = ("fold", "transcritical", "pitchfork", "hopf", "border", "cycle_fold", "homoclinic", "heteroclinic")


class Derived(sp.Symbol):
    """Its name is its `kind`, followed by its `details`."""

    @property
    def kind(self) -> str:
        return str(self.name.split("\t")[0])

    @property
    def details(self) -> list[str]:
        return list(self.name.split("\t")[1:])


class Statement(Derived):
    """A derived quantity that is true or false."""


def _named(cls: type[Derived], *parts: Any) -> Any:
    return cls("\t".join(map(str, parts)), **({} if cls is Statement else {"real": True}))


def taylor(name: str) -> Any:
    """ "a21" is the coefficient of `dx**2 * dy` in the first rate, and "b21" in the second."""
    if name not in [f"{letter}{j}{k}" for letter in "ab" for j, k in ((0, 0), *ORDERS)]:
        raise InputError(f"there is no Taylor coefficient {name!r}: name one up to order 3, such as 'a21' or 'b02'")
    return _named(Derived, "taylor", "ab".index(name[0]), *name[1:])


def rate(row: int) -> Any:
    """The right-hand side of an equation, counted from 1."""
    return taylor(f"{_letter(row)}00")


def entry(row: int, column: int) -> Any:
    """An entry of the Jacobian, counted from 1."""
    return taylor(_letter(row) + ("10" if _letter(column) == "a" else "01"))


def _letter(position: int) -> str:
    if position not in (1, 2):
        raise InputError(f"rows and columns are numbered 1 and 2, not {position!r}")
    return "ab"[position - 1]


trace, determinant, l1 = (_named(Derived, name) for name in ("trace", "determinant", "l1"))
discriminant = trace**2 - 4 * determinant
bautin = sp.pi / 2 * (1 - entry(2, 1) / entry(1, 2)) * l1
sigma = 6 * bautin

exists, stable, unstable = (_named(Statement, name) for name in ("exists", "stable", "unstable"))
saddle, focus, node = determinant < 0, discriminant < 0, (determinant > 0) & (discriminant >= 0)

THEOREMS = ("bounded", "permanent", "no_cycles", "global_stability", "cycle_exists", "unique_cycle")
bounded, permanent, no_cycles, global_stability, cycle_exists, unique_cycle = (_named(Statement, k) for k in THEOREMS)
origin_attracts = _named(Statement, "origin_attracts")

attractors, stable_cycles, unstable_cycles = (
    _named(Derived, name) for name in ("attractors", "stable_cycles", "unstable_cycles")
)


def interior_equilibria(*counts: int) -> Any:
    """That the number of equilibria with no positive state at zero is one of these."""
    return _named(Statement, "count", *map(int, counts))


def exists_at(equilibrium: str) -> Any:
    return _named(Statement, "exists", equilibrium)


def stable_at(equilibrium: str) -> Any:
    """That it exists and is stable."""
    return _named(Statement, "stable", equilibrium)


def state_at(equilibrium: str, row: int) -> Any:
    """A coordinate of another equilibrium, counted from 1."""
    return _named(Derived, "state", equilibrium, "ab".index(_letter(row)))


def period(cycle: int = 1) -> Any:
    """Cycles are counted from the inside out."""
    return _named(Derived, "period", int(cycle))


def multiplier(cycle: int = 1) -> Any:
    return _named(Derived, "multiplier", int(cycle))


def special(kind: str, symbol: Any, low: Any, high: Any) -> Any:
    """The value of the symbol at the only bifurcation of this kind between `low` and `high`."""
    if kind not in SPECIAL_KINDS:
        raise InputError(f"there is no bifurcation of the kind {kind!r}: the kinds are {', '.join(SPECIAL_KINDS)}")
    return _named(Derived, "special", kind, symbol, *(exact_number(end, str(symbol)) for end in (low, high)))


def definition(quantity: Derived, is_planar: bool) -> sp.Basic | None:
    """A local quantity in terms of simpler ones, and in the end of Taylor coefficients."""
    if quantity == l1:
        a, b = ({order: taylor("{}{}{}".format(letter, *order)) for order in ORDERS} for letter in "ab")
        a[1, 0] = (entry(1, 1) - entry(2, 2)) / 2  # As in the kernel, this removes the trace beside a Hopf point.
        return -bracket(a, b) / (2 * (entry(1, 2) - entry(2, 1)) * (-discriminant / 4) ** sp.Rational(3, 2))
    if not is_planar:
        return {trace: entry(1, 1), determinant: entry(1, 1), stable: trace < 0, unstable: trace > 0}.get(quantity)
    return {
        trace: entry(1, 1) + entry(2, 2),
        determinant: entry(1, 1) * entry(2, 2) - entry(1, 2) * entry(2, 1),
        stable: (trace < 0) & (determinant > 0),
        unstable: (trace > 0) & (determinant > 0),
    }.get(quantity)


def readable(expr: sp.Basic, states: Sequence[sp.Symbol]) -> sp.Basic:
    """With plain names for its derived quantities."""

    def name(quantity: Derived) -> str:
        if quantity.kind == "taylor":
            row, j, k = quantity.details
            return f"{'ab'[int(row)]}{j}{k}"
        if quantity.kind == "state":
            return f"{states[int(quantity.details[1])]}_{quantity.details[0]}"
        return " ".join([quantity.kind.replace("_", " "), *quantity.details])

    return expr.xreplace({each: sp.Symbol(name(each)) for each in expr.atoms(Derived)})
