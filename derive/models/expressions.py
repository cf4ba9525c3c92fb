"""Reading users' numbers and formulas exactly, and refusing what the engine does not support."""

from __future__ import annotations

import ast
import numbers
import operator
import re
from collections.abc import Iterable
from fractions import Fraction

import sympy as sp

from derive.errors import InputError
from derive.models.switches import three_way

_HYPERBOLIC = (sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch, sp.asinh, sp.acosh, sp.atanh)
TRIGONOMETRIC = (sp.sin, sp.cos, sp.tan, sp.atan)
_FUNCTIONS = {function.__name__: function for function in (sp.exp, sp.log, sp.sqrt, *TRIGONOMETRIC, *_HYPERBOLIC)}
SWITCHES = (sp.Min, sp.Max, sp.Abs, sp.Piecewise)
_SUPPORTED = (sp.Add, sp.Mul, sp.Pow, sp.Symbol, sp.Rational, sp.exp, sp.log, *TRIGONOMETRIC, *_HYPERBOLIC)
_IN_SWITCHES = (*SWITCHES, sp.functions.elementary.piecewise.ExprCondPair, sp.Rel, sp.And, sp.Or, type(sp.true))
_QUOTIENTS = {sp.cot: lambda u: sp.cos(u) / sp.sin(u), sp.sec: lambda u: 1 / sp.cos(u), sp.csc: lambda u: 1 / sp.sin(u)}
_DECIMAL = r"(\d{1,400}\.?\d{0,400}|\.\d{1,400})([eE][-+]?\d{1,3})?"
_NUMBER = re.compile(rf"[-+]?{_DECIMAL}(/{_DECIMAL})?")
_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
LARGEST_EXPONENT, NESTING, PARTS = 10_000, 60, 20_000


def exact_number(value: object, name: str) -> sp.Rational:
    """`7`, `0.3`, `1/7` or `1e-3` as a rational. A float is read as the decimal that was typed."""
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return sp.Rational(int(value.numerator), int(value.denominator))
    typed = repr(float(value)) if isinstance(value, float | sp.Float) else str(value)
    text = typed.strip().replace("\N{MINUS SIGN}", "-")
    if not _NUMBER.fullmatch(text):
        raise InputError(f"{name}={typed!r} is not a number: write it like 7, 0.3, 1/7 or 1e-3")
    top, _, bottom = text.partition("/")
    if Fraction(bottom or 1) == 0:
        raise InputError(f"{name}={typed} divides by zero: give a finite number")
    return sp.Rational(Fraction(top) / Fraction(bottom or 1))


def symbols_in(formulas: Iterable[sp.Basic]) -> set[sp.Symbol]:
    return {symbol for formula in formulas for symbol in formula.free_symbols}


def supported(value: object, where: str, may_switch: bool = False) -> sp.Expr:
    """The formula with exact numbers, if it is made of functions that the engine knows."""
    if isinstance(value, numbers.Real):
        return exact_number(value, where)
    if not isinstance(value, sp.Expr):
        raise InputError(f"{where} is {value!r}, not a SymPy expression: build it from sympy.symbols")
    _require_modest(value, where)
    expr = value.xreplace({number: exact_number(number, where) for number in value.atoms(sp.Float)})
    expr = expr.replace(lambda part: type(part) in _QUOTIENTS, lambda part: _QUOTIENTS[type(part)](*part.args))
    allowed: tuple[type, ...] = _SUPPORTED
    advice = "write it with + - * /, powers, roots, exp, log, sin, cos, tan, atan and the hyperbolic functions"
    if may_switch:
        expr = _with_plain_switches(expr)
        allowed += _IN_SWITCHES
        advice += ", or Min, Max, Abs and Piecewise"
    for part in sp.preorder_traversal(expr):
        if not isinstance(part, allowed) and part not in (sp.E, sp.pi):
            what = f"function {type(part).__name__}" if part.args else f"value {part}"
            raise InputError(f"{where} uses the unsupported {what}: {advice}")
    return expr


def _require_modest(expr: sp.Basic, where: str) -> None:
    level, count = [expr], 0
    for _ in range(2 * NESTING):
        count += len(level)
        if count > PARTS:
            raise InputError(f"{where} has more than {PARTS} parts, which is the limit")
        if any(part.is_Pow and part.exp.is_Number and abs(part.exp) > LARGEST_EXPONENT for part in level):
            raise InputError(f"{where} has an exponent above {LARGEST_EXPONENT}, which is the limit")
        level = [inner for part in level for inner in part.args]
        if not level:
            return
    raise InputError(f"{where} is nested more than {NESTING} deep, which is the limit")


def _with_plain_switches(expr: sp.Expr) -> sp.Expr:
    """Steps become `Piecewise`, and conditions hold only `And` and `Or`."""
    expr = expr.replace(lambda part: isinstance(part, sp.Heaviside | sp.sign), _as_piecewise)
    return expr.replace(lambda part: isinstance(part, sp.ITE | sp.Not), lambda part: part.to_nnf())


def _as_piecewise(step: sp.Expr) -> sp.Expr:
    if isinstance(step, sp.sign):
        return three_way(step.args[0], below=sp.S.NegativeOne, on=sp.S.Zero)
    return three_way(step.args[0], below=sp.S.Zero, on=step.args[1])


def parse_formula(text: str, symbols: Iterable[sp.Symbol]) -> sp.Expr:
    """A formula typed on the command line. It is parsed, never run; a new name is a real constant."""
    named = {symbol.name: symbol for symbol in symbols}

    def read(node: ast.expr) -> sp.Expr:
        match node:
            case ast.Constant(value=int() | float() as number):
                return exact_number(number, "a constant")
            case ast.Name(id=name):
                return named.get(name.removeprefix("_"), sp.Symbol(name.removeprefix("_"), real=True))
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as op, operand=operand):
                return -read(operand) if isinstance(op, ast.USub) else read(operand)
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                return _modest_power(read(left), read(right), text)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](read(left), read(right))
            case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if name[1:] in _FUNCTIONS:
                return _FUNCTIONS[name[1:]](read(argument))
        raise SyntaxError

    # The underscore before each name lets a symbol be called `lambda`.
    marked = re.sub(r"(?<![\w.])([^\W\d]\w*)", r"_\1", text.strip().replace("^", "**"))
    try:
        return supported(read(ast.parse(marked, mode="eval").body), f"the formula {text!r}")
    except (SyntaxError, RecursionError, MemoryError):
        raise InputError(
            f"cannot read the formula {text!r}: use + - * / **, brackets and {', '.join(_FUNCTIONS)}"
        ) from None


def _modest_power(base: sp.Expr, exponent: sp.Expr, text: str) -> sp.Expr:
    if exponent.is_number:
        if abs(exponent) > LARGEST_EXPONENT:
            raise InputError(f"the formula {text!r} has an exponent above {LARGEST_EXPONENT}")
        if any(len(str(number)) * abs(exponent) > 10**5 for number in base.atoms(sp.Rational)):
            raise InputError(f"the formula {text!r} has too large a power of a number")
    return base**exponent
