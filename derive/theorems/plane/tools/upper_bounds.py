"""Upper bounds on sums of terms, each with the negative terms that make up the difference."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from derive.algebra.cases import Case
from derive.algebra.field import Frac
from derive.algebra.isolation import is_polynomial_in, isolate
from derive.algebra.polynomials import NEG, NONPOS, POS, Sign
from derive.algebra.regions import EVERYWHERE
from derive.theorems.proving.argument import Argument, Unproved, needed
from derive.theorems.proving.envelopes import enlarged, without_logarithms
from derive.theorems.proving.setting import positive_part


@dataclass(frozen=True)
class Envelope:
    """A sum is that of the `shapes` times their weights, and of the `spare` terms, none of which is positive."""

    shapes: dict[Frac, Frac]
    spare: list[Frac]


class UpperBounds:
    def __init__(self, probe: Argument) -> None:
        self._probe, self._setting, self._field = probe, probe.setting, probe.setting.field

    def has(self, value: Frac, allowed: Sign) -> bool:
        return self._probe.has(self._probe.given, value, allowed)

    def is_power(self, shape: Frac) -> bool:
        """Whether it is a power of one state."""
        is_monomial = shape.den.is_one() and len(shape.num) == 1
        return is_monomial and len(shape.variables) <= 1 and set(shape.variables) <= set(self._setting.states)

    def envelope(self, terms: Sequence[Frac], is_kept: Callable[[Frac], bool]) -> Envelope:
        """An upper bound on a sum, made only of the shapes that are kept."""
        shapes = self._setting.by_shape(terms)
        others = [shape * weight for shape, weight in shapes.items() if not is_kept(shape)]
        rest = sum(others, self._field.zero)
        if len(others) > 1 and not all(self.has(term, NONPOS) for term in others) and self.has(rest, NONPOS):
            return Envelope({shape: weight for shape, weight in shapes.items() if is_kept(shape)}, [rest])
        kept, spare = [], []
        for shape, weight in shapes.items():
            term = shape * weight
            if is_kept(shape):
                kept.append(term)
            elif self.has(term, NONPOS):
                spare.append(term)
            else:
                bound = self._simplest_bound(term, terms, is_kept)
                kept.append(bound)
                spare.append(term - bound)
        return Envelope(self._setting.by_shape(kept), spare)

    def _simplest_bound(self, term: Frac, terms: Sequence[Frac], is_kept: Callable[[Frac], bool]) -> Frac:
        setting = self._setting
        options = chain(enlarged(setting, term), without_logarithms(setting, term), self._squares(term, terms))
        allowed = (bound for bound in options if all(map(is_kept, setting.by_shape([bound]))))
        proved = [bound for bound in allowed if self.has(term - bound, NONPOS)]
        return needed(min(proved, key=lambda bound: bound.num.total_degree(), default=None))

    def _squares(self, term: Frac, terms: Sequence[Frac]) -> Iterator[Frac]:
        """A real state times a bounded function is at most a constant and a small part of the state's own decay."""
        setting, shapes = self._setting, self._setting.by_shape(terms)
        for state in setting.states:
            x = self._field[state]
            if state in setting.positive or x**2 not in shapes:
                continue
            bounds = [self._constant_bound(part) for part in setting.monomials(term / x)]
            if None not in bounds:
                share = -shapes[x**2] / (4 * len(shapes))
                squares = sum((needed(bound) ** 2 for bound in bounds), self._field.zero)
                yield share * x**2 + len(bounds) * squares / (4 * share)

    def _constant_bound(self, term: Frac) -> Frac | None:
        return next((bound for bound in enlarged(self._setting, term) if not self._field.has_states(bound)), None)

    def maximum(self, polynomial: Frac, state: int) -> tuple[Frac, list[Frac]]:
        """A constant above a polynomial in one state, and the negative terms that make up the difference."""
        x, parts = self._field[state], coefficients(polynomial, state)
        if self.has(polynomial, NONPOS):
            return self._field.zero, [polynomial]
        if len(parts) == 3 and self.has(parts[2], NEG):
            top = -(parts[1] ** 2) / (4 * parts[2])
            return top, [polynomial - top]
        if len(parts) == 5 and not parts[3].is_zero and self.has(parts[4], NEG):
            square = parts[4] / 2 * (x**2 + parts[3] / parts[4] * x) ** 2
            top, terms = self.maximum(polynomial - square, state)
            return top, [square, *terms]
        if len(parts) == 5 and self.has(parts[4], NEG):
            square = -((x - parts[1] / 2) ** 2)
            top = parts[1] ** 2 / 4 - (parts[2] + 1) ** 2 / (4 * parts[4])
            return top, [square, polynomial - top - square]
        raise Unproved

    def beyond_roots(self, rate: Frac, state: int) -> Frac:
        """A positive level of the state, above which the rate has no root."""
        setting = self._setting
        factors = [factor for factor, _ in setting.signs.factorise(rate.numerator).factors]
        levels = [self._root_bound(f, state) for f in factors if state in f.symbols and setting.evident(f) != POS]
        return sum(levels, self._field.zero) if levels else self._field.one

    def _root_bound(self, factor: Frac, state: int) -> Frac:
        """The root itself where that is plain, and otherwise Cauchy's bound."""
        found = isolate(Case(self._setting.signs, EVERYWHERE, {}), factor, state)
        is_polynomial = is_polynomial_in(factor, state)
        if found:
            is_surd = is_polynomial and not found.is_linear and not found.value.symbols
            if not is_surd and self.has(found.value, POS):
                return found.value
        if not is_polynomial:
            raise Unproved
        *lower, leading = factor.coefficients(state)
        return 1 + sum((positive_part(-part / leading) for part in lower), self._field.zero)


def coefficients(polynomial: Frac, state: int) -> list[Frac]:
    """From the constant upwards."""
    return [part / polynomial.denominator for part in polynomial.coefficients(state)]
