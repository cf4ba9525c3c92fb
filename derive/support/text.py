"""Formulas and conditions as plain text, for the terminal, JSON, docstrings and the index."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter

from derive.errors import printable


class TextPrinter(StrPrinter):
    """Writes `e - d*h`, not `-d*h + e`. SymPy reads the formulas back."""

    def _as_ordered_terms(self, expr: sp.Expr, order: Any = None) -> list[sp.Expr]:
        return ordered_terms(expr)

    def _print_Relational(self, relation: sp.Rel) -> str:
        operator = "=" if relation.rel_op == "==" else relation.rel_op
        return f"{self._print(relation.lhs)} {operator} {self._print(relation.rhs)}"

    def _print_And(self, condition: sp.And) -> str:
        parts = [f"({self._print(p)})" if isinstance(p, sp.Or) else self._print(p) for p in ordered_parts(condition)]
        return " and ".join(parts)

    def _print_Or(self, condition: sp.Or) -> str:
        parts = [f"({self._print(p)})" if isinstance(p, sp.And) else self._print(p) for p in ordered_parts(condition)]
        return " or ".join(parts)

    def _print_BooleanTrue(self, _: sp.Basic) -> str:
        return "always"

    def _print_BooleanFalse(self, _: sp.Basic) -> str:
        return "never"

    def _print_MatrixBase(self, matrix: sp.MatrixBase) -> str:
        return self._print(matrix.tolist())


def ordered_terms(total: sp.Expr) -> list[sp.Expr]:
    """Positive terms before negative ones, and a positive number first of all."""
    return sorted(
        sorted(total.args, key=sp.default_sort_key),
        key=lambda term: (is_negated(term), term.is_Number == is_negated(term)),
    )


def is_negated(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_negative)


def ordered_parts(condition: sp.Basic) -> list[sp.Basic]:
    """Equalities, which name a case, come first; then the short parts."""
    return sorted(condition.args, key=_rank)


@lru_cache(maxsize=4096)
def _rank(part: sp.Basic) -> tuple[bool, int, str]:
    written = str(part)
    return not isinstance(part, sp.Eq), len(written), written


def text(value: Any) -> str:
    return printable(TextPrinter().doprint(value))


def listed(words: Iterable[str], joint: str = "and") -> str:
    *first, last = words
    return f"{', '.join(first)} {joint} {last}" if first else last
