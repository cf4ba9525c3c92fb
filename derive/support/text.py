"""Formulas and conditions as plain text, for the terminal, JSON, docstrings and the index."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

import sympy as sp
from sympy.printing.str import StrPrinter

from derive.errors import printable

_REMEMBERED = 20_000
_printed: dict[tuple[type, sp.Basic], str] = {}


class TextPrinter(StrPrinter):
    """Writes `e - d*h`, not `-d*h + e`. SymPy reads the formulas back."""

    def _as_ordered_terms(self, expr: sp.Expr, order: str | None = None) -> list[sp.Expr]:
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


class _RememberingPrinter(StrPrinter):
    """Prints each sum, product, power and relation once. The results of a model share most of theirs."""

    def _print(self, expr: object, **options: object) -> str:
        if options or not isinstance(expr, sp.Add | sp.Mul | sp.Pow | sp.Rel):
            return super()._print(expr, **options)
        key = type(self), expr
        written = _printed.get(key)
        if written is None:
            if len(_printed) > _REMEMBERED:
                _printed.clear()
            written = _printed[key] = super()._print(expr)
        return written


class _RememberingTextPrinter(_RememberingPrinter, TextPrinter):
    """Apart from `TextPrinter`, whose subclasses may write one formula in several ways."""


def ordered_terms(total: sp.Expr) -> list[sp.Expr]:
    """Positive terms before negative ones, and a positive number first of all."""
    return sorted(sorted(total.args, key=sp.default_sort_key), key=_place_in_sum)


def _place_in_sum(term: sp.Expr) -> int:
    if is_negated(term):
        return 3 if term.is_Number else 2
    return 0 if term.is_Number else 1


def is_negated(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_negative)


def ordered_parts(condition: sp.Basic) -> list[sp.Basic]:
    """Equalities, which name a case, come first; then the short parts."""
    return sorted(condition.args, key=_rank)


@lru_cache(maxsize=4096)
def _rank(part: sp.Basic) -> tuple[bool, int, str]:
    written = _RememberingPrinter().doprint(part)
    return not isinstance(part, sp.Eq), len(written), written


def text(value: object) -> str:
    return printable(exact_text(value))


def exact_text(value: object) -> str:
    """With each name as it is, even if it holds characters that a terminal must not get."""
    return _RememberingTextPrinter().doprint(value)


def listed(words: Iterable[str], joint: str = "and") -> str:
    *first, last = words
    return f"{', '.join(first)} {joint} {last}" if first else last
