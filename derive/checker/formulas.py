"""Formulas as quotients of polynomials, in which each power, exponential and logarithm is one more variable.

The laws used here, such as `(u*v)**n = u**n * v**n`, hold where bases and the arguments of logarithms are positive.
`reading` collects those conditions, and `reasoning` shows them. Where a subterm is not defined, its variable may be
given any value of its declared sign, since nothing else is assumed of it. That two subterms are related is never
needed for soundness: a relation that is missed can only make a check fail.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly_ctx

from derive.checker.lemmas import substitute
from derive.checker.quotients import Q
from derive.checker.rejection import demand
from derive.checker.signs import ANY, NEG, NONZERO, POS, SIGNS, ZERO, Poly, Signs, evident, times


class Subterm(NamedTuple):
    """`exp(argument)`, `log(argument)` or `argument**exponent`. The exponent of the first two is 1."""

    function: str
    argument: Q
    exponent: Q


class Formulas:
    """`symbols` gives the sign of each name, and `subterms` is the room for further variables."""

    def __init__(self, symbols: Mapping[str, str], subterms: int) -> None:
        self.ring = fmpq_mpoly_ctx.get(("v", len(symbols) + subterms), "lex")
        self.slot = {name: k for k, name in enumerate(symbols)}
        self.signs = [SIGNS[sign] for sign in symbols.values()]
        self.names = {name: self._variable(k) for name, k in self.slot.items()}
        self.subterms: dict[int, Subterm] = {}
        self.zero, self.one = self.number(0), self.number(1)
        self._symbols_within = [{name} for name in symbols]

    def number(self, value: int | fmpq) -> Q:
        return Q(self.ring.constant(value))

    def sign(self, value: Q) -> Signs:
        """The evident sign, wherever the value is defined."""
        if not value.sign:
            value.sign = times(evident(value.top, self.signs), evident(value.bottom, self.signs) & NONZERO)
        return value.sign

    def is_positive(self, poly: Poly) -> bool:
        return evident(poly, self.signs) == POS

    def symbols(self, value: Q) -> set[str]:
        return set().union(*(self._symbols_within[k] for k in value.slots))

    def apply(self, function: str, argument: Q, exponent: Q) -> Q:
        if function == "power":
            return self.power(argument, exponent)
        return self.exp(argument) if function == "exp" else self.log(argument)

    def exp(self, argument: Q) -> Q:
        """A product with one factor for each term of the argument; `exp(c*log(u))` is `u**c`."""
        result = self.one
        for number, term in self._terms(argument):
            inner = self._as_subterm(term)
            if inner and inner.function == "log":
                result *= self.power(inner.argument, self.number(number))
            else:
                result *= self._subterm("exp", term / self.number(number.q), self.one) ** int(number.p)
        return result

    def log(self, argument: Q) -> Q:
        """An exponential factor comes out, and `log(1/u)` is `-log(u)`."""
        if argument.is_zero:
            raise ZeroDivisionError("a formula takes the logarithm of zero")
        for factor, multiplicity in self._factors(argument):
            inner = self._as_subterm(factor)
            if inner and inner.function == "exp":
                return inner.argument * self.number(multiplicity) + self.log(argument / factor**multiplicity)
        if argument == self.one:
            return self.zero
        if Subterm("log", argument**-1, self.one) in self.subterms.values():
            return -self._subterm("log", argument**-1, self.one)
        return self._subterm("log", argument, self.one)

    def power(self, base: Q, exponent: Q) -> Q:
        """The base splits into its evidently positive factors, and the exponent into its terms."""
        if (whole := exponent.as_integer()) is not None:
            return base**whole
        if base.is_zero:
            return self.one / base if self.sign(exponent) == NEG else base
        result = self.one
        for factor, multiplicity in self._merged(self._factors(base)):
            result *= self._power_of_factor(factor, exponent * multiplicity)
        return result

    def _merged(self, factors: list[tuple[Q, int]]) -> list[tuple[Q, Q]]:
        """`u` and `u**(1/3)` count as one factor, with the sum of their exponents."""
        merged: list[tuple[Q, Q]] = []
        for factor, multiplicity in factors:
            base, total = factor, self.number(multiplicity)
            inner = self._as_subterm(factor)
            if inner and inner.function == "power":
                base, total = inner.argument, total * inner.exponent
            total = sum((earlier for known, earlier in merged if known == base), total)
            merged = [*(entry for entry in merged if entry[0] != base), (base, total)]
        return merged

    def _power_of_factor(self, base: Q, exponent: Q) -> Q:
        inner = self._as_subterm(base)
        if inner and inner.function == "power":
            return self.power(inner.argument, inner.exponent * exponent)
        if inner and inner.function == "exp":
            return self.exp(inner.argument * exponent)
        result = self.one
        for number, term in self._terms(exponent):
            whole = 0
            if term == self.one:  # The whole part of a number needs no variable.
                whole = int(number.floor() if number > 0 or not base.slots else number.ceil())
                result *= base**whole
            if rest := int(number.p) - whole * int(number.q):
                result *= self._subterm("power", base, term / self.number(number.q)) ** rest
        return result

    def _variable(self, slot: int) -> Q:
        return Q(self.ring.gen(slot))

    def _as_subterm(self, value: Q) -> Subterm | None:
        return next((subterm for k, subterm in self.subterms.items() if value == self._variable(k)), None)

    def _subterm(self, function: str, argument: Q, exponent: Q) -> Q:
        wanted = Subterm(function, argument, exponent)
        for slot, known in self.subterms.items():
            if known == wanted:
                return self._variable(slot)
        slot = len(self.signs)
        demand(slot < self.ring.nvars(), "there are too many powers, exponentials and logarithms")
        self.subterms[slot] = wanted
        self._symbols_within.append(self.symbols(argument) | self.symbols(exponent))
        self.signs.append({"log": ANY, "exp": POS, "power": POS | self.sign(argument) & ZERO}[function])
        return self._variable(slot)

    def _terms(self, value: Q) -> list[tuple[fmpq, Q]]:
        """The value as a sum of numbers times terms."""
        quotient, remainder = divmod(value.top, value.bottom)
        terms = [(number, Q(self.ring.term(exp_vec=powers))) for powers, number in quotient.terms()]
        terms += [(number, Q(self.ring.term(exp_vec=powers), value.bottom)) for powers, number in remainder.terms()]
        return terms

    def _factors(self, value: Q) -> list[tuple[Q, int]]:
        """The evidently positive factors with their multiplicities, and last what is left."""
        found = self._positive_factors(value.top)
        found += [(factor, -multiplicity) for factor, multiplicity in self._positive_factors(value.bottom)]
        for factor, multiplicity in found:
            value /= factor**multiplicity
        return found if value == self.one else [*found, (value, 1)]

    def _positive_factors(self, poly: Poly) -> list[tuple[Q, int]]:
        constant, factors = poly.factor()
        positive = [(factor, int(k)) for factor, k in factors if self.is_positive(factor)]
        if len(positive) < len(factors) and self.is_positive(poly):  # Its factors would hide its sign.
            positive = [(factor, k) for factor, k in positive if len(factor) == 1]
        found = [(Q(factor), k) for factor, k in positive]
        for whole, side in ((abs(constant.p), 1), (constant.q, -1)):
            found += [(self.number(prime), int(k) * side) for prime, k in whole.factor(trial_limit=1000)]
        return found

    def diff(self, value: Q, name: str) -> Q:
        """The derivative in a symbol, by the chain rule through each variable that holds it."""
        result = self.zero
        for slot in sorted(value.slots):
            if name in self._symbols_within[slot]:
                top = value.top.derivative(slot) * value.bottom - value.top * value.bottom.derivative(slot)
                result += Q(top, value.bottom**2) * self._diff_variable(slot, name)
        return result

    def _diff_variable(self, slot: int, name: str) -> Q:
        if slot not in self.subterms:
            return self.one
        function, argument, exponent = self.subterms[slot]
        demand(name not in self.symbols(exponent), "an exponent holds a state")
        inner = self.diff(argument, name)
        if function == "exp":
            return inner * self._variable(slot)
        if function == "log":
            return inner / argument
        return inner * exponent * self._variable(slot) / argument

    def put(self, value: Q, name: str, image: Q) -> Q:
        """The value with `image` in place of a symbol. The two agree wherever the symbol equals its image."""
        demand(name not in self.symbols(image), "a symbol is defined through itself")
        for slot in sorted(value.slots):
            if name not in self._symbols_within[slot]:
                continue
            new = image
            if slot in self.subterms:
                function, argument, exponent = self.subterms[slot]
                new = self.apply(function, self.put(argument, name, image), self.put(exponent, name, image))
            top, above = substitute(value.top, slot, new.top, new.bottom)
            bottom, below = substitute(value.bottom, slot, new.top, new.bottom)
            value = Q(top * new.bottom ** max(below - above, 0), bottom * new.bottom ** max(above - below, 0))
        return value
