"""Finds the steps of a proof that polynomial facts have no common solution; docs/certificates.md defines the steps.

A fact that is linear in a variable is absorbed by writing that variable through a slack, until the terms of some fact
all have the wrong sign. Where no fact is linear, the search splits into cases.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import floor, log10
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq

from derive.algebra import polynomials as pl
from derive.algebra.budget import Undecided, check_guard
from derive.algebra.polynomials import ANY, NEG, NONNEG, NONPOS, NONZERO, POS, ZERO, Poly
from derive.theorems.proving.counterexamples import meeting, nearest_miss, real_roots

Step: TypeAlias = tuple[Any, ...]  # as in a certificate; "solve" and "false" add what a reader is shown

_TERMS_PER_STEP = 50
_BRANCHES = 3
_TRADES = 3
_SPLITS = 40
_FACTORED_TERMS = 700
_SAMPLED_TERMS = 1500
_LARGEST_TERMS = 12_000
_BISECTED_VARIABLES = 3


@dataclass(frozen=True)
class Proof:
    steps: tuple[Step, ...]
    used: frozenset[int]  # the facts that it needs


@dataclass(frozen=True)
class _State:
    facts: dict[int, tuple[Poly, int]]
    signs: list[int]
    goal: int
    trades: int = _TRADES  # A move that leaves a new fact can go round in circles, so these are counted.
    splits: int = _SPLITS
    is_thinned: bool = False

    def known(self, poly: Poly) -> tuple[int, set[int]]:
        """The sign, and the facts that it rests on."""
        sign, used = pl.evident_sign(poly, self.signs), set()
        for name, (other, allowed) in self.facts.items() if sign not in (POS, NEG, ZERO) else ():
            if len(other) == len(poly):
                a, b = other.leading_coefficient(), poly.leading_coefficient()
                if poly * a == other * b:
                    sign &= allowed if a * b > 0 else pl.flipped(allowed)
                    used.add(name)
        return sign, used

    def having(self, name: int, poly: Poly, allowed: int) -> _State:
        return replace(self, facts={**self.facts, name: (poly, allowed)})


@dataclass(frozen=True)
class _Move:
    name: int
    variable: int
    scale: Poly
    top: Poly
    bottom: Poly
    sign: int
    used: set[int]
    is_trade: bool


class _Satisfiable(Exception):
    """No proof exists."""


class Prover:
    """`effort` bounds the number of steps, and `spent` counts them."""

    def __init__(self, effort: int) -> None:
        self._effort, self.spent = effort, 0
        self._names = 0

    def prove(self, facts: Sequence[tuple[Poly, int]], signs: list[int], hints: Sequence[Poly] = ()) -> Proof | None:
        """The last fact is the goal. The proof starts with a case for each sign of the `hints`."""
        self._names = len(facts)
        try:
            return self._hinted(_State(dict(enumerate(facts)), signs, len(facts) - 1), hints)
        except _Satisfiable:
            return None

    def _hinted(self, state: _State, hints: Sequence[Poly]) -> Proof | None:
        return self._cases(state, hints[0], (NONPOS, POS)) if hints else self._run(state, set(state.facts))

    def _run(self, state: _State, fresh: set[int]) -> Proof | None:
        """`fresh` are the facts that have changed."""
        check_guard()
        self.spent += 1 + sum(len(state.facts[name][0]) for name in fresh) // _TERMS_PER_STEP
        cancelled: list[tuple[Step, set[int]]] = []
        found = _contradiction(state, fresh)
        if not found:
            state = _normalised(state, fresh, cancelled)
            found = _contradiction(state, set(state.facts)) or self._search(state)
        for step, used in reversed(cancelled):
            if found and step[1] in found.used:
                found = Proof((step, *found.steps), found.used | used)
        return found

    def _search(self, state: _State) -> Proof | None:
        open_facts = {k: (p, s) for k, (p, s) in state.facts.items() if pl.evident_sign(p, state.signs) & ~s}
        state = replace(state, facts=open_facts)
        is_small = sum(len(poly) for poly, _ in open_facts.values()) <= _SAMPLED_TERMS
        points = dict(zip(open_facts, is_small and meeting(list(open_facts.values()), state.signs) or ()))
        if not open_facts or points and np.logical_and.reduce(list(points.values())).any():
            raise _Satisfiable
        if self.spent > self._effort:
            return None
        if len(points) > 2 and not state.is_thinned:
            state = replace(state, is_thinned=True)
            if found := self._thinned(state, points):
                return found
        moves = sorted(_moves(state), key=lambda move: _cost(state, move))
        equalities = [move for move in moves if move.sign == ZERO]
        if not equalities and (early := _first_split(state)):
            return self._cases(state, *early)
        if found := self._completed_square(state):
            return found
        for move in (equalities or moves)[:_BRANCHES]:
            if found := self._after(state, move):
                return found
            if self.spent > self._effort or _is_harmless(state, move):
                return None
        late = None if equalities or not state.splits else _last_split(state)
        return self._cases(replace(state, splits=state.splits - 1), *late) if late else None

    def _thinned(self, state: _State, points: dict[int, Any]) -> Proof | None:
        """With half the effort, and without the facts that no sample needs."""
        kept = list(points)
        for name in sorted(points, key=lambda name: (name == state.goal, -len(state.facts[name][0]))):
            rest = [other for other in kept if other != name]
            if (
                rest
                and state.facts[name][1] not in (ZERO, NONZERO)
                and not np.logical_and.reduce([points[k] for k in rest]).any()
            ):
                kept = rest
        effort, self._effort = self._effort, (self.spent + self._effort) // 2
        try:
            return (
                self._search(replace(state, facts={k: state.facts[k] for k in kept}))
                if len(kept) < len(points)
                else None
            )
        except _Satisfiable:
            return None
        finally:
            self._effort = effort

    def _after(self, state: _State, move: _Move) -> Proof | None:
        changed = {name for name, (poly, _) in state.facts.items() if poly.degrees()[move.variable] > 0}
        facts = dict(state.facts)
        try:
            for name in changed - {move.name}:
                facts[name] = pl.substituted(facts[name][0], move.variable, move.top, move.bottom)[0], facts[name][1]
        except Undecided:
            return None
        if any(len(poly) > _LARGEST_TERMS for poly, _ in facts.values()):
            return None
        facts[move.name] = move.top, state.signs[move.variable]
        signs = list(state.signs)
        signs[move.variable] = POS if move.sign == ZERO else move.sign
        trades = state.trades - (move.is_trade and move.sign != ZERO)
        found = self._run(replace(state, facts=facts, signs=signs, trades=trades), changed)
        if not found or not found.used & changed:
            return found
        return Proof(
            (("solve", move.name, move.variable, move.scale, move.top, move.bottom, move.sign), *found.steps),
            found.used | move.used,
        )

    def _cases(self, state: _State, poly: Poly, sides: Sequence[int]) -> Proof | None:
        name, self._names = self._names, self._names + 1
        possible, used = state.known(poly)
        cases = {}
        for side in sides:
            if side & possible:
                found = self._run(state.having(name, poly, side), {*state.facts, name})
                if not found or name not in found.used:
                    return found
                cases[side] = found.steps
                used |= found.used - {name}
        return Proof((("cases", name, poly, cases),), frozenset(used))

    def _completed_square(self, state: _State) -> Proof | None:
        """A concave quadratic is positive somewhere only if its discriminant is."""
        for name, (poly, allowed) in state.facts.items():
            for variable, degree in pl.degrees(poly).items() if not allowed & NEG and len(poly) <= 40 else ():
                if degree == 2:
                    c0, c1, c2 = pl.coefficients(poly, variable)
                    is_concave = pl.evident_sign(c2, state.signs) == NEG and not pl.evident_sign(c0, state.signs) & POS
                    if is_concave or pl.evident_sign(c2, state.signs) == NEG and len(poly) <= 12:
                        root = 2 * c2 * poly.context().gen(variable) + c1
                        weaker, steps = state.having(name, root**2 - 4 * c2 * poly, allowed | POS), list[Any]()
                        found = _contradiction(_normalised(weaker, {name}, steps), {name})
                        if found:
                            first = ("square", name, -4 * c2, c2**0, root)
                            used = found.used.union(*(each for _, each in steps))
                            return Proof((first, *(step for step, _ in steps), *found.steps), used)
        return None


def _contradiction(state: _State, names: set[int]) -> Proof | None:
    for name in sorted(names):
        poly, allowed = state.facts[name]
        sign, used = state.known(poly)
        if not sign & allowed:
            return Proof((("false", name, poly, allowed),), frozenset({name, *used}))
    return None


def _normalised(state: _State, fresh: set[int], steps: list[tuple[Step, set[int]]]) -> _State:
    """Cancels the factors of known sign, and turns `<` into `>`."""
    for name in sorted(state.facts, key=lambda name: len(state.facts[name][0])):
        poly, allowed = state.facts[name]
        if name not in fresh and len(poly) > 40 or not pl.evident_sign(poly, state.signs) & ~allowed:
            continue
        factors = pl.factorised(poly if len(poly) <= _FACTORED_TERMS else poly.term_content())[1]
        others = replace(state, facts={k: fact for k, fact in state.facts.items() if k != name})
        for factor, power in factors:
            if power == 1 and factor.total_degree() == poly.total_degree():
                continue
            sign, used = others.known(factor)
            sign &= ANY if allowed & ZERO else NONZERO
            even = power - power % 2
            if sign in (POS, NEG) or sign == NONZERO and allowed in (ZERO, NONZERO) and used:
                even = power
            elif (
                sign & ZERO
                or not even
                or any(not other % factor for other, mask in others.facts.values() if mask & ZERO)
            ):
                continue  # In the last case, another fact may need that the factor is not zero.
            steps.append((("cancel", name, factor, even), used))
            poly, allowed = poly / factor**even, pl.sign_product(allowed, sign if even % 2 else POS)
        if allowed in (NEG, NONPOS) or allowed == ZERO and poly.leading_coefficient() > 0:
            steps.append((("cancel", name, -(poly**0), 1), set()))
            poly, allowed = -poly, pl.flipped(allowed)
        state = state.having(name, poly, allowed)
    return state


def _moves(state: _State) -> Iterator[_Move]:
    for name, (poly, _) in state.facts.items():
        sign, used = state.known(poly)
        for variable, degree in pl.degrees(poly).items() if sign in (POS, NONNEG, ZERO) else ():
            if degree != 1:
                continue
            c0, c1 = pl.coefficients(poly, variable)
            (slope, why), slack = state.known(c1), poly.context().gen(variable)
            if slope not in (POS, NEG) or slope == NEG and state.signs[variable] == NONNEG and sign != ZERO and c0:
                continue
            size = c1 if slope == POS else -c1
            if sign == ZERO:
                scale, top, bottom = c1**0, -c0 if slope == POS else c0, size
            elif slope == NEG and state.signs[variable] == POS and not why:
                # 0 < v < U exactly when U > 0 and v = U/(1 + s).
                scale, top, bottom = size * slack, c0, size * (1 + slack)
            else:
                scale, top, bottom = size, (slack * size - c0) * (1 if slope == POS else -1), size
            signs = [*state.signs[:variable], POS if sign == ZERO else sign, *state.signs[variable + 1 :]]
            is_trade = bool(pl.evident_sign(top, signs) & ~state.signs[variable])
            if state.trades or sign == ZERO or not is_trade:
                yield _Move(name, variable, scale, top, bottom, sign, {name} | used | why, is_trade)


def _is_harmless(state: _State, move: _Move) -> bool:
    """Whether the move loses nothing that another choice could have used."""
    alone = all(name == move.name or not poly.degrees()[move.variable] for name, (poly, _) in state.facts.items())
    poly = state.facts[move.name][0]
    return not move.is_trade and (alone or len(pl.degrees(poly)) == 1)


def _cost(state: _State, move: _Move) -> tuple[bool, bool, bool, int, int]:
    spread = sum(int(poly.degrees()[move.variable]) * len(poly) for poly, _ in state.facts.values())
    size = len(state.facts[move.name][0])
    return not _is_harmless(state, move), move.name == state.goal and move.sign != ZERO, move.is_trade, size, spread


def _first_split(state: _State) -> tuple[Poly, Sequence[int]] | None:
    """Cases that any proof will need: the factors of an equality, the slope in one, and the sides of a `!=`."""
    for poly, allowed in state.facts.values():
        if allowed == ZERO and len(poly) <= _FACTORED_TERMS:
            factors = pl.factorised(poly)[1]
            if (len(factors) > 1 or factors[0][1] > 1) and state.known(factors[0][0])[0] & NONZERO:
                return factors[0][0], (ZERO, NONZERO)
    for poly, allowed in state.facts.values():
        if allowed == NONZERO and len(poly) <= 4 and state.known(poly)[0] == NONZERO:
            return poly, (POS, NEG)
    return None


def _last_split(state: _State) -> tuple[Poly, Sequence[int]] | None:
    facts = list(state.facts.values())
    for poly, _ in facts:
        factors = pl.factorised(poly)[1] if len(poly) <= _FACTORED_TERMS else []
        for factor, _ in factors if len(factors) > 1 or factors and factors[0][1] > 1 else ():
            if state.known(factor)[0] not in (POS, NEG, ZERO):
                return factor, (POS, NEG, ZERO)
    variables = sorted({variable for poly, _ in facts for variable in pl.degrees(poly)})
    for variable in variables:
        if state.signs[variable] != POS:
            return facts[0][0].context().gen(variable), (POS, ZERO, NEG)
    for poly, allowed in facts:
        if allowed == NONZERO and state.known(poly)[0] == NONZERO:
            return poly, (POS, NEG)
        for variable, degree in pl.degrees(poly).items() if allowed == ZERO else ():
            if degree == 1 and state.known(slope := pl.coefficients(poly, variable)[1])[0] not in (POS, NEG, ZERO):
                return slope, (POS, NEG, ZERO)
    return _bisection(state) if len(variables) <= _BISECTED_VARIABLES else None


def _bisection(state: _State) -> tuple[Poly, Sequence[int]] | None:
    """Cuts just above a root of a fact in one variable, or else where the goal comes closest to being met."""
    facts = sorted(state.facts.values(), key=lambda fact: fact[1] != ZERO)
    longest = max((poly for poly, _ in facts), key=len)
    for poly, allowed in facts:
        variable, *others = pl.degrees(poly)
        if not others and (len(pl.degrees(longest)) == 1 or allowed == ZERO and state.splits % 3):
            real, complex_roots = real_roots(poly, variable)
            places = [1.02 * root for root in real if root > 0]
            places += [z.real for z in sorted(complex_roots, key=lambda z: abs(z.imag) / abs(z)) if z.real > 0]
            if places:
                return _cut(poly, variable, places[0], 3)
    mixed = [poly for poly, _ in facts if len(pl.degrees(poly)) > 1]
    if not mixed:
        return None
    poly = state.facts[state.goal][0] if state.goal in state.facts else longest
    variables = sorted(pl.degrees(poly), key=lambda variable: -_sign_changes(poly, variable))
    return _cut(poly, variables[0], float(nearest_miss(poly)[variables[0]]), 2)


def _sign_changes(poly: Poly, variable: int) -> int:
    """How many neighbouring terms, in the powers of the variable, differ in sign."""
    rows: dict[tuple[int, ...], list[bool]] = {}
    for powers, number in poly.terms():
        rows.setdefault((*powers[:variable], *powers[variable + 1 :]), []).append(number > 0)
    return sum(a != b for row in rows.values() for a, b in zip(row, row[1:]))


def _cut(poly: Poly, variable: int, place: float, digits: int) -> tuple[Poly, Sequence[int]] | None:
    if not 1e-200 < place < 1e200:
        return None
    shift = floor(log10(place)) + 1 - digits
    point = round(place / 10.0**shift) * fmpq(10) ** shift
    return poly.context().gen(variable) * point.q - point.p, (NONPOS, POS)
