"""Rational functions in symbols and in generators that stand for the non-rational subterms.

A zero found here is a zero. Generators can be dependent, so a non-zero needs a witness point.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Literal, TypeAlias, TypeVar

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from derive.algebra import polynomials as pl
from derive.algebra.budget import require
from derive.algebra.polynomials import Poly, Sign
from derive.support.lazy import lazy

Kind: TypeAlias = Literal["symbol", "pi", "power", "exp", "log", "tanh", "cosh", "sin", "cos", "tan", "atan", "angle"]
T = TypeVar("T")

_ONE = fmpq(1)
_SLOTS, _USUAL_SYMBOLS = 64, 24
_slots: ContextVar[int] = ContextVar("slots", default=_SLOTS)


class _OutOfSlots(Exception):
    pass


def with_few_slots(count: int, run: Callable[[], T]) -> T:
    """FLINT is much faster with room for few variables. If that is too little, the run starts again with all."""
    token = _slots.set(min(count, _SLOTS))
    try:
        return run()
    except _OutOfSlots:
        _slots.set(_SLOTS)
        return run()
    finally:
        _slots.reset(token)


class Undefined(ArithmeticError):
    """A division by zero, or a root or logarithm outside its domain."""


@dataclass(frozen=True, eq=False)
class Variable:
    """A symbol, or a generator `kind(argument)`; a power is `argument ** exponent`.

    An angle has the sine `argument` and the cosine `exponent`.
    """

    index: int
    kind: Kind
    argument: Frac
    exponent: Frac
    symbols: frozenset[int]
    depth: int = 0
    symbol: sp.Symbol = None


class Field:
    """The variables of one derivation.

    A field that `is_literal` has the generators that a certificate's checker would choose, and uses no relation
    between them.
    """

    def __init__(self, is_literal: bool = False, symbols: int = 0) -> None:
        room = max(0, symbols - _USUAL_SYMBOLS)
        self.is_literal, self._most = is_literal, _SLOTS + room
        self.context = fmpq_mpoly_ctx.get(("v", _slots.get() + room), "lex")
        self.unit = self.context.constant(1)
        self.variables: list[Variable] = []
        self.signs: list[Sign] = []
        self.index_of: dict[sp.Symbol, int] = {}
        self.states: list[int] = []
        self.groups: list[int] = []
        self.radicals: dict[int, tuple[int, Poly]] = {}  # generator -> (q, b) with generator**q = b
        # What has been computed once.
        self.derivatives: dict[tuple[Frac, int], Frac] = {}
        self.powers: dict[tuple[Frac, Frac], Frac] = {}
        self.substitutions: dict[tuple[frozenset[tuple[int, Frac]], Frac], Frac] = {}
        # Replaced by the sign oracle, which also knows the model's assumptions.
        self.known_sign: Callable[[Poly], Sign] = lambda poly: pl.evident_sign(poly, self.signs)
        self._integers: dict[int, Frac] = {}
        self._themselves: list[Frac] = []
        self.zero, self.one = self.number(0), self.number(1)

    def number(self, value: int | fmpq) -> Frac:
        if not isinstance(value, int):
            return Frac(self, self.context.constant(value))
        if value not in self._integers:
            self._integers[value] = Frac(self, self.context.constant(value))
        return self._integers[value]

    def monomial(self, powers: pl.Monomial) -> Poly:
        result = self.unit
        for index, power in powers:
            result = result * self._themselves[index].num ** power
        return result

    def __getitem__(self, index: int) -> Frac:
        return self._themselves[index]

    def add_symbol(self, symbol: sp.Symbol, sign: Sign) -> int:
        index = self._new_slot(sign)
        self.variables.append(Variable(index, "symbol", self.zero, self.one, frozenset([index]), 0, symbol))
        self.index_of[symbol] = index
        return index

    def fresh_symbol(self, name: str, sign: Sign) -> int:
        """A new symbol, under a name that the model does not use."""
        while any(symbol.name == name for symbol in self.index_of):
            name += "_"
        symbol = sp.Symbol(name, positive=True) if sign == pl.POS else sp.Symbol(name, real=True)
        return self.add_symbol(symbol, sign)

    @lazy
    def small(self) -> int:
        """A positive symbol that tends to zero in limits."""
        return self.add_symbol(sp.Dummy("t", positive=True), pl.POS)

    def has_states(self, frac: Frac) -> bool:
        return not frac.symbols.isdisjoint(self.states)

    def generator(self, kind: Kind, argument: Frac, sign: Sign, exponent: Frac | None = None) -> Frac:
        exponent = self.one if exponent is None else exponent
        for known in self.variables:
            if known.kind == kind and known.argument == argument and known.exponent == exponent:
                return self[known.index]
        index = self._new_slot(pl.ANY if self.is_literal and kind == "log" else sign)
        inner = [self.variables[used].depth for used in (*argument.variables, *exponent.variables)]
        symbols = argument.symbols | exponent.symbols
        self.variables.append(Variable(index, kind, argument, exponent, symbols, 1 + max(inner, default=0)))
        is_radical = kind == "power" and exponent.is_number and exponent.value.p == 1 and argument.den.is_one()
        if is_radical and not self.is_literal:
            self.radicals[index] = (int(exponent.value.q), argument.num)
        return self[index]

    def variables_of(self, frac: Frac) -> list[Variable]:
        return [self.variables[index] for index in frac.variables]

    def depending_on(self, frac: Frac, symbol: int) -> list[int]:
        """The variables of `frac` that change with `symbol`, itself included."""
        return [index for index in frac.variables if symbol in self.variables[index].symbols]

    def generators_within(self, fracs: Iterable[Frac]) -> list[Variable]:
        """Every generator of the formulas, the nested ones too, innermost first."""
        found: set[int] = set()
        waiting = [index for frac in fracs for index in frac.variables]
        while waiting:
            variable = self.variables[waiting.pop()]
            if variable.kind != "symbol" and variable.index not in found:
                found.add(variable.index)
                waiting += [*variable.argument.variables, *variable.exponent.variables]
        return [self.variables[index] for index in sorted(found)]

    def _new_slot(self, sign: Sign) -> int:
        if len(self.variables) == self.context.nvars() < self._most:
            raise _OutOfSlots
        require(len(self.variables) < self._most, f"more than {self._most} symbols and subterms are needed")
        self.signs.append(sign)
        self._themselves.append(Frac(self, self.context.gen(len(self.variables))))
        return len(self.variables)

    def without_radical_powers(self, poly: Poly) -> Poly:
        """Uses `generator**q = b` until each radical's degree is below its `q`."""
        if poly.is_one() or poly.is_zero():
            return poly
        powers = poly.degrees()
        for index, (order, base) in reversed(self.radicals.items()):
            if powers[index] >= order:
                result = self.context.constant(0)
                for power, part in enumerate(pl.coefficients(poly, index)):
                    whole, rest = divmod(power, order)
                    result += pl.product(part, pl.raised(base, whole)) * self.context.gen(index) ** rest
                poly, powers = result, result.degrees()
        return poly


class Frac:
    """A quotient of polynomials in lowest terms, with a monic denominator."""

    def __init__(self, field: Field, num: Poly, den: Poly = None, coprime: bool = False) -> None:
        if den is None:
            den = field.unit
        if field.radicals:
            plain_num, plain_den = field.without_radical_powers(num), field.without_radical_powers(den)
            if plain_num is not num or plain_den is not den:
                num, den, coprime = plain_num, plain_den, False
        if not den.is_one():
            if den.is_zero():
                raise Undefined
            if not coprime:
                num, den = _cancelled(num, den)
            leading = den.leading_coefficient()
            if leading != _ONE:
                num, den = num / leading, den / leading
        self.field, self.num, self.den = field, num, den
        self._hash = 0

    @lazy
    def variables(self) -> tuple[int, ...]:
        if self.den.is_one():
            return tuple(pl.variables(self.num))
        return tuple(sorted({*self.numerator.variables, *self.denominator.variables}))

    @lazy
    def symbols(self) -> frozenset[int]:
        """The symbols it depends on, through generators too."""
        return frozenset().union(*(self.field.variables[index].symbols for index in self.variables))

    @lazy
    def num_terms(self) -> list[tuple[pl.Monomial, fmpq]]:
        return pl.terms(self.num)

    @lazy
    def den_terms(self) -> list[tuple[pl.Monomial, fmpq]]:
        return pl.terms(self.den)

    @property
    def is_zero(self) -> bool:
        return bool(self.num.is_zero())

    @property
    def is_number(self) -> bool:
        return bool(len(self.num) <= 1 and self.den.is_one() and self.num.is_constant())

    @property
    def value(self) -> fmpq:
        """The numerator's leading coefficient. For a number, that is the number."""
        return fmpq(0) if self.is_zero else self.num.leading_coefficient()

    @property
    def size(self) -> int:
        return len(self.num) + len(self.den)

    @lazy
    def numerator(self) -> Frac:
        return self if self.den.is_one() else Frac(self.field, self.num)

    @lazy
    def denominator(self) -> Frac:
        return self.field.one if self.den.is_one() else Frac(self.field, self.den)

    def coefficients(self, index: int) -> list[Frac]:
        """The numerator's coefficients in one variable, constant term first."""
        return [Frac(self.field, part) for part in pl.coefficients(self.num, index)]

    def _lift(self, other: Frac | int | fmpq) -> Frac:
        return other if isinstance(other, Frac) else self.field.number(other)

    def __add__(self, other: Frac | int | fmpq) -> Frac:
        other = self._lift(other)
        if other.num.is_zero():
            return self
        if self.num.is_zero():
            return other
        if self.den == other.den:
            return Frac(self.field, self.num + other.num, self.den)
        common = self.den.gcd(other.den)
        if common.is_one():
            top = pl.product(self.num, other.den) + pl.product(other.num, self.den)
            return Frac(self.field, top, pl.product(self.den, other.den), coprime=True)
        mine, theirs = self.den / common, other.den / common
        top = pl.product(self.num, theirs) + pl.product(other.num, mine)
        # Only a factor that the denominators share can cancel.
        cancels = top.gcd(common)
        return Frac(self.field, top / cancels, pl.product(self.den / cancels, theirs), coprime=not top.is_zero())

    def __mul__(self, other: Frac | int | fmpq) -> Frac:
        other = self._lift(other)
        if self.num.is_zero() or (other.num.is_one() and other.den.is_one()):
            return self
        if other.num.is_zero() or (self.num.is_one() and self.den.is_one()):
            return other
        my_top, their_bottom = _cancelled(self.num, other.den)
        their_top, my_bottom = _cancelled(other.num, self.den)
        return Frac(self.field, pl.product(my_top, their_top), pl.product(my_bottom, their_bottom), coprime=True)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Frac:
        return self._negative

    @lazy
    def _negative(self) -> Frac:
        return Frac(self.field, -self.num, self.den, coprime=True)

    def __sub__(self, other: Frac | int | fmpq) -> Frac:
        return self + -self._lift(other)

    def __rsub__(self, other: int) -> Frac:
        return -self + other

    def __truediv__(self, other: Frac | int | fmpq) -> Frac:
        return self * self._lift(other) ** -1

    def __rtruediv__(self, other: int) -> Frac:
        return self**-1 * other

    def __pow__(self, exponent: int) -> Frac:
        if exponent == 1:
            return self
        top, bottom = (self.num, self.den) if exponent >= 0 else (self.den, self.num)
        return Frac(self.field, pl.raised(top, abs(exponent)), pl.raised(bottom, abs(exponent)), coprime=True)

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Frac) and self.num == other.num and self.den == other.den)

    def __hash__(self) -> int:
        if not self._hash:
            self._hash = hash(str(self.num) if self.den.is_one() else repr(self))
        return self._hash

    def __repr__(self) -> str:
        return f"({self.num})/({self.den})"


def _cancelled(top: Poly, bottom: Poly) -> tuple[Poly, Poly]:
    """Both without their common factor."""
    if bottom.is_one():
        return top, bottom
    common = top.gcd(bottom)
    return (top, bottom) if common.is_one() else (top / common, bottom / common)
