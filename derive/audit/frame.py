"""What a claim is about: a model in a paper's symbols, under the paper's hypotheses, at one place."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Self, TypeAlias

import sympy as sp
from sympy.matrices.utilities import dotprodsimp

from derive.audit import quantities as q
from derive.audit.definitions import definition, require_meaning
from derive.audit.quantities import Derived, Statement
from derive.errors import InputError
from derive.formats.loading import load
from derive.local.system import System
from derive.models.expressions import exact_number
from derive.models.model import Model
from derive.models.names import find_symbol

# What a claim file may write for a formula, a condition or a value; and for a symbol.
Written: TypeAlias = "sp.Basic | bool | int | float | Decimal | str"
Name: TypeAlias = "sp.Symbol | str"


@dataclass(frozen=True, init=False)
class Frame:
    """`states` are the paper's names for the states, and `parameters` the model's parameters in the paper's `symbols`.

    `values` fix some symbols, and `rounding` has half a unit of the last digit for those that the paper has rounded.
    """

    model: Model
    states: tuple[sp.Symbol, ...]
    symbols: tuple[sp.Symbol, ...]
    parameters: tuple[sp.Expr, ...]
    hypotheses: tuple[sp.Basic, ...] = ()
    values: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()
    rounding: tuple[tuple[sp.Symbol, sp.Rational], ...] = ()
    place: str | tuple[sp.Expr, ...] | None = None
    piece_number: int | None = None

    def __init__(
        self,
        model: Model | str | os.PathLike[str],
        states: Iterable[Name] | None = None,
        parameters: Mapping[Name, Written] | None = None,
    ) -> None:
        model = load(model)
        names = model.states if states is None else tuple(states)
        if len(names) != len(model.states):
            raise InputError(f"give one name for each state of {model.name}: {', '.join(map(str, model.states))}")
        renamed = tuple(sp.Symbol(str(name), **x.assumptions0) for name, x in zip(names, model.states))
        given = {find_symbol(key, model.parameters, "parameter"): _read(v) for key, v in dict(parameters or {}).items()}
        formulas = [given.get(p, p) for p in model.parameters]
        by_name = {s.name: s for formula in (*model.parameters, *formulas) for s in formula.free_symbols}
        used = sorted({s.name for f in formulas for s in f.free_symbols}, key=lambda name: (name.lower(), name))
        if clash := set(used) & {x.name for x in renamed}:
            raise InputError(f"{clash.pop()} names both a state and a parameter: rename one")
        vars(self).update(model=model, states=renamed, symbols=tuple(_real(by_name[name]) for name in used))
        vars(self).update(parameters=tuple(map(self._known, formulas)))

    def changed(self, **fields: object) -> Self:
        """Like `dataclasses.replace`, which would call the constructor."""
        other = copy(self)
        vars(other).update(fields)
        return other

    @property
    def free(self) -> tuple[sp.Symbol, ...]:
        """The symbols that have no value; the states too, unless they are those of a place."""
        fixed = dict(self.values)
        unfixed = tuple(symbol for symbol in self.symbols if symbol not in fixed)
        return unfixed + self.states if self.place is None else unfixed

    @property
    def derived_model(self) -> Model:
        """The one whose derivation judges the claims: the model, or its piece."""
        return piece_of(self.model, self.piece_number)

    def put(self, expr: sp.Basic) -> sp.Basic:
        for symbol, value in self.values:
            expr = substituted(expr, {symbol: value})
        return expr

    def where(self, /, *hypotheses: Written, **values: Written) -> Self:
        """A special case. A `Decimal` value is one that the paper has rounded."""
        result = self._signed(*hypotheses, *values.values())
        result = result.changed(hypotheses=result.hypotheses + tuple(map(self._statement, hypotheses)))
        for name, given in values.items():
            symbol = find_symbol(name, [s for s in result.free if s not in self.states], "free parameter")
            value = result.put(self._formula(given))
            if value.has(symbol, Derived, *self.states):
                raise InputError(f"the value of {name} may hold only other parameters: declare one with `letting`")
            result = result.changed(values=(*result.values, (symbol, value)))
            if isinstance(given, Decimal):
                result = result.changed(rounding=(*result.rounding, (symbol, half_unit(given))))
        return result

    def letting(self, *symbols: sp.Symbol) -> Self:
        """Declares symbols that the model does not have, such as a price."""
        if clash := {s.name for s in symbols} & {s.name for s in (*self.symbols, *self.states)}:
            raise InputError(f"the symbol {clash.pop()} is in use already")
        return self.changed(symbols=(*self.symbols, *map(_real, symbols)))

    def at(self, *place: Written) -> Self:
        """An equilibrium, by the name that `derive show` gives it, or a point by its coordinates."""
        if len(place) == 1 and isinstance(place[0], str):
            return self.changed(place=place[0])
        point = tuple(map(self._formula, place))
        if len(point) != len(self.states) or any(value.has(Derived, *self.states) for value in point):
            raise InputError("a place is the name of an equilibrium, or one formula in the parameters for each state")
        return self._signed(*place).changed(place=point)

    def piece(self, number: int) -> Self:
        """The equations of one piece of a switching model, taken as a model of their own on the whole domain."""
        piece_of(self.model, number)
        return self.changed(piece_number=number)

    @property
    def rates(self) -> tuple[sp.Expr, ...]:
        """The right-hand sides in the paper's symbols."""
        names = renaming(zip((*self.model.states, *self.model.parameters), (*self.states, *self.parameters)))
        return tuple(rate.xreplace(names) for rate in self.derived_model.equations.values())

    def rate_of(self, formula: Written) -> sp.Expr:
        """The derivative along solutions of a formula in the states, such as a total or a Lyapunov function."""
        function = self._formula(formula)
        if any(atom.kind not in ("state", "threshold") for atom in function.atoms(Derived)):
            raise InputError("a function to follow along solutions may hold only `state_at` and thresholds")
        return sp.Add(*(function.diff(x) * q.rate(k) for k, x in enumerate(self.states, 1)))

    def divergence(self, multiplier: Written = 1) -> sp.Expr:
        """Of the multiplier times the field."""
        factor = self._formula(multiplier)
        return factor * q.trace + sum(sp.diff(factor, x) * q.rate(k) for k, x in enumerate(self.states, 1))

    def derivative(self, quantity: Written, symbol: Name) -> sp.Expr:
        """In a state it is partial. In a parameter, an equilibrium moves with it, by the implicit function theorem."""
        variable, rates = find_symbol(symbol, (*self.states, *self.symbols), "symbol"), sp.Matrix(self.rates)
        expr = self._formula(quantity)
        while found := [atom for atom in expr.atoms(Derived) if atom.kind != "threshold"]:
            expr = expr.xreplace({atom: self._written_out(atom, rates) for atom in found})
        slope = expr.diff(variable)
        if variable in self.states:
            return slope
        for number in q.quantities_in(expr):
            slope += expr.diff(number) * q.threshold(*number.details, variable)
        if isinstance(self.place, str) and expr.has(*self.states):
            jacobian = rates.jacobian(self.states)
            with dotprodsimp(False):  # Simplifying would take longer than all the rest of loading a paper.
                moves = -jacobian.adjugate() * rates.diff(variable) / jacobian.det(method="laplace")
            slope += sum(expr.diff(x) * move for x, move in zip(self.states, moves))
        return slope

    def _written_out(self, quantity: Derived, rates: sp.Matrix) -> sp.Basic:
        if quantity.kind == "taylor":
            row, *orders = map(int, quantity.details)
            return sp.diff(rates[row], *zip(self.states, orders)) / sp.prod(map(sp.factorial, orders))
        if (found := definition(quantity, self.derived_model)) is None:
            raise InputError(f"the quantity {quantity.kind} has no derivative")
        return found

    def _signed(self, *formulas: Written) -> Self:
        """A symbol that the paper declares positive is positive, also where the model allows more."""
        symbols = {s for formula in formulas if isinstance(formula, sp.Basic) for s in formula.free_symbols}
        positive = {s.name for s in symbols if s.is_positive}
        signs = [s > 0 for s in self.free if s.name in positive and not s.is_positive]
        return self.changed(hypotheses=tuple(dict.fromkeys([*self.hypotheses, *signs])))

    def _known(self, expr: sp.Basic) -> sp.Basic:
        """In this frame's own symbols, which are matched by name."""
        pairs = []
        for symbol in sorted(expr.free_symbols, key=lambda symbol: symbol.name):
            if isinstance(symbol, Derived):
                require_meaning(symbol, self.model)
            else:
                pairs.append((symbol, find_symbol(symbol, (*self.states, *self.symbols), "symbol")))
        return substituted(expr, renaming(pairs))

    def _formula(self, value: Written) -> sp.Expr:
        expr = _read(value)
        if not is_formula(expr):
            raise InputError(f"{expr} is a condition, where a formula is needed")
        return self._known(expr)

    def _statement(self, value: Written) -> sp.Basic:
        statement = _read(value)
        if is_formula(statement):
            raise InputError(f"{statement} is a formula, where a condition is needed")
        return self._known(statement)


def is_formula(expr: object) -> bool:
    """As against a condition."""
    return isinstance(expr, sp.Expr) and not isinstance(expr, Statement)


def renaming(pairs: Iterable[tuple[sp.Symbol, sp.Expr]]) -> dict[sp.Symbol, sp.Expr]:
    """For `xreplace`, which would rebuild a whole formula, slowly, around a symbol that is replaced by itself."""
    return {old: new for old, new in pairs if old != new}


def substituted(expr: sp.Basic, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Basic:
    """Like `xreplace`, but SymPy does not try to decide a comparison that still holds symbols, which is slow."""
    if not isinstance(expr, sp.Rel | sp.And | sp.Or | sp.Not):
        return expr.xreplace(values)
    parts = tuple(substituted(part, values) for part in expr.args)
    if parts == expr.args:
        return expr
    if isinstance(expr, sp.Rel) and (whole := sp.Tuple(*parts)).free_symbols and not whole.has(sp.I, sp.zoo, sp.nan):
        return expr.func(*parts, evaluate=False)
    return expr.func(*parts)


def half_unit(number: Decimal) -> sp.Rational:
    return sp.Integer(10) ** int(number.as_tuple().exponent) / 2


def _read(value: Written) -> sp.Basic:
    if isinstance(value, bool):
        return sp.S(value)
    if isinstance(value, sp.Basic):
        return value.xreplace({number: exact_number(number, "a value") for number in value.atoms(sp.Float)})
    if isinstance(value, numbers.Real | Decimal | str):
        return exact_number(value, "a value")
    raise InputError(f"{value!r} is not a SymPy formula or condition")


def _real(symbol: sp.Symbol) -> sp.Symbol:
    return symbol if symbol.is_real else sp.Symbol(symbol.name, real=True)


@lru_cache(maxsize=64)
def piece_of(model: Model, number: int | None) -> Model:
    if number is None:
        return model
    pieces = {piece.number: piece for piece in System(model, use_groups=False).pieces}
    if number not in pieces:
        raise InputError(f"{model.name} has no piece {number!r}: its pieces are numbered 1 to {len(pieces)}")
    equations = dict(zip(model.states, pieces[number].equations))
    left = sp.Tuple(*equations.values()).free_symbols
    assumed = [condition for condition in model.assume if condition.free_symbols <= left]
    return Model(f"{model.name}_piece{number}", equations, assumed)
