"""Finds a proof that polynomial facts have no common solution.

A fact that is linear in a variable is absorbed by writing that variable through a slack, until the terms of some fact
all have the wrong sign. Where no fact is linear, the search splits into cases. It is not complete: to find no proof
means nothing.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from flint import fmpq_mpoly_ctx

from derive.algebra import polynomials as pl
from derive.algebra.budget import check_guard, spend_search
from derive.algebra.polynomials import NONPOS, NONZERO, POS, ZERO, Poly, Sign
from derive.algebra.proving.counterexamples import Points, have_a_point, meeting
from derive.algebra.proving.endings import ending
from derive.algebra.proving.moves import Move, after, moves
from derive.algebra.proving.splits import Split, bisection, early_split, late_split
from derive.algebra.proving.state import Normalised, State
from derive.algebra.proving.steps import Cases, Fact, Proof, Solve, Step, is_by_substitution

_BRANCHES = 3
_SAMPLED_TERMS = 1500


class _Satisfiable(Exception):
    """No proof exists."""


@dataclass(frozen=True)
class Tactics:
    """How much the search looks ahead.

    A guided search uses floating-point values to give up early, to drop idle facts and to cut intervals, and it takes
    first the cases that it will need. That costs more than a short search does, so it pays only for a hard question.
    """

    is_guided: bool
    factored_terms: int
    terms_per_step: int


GUIDED = Tactics(is_guided=True, factored_terms=700, terms_per_step=50)
DIRECT = Tactics(is_guided=False, factored_terms=80, terms_per_step=150)


class Prover:
    """`effort` bounds the number of steps, and `spent` counts them."""

    def __init__(self, effort: int, tactics: Tactics = GUIDED) -> None:
        self._effort, self._tactics = effort, tactics
        self._next_number = 0
        self.spent = 0

    def prove(
        self, facts: Sequence[Fact], signs: Sequence[Sign], hints: Sequence[Poly] = (), has_goal: bool = True
    ) -> Proof | None:
        """The last fact is the goal. The proof starts with a case for each side of the first of the `hints`."""
        self._next_number = len(facts)
        goal = len(facts) - 1 if has_goal else None
        state = State(dict(enumerate(facts)), tuple(signs), goal, self._tactics.factored_terms)
        try:
            if hints:
                return self._by_cases(state, Split(hints[0], (NONPOS, POS)))
            return self._run(state, state.facts)
        except _Satisfiable:
            return None

    def _run(self, state: State, fresh: Collection[int]) -> Proof | None:
        """`fresh` are the facts that have changed."""
        check_guard()
        self.spent += 1 + sum(len(state.facts[number][0]) for number in fresh) // self._tactics.terms_per_step
        if proof := state.contradiction(fresh):
            return proof
        normalised = Normalised(state, fresh)
        state = normalised.state
        proof = state.contradiction(state.facts) or self._search(
            state.only([k for k in state.facts if state.is_open(k)])
        )
        return proof and normalised.completed(proof)

    def _search(self, state: State) -> Proof | None:
        points = self._sampled(state)
        if not state.facts or (points and have_a_point(points.values())):
            raise _Satisfiable
        if self.spent > self._effort:
            return ending(state)
        if len(points) > 2 and not state.is_thinned:
            state = replace(state, is_thinned=True)
            if proof := self._thinned(state, points):
                return proof

        options = moves(state)
        equalities = [move for move in options if move.step.slack == ZERO]
        if self._tactics.is_guided and not equalities and (split := early_split(state)):
            return self._by_cases(state, split)
        if proof := ending(state):
            return proof
        for move in (equalities or options)[:_BRANCHES]:
            if proof := self._by_move(state, move):
                return proof
            if self.spent > self._effort or move.is_harmless:
                return None
        if equalities or not state.splits:
            return None
        split = late_split(state) or (bisection(state) if self._tactics.is_guided else None)
        return self._by_cases(replace(state, splits=state.splits - 1), split) if split else None

    def _sampled(self, state: State) -> dict[int, Points]:
        """For each fact, the sample points that meet it; or nothing."""
        facts = list(state.facts.values())
        if not self._tactics.is_guided or sum(len(poly) for poly, _ in facts) > _SAMPLED_TERMS:
            return {}
        return dict(zip(state.facts, meeting(facts, state.signs)))

    def _thinned(self, state: State, points: Mapping[int, Points]) -> Proof | None:
        """With half the effort, and without the facts that no sample needs."""
        kept = list(points)
        for number in sorted(points, key=lambda number: (number == state.goal, -len(state.facts[number][0]))):
            rest = [other for other in kept if other != number]
            if rest and state.facts[number][1] not in (ZERO, NONZERO) and not have_a_point(points[k] for k in rest):
                kept = rest
        if len(kept) == len(points):
            return None
        effort, self._effort = self._effort, (self.spent + self._effort) // 2
        try:
            return self._search(state.only(kept))
        except _Satisfiable:
            return None
        finally:
            self._effort = effort

    def _by_move(self, state: State, move: Move) -> Proof | None:
        if (moved := after(state, move)) is None:
            return None
        state, changed = moved
        proof = self._run(state, changed)
        if proof is None or not proof.used & changed:
            return proof
        return proof.after(move.step, move.used)

    def _by_cases(self, state: State, split: Split) -> Proof | None:
        number = self._next_number
        self._next_number += 1
        possible, used = state.known(split.poly)
        proofs = {}
        for side in split.sides:
            if side & possible:
                proof = self._run(state.having(number, split.poly, side), {*state.facts, number})
                if proof is None or number not in proof.used:  # In the second case the split was not needed.
                    return proof
                proofs[side] = proof.steps
                used |= proof.used - {number}
        return Proof((Cases(number, split.poly, proofs),), used)


@dataclass(frozen=True)
class Refutation:
    """The `steps` of a proof, in `variables` of a larger ring. `goal` is the number of the goal, if there is one."""

    variables: tuple[int, ...]
    steps: tuple[Step, ...]
    goal: int | None
    facts: Mapping[int, Fact]  # those that it needs, by their numbers

    def substitutions(self, ring: fmpq_mpoly_ctx) -> list[Solve]:
        """Its changes of variable, in the larger ring. None unless they are all the proof, and leave the goal alone."""
        changes = [step for step in self.steps if isinstance(step, Solve)]
        if not is_by_substitution(self.steps) or any(step.fact == self.goal for step in changes):
            return []
        return [self._expanded(step, ring) for step in changes]

    def _expanded(self, step: Solve, ring: fmpq_mpoly_ctx) -> Solve:
        scale, top, bottom = (pl.expanded(poly, self.variables, ring) for poly in (step.scale, step.top, step.bottom))
        return Solve(step.fact, self.variables[step.variable], scale, top, bottom, step.slack)


def refute(given: Sequence[Fact], goal: Fact | None, signs: Sequence[Sign], effort: int) -> Refutation | None:
    """A quick search, for facts that no sample point has met. It counts against the stage's allowance."""
    facts = [*given, goal] if goal else list(given)
    used = sorted({index for poly, _ in facts for index in pl.variables(poly)}) or [0]
    small = [(pl.compressed(poly, used), allowed) for poly, allowed in facts]
    prover = Prover(effort, DIRECT)
    proof = prover.prove(small, [signs[index] for index in used], has_goal=goal is not None)
    spend_search(prover.spent)
    if proof is None:
        return None
    needed = {number: small[number] for number in sorted(proof.used)}
    return Refutation(tuple(used), proof.steps, len(given) if goal else None, needed)
