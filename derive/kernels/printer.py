"""SymPy formulas as Python statements, with common subexpressions shared: for NumPy's arrays, and for floats."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

import sympy as sp
from sympy.printing.precedence import precedence

from derive.kernels.code_layout import assignment
from derive.kernels.python_names import Names
from derive.support.text import TextPrinter, ordered_parts

_LARGEST_EXACT_INTEGER = 2**53
_LARGEST_PRODUCT = 8  # Whole powers up to this one are multiplied out.
_TEMPORARY = "\0"  # It opens the name of a shared subexpression, and of no symbol of a model.
_INVERSES = ("asin", "acos", "atan", "atan2", "asinh", "acosh", "atanh")


@dataclass(frozen=True)
class Block:
    """Statements that bind shared subexpressions, and then the formulas asked for."""

    statements: list[str]
    values: list[str]


class NumpyPrinter(TextPrinter):
    """`library` is the module's name for NumPy, and `indent` how much deeper than a function's body the code stands."""

    def __init__(self, names: Names, library: str, indent: int = 0) -> None:
        super().__init__()
        self._names, self._library, self.indent = names, library, indent

    def block(self, formulas: Sequence[sp.Basic]) -> Block:
        # Conditions are printed around their sides, which SymPy would otherwise try to evaluate.
        shared, reduced = _shared(tuple(side for formula in formulas for side in _sides(formula)))
        statements = [assignment(self.doprint(symbol), self.doprint(value), self.indent) for symbol, value in shared]
        results = iter(reduced)
        return Block(statements, [self._assembled(formula, results) for formula in formulas])

    def choice(self, condition: str, first: str, second: str) -> str:
        return f"_where({condition}, {first}, {second})"

    def anywhere(self, condition: str) -> str:
        return f"_any({condition})"

    def _function(self, name: str) -> str:
        if name.startswith("_"):
            return name
        if name in _INVERSES:
            return f"{self._library}.arc{name[1:]}"
        return f"{self._library}.{name.lower()}"

    def _assembled(self, formula: sp.Basic, sides: Iterator[sp.Expr]) -> str:
        if formula in (sp.true, sp.false):
            return str(bool(formula))
        if isinstance(formula, sp.Piecewise):
            branches = [[self._assembled(part, sides) for part in pair.args] for pair in formula.args]
            code = branches.pop()[0] if formula.args[-1].cond is sp.true else f"{self._library}.nan"
            for value, condition in reversed(branches):
                code = self.choice(condition, value, code)
            return code
        if isinstance(formula, sp.Rel):
            return f"{self.doprint(next(sides))} {formula.rel_op} {self.doprint(next(sides))}"
        if isinstance(formula, sp.And | sp.Or):
            joint = " & " if isinstance(formula, sp.And) else " | "
            return joint.join(f"({self._assembled(part, sides)})" for part in ordered_parts(formula))
        return str(self.doprint(next(sides)))

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        if symbol.name.startswith(_TEMPORARY):
            return self._names.unused(f"t{int(symbol.name.removeprefix(_TEMPORARY))}")
        return self._names[symbol]

    def _print_Integer(self, number: sp.Integer) -> str:
        return str(number.p) if abs(number.p) < _LARGEST_EXACT_INTEGER else self._as_float(number)

    def _print_Rational(self, number: sp.Rational) -> str:
        small = max(abs(number.p), number.q) < _LARGEST_EXACT_INTEGER
        return f"{number.p}/{number.q}" if small else f"({self._as_float(number)})"

    def _as_float(self, number: sp.Rational) -> str:
        return repr(float(number)).replace("inf", f"{self._library}.inf")

    def _print_Pow(self, power: sp.Pow, rational: bool = False) -> str:
        base, size = self.parenthesize(power.base, precedence(power), strict=False), abs(power.exp)
        if size == sp.S.Half:
            code = f"{self._library}.sqrt({self._print(power.base)})"
        elif power.exp == -1:
            code = base
        elif power.exp.is_Integer and size == 2:
            code = f"{base}**2"
        elif power.exp.is_Integer and 2 < size <= _LARGEST_PRODUCT:
            code = f"_power{size}({self._print(power.base)})"
        else:
            return f"{base}**{self.parenthesize(power.exp, precedence(power), strict=False)}"
        return f"1/{code}" if power.exp.is_negative else code

    def _print_Function(self, call: sp.Function) -> str:
        return f"{self._function(type(call).__name__)}({', '.join(map(self._print, call.args))})"

    def _print_Piecewise(self, switch: sp.Piecewise) -> str:
        """One within a formula, as a model has them that is too large to be split into pieces."""
        return f"({self._assembled(switch, iter(_sides(switch)))})"

    def _print_Exp1(self, _: sp.Expr) -> str:
        return f"{self._library}.e"

    def _print_Pi(self, _: sp.Expr) -> str:
        return f"{self._library}.pi"

    def _print_NaN(self, _: sp.Expr) -> str:
        return f"{self._library}.nan"

    def _print_Infinity(self, _: sp.Expr) -> str:
        return f"{self._library}.inf"

    def _print_NegativeInfinity(self, _: sp.Expr) -> str:
        return f"-{self._library}.inf"


class FloatPrinter(NumpyPrinter):
    """For Python's floats and its `math`. Where these raise an error, the module falls back on NumPy."""

    _NAMES = {"_log": "log", "abs": "fabs", "Abs": "fabs"}
    _HELPERS = ("_gap", "_log_sum", "maximum", "minimum", "sign")

    def choice(self, condition: str, first: str, second: str) -> str:
        if " if " in first:
            first = f"({first})"
        return f"{first} if {condition} else {second}"

    def anywhere(self, condition: str) -> str:
        return condition

    def _function(self, name: str) -> str:
        if name in self._HELPERS:
            return f"_scalar_{name.lstrip('_')}"
        return f"{self._library}.{self._NAMES.get(name, name)}"


@lru_cache(maxsize=8)  # Both printers ask for the same formulas.
def _shared(formulas: tuple[sp.Expr, ...]) -> tuple[list[tuple[sp.Symbol, sp.Expr]], list[sp.Expr]]:
    temporaries = (sp.Symbol(f"{_TEMPORARY}{number:05}") for number in count(1))
    shared, reduced = sp.cse(list(formulas), symbols=temporaries)
    return shared, reduced


def _sides(formula: sp.Basic) -> list[sp.Expr]:
    if isinstance(formula, sp.Piecewise):
        return [side for pair in formula.args for part in pair.args for side in _sides(part)]
    if isinstance(formula, sp.Rel):
        return list(formula.args)
    if isinstance(formula, sp.And | sp.Or):
        return [side for part in ordered_parts(formula) for side in _sides(part)]
    return [] if formula in (sp.true, sp.false) else [formula]
