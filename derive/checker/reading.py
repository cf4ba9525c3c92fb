"""Reads the text of a formula, and collects what makes it continuous.

A formula is a tree of operations. It is continuous at a point if each operation is continuous at the values that it
gets there. Sums, products, `exp` and whole powers always are. The other operations leave a *need*:

- a division or a negative whole power needs a denominator that is not zero;
- `log(u)` needs `u > 0`;
- any other power `u**e` needs `u > 0`; or, if `u` is zero throughout, `e > 0`.

Where no base is zero, the formula is also smooth.

The same argument gives the limit on a face of the orthant: the operations get the limits of their arguments. But
which operations there are is settled in the interior alone. So a switch takes the branch that it takes inside, and a
power is a whole one only if its exponent is that whole number inside: `x**y` has no limit where `x = y = 0`.
"""

from __future__ import annotations

import ast
import operator
import re
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache

from derive.checker.formulas import Formulas
from derive.checker.quotients import Fact, Q
from derive.checker.rejection import Rejected, demand
from derive.checker.signs import NEG, NONZERO, POS, SIGNS

_ARITHMETIC = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul}
_RELATIONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
# With a comment or a look-alike letter, a reader would see one formula and the checker another.
_PLAIN_TEXT = re.compile(r"[A-Za-z0-9_ +\-*/()<>=!]+")


@lru_cache(maxsize=4096)
def parse(text: str) -> ast.expr:
    demand(_PLAIN_TEXT.fullmatch(text), f"cannot read {text[:80]!a}")
    return ast.parse(text, mode="eval").body


def names_in(text: str) -> set[str]:
    return {node.id for node in ast.walk(parse(text)) if isinstance(node, ast.Name)} - {"exp", "log"}


def sides(text: str) -> tuple[str, str, str]:
    """The left side, the relation and the right side of a condition."""
    left, relation, right = _comparison(parse(text))
    return text[left.col_offset : left.end_col_offset], relation, text[right.col_offset : right.end_col_offset]


def compared(left: str, relation: str, right: str) -> str:
    """The text of a condition."""
    left, right = (f"({side})" if isinstance(parse(side), ast.IfExp) else side for side in (left, right))
    return f"{left} {relation} {right}"


def _comparison(node: ast.expr) -> tuple[ast.expr, str, ast.expr]:
    match node:
        case ast.Compare(left=left, ops=[op], comparators=[right]) if type(op) in _RELATIONS:
            return left, _RELATIONS[type(op)], right
    raise Rejected(f"cannot read {ast.unparse(node)[:80]} as a condition")


class Reader:
    """`decide` says whether the test of a switch holds. With `zeros`, values are limits as those states vanish.

    The `doubtful_bases` are not evidently positive, and a reader might give their powers a value where they are not.
    """

    def __init__(
        self, formulas: Formulas, names: Mapping[str, Q], decide: Callable[[Fact], bool], zeros: Collection[str] = ()
    ) -> None:
        self._formulas, self._names, self._decide, self._zeros = formulas, names, decide, zeros
        self._inside: Reader = Reader(formulas, names, decide) if zeros else self
        self.needs: list[Fact] = []
        self.doubtful_bases: list[str] = []

    def value(self, text: str) -> Q:
        return self._value(parse(text))

    def condition(self, text: str) -> Fact:
        return self._condition(parse(text))

    def _condition(self, node: ast.expr) -> Fact:
        left, relation, right = _comparison(node)
        return self._value(left) - self._value(right), SIGNS[relation]

    def _value(self, node: ast.expr) -> Q:
        formulas = self._formulas
        match node:
            case ast.Constant(value=number) if type(number) is int:
                return formulas.number(number)
            case ast.Name(id=name):
                demand(name in self._names, f"a formula holds {name[:40]}, which has no meaning there")
                return formulas.zero if name in self._zeros else self._names[name]
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return -self._value(operand)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _ARITHMETIC:
                return _ARITHMETIC[type(op)](self._value(left), self._value(right))
            case ast.BinOp(left=left, op=ast.Div(), right=right):
                return self._value(left) * self._whole_power(self._value(right), -1)
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                return self._power(left, right)
            case ast.Call(func=ast.Name(id="exp"), args=[argument], keywords=[]):
                return formulas.exp(self._value(argument))
            case ast.Call(func=ast.Name(id="log"), args=[argument], keywords=[]):
                value = self._value(argument)
                self.needs.append((value, POS))
                return formulas.log(value)
            case ast.IfExp(test=test, body=body, orelse=otherwise):
                return self._value(body if self._decide(self._inside._condition(test)) else otherwise)
        raise Rejected(f"cannot read {ast.unparse(node)[:80]}")

    def _power(self, base_node: ast.expr, exponent_node: ast.expr) -> Q:
        base, exponent = self._value(base_node), self._value(exponent_node)
        exponent_inside = self._inside._value(exponent_node) if self._zeros else exponent
        if (whole := exponent_inside.as_integer()) is not None:
            return self._whole_power(base, whole)
        self.needs.append((exponent if base.is_zero else base, POS))
        is_even_root = not exponent.slots and exponent.top.leading_coefficient().q % 2 == 0
        if not is_even_root and self._formulas.sign(base) != POS:
            self.doubtful_bases.append(ast.unparse(base_node).replace(" ** ", "**"))
        return self._formulas.power(base, exponent)

    def _whole_power(self, base: Q, power: int) -> Q:
        if power < 0 and not base.is_zero and self._formulas.sign(base) not in (POS, NEG):
            self.needs += [(Q(factor), NONZERO) for factor, _ in base.top.factor()[1]]
        return base**power
