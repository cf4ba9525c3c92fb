"""The facts at one point of a proof, and what follows from them at a glance."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from derive.algebra import polynomials as pl
from derive.algebra.polynomials import NEG, NONPOS, NONZERO, POS, ZERO, Poly, Sign
from derive.algebra.proving.steps import Cancel, Contradiction, Fact, Proof

_TRADES = 3
_SPLITS = 40
_SHORT = 40


class Known(NamedTuple):
    sign: Sign
    used: frozenset[int]  # the facts that it rests on


@dataclass(frozen=True)
class State:
    """`signs` are those of the variables, and `goal` is the number of the fact that denies what is to be shown."""

    facts: Mapping[int, Fact]
    signs: tuple[Sign, ...]
    goal: int | None
    factored_terms: int  # No longer fact is factorised.
    trades: int = _TRADES  # A move that leaves a new fact can go round in circles, so these are counted.
    splits: int = _SPLITS
    is_thinned: bool = False

    def evident(self, poly: Poly) -> Sign:
        return pl.evident_sign(poly, self.signs)

    def known(self, poly: Poly, without: int | None = None) -> Known:
        """The evident sign, narrowed by each fact of which the polynomial is a constant multiple."""
        sign, used = self.evident(poly), frozenset[int]()
        if sign in (POS, NEG, ZERO):
            return Known(sign, used)
        size = len(poly)
        last_monomial = poly.monomial(size - 1)
        for number, (other, allowed) in self.facts.items():
            if number != without and len(other) == size and other.monomial(size - 1) == last_monomial:
                ratio = poly.leading_coefficient() / other.leading_coefficient()
                if poly == other * ratio:
                    sign &= allowed if ratio > 0 else pl.flipped(allowed)
                    used |= {number}
        return Known(sign, used)

    def is_open(self, number: int) -> bool:
        """Whether the fact says more than is evident."""
        poly, allowed = self.facts[number]
        return bool(self.evident(poly) & ~allowed)

    def having(self, number: int, poly: Poly, allowed: Sign) -> State:
        return replace(self, facts={**self.facts, number: (poly, allowed)})

    def only(self, numbers: Collection[int]) -> State:
        return replace(self, facts={number: self.facts[number] for number in numbers})

    def contradiction(self, numbers: Collection[int]) -> Proof | None:
        """A proof in one step, if one of these facts evidently fails."""
        for number in sorted(numbers):
            poly, allowed = self.facts[number]
            sign, used = self.known(poly)
            if not sign & allowed:
                return Proof((Contradiction(number, poly, allowed),), used | {number})
        return None


class Normalised:
    """The facts without their factors of known sign, and with `>` in place of `<`. `fresh` facts have just changed."""

    def __init__(self, state: State, fresh: Collection[int]) -> None:
        self.state = state
        self._steps: list[tuple[Cancel, frozenset[int]]] = []
        for number in sorted(state.facts, key=lambda number: len(state.facts[number][0])):
            if (number in fresh or len(state.facts[number][0]) <= _SHORT) and state.is_open(number):
                self._normalise(number)

    def completed(self, proof: Proof) -> Proof:
        """A proof of the normalised facts, with the steps before it that it needs."""
        for step, used in reversed(self._steps):
            if step.fact in proof.used:
                proof = proof.after(step, used)
        return proof

    def _normalise(self, number: int) -> None:
        poly = self.state.facts[number][0]
        _, factors = pl.factorised(poly if len(poly) <= self.state.factored_terms else poly.term_content())
        for factor, multiplicity in factors:
            if multiplicity > 1 or factor.total_degree() < self.state.facts[number][0].total_degree():
                self._try_to_cancel(number, factor, multiplicity)
        poly, allowed = self.state.facts[number]
        if allowed in (NEG, NONPOS) or (allowed == ZERO and poly.leading_coefficient() > 0):
            self._cancel(Cancel(number, -(poly**0), 1), Known(NEG, frozenset()))

    def _try_to_cancel(self, number: int, factor: Poly, multiplicity: int) -> None:
        allowed = self.state.facts[number][1]
        sign, used = self.state.known(factor, without=number)
        if not allowed & ZERO:
            sign &= NONZERO
        if sign in (POS, NEG) or (sign == NONZERO and allowed in (ZERO, NONZERO) and used):
            self._cancel(Cancel(number, factor, multiplicity), Known(sign, used))
        elif not sign & ZERO and multiplicity > 1 and not self._is_wanted_nonzero(number, factor):
            self._cancel(Cancel(number, factor, multiplicity - multiplicity % 2), Known(sign, used))

    def _is_wanted_nonzero(self, number: int, factor: Poly) -> bool:
        """Whether another fact may need to know that the factor is not zero."""
        others = (fact for other, fact in self.state.facts.items() if other != number)
        return any(allowed & ZERO and not poly % factor for poly, allowed in others)

    def _cancel(self, step: Cancel, of_factor: Known) -> None:
        poly, allowed = self.state.facts[step.fact]
        sign = of_factor.sign if step.power % 2 else POS
        self.state = self.state.having(step.fact, poly / step.factor**step.power, pl.sign_product(allowed, sign))
        self._steps.append((step, of_factor.used))
