"""SymPy formulas as NumPy statements, with common subexpressions shared."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, count

import sympy as sp
from sympy.printing.precedence import precedence

from derive.kernels.names import Names
from derive.support.text import TextPrinter, ordered_parts

WIDTH = 100

_NUMPY_NAMES = {"Abs": "abs", "asinh": "arcsinh", "acosh": "arccosh", "atanh": "arctanh"}
_LARGEST_EXACT_INTEGER = 2**53


@dataclass(frozen=True)
class Block:
    """Statements that bind shared subexpressions, and then the formulas asked for."""

    statements: list[str]
    values: list[str]


class NumpyPrinter(TextPrinter):
    def __init__(self, names: Names, numpy: str) -> None:
        super().__init__()
        self._names, self._numpy = names, numpy
        self._temporaries: dict[sp.Symbol, str] = {}

    def block(self, formulas: Sequence[sp.Basic]) -> Block:
        # Conditions are printed around their sides, which SymPy would otherwise try to evaluate.
        sides = [side for formula in formulas for side in _sides(formula)]
        shared, reduced = sp.cse(sides, symbols=self._fresh_symbols())
        results = iter(reduced)
        statements = [assignment(self.doprint(symbol), self.doprint(value)) for symbol, value in shared]
        return Block(statements, [self._assembled(formula, results) for formula in formulas])

    def _fresh_symbols(self) -> Iterator[sp.Symbol]:
        for number in count(1):
            symbol = sp.Symbol(f" {number:05}")
            self._temporaries[symbol] = self._names.unused(f"t{number}")
            yield symbol

    def _assembled(self, formula: sp.Basic, sides: Iterator[sp.Expr]) -> str:
        if formula in (sp.true, sp.false):
            return str(bool(formula))
        if isinstance(formula, sp.Piecewise):
            branches = [[self._assembled(part, sides) for part in pair.args] for pair in formula.args]
            code = branches.pop()[0] if formula.args[-1].cond is sp.true else f"{self._numpy}.nan"
            for value, condition in reversed(branches):
                code = f"{self._numpy}.where({condition}, {value}, {code})"
            return code
        if isinstance(formula, sp.Rel):
            return f"{self.doprint(next(sides))} {formula.rel_op} {self.doprint(next(sides))}"
        if isinstance(formula, sp.And | sp.Or):
            joint = " & " if isinstance(formula, sp.And) else " | "
            return joint.join(f"({self._assembled(part, sides)})" for part in ordered_parts(formula))
        return str(self.doprint(next(sides)))

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return self._temporaries.get(symbol) or self._names[symbol]

    def _print_Integer(self, number: sp.Integer) -> str:
        return str(number.p) if abs(number.p) < _LARGEST_EXACT_INTEGER else self._as_float(number)

    def _print_Rational(self, number: sp.Rational) -> str:
        small = max(abs(number.p), number.q) < _LARGEST_EXACT_INTEGER
        return f"{number.p}/{number.q}" if small else f"({self._as_float(number)})"

    def _as_float(self, number: sp.Rational) -> str:
        return repr(float(number)).replace("inf", f"{self._numpy}.inf")

    def _print_Pow(self, power: sp.Pow, rational: bool = False) -> str:
        base = self.parenthesize(power.base, precedence(power), strict=False)
        if abs(power.exp) == sp.S.Half:
            return f"{'1/' * power.exp.is_negative}{self._numpy}.sqrt({self._print(power.base)})"
        if power.exp == -1:
            return f"1/{base}"
        if power.exp.is_Integer and 2 < abs(power.exp) < 9:
            return f"{'1/' * power.exp.is_negative}_power({self._print(power.base)}, {abs(power.exp)})"
        if power.exp == -2:
            return f"1/{base}**2"
        return f"{base}**{self.parenthesize(power.exp, precedence(power), strict=False)}"

    def _print_Function(self, call: sp.Function) -> str:
        name = type(call).__name__
        function = name if name.startswith("_") else f"{self._numpy}.{_NUMPY_NAMES.get(name, name)}"
        return f"{function}({', '.join(map(self._print, call.args))})"

    def _print_Exp1(self, _: sp.Expr) -> str:
        return f"{self._numpy}.e"

    def _print_Pi(self, _: sp.Expr) -> str:
        return f"{self._numpy}.pi"

    def _print_NaN(self, _: sp.Expr) -> str:
        return f"{self._numpy}.nan"

    def _print_Infinity(self, _: sp.Expr) -> str:
        return f"{self._numpy}.inf"

    def _print_NegativeInfinity(self, _: sp.Expr) -> str:
        return f"-{self._numpy}.inf"


def _sides(formula: sp.Basic) -> list[sp.Expr]:
    if isinstance(formula, sp.Piecewise):
        return [side for pair in formula.args for part in pair.args for side in _sides(part)]
    if isinstance(formula, sp.Rel):
        return list(formula.args)
    if isinstance(formula, sp.And | sp.Or):
        return [side for part in ordered_parts(formula) for side in _sides(part)]
    return [] if formula in (sp.true, sp.false) else [formula]


def assignment(target: str, value: str, indent: int = 0) -> str:
    """One statement of a function's body, in brackets over several lines if it is long."""
    joint = " " if target == "return" else " = "
    if len(target + joint + value) + 4 + indent <= WIDTH:
        return target + joint + value
    brackets = "[]" if value.startswith("[") else "()"
    inside = value[1:-1] if brackets == "[]" else value
    lines = (f"    {line}" for line in _broken(inside, WIDTH - 8 - indent))
    return "\n".join([f"{target}{joint}{brackets[0]}", *lines, brackets[1]])


def _broken(code: str, width: int) -> list[str]:
    """Breaks at the spaces that lie in the fewest brackets, before an operator or after a comma."""
    if len(code) <= width:
        return [code]
    depths = list(accumulate((each in "([") - (each in ")]") for each in code))
    spaces = [m.start() for m in re.finditer(r"(?<=,) | (?=[-+&|<>] )", code) if m.start() > 8]
    if not spaces:
        return [code]
    fitting = [position for position in spaces if width / 4 < position <= width] or spaces[:1]
    position = min(reversed(fitting), key=depths.__getitem__)
    return [code[:position], *_broken(code[position + 1 :], width)]
