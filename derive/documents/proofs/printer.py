"""Formulas in LaTeX, each with an estimate of its width, in characters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from derive.documents.proofs import escaping
from derive.support.text import is_negated, ordered_terms

_RELATIONS = {"==": "=", "!=": r"\ne", ">=": r"\ge", "<=": r"\le", ">": ">", "<": "<"}
_FUNCTIONS = {"log": r"\ln", "exp": r"\exp", "sinh": r"\sinh", "cosh": r"\cosh", "tanh": r"\tanh", "coth": r"\coth"}
_ATOMS = {sp.pi: r"\pi", sp.E: r"\mathrm{e}", sp.oo: r"\infty", -sp.oo: r"-\infty"}
_OPERATOR, _BRACKETS, _SCRIPT = 2.3, 1.6, 0.72


@dataclass(frozen=True)
class Math:
    code: str
    width: float
    is_tall: bool = False

    def bracketed(self) -> Math:
        if self.is_tall:
            return Math(rf"\left({self.code}\right)", self.width + 2 * _BRACKETS, True)
        return Math(
            rf"{{\bigl({self.code}\bigr)}}" if "(" in self.code else f"{{({self.code})}}", self.width + _BRACKETS
        )


def joined(parts: Sequence[Math], joint: str, gap: float) -> Math:
    width = sum(part.width for part in parts) + gap * (len(parts) - 1)
    return Math(joint.join(part.code for part in parts), width, any(part.is_tall for part in parts))


class Printer:
    """Factors follow `order`, so that a product reads as the modeller would write it.

    In line, and in exponents, a fraction is written with a slash.
    """

    def __init__(self, order: Sequence[sp.Symbol]) -> None:
        self._rank = {symbol: position for position, symbol in enumerate(order)}
        self._printed: dict[tuple[sp.Basic, bool], Math] = {}

    def __call__(self, expr: sp.Basic, inline: bool = False) -> Math:
        if (expr, inline) not in self._printed:
            self._printed[expr, inline] = self._fresh(expr, inline)
        return self._printed[expr, inline]

    def _fresh(self, expr: sp.Basic, inline: bool) -> Math:
        if isinstance(expr, sp.Rel):
            sides = [self(side, inline) for side in expr.args]
            return joined(sides, f" {_RELATIONS[expr.rel_op]} ", _OPERATOR + 0.3)
        if expr in _ATOMS:
            return Math(_ATOMS[expr], 2)
        if expr.is_Symbol:
            return Math(*escaping.symbol(expr.name))
        if expr.is_Float:
            digits, _, exponent = f"{float(expr):.6g}".partition("e")
            return Math(
                digits + (rf"\times10^{{{int(exponent)}}}" if exponent else ""), len(digits) + 5 * bool(exponent)
            )
        if expr.is_Integer:
            return Math(str(expr), len(str(expr)))
        if expr.is_Add:
            return joined(self.terms(expr, inline), " ", 0)
        if isinstance(expr, sp.Piecewise):
            rows = [(self(value, inline=True), self._when(where)) for value, where in expr.args]
            body = r" \\ ".join(f"{value.code}, & {where.code}" for value, where in rows)
            width = sum(max(part.width for part in column) for column in zip(*rows)) + 6
            return Math(rf"\left.\begin{{cases}} {body} \end{{cases}}\right\}}", width, True)
        if isinstance(expr, sp.Min | sp.Max):
            parts = joined([self(part, inline) for part in expr.args], ", ", 1).bracketed()
            return Math(f"\\{type(expr).__name__.lower()}{parts.code}", parts.width + 3, parts.is_tall)
        if isinstance(expr, sp.Abs):
            inner = self(expr.args[0], inline)
            return Math(rf"\left|{inner.code}\right|", inner.width + 1, inner.is_tall)
        if expr.is_Function:
            name = type(expr).__name__
            argument = self(expr.args[0], inline).bracketed()
            code = _FUNCTIONS.get(name, rf"\operatorname{{{name}}}") + argument.code
            return Math(code, argument.width + len(name) * 0.9, argument.is_tall)
        return self._product(expr, inline)

    def _when(self, condition: sp.Basic) -> Math:
        if isinstance(condition, sp.And | sp.Or):
            parts = [
                self._when(p).bracketed() if isinstance(p, sp.And | sp.Or) else self._when(p) for p in condition.args
            ]
            return joined(parts, rf" \text{{ {type(condition).__name__.lower()} }} ", 4)
        return Math(r"\text{otherwise}", 8) if condition is sp.true else self(condition, inline=True)

    def terms(self, total: sp.Expr, inline: bool = False) -> list[Math]:
        """The terms of a sum, each with the sign that precedes it."""
        result: list[Math] = []
        ordered = sorted(
            ordered_terms(total), key=lambda t: (is_negated(t), t.is_Number == is_negated(t), self._weight(t))
        )
        for term in sorted(
            ordered, key=lambda t: any(f.is_Pow and f.exp == sp.S.Half and f.base.is_Add for f in sp.Mul.make_args(t))
        ):
            body = self._product(term, inline, unsigned=True) if is_negated(term) else self(term, inline)
            sign = "- " if is_negated(term) else "+ " if result else ""
            result.append(Math(sign + body.code, body.width + _OPERATOR * bool(sign), body.is_tall))
        return result

    def _weight(self, term: sp.Expr) -> tuple[bool, list[int]]:
        """Plain monomials first, and those in the order of their symbols."""
        ranks = sorted(self._rank.get(symbol, len(self._rank)) for symbol in term.free_symbols)
        return term.has(sp.Add, sp.Function) or any(not p.exp.is_Integer for p in term.atoms(sp.Pow)), [
            len(ranks),
            *ranks,
        ]

    def _product(self, expr: sp.Expr, inline: bool, unsigned: bool = False) -> Math:
        number, rest = expr.as_coeff_Mul()
        above = [] if abs(number.p) == 1 else [Math(str(abs(number.p)), len(str(number.p)))]
        below = [] if number.q == 1 else [Math(str(number.q), len(str(number.q)))]
        tops, bottoms = [], []
        for factor in sorted(sp.Mul.make_args(rest), key=self._position) if rest != 1 else ():
            base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
            if all(map(is_negated, sp.Add.make_args(exponent))):
                bottoms.append((base, -exponent))
            else:
                tops.append((base, exponent))
        is_fraction = bool(below or bottoms)
        sign = "-" if number.is_negative and not unsigned else ""
        top = self._factors(above, tops, inline, bare=is_fraction and not inline)
        if not is_fraction:
            return Math(sign + top.code, top.width + 1.5 * len(sign), top.is_tall)
        bottom = self._factors(below, bottoms, inline, bare=not inline)
        if inline:
            bottom = bottom.bracketed() if len(below) + len(bottoms) > 1 else bottom
            return Math(f"{sign}{top.code}/{bottom.code}", top.width + bottom.width + 1 + len(sign))
        return Math(
            rf"{sign}\frac{{{top.code}}}{{{bottom.code}}}", max(top.width, bottom.width) + 0.5 + len(sign), True
        )

    def _factors(self, numbers: list[Math], powers: list[tuple[sp.Expr, sp.Expr]], inline: bool, bare: bool) -> Math:
        if bare and not numbers and len(powers) == 1 and powers[0][1] == 1:
            return self(powers[0][0], inline)
        parts = numbers + [self._power(base, exponent, inline) for base, exponent in powers]
        if not parts:
            return Math("1", 1)
        spaced = [
            Math(
                (r"\cdot " if part.code[0].isdigit() else r"\," if "mathit" in part.code + before.code else "")
                + part.code,
                part.width,
                part.is_tall,
            )
            for before, part in zip(parts, parts[1:])
        ]
        return joined([parts[0], *spaced], " ", 0.1)

    def _power(self, base: sp.Expr, exponent: sp.Expr, inline: bool) -> Math:
        body = self(base, inline)
        if exponent == sp.S.Half:
            return Math(rf"\sqrt{{{body.code}}}", body.width + 2, body.is_tall)
        if exponent == 1:
            return body.bracketed() if base.is_Add else body
        script = self(exponent, inline=True)
        if base.is_Function and exponent.is_Integer and not isinstance(base, sp.exp):
            name = _FUNCTIONS.get(type(base).__name__, "")
            if name:
                return Math(f"{name}^{{{script.code}}}{body.code[len(name) :]}", body.width + 1, body.is_tall)
        body = body if base.is_Symbol or base in _ATOMS or (base.is_Integer and base > 0) else body.bracketed()
        return Math(f"{body.code}^{{{script.code}}}", body.width + _SCRIPT * script.width, body.is_tall)

    def _position(self, factor: sp.Expr) -> tuple[int, float, str]:
        base = factor.base if factor.is_Pow else factor
        if base.is_Symbol:
            return 1, self._rank.get(base, len(self._rank)), base.name
        kind = 0 if base.is_number else 3 if base.is_Function else 2
        return kind, self(base).width, self(base).code
