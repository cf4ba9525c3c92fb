"""Chooses the polynomial on whose sign a proof splits into cases."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from math import floor, log10
from typing import NamedTuple

from flint import fmpq

from derive.algebra import polynomials as pl
from derive.algebra.polynomials import NEG, NONPOS, NONZERO, POS, ZERO, Poly, Sign
from derive.algebra.proving.counterexamples import nearest_miss, roots
from derive.algebra.proving.state import State

_BISECTED_VARIABLES = 3


class Split(NamedTuple):
    poly: Poly
    sides: tuple[Sign, ...]


def early_split(state: State) -> Split | None:
    """Cases that any proof will need: the factors of an equality, and the sides of a short `!=`."""
    for poly, allowed in state.facts.values():
        if allowed == ZERO:
            factor = next(_proper_factors(state, poly), None)
            if factor is not None and state.known(factor).sign & NONZERO:
                return Split(factor, (ZERO, NONZERO))
    for poly, allowed in state.facts.values():
        if allowed == NONZERO and len(poly) <= 4 and state.known(poly).sign == NONZERO:
            return Split(poly, (POS, NEG))
    return None


def late_split(state: State) -> Split | None:
    """When no move is left: on a factor, a variable, a `!=` or the slope of an equality."""
    for poly, _ in state.facts.values():
        for factor in _proper_factors(state, poly):
            if _is_unknown(state, factor):
                return Split(factor, (POS, NEG, ZERO))
    some_fact, _ = next(iter(state.facts.values()))
    for variable in _variables(state):
        if state.signs[variable] != POS:
            return Split(some_fact.context().gen(variable), (POS, ZERO, NEG))
    for poly, allowed in state.facts.values():
        if allowed == NONZERO and state.known(poly).sign == NONZERO:
            return Split(poly, (POS, NEG))
        if allowed == ZERO:
            slopes = (
                pl.coefficients(poly, variable)[1] for variable, degree in pl.degrees(poly).items() if degree == 1
            )
            for slope in slopes:
                if _is_unknown(state, slope):
                    return Split(slope, (POS, NEG, ZERO))
    return None


def bisection(state: State) -> Split | None:
    """Cuts just above a root of a fact in one variable, or else where the goal comes closest to being met."""
    if len(_variables(state)) > _BISECTED_VARIABLES:
        return None
    facts = sorted(state.facts.values(), key=lambda fact: fact[1] != ZERO)
    longest = max((poly for poly, _ in facts), key=len)
    for poly, allowed in facts:
        variable, *others = pl.variables(poly)
        is_its_turn = len(pl.variables(longest)) == 1 or (allowed == ZERO and state.splits % 3)
        if not others and is_its_turn and (place := _first_near_root(poly, variable)):
            return _cut(poly, variable, place, digits=3)
    if all(len(pl.variables(poly)) == 1 for poly, _ in facts):
        return None
    poly = state.facts[state.goal][0] if state.goal is not None and state.goal in state.facts else longest
    variable = max(pl.variables(poly), key=lambda variable: _sign_changes(poly, variable))
    return _cut(poly, variable, float(nearest_miss(poly)[variable]), digits=2)


def _variables(state: State) -> list[int]:
    return sorted({variable for poly, _ in state.facts.values() for variable in pl.variables(poly)})


def _is_unknown(state: State, poly: Poly) -> bool:
    return state.known(poly).sign not in (POS, NEG, ZERO)


def _proper_factors(state: State, poly: Poly) -> Iterator[Poly]:
    """None of an irreducible polynomial, or of one that is too long to factorise."""
    if len(poly) <= state.factored_terms:
        _, factors = pl.factorised(poly)
        if sum(multiplicity for _, multiplicity in factors) > 1:
            yield from (factor for factor, _ in factors)


def _first_near_root(poly: Poly, variable: int) -> float | None:
    real, others = roots(poly, variable)
    places = [1.02 * root for root in real if root > 0]
    places += [root.real for root in sorted(others, key=lambda root: abs(root.imag) / abs(root)) if root.real > 0]
    return places[0] if places else None


def _sign_changes(poly: Poly, variable: int) -> int:
    """How many neighbouring terms, in the powers of the variable, differ in sign."""
    rows: dict[tuple[int, ...], list[bool]] = {}
    for powers, number in poly.terms():
        rows.setdefault((*powers[:variable], *powers[variable + 1 :]), []).append(number > 0)
    return sum(a != b for row in rows.values() for a, b in pairwise(row))


def _cut(poly: Poly, variable: int, place: float, digits: int) -> Split | None:
    if not 1e-200 < place < 1e200:
        return None
    shift = floor(log10(place)) + 1 - digits
    point = round(place / 10.0**shift) * fmpq(10) ** shift
    return Split(poly.context().gen(variable) * point.q - point.p, (NONPOS, POS))
