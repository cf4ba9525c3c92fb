"""Refutes polynomial facts about two bounded variables, by halving their rectangle.

With `x = (low + high*s)/(1 + s)` a polynomial's coefficients are those of Bernstein, up to positive factors. They tend
to its values as the rectangle shrinks. So where a fact fails with room to spare, they all get the wrong sign.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import TypeAlias

from flint import fmpq

from derive.algebra import polynomials as pl
from derive.algebra.budget import check_guard, scaled
from derive.algebra.polynomials import NEG, NONPOS, POS, Poly, Sign
from derive.algebra.proving.prover import DIRECT, Prover
from derive.algebra.proving.steps import Cases, Fact, Proof, is_by_substitution, renumbered

_HALVINGS = 150
_DEPTH = 30
_LEAF_EFFORT = 20


@dataclass(frozen=True)
class _End:
    """One end of a variable's range, and the number of the fact that sets it; none for the 0 of a positive one."""

    value: fmpq
    fact: int | None


_Rectangle: TypeAlias = tuple[tuple[_End, _End], ...]


def by_rectangles(facts: Sequence[Fact], signs: Sequence[Sign]) -> Proof | None:
    """None unless there are two variables, each between two strict bounds."""
    ranges = [_range(facts, variable, sign) for variable, sign in enumerate(signs)]
    if len(ranges) != 2 or None in ranges or facts[-1][0].total_degree() < 2:
        return None
    return _Halving(facts, signs).refute(tuple(filter(None, ranges)), depth=0)


def _range(facts: Sequence[Fact], variable: int, sign: Sign) -> tuple[_End, _End] | None:
    lower = [_End(fmpq(0), None)] if sign == POS else []
    upper: list[_End] = []
    for number, (poly, allowed) in enumerate(facts):
        if pl.degrees(poly) == {variable: 1} and allowed in (POS, NEG):
            constant, slope = pl.univariate(poly, variable).coeffs()
            (lower if (slope > 0) == (allowed == POS) else upper).append(_End(-constant / slope, number))
    if not lower or not upper:
        return None
    return max(lower, key=lambda end: end.value), min(upper, key=lambda end: end.value)


class _Halving:
    def __init__(self, facts: Sequence[Fact], signs: Sequence[Sign]) -> None:
        self._facts, self._signs = dict(enumerate(facts)), signs
        self._curved = [number for number, (poly, _) in enumerate(facts) if poly.total_degree() > 1][::-1]
        self._variables = facts[0][0].context().gens()
        self._halvings_left = scaled(_HALVINGS)

    def refute(self, rectangle: _Rectangle, depth: int) -> Proof | None:
        check_guard()
        for number in self._curved:
            if self._fails_throughout(number, rectangle) and (proof := self._by_substitution(number, rectangle)):
                return proof
        self._halvings_left -= 1
        if self._halvings_left < 0 or depth > _DEPTH or self._hold_in_the_middle(rectangle):
            return None
        return self._halved(rectangle, depth)

    def _halved(self, rectangle: _Rectangle, depth: int) -> Proof | None:
        variable = max((0, 1), key=partial(self._bend, rectangle))
        if depth % 4 == 0:  # The other facts need their turn.
            variable = depth // 4 % 2
        low, high = rectangle[variable]
        middle = (low.value + high.value) / 2
        cut, proofs, used = self._variables[variable] - middle, {}, frozenset[int]()
        end = _End(middle, number := len(self._facts))
        for side, half in ((NONPOS, (low, end)), (POS, (end, high))):
            self._facts[number] = cut, side
            proof = self.refute((*rectangle[:variable], half, *rectangle[variable + 1 :]), depth + 1)
            if proof is None:
                return None
            proofs[side], used = proof.steps, used | proof.used
        return Proof((Cases(number, cut, proofs),), used - {number})

    def _hold_in_the_middle(self, rectangle: _Rectangle) -> bool:
        middle = [(low.value + high.value) / 2 for low, high in rectangle]
        return all(pl.sign_of_number(self._facts[k][0](*middle)) & self._facts[k][1] for k in self._curved)

    def _bend(self, rectangle: _Rectangle, variable: int) -> fmpq:
        """About how far the last fact's coefficients are from its values, on account of one variable."""
        low, high = rectangle[variable]
        curvature = self._facts[self._curved[0]][0].derivative(variable).derivative(variable)
        corners = product(*([end.value for end in ends] for ends in rectangle))
        return max(abs(curvature(*corner)) for corner in corners) * (high.value - low.value) ** 2

    def _fails_throughout(self, number: int, rectangle: _Rectangle) -> bool:
        poly: Poly = self._facts[number][0]
        for variable, (low, high) in enumerate(rectangle):
            slack = self._variables[variable]
            poly, _ = pl.substituted(poly, variable, low.value + high.value * slack, 1 + slack)
        return not pl.evident_sign(poly, [POS, POS]) & self._facts[number][1]

    def _by_substitution(self, number: int, rectangle: _Rectangle) -> Proof | None:
        """The prover writes down the steps."""
        numbers = [*(end.fact for ends in rectangle for end in ends if end.fact is not None), number]
        proof = Prover(_LEAF_EFFORT, DIRECT).prove([self._facts[k] for k in numbers], self._signs)
        if proof is None or not is_by_substitution(proof.steps):
            return None
        return Proof(renumbered(proof.steps, dict(enumerate(numbers))), frozenset(numbers[k] for k in proof.used))
