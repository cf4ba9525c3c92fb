"""XPPAUT's formulas: a grammar, and their values in SymPy within limits. Nothing is ever run."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate
from typing import Any

import sympy as sp
from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedInput

from derive.errors import InputError
from derive.models.expressions import LARGEST_EXPONENT, NESTING, PARTS, exact_number
from derive.models.model import unknown_name

_SWITCHES = 40
_GRAMMAR = r"""
?either: both ("|" both)*
?both: comparison ("&" comparison)*
?comparison: sum (RELATION sum)*
?sum: product (SIGN product)*
?product: signed (TIMES signed)*
?signed: power | SIGN+ power
?power: atom (_RAISED exponent)*
?exponent: atom | SIGN+ atom -> signed
?atom: NUMBER | NAME | "(" either ")" -> bracketed | NAME "(" either ("," either)* ")" -> call
    | _IF "(" either ")" _THEN "(" either ")" _ELSE "(" either ")" -> choice

values: ","* (value ","*)*
value: NAME ("=" SIGN? NUMBER)?

_IF.2: /if(?!\w)/i
_THEN.2: /then(?!\w)/i
_ELSE.2: /else(?!\w)/i
_RAISED.2: "^" | "**"
RELATION: "<=" | ">=" | "==" | "!=" | "<" | ">"
SIGN: "+" | "-"
TIMES: "*" | "/"
NAME: /[^\W\d]\w*/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?(?![\w.])/
%ignore " "
"""
_FUNCTIONS: dict[str, Callable[..., sp.Expr]] = {
    **{each.__name__: each for each in (sp.exp, sp.log, sp.sqrt, sp.sinh, sp.cosh, sp.tanh)},
    "ln": sp.log,
    "log10": lambda u: sp.log(u) / sp.log(10),
    "abs": sp.Abs,
    "heav": lambda u: sp.Piecewise((0, u < 0), (1, True)),
    "sign": lambda u: sp.Piecewise((-1, u < 0), (1, u > 0), (0, True)),
    "min": sp.Min,
    "max": sp.Max,
}
_REFUSED = {
    **dict.fromkeys(("delay", "del_shft"), "delays are"),
    **dict.fromkeys(("ran", "normal", "poisson"), "noise is"),
    **dict.fromkeys(("shift", "sum"), "arrays are"),
    **{
        name: f"the function {name} is"
        for name in "sin cos tan asin acos atan atan2 mod flr ceil erf erfc besselj bessely besseli lgamma".split()  # noqa: SIM905
    },
}
RESERVED = frozenset({*_FUNCTIONS, *_REFUSED, "t", "pi", "if", "then", "else", "not", "of", "int"})


class Located(InputError):
    """It names its line already."""


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", start=["either", "values"])


def parsed(text: str, start: str = "either") -> Any:
    if max(accumulate((each == "(") - (each == ")") for each in text), default=0) > NESTING:
        raise InputError(f"brackets are nested more than {NESTING} deep, which is the limit")
    if len(text) > 5 * PARTS:
        raise InputError(f"the line has more than {5 * PARTS} characters, which is the limit")
    try:
        return _parser().parse(text, start=start)
    except UnexpectedInput as error:
        is_cut = (
            not isinstance(error, UnexpectedCharacters) and getattr(error, "token", Token("$END", "")).type == "$END"
        )
        if is_cut:
            raise InputError(
                "a closing bracket is missing" if text.count("(") > text.count(")") else "it ends too soon"
            ) from None
        hint = "; a value is a plain number, and a formula is written !name=formula" if start == "values" else ""
        raise InputError(f"cannot read {text[error.pos_in_stream or 0 :][:20]!r}{hint}") from None


def number(text: str) -> sp.Rational:
    return _modest(exact_number(text, "a number"))


@dataclass(frozen=True)
class Definition:
    """A fixed variable, a derived parameter, or with `arguments` a function."""

    place: str
    tree: Any
    arguments: tuple[str, ...] = ()


class Evaluator:
    """Names are in lower case. A definition is read when it is used, so their order does not matter.

    With `is_xppaut`, what XPPAUT would read against the usual rules of precedence is refused.
    """

    def __init__(self, values: Mapping[str, sp.Expr], definitions: Mapping[str, Definition], is_xppaut: bool) -> None:
        self._values, self._definitions, self._is_xppaut = values, definitions, is_xppaut
        self._open: list[str] = []
        self._parts = self._switches = 0

    def formula(self, definition: Definition) -> sp.Expr:
        self._parts = self._switches = 0
        return _as_number(self._defined(definition, ())[0])

    def condition(self, tree: Any) -> sp.Basic:
        if isinstance(value := self._read(tree, {}, 0)[0], sp.Expr):
            raise InputError("an assumption is an inequality, such as e > h*d")
        return value

    def _defined(self, definition: Definition, arguments: Sequence[tuple[Any, int]], depth: int = 0) -> tuple[Any, int]:
        try:
            return self._read(definition.tree, dict(zip(definition.arguments, arguments)), depth)
        except Located:
            raise
        except InputError as error:
            raise Located(f"{definition.place}: {error}") from None
        except (TypeError, ValueError):
            raise Located(f"{definition.place}: a value that is not a real number is compared") from None

    def _read(self, tree: Any, local: Mapping[str, tuple[Any, int]], depth: int) -> tuple[Any, int]:
        """The value, and how many parts it has when all is written out."""
        self._parts += 1
        if depth > 2 * NESTING:
            raise InputError(f"with its definitions written out, the formula is nested more than {NESTING} deep")
        if isinstance(tree, Token):
            return (number(tree), 1) if tree.type == "NUMBER" else self._named(tree, None, local, depth)
        operators = [
            str(each) for each in tree.children if isinstance(each, Token) and each.type not in ("NAME", "NUMBER")
        ]
        branches = [each for each in tree.children if isinstance(each, Tree) or each.type in ("NAME", "NUMBER")]
        read = [self._read(each, local, depth + 1) for each in branches[tree.data == "call" :]]
        size, parts = 1 + sum(size for _, size in read), [value for value, _ in read]
        if max(size, self._parts) > PARTS:
            raise InputError(f"with its definitions written out, the formula has more than {PARTS} parts")
        if tree.data == "call" and (
            branches[0].casefold() in self._definitions or branches[0].casefold() not in (*_FUNCTIONS, "not")
        ):
            return self._named(branches[0], read, local, depth)
        if tree.data == "call":
            return _modest(self._called(branches[0].casefold(), parts)), size
        if tree.data == "comparison" and self._is_xppaut:
            _require_plain_comparison(branches)
        if tree.data in ("either", "both") and self._is_xppaut and any(map(_is_arithmetic, branches)):
            raise InputError("XPPAUT ranks & with * and | with +: put brackets around each side")
        if tree.data == "choice":
            self._count_a_switch()
        return _modest(_combined(tree.data, parts, operators)), size

    def _named(self, token: Token, arguments: Any, local: Mapping[str, Any], depth: int) -> tuple[Any, int]:
        name = token.casefold() if self._is_xppaut or token not in self._values else str(token)
        if arguments is None and name in local:
            return local[name]
        if name in self._definitions:
            definition = self._definitions[name]
            if len(arguments or ()) != len(definition.arguments):
                raise InputError(f"{token} takes {len(definition.arguments)} arguments, not {len(arguments or ())}")
            if name in self._open:
                raise InputError(f"{token} is defined through itself")
            self._open.append(name)
            found = self._defined(definition, arguments or (), depth + 2)
            self._open.pop()
            return found
        if name in self._values or name == "pi":
            if arguments is not None:
                raise InputError(f"{token} is not a function: for a product, write {token}*(...)")
            return self._values.get(name, sp.pi), 1
        if name == "t" or name in _REFUSED:
            raise InputError(f"{_REFUSED.get(name, 'explicit time is')} not supported")
        raise InputError(unknown_name("name", str(token)[:40], [*map(str, self._values), *self._definitions][:60]))

    def _called(self, name: str, parts: list[Any]) -> Any:
        if len(parts) != (wanted := 2 if name in ("min", "max") else 1):
            raise InputError(f"{name} takes {wanted} argument{'s' * (wanted > 1)}, not {len(parts)}")
        if name in ("min", "max", "abs", "heav", "sign"):
            self._count_a_switch()
        return sp.Not(_as_condition(parts[0])) if name == "not" else _FUNCTIONS[name](*map(_as_number, parts))

    def _count_a_switch(self) -> None:
        self._switches += 1
        if self._switches > _SWITCHES:
            raise InputError(f"the formula has more than {_SWITCHES} switches, which is the limit")


def _is_arithmetic(tree: Any) -> bool:
    return isinstance(tree, Tree) and tree.data in ("sum", "product", "signed", "power")


def _require_plain_comparison(sides: list[Any]) -> None:
    is_negative_number = (
        isinstance(sides[1], Tree) and sides[1].data == "signed" and not isinstance(sides[1].children[-1], Tree)
    )
    if len(sides) > 2 or _is_arithmetic(sides[0]) or _is_arithmetic(sides[1]) and not is_negative_number:
        raise InputError(
            "XPPAUT reads a<b+c as (a<b)+c, which is rarely meant: put brackets around each side of the comparison"
        )


def _combined(kind: str, parts: list[Any], operators: list[str]) -> Any:
    if kind == "bracketed":
        return parts[0]
    if kind in ("either", "both"):
        return (sp.Or if kind == "either" else sp.And)(*map(_as_condition, parts))
    if kind == "choice":
        return sp.Piecewise((_as_number(parts[1]), _as_condition(parts[0])), (_as_number(parts[2]), True))
    first, *others = values = list(map(_as_number, parts))
    if kind == "comparison":
        return sp.And(*map(sp.Rel, values, others, operators))
    if kind == "signed":
        return first * (-1) ** operators.count("-")
    if kind == "sum":
        return sp.Add(first, *(-each if sign == "-" else each for sign, each in zip(operators, others)))
    for k, other in enumerate(others):  # XPPAUT's powers, too, go from left to right.
        step = _raised if kind == "power" else operator.mul if operators[k] == "*" else operator.truediv
        first = _modest(step(first, other))
    return first


def _raised(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if exponent.is_number and abs(exponent) > LARGEST_EXPONENT:
        raise InputError(f"an exponent is above {LARGEST_EXPONENT}, which is the limit")
    digits = sum(math.log10(max(abs(each.p), each.q)) for each in sp.Mul.make_args(base) if each.is_Rational)
    if exponent.is_number and digits * abs(exponent) > 1000:
        raise InputError("a power has more than 1000 digits, which is the limit")
    return base**exponent


def _modest(value: Any) -> Any:
    for part in sp.Mul.make_args(value) if isinstance(value, sp.Expr) else ():
        if part.is_Pow and part.exp.is_number and abs(part.exp) > LARGEST_EXPONENT:
            raise InputError(f"an exponent is above {LARGEST_EXPONENT}, which is the limit")
        if part.is_number:
            if not (size := part.evalf(5)).is_Number or not size.is_finite:
                raise InputError("a constant divides by zero, or is not a real number")
            if size and not 1e-308 < abs(size) < 1e308 or part.is_Rational and part.q.bit_length() > 4000:
                raise InputError("a constant is beyond 1e308 in size or smallness, which is the limit")
    return value


def _as_number(value: Any) -> sp.Expr:
    return value if isinstance(value, sp.Expr) else sp.Piecewise((1, value), (0, True))


def _as_condition(value: Any) -> sp.Basic:
    return sp.Ne(value, 0) if isinstance(value, sp.Expr) else value
