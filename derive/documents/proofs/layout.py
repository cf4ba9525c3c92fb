"""Fits formulas to the page: long subexpressions get names, long sums break, long conditions get labels."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any

import sympy as sp

from derive.documents.proofs.printer import Math, Printer, joined
from derive.results.signs import TOO_LONG
from derive.support.text import is_negated, listed, ordered_parts

LINE = 68  # characters in a display
_INLINE = 38
_LONGEST = 7  # A formula of more lines than this is left to `derive show`.
_LARGEST_TREE = 1500
_WORTH_A_NAME = 9


class Layout:
    """Remembers the names given so far. What is named or labelled in line is defined by the next `notes`."""

    def __init__(self, order: Sequence[sp.Symbol]) -> None:
        self.print = Printer(order)
        initials = {symbol.name.split("_")[0].rstrip("0123456789") for symbol in order}
        self._letter = next(each for each in ("Q", "U", "V", "W", "Z", "Phi", "Psi", "Aux") if each not in initials)
        self._initials = initials
        self._names: dict[sp.Expr, sp.Symbol] = {}
        self._undefined: list[tuple[sp.Symbol, sp.Expr]] = []
        self._labels: dict[sp.Rel, int] = {}
        self._unlisted: list[sp.Rel] = []

    def own(self, usual: str, otherwise: str) -> str:
        """The usual letter for one of our quantities, unless the model has taken it."""
        return otherwise if usual.lstrip("\\") in self._initials else usual

    def equilibrium(self, name: str) -> str:
        letter = name[0]
        return self.own(letter, rf"\mathsf{{{letter}}}") + f"_{{{name[1:]}}}"

    def code(self, expr: sp.Basic) -> str:
        return self.print(expr, inline=True).code

    def is_short(self, *formulas: sp.Basic) -> bool:
        return not any(map(_is_huge, formulas)) and sum(self.print(f, inline=True).width for f in formulas) <= _INLINE

    def is_printable(self, expr: sp.Basic, lines: float = _LONGEST) -> bool:
        return not _is_huge(expr) and self.print(expr.xreplace(self._names)).width <= lines * LINE

    def inline(self, expr: sp.Basic) -> str:
        return f"${self.print(self._fitted(self._with_names(expr), _INLINE, inline=True), inline=True).code}$"

    def point(self, state: Sequence[sp.Expr], inline: bool = True) -> str:
        parts = [
            self.print(self._fitted(value, _INLINE / 2 if inline else LINE - 8, inline), inline) for value in state
        ]
        return parts[0].code if len(parts) == 1 else joined(parts, r",\ ", 2).bracketed().code

    def condition(self, condition: sp.Basic) -> str:
        if condition in (sp.true, sp.false):
            return "always" if condition else "never"
        if isinstance(condition, sp.Or):
            nested = any(isinstance(part, sp.And) for part in condition.args)
            return (", or " if nested else " or ").join(map(self.condition, ordered_parts(condition)))
        if isinstance(condition, sp.And):
            return listed(self._conjuncts(ordered_parts(condition)))
        if self.is_short(condition):
            return f"${self.code(condition)}$"
        if condition not in self._labels:
            self._labels[condition] = len(self._labels) + 1
            self._unlisted.append(condition)
        return f"(C{self._labels[condition]})"

    def _conjuncts(self, parts: list[sp.Basic]) -> Iterator[str]:
        """A lower and an upper bound on one symbol are joined."""
        while parts:
            first = parts.pop(0)
            bounds = [first, *(other for other in parts if _are_opposite_bounds(first, other))][:2]
            if len(bounds) == 2 and all(map(self.is_short, bounds)):
                parts.remove(bounds[1])
                lower, upper = sorted(bounds, key=lambda bound: bound.rel_op, reverse=True)
                yield f"${self.code(_reversed(lower))} {self.code(upper).removeprefix(self.code(upper.lhs))}$"
            else:
                yield f"({self.condition(first)})" if isinstance(first, sp.Or) else self.condition(first)

    def display(self, *rows: tuple[Any, Any], end: str = ".") -> str:
        """Equations `left = right`, side by side where they fit. A left side may be LaTeX code."""
        return self._displayed([self._equation(left, "=", right) for left, right in rows], end)

    def with_short_exponents(self, expr: sp.Expr) -> sp.Expr:
        long = [each.exp for each in sp.Mul.make_args(expr) if each.is_Pow and self.print(each.exp, True).width > 16]
        return expr.xreplace({each: self._name(each) for each in long})

    def bounds(self, *rows: tuple[sp.Expr, sp.Expr]) -> str:
        return self._displayed([self._equation(left, r"\le", right) for left, right in rows], ".")

    def quadratic(self, coefficients: Sequence[sp.Expr], unknown: sp.Symbol) -> str:
        """The equation, in falling powers."""
        terms: list[str] = []
        for power, coefficient in reversed(list(enumerate(coefficients))):
            if coefficient != 0:
                short = self._fitted(coefficient, LINE / 3 - 4, whole=True)
                term = self.print(-short if is_negated(short) else short)
                term = term.bracketed() if short.is_Add and power else term
                factor = "" if power and term.code == "1" else term.code
                sign = "-" if is_negated(short) else "+" if terms and not (short.is_Add and factor[0] == "-") else ""
                terms.append(f"{sign} {factor}" + (rf"\,{self.code(unknown**power)}" if power else ""))
        return self._displayed([[Math(f"{' '.join(terms).strip()} &= 0", 1)]], ".")

    def notes(self) -> str:
        """The conditions and the names that have been used in line and not yet shown."""
        parts = []
        if self._unlisted:
            conditions, self._unlisted = self._unlisted, []
            parts.append("The labelled conditions are" if len(conditions) > 1 else "The labelled condition is")
            for each in conditions:
                lines = self._relation(each)
                end = "." if each is conditions[-1] else ","
                parts.append(_environment(rf"\tag{{C{self._labels[each]}}}", [lines], end))
        if self._undefined:
            parts.append("Here\n" + self._definitions("."))
        return "\n".join(parts)

    def _displayed(self, equations: list[list[Math]], end: str) -> str:
        if not self._undefined:
            return _environment("", equations, end)
        return _environment("", equations, ",") + "\nwhere\n" + self._definitions(end)

    def _definitions(self, end: str) -> str:
        equations = []
        while self._undefined:
            name, value = self._undefined.pop(0)
            equations.append(self._equation(name, "=", value, is_definition=True))
        return _environment("", equations, end)

    def _relation(self, relation: sp.Rel) -> list[Math]:
        sign = self.print(relation.func(sp.Symbol("a"), sp.Symbol("b"), evaluate=False)).code[2:-2]
        if _is_huge(relation):
            return [Math(rf"\text{{a long expression}} &{sign} 0", 30)]
        left, right = (self._with_names(side) for side in relation.args)
        if self.print(left).width + self.print(right).width > LINE - 8 and self.print(left).width > LINE / 4:
            left = self._name(left)
        return self._equation(left, sign, right, margin=6)

    def _equation(self, left: Any, sign: str, right: Any, is_definition: bool = False, margin: int = 0) -> list[Math]:
        head = Math(left, len(left) / 2.5 + 1) if isinstance(left, str) else self.print(left)
        room = LINE - margin - head.width - 3
        if isinstance(right, sp.MatrixBase):
            bodies = [self._matrix(right, room)]
        elif isinstance(right, tuple):
            bodies = self._tuple(right, room)
        elif right == TOO_LONG or not self.is_printable(right := self._with_names(right, keep=is_definition)):
            bodies = [Math(r"\text{a formula too long to print here; see \texttt{derive show -{}-json}}", LINE - 10)]
        else:
            bodies = self._lines(right, room)
        first, *others = bodies
        rest = [Math(rf"&\qquad {{}}{line.code}", LINE) for line in others]
        return [Math(f"{head.code} &{sign} {first.code}", head.width + first.width + 3), *rest]

    def _lines(self, expr: sp.Expr, room: float) -> list[Math]:
        if not expr.is_Add or self.print(expr).width <= room:
            expr = self._fitted(expr, room)
            if not expr.is_Add or self.print(expr).width <= room:
                return [self.print(expr)]
        shortened = sp.Add(*(self._fitted(term, room - 7) for term in expr.args), evaluate=False)
        return [joined(line, " ", 0) for line in _packed(self.print.terms(shortened), room - 3)]

    def _tuple(self, values: tuple[sp.Expr, ...], room: float) -> list[Math]:
        parts = [self.print(value) for value in self._side_by_side([values], room - 5)[0]]
        return [parts[0] if len(parts) == 1 else joined(parts, r",\ ", 2).bracketed()]

    def _matrix(self, matrix: sp.MatrixBase, room: float) -> Math:
        rows = [[self.print(entry) for entry in row] for row in self._side_by_side(matrix.tolist(), room - 6)]
        gap = r" \\[2.2ex] " if any(entry.is_tall for row in rows for entry in row) else r" \\ "
        body = gap.join(" & ".join(rf"\displaystyle {entry.code}" for entry in row) for row in rows)
        width = sum(max(entry.width for entry in column) for column in zip(*rows)) + 6
        return Math(rf"\begin{{pmatrix}} {body} \end{{pmatrix}}", width, True)

    def _side_by_side(self, table: Sequence[Sequence[sp.Expr]], room: float) -> list[list[sp.Expr]]:
        """Shortens the widest entries until the columns fit beside each other."""
        self._name_repeated(entry for row in table for entry in row)
        rows = [[self._with_names(e) if self.is_printable(e) else self._name(e) for e in row] for row in table]
        while True:
            widths = [[self.print(entry).width for entry in row] for row in rows]
            widest, i, j = max((w, i, j) for i, row in enumerate(widths) for j, w in enumerate(row))
            excess = sum(map(max, zip(*widths))) - room
            if excess <= 0 or rows[i][j].is_Atom:
                return rows
            shorter = self._fitted(rows[i][j], max(widest - excess, room / len(rows[i])) - 0.01, whole=True)
            rows[i][j] = shorter if shorter != rows[i][j] else self._name(rows[i][j])

    def _fitted(self, expr: sp.Expr, room: float, inline: bool = False, whole: bool = False) -> sp.Expr:
        """Names the widest sums inside the formula until it fits. In a display, a sum is left to be broken."""
        if _is_huge(expr):
            return self._name(expr)
        while self.print(expr, inline).width > room and not (expr.is_Add and not (inline or whole)):
            inner = (
                [] if expr.is_Add else [(self.print(s, inline).width, self.print(s).code, s) for s in _outer_sums(expr)]
            )
            width, _, widest = max(inner, default=(0, "", None), key=lambda each: each[:2])
            if width < _WORTH_A_NAME:
                return self._name(expr) if (inline or whole) and not isinstance(expr, sp.Rel) else expr
            expr = expr.xreplace({widest: self._name(widest)})
        return expr

    def _with_names(self, expr: sp.Basic, keep: bool = False) -> sp.Basic:
        if _is_huge(expr) or isinstance(expr, sp.Rel):
            return expr
        self._name_repeated([expr])
        known = {value: name for value, name in self._names.items() if not (keep and value == expr)}
        return expr.xreplace(known)

    def _name_repeated(self, formulas: Iterable[sp.Basic]) -> None:
        """A long function value or root that keeps coming back is given a name for good."""
        counts: Counter[sp.Expr] = Counter()
        for formula in formulas:
            for part in sp.preorder_traversal(formula):
                if (part.is_Function and not part.has(sp.Piecewise)) or (
                    part.is_Pow and not part.exp.is_Integer and not part.base.is_Symbol
                ):
                    counts[part] += 1
        for part, count in counts.items():
            if count >= 3 and not _is_huge(part) and count * self.print(part).width >= 5 * _WORTH_A_NAME:
                self._name(part)

    def _name(self, expr: sp.Expr) -> sp.Expr:
        if expr.is_Atom:
            return expr
        if expr not in self._names:
            self._names[expr] = sp.Symbol(f"{self._letter}_{len(self._names) + 1}")
            self._undefined.append((self._names[expr], expr))
        return self._names[expr]


def _reversed(relation: sp.Rel) -> sp.Rel:
    return (sp.Lt if relation.rel_op == ">" else sp.Le)(relation.rhs, relation.lhs, evaluate=False)


def _are_opposite_bounds(first: sp.Basic, second: sp.Basic) -> bool:
    directions = {part.rel_op[0] for part in (first, second) if isinstance(part, sp.Rel)}
    return directions == {"<", ">"} and first.lhs == second.lhs and bool(first.lhs.is_Symbol)


@lru_cache(maxsize=4096)
def _is_huge(expr: sp.Basic) -> bool:
    return any(position > _LARGEST_TREE for position, _ in enumerate(sp.preorder_traversal(expr)))


def _outer_sums(expr: sp.Basic) -> list[sp.Expr]:
    if isinstance(expr, sp.Piecewise):
        return []
    parts = expr.args[:1] if expr.is_Pow else expr.args
    return [found for part in parts for found in ([part] if part.is_Add else _outer_sums(part))]


def _packed(pieces: Iterable[Math], room: float) -> list[list[Math]]:
    lines: list[list[Math]] = [[]]
    for piece in pieces:
        if lines[-1] and sum(each.width for each in (*lines[-1], piece)) > room:
            lines.append([])
        lines[-1].append(piece)
    return lines


def _environment(tag: str, equations: list[list[Math]], end: str) -> str:
    """Short equations share a line; the others are aligned at their signs."""
    is_simple = all(len(lines) == 1 for lines in equations)
    if is_simple and sum(lines[0].width + 5 for lines in equations) <= LINE + 5:
        body = r",\qquad ".join(lines[0].code.replace(" &", " ", 1) for lines in equations) + end
    else:
        rows = [" \\\\\n".join(line.code for line in lines) for lines in equations]
        kind = "aligned"
        if is_simple and len(rows) > 3:
            kind = "gathered"
            packed = _packed(
                [Math(lines[0].code.replace(" &", " ", 1), lines[0].width + 4) for lines in equations], LINE + 4
            )
            rows = [joined(row, r",\qquad ", 0).code for row in packed]
        body = f"\\begin{{{kind}}}\n" + ", \\\\[1ex]\n".join(rows) + f"{end}\n\\end{{{kind}}}"
    return f"\\begin{{equation*}}{tag}\n\\fitted{{{body}}}\n\\end{{equation*}}"
