"""Formulas in LaTeX, each with an estimate of its width, in characters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import sympy as sp

from derive.documents.proofs import escaping
from derive.support.text import is_negated, ordered_terms

RELATIONS = {"==": "=", "!=": r"\ne", ">=": r"\ge", "<=": r"\le", ">": ">", "<": "<"}

_FUNCTIONS = {
    **{name: f"\\{name}" for name in ("exp", "sinh", "cosh", "tanh", "coth", "sin", "cos", "tan")},
    **{f"a{name}": f"\\arc{name}" for name in ("sin", "cos", "tan")},
    "log": r"\ln",
}
_ATOMS = {sp.pi: r"\pi", sp.E: r"\mathrm{e}", sp.oo: r"\infty", -sp.oo: r"-\infty"}
_OPERATOR, _BRACKETS, _SCRIPT = 2.3, 1.6, 0.72  # widths

Power: TypeAlias = tuple[sp.Expr, sp.Expr]  # a base and its exponent


@dataclass(frozen=True)
class Math:
    code: str
    width: float
    is_tall: bool = False

    def bracketed(self) -> Math:
        if self.is_tall:
            return Math(rf"\left({self.code}\right)", self.width + 2 * _BRACKETS, True)
        if "(" in self.code:
            return Math(rf"{{\bigl({self.code}\bigr)}}", self.width + _BRACKETS)
        return Math(f"{{({self.code})}}", self.width + _BRACKETS)

    def after(self, code: str, width: float) -> Math:
        return Math(code + self.code, width + self.width, self.is_tall)


def joined(parts: Sequence[Math], joint: str, gap: float) -> Math:
    width = sum(part.width for part in parts) + gap * (len(parts) - 1)
    return Math(joint.join(part.code for part in parts), width, any(part.is_tall for part in parts))


class Printer:
    """Factors follow `order`, so that a product reads as the modeller would write it.

    In line, and in exponents, a fraction is written with a slash. A symbol among `aliases` is printed as that one.
    """

    def __init__(self, order: Sequence[sp.Symbol], aliases: Mapping[sp.Symbol, sp.Symbol]) -> None:
        self._rank = {symbol: position for position, symbol in enumerate(order)}
        self._aliases = aliases
        self._printed: dict[tuple[sp.Basic, bool], Math] = {}

    def __call__(self, expr: sp.Basic, inline: bool = False) -> Math:
        if (expr, inline) not in self._printed:
            self._printed[expr, inline] = self._fresh(expr, inline)
        return self._printed[expr, inline]

    def _fresh(self, expr: sp.Basic, inline: bool) -> Math:
        if isinstance(expr, sp.Rel):
            return joined([self(side, inline) for side in expr.args], f" {RELATIONS[expr.rel_op]} ", _OPERATOR + 0.3)
        if expr in _ATOMS:
            return Math(_ATOMS[expr], 2)
        if expr.is_Symbol:
            return Math(*escaping.symbol(self._aliases.get(expr, expr).name))
        if expr.is_Float:
            return _decimal(float(expr))
        if expr.is_Integer:
            return _integer(int(expr))
        if expr.is_Add:
            return joined(self.terms(expr, inline), " ", 0)
        if isinstance(expr, sp.Piecewise):
            return self._cases(expr)
        if isinstance(expr, sp.Abs):
            inner = self(expr.args[0], inline)
            return Math(rf"\left|{inner.code}\right|", inner.width + 1, inner.is_tall)
        if isinstance(expr, sp.Min | sp.Max) or expr.is_Function:
            name = type(expr).__name__
            code = f"\\{name.lower()}" if name in ("Min", "Max") else _FUNCTIONS.get(name, rf"\operatorname{{{name}}}")
            arguments = joined([self(argument, inline) for argument in expr.args], ", ", 1)
            return arguments.bracketed().after(code, 0.9 * len(name))
        return self._product(expr, inline)

    def _cases(self, switch: sp.Piecewise) -> Math:
        rows = [(self(value, inline=True), self._when(where)) for value, where in switch.args]
        body = r" \\ ".join(f"{value.code}, & {where.code}" for value, where in rows)
        width = sum(max(part.width for part in column) for column in zip(*rows)) + 6
        return Math(rf"\left.\begin{{cases}} {body} \end{{cases}}\right\}}", width, True)

    def _when(self, condition: sp.Basic) -> Math:
        if condition is sp.true:
            return Math(r"\text{otherwise}", 8)
        if not isinstance(condition, sp.And | sp.Or):
            return self(condition, inline=True)
        parts = []
        for part in condition.args:
            parts.append(self._when(part).bracketed() if isinstance(part, sp.And | sp.Or) else self._when(part))
        return joined(parts, rf" \text{{ {type(condition).__name__.lower()} }} ", 4)

    def terms(self, total: sp.Expr, inline: bool = False) -> list[Math]:
        """The terms of a sum, each with the sign that precedes it."""
        result: list[Math] = []
        for term in sorted(ordered_terms(total), key=self._place_in_sum):
            if is_negated(term):
                result.append(self._product(term, inline, unsigned=True).after("- ", _OPERATOR))
            elif result:
                result.append(self(term, inline).after("+ ", _OPERATOR))
            else:
                result.append(self(term, inline))
        return result

    def _place_in_sum(self, term: sp.Expr) -> tuple[bool, bool, bool, bool, int, list[int]]:
        """A root of a sum comes last, and plus before minus. Then plain monomials, in the order of their symbols."""
        has_root = any(f.is_Pow and f.exp == sp.S.Half and f.base.is_Add for f in sp.Mul.make_args(term))
        is_inner = term.is_Number == is_negated(term)  # A number stands at an end: `1 + x`, and `x - 1`.
        is_compound = term.has(sp.Add, sp.Function) or any(not power.exp.is_Integer for power in term.atoms(sp.Pow))
        ranks = sorted(self._rank.get(symbol, len(self._rank)) for symbol in term.free_symbols)
        return has_root, is_negated(term), is_inner, is_compound, len(ranks), ranks

    def _product(self, expr: sp.Expr, inline: bool, unsigned: bool = False) -> Math:
        number, rest = expr.as_coeff_Mul()
        above, below = self._powers(rest)
        if number.q == 1 and not below:
            body = self._factors(abs(number.p), above, inline, bare=False)
        else:
            top = self._factors(abs(number.p), above, inline, bare=not inline)
            bottom = self._factors(number.q, below, inline, bare=not inline)
            if not inline:
                body = Math(rf"\frac{{{top.code}}}{{{bottom.code}}}", max(top.width, bottom.width) + 0.5, True)
            elif len(below) > 1 or (below and number.q != 1):
                body = joined([top, bottom.bracketed()], "/", 1)
            else:
                body = joined([top, bottom], "/", 1)
        return body.after("-", 1.2) if number.is_negative and not unsigned else body

    def _powers(self, product: sp.Expr) -> tuple[list[Power], list[Power]]:
        """Those above the bar, and those below it."""
        above, below = [], []
        for factor in sorted(sp.Mul.make_args(product), key=self._place_in_product):
            base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
            if all(map(is_negated, sp.Add.make_args(exponent))):
                below.append((base, -exponent))
            elif factor != 1:
                above.append((base, exponent))
        return above, below

    def _factors(self, number: int, powers: Sequence[Power], inline: bool, bare: bool) -> Math:
        """A `bare` sum, which is all of a numerator or a denominator, needs no brackets."""
        if bare and number == 1 and len(powers) == 1 and powers[0][1] == 1:
            return self(powers[0][0], inline)
        parts = [self._power(base, exponent, inline) for base, exponent in powers]
        if number != 1 or not parts:
            parts.insert(0, _integer(number))
        spaced = [part.after(_gap(before, part), 0) for before, part in zip(parts, parts[1:])]
        return joined([parts[0], *spaced], " ", 0.1)

    def _power(self, base: sp.Expr, exponent: sp.Expr, inline: bool) -> Math:
        body = self(base, inline)
        if exponent == sp.S.Half:
            return Math(rf"\sqrt{{{body.code}}}", body.width + 2, body.is_tall)
        if exponent == 1:
            return body.bracketed() if base.is_Add else body
        script = self(exponent, inline=True)
        function = _FUNCTIONS.get(type(base).__name__)
        if function and exponent.is_Integer and not isinstance(base, sp.exp):
            return Math(f"{function}^{{{script.code}}}{body.code.removeprefix(function)}", body.width + 1, body.is_tall)
        if not (base.is_Symbol or base in _ATOMS or (base.is_Integer and base > 0)):
            body = body.bracketed()
        return Math(f"{body.code}^{{{script.code}}}", body.width + _SCRIPT * script.width, body.is_tall)

    def _place_in_product(self, factor: sp.Expr) -> tuple[int, float, str]:
        """Numbers, symbols, sums, and then functions."""
        base = factor.base if factor.is_Pow else factor
        if base.is_number:
            return 0, self(base).width, self(base).code
        if base.is_Symbol:
            return 1, self._rank.get(base, len(self._rank)), base.name
        return 3 if base.is_Function else 2, self(base).width, self(base).code


def _integer(number: int) -> Math:
    return Math(str(number), len(str(number)))


def _decimal(number: float) -> Math:
    digits, _, exponent = f"{number:.6g}".partition("e")
    if exponent:
        return Math(rf"{digits}\times10^{{{int(exponent)}}}", len(digits) + 5)
    return Math(digits, len(digits))


def _gap(before: Math, factor: Math) -> str:
    """A number needs a dot before it, and a name of several letters a space."""
    if factor.code[0].isdigit():
        return r"\cdot "
    return r"\," if any(style in before.code + factor.code for style in ("mathit", "textit")) else ""
