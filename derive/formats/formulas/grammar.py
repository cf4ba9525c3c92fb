"""The grammar of formulas, which `.ode` files, typed equations and assumptions share. It only builds trees.

It is XPPAUT's, with the usual order of operations. Typed equations also multiply by writing side by side: their reader
puts `BESIDE` in each such place before the text comes here.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import accumulate

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken

from derive.errors import InputError
from derive.models.expressions import NESTING, PARTS

BESIDE = "\N{INVISIBLE TIMES}"
NAME = r"[^\W\d]\w*"
NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
LONGEST_FORMULA = 5 * PARTS

_GRAMMAR = rf"""
?either: both (OR both)*
?both: comparison (AND comparison)*
?comparison: sum (RELATION sum)*
?sum: product (SIGN product)*
?product: signed (TIMES signed)*
?signed: power | SIGN+ power
?power: atom (RAISED exponent)*
?exponent: atom | SIGN+ atom -> signed
?atom: NUMBER -> number
    | (NAME | INDEX) -> name
    | "(" either ")" -> bracketed
    | NAME "(" either ("," either)* ")" -> call
    | _SUM "(" either "," either ")" _OF "(" either ")" -> series
    | _IF "(" either ")" _THEN "(" either ")" _ELSE "(" either ")" -> choice

_IF.2: /if(?= ?\()/i
_THEN.2: /then(?= ?\()/i
_ELSE.2: /else(?= ?\()/i
_SUM.2: /sum(?= ?\()/i
_OF.2: /of(?= ?\()/i
INDEX.2: /i'/i
RAISED.2: "^" | "**"
OR: "|"
AND: "&"
RELATION: "<=" | ">=" | "==" | "!=" | "<" | ">"
SIGN: "+" | "-"
TIMES: "*" | "/" | "{BESIDE}"
NAME: /{NAME}/
NUMBER: /{NUMBER}(?![\w.])/
%ignore " "
"""


@dataclass(frozen=True)
class Node:
    """`kind` is a rule of the grammar. `words` are the operators between the `parts`, or the name or number."""

    kind: str
    parts: tuple[Node, ...] = ()
    words: tuple[str, ...] = ()

    def walk(self) -> Iterator[Node]:
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting.extend(reversed(node.parts))

    def names(self) -> list[str]:
        """Those of variables and of functions, in the order in which they are written."""
        return [node.words[0] for node in self.walk() if node.kind in ("name", "call")]

    def __str__(self) -> str:
        parts = list(map(str, self.parts))
        match self.kind:
            case "number" | "name":
                return self.words[0]
            case "bracketed" | "call":
                return f"{''.join(self.words)}({', '.join(parts)})"
            case "signed":
                return "".join(self.words) + parts[0]
            case "series":
                return "sum({}, {})of({})".format(*parts)
            case "choice":
                return "if({})then({})else({})".format(*parts)
        joints = [f" {word} " if word in "+-" else word.replace(BESIDE, " ") for word in self.words]
        return parts[0] + "".join(joint + part for joint, part in zip(joints, parts[1:]))


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", start="either")


def parsed(text: str) -> Node:
    if max(accumulate((character == "(") - (character == ")") for character in text), default=0) > NESTING:
        raise InputError(f"brackets are nested more than {NESTING} deep, which is the limit")
    if len(text) > LONGEST_FORMULA:
        raise InputError(f"the line has more than {LONGEST_FORMULA} characters, which is the limit")
    try:
        return _node(_parser().parse(text))
    except UnexpectedInput as error:
        raise InputError(_fault(text, error)) from None


def _fault(text: str, error: UnexpectedInput) -> str:
    if not isinstance(error, UnexpectedToken) or error.token.type != "$END":
        rest = text[error.pos_in_stream or 0 :].replace(BESIDE, " ")
        return f"cannot read {rest[:20]!r}"
    if text.count("(") > text.count(")"):
        return "a closing bracket is missing"
    return "it ends too soon"


def _node(tree: Tree[Token]) -> Node:
    parts = tuple(_node(child) for child in tree.children if isinstance(child, Tree))
    words = tuple(str(child) for child in tree.children if isinstance(child, Token))
    return Node(str(tree.data), parts, words)
