"""Formulas as a certificate writes them: Python syntax, with one kind of switch and no hyperbolic functions."""

from __future__ import annotations

import keyword
import re
from collections.abc import Iterable
from itertools import count
from typing import Any

import sympy as sp
from sympy.functions.elementary.hyperbolic import HyperbolicFunction

from derive.algebra.calculus import INVERSE_HYPERBOLIC, as_logarithm
from derive.algebra.polynomials import ANY, NEG, NONNEG, NONPOS, NONZERO, POS, ZERO, Sign
from derive.models.names import spelled_out
from derive.support.text import TextPrinter

RELATIONS = {POS: ">", NONNEG: ">=", NEG: "<", NONPOS: "<=", ZERO: "==", NONZERO: "!=", ANY: "any"}
SIGNS = {relation: sign for sign, relation in RELATIONS.items()}
# The argument of a barrier's decay. With a fixed index it is the same symbol in every process.
LEVEL = sp.Dummy("level", dummy_index=1, positive=True)


def relation(left: Any, allowed: Sign, right: Any = 0) -> sp.Rel:
    return sp.Rel(left, right, RELATIONS[allowed], evaluate=False)


def negated(condition: sp.Rel) -> sp.Rel:
    return relation(condition.lhs, ANY & ~SIGNS[condition.rel_op], condition.rhs)


def elementary(expr: sp.Basic) -> sp.Basic:
    expr = expr.replace(lambda part: isinstance(part, INVERSE_HYPERBOLIC), as_logarithm)
    return expr.replace(lambda part: isinstance(part, HyperbolicFunction), lambda part: part.rewrite(sp.exp))


def fork(switch: sp.Expr) -> tuple[sp.Rel, sp.Expr, sp.Expr]:
    """A switch as a test, its value where the test holds, and its value elsewhere."""
    if isinstance(switch, sp.Abs):
        return relation(switch.args[0], NEG), -switch.args[0], switch.args[0]
    if not isinstance(switch, sp.Piecewise):
        first, second = switch.args[0], switch.func(*switch.args[1:])
        return relation(first, NEG if isinstance(switch, sp.Min) else POS, second), first, second

    def either(test: sp.Basic, value: sp.Expr, otherwise: sp.Expr) -> sp.Expr:
        return value if test is sp.true else sp.Piecewise((value, test), (otherwise, True), evaluate=False)

    (value, test), *others = switch.args
    rest = sp.nan
    for later, condition in reversed(others):
        rest = either(condition, later, rest)
    while not isinstance(test, sp.Rel):
        remaining = test.func(*test.args[1:])
        if isinstance(test, sp.And):
            value = either(remaining, value, rest)
        else:
            rest = either(remaining, value, rest)
        test = test.args[0]
    return test, value, rest


def identifiers(symbols: Iterable[sp.Symbol], spells_greek: bool) -> dict[sp.Symbol, str]:
    """A symbol keeps its name where that is a plain one that the format does not use."""
    symbols = list(symbols)
    taken, names = {symbol.name for symbol in symbols}, {}
    for symbol in symbols:
        spelled = re.sub(r"^lambda$", "lamda", spelled_out(symbol.name))  # as SymPy spells it
        if _is_plain(symbol.name):
            names[symbol] = symbol.name
        elif spells_greek and _is_plain(spelled) and spelled not in taken:
            names[symbol] = spelled
        else:
            names[symbol] = next(f"s{k}" for k in count(1) if f"s{k}" not in taken)
        taken.add(names[symbol])
    return names


def _is_plain(name: str) -> bool:
    is_reserved = keyword.iskeyword(name) or re.fullmatch(r"exp|log|term\d+|.*_star|.*_bar", name)
    return bool(re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name)) and not is_reserved


class Writer(TextPrinter):
    def __init__(self, names: dict[sp.Symbol, str]) -> None:
        super().__init__()
        self.names = {**names, LEVEL: "_level"}

    def __call__(self, value: Any) -> Any:
        """Formulas as text, also within lists and dicts."""
        if isinstance(value, dict):
            return {self(key): self(part) for key, part in value.items()}
        if isinstance(value, list | tuple):
            return [self(part) for part in value]
        return self.doprint(value) if isinstance(value, sp.Basic) else value

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return self.names[symbol]

    _print_Dummy = _print_Symbol

    def _print_Relational(self, condition: sp.Rel) -> str:
        return f"{self._print(condition.lhs)} {condition.rel_op} {self._print(condition.rhs)}"

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_Pow(self, power: sp.Pow, rational: bool = False) -> str:
        return str(super()._print_Pow(power, rational=True))

    def _print_Piecewise(self, switch: sp.Expr) -> str:
        test, value, otherwise = map(self._print, fork(switch))
        return f"({value} if {test} else {otherwise})"

    _print_Min = _print_Max = _print_Abs = _print_Piecewise
