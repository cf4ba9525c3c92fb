"""What follows from equations that hold along a complete solution: solve one, differentiate it, and go on.

The face that a solution is on is locally constant on a dense set of times. Around such a time the states of the face
are zero, the other positive ones are positive, and any equation that holds may be differentiated along the flow. An
affine equation that follows on every face holds at all those times, and by continuity at all times. An equation may
be divided by a factor that is evidently not zero, and by a constant one of which a lemma shows that.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from derive.checker.quotients import Q
from derive.checker.rejection import demand
from derive.checker.rules.space._boundary import Face, has_few_zeros, is_signed, on_face, only_piece
from derive.checker.rules.space._limit_sets import LimitSet
from derive.checker.signs import NEG, POS

Equations: TypeAlias = Callable[[Face], Sequence[Q]]  # values that are zero while a solution is on the face


@dataclass(frozen=True)
class Solved:
    """`state = value` follows from an equation that was given, or from the derivative of that for an earlier state."""

    state: str
    value: Q
    derivative_of: str | None


@dataclass(frozen=True)
class Case:
    """The deductions on one face, in order. If it `is_empty` they end in a contradiction."""

    face: Face
    solved: tuple[Solved, ...]
    is_empty: bool


def cases(limit: LimitSet, equations: Equations) -> list[Case]:
    return [_Elimination(limit, face, equations(face)).run() for face in limit.faces]


def follows(limit: LimitSet, found: Sequence[Case], state: str, value: Q) -> bool:
    """Whether `state = value` in every case that is possible."""
    context = limit.context
    for case in found:
        if not case.is_empty:
            difference = on_face(context, context.names[state] - value, case.face)
            for step in case.solved:
                difference = context.put(difference, step.state, step.value)
            if not limit.point.vanishes(difference):
                return False
    return True


def concluded(limit: LimitSet, found: Sequence[Case], then: Mapping[str, str]) -> LimitSet:
    """The set with the equations `then`, each of which is shown to follow."""
    result = limit
    for state, text in then.items():
        value = limit.point.read(text)
        result = result.having(state, value)
        demand(follows(limit, found, state, value), f"the value of {state} does not follow on the limit set")
    return result


class _Elimination:
    def __init__(self, limit: LimitSet, face: Face, equations: Sequence[Q]) -> None:
        self._context, self._point, self._face = limit.context, limit.point, face
        context = limit.context
        self._rates = {x: on_face(context, rate, face) for x, rate in only_piece(context).rates.items()}
        known = [on_face(context, context.names[x] - value, face) for x, value in limit.values.items()]
        self._open: list[tuple[Q, str | None]] = [(value, None) for value in (*known, *equations)]
        self._open += [(self._rates[x], x) for x in sorted(face)]
        self._gaps = [on_face(context, gap, face) for gap in limit.gaps]
        self._solved: list[Solved] = []

    def run(self) -> Case:
        while not self._is_contradicted():
            step = self._next() or self._next_at_rest()
            if step is None:
                return Case(self._face, tuple(self._solved), is_empty=False)
            self._solved.append(step)
            if step.state in self._context.positive and not self._context.sign(step.value) & POS:
                break
            self._substitute(step)
        return Case(self._face, tuple(self._solved), is_empty=True)

    def _is_contradicted(self) -> bool:
        context = self._context
        return any(is_signed(context, value) for value, _ in self._open) or NEG in map(context.sign, self._gaps)

    def _next(self) -> Solved | None:
        """From the equation with the fewest states that can be solved."""
        context = self._context
        for value, source in sorted(self._open, key=lambda pair: len(context.symbols(pair[0]) & set(context.states))):
            if context.is_constant(value):
                continue
            factors = [Q(factor) for factor, _ in value.top.factor()[1] if not is_signed(context, Q(factor))]
            constants = [factor for factor in factors if context.is_constant(factor)]
            factors = [factor for factor in factors if not context.is_constant(factor)]
            if len(factors) != 1 or not all(map(self._point.is_nonzero, constants)):
                continue
            for state in reversed(context.states):
                if (root := self._root(factors[0], state)) is not None:
                    return Solved(state, self._plainest(state, root), source)
        return None

    def _next_at_rest(self) -> Solved | None:
        """A state that is among finitely many zeros does not move, so its rate vanishes too."""
        for state in self._context.states:
            if any(has_few_zeros(self._context, value, state) for value, _ in self._open):
                self._open.append((self._rates[state], state))
        return self._next()

    def _root(self, polynomial: Q, state: str) -> Q | None:
        """If the polynomial is linear in the state, with a slope that evidently is not zero."""
        context = self._context
        slope, rest = map(Q, divmod(polynomial.top, context.names[state].top))
        if not is_signed(context, slope) or state in context.symbols(slope) | context.symbols(rest):
            return None
        return -rest / slope

    def _plainest(self, state: str, value: Q) -> Q:
        star = self._point.stars.get(state, self._context.zero)
        return star if self._context.is_constant(value) and self._point.vanishes(value - star) else value

    def _substitute(self, step: Solved) -> None:
        context = self._context
        change = self._rates[step.state]
        for x in context.symbols(step.value) & set(context.states):
            change -= context.diff(step.value, x) * self._rates[x]
        self._open.append((change, step.state))
        if self._point.place and context.is_constant(step.value):
            # The rate is zero at the equilibrium. Without that constant, its sign may be evident.
            self._open.append((change - self._point.at(only_piece(context).rates[step.state]), step.state))
        self._open = [(context.put(value, step.state, step.value), source) for value, source in self._open]
        self._gaps = [context.put(gap, step.state, step.value) for gap in self._gaps]
        self._rates = {x: context.put(rate, step.state, step.value) for x, rate in self._rates.items()}
