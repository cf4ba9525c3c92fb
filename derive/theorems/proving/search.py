"""What the parts of the search share."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import product

import sympy as sp

from derive.algebra.budget import Undecided, require
from derive.algebra.polynomials import ANY, NONZERO
from derive.results.analysis import Analysis
from derive.theorems.proving.argument import Argument, Result, Unproved, When, first
from derive.theorems.proving.conditions import Conditions
from derive.theorems.proving.lemmas import QUICK, Lemmas
from derive.theorems.proving.setting import Piece, Setting

_PIECES = 8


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
        return argument.result("smooth")

    def argue(self, *uses: Result, when: Iterable[sp.Rel] = ()) -> Argument:
        return Argument(self.lemmas, self.pieces, uses or (self.smooth,), when)

    def described(self, piece: Piece, given: When = (), is_open: bool = False) -> When:
        """The conditions of a piece, without those that follow from the others and from `given`."""
        probe, setting = self.argue(), self.setting
        facts = [(value, is_open and sign & NONZERO or sign) for value, sign in map(setting.fact, piece.conditions)]
        for fact in list(facts):
            others = [other for other in facts if other is not fact]
            facts = others if probe.has([*probe.given, *map(setting.fact, given), *others], *fact) else facts
        return tuple(setting.inequality(*fact) for fact in facts)

    def widest(self, prove: Callable[[When], Result], *guesses: Callable[[Conditions], list[When]]) -> list[Result]:
        """The result without further hypotheses, or else for the alternatives of the first guess that works."""
        if found := first([lambda: prove(())]):
            return [found]
        for guess in guesses if self.conditions else ():
            options = first([lambda g=guess: g(self.conditions)]) or []
            results = [each for when in options if when and (each := first([lambda w=when: prove(w)]))]
            if results:
                return results
        return []
