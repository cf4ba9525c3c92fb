"""Writes formulas so that both our grammar and XPPAUT read them back, under names that a format allows."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping
from itertools import count

import sympy as sp

from derive.algebra.calculus import INVERSE_HYPERBOLIC, as_logarithm
from derive.models.model import Model, declared_sign
from derive.models.names import spelled_out
from derive.support.text import is_negated, ordered_parts, ordered_terms

_RECIPROCALS = {sp.coth: "tanh", sp.sech: "cosh", sp.csch: "sinh"}
_NAMES_IN_A_LINE = 20


class Names:
    """Gives out names of ASCII letters, digits and underscores, each once."""

    def __init__(self, reserved: Iterable[str], longest: int, ignores_case: bool) -> None:
        self._longest = longest
        self._key = str.lower if ignores_case else str
        self._taken = set(map(self._key, reserved))

    def of(self, symbols: Iterable[sp.Symbol]) -> dict[sp.Symbol, str]:
        """Those that can keep their names choose first."""
        chosen = dict.fromkeys(symbols, "")
        for symbol in sorted(chosen, key=lambda symbol: self._stem(symbol.name) != symbol.name):
            chosen[symbol] = self.fresh(symbol.name)
        return chosen

    def fresh(self, wanted: str) -> str:
        name = stem = self._stem(wanted)
        endings = (f"_{k}" for k in count(2))
        while self._key(name) in self._taken:
            ending = next(endings)
            name = stem[: self._longest - len(ending)] + ending
        self._taken.add(self._key(name))
        return name

    def _stem(self, wanted: str) -> str:
        letters = unicodedata.normalize("NFKD", spelled_out(wanted)).encode("ascii", "ignore").decode()
        stem = re.sub(r"\W", "_", letters.lstrip("\\"))
        return (stem if stem[:1].isalpha() else f"p{stem}")[: self._longest]


class Printer:
    """XPPAUT takes no sign after an operator, and binds comparisons tightly; so brackets are used freely."""

    def __init__(self, names: Mapping[sp.Symbol, str]) -> None:
        self._names = {symbol.name: name for symbol, name in names.items()}

    def shortened(self, code: str) -> str:
        """Is handed each part as it grows, and may put a name in its place."""
        return code

    def unequal(self, left: str, right: str) -> str:
        return f"{left}!={right}"

    def condition(self, test: sp.Basic) -> str:
        if isinstance(test, sp.Ne):
            return self.shortened(self.unequal(self._atom(test.lhs), self._atom(test.rhs)))
        if isinstance(test, sp.Rel):
            return self.shortened(f"{self._atom(test.lhs)}{test.rel_op}{self._atom(test.rhs)}")
        joint = "&" if isinstance(test, sp.And) else "|"
        first, *others = (f"({self.condition(part)})" for part in ordered_parts(test))
        return self._chained(first, [joint + other for other in others])

    def formula(self, expr: sp.Expr) -> str:
        if expr.is_Symbol:
            return self._names[expr.name]
        if expr is sp.E:
            return "exp(1)"
        if expr.is_Atom:
            return str(expr) if len(str(expr)) < 18 else repr(float(expr))
        if expr.is_Add:
            first, *others = ordered_terms(expr)
            return self._chained(self.formula(first), list(map(self._signed, others)))
        if expr.is_Mul and is_negated(expr):
            return self._signed(expr)
        if expr.is_Mul or _is_divisor(expr):
            return self._product(expr)
        return self.shortened(self._powered(*expr.args) if expr.is_Pow else self._call(expr))

    def _chained(self, code: str, further: list[str]) -> str:
        for part in further:
            code = self.shortened(code + part)
        return code

    def _signed(self, term: sp.Expr) -> str:
        if not is_negated(term):
            return f"+{self.formula(term)}"
        return f"-{self._atom(-term) if (-term).is_Add else self.formula(-term)}"

    def _product(self, expr: sp.Expr) -> str:
        factors = expr.as_ordered_factors()
        above = [self._factor(factor) for factor in factors if not _is_divisor(factor)] or ["1"]
        below = [self._powered(factor.base, -factor.exp) for factor in factors if _is_divisor(factor)]
        return self._chained(above[0], [f"*{code}" for code in above[1:]] + [f"/{code}" for code in below])

    def _factor(self, factor: sp.Expr) -> str:
        return self._powered(*factor.args) if factor.is_Pow else self._atom(factor)

    def _atom(self, expr: sp.Expr) -> str:
        code = self.formula(expr)
        if re.fullmatch(r"[\w.]+", code) or isinstance(expr, sp.exp | sp.log | sp.tanh | sp.Abs | sp.sin | sp.cos):
            return code
        return f"({code})"

    def _powered(self, base: sp.Expr, exponent: sp.Expr) -> str:
        if exponent == sp.S.Half:
            return f"sqrt({self.formula(base)})"
        if exponent == 1:
            return self._atom(base)
        return self.shortened(f"{self._atom(base)}^{self._atom(exponent)}")

    def _call(self, expr: sp.Expr) -> str:
        if isinstance(expr, sp.Piecewise):
            return self._choice(expr)
        if isinstance(expr, INVERSE_HYPERBOLIC):
            return self._atom(as_logarithm(expr))
        code, *others = map(self.formula, expr.args)
        if type(expr) in _RECIPROCALS:
            return f"(1/{_RECIPROCALS[type(expr)]}({code}))"
        name = "ln" if isinstance(expr, sp.log) else type(expr).__name__.lower()
        if not others:
            return f"{name}({code})"
        for other in others:
            code = self.shortened(f"{name}({code},{other})")
        return code

    def _choice(self, switch: sp.Piecewise) -> str:
        code = "0/0"
        for value, test in reversed(switch.args):
            if test is sp.true:
                code = self.formula(value)
            else:
                code = self.shortened(f"if({self.condition(test)})then({self.formula(value)})else({code})")
        return code


def _is_divisor(factor: sp.Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Rational and factor.exp < 0)


def domain_directives(model: Model, names: Mapping[sp.Symbol, str]) -> list[str]:
    """Lines such as `positive x, y` and `assume e>h*d`, from which the domain is read back."""
    by_sign: dict[str, list[str]] = {}
    nonzero = []
    for symbol, name in names.items():
        sign = declared_sign(symbol)
        if sign == "nonzero":
            nonzero.append(f"assume {name}!=0")
        by_sign.setdefault("real" if sign == "nonzero" else sign, []).append(name)
    lines = [
        f"{sign} {', '.join(signed[k : k + _NAMES_IN_A_LINE])}"
        for sign, signed in by_sign.items()
        for k in range(0, len(signed), _NAMES_IN_A_LINE)
    ]
    printer = Printer(names)
    return [*lines, *nonzero, *(f"assume {printer.condition(condition)}" for condition in model.assume)]
