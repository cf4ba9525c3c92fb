"""Separates the roots of a function of one unknown by the roots of simpler functions.

By Rolle's theorem, between two roots of `F` lies a root of `P` or of `(F/P)'`. The divisor `P` is chosen so
that the derivative loses a term or a generator, and the step repeats until nothing can vanish.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

from derive.algebra import polynomials as pl
from derive.algebra.budget import Undecided, require
from derive.algebra.calculus import diff
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined, Variable
from derive.algebra.isolation import is_polynomial_in
from derive.algebra.limits import sign_near
from derive.algebra.polynomials import NEG, POS
from derive.algebra.regions import without

_LINKS = 150
_TERMS = 600
_COMPARED_TERMS = 4


@dataclass(frozen=True, eq=False)
class Chain:
    """`function / divisor` is monotone between consecutive roots of the separators."""

    function: Frac
    divisor: Frac
    separators: tuple[Chain, ...]
    at_most: int  # roots, counted with multiplicity


def chain(case: Case, function: Frac, unknown: int) -> Chain:
    """The case must confine the unknown to one open interval, and must not depend on it otherwise."""
    if not _is_smooth(case, function, unknown):
        raise Undecided("the equation is not known to be smooth on one interval")
    return _Builder(case, unknown).build(function)


class _Builder:
    def __init__(self, case: Case, unknown: int) -> None:
        self._case, self._unknown, self._field = case, unknown, case.field
        self._built: dict[Frac, Chain] = {}
        self._links = 0

    def build(self, function: Frac) -> Chain:
        if function not in self._built:
            self._links += 1
            require(self._links <= _LINKS and function.size <= _TERMS, "separating the roots takes too long")
            options = [self._divided(function, divisor) for divisor in self._divisors(function)]
            self._built[function] = min(options, key=lambda option: option.at_most)
        return self._built[function]

    def _divided(self, function: Frac, divisor: Frac) -> Chain:
        slope = diff(function / divisor, self._unknown)
        separators, at_most = [], 1
        for part in (divisor, slope.numerator):
            for factor, multiplicity in self._case.signs.factorise(part).factors:
                if self._unknown in factor.symbols and self._case.sign(factor) not in (POS, NEG):
                    separators.append(self.build(factor))
                    at_most += multiplicity * separators[-1].at_most
        return Chain(function, divisor, tuple(separators), at_most)

    def _divisors(self, function: Frac) -> list[Frac]:
        field = self._field
        dependent = [field.variables[index] for index in field.depending_on(function, self._unknown)]
        hard = [each for each in dependent if not self._is_plain_power(each)]
        if not hard:
            if self._case.sign(field[self._unknown]) != POS:
                return [field.one]
            monomials = sorted(pl.grouped(function.num, [each.index for each in dependent]))
            few = len(monomials) <= _COMPARED_TERMS
            return [Frac(field, field.monomial(powers)) for powers in monomials[: None if few else 1]]
        if all(map(self._is_plain_exponential, hard)) and len(dependent) <= len(hard) + (
            self._unknown in function.variables
        ):
            groups = pl.grouped(function.num, [each.index for each in hard])
            powers = min(groups, key=lambda powers: groups[powers].degrees()[self._unknown])
            return [Frac(field, field.monomial(powers))]
        outer = max(hard, key=lambda each: each.depth)
        parts = function.coefficients(outer.index)
        if outer.kind == "log":
            options = [parts[-1]]
        else:
            options = [part * field[outer.index] ** k for k, part in enumerate(parts) if not part.is_zero]
        options = [usable for option in options if (usable := self._never_null(option))]
        if not options:
            raise Undecided("a coefficient of the equation may vanish identically")
        return [min(options, key=lambda option: (self._case.sign(option) not in (POS, NEG), option.size))]

    def _never_null(self, divisor: Frac) -> Frac | None:
        """The divisor without its constant factors, if no parameter values make it the zero function."""
        result = self._field.one
        for factor, multiplicity in self._case.signs.factorise(divisor).factors:
            if self._unknown in factor.symbols:
                if not is_never_null(self._case, factor, self._unknown):
                    return None
                result *= factor**multiplicity
        return result

    def _is_plain_power(self, variable: Variable) -> bool:
        own = variable.kind == "power" and variable.argument == self._field[self._unknown]
        return own or variable.index == self._unknown

    def _is_plain_exponential(self, variable: Variable) -> bool:
        return variable.kind == "exp" and self._unknown not in diff(variable.argument, self._unknown).symbols


def is_never_null(case: Case, poly: Frac, unknown: int) -> bool:
    """Whether no parameter values make `poly` vanish for all values of the unknown."""
    field = case.field
    if case.sign(poly) in (POS, NEG) or poly.symbols == {unknown}:
        return True
    if is_polynomial_in(poly, unknown):
        return any(not part.is_zero and not case.vanishing_factors(part) for part in poly.coefficients(unknown))
    # A function that is analytic throughout and vanishes on an interval vanishes at 0, 1 and infinity.
    wide = replace(case, region=without(case.region, unknown))
    for end, inward in ((field.one, 1), (field.zero, 1), (None, -1)) if _is_smooth(wide, poly, unknown) else ():
        with suppress(Undecided, Undefined):
            value = sign_near(wide, poly, unknown, end, inward)[0]
            if not value.is_zero and not wide.vanishing_factors(value):
                return True
    return False


def _is_smooth(case: Case, function: Frac, unknown: int) -> bool:
    return all(
        case.sign(each.argument.denominator) in (POS, NEG)
        and (each.kind not in ("power", "log") or case.sign(each.argument) == POS)
        for each in case.field.generators_within([function])
        if unknown in each.symbols
    )
