"""Derived quantities, as SymPy symbols that the audit replaces. They combine with each other and with any formula."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from derive.errors import InputError
from derive.local.stability.bautin import ORDERS
from derive.models.expressions import exact_number

SPECIAL_KINDS = ("fold", "transcritical", "pitchfork", "hopf", "border", "cycle_fold", "homoclinic", "heteroclinic")
THEOREMS = (
    "bounded",
    "permanent",
    "no_cycles",
    "global_stability",
    "cycle_exists",
    "unique_cycle",
    "convergent",
    "unbounded",
    "convergent_or_unbounded",
)
COUNTS_OF_ORBITS = ("attractors", "stable_cycles", "unstable_cycles")
# What integration can tell at a point, where no theorem does.
FROM_ORBITS = (
    *("no_cycles", "global_stability", "cycle_exists", "unique_cycle", "attracts", "origin_attracts"),
    *COUNTS_OF_ORBITS,
    *("period", "multiplier", "special"),
)


class Derived(sp.Symbol):
    """Its name is its `kind`, followed by its `details`."""

    @property
    def kind(self) -> str:
        return str(self.name.split("\t")[0])

    @property
    def details(self) -> list[str]:
        return list(self.name.split("\t")[1:])

    @property
    def is_global(self) -> bool:
        """Whether it speaks of the whole state space, and not of one point."""
        return self.kind in (*THEOREMS, *FROM_ORBITS, "count")


class Statement(Derived):
    """A derived quantity that is true or false."""


def _formula(*parts: object) -> Derived:
    return Derived("\t".join(map(str, parts)), real=True)


def _statement(*parts: object) -> Statement:
    return Statement("\t".join(map(str, parts)))


def _index(position: int) -> int:
    if not isinstance(position, int | sp.Integer) or position < 1:
        raise InputError(f"rows and columns are numbered from 1, not {position!r}")
    return int(position) - 1


def coefficient(row: int, orders: Sequence[int]) -> Derived:
    """The Taylor coefficient of a rate, counted from 0, with these orders in the first states."""
    return _formula("taylor", row, *orders, *[0] * (2 - len(orders)))


def taylor(name: str) -> Derived:
    """ "a21" is the coefficient of `dx**2 * dy` in the first rate, and "b21" in the second."""
    if name not in [f"{letter}{j}{k}" for letter in "ab" for j, k in ((0, 0), *ORDERS)]:
        raise InputError(f"there is no Taylor coefficient {name!r}: name one up to order 3, such as 'a21' or 'b02'")
    return coefficient("ab".index(name[0]), [int(name[1]), int(name[2])])


def rate(row: int) -> Derived:
    """The right-hand side of an equation, counted from 1."""
    return coefficient(_index(row), [])


def entry(row: int, column: int) -> Derived:
    """An entry of the Jacobian, counted from 1."""
    return coefficient(_index(row), [0] * _index(column) + [1])


def characteristic(k: int) -> Derived:
    """The coefficient `a_k` of the Jacobian's characteristic polynomial `z**n + a_1*z**(n - 1) + ... + a_n`."""
    return _formula("characteristic", _index(k) + 1)


def threshold(name: str, *differentiated: sp.Symbol | str) -> Derived:
    """A reproduction or invasion number, by the name that `derive show` gives it; or a derivative of it."""
    return _formula("threshold", name, *differentiated)


trace, determinant, discriminant, l1 = map(_formula, ("trace", "determinant", "discriminant", "l1"))
bautin = sp.pi / 2 * (1 - entry(2, 1) / entry(1, 2)) * l1
sigma = 6 * bautin
R0 = threshold("R0")

exists, stable, unstable, saddle, focus, node = map(
    _statement, ("exists", "stable", "unstable", "saddle", "focus", "node")
)
bounded, permanent, no_cycles, global_stability, cycle_exists, unique_cycle = map(_statement, THEOREMS[:6])
convergent, unbounded, convergent_or_unbounded = map(_statement, THEOREMS[6:])
origin_attracts = _statement("origin_attracts")
attractors, stable_cycles, unstable_cycles = map(_formula, COUNTS_OF_ORBITS)


def interior_equilibria(*counts: int) -> Statement:
    """That the number of equilibria with no positive state at zero is one of these."""
    return _statement("count", *map(int, counts))


def exists_at(equilibrium: str) -> Statement:
    return _statement("exists", equilibrium)


def stable_at(equilibrium: str) -> Statement:
    """That it exists and is stable."""
    return _statement("stable", equilibrium)


def attracts(equilibrium: str) -> Statement:
    """That it exists, and that every solution in the interior tends to it."""
    return _statement("attracts", equilibrium)


def state_at(equilibrium: str, row: int) -> Derived:
    """A coordinate of another equilibrium, counted from 1."""
    return _formula("state", equilibrium, _index(row))


def period(cycle: int = 1) -> Derived:
    """Cycles are counted from the inside out."""
    return _formula("period", int(cycle))


def multiplier(cycle: int = 1) -> Derived:
    return _formula("multiplier", int(cycle))


def special(kind: str, symbol: sp.Symbol | str, low: float | str, high: float | str) -> Derived:
    """The value of the symbol at the only bifurcation of this kind between `low` and `high`."""
    if kind not in SPECIAL_KINDS:
        raise InputError(f"there is no bifurcation of the kind {kind!r}: the kinds are {', '.join(SPECIAL_KINDS)}")
    return _formula("special", kind, symbol, *(exact_number(end, str(symbol)) for end in (low, high)))


def quantities_in(*formulas: sp.Basic) -> list[Derived]:
    return sorted({atom for formula in formulas for atom in formula.atoms(Derived)}, key=lambda atom: atom.name)


def readable(expr: sp.Basic, states: Sequence[sp.Symbol]) -> sp.Basic:
    """With plain names for its derived quantities."""
    return expr.xreplace({atom: sp.Symbol(_plain_name(atom, states)) for atom in expr.atoms(Derived)})


def _plain_name(quantity: Derived, states: Sequence[sp.Symbol]) -> str:
    kind, details = quantity.kind, quantity.details
    if kind == "taylor":
        row, *orders = map(int, details)
        if len(states) > 2 and sum(orders) == 0:
            return f"{states[row]}'"
        if len(states) > 2 and sum(orders) == 1:
            return f"J_{row + 1}_{orders.index(1) + 1}"
        return f"{'ab'[row]}{orders[0]}{orders[1]}"
    if kind == "state":
        return f"{states[int(details[1])]}_{details[0]}"
    if kind == "threshold":
        return "_".join(details)
    return " ".join([kind.replace("_", " "), *details])
