"""Absorbs a fact that is linear in a variable, by writing that variable through a slack of known sign."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from derive.algebra import polynomials as pl
from derive.algebra.budget import Undecided
from derive.algebra.polynomials import NEG, NONNEG, POS, ZERO, Sign
from derive.algebra.proving.state import Known, State
from derive.algebra.proving.steps import Solve

_LARGEST_TERMS = 12_000


@dataclass(frozen=True)
class Move:
    """A *trade* leaves the old variable's sign as a new fact. A *harmless* move loses nothing that others could use."""

    step: Solve
    used: frozenset[int]
    is_trade: bool
    is_harmless: bool


def moves(state: State) -> list[Move]:
    """The most promising first."""
    return sorted(_all_moves(state), key=lambda move: _cost(state, move))


def after(state: State, move: Move) -> tuple[State, set[int]] | None:
    """The state after a move, and the facts that have changed. None if they grow too long."""
    step, facts = move.step, dict(state.facts)
    changed = {number for number, (poly, _) in facts.items() if poly.degrees()[step.variable] > 0}
    for number in changed - {step.fact}:
        poly, allowed = facts[number]
        try:
            poly, _ = pl.substituted(poly, step.variable, step.top, step.bottom)
        except Undecided:
            return None
        if len(poly) > _LARGEST_TERMS:
            return None
        facts[number] = poly, allowed
    facts[step.fact] = step.top, state.signs[step.variable]
    trades = state.trades - 1 if move.is_trade and step.slack != ZERO else state.trades
    return replace(state, facts=facts, signs=_signs_after(state, step), trades=trades), changed


def _all_moves(state: State) -> Iterator[Move]:
    for number, (poly, _) in state.facts.items():
        of_fact = state.known(poly)
        if of_fact.sign not in (POS, NONNEG, ZERO):
            continue
        for variable, degree in pl.degrees(poly).items():
            move = _move(state, number, variable, of_fact) if degree == 1 else None
            if move and (state.trades or of_fact.sign == ZERO or not move.is_trade):
                yield move


def _move(state: State, number: int, variable: int, of_fact: Known) -> Move | None:
    poly, sign = state.facts[number][0], of_fact.sign
    c0, c1 = pl.coefficients(poly, variable)
    slope = state.known(c1)
    if slope.sign not in (POS, NEG):
        return None
    if slope.sign == NEG and state.signs[variable] == NONNEG and sign != ZERO and c0:
        return None  # The trade would only swap the two ends of an interval; a split on the variable does better.

    slack, side = poly.context().gen(variable), 1 if slope.sign == POS else -1
    size = c1 * side
    if sign == ZERO:
        step = Solve(number, variable, size**0, -c0 * side, size, sign)
    elif slope.sign == NEG and state.signs[variable] == POS and not slope.used:
        # 0 < v < U exactly when U > 0 and v = U/(1 + s).
        step = Solve(number, variable, size * slack, c0, size * (1 + slack), sign)
    else:
        step = Solve(number, variable, size, (slack * size - c0) * side, size, sign)

    is_trade = bool(pl.evident_sign(step.top, _signs_after(state, step)) & ~state.signs[variable])
    is_alone = not any(other.degrees()[variable] for k, (other, _) in state.facts.items() if k != number)
    is_harmless = not is_trade and (is_alone or len(pl.variables(poly)) == 1)
    return Move(step, of_fact.used | slope.used | {number}, is_trade, is_harmless)


def _signs_after(state: State, step: Solve) -> tuple[Sign, ...]:
    signs = list(state.signs)
    signs[step.variable] = POS if step.slack == ZERO else step.slack
    return tuple(signs)


def _cost(state: State, move: Move) -> tuple[bool, bool, bool, int, int]:
    step = move.step
    uses_goal = step.fact == state.goal and step.slack != ZERO
    spread = sum(int(poly.degrees()[step.variable]) * len(poly) for poly, _ in state.facts.values())
    return not move.is_harmless, uses_goal, move.is_trade, len(state.facts[step.fact][0]), spread
