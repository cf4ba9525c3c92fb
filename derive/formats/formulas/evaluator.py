"""The value in SymPy of a formula's tree, with the file's definitions put in. Nothing is ever run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import sympy as sp

from derive.errors import InputError
from derive.formats.formulas import arithmetic
from derive.formats.formulas.arithmetic import FUNCTIONS, Work, as_condition, as_number, checked
from derive.formats.formulas.grammar import Node
from derive.formats.places import at
from derive.models.names import unknown_name
from derive.models.switches import negated

_Arguments = Mapping[str, sp.Basic]


@dataclass(frozen=True)
class Definition:
    """A named formula, or with `arguments` a function."""

    place: str
    tree: Node
    arguments: tuple[str, ...] = ()


class Evaluator:
    """A definition is read when it is first used, so their order does not matter."""

    def __init__(self, values: Mapping[str, sp.Expr], definitions: Mapping[str, Definition]) -> None:
        self._values = values
        self._definitions = definitions
        self._known: dict[tuple[str, tuple[sp.Basic, ...]], sp.Basic] = {}
        self._open: list[str] = []
        self._work = Work()

    @property
    def used(self) -> set[str]:
        """The keys of the definitions that have been read."""
        return {key for key, _ in self._known}

    def value(self, definition: Definition) -> sp.Basic:
        """A formula, or a condition."""
        self._work.start_formula()
        return self._defined(definition, (), 0)

    def formula(self, definition: Definition) -> sp.Expr:
        return as_number(self.value(definition))

    def key(self, name: str) -> str:
        """The key of the name among the values and definitions."""
        return name

    def builtin(self, name: str, arguments: Sequence[sp.Basic], depth: int) -> sp.Basic:
        """A function that the file does not define."""
        if name.casefold() == "not" and len(arguments) == 1:
            return negated(as_condition(arguments[0]))
        if name.casefold() in FUNCTIONS:
            return arithmetic.called(name.casefold(), list(map(as_number, arguments)))
        raise self._unknown(name)

    def shifted(self, name: str, offset: sp.Basic, depth: int) -> sp.Basic:
        """XPPAUT's `shift(name, offset)`: the variable that is declared so many places after the named one."""
        raise InputError("shift needs the name of a variable of an .ode file, and a whole number")

    def named(self, name: str, arguments: Sequence[sp.Basic], depth: int) -> sp.Basic:
        key = self.key(name)
        if key in self._definitions:
            return self._applied(name, tuple(arguments), depth)
        if key in self._values and arguments:
            raise InputError(f"{name} is not a function: for a product, write {name}*(...)")
        if key in self._values:
            return self._values[key]
        if arguments:
            return self.builtin(name, arguments, depth)
        raise self._unknown(name)

    def _unknown(self, name: str) -> InputError:
        known = [str(value) if value.is_Symbol else key for key, value in self._values.items()]
        return InputError(unknown_name("name", name[:40], [*known, *self._definitions][:500]))

    def _applied(self, name: str, arguments: tuple[sp.Basic, ...], depth: int) -> sp.Basic:
        key = self.key(name)
        definition = self._definitions[key]
        if len(arguments) != len(definition.arguments):
            raise InputError(f"{name} takes {len(definition.arguments)} arguments, not {len(arguments)}")
        if key in self._open:
            raise InputError(f"{name} is defined through itself")
        if (key, arguments) not in self._known:
            self._open.append(key)
            try:
                self._known[key, arguments] = self._defined(definition, arguments, depth + 2)
            finally:
                self._open.pop()
        return self._known[key, arguments]

    def _defined(self, definition: Definition, arguments: Sequence[sp.Basic], depth: int) -> sp.Basic:
        with at(definition.place):
            try:
                return self._read(definition.tree, dict(zip(definition.arguments, arguments)), depth)
            except InputError:
                raise
            except (TypeError, ValueError):
                raise InputError("a value that is not a real number is compared") from None

    def _read(self, node: Node, local: _Arguments, depth: int) -> sp.Basic:
        self._work.step(depth)
        if node.kind == "number":
            return arithmetic.number(node.words[0])
        if node.kind == "name" and self.key(node.words[0]) in local:
            return local[self.key(node.words[0])]
        if node.kind == "series":
            return checked(self._series(node, local, depth + 1))
        if _is_shift(node):
            return self.shifted(node.parts[0].words[0], self._read(node.parts[1], local, depth + 1), depth)
        parts = [self._read(part, local, depth + 1) for part in node.parts]
        if node.kind in ("name", "call"):
            return checked(self.named(node.words[0], parts, depth))
        return checked(_combined(node, parts))

    def _series(self, node: Node, local: _Arguments, depth: int) -> sp.Expr:
        """XPPAUT's `sum(first, last)of(term)`, whose index is `i'`."""
        first, last = (self._read(end, local, depth) for end in node.parts[:2])
        if not (first.is_Integer and last.is_Integer):
            raise InputError("the ends of a sum must be whole numbers, or constants that are declared with `number`")
        indices = map(sp.Integer, range(first, last + 1))
        return sp.Add(*(as_number(self._read(node.parts[2], {**local, "i'": index}, depth)) for index in indices))


def _is_shift(node: Node) -> bool:
    if node.kind != "call" or node.words[0].casefold() != "shift":
        return False
    return len(node.parts) == 2 and node.parts[0].kind == "name"


def _combined(node: Node, parts: list[sp.Basic]) -> sp.Basic:
    match node.kind:
        case "bracketed":
            return parts[0]
        case "either":
            return sp.Or(*map(as_condition, parts))
        case "both":
            return sp.And(*map(as_condition, parts))
        case "choice":
            return sp.Piecewise((as_number(parts[1]), as_condition(parts[0])), (as_number(parts[2]), True))
    first, *others = map(as_number, parts)
    match node.kind:
        case "comparison":
            return arithmetic.chain([first, *others], node.words)
        case "signed":
            return -first if node.words.count("-") % 2 else first
        case "sum":
            return sp.Add(first, *(-term if sign == "-" else term for sign, term in zip(node.words, others)))
        case "product":
            factors = [arithmetic.reciprocal(part) if word == "/" else part for word, part in zip(node.words, others)]
            return arithmetic.product([first, *factors])
    # XPPAUT's powers go from left to right.
    return reduce(lambda base, exponent: checked(arithmetic.power(base, exponent)), others, first)
