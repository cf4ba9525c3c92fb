"""Fits a formula to a width: long subexpressions get names such as `Q_1`, and long sums break into lines."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from copy import copy
from functools import lru_cache

import sympy as sp

from derive.documents.proofs.displays import LINE, packed
from derive.documents.proofs.printer import Math, Printer, joined

_LARGEST_TREE = 1500  # A larger formula is named without being measured.
_WORTH_A_NAME = 9  # characters


class Fitter:
    """`undefined` lists the names, with their values, that have been given and not yet shown to the reader."""

    def __init__(self, printer: Printer, letter: str) -> None:
        self._print, self._letter = printer, letter
        self._names: dict[sp.Expr, sp.Symbol] = {}
        self.undefined: list[tuple[sp.Symbol, sp.Expr]] = []

    def copy(self) -> Fitter:
        other = copy(self)
        other._names, other.undefined = dict(self._names), list(self.undefined)
        return other

    def name(self, expr: sp.Expr) -> sp.Expr:
        if expr.is_Atom:
            return expr
        if expr not in self._names:
            self._names[expr] = sp.Symbol(f"{self._letter}_{len(self._names) + 1}")
            self.undefined.append((self._names[expr], expr))
        return self._names[expr]

    def fits(self, expr: sp.Basic, lines: float) -> bool:
        if is_huge(expr):
            return False
        inner = {value: name for value, name in self._names.items() if value != expr}
        return self._print(expr.xreplace(inner)).width <= lines * LINE

    def with_names(self, expr: sp.Basic, is_definition: bool = False) -> sp.Basic:
        """With the names given so far. The right side of a definition does not become its own name."""
        if isinstance(expr, sp.Rel):
            return expr
        self._name_repeated([expr])
        return expr.xreplace({value: name for value, name in self._names.items() if not is_definition or value != expr})

    def fitted(self, expr: sp.Expr, room: float, inline: bool = False, whole: bool = False) -> sp.Expr:
        """Names the widest sums inside the formula until it fits.

        What then is still too wide is named as a `whole`, if that is asked for or it stands in line. Otherwise a sum
        is left to be broken into lines.
        """
        may_name_all = (inline or whole) and not isinstance(expr, sp.Rel)
        if is_huge(expr) and not expr.is_Add:
            expr = expr.xreplace({part: self.name(part) for part in _outer_sums(expr) if is_huge(part)})
        if expr.is_Add:
            is_too_wide = may_name_all and (is_huge(expr) or self._print(expr, inline).width > room)
            return self.name(expr) if is_too_wide else expr
        while self._print(expr, inline).width > room:
            sums = sorted(_outer_sums(expr), key=lambda part: (self._print(part, inline).width, self._print(part).code))
            if not sums or self._print(sums[-1], inline).width < _WORTH_A_NAME:
                return self.name(expr) if may_name_all else expr
            expr = expr.xreplace({sums[-1]: self.name(sums[-1])})
        return expr

    def lines(self, expr: sp.Expr, room: float) -> list[Math]:
        expr = self.fitted(expr, room)
        if not expr.is_Add or (not is_huge(expr) and self._print(expr).width <= room):
            return [self._print(expr)]
        shortened = sp.Add(*(self.fitted(term, room - 7) for term in expr.args), evaluate=False)
        return [joined(line, " ", 0) for line in packed(self._print.terms(shortened), room - 3)]

    def side_by_side(self, table: Sequence[Sequence[sp.Expr]], room: float) -> list[list[sp.Expr]]:
        """Shortens the widest entries until the columns fit beside each other."""
        self._name_repeated(entry for row in table for entry in row)
        rows = [[self.name(entry) if is_huge(entry) else self.with_names(entry) for entry in row] for row in table]
        while True:
            widths = [[self._print(entry).width for entry in row] for row in rows]
            widest, i, j = max((width, i, j) for i, row in enumerate(widths) for j, width in enumerate(row))
            excess = sum(map(max, zip(*widths))) - room
            if excess <= 0 or rows[i][j].is_Atom:
                return rows
            shorter = self.fitted(rows[i][j], max(widest - excess, room / len(rows[i])) - 0.01, whole=True)
            rows[i][j] = shorter if shorter != rows[i][j] else self.name(rows[i][j])

    def name_shared_sums(self, formulas: Iterable[sp.Expr]) -> None:
        """A long sum that is a factor of several formulas, such as a common denominator, is written once."""
        counts = Counter(part for formula in formulas for part in dict.fromkeys(_outer_sums(formula)))
        for part, count in counts.items():
            if count >= 3 and (is_huge(part) or self._print(part).width >= 1.5 * _WORTH_A_NAME):
                self.name(part)

    def _name_repeated(self, formulas: Iterable[sp.Basic]) -> None:
        """A long function value or root that keeps coming back is given a name for good."""
        counts = Counter(part for formula in formulas for part in sp.preorder_traversal(formula) if _is_value(part))
        for part, count in counts.items():
            if count >= 3 and not is_huge(part) and count * self._print(part).width >= 5 * _WORTH_A_NAME:
                self.name(part)


@lru_cache(maxsize=4096)
def is_huge(expr: sp.Basic, nodes: int = _LARGEST_TREE) -> bool:
    return any(position > nodes for position, _ in enumerate(sp.preorder_traversal(expr)))


def _is_value(part: sp.Basic) -> bool:
    """Whether it is the value of a function, or a root of more than a symbol."""
    if part.is_Pow:
        return not part.exp.is_Integer and not part.base.is_Symbol
    return bool(part.is_Function) and not part.has(sp.Piecewise)


def _outer_sums(expr: sp.Basic) -> list[sp.Expr]:
    if isinstance(expr, sp.Piecewise):
        return []
    sums = []
    for part in [expr.base] if expr.is_Pow else expr.args:
        if part.is_Add:
            sums.append(part)
        else:
            sums += _outer_sums(part)
    return sums
