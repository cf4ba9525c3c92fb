"""From the prover's steps to those that a paper prints. The steps that only cancel a factor are left to the reader."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count

import sympy as sp

from derive.algebra import polynomials as pl
from derive.algebra.budget import Undecided, require
from derive.algebra.display import Display
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, NONNEG, NONPOS, NONZERO, POS, ZERO, Poly, Sign
from derive.algebra.proving.steps import Cancel, Cases, Contradiction, Fact, Rootless, Solve, Square, Step
from derive.algebra.regions import Signs
from derive.results.steps import Absorption, AddedSquare, Division, Failure, Impossibility, Subject, WrittenStep

_MOST_STEPS = 40
_MOST_TERMS = 300
_SHOWN_TERMS = 8  # of the inequality that fails in the end
_RELATIONS = {POS: ">", NEG: "<", NONNEG: ">=", NONPOS: "<=", ZERO: "==", NONZERO: "!="}


def impossibility(
    signs: Signs,
    display: Display,
    variables: Sequence[int],
    facts: Mapping[int, Fact],
    steps: Sequence[Step],
    has_goal: bool,
) -> Impossibility | None:
    """The polynomials are in these `variables` of the field. None if the proof is too long to read."""
    writer = _Writer(signs, display, variables)
    scope = _Scope({number: position for position, number in enumerate(facts, start=1)})
    try:
        written = tuple(writer.steps(steps, scope))
        return Impossibility(tuple(writer.fact(*fact) for fact in facts.values()), written, has_goal)
    except Undecided:
        return None


@dataclass
class _Scope:
    """What each of the prover's numbers refers to by now, and the new variable that has taken each old one's place."""

    subjects: dict[int, Subject]
    names: dict[int, sp.Expr] = field(default_factory=dict)


class _Writer:
    def __init__(self, signs: Signs, display: Display, variables: Sequence[int]) -> None:
        self._signs, self._display, self._variables = signs, display, variables
        taken = {symbol.name.split("_")[0].rstrip("0123456789") for symbol in signs.field.index_of}
        letter = next(free for free in (*"stuvzpwqk", "slack") if free not in taken)
        self._new_variables = (sp.Symbol(f"{letter}_{number}", real=True) for number in count(1))
        self._written = 0

    def fact(self, poly: Poly, allowed: Sign) -> sp.Basic:
        """Without the factors that are evidently positive."""
        signs = self._signs
        parts = signs.factorise(Frac(signs.field, self._expanded(poly)))
        rest = signs.field.number(1 if parts.constant > 0 else -1)
        for factor, multiplicity in parts.factors:
            if signs.evident(factor) != POS:
                rest *= factor**multiplicity
        if rest.is_number:
            return _compared(self._display.renamed(self._expanded(poly), {}), allowed)
        if len(signs.factorise(rest).factors) > 1:
            return _compared(self._display.expr(rest), allowed)
        return self._display.relation(rest, allowed, signs.assumed)

    def steps(self, steps: Sequence[Step], scope: _Scope) -> Iterator[WrittenStep]:
        for step in steps:
            if not isinstance(step, Cancel):
                self._written += 1
                require(self._written <= _MOST_STEPS, "the proof has too many steps")
                written = self._step(step, scope)
                if not _says_nothing(written):
                    yield written

    def _step(self, step: Square | Solve | Cases | Contradiction | Rootless, scope: _Scope) -> WrittenStep:
        if isinstance(step, Cases):
            return Division(tuple(self._case(step, sign, scope) for sign in step.proofs))
        subject = scope.subjects[step.fact]
        if isinstance(step, Solve):
            return self._absorption(step, scope)
        if isinstance(step, Square):
            square = self._formula(step.weight, scope) * self._formula(step.root, scope) ** 2
            return AddedSquare(subject, self._formula(step.scale, scope), square)
        if isinstance(step, Rootless):
            return Failure(subject, is_rootless=True)
        if len(step.poly) > _SHOWN_TERMS:
            return Failure(subject, terms=len(step.poly))
        return Failure(subject, _compared(self._formula(step.poly, scope), step.allowed), len(step.poly))

    def _case(self, step: Cases, sign: Sign, scope: _Scope) -> tuple[sp.Basic, tuple[WrittenStep, ...]]:
        condition = _compared(self._formula(step.poly, scope), sign)
        within = _Scope({**scope.subjects, step.fact: condition}, dict(scope.names))
        return condition, tuple(self.steps(step.proofs[sign], within))

    def _absorption(self, step: Solve, scope: _Scope) -> Absorption:
        index, subject = self._variables[step.variable], scope.subjects[step.fact]
        solved_for = scope.names.get(index) or self._display.variable(index)
        slack = None
        if step.slack != ZERO and not _is_renaming(step):
            scope.names[index] = next(self._new_variables)
            slack = _compared(scope.names[index], step.slack)
        scope.subjects[step.fact] = solved_for
        return Absorption(
            subject, solved_for, self._formula(step.top, scope) / self._formula(step.bottom, scope), slack
        )

    def _formula(self, poly: Poly, scope: _Scope) -> sp.Expr:
        return self._display.renamed(self._expanded(poly), scope.names)

    def _expanded(self, poly: Poly) -> Poly:
        require(len(poly) <= _MOST_TERMS, "the proof has too long a formula")
        return pl.expanded(poly, self._variables, self._signs.field.context)


def _is_renaming(step: Solve) -> bool:
    """Whether the new variable is the old one, with a sign that is now known."""
    return step.top == step.bottom * step.top.context().gen(step.variable)


def _says_nothing(step: WrittenStep) -> bool:
    if not isinstance(step, Absorption):
        return False
    is_the_case = isinstance(step.subject, sp.Eq) and step.subject.args == (step.symbol, step.value)
    return is_the_case or step.symbol == step.value


def _compared(formula: sp.Expr, allowed: Sign) -> sp.Basic:
    require(allowed in _RELATIONS, "a fact says nothing")
    return sp.Rel(formula, 0, _RELATIONS[allowed], evaluate=False)
