"""A result that the checker accepted, as the `Theorem` that users read.

Its words, hypotheses, region, attractor and multiplier are read back from the checker's own conclusion. Nothing that
the search knows enters here, so a fault of the search can lose a theorem, but cannot change one.
"""

from __future__ import annotations

import ast
from collections.abc import Sequence

import sympy as sp

from derive.algebra.polynomials import NONPOS, POS
from derive.checker.conclusions import Accepted, Conclusion
from derive.checker.reading import parse
from derive.checker.statements import meaning_of_mark
from derive.results.theorems import Theorem
from derive.support.text import text
from derive.theorems.proving.notation import relation
from derive.theorems.proving.setting import Setting

_RELATIONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}


def stated(setting: Setting, accepted: Accepted, position: int, pieces: Sequence[Sequence[str]]) -> Theorem:
    """`pieces` are those of the certificate. A step that only other rules need has no `kind`."""
    read, conclusion = FormulaReader(setting), accepted.conclusion
    when = sp.And(*map(read, accepted.when))
    region = [_with_level(setting, read(condition)) for condition in conclusion.region]
    return Theorem(
        conclusion.kind,
        "proved",
        when,
        conclusion.sentence(lambda term: text(read(term))),
        symbols=marked_symbols(setting, when),
        region=sp.And(*region) if region else None,
        attractor=None if conclusion.attractor is None else tuple(map(read, conclusion.attractor)),
        multiplier=_multiplier(read, conclusion, pieces),
        result=position,
    )


def marked_symbols(setting: Setting, when: sp.Basic) -> dict[sp.Symbol, str]:
    """What the coordinates in a hypothesis stand for."""
    meanings = {}
    for x in setting.states:
        for mark, index in (("star", setting.star[x]), ("bar", setting.bar[x])):
            if when.has(symbol := setting.symbol(index)):
                meanings[symbol] = meaning_of_mark(text(setting.symbol(x)), mark, x in setting.positive)
    return meanings


def _with_level(setting: Setting, condition: sp.Rel) -> sp.Rel:
    """`size/level <= 1` reads better as `size <= level`, which says the same if the level is evidently positive."""
    if condition.rel_op != "<=" or condition.rhs != 1:
        return condition
    scale, size = sp.factor_terms(condition.lhs).as_independent(*setting.model.states, as_Add=False)
    if setting.evident(setting.read(scale)) != POS:
        return condition
    return relation(size, NONPOS, 1 / scale)


def _multiplier(read: FormulaReader, conclusion: Conclusion, pieces: Sequence[Sequence[str]]) -> sp.Expr | None:
    if conclusion.multiplier is None:
        return None
    conditions = [sp.And(*map(read, piece)) for piece in pieces[:-1]] + [sp.true]
    factors = []
    for exponent, bases in conclusion.multiplier:
        base = read(bases[0])
        if len(set(bases)) > 1:
            base = sp.Piecewise(*zip(map(read, bases), conditions), evaluate=False)
        factors.append(base ** read(exponent))
    return sp.Mul(*factors)


class FormulaReader:
    """From a certificate's text to SymPy, in the model's own symbols."""

    def __init__(self, setting: Setting) -> None:
        self._symbols = {name: symbol for symbol, name in setting.write.names.items()}
        self._states = setting.model.states

    def __call__(self, formula: str) -> sp.Basic:
        return self._read(parse(formula))

    def _read(self, node: ast.expr) -> sp.Basic:
        match node:
            case ast.Constant(value=number):
                return sp.Integer(number)
            case ast.Name(id=name):
                return self._symbols[name]
            case ast.BinOp(left=left, op=ast.Add(), right=right):
                return self._read(left) + self._read(right)
            case ast.BinOp(left=left, op=ast.Sub(), right=right):
                return self._read(left) + sp.Mul(-1, *self._factors(right))
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                return self._read(left) ** self._read(right)
            case ast.BinOp(op=ast.Mult() | ast.Div()) | ast.UnaryOp(op=ast.USub()):
                return sp.Mul(*self._factors(node))
            case ast.Call(func=ast.Name(id="exp" | "log" as function), args=[argument]):
                return getattr(sp, function)(self._read(argument))
            case ast.IfExp(test=test, body=body, orelse=otherwise):
                return sp.Piecewise((self._read(body), self._read(test)), (self._read(otherwise), True), evaluate=False)
            case ast.Compare(left=left, ops=[op], comparators=[right]):
                return self._condition(self._read(left), _RELATIONS[type(op)], self._read(right))
        raise AssertionError(f"the checker accepted the formula {ast.unparse(node)}")

    def _condition(self, left: sp.Expr, sign: str, right: sp.Expr) -> sp.Rel:
        """With the states on the left."""
        if right.has(*self._states) and not left.has(*self._states):
            left, sign, right = right, sign.translate(str.maketrans("<>", "><")), left
        return sp.Rel(left, right, sign, evaluate=False)

    def _factors(self, node: ast.expr) -> list[sp.Expr]:
        """All at once, since SymPy would multiply a number into a sum that it meets alone."""
        match node:
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return [sp.S.NegativeOne, *self._factors(operand)]
            case ast.BinOp(left=left, op=ast.Mult(), right=right):
                return self._factors(left) + self._factors(right)
            case ast.BinOp(left=left, op=ast.Div(), right=right):
                return self._factors(left) + [1 / factor for factor in self._factors(right)]
        return [self._read(node)]
