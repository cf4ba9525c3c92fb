"""The value in SymPy of libSBML's tree of a MathML formula."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from itertools import zip_longest
from typing import Protocol

import libsbml
import sympy as sp

from derive.errors import InputError
from derive.formats.formulas import arithmetic
from derive.formats.formulas.arithmetic import FUNCTIONS, Work, as_condition, as_number, checked, reciprocal
from derive.models.switches import negated

_LARGEST_EXPONENT = 999
_SYMBOLS, _DISTRIBUTIONS = "sbml.org/annotations/symbols", "sbml.org/annotations/distribution"
_CONSTANTS = {
    libsbml.AST_CONSTANT_E: sp.E,
    libsbml.AST_CONSTANT_PI: sp.pi,
    libsbml.AST_CONSTANT_TRUE: sp.true,
    libsbml.AST_CONSTANT_FALSE: sp.false,
    libsbml.AST_NAME_AVOGADRO: sp.Rational("6.02214179e23"),
}
_RELATIONS = {
    libsbml.AST_RELATIONAL_EQ: "==",
    libsbml.AST_RELATIONAL_NEQ: "!=",
    libsbml.AST_RELATIONAL_LT: "<",
    libsbml.AST_RELATIONAL_LEQ: "<=",
    libsbml.AST_RELATIONAL_GT: ">",
    libsbml.AST_RELATIONAL_GEQ: ">=",
}
_LOGIC: dict[int, Callable[..., sp.Basic]] = {
    libsbml.AST_LOGICAL_AND: sp.And,
    libsbml.AST_LOGICAL_OR: sp.Or,
    libsbml.AST_LOGICAL_NOT: negated,
    libsbml.AST_LOGICAL_IMPLIES: lambda given, then: sp.Or(negated(given), then),
    libsbml.AST_LOGICAL_XOR: lambda *tests: reduce(_either_but_not_both, tests, sp.false),
}
_ARITHMETIC: dict[int, Callable[..., sp.Expr]] = {
    libsbml.AST_PLUS: sp.Add,
    libsbml.AST_MINUS: lambda first, second=None: -first if second is None else first - second,
    libsbml.AST_TIMES: lambda *factors: arithmetic.product(factors),
    libsbml.AST_DIVIDE: lambda top, bottom: arithmetic.product([top, reciprocal(bottom)]),
    libsbml.AST_POWER: arithmetic.power,
    libsbml.AST_FUNCTION_POWER: arithmetic.power,
    libsbml.AST_FUNCTION_ROOT: lambda *parts: arithmetic.power(parts[-1], reciprocal(_qualifier(parts, 2))),
    libsbml.AST_FUNCTION_LOG: lambda *parts: sp.log(parts[-1]) * reciprocal(sp.log(_qualifier(parts, 10))),
    libsbml.AST_FUNCTION_MIN: sp.Min,
    libsbml.AST_FUNCTION_MAX: sp.Max,
}
_OF_RECIPROCAL = {"acot": "atan", "asec": "acos", "acsc": "asin", "acoth": "atanh", "asech": "acosh", "acsch": "asinh"}


class Scope(Protocol):
    """What the names of a formula stand for."""

    time: sp.Expr

    def value(self, name: str, depth: int) -> sp.Expr: ...

    def rate_of(self, node: libsbml.ASTNode, local: Mapping[str, sp.Basic], depth: int) -> sp.Expr: ...


class MathReader:
    def __init__(self, functions: Mapping[str, libsbml.FunctionDefinition], scope: Scope, work: Work) -> None:
        self._functions = functions
        self._scope = scope
        self._work = work

    def formula(self, node: libsbml.ASTNode, local: Mapping[str, sp.Basic], depth: int) -> sp.Expr:
        """`local` has the names that hide those of the scope."""
        try:
            return as_number(self._read(node, local, depth))
        except InputError:
            raise
        except (TypeError, ValueError, IndexError):
            raise InputError(
                "a formula has the wrong number of arguments, or compares what is no real number"
            ) from None

    def _read(self, node: libsbml.ASTNode, local: Mapping[str, sp.Basic], depth: int) -> sp.Basic:
        self._work.step(depth)
        kind = node.getType()
        if kind in _CONSTANTS:
            return _CONSTANTS[kind]
        if node.isNumber():
            return _number(node)
        if kind == libsbml.AST_NAME_TIME:
            return self._scope.time
        if kind == libsbml.AST_NAME:
            return local[node.getName()] if node.getName() in local else self._scope.value(node.getName(), depth + 1)
        if kind == libsbml.AST_FUNCTION_RATE_OF and node.getNumChildren() == 1:
            return self._scope.rate_of(node.getChild(0), local, depth + 1)
        if kind == libsbml.AST_FUNCTION_PIECEWISE:
            return checked(self._piecewise(_children(node), local, depth + 1))
        if kind == libsbml.AST_FUNCTION:
            return self._call(node, local, depth)
        parts = [self._read(operand, local, depth + 1) for operand in _operands(node)]
        return checked(_combined(node, parts))

    def _piecewise(self, parts: list[libsbml.ASTNode], local: Mapping[str, sp.Basic], depth: int) -> sp.Expr:
        """Values and conditions take turns, and a last value holds otherwise.

        A piece that is never taken is not read, since its condition often guards a division by zero. One whose value is
        NaN only says that the formula is undefined there.
        """
        pieces = []
        for value, test in zip_longest(parts[::2], parts[1::2]):
            condition = sp.true if test is None else as_condition(self._read(test, local, depth))
            if condition is sp.false or (test is None and value.isNaN()):
                continue
            pieces.append((as_number(self._read(value, local, depth)), condition))
            if condition is sp.true:
                break
        if not pieces:
            raise InputError("no piece of a piecewise formula holds")
        return sp.Piecewise(*pieces)

    def _call(self, node: libsbml.ASTNode, local: Mapping[str, sp.Basic], depth: int) -> sp.Basic:
        """In Level 2, a function's annotation may say that it stands for `rateOf`, or for a random draw."""
        name, operands = node.getName(), _children(node)
        annotation = self._functions[name].getAnnotationString() if name in self._functions else ""
        if _SYMBOLS in annotation and "/Derivative" in annotation and len(operands) == 1:
            return self._scope.rate_of(operands[0], local, depth + 1)
        if _DISTRIBUTIONS in annotation:
            raise InputError(f"noise is not supported, and the function {name} draws a random number")
        return self._called(name, [self._read(operand, local, depth + 1) for operand in operands], depth)

    def _called(self, name: str, arguments: Sequence[sp.Basic], depth: int) -> sp.Basic:
        function = self._functions.get(name)
        if function is None or function.getBody() is None:
            raise InputError(f"the function {name} is not defined")
        names = [function.getArgument(k).getName() for k in range(function.getNumArguments())]
        if len(names) != len(arguments):
            raise InputError(f"{name} takes {len(names)} arguments, not {len(arguments)}")
        return self._read(function.getBody(), dict(zip(names, arguments)), depth + 2)


def _operands(node: libsbml.ASTNode) -> list[libsbml.ASTNode]:
    """libSBML holds a long sum or product as a chain, which is undone here."""
    is_chain = node.getType() in (libsbml.AST_PLUS, libsbml.AST_TIMES)
    operands = []
    waiting = _children(node)[::-1]
    while waiting:
        child = waiting.pop()
        if is_chain and child.getType() == node.getType():
            waiting += _children(child)[::-1]
        else:
            operands.append(child)
    return operands


def _children(node: libsbml.ASTNode) -> list[libsbml.ASTNode]:
    return [node.getChild(k) for k in range(node.getNumChildren())]


def _number(node: libsbml.ASTNode) -> sp.Expr:
    if node.getType() == libsbml.AST_INTEGER:
        return sp.Integer(node.getInteger())
    if node.getType() == libsbml.AST_RATIONAL:
        return node.getNumerator() * reciprocal(sp.Integer(node.getDenominator()))
    if not math.isfinite(node.getReal()):
        raise InputError("a formula holds infinity or NaN, which are not supported")
    if node.getType() == libsbml.AST_REAL_E:
        exponent = max(node.getExponent(), -_LARGEST_EXPONENT) if node.getMantissa() else 0
        return checked(arithmetic.number(node.getMantissa()) * sp.Integer(10) ** exponent)
    return arithmetic.number(node.getReal())


def _combined(node: libsbml.ASTNode, parts: list[sp.Basic]) -> sp.Basic:
    kind = node.getType()
    if kind in _LOGIC:
        return _LOGIC[kind](*map(as_condition, parts))
    numbers = list(map(as_number, parts))
    if kind in _RELATIONS:
        return arithmetic.chain(numbers, [_RELATIONS[kind]] * (len(numbers) - 1))
    if kind in _ARITHMETIC:
        return _ARITHMETIC[kind](*numbers)
    name = str(node.getName()).replace("arc", "a").replace("ceiling", "ceil")
    if name == "acot" and numbers == [0]:
        return sp.pi / 2
    if name in _OF_RECIPROCAL:
        return arithmetic.called(_OF_RECIPROCAL[name], list(map(reciprocal, numbers)))
    if name not in FUNCTIONS:
        raise InputError(f"the function {node.getName()} is not supported")
    return arithmetic.called(name, numbers)


def _qualifier(parts: Sequence[sp.Expr], default: int) -> sp.Expr:
    """The degree of a root, or the base of a logarithm."""
    return parts[0] if len(parts) == 2 else sp.Integer(default)


def _either_but_not_both(first: sp.Basic, second: sp.Basic) -> sp.Basic:
    return checked(sp.Or(sp.And(first, negated(second)), sp.And(negated(first), second)))
