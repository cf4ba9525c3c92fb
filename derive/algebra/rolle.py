"""Separates the roots of a function of one unknown by the roots of simpler functions.

By Rolle's theorem, between two roots of `F` lies a root of `P` or of `(F/P)'`. The divisor `P` is chosen so
that the derivative loses a term or a generator, and the step repeats until nothing can vanish.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

from derive.algebra import polynomials as pl
from derive.algebra.budget import Undecided, require_at_most
from derive.algebra.calculus import diff
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined, Variable
from derive.algebra.isolation import is_polynomial_in, is_power_of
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
            require_at_most(self._links, _LINKS, "separating the roots takes too long")
            require_at_most(function.size, _TERMS, "separating the roots takes too long")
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
        field, unknown = self._field, self._unknown
        dependent = [field.variables[index] for index in field.depending_on(function, unknown)]
        hard = [variable for variable in dependent if not is_power_of(variable, field[unknown])]
        if not hard:
            return self._monomial_divisors(function, dependent)
        has_roots_of_unknown = any(variable not in hard and variable.index != unknown for variable in dependent)
        if all(map(self._is_plain_exponential, hard)) and not has_roots_of_unknown:
            # The exponential with the coefficient of least degree goes after the fewest derivatives.
            groups = pl.grouped(function.num, [variable.index for variable in hard])
            powers = min(groups, key=lambda powers: groups[powers].degrees()[unknown])
            return [Frac(field, field.monomial(powers))]
        return [self._divisor_against(function, max(hard, key=lambda variable: variable.depth))]

    def _monomial_divisors(self, function: Frac, dependent: list[Variable]) -> list[Frac]:
        """A sum of powers of a positive unknown loses one of them. Descartes' rule is proved in this way."""
        field = self._field
        if self._case.sign(field[self._unknown]) != POS:
            return [field.one]
        monomials = sorted(pl.grouped(function.num, [variable.index for variable in dependent]))
        if len(monomials) > _COMPARED_TERMS:
            monomials = monomials[:1]
        return [Frac(field, field.monomial(powers)) for powers in monomials]

    def _divisor_against(self, function: Frac, outer: Variable) -> Frac:
        """One that rids the derivative of a power of the outermost generator."""
        field = self._field
        parts = function.coefficients(outer.index)
        if outer.kind in ("sin", "cos"):
            # No derivative is rid of these, so the function must be monotone as it is.
            if self._case.sign(diff(function, self._unknown)) not in (POS, NEG):
                raise Undecided("the equation oscillates")
            return field.one
        if outer.kind in ("log", "atan"):
            options = [parts[-1]]
        else:
            options = [part * field[outer.index] ** k for k, part in enumerate(parts) if not part.is_zero]
        options = [usable for option in options if (usable := self._never_null(option))]
        if not options:
            raise Undecided("a coefficient of the equation may vanish identically")
        return min(options, key=lambda option: (self._case.sign(option) not in (POS, NEG), option.size))

    def _never_null(self, divisor: Frac) -> Frac | None:
        """The divisor without its constant factors, if no parameter values make it the zero function."""
        result = self._field.one
        for factor, multiplicity in self._case.signs.factorise(divisor).factors:
            if self._unknown in factor.symbols:
                if not is_never_null(self._case, factor, self._unknown):
                    return None
                result *= factor**multiplicity
        return result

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
    if not _is_smooth(wide, poly, unknown):
        return False
    for end, inward in ((field.one, 1), (field.zero, 1), (None, -1)):
        with suppress(Undecided, Undefined):
            value = sign_near(wide, poly, unknown, end, inward)[0]
            if not value.is_zero and not wide.vanishing_factors(value):
                return True
    return False


def _is_smooth(case: Case, function: Frac, unknown: int) -> bool:
    for generator in case.field.generators_within([function]):
        if unknown not in generator.symbols:
            continue
        if case.sign(generator.argument.denominator) not in (POS, NEG):
            return False
        if generator.kind in ("tan", "angle"):
            return False
        if generator.kind in ("power", "log") and case.sign(generator.argument) != POS:
            return False
    return True
