"""The way out to SymPy: factorised, collected and oriented, so that formulas are short."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass

import sympy as sp
from flint import fmpq

from derive.algebra import polynomials as pl
from derive.algebra.budget import require_at_most
from derive.algebra.field import Frac
from derive.algebra.isolation import is_linear_in
from derive.algebra.polynomials import NEG, NONNEG, NONPOS, NONZERO, POS, ZERO, Sign
from derive.algebra.regions import Region, Signs

_COLLECTED_TERMS = 200
_EXPORTED_TERMS = 1500
_SHORT = 4
_RELATIONS = {POS: sp.Gt, NEG: sp.Lt, NONNEG: sp.Ge, NONPOS: sp.Le, ZERO: sp.Eq, NONZERO: sp.Ne}


@dataclass(frozen=True)
class _Comparison:
    """One way to write an atom: `left - right` has one of the `signs`."""

    left: Frac
    right: Frac
    signs: Sign


@dataclass(frozen=True)
class _Split:
    """A polynomial as a sum, and about how many symbols and numbers that takes once each summand is factorised."""

    length: int
    summands: list[Frac]


class Display:
    def __init__(self, signs: Signs) -> None:
        self._signs, self._field = signs, signs.field
        self._names: Mapping[int, sp.Symbol] = {}
        self._lengths: dict[Frac, int] = {}
        self._splits: dict[Frac, _Split] = {}
        self._forget_formulas()

    def _forget_formulas(self) -> None:
        self._formulas: dict[tuple[Frac, Region], sp.Expr] = {}
        self._sums: dict[tuple[Frac, Region], sp.Expr] = {}
        self._relations: dict[tuple[Frac, Sign, Region], sp.Basic] = {}

    def naming(self, names: Mapping[int, sp.Symbol]) -> Display:
        """A display that writes some variables under other names."""
        other = copy(self)
        other._names = names
        other._forget_formulas()
        return other

    def expr(self, frac: Frac, region: Region | None = None) -> sp.Expr:
        """Each factor that has a sign in the region is written so that it is positive."""
        if frac.is_number:
            return _rational(frac.value)
        require_at_most(frac.size, _EXPORTED_TERMS, "the result has more than {} terms")
        region = region or self._signs.assumed
        if (frac, region) not in self._formulas:
            constant, factors = self._oriented(frac, region)
            self._formulas[frac, region] = self._product(constant, factors, region)
        return self._formulas[frac, region]

    def _oriented(self, frac: Frac, region: Region) -> tuple[fmpq, list[tuple[Frac, int]]]:
        parts = self._signs.factorise(frac)
        constant = parts.constant
        factors: list[tuple[Frac, int]] = []
        reversible: list[int] = []  # the positions of the factors that read as well either way round
        for factor, multiplicity in parts.factors:
            is_plain = len(factor.num) == 1 and self._field.variables[factor.variables[0]].kind != "log"
            sign = POS if is_plain else self._signs.likely_sign(factor, region)
            changes_sign = sign & NONZERO == NONZERO
            if sign in (NEG, NONPOS) or (changes_sign and _mostly_negative(factor)):
                factor, constant = -factor, constant * (-1) ** abs(multiplicity)
            if changes_sign and multiplicity % 2 and _has_negative_term(factor):
                reversible.append(len(factors))
            factors.append((factor, multiplicity))
        if constant < 0 and reversible:  # One of them absorbs the minus, if possible in the numerator.
            position = max(reversible, key=lambda k: (factors[k][1] > 0, k))
            factor, multiplicity = factors[position]
            constant, factors[position] = -constant, (-factor, multiplicity)
        return constant, factors

    def condition(self, region: Region, given: Region | None = None) -> sp.Basic:
        given = given or self._signs.assumed
        return sp.Or(*(sp.And(*(self.relation(*atom, given) for atom in clause)) for clause in region))

    def relation(self, poly: Frac, allowed: Sign, given: Region) -> sp.Basic:
        """The shortest of: one symbol against a formula, and the positive summands against the negative."""
        if (poly, allowed, given) not in self._relations:
            with_zero = _Comparison(poly, self._field.zero, allowed)
            options = [*self._rearranged(poly, allowed, given), with_zero]
            best = min(options, key=lambda option: self._cost(option, option is with_zero))
            if best is with_zero:
                sides = self._sum(poly, given), sp.S.Zero
            else:
                sides = self.expr(best.left, given), self.expr(best.right, given)
            self._relations[poly, allowed, given] = _RELATIONS[best.signs](*sides, evaluate=False)
        return self._relations[poly, allowed, given]

    def _rearranged(self, poly: Frac, allowed: Sign, given: Region) -> list[_Comparison]:
        if len(poly.num) > _COLLECTED_TERMS:
            return []
        options = []
        for index in sorted(poly.symbols, key=self._precedence):
            if is_linear_in(poly, index):
                constant, slope = poly.coefficients(index)
                sign = self._signs.sign(slope, given)
                if sign in (POS, NEG):
                    options.append(_Comparison(self._field[index], -constant / slope, pl.sign_product(sign, allowed)))
        for summands in (self._collected(poly).summands, self._monomials(poly)):
            below = -sum((part for part in summands if self._reads_negative(part, given)), self._field.zero)
            if not below.is_zero and below != -poly:
                options.append(_Comparison(poly + below, below, allowed))
        return options

    def _cost(self, option: _Comparison, is_with_zero: bool) -> float:
        """About its length. A short comparison is better without a fraction, and a long one solved for a symbol."""
        left, right = option.left, option.right
        length = self.written_length(left) + self.written_length(right)
        if is_with_zero:
            length += 2
        if length <= _SHORT:
            has_fraction = not right.den.is_one() or any(number.q != 1 for number in right.num.coeffs())
            return length + 0.5 if has_fraction else length
        is_solved = len(left.num) == len(left.variables) == 1
        return length - 1 if is_solved else length

    def written_length(self, frac: Frac) -> int:
        """Like `length`, with each factor collected as it will be written."""
        return sum(self._collected(factor).length for factor, _ in self._signs.factorise(frac).factors)

    def length(self, frac: Frac) -> int:
        """About how many symbols and numbers the factorised formula has."""
        if frac.size > pl.FACTORED_TERMS:
            return 10 * frac.size
        if len(frac.num) == 1 and frac.den.is_one():
            return len(frac.variables)
        if frac not in self._lengths:
            self._lengths[frac] = sum(_written_length(factor) for factor, _ in self._signs.factorise(frac).factors)
        return self._lengths[frac]

    def in_powers_of(self, poly: Frac, index: int) -> sp.Expr:
        parts = enumerate(poly.coefficients(index))
        return sp.Add(*(self.expr(part * self._field[index] ** power) for power, part in parts))

    def renamed(self, poly: pl.Poly, names: Mapping[int, sp.Expr]) -> sp.Expr:
        """A polynomial in which some variables have other meanings than in the field."""
        constant, factors = pl.factorised(poly)
        sums = []
        for factor, multiplicity in factors:
            monomials = [
                sp.Mul(_rational(c), *((names.get(i) or self.variable(i)) ** k for i, k in powers))
                for powers, c in pl.terms(factor)
            ]
            sums.append(sp.Add(*monomials) ** multiplicity)
        return sp.Mul(_rational(constant), *sums)

    def variable(self, index: int) -> sp.Expr:
        variable = self._field.variables[index]
        if variable.kind in ("symbol", "pi"):
            return self._names.get(index, variable.symbol or sp.pi)
        if variable.kind == "power":
            return self._base(variable.argument) ** self.expr(variable.exponent)
        if variable.kind == "angle":
            return sp.atan2(self.expr(variable.argument), self.expr(variable.exponent))
        return getattr(sp, variable.kind)(self._base(variable.argument))

    def _precedence(self, index: int) -> tuple[bool, bool, int]:
        """A coordinate of the equilibrium, then the named groups, then the parameters in their order."""
        return index not in self._field.states, index not in self._field.groups, index

    def _reads_negative(self, summand: Frac, region: Region) -> bool:
        parts = self._signs.factorise(summand)
        if len(summand.num) == 1:
            return bool(parts.constant < 0)
        sign = pl.sign_of_number(parts.constant)
        for factor, multiplicity in parts.factors:
            sign = pl.sign_product(sign, pl.sign_power(self._signs.likely_sign(factor, region) & NONZERO, multiplicity))
        return sign == NEG

    def _monomials(self, poly: Frac) -> list[Frac]:
        return [Frac(self._field, self._field.monomial(powers) * c) for powers, c in poly.num_terms]

    def _base(self, base: Frac) -> sp.Expr:
        """Keeps the orientation, which carries the domain of a root or a logarithm."""
        return self._sum(base) if base.den.is_one() else self.expr(base)

    def _product(self, constant: fmpq, factors: list[tuple[Frac, int]], region: Region) -> sp.Expr:
        """Powers of one base are joined, and take in the whole powers of that base too."""
        field = self._field
        whole: dict[Frac, int] = {}
        exponents: dict[Frac, Frac] = {}
        for factor, multiplicity in factors:
            variable = field.variables[factor.variables[0]]
            if len(factor.num) == 1 and variable.kind == "power":
                earlier = exponents.get(variable.argument, field.zero)
                exponents[variable.argument] = earlier + variable.exponent * multiplicity
            else:
                whole[factor] = multiplicity
        # Powers with the same symbolic fraction as exponent share one bracket.
        shared: dict[Frac, list[tuple[Frac, int]]] = {}
        for base, exponent in exponents.items():
            side = -1 if exponent.value < 0 else 1
            shared.setdefault(exponent * side, []).append((base, side))
        pieces = []
        for exponent, bases in shared.items():
            if len(bases) > 1 and not exponent.den.is_one():
                inner = sp.Mul(*(self._base(base) ** side for base, side in bases))
                pieces.append(inner ** self.expr(exponent))
                continue
            for base, side in bases:
                opposite = whole.pop(-base, 0)
                constant *= (-1) ** abs(opposite)
                pieces.append(self._base(base) ** self._exponent(exponent * side + whole.pop(base, 0) + opposite))
        result = sp.Mul(*pieces, *(self._sum(factor, region) ** multiplicity for factor, multiplicity in whole.items()))
        if result.is_Add and abs(constant) != 1:
            return sp.Mul(_rational(constant), result, evaluate=False)
        return result if constant == 1 else _rational(constant) * result

    def _exponent(self, exponent: Frac) -> sp.Expr:
        return self._sum(exponent) if exponent.den.is_one() else self.expr(exponent)

    def _sum(self, poly: Frac, region: Region | None = None) -> sp.Expr:
        key = poly, region if region and len(poly.num) > 2 else self._signs.assumed
        if key not in self._sums:
            variable = self._field.variables[poly.variables[0]] if len(poly.variables) == 1 else None
            if variable and poly == self._field[variable.index]:
                self._sums[key] = self.variable(variable.index)
            elif variable and variable.kind == "log" and poly == -self._field[variable.index]:
                self._sums[key] = sp.log(self._base(1 / variable.argument))
            else:
                self._sums[key] = sp.Add(*(self._summand(part, key[1]) for part in self._collected(poly).summands))
        return self._sums[key]

    def _summand(self, part: Frac, region: Region) -> sp.Expr:
        if len(part.num) == 1:
            ((powers, coefficient),) = part.num_terms
            if all(self._field.variables[index].kind == "symbol" for index, _ in powers):  # The same, but faster.
                return sp.Mul(_rational(coefficient), *(self.variable(index) ** power for index, power in powers))
            return self._product(coefficient, [(self._field[index], power) for index, power in powers], region)
        return self.expr(part, region)

    def _collected(self, poly: Frac) -> _Split:
        """The split into summands, by the powers of one variable, that is shortest once they are factorised."""
        if poly not in self._splits:
            if poly.value < 0:
                opposite = self._collected(-poly)
                self._splits[poly] = _Split(opposite.length, [-part for part in opposite.summands])
            else:
                self._splits[poly] = self._shortest_split(poly)
        return self._splits[poly]

    def _shortest_split(self, poly: Frac) -> _Split:
        best = _Split(_written_length(poly), [])
        if 2 < len(poly.num) <= _COLLECTED_TERMS:
            for index in poly.variables:
                parts = {power: part for power, part in enumerate(poly.coefficients(index)) if not part.is_zero}
                if not 1 < len(parts) < len(poly.num):
                    continue
                length = sum(self.length(part) + (power > 0) + part.is_number for power, part in parts.items())
                if length < best.length:
                    best = _Split(length, [part * self._field[index] ** power for power, part in parts.items()])
        return best if best.summands else _Split(best.length, self._monomials(poly))


def _written_length(poly: Frac) -> int:
    return sum(len(powers) + (abs(coefficient) != 1 or not powers) for powers, coefficient in poly.num_terms)


def _mostly_negative(poly: Frac) -> bool:
    return sum(1 if c < 0 else -1 for c in poly.num.coeffs()) > 0


def _has_negative_term(poly: Frac) -> bool:
    return any(c < 0 for c in poly.num.coeffs())


def _rational(number: fmpq) -> sp.Rational:
    return sp.Rational(int(number.p), int(number.q))
