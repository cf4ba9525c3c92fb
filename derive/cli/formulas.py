"""Formulas and conditions for the terminal, in the model's named quantities."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from derive.cli.phrases import LONGEST
from derive.documents.naming.intervals import Interval, with_intervals
from derive.documents.naming.names import Names
from derive.documents.naming.workspace import Named
from derive.results.bifurcations import Locus
from derive.results.signs import Condition, Quantity
from derive.results.theorems import Theorem
from derive.support.text import ordered_parts, text

_LONGEST_COMPARISON = 240  # characters
_LONGEST_BOUND = 40


class Formulas:
    """Without `names`, formulas stay as they were derived. `unprinted` are those that got a name for their length."""

    def __init__(self, taken: Sequence[sp.Symbol], names: Names | None) -> None:
        self.names = names
        self.unprinted: dict[sp.Expr, sp.Symbol] = {}
        self.defined: set[Named] = set()  # in the summary
        self._taken = {symbol.name for symbol in taken}

    def formula(self, formula: sp.Basic) -> str:
        if isinstance(formula, sp.MatrixBase):
            return f"[{', '.join(map(self.row, formula.tolist()))}]"
        return text(self._shortened(self._in_print(formula), LONGEST))

    def row(self, entries: Sequence[sp.Expr]) -> str:
        return f"[{', '.join(map(self.formula, entries))}]"

    def point(self, state: Sequence[sp.Expr]) -> str:
        return self.formula(state[0]) if len(state) == 1 else f"({', '.join(map(self.formula, state))})"

    def abbreviated(self, formula: sp.Basic) -> str:
        """With a threshold in it, where that is shorter."""
        if self.names is None:
            return self.formula(formula)
        is_matrix = isinstance(formula, sp.MatrixBase)
        return self.formula(self.names.matrix(formula) if is_matrix else self.names.formula(formula))

    def quantity(self, quantity: Quantity) -> str:
        written = self.abbreviated(quantity.value)
        return f"{written}  ({quantity.sign})" if quantity.sign and not quantity.value.is_number else written

    def sign_of(self, formula: sp.Expr) -> str:
        return self.formula(self.names.sign_of(formula) if self.names else formula)

    def named(self, condition: Condition, given: Condition = sp.true) -> Condition:
        named = self._in_print(self.names.condition(condition, given) if self.names else condition)
        return self._shortened(named, _LONGEST_COMPARISON)

    def condition(self, condition: Condition, given: Condition = sp.true) -> str:
        return _with_intervals(self.named(condition, given))

    def if_clause(self, condition: Condition, given: Condition = sp.true) -> str:
        return "" if condition is sp.true else f" if {self.condition(condition, given)}"

    def place(self, locus: Locus, is_named: bool = True) -> str:
        """What follows the names of the equilibria."""
        solved = self.names.solved(locus) if self.names and is_named else locus.solved
        equations = ", ".join(f"{self.formula(left)} = {self.formula(right)}" for left, right in solved)
        return (f" at {equations}" if equations else "") + self.if_clause(locus.when)

    def equilibrium(self, name: str) -> str:
        return name

    def statement(self, theorem: Theorem) -> str:
        return theorem.statement

    def _in_print(self, formula: sp.Basic) -> sp.Basic:
        return self.names.in_print(formula) if self.names else formula

    def _shortened(self, formula: sp.Basic, longest: int) -> sp.Basic:
        if isinstance(formula, sp.And | sp.Or):
            return formula.func(*(self._shortened(part, longest) for part in ordered_parts(formula)))
        if len(text(formula)) <= longest:
            return formula
        if isinstance(formula, sp.Rel):
            sides = (self._shortened(side, longest // 2) for side in formula.args)
            return formula.func(*sides, evaluate=False)
        if formula not in self.unprinted:
            name = f"Q{len(self.unprinted) + 1}"
            while name in self._taken:
                name += "_"
            self.unprinted[formula] = sp.Symbol(name)
        return self.unprinted[formula]


def _with_intervals(condition: Condition) -> str:
    if isinstance(condition, sp.Or):
        parts = [(_with_intervals(part), isinstance(part, sp.And)) for part in ordered_parts(condition)]
        return " or ".join(f"({words})" if is_compound else words for words, is_compound in parts)
    if not isinstance(condition, sp.And):
        return text(condition)
    words = []
    for part in with_intervals(condition, lambda bound: len(text(bound)) <= _LONGEST_BOUND):
        if isinstance(part, Interval):
            words.append(
                f"{text(part.lower)} {part.lower_sign} {text(part.symbol)} {part.upper_sign} {text(part.upper)}"
            )
        else:
            words.append(f"({_with_intervals(part)})" if isinstance(part, sp.Or) else text(part))
    return " and ".join(words)
