"""What the parts of the search share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TypeAlias, TypeVar

import sympy as sp

from derive.algebra.budget import Undecided, require
from derive.algebra.polynomials import ANY, NONZERO
from derive.results.analysis import Analysis
from derive.theorems.proving.argument import Argument, Unproved, attempt
from derive.theorems.proving.conditions import Conditions
from derive.theorems.proving.lemmas import QUICK, Lemmas
from derive.theorems.proving.notation import negated
from derive.theorems.proving.results import Evidence, Result, When, without_stronger
from derive.theorems.proving.setting import Fact, Piece, Setting

_PIECES = 8

E = TypeVar("E", bound=Evidence)
Guess: TypeAlias = Callable[[Conditions], list[When]]  # alternative hypotheses, each of which may be enough


@dataclass(frozen=True)
class Smooth(Evidence):
    """The field is continuous in the interior, and smooth on each piece."""

    rule = "smooth"


class Search:
    """Without an `analysis` the parameters are numbers, and no result has hypotheses."""

    def __init__(self, setting: Setting, analysis: Analysis | None) -> None:
        if any(rate.has(sp.pi) for rate in setting.equations):
            raise Undecided("a certificate cannot hold the number pi; a parameter can stand for it")
        self.setting, self.lemmas = setting, Lemmas(setting)
        self.conditions = Conditions(setting, analysis) if analysis else None
        given = list(map(setting.fact, setting.assumptions))
        self.pieces = [
            setting.piece(conditions, choices)
            for conditions, choices in setting.forks()
            if not conditions or self.lemmas.refuting([*given, *map(setting.fact, conditions)], QUICK) is None
        ]
        require(len(self.pieces) <= _PIECES, f"the model has more than {_PIECES} pieces")
        self.smooth = self._smooth()

    def _smooth(self) -> Result:
        argument = Argument(self.lemmas, self.pieces, ())
        setting = self.setting
        try:
            for outside in product(*(map(setting.fact, piece.conditions) for piece in self.pieces)):
                argument.refute(argument.given + [(value, ANY & ~allowed) for value, allowed in outside])
            for piece in self.pieces:
                for formula in (*piece.equations, *setting.groups.values()):
                    argument.formula(formula, argument.on(piece))
                for condition in piece.conditions:
                    argument.formula(condition.lhs - condition.rhs, argument.given)
        except Unproved:
            raise Undecided("the equations are not proved smooth throughout the interior") from None
        try:
            for state in setting.states:
                argument.agree([piece.rates[state] for piece in self.pieces])
        except Unproved:
            raise Undecided("the field is not proved continuous") from None
        return argument.result(Smooth())

    def argue(self, *uses: Result, when: Iterable[sp.Rel] = ()) -> Argument:
        return Argument(self.lemmas, self.pieces, uses or (self.smooth,), when)

    def implies(self, hypotheses: When, conditions: When) -> bool:
        """Whether a quick look shows that the hypotheses can hold, and that they imply the conditions."""
        probe = attempt(lambda: self.argue(when=hypotheses))
        missing = [self.setting.fact(condition) for condition in conditions if condition not in hypotheses]
        return probe is not None and all(probe.has(probe.given, *fact) for fact in missing)

    def covers(self, hypotheses: When, clauses: Sequence[When]) -> bool:
        """Whether a quick look shows that one of the clauses holds wherever the hypotheses do."""
        if any(set(when) <= set(hypotheses) for when in clauses):
            return True
        known = [self.setting.fact(condition) for condition in (*self.setting.assumptions, *hypotheses)]
        return self._excludes(known, sorted(without_stronger(list(clauses)), key=len))

    def _excludes(self, known: list[Fact], clauses: list[When]) -> bool:
        """Whether the facts contradict each way in which all the clauses can fail."""
        if self.lemmas.refuting(known, QUICK) is not None:
            return True
        if not clauses:
            return False
        failures = (self.setting.fact(negated(condition)) for condition in clauses[0])
        return all(self._excludes([*known, failure], clauses[1:]) for failure in failures)

    def described(self, piece: Piece, given: When = (), is_open: bool = False) -> When:
        """The conditions of a piece, without those that follow from the others and from `given`."""
        probe, setting = self.argue(), self.setting
        facts = list(map(setting.fact, piece.conditions))
        if is_open:
            facts = [_opened(setting, fact) for fact in facts]
        for fact in list(facts):
            others = [other for other in facts if other is not fact]
            if probe.has([*probe.given, *map(setting.fact, given), *others], *fact):
                facts = others
        return tuple(setting.inequality(*fact) for fact in facts)

    def widest(self, prove: Callable[[When], Result[E]], *guesses: Guess) -> list[Result[E]]:
        """The result without further hypotheses, or else for the alternatives of the first guess that works."""
        if found := attempt(prove, ()):
            return [found]
        if self.conditions is None:
            return []
        for guess in guesses:
            options = attempt(guess, self.conditions) or []
            results = [result for when in options if when and (result := attempt(prove, when))]
            if results:
                return results
        return []


def widened(prove: Callable[[When], Result[E]], result: Result[E]) -> Result[E]:
    """Proved again without each hypothesis that it does not need."""
    for condition in result.when:
        if fewer := tuple(other for other in result.when if other != condition):
            result = attempt(prove, fewer) or result
    return result


def _opened(setting: Setting, fact: Fact) -> Fact:
    """A bound on the states, without its edge."""
    value, sign = fact
    if setting.field.has_states(value) and sign & NONZERO:
        return value, sign & NONZERO
    return fact
