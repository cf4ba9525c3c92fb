"""The field as smooth pieces in working coordinates: the logarithm of a positive state, and a real state itself."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import sympy as sp

from derive.models.expressions import SWITCHES
from derive.models.model import Model, is_positive_state
from derive.theorems.proving.notation import fork

Numbers: TypeAlias = Sequence[float]
Sides: TypeAlias = dict[sp.Expr, bool]  # whether each gap is positive

FAILURES = (ArithmeticError, TypeError, ValueError)  # what a formula raises outside its domain


class Piece:
    """A node of the tree of switches; without a `gap` it is smooth. `walls` are the gaps above it, with their sides.

    A sum of two high powers is a switch too, between two ways of writing it that cannot overflow. Its gap is `steep`.
    """

    def __init__(self, field: Field, rates: tuple[sp.Expr, ...], walls: Sides, steep: tuple[sp.Expr, ...]) -> None:
        self.field, self.rates, self.walls, self.steep = field, rates, walls, steep
        self.gap: sp.Expr | None = None
        self._children: dict[bool, Piece] = {}
        for part in (part for rate in rates for part in sp.postorder_traversal(rate)):
            if isinstance(part, SWITCHES):
                test, value, otherwise = fork(part)
                is_above = test.rel_op in (">", ">=", "!=")
                self.gap, self._part, self._is_steep = test.lhs - test.rhs, part, False
                self._branches = {is_above: value, not is_above: otherwise}
                self._branches |= (
                    dict.fromkeys((True, False), value if is_above else otherwise)
                    if test.rel_op in ("==", "!=")
                    else {}
                )
                return
            if logs := _logarithms_of_terms(part, field):
                self.gap, self._part, self._is_steep = logs[0] - logs[1], part, True
                self._branches = {
                    side: sp.exp(sp.expand(part.exp * large)) * (1 + sp.exp(small - large)) ** part.exp
                    for side, (large, small) in ((True, logs), (False, logs[::-1]))
                }
                return

    def child(self, side: bool) -> Piece:
        if side not in self._children:
            rates = tuple(rate.xreplace({self._part: self._branches[side]}) for rate in self.rates)
            rates = tuple(sp.powsimp(rate, combine="exp") for rate in rates) if self._is_steep else rates
            steep = self.steep + (self.gap,) * self._is_steep
            self._children[side] = Piece(self.field, rates, {**self.walls, self.gap: side}, steep)
        return self._children[side]

    @cached_property
    def gap_at(self) -> Callable[..., float]:
        return self.field.compiled(self.gap)

    @cached_property
    def inward(self) -> list[sp.Expr]:
        """The gaps of the walls, each positive inside the piece."""
        return [gap if side else -gap for gap, side in self.walls.items()]

    @cached_property
    def divergence(self) -> sp.Expr:
        return sp.Add(*map(sp.diff, self.rates, self.field.z))

    @cached_property
    def rates_at(self) -> Callable[..., list[float]]:
        return self.field.compiled(list(self.rates))

    @cached_property
    def linearised_at(self) -> Callable[..., list[float]]:
        """The rates, and then the Jacobian row by row."""
        return self.field.compiled([*self.rates, *(sp.diff(rate, z) for rate in self.rates for z in self.field.z)])


def _logarithms_of_terms(part: sp.Expr, field: Field) -> list[sp.Expr]:
    if not part.is_Pow or not part.base.is_Add or len(part.base.args) != 2 or 1 in part.base.args:
        return []
    logs = [sp.expand(sp.expand_log(sp.log(term))) for term in part.base.args if term.is_positive]
    slopes = [sp.diff(logs[0] - logs[1], z) for z in field.z] if len(logs) == 2 else []
    return logs if any(slope.free_symbols for slope in slopes) and not any(s.has(*field.z) for s in slopes) else []


class Field:
    def __init__(self, model: Model) -> None:
        self.is_log = [is_positive_state(x) for x in model.states]
        self.z = [sp.Symbol(f"z{k}", real=True) for k in range(len(model.states))]
        self.p = [sp.Symbol(f"p{k}", **each.assumptions0) for k, each in enumerate(model.parameters)]
        states = {x: sp.exp(z) if is_log else z for x, z, is_log in zip(model.states, self.z, self.is_log)}
        rates = (
            sp.Add(*(term / x for term in sp.Add.make_args(rate))) if is_log else rate
            for (x, rate), is_log in zip(model.equations.items(), self.is_log)
        )
        names = {**states, **dict(zip(model.parameters, self.p))}
        self._root = Piece(self, tuple(rate.xreplace(names) for rate in rates), {}, ())

    def compiled(self, formulas: Any) -> Callable[..., Any]:
        """A function of the coordinates and the parameters."""
        return sp.lambdify([self.z, self.p], formulas, "math", cse=True)

    def piece(self, z: Numbers, p: Numbers, sides: Sides | None = None) -> Piece:
        """The piece at a point. On a switch, `sides` says which."""
        node = self._root
        while node.gap is not None:
            node = node.child(sides[node.gap] if sides and node.gap in sides else bool(node.gap_at(z, p) > 0))
        return node

    def rates(self, z: Numbers, p: Numbers) -> list[float]:
        return self.piece(z, p).rates_at(z, p)

    def equilibrium(self, z: Numbers, p: Numbers) -> tuple[list[float], list[float]] | None:
        """Of a planar field, by Newton's method from a nearby point; with the Jacobian there."""
        u, v = z
        try:
            for _ in range(12):
                f, g, a, b, c, d = self.piece((u, v), p).linearised_at((u, v), p)
                du, dv = (b * g - d * f) / (a * d - b * c), (c * f - a * g) / (a * d - b * c)
                u, v = u + du, v + dv
                if abs(du) + abs(dv) <= 1e-9 * (1e-3 + abs(u) + abs(v)):
                    return [u, v], [a, b, c, d]
        except FAILURES:
            pass
        return None
