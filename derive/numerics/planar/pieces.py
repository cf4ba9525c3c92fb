"""A planar field as smooth pieces, in working coordinates: the logarithm of a positive state, a real state itself."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import sympy as sp

from derive.floating.rates import Rates
from derive.floating.recording import Recorder, per_capita
from derive.floating.tape import Numbers, Program, Tape
from derive.models.expressions import SWITCHES
from derive.models.model import Model
from derive.theorems.proving.notation import fork

Sides: TypeAlias = dict[sp.Expr, bool]  # whether each gap is positive

_FEW_OPERATIONS = 25


@dataclass(frozen=True)
class Switch:
    """The `part` of a formula is `above` where the `gap` is positive, and `below` elsewhere.

    A sum of two high powers is a switch too, between two ways of writing it that cannot overflow. That one `is_steep`.
    """

    part: sp.Expr
    gap: sp.Expr
    above: sp.Expr
    below: sp.Expr
    is_steep: bool = False


class Piece:
    """A node of the tree of switches; without a `switch` it is smooth.

    `walls` are the gaps of the switches above it, with their sides, and `steep` those of the steep ones.
    """

    def __init__(self, field: Field, rates: tuple[sp.Expr, ...], walls: Sides, steep: tuple[sp.Expr, ...]) -> None:
        self.field, self.walls, self.steep = field, walls, steep
        self.switch = _first_switch(rates, field.z)
        self._rates = rates
        self._children: dict[bool, Piece] = {}

    def child(self, z: Numbers, p: Numbers, sides: Sides) -> Piece:
        """On the side of the point, unless `sides` says which."""
        assert self.switch
        gap = self.switch.gap
        side = sides[gap] if gap in sides else self._gap.strictly(z, p)[0] > 0
        if side not in self._children:
            branch = self.switch.above if side else self.switch.below
            rates, steep = tuple(rate.xreplace({self.switch.part: branch}) for rate in self._rates), self.steep
            if self.switch.is_steep:
                rates, steep = tuple(sp.powsimp(rate, combine="exp") for rate in rates), (*steep, gap)
            self._children[side] = Piece(self.field, rates, {**self.walls, gap: side}, steep)
        return self._children[side]

    @cached_property
    def _gap(self) -> Program:
        assert self.switch
        return self.field.program([self.switch.gap])

    @cached_property
    def outward(self) -> Program:
        """The gaps of the walls, each negative inside the piece."""
        return self.field.program([-gap if side else gap for gap, side in self.walls.items()])

    @cached_property
    def rates(self) -> Program:
        """The two rates, and their divergence."""
        return self.field.program(self._rates, with_divergence=True)


def _first_switch(rates: Sequence[sp.Expr], z: Sequence[sp.Symbol]) -> Switch | None:
    for part in sp.postorder_traversal(sp.Tuple(*rates)):
        if isinstance(part, SWITCHES):
            test, value, otherwise = fork(part)
            above = value if test.rel_op in (">", ">=", "!=") else otherwise
            below = value if test.rel_op in ("<", "<=", "!=") else otherwise
            return Switch(part, test.lhs - test.rhs, above, below)
        if logarithms := _logarithms_of_terms(part, z):
            first, second = logarithms
            above, below = _factored(first, second, part.exp), _factored(second, first, part.exp)
            return Switch(part, first - second, above, below, is_steep=True)
    return None


def _factored(large: sp.Expr, small: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """`(exp(large) + exp(small))**exponent`."""
    return sp.exp(sp.expand(exponent * large)) * (1 + sp.exp(small - large)) ** exponent


def _logarithms_of_terms(part: sp.Basic, z: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """Of a power of a sum of two terms, if their ratio is a power of the states with a parameter as its exponent."""
    if not part.is_Pow or not part.base.is_Add or len(part.base.args) != 2 or 1 in part.base.args:
        return []
    if not all(term.is_positive for term in part.base.args):
        return []
    logarithms = [sp.expand(sp.expand_log(sp.log(term))) for term in part.base.args]
    slopes = sp.Tuple(*(sp.diff(logarithms[0] - logarithms[1], coordinate) for coordinate in z))
    return logarithms if slopes.free_symbols and not slopes.has(*z) else []


class Field:
    def __init__(self, model: Model, rates: Rates) -> None:
        self.is_log: list[bool] = rates.is_positive.tolist()
        self.is_beyond_level = rates.is_beyond_level
        self.z = [sp.Symbol(f"z{k}", real=True) for k in range(2)]
        self.p = [sp.Symbol(f"p{k}", **symbol.assumptions0) for k, symbol in enumerate(model.parameters)]
        names = dict(zip(model.parameters, self.p))
        formulas = []
        for x, z, rate, is_log in zip(model.states, self.z, rates.formulas, self.is_log):
            names[x] = sp.exp(z) if is_log else z
            formulas.append(per_capita(rate, x) if is_log else rate)
        self._root = Piece(self, tuple(formula.xreplace(names) for formula in formulas), {}, ())
        self.is_small = not self._root.switch and sp.count_ops(formulas) <= _FEW_OPERATIONS

    def program(self, formulas: Sequence[sp.Expr], with_divergence: bool = False) -> Program:
        tape = Tape()
        z = tape.inputs("x", 2)
        record = Recorder(tape, dict(zip((*self.z, *self.p), (*z, *tape.inputs("p", len(self.p))))))
        outputs = list(map(record, formulas))
        if with_divergence:
            jacobian = tape.jacobian(outputs, z)
            outputs.append(tape.sum(jacobian[0], jacobian[3]))
        return Program(outputs)

    def piece(self, z: Numbers, p: Numbers, sides: Sides | None = None) -> Piece:
        """The smooth piece at a point. On a switch, `sides` says which."""
        node = self._root
        while node.switch:
            node = node.child(z, p, sides or {})
        return node

    def rates(self, z: Numbers, p: Numbers) -> list[float]:
        return self.piece(z, p).rates.strictly(z, p)[:2]
