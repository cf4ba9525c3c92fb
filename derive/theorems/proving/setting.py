"""A model as the search sees it: its pieces, and the symbols for the coordinates of its equilibria."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from derive.algebra import functions as fn
from derive.algebra import polynomials as pl
from derive.algebra.budget import Undecided, require
from derive.algebra.calculus import diff, from_sympy
from derive.algebra.display import Display
from derive.algebra.field import Field, Frac, Undefined
from derive.algebra.isolation import is_linear_in
from derive.algebra.polynomials import ANY, NEG, NONNEG, NONPOS, NONZERO, POS, ZERO, Sign
from derive.algebra.regions import Signs
from derive.algebra.samples import MODEST, SIZE
from derive.local.field.general import summands
from derive.models.expressions import SWITCHES, TRIGONOMETRIC
from derive.models.model import Model, is_positive_state
from derive.support.conditions import conjuncts
from derive.theorems.proving.notation import SIGNS, Writer, elementary, fork, identifiers, relation

Fact: TypeAlias = tuple[Frac, Sign]  # a formula, and the signs that it may have
Choices: TypeAlias = tuple[tuple[sp.Expr, sp.Expr], ...]  # switches, and the branch of each

_SWITCHES = 5
_FEW_STATES = 8  # Any field has room for the marked coordinates of so many.
_DECLARED = (("negative", NEG), ("nonpositive", NONPOS), ("nonzero", NONZERO))


@dataclass(frozen=True, eq=False)
class Piece:
    """`shared` are the summands of each rate that hold no switch, and `own` the others."""

    conditions: tuple[sp.Rel, ...]
    equations: tuple[sp.Expr, ...]
    closed: list[Fact]
    rates: dict[int, Frac]
    shared: dict[int, list[Frac]]
    own: dict[int, list[Frac]]

    def terms(self, state: int) -> list[Frac]:
        return self.shared[state] + self.own[state]


class Setting:
    """With `values`, the parameters are those numbers. Certificates of format 1 do not spell Greek letters out."""

    def __init__(
        self, model: Model, values: Mapping[sp.Symbol, sp.Rational] | None = None, spells_greek: bool = True
    ) -> None:
        self.model, self.is_symbolic, self.values = model, values is None, dict(values or {})
        marks = 2 * max(0, len(model.states) - _FEW_STATES)
        self.field = field = Field(is_literal=True, symbols=len(model.states) + len(model.parameters) + marks)
        self.signs = Signs(field)
        field.known_sign = lambda poly: pl.evident_sign(poly, field.signs)  # The checker knows no more.
        self.display = Display(self.signs)
        self._facts: dict[sp.Rel, Fact] = {}
        self._evident: dict[Frac, Sign] = {}
        self._sampled: dict[Frac, NDArray[np.uint8]] = {}
        self.states = [field.add_symbol(x, POS if is_positive_state(x) else ANY) for x in model.states]
        field.states += self.states
        self.positive = [x for x in self.states if field.signs[x] == POS]
        own = model.parameters if values is None else ()
        self.parameters = [
            field.add_symbol(p, POS if p.is_positive else NONNEG if p.is_nonnegative else ANY) for p in own
        ]
        self.groups = dict(model.groups) if values is None else {}
        names = identifiers([*model.states, *own, *self.groups], spells_greek)
        self.star, self.bar = (self._marked(mark, names) for mark in ("star", "bar"))
        self.write = Writer(names)
        self._typed = [rate.xreplace(self.values) for rate in model.equations.values()]
        self.equations = tuple(map(elementary, self._typed))
        assumed = model.assume if values is None else ()
        stated = [part for condition in assumed for part in conjuncts(condition)]
        self.assumptions = [elementary(part) for part in stated if isinstance(part, sp.Rel)]
        for symbol in own:
            declared = [sign for quality, sign in _DECLARED if getattr(symbol, f"is_{quality}")]
            if declared and not symbol.is_positive:
                self.assumptions.append(relation(symbol, declared[0]))

    def _marked(self, mark: str, names: dict[sp.Symbol, str]) -> dict[int, int]:
        marked = {}
        for x in self.states:
            name = f"{self.symbol(x).name}_{mark}"
            while name in map(str, self.groups):
                name += "_"
            marked[x] = self.field.fresh_symbol(name, self.field.signs[x])
            names[self.symbol(marked[x])] = f"{names[self.symbol(x)]}_{mark}"
        return marked

    def symbol(self, index: int) -> sp.Symbol:
        return self.field.variables[index].symbol

    def other(self, state: int) -> int | None:
        return next((x for x in self.states if x != state), None)

    def states_of(self, value: Frac) -> set[int]:
        return set(self.states) & value.symbols

    def root(self, value: Frac, index: int) -> Frac | None:
        """The value of a symbol that makes a formula zero, if its numerator is linear in it."""
        if not is_linear_in(value.numerator, index):
            return None
        constant, slope = value.coefficients(index)
        return -constant / slope

    def read(self, expr: sp.Expr, needs: list[Fact] | None = None, at: Mapping[sp.Symbol, Frac] | None = None) -> Frac:
        """Adds to `needs` what makes the formula continuous. `at` gives values to symbols."""
        needs, at = [] if needs is None else needs, at or {}
        if expr in self.groups:
            return self.read(self.groups[expr], needs)
        if not expr.args:
            return from_sympy(self.field, expr, at)
        first, *others = (self.read(part, needs, at) for part in expr.args)
        if expr.is_Pow:
            (exponent,) = others
            if not exponent.is_number or exponent.value.q != 1:
                if first.is_zero and self.evident(exponent) == NEG:
                    raise Undefined
                needs.append((exponent if first.is_zero else first, POS))
                return first if first.is_zero else fn.power(first, exponent)
            if exponent.value < 0 and self.evident(first) not in (POS, NEG, ZERO):
                needs += [(factor, NONZERO) for factor, _ in self.signs.factorise(first.numerator).factors]
            return fn.power(first, exponent)
        if isinstance(expr, sp.log):
            needs.append((first, POS))
            return fn.log(first)
        if isinstance(expr, TRIGONOMETRIC):
            raise Undecided("a certificate cannot hold trigonometric functions")
        for other in others:
            first = first + other if expr.is_Add else first * other
        return first if others else fn.exp(first)

    def fact(
        self, condition: sp.Rel, needs: list[Fact] | None = None, at: Mapping[sp.Symbol, Frac] | None = None
    ) -> Fact:
        if needs is None and not at:
            if condition not in self._facts:
                self._facts[condition] = self.fact(condition, [])
            return self._facts[condition]
        return self.read(condition.lhs, needs, at) - self.read(condition.rhs, needs, at), SIGNS[condition.rel_op]

    def expr(self, value: Frac) -> sp.Expr:
        return self.display.expr(value)

    def inequality(self, value: Frac, allowed: Sign) -> sp.Rel:
        """Solved for a state where that is linear, and otherwise with the terms of each sign on one side."""
        if self.evident(value.denominator) == POS:
            for x in self.states:
                if (root := self.root(value, x)) and (side := self.evident(value.coefficients(x)[1])) in (POS, NEG):
                    return relation(self.symbol(x), pl.sign_product(side, allowed), self.expr(root))
        return relation(self.expr(positive_part(value)), allowed, self.expr(positive_part(-value)))

    def evident(self, value: Frac) -> Sign:
        if value not in self._evident:
            top, bottom = (pl.evident_sign(poly, self.field.signs) for poly in (value.num, value.den))
            self._evident[value] = pl.sign_product(top, bottom & NONZERO)
        return self._evident[value]

    def inside(self, facts: Iterable[Fact]) -> NDArray[np.bool_]:
        """Which of the sample points clearly meet the facts."""
        inside = np.ones(SIZE, dtype=bool)
        for value, allowed in facts:
            if value not in self._sampled:
                top, bottom = (self.signs.samples.signs(part) for part in (value.numerator, value.denominator))
                signs = np.where((top == 0) | (bottom == 0), 0, np.where(top == bottom, POS, NEG))
                if self.field.generators_within([value]):
                    signs[MODEST:] = 0  # Far from 1, a power can underflow and give a wrong sign.
                self._sampled[value] = np.full(SIZE, ZERO, np.uint8) if value.is_zero else signs.astype(np.uint8)
            inside &= (self._sampled[value] & allowed) != 0
        return inside

    def forks(self) -> Iterator[tuple[tuple[sp.Rel, ...], Choices]]:
        """Each way through the switches: its conditions, and the branches that it takes."""
        waiting: list[tuple[tuple[sp.Rel, ...], Choices]] = [((), ())]
        while waiting:
            conditions, choices = waiting.pop()
            parts = (part for rate in self.equations for part in sp.postorder_traversal(_chosen(rate, choices)))
            switch = next((part for part in parts if isinstance(part, SWITCHES)), None)
            if switch is None:
                yield conditions, choices
                continue
            require(len(choices) < _SWITCHES, "the model has too many switches")
            test, value, otherwise = fork(switch)
            gap, allowed = self.fact(test)
            if self.field.has_states(gap.denominator) and self.evident(gap.denominator) == POS:
                test = relation(self.expr(gap.numerator), allowed)
            for sign, branch in ((ANY & ~allowed, otherwise), (allowed, value)):
                more = (relation(test.lhs, sign, test.rhs),) if self.evident(gap) & ~sign else ()
                if self.evident(gap) & sign:
                    waiting.append(((*conditions, *more), (*choices, (switch, branch))))

    def piece(self, conditions: tuple[sp.Rel, ...], choices: Choices) -> Piece:
        equations = tuple(_chosen(rate, choices) for rate in self.equations)
        if any(rate.has(sp.nan, sp.zoo) for rate in equations):
            raise Undecided("the equations are not defined everywhere")
        closed = [(v, s | ZERO if self.field.has_states(v) else s) for v, s in map(self.fact, conditions)]
        parts = dict(zip(self.states, map(self._summands, self._typed)))
        shared, own = (
            {
                x: [self.read(_chosen(t, choices)) for t in terms if t.has(*SWITCHES) == switches]
                for x, terms in parts.items()
            }
            for switches in (False, True)
        )
        return Piece(conditions, equations, closed, dict(zip(self.states, map(self.read, equations))), shared, own)

    def _summands(self, rate: sp.Expr) -> list[sp.Expr]:
        """A response written with `tanh` is a term of its own, as a rational one is."""
        masks = {
            call: sp.Function("masked")(*self.model.states, k)
            for k, call in enumerate(sorted(rate.atoms(sp.tanh), key=str))
        }
        unmask = {mask: call for call, mask in masks.items()}
        return [elementary(term.xreplace(unmask)) for term in summands(self.model.states, rate.xreplace(masks))]

    def along(self, value: Frac, piece: Piece) -> Frac:
        """The derivative in time."""
        return sum((diff(value, x) * rate for x, rate in piece.rates.items()), self.field.zero)

    def divergence(self, piece: Piece) -> Frac:
        return sum((diff(rate, x) for x, rate in piece.rates.items()), self.field.zero)

    def by_shape(self, terms: Iterable[Frac]) -> dict[Frac, Frac]:
        """Function of the states -> its constant coefficient. Sums over a monomial are taken apart."""
        field, shapes = self.field, dict[Frac, Frac]()
        for term in terms:
            for part in self.monomials(term) if len(self.monomials(term.denominator)) == 1 else [term]:
                shape = field.one
                for factor, power in self.signs.factorise(part).factors:
                    shape *= factor**power if field.has_states(factor) else 1
                shapes[shape] = shapes.get(shape, field.zero) + part / shape
        return {shape: weight for shape, weight in shapes.items() if not weight.is_zero}

    def monomials(self, value: Frac) -> list[Frac]:
        field = self.field
        moving = [index for index in value.variables if field.has_states(field[index])]
        return [Frac(field, field.monomial(k) * part, value.den) for k, part in pl.grouped(value.num, moving).items()]

    def coefficients(self, value: Frac) -> Sequence[Frac]:
        """Those of the numerator, as a polynomial in all that moves with the states."""
        moving = [index for index in value.variables if self.field.has_states(self.field[index])]
        return [Frac(self.field, part) for part in pl.grouped(value.num, moving).values()]


def _chosen(expr: sp.Expr, choices: Choices) -> sp.Expr:
    for switch, branch in choices:
        expr = expr.xreplace({switch: branch})
    return expr


def positive_part(value: Frac) -> Frac:
    """The value without the negative terms of its numerator."""
    top = sum(
        (value.field.monomial(powers) * number for powers, number in value.num_terms if number > 0),
        value.field.zero.num,
    )
    return Frac(value.field, top, value.den)
