"""What a claim is: a printed formula, in the paper's notation, and the derived quantity to compare it with."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.matrices.utilities import dotprodsimp

from derive.audit.quantities import Derived, Statement, definition, entry, rate, trace
from derive.errors import InputError
from derive.formats.loading import load
from derive.local.system import System
from derive.models.expressions import exact_number
from derive.models.model import Model, find_symbol

CRITICALITIES = ("supercritical", "subcritical", "both", "degenerate")


@dataclass(frozen=True)
class Claim:
    """Made by the methods of `Notation`. Its own methods say how to weigh it if it fails; none gives a verdict."""

    where: str
    subject: str
    kind: str
    notation: Notation | None = None
    quantity: Any = None
    printed: Any = None
    approach: tuple[sp.Symbol, sp.Expr] | None = None
    weight: str = "formula"
    remark: str = ""
    points: tuple[tuple[tuple[sp.Symbol, sp.Rational], ...], ...] = ()

    def matters(self, consequence: str) -> Claim:
        """If it fails, a conclusion changes."""
        return replace(self, weight="conclusion", remark=str(consequence))

    def slip(self, remark: str) -> Claim:
        """If it fails, that is a slip of wording."""
        return replace(self, weight="slip", remark=str(remark))

    def damaged(self, remark: str) -> Claim:
        """If it fails, our copy of the text may be to blame."""
        return replace(self, weight="damaged", remark=str(remark))

    def note(self, remark: str) -> Claim:
        return replace(self, remark=str(remark))

    def trying(self, **values: Any) -> Claim:
        """A point to try beside the random ones. It counts only if it meets the hypotheses."""
        known = self.notation.free if self.notation else ()
        point = tuple((find_symbol(key, known, "symbol"), exact_number(value, key)) for key, value in values.items())
        return replace(self, points=(*self.points, point))


def uncheckable(where: str, subject: str, reason: str) -> Claim:
    return Claim(str(where), str(subject), "uncheckable", remark=str(reason))


@dataclass(frozen=True, init=False)
class Notation:
    """How a paper writes a model, with its hypotheses, and the place in the plane that it speaks of.

    `states` are the paper's names for the states, and `parameters` gives the model's parameters in the paper's
    symbols, where the two differ. Symbols are matched by name. Each method returns a new notation, or a claim.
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

    def __init__(self, model: Any, states: Iterable[Any] | None = None, parameters: Any = None) -> None:
        model = load(model)
        if len(model.states) > 2:
            raise InputError(f"claims are audited for models with one or two states, and {model.name} has more")
        names = model.states if states is None else tuple(states)
        if len(names) != len(model.states):
            raise InputError(f"give one name for each state of {model.name}: {', '.join(map(str, model.states))}")
        own = tuple(sp.Symbol(str(name), **x.assumptions0) for name, x in zip(names, model.states))
        given = {find_symbol(key, model.parameters, "parameter"): _read(v) for key, v in dict(parameters or {}).items()}
        values = [given.get(p, p) for p in model.parameters]
        symbols = {s.name: s for value in (*model.parameters, *values) for s in value.free_symbols}
        used = sorted({s.name for value in values for s in value.free_symbols}, key=lambda name: (name.lower(), name))
        if clash := set(used) & {x.name for x in own}:
            raise InputError(f"{clash.pop()} names both a state and a parameter: rename one")
        self._set(model=model, states=own, symbols=tuple(_real(symbols[name]) for name in used))
        self._set(parameters=tuple(map(self._known, values)))

    def _set(self, **fields: Any) -> Notation:
        vars(self).update(fields)
        return self

    def _with(self, **fields: Any) -> Notation:
        return object.__new__(Notation)._set(**{**vars(self), **fields})

    @property
    def free(self) -> tuple[sp.Symbol, ...]:
        """The symbols that have no value; the states too, unless they are those of a place."""
        fixed = dict(self.values)
        return tuple(s for s in (*self.symbols, *(self.states if self.place is None else ())) if s not in fixed)

    def put(self, expr: sp.Basic) -> sp.Basic:
        for symbol, value in self.values:
            expr = expr.xreplace({symbol: value})
        return expr

    def where(self, /, *hypotheses: Any, **values: Any) -> Notation:
        """A special case. A `Decimal` value is one that the paper has rounded."""
        result = self._signed(*hypotheses, *values.values())
        result = result._with(hypotheses=result.hypotheses + tuple(map(self._statement, hypotheses)))
        for name, given in values.items():
            symbol = find_symbol(name, [s for s in result.free if s not in self.states], "free parameter")
            value = result.put(self._formula(given))
            if value.has(symbol, Derived, *self.states):
                raise InputError(f"the value of {name} may hold only other parameters: declare one with `letting`")
            rounding = [(symbol, half_unit(given))] if isinstance(given, Decimal) else []
            result = result._with(values=(*result.values, (symbol, value)), rounding=(*result.rounding, *rounding))
        return result

    def letting(self, *symbols: sp.Symbol) -> Notation:
        """Declares symbols that the model does not have, such as a price."""
        if clash := {s.name for s in symbols} & {s.name for s in (*self.symbols, *self.states)}:
            raise InputError(f"the symbol {clash.pop()} is in use already")
        return self._with(symbols=(*self.symbols, *map(_real, symbols)))

    def at(self, *place: Any) -> Notation:
        """An equilibrium, by the name that `derive show` gives it, or a point by its coordinates."""
        if len(place) == 1 and isinstance(place[0], str):
            return self._with(place=place[0])
        point = tuple(map(self._formula, place))
        if len(point) != len(self.states) or any(each.has(Derived, *self.states) for each in point):
            raise InputError("a place is the name of an equilibrium, or one formula in the parameters for each state")
        return self._signed(*place)._with(place=point)

    def piece(self, number: int) -> Notation:
        """The equations of one piece of a switching model, taken as a model of their own on the whole domain."""
        piece_of(self.model, number)
        return self._with(piece_number=number)

    @property
    def rates(self) -> tuple[sp.Expr, ...]:
        """The right-hand sides in the paper's symbols."""
        model = piece_of(self.model, self.piece_number)
        names = dict(zip((*model.states, *self.model.parameters), (*self.states, *self.parameters)))
        return tuple(each.xreplace(names) for each in model.equations.values())

    def divergence(self, multiplier: Any = 1) -> sp.Expr:
        """Of the multiplier times the field."""
        factor = self._formula(multiplier)
        return factor * trace + sum(sp.diff(factor, x) * rate(k) for k, x in enumerate(self.states, 1))

    def derivative(self, quantity: Any, symbol: Any) -> sp.Expr:
        """In a state it is partial. In a parameter, an equilibrium moves with it, by the implicit function theorem."""
        symbol, rates = find_symbol(symbol, (*self.states, *self.symbols), "symbol"), sp.Matrix(self.rates)
        expr = self._formula(quantity)
        while found := expr.atoms(Derived):
            expr = expr.xreplace({each: self._written_out(each, rates) for each in found})
        if symbol in self.states or not isinstance(self.place, str):
            return sp.diff(expr, symbol)
        jacobian = rates.jacobian(self.states)
        with dotprodsimp(False):  # Simplifying would take longer than all the rest of loading a paper.
            moves = -jacobian.adjugate() * rates.diff(symbol) / jacobian.det(method="laplace")
        return sp.diff(expr, symbol) + sum(sp.diff(expr, x) * move for x, move in zip(self.states, moves))

    def _written_out(self, quantity: Derived, rates: sp.Matrix) -> sp.Basic:
        if quantity.kind == "taylor":
            row, *orders = map(int, quantity.details)
            return sp.diff(rates[row], *zip(self.states, orders)) / sp.prod(map(sp.factorial, orders))
        if (found := definition(quantity, len(self.states) == 2)) is None:
            raise InputError(f"the quantity {quantity.kind} has no derivative")
        return found

    def identity(self, where: str, subject: str, quantity: Any, printed: Any) -> Claim:
        return self._claim(where, subject, "identity", self._formula, quantity, printed)

    def coordinates(self, where: str, name: str, *printed: Any) -> list[Claim]:
        return [self.identity(where, f"{x} at {name}", x, value) for x, value in zip(self.states, printed)]

    def matrix(self, where: str, name: str, *rows: Sequence[Any]) -> list[Claim]:
        return [
            self.identity(where, f"entry ({i}, {j}) of the Jacobian at {name}", entry(i, j), value)
            for i, row in enumerate(rows, 1)
            for j, value in enumerate(row, 1)
        ]

    def condition(self, where: str, subject: str, statement: Any, printed: Any) -> Claim:
        """The statement holds exactly where the printed condition does. Two equations must have the same zeros."""
        return self._claim(where, subject, "condition", self._statement, statement, printed)

    def sufficient(self, where: str, subject: str, statement: Any, printed: Any) -> Claim:
        return self._claim(where, subject, "sufficient", self._statement, statement, printed)

    def necessary(self, where: str, subject: str, statement: Any, printed: Any) -> Claim:
        return self._claim(where, subject, "necessary", self._statement, statement, printed)

    def theorem(self, where: str, subject: str, statement: Any) -> Claim:
        """The statement holds wherever the hypotheses do."""
        return self._claim(where, subject, "theorem", self._statement, statement, True)

    def possible(self, where: str, subject: str, statement: Any) -> Claim:
        """The statement holds somewhere."""
        return self._claim(where, subject, "possible", self._statement, statement, True)

    def criticality(self, where: str, subject: str, printed: str) -> Claim:
        """Of all Hopf points of the model, or of the equilibrium."""
        if printed not in CRITICALITIES or self.values or self.hypotheses:
            raise InputError(
                f"{where}: a criticality is one of {', '.join(CRITICALITIES)}, and takes no hypotheses; "
                "for a part of the locus, give a parameter its value there and state the sign of l1"
            )
        return Claim(str(where), str(subject), "criticality", self, None, printed)

    def number(self, where: str, subject: str, quantity: Any, printed: str | Decimal) -> Claim:
        """`printed` is text, such as "0.1870", so that its last digit is known."""
        try:
            digits = Decimal(printed if isinstance(printed, str | Decimal) else "")
        except InvalidOperation:
            digits = Decimal("NaN")
        if not digits.is_finite() or abs(digits.adjusted()) > 300:
            raise InputError(f'{where}: write the printed number as text, such as "0.1870", not {printed!r}')
        return replace(self._claim(where, subject, "number", self._formula, quantity, 0), printed=digits)

    def limit(self, where: str, subject: str, quantity: Any, symbol: Any, to: Any, printed: Any) -> Claim:
        """As a positive symbol tends to 0 or to `sympy.oo`."""
        moving = find_symbol(symbol, self.free, "symbol")
        if to not in (0, sp.oo) or not moving.is_nonnegative:
            raise InputError(f"{where}: a limit takes a positive symbol to 0 or to sympy.oo, not {moving} to {to}")
        return replace(
            self._claim(where, subject, "limit", self._formula, quantity, printed), approach=(moving, sp.S(to))
        )

    def _claim(self, where: str, subject: str, kind: str, read: Any, quantity: Any, printed: Any) -> Claim:
        try:
            sides = read(quantity), read(printed)
        except InputError as error:
            raise InputError(f"{where}, {subject}: {error}") from None
        return Claim(str(where), str(subject), kind, self._signed(quantity, printed), *sides)

    def _signed(self, *formulas: Any) -> Notation:
        """A symbol that the paper declares positive is positive, also where the model allows more."""
        names = {s.name for each in formulas if isinstance(each, sp.Basic) for s in each.free_symbols if s.is_positive}
        signs = [s > 0 for s in self.free if s.name in names and not s.is_positive]
        return self._with(hypotheses=tuple(dict.fromkeys([*self.hypotheses, *signs])))

    def _known(self, expr: sp.Basic) -> sp.Basic:
        own = (s for s in sorted(expr.free_symbols, key=str) if not isinstance(s, Derived))
        return expr.xreplace({s: find_symbol(s, (*self.states, *self.symbols), "symbol") for s in own})

    def _formula(self, value: Any) -> sp.Expr:
        expr = _read(value)
        if not isinstance(expr, sp.Expr) or isinstance(expr, Statement):
            raise InputError(f"{expr} is a condition, where a formula is needed")
        return self._known(expr)

    def _statement(self, value: Any) -> sp.Basic:
        statement = _read(value)
        if isinstance(statement, sp.Expr) and not isinstance(statement, Statement):
            raise InputError(f"{statement} is a formula, where a condition is needed")
        return self._known(statement)


def half_unit(number: Decimal) -> sp.Rational:
    return sp.Integer(10) ** int(number.as_tuple().exponent) / 2


def _read(value: Any) -> sp.Basic:
    if isinstance(value, bool):
        return sp.S(value)
    if isinstance(value, numbers.Real | Decimal | str) and not isinstance(value, sp.Basic):
        return exact_number(value, "a value")
    if not isinstance(value, sp.Basic):
        raise InputError(f"{value!r} is not a SymPy formula or condition")
    return value.xreplace({each: exact_number(each, "a value") for each in value.atoms(sp.Float)})


def _real(symbol: sp.Symbol) -> sp.Symbol:
    return symbol if symbol.is_real else sp.Symbol(symbol.name, real=True)


@lru_cache(maxsize=64)
def piece_of(model: Model, number: int | None) -> Model:
    if number is None:
        return model
    pieces: Mapping[int, System] = {each.number: each for each in System(model, use_groups=False).pieces}
    if number not in pieces:
        raise InputError(f"{model.name} has no piece {number!r}: its pieces are numbered 1 to {len(pieces)}")
    equations = dict(zip(model.states, pieces[number].equations))
    left = set().union(*(each.free_symbols for each in equations.values()))
    return Model(f"{model.name}_piece{number}", equations, [each for each in model.assume if each.free_symbols <= left])
