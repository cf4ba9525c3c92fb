"""What the templates call `ts`: it sets formulas and conditions, and remembers what the reader has seen."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import sympy as sp

from derive.documents.naming.intervals import Interval, with_intervals
from derive.documents.naming.names import Names
from derive.documents.proofs import displays
from derive.documents.proofs.displays import LINE, Equation
from derive.documents.proofs.fitting import Fitter, is_huge
from derive.documents.proofs.printer import RELATIONS, Math, Printer, joined
from derive.results.signs import TOO_LONG, Condition
from derive.support.conditions import conjuncts
from derive.support.text import is_negated, listed, ordered_parts

Side: TypeAlias = str | sp.Basic | tuple[sp.Expr, ...]  # LaTeX code, a formula, a matrix or a point
Row: TypeAlias = tuple[Side, Side]

_UNWRITTEN = "a formula of more than a thousand terms"
_INLINE = 38  # characters
_IN_PLACE = 4  # lines; a longer formula goes to the appendix
_ALL_IN_PLACE = 6  # lines, for the definitions that follow one display
_PRINTABLE = 7  # lines
_WEIGHT = 30  # characters in one factor of a term that has several
_LARGEST_IN_APPENDIX = 8000  # nodes, or about four pages


@dataclass
class _Memory:
    """`unlisted` conditions have a label that is not yet explained. `long_formulas` and `postponed` fill appendices."""

    fitter: Fitter
    labels: dict[sp.Rel, str] = field(default_factory=dict)
    unlisted: list[sp.Rel] = field(default_factory=list)
    numbered: list[Hashable] = field(default_factory=list)
    long_formulas: list[tuple[sp.Symbol, sp.Expr]] = field(default_factory=list)
    postponed: list[object] = field(default_factory=list)
    said: set[Hashable] = field(default_factory=set)

    def copy(self) -> _Memory:
        return replace(self, **{name: value.copy() for name, value in vars(self).items()})


class Layout:
    """What is named or labelled in line is defined by the next `notes`.

    A paper has `names`, and an appendix. Other documents have neither.
    """

    def __init__(self, order: Sequence[sp.Symbol], names: Names | None = None) -> None:
        self.print = Printer(order, names.aliases if names else {})
        self._names = names
        self._initials = {symbol.name.split("_")[0].rstrip("0123456789") for symbol in order}
        self._indexed = {found[1] for symbol in order if (found := re.fullmatch(r"(\w)_?\d+", symbol.name))}
        letter = next(free for free in ("Q", "U", "V", "W", "Z", "Phi", "Psi", "Aux") if free not in self._initials)
        self._memory = _Memory(Fitter(self.print, letter))

    def with_names(self, names: Names) -> Layout:
        """For a part of the same paper that has names of its own."""
        other = copy(self)
        other._names = names
        return other

    @property
    def _fitter(self) -> Fitter:
        return self._memory.fitter

    def own(self, usual: str, otherwise: str) -> str:
        """The usual letter for one of our quantities, unless the model has taken it."""
        return otherwise if usual.lstrip("\\") in self._initials else usual

    def indexed(self, letter: str) -> str:
        """For a letter that we only use with a number, so that only such a symbol of the model can be taken for it."""
        return rf"\mathsf{{{letter}}}" if letter in self._indexed else letter

    def equilibrium(self, name: str) -> str:
        letter = name[0]
        return self.own(letter, rf"\mathsf{{{letter}}}") + f"_{{{name[1:]}}}"

    def code(self, expr: sp.Basic) -> str:
        return self.print(expr, inline=True).code

    def is_short(self, *formulas: sp.Basic) -> bool:
        if any(map(is_huge, formulas)):
            return False
        return sum(self.print(formula, inline=True).width for formula in formulas) <= _INLINE

    def is_printable(self, expr: sp.Basic, lines: float = _PRINTABLE) -> bool:
        return self._fitter.fits(expr, lines)

    def inline(self, expr: sp.Basic) -> str:
        if expr == TOO_LONG:
            return _UNWRITTEN
        return f"${self.code(self._fitter.fitted(self._fitter.with_names(expr), _INLINE, inline=True))}$"

    def point(self, state: Sequence[sp.Expr], inline: bool = True) -> str:
        room = _INLINE / 2 if inline else LINE - 8
        return _as_point([self.print(self._fitter.fitted(value, room, inline), inline) for value in state]).code

    def with_short_exponents(self, expr: sp.Expr) -> sp.Expr:
        exponents = [factor.exp for factor in sp.Mul.make_args(expr) if factor.is_Pow]
        long = [exponent for exponent in exponents if self.print(exponent, inline=True).width > 16]
        return expr.xreplace({exponent: self._fitter.name(exponent) for exponent in long})

    # Conditions

    def condition(self, condition: Condition, given: Condition = sp.true) -> str:
        """In the model's thresholds, for a reader who takes `given` for granted."""
        return self.as_it_stands(self._names.condition(condition, given) if self._names else condition)

    def as_it_stands(self, condition: Condition) -> str:
        if condition in (sp.true, sp.false):
            return "always" if condition else "never"
        if isinstance(condition, sp.Or):
            return self._alternatives(ordered_parts(condition))
        if isinstance(condition, sp.And):
            return listed(self._conjuncts(condition))
        if self.is_short(condition):
            return f"${self.code(condition)}$"
        labels = self._memory.labels
        if condition not in labels:
            labels[condition] = f"C{len(labels) + 1}"
            self._memory.unlisted.append(condition)
        return f"({labels[condition]})"

    def _alternatives(self, parts: Sequence[Condition]) -> str:
        """Where a part has commas of its own, brackets keep it together."""
        words = list(map(self.as_it_stands, parts))
        longest = max(len(conjuncts(part)) for part in parts)
        if longest > 2:
            return " or ".join(f"{{[}}{part}{{]}}" if " and " in part else part for part in words)
        return (", or " if longest > 1 else " or ").join(words)

    def _conjuncts(self, condition: sp.And) -> Iterator[str]:
        for part in with_intervals(condition, self.is_short):
            if isinstance(part, Interval):
                lower, upper = RELATIONS[part.lower_sign], RELATIONS[part.upper_sign]
                yield f"${self.code(part.lower)} {lower} {self.code(part.symbol)} {upper} {self.code(part.upper)}$"
            elif isinstance(part, sp.Or):
                yield f"({self.as_it_stands(part)})"
            else:
                yield self.as_it_stands(part)

    # Displays

    def display(self, *rows: Row, end: str = ".") -> str:
        """Equations `left = right`, side by side where they fit."""
        return self._displayed([self._equation(left, "=", right) for left, right in rows], end)

    def sum(self, left: str, terms: Sequence[Sequence[sp.Expr]], end: str = ".", topic: Hashable = None) -> str:
        """Each term is a product. They keep their order and stay in place, so that the text can speak of each.

        With a `topic` the display is numbered, and `shown` will find it.
        """
        head = _head(left)
        room = LINE - head.width - 3
        self._fitter.name_shared_sums(factors[0] for factors in terms)
        products = [self._product(factors, room - 7, is_alone=len(terms) == 1) for factors in terms]
        signed = [term if term.code.startswith("-") else term.after("+ ", 2) for term in products[1:]]
        lines = [joined(line, " ", 0) for line in displays.packed([products[0], *signed], room - 3)]
        return self._displayed([_aligned(head, "=", lines)], end, label=self._label(topic))

    def _product(self, factors: Sequence[sp.Expr], room: float, is_alone: bool) -> Math:
        parts = []
        for factor in factors:
            is_weight = factor is not factors[-1]
            fitted = self._fitter.fitted(self._fitter.with_names(factor), _WEIGHT if is_weight else room, whole=True)
            part = Math(rf"\text{{{_UNWRITTEN}}}", 36) if factor == TOO_LONG else self.print(fitted)
            parts.append(part.bracketed() if fitted.is_Add and (factors[1:] or not is_alone) else part)
        return joined(parts, r"\,", 0.3)

    def _label(self, topic: Hashable) -> str:
        if topic is None:
            return ""
        self._memory.numbered.append(topic)
        return f"display{len(self._memory.numbered)}"

    def shown(self, topic: Hashable) -> str:
        """A reference to the numbered display on this topic, if there has been one."""
        numbered = self._memory.numbered
        return rf"\eqref{{display{numbered.index(topic) + 1}}}" if topic in numbered else ""

    def numbered(self, *rows: Row, end: str = ".") -> str:
        """A display that `recalled` will find."""
        equations = [self._equation(left, "=", right) for left, right in rows]
        return self._displayed(equations, end, label=self._label(tuple((left, right) for left, right in rows)))

    def recalled(self, rows: Sequence[Row]) -> tuple[str, Sequence[Row]]:
        """A reference to the numbered display that has the most of the first rows, if any, and the other rows."""
        for count in range(len(rows), 0, -1):
            if reference := self.shown(tuple((left, right) for left, right in rows[:count])):
                return reference, rows[count:]
        return "", rows

    def bounds(self, *rows: tuple[sp.Expr, sp.Expr]) -> str:
        return self._displayed([self._equation(left, r"\le", right) for left, right in rows], ".")

    def quadratic(self, coefficients: Sequence[sp.Expr], unknown: sp.Symbol) -> str:
        """The equation, in falling powers."""
        terms = []
        for power, coefficient in reversed(list(enumerate(coefficients))):
            if coefficient != 0:
                terms.append(self._term(self._fitter.fitted(coefficient, LINE / 3 - 4, whole=True), unknown**power))
        return self._displayed([[Math(f"{' '.join(terms).removeprefix('+ ')} &= 0", 1)]], ".")

    def _term(self, coefficient: sp.Expr, power: sp.Expr) -> str:
        """With the sign that precedes it."""
        sign, size = ("-", -coefficient) if is_negated(coefficient) else ("+", coefficient)
        factor = self.print(size)
        if power == 1:
            return factor.code if factor.code.startswith("-") else f"{sign} {factor.code}"
        if size == 1:
            return f"{sign} {self.code(power)}"
        return rf"{sign} {(factor.bracketed() if size.is_Add else factor).code}\,{self.code(power)}"

    def notes(self) -> str:
        """The conditions and the names that have been used in line and not yet shown."""
        parts = []
        conditions, self._memory.unlisted = self._memory.unlisted, []
        if conditions:
            labels = listed(f"({self._memory.labels[condition]})" for condition in conditions)
            parts.append(f"Here {labels} {'stand' if conditions[1:] else 'stands'} for")
        for condition in conditions:
            end = "." if condition is conditions[-1] else ","
            parts.append(displays.environment([self._relation(condition)], end, tag=self._memory.labels[condition]))
        if self._fitter.undefined:
            parts.append(("In this,\n" if conditions else "Here\n") + self._definitions("."))
        return "\n".join(parts)

    def _displayed(self, equations: Sequence[Equation], end: str, label: str = "") -> str:
        if not self._fitter.undefined:
            return displays.environment(equations, end, label=label)
        return displays.environment(equations, ",", label=label) + "\nwhere\n" + self._definitions(end)

    def _definitions(self, end: str) -> str:
        equations: list[Equation] = []
        long = []
        while self._fitter.undefined:
            name, value = self._fitter.undefined.pop(0)
            room = min(_IN_PLACE, _ALL_IN_PLACE - sum(map(len, equations))) if self._names else _PRINTABLE
            if self._fitter.fits(value, max(room, 0.4)):
                equations.append(self._definition(name, value))
            else:
                long.append((name, value))
        if not long:
            return displays.environment(equations, end)
        words = self.in_appendix(*long) + end
        return f"{displays.environment(equations, ',')}\nand {words}" if equations else words

    def _definition(self, name: sp.Symbol, value: sp.Expr) -> Equation:
        head = self.print(name)
        value = self._fitter.with_names(value, is_definition=True)
        return _aligned(head, "=", self._fitter.lines(value, LINE - head.width - 3))

    def _relation(self, relation: sp.Rel) -> Equation:
        left, right = (self._fitter.with_names(side) for side in relation.args)
        width = LINE if is_huge(left) else self.print(left).width
        if width > LINE / 4 and (is_huge(right) or width + self.print(right).width > LINE - 8):
            left = self._fitter.name(left)
        return self._equation(left, RELATIONS[relation.rel_op], right, margin=6)

    def _equation(self, left: Side, sign: str, right: Side, margin: int = 0) -> Equation:
        head = _head(left) if isinstance(left, str) else self.print(left)
        room = LINE - margin - head.width - 3
        if isinstance(right, sp.MatrixBase):
            return _aligned(head, sign, [self._matrix(right, room)])
        if isinstance(right, tuple):
            values = self._fitter.side_by_side([right], room - 5)[0]
            return _aligned(head, sign, [_as_point([self.print(value) for value in values])])
        if right == TOO_LONG:
            return _aligned(head, sign, [Math(rf"\text{{{_UNWRITTEN}}}", 36)])
        right = self._fitter.with_names(right)
        is_long = not self._fitter.fits(right, _IN_PLACE)
        return _aligned(head, sign, self._fitter.lines(self._fitter.fitted(right, room, whole=is_long), room))

    def _matrix(self, matrix: sp.MatrixBase, room: float) -> Math:
        rows = [[self.print(entry) for entry in row] for row in self._fitter.side_by_side(matrix.tolist(), room - 6)]
        gap = r" \\[2.2ex] " if any(entry.is_tall for row in rows for entry in row) else r" \\ "
        body = gap.join(" & ".join(rf"\displaystyle {entry.code}" for entry in row) for row in rows)
        width = sum(max(entry.width for entry in column) for column in zip(*rows)) + 6
        return Math(rf"\begin{{pmatrix}} {body} \end{{pmatrix}}", width, True)

    # The appendices

    def in_appendix(self, *definitions: tuple[sp.Symbol, sp.Expr]) -> str:
        """The words that send the reader there."""
        subject = listed(f"${self.code(name)}$" for name, _ in definitions) + (" are" if definitions[1:] else " is")
        if self._names is None:
            return f"{subject} too long to print"
        self._memory.long_formulas += definitions
        return rf"{subject} given in Appendix~\ref{{formulas}}"

    def long_formulas(self) -> list[str]:
        """A paragraph for each formula that was sent to the appendix, and for each name within those."""
        waiting, paragraphs = self._memory.long_formulas, []
        while waiting:
            name, value = waiting.pop(0)
            if is_huge(value, _LARGEST_IN_APPENDIX):
                paragraphs.append(f"${self.code(name)}$ would fill more than four pages, and is not printed.")
            else:
                paragraphs.append(displays.over_pages(self._definition(name, value)))
            waiting[:0], self._fitter.undefined = self._fitter.undefined, []
        return paragraphs

    def postpone(self, argument: object) -> str:
        """Keeps a long argument for the appendix, and returns a reference to it."""
        if argument not in self.postponed:
            self.postponed.append(argument)
        return rf"Lemma~\ref{{sign{self.postponed.index(argument) + 1}}}"

    @property
    def postponed(self) -> list[object]:
        return self._memory.postponed

    def is_new(self, topic: Hashable) -> bool:
        """True only the first time, for what is explained once."""
        is_new = topic not in self._memory.said
        self._memory.said.add(topic)
        return is_new

    def trial(self, macro: Callable[..., str], *arguments: object) -> str:
        """What a macro would write here, and what it would leave to the appendix. The reader has not seen it."""
        kept, self._memory = self._memory, self._memory.copy()
        try:
            return macro(*arguments) + self.notes() + repr(self.postponed[len(kept.postponed) :])
        finally:
            self._memory = kept


def _head(code: str) -> Math:
    return Math(code, len(code) / 2.5 + 1)


def _as_point(coordinates: Sequence[Math]) -> Math:
    return coordinates[0] if len(coordinates) == 1 else joined(coordinates, r",\ ", 2).bracketed()


def _aligned(head: Math, sign: str, lines: Sequence[Math]) -> Equation:
    first, *others = lines
    rest = [Math(rf"&\qquad {{}}{line.code}", LINE) for line in others]
    return [Math(f"{head.code} &{sign} {first.code}", head.width + first.width + 3), *rest]
