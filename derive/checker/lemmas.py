"""Replays a proof that polynomial inequalities have no common real solution.

Each step turns the facts into others that have a solution if these have one. The last step shows that there is none.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly

from derive.checker.rejection import Rejected, demand
from derive.checker.signs import NEG, NONZERO, POS, SIGNS, ZERO, Poly, Signs, evident, is_within, times, union

Step: TypeAlias = list[Any]  # as in JSON: the step's name, the number of a fact, and its arguments

_MOST_TERMS = 10**6
_LARGEST_POWER = 10_000
_ROOT_DEGREE = 200
_VARIABLE = re.compile(r"([A-Za-z]\w*)(?:\^(\d{1,4}))?")


def polynomial(text: str, ring: fmpq_mpoly_ctx) -> Poly:
    """Reads a sum of terms such as `-3/2*x^2*y`."""
    terms: dict[tuple[int, ...], fmpq] = {}
    for term in text.replace(" - ", " + -").split(" + "):
        number = fmpq(-1 if term[0] == "-" else 1)
        powers = [0] * ring.nvars()
        for factor in term.removeprefix("-").split("*"):
            if variable := _VARIABLE.fullmatch(factor):
                powers[ring.names().index(variable[1])] += int(variable[2] or 1)
            else:
                number *= fmpq(*map(int, factor.split("/")))
        terms[tuple(powers)] = terms.get(tuple(powers), 0) + number
    return ring.from_dict(terms)


def substitute(poly: Poly, slot: int, top: Poly, bottom: Poly) -> tuple[Poly, int]:
    """`(p, k)` such that the polynomial is `p / bottom**k` where the variable is `top / bottom`."""
    variable = poly.context().gen(slot)
    degree = max(0, int(poly.degrees()[slot]))
    result, power_of_top = 0 * poly, top**0
    for step in range(degree + 1):
        poly, coefficient = divmod(poly, variable)
        result = result * bottom + coefficient * power_of_top
        if step < degree:
            power_of_top *= top
        demand(len(result) + len(power_of_top) < _MOST_TERMS, "a substitution has too many terms")
    return result, degree


class Replay:
    """Numbered facts about polynomials, and the signs of their variables."""

    def __init__(self, facts: Mapping[int, tuple[Poly, Signs]], signs: Sequence[Signs], ring: fmpq_mpoly_ctx) -> None:
        self.facts, self.signs, self.ring = dict(facts), list(signs), ring

    def run(self, steps: Sequence[Step]) -> None:
        for step in steps:
            match step:
                case ["cancel", number, factor, int(power)]:
                    self._cancel(number, self._read(factor), power)
                case ["square", number, scale, weight, root]:
                    self._add_square(number, self._read(scale), self._read(weight), self._read(root))
                case ["solve", number, variable, scale]:
                    self._solve(number, self.ring.names().index(variable), self._read(scale))
                case ["cases", number, poly, proofs]:
                    return self._split(number, self._read(poly), proofs)
                case ["false", number]:
                    poly, allowed = self.facts[number]
                    return demand(not self._known(poly) & allowed, "a lemma ends without a contradiction")
                case ["rootless", number]:
                    poly, allowed = self.facts[number]
                    return demand(not self._sign_without_roots(poly) & allowed, "a lemma ends without a contradiction")
                case _:
                    raise Rejected("a lemma has an unknown step")
        raise Rejected("a lemma ends without a contradiction")

    def _read(self, text: str) -> Poly:
        return polynomial(text, self.ring)

    def _known(self, poly: Poly) -> Signs:
        """The evident sign, narrowed by each fact of which the polynomial is a constant multiple."""
        sign = evident(poly, self.signs)
        for other, allowed in self.facts.values():
            if poly and other:
                ratio = poly.leading_coefficient() / other.leading_coefficient()
                if poly == other * ratio:
                    sign &= times(allowed, POS if ratio > 0 else NEG)
        return sign

    def _sign_without_roots(self, poly: Poly) -> Signs:
        """A polynomial in one variable that has no root in its range keeps the sign that it has at 1.

        The range lies within the real line, or within `[0, oo)`. FLINT encloses all roots in balls, and a
        comparison of balls is true only if it holds for all their points.
        """
        (slot,) = (k for k, degree in enumerate(poly.degrees()) if degree > 0)
        demand(poly.total_degree() <= _ROOT_DEGREE, "a lemma asks for the roots of too high a degree")
        coefficients = {powers[slot]: number for powers, number in poly.terms()}
        single = fmpq_poly([coefficients.get(power, 0) for power in range(poly.total_degree() + 1)])
        for root, _ in single.complex_roots():
            is_outside = root.imag != 0 or (root.real < 0 and not self.signs[slot] & NEG)
            demand(is_outside, "a lemma passes over a root")
        return POS if single(1) > 0 else NEG

    def _split(self, number: int, poly: Poly, proofs: Mapping[str, Sequence[Step]]) -> None:
        """The polynomial has one of the listed signs, and each leads to a contradiction."""
        demand(is_within(self._known(poly), union(SIGNS[relation] for relation in proofs)), "a lemma leaves out a case")
        for relation, steps in proofs.items():
            Replay({**self.facts, number: (poly, SIGNS[relation])}, self.signs, self.ring).run(steps)

    def _cancel(self, number: int, factor: Poly, power: int) -> None:
        """Divides a fact by a power of a factor that is not zero. No factor of a strict fact is zero."""
        poly, allowed = self.facts[number]
        is_small = power * factor.total_degree() <= poly.total_degree() and power <= _LARGEST_POWER
        demand(power > 0 and is_small, "a lemma cancels what is no factor")
        sign = self._known(factor)
        if not allowed & ZERO:
            sign &= NONZERO
        rest, remainder = divmod(poly, factor**power)
        demand(not remainder and not sign & ZERO, "a lemma cancels what is no factor, or may be zero")
        self.facts[number] = rest, times(allowed, sign if power % 2 else POS)

    def _add_square(self, number: int, scale: Poly, weight: Poly, root: Poly) -> None:
        """A fact `p >= 0` or `p > 0` stays true times a positive scale, plus a nonnegative multiple of a square."""
        poly, allowed = self.facts[number]
        demand(self._known(scale) == POS, "a lemma multiplies by what may not be positive")
        demand(not (allowed | self._known(weight)) & NEG, "a lemma adds a negative term")
        self.facts[number] = scale * poly + weight * root**2, allowed | POS

    def _solve(self, number: int, slot: int, scale: Poly) -> None:
        """Changes variables: the slack `s = poly / scale`, which has the fact's sign, replaces the variable `v`.

        With `poly = p1*v + p0` and `scale = q1*v + q0`, that gives `v = (s*q0 - p0) / (p1 - s*q1)`. The denominator
        must have a strict sign, so that clearing it keeps the other facts. The sign of `v` becomes the new fact.
        """
        poly, variable = self.facts[number][0], self.ring.gen(slot)
        (p1, p0), (q1, q0) = divmod(poly, variable), divmod(scale, variable)
        demand(max(p1.degrees()[slot], q1.degrees()[slot]) <= 0, "a lemma solves what is not linear")
        demand(self._known(scale) == POS, "a lemma divides by what may not be positive")

        sign_of_variable, sign_of_slack = self.signs[slot], self._known(poly)
        if sign_of_slack == ZERO:  # An equation has no slack, and the variable is gone.
            top, bottom, self.signs[slot] = -p0, p1, POS
        else:
            top, bottom, self.signs[slot] = variable * q0 - p0, p1 - variable * q1, sign_of_slack
        # The other facts are still about `v`, so they say nothing of a denominator that holds the slack.
        side = evident(bottom, self.signs) if q1 else self._known(bottom)
        demand(side in (POS, NEG), "a lemma divides by what may be zero")
        if side == NEG:
            top, bottom = -top, -bottom

        del self.facts[number]
        self.facts = {k: (substitute(p, slot, top, bottom)[0], allowed) for k, (p, allowed) in self.facts.items()}
        self.facts[number] = top, sign_of_variable
