"""Builds switches whose conditions hold further switches, without the growth that SymPy's own rewriting brings.

SymPy takes no `Piecewise` inside the condition of another. It rewrites such a condition through normal forms, whose
size is exponential in the number of inequalities. Here a step times a factor that vanishes on it becomes a `Max`, which
may stand in a condition, and any other inner switch is split into its cases once.
"""

from __future__ import annotations

from functools import lru_cache

import sympy as sp
from sympy.logic.boolalg import Boolean

from derive.errors import InputError

_MOST_INEQUALITIES = 400


def compared(left: sp.Expr, operator: str, right: sp.Expr) -> Boolean:
    """The comparison as `And` and `Or` of inequalities that hold no `Piecewise`."""
    return _CaseSplit().compared(left, operator, right)


class _CaseSplit:
    def __init__(self) -> None:
        self._inequalities = 0

    def compared(self, left: sp.Expr, operator: str, right: sp.Expr) -> Boolean:
        if self._inequalities > _MOST_INEQUALITIES:
            raise InputError(
                f"the switches within a switch need more than {_MOST_INEQUALITIES} inequalities, which is the limit: "
                "write them with min and max"
            )
        inner = _first_piecewise(left) or _first_piecewise(right)
        if inner is None:
            self._inequalities += 1
            return sp.Rel(left, right, operator)
        clauses = []
        none_before = sp.true
        for value, condition in inner.args:
            self._inequalities += condition.count(sp.Rel)
            within = self.compared(left.xreplace({inner: value}), operator, right.xreplace({inner: value}))
            clauses.append(sp.And(none_before, condition, within))
            none_before = sp.And(none_before, negated(condition))
        return sp.Or(*clauses)


def _first_piecewise(expr: sp.Expr) -> sp.Piecewise | None:
    return next((part for part in sp.preorder_traversal(expr) if isinstance(part, sp.Piecewise)), None)


def negated(condition: Boolean) -> Boolean:
    """By De Morgan's laws, so that no `Not` is left."""
    if isinstance(condition, sp.And):
        return sp.Or(*map(negated, condition.args))
    if isinstance(condition, sp.Or):
        return sp.And(*map(negated, condition.args))
    return sp.Not(condition)


def step(argument: sp.Expr) -> sp.Expr:
    """Heaviside's function, which is 1 at zero."""
    return sp.Piecewise((0, compared(argument, "<", sp.S.Zero)), (1, True))


def three_way(argument: sp.Expr, below: sp.Expr, on: sp.Expr) -> sp.Expr:
    """1 for a positive argument, `below` for a negative one, and `on` at zero."""
    is_negative, is_positive = compared(argument, "<", sp.S.Zero), compared(argument, ">", sp.S.Zero)
    return sp.Piecewise((below, is_negative), (1, is_positive), (on, True))


def as_choices(expr: sp.Expr) -> sp.Expr:
    """With each `Min`, `Max` and `Abs` as a `Piecewise`, whose derivatives are plain. Conditions stay as they are."""
    if not expr.has(sp.Min, sp.Max, sp.Abs):
        return expr
    if isinstance(expr, sp.Piecewise):
        return sp.Piecewise(*((as_choices(value), condition) for value, condition in expr.args))
    if not isinstance(expr, sp.Min | sp.Max | sp.Abs):
        return expr.func(*map(as_choices, expr.args))
    first = expr.args[0]
    other = -first if isinstance(expr, sp.Abs) else expr.func(*expr.args[1:])
    takes_first = compared(first, "<=" if isinstance(expr, sp.Min) else ">=", other)
    return sp.Piecewise((as_choices(first), takes_first), (as_choices(other), True))


@lru_cache(maxsize=4096)
def slope(expr: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    """The derivative. SymPy's own takes long to find a zero, and simplifies the conditions of a choice afresh."""
    if not expr.has(symbol):
        return sp.S.Zero
    if expr.is_Add:
        return sp.Add(*(slope(term, symbol) for term in expr.args))
    if expr == symbol:
        return sp.S.One
    if expr.is_Mul:
        factors = expr.args
        return sp.Add(*(sp.Mul(*factors[:k], slope(f, symbol), *factors[k + 1 :]) for k, f in enumerate(factors)))
    if expr.is_Pow and expr.exp.is_Integer:
        return sp.Mul(expr.exp, expr.base ** (expr.exp - 1), slope(expr.base, symbol))
    if not isinstance(expr, sp.Piecewise):
        return expr.diff(symbol)
    values = [slope(value, symbol) for value, _ in expr.args]
    if len(set(values)) == 1 and expr.args[-1].cond is sp.true:
        return values[0]
    return sp.Piecewise(*((value, pair.cond) for value, pair in zip(values, expr.args)), evaluate=False)


def with_ramps(product: sp.Expr) -> sp.Expr:
    """`u*step(u)` becomes `Max(u, 0)`, and likewise any factor that vanishes where the step jumps."""
    factors = list(sp.Mul.make_args(product))
    for factor in factors:
        argument = step_argument(factor)
        if argument is None:
            continue
        others = [other for other in factors if other is not factor]
        for k, other in enumerate(others):
            ramp = _as_ramp(other, argument)
            if ramp is not None:
                return with_ramps(sp.Mul(*others[:k], ramp, *others[k + 1 :]))
    return product


def step_argument(factor: sp.Expr) -> sp.Expr | None:
    """The `u` such that the factor is 1 for `u > 0` and 0 for `u < 0`, if there is one."""
    if not isinstance(factor, sp.Piecewise) or len(factor.args) != 2:
        return None
    (first, test), (second, rest) = factor.args
    if {first, second} != {0, 1} or rest is not sp.true or not isinstance(test, sp.Lt | sp.Le | sp.Gt | sp.Ge):
        return None
    return test.gts - test.lts if first == 1 else test.lts - test.gts


def _as_ramp(factor: sp.Expr, argument: sp.Expr) -> sp.Expr | None:
    """Write the argument as `u = c*z + rest`. If `f(z)` is zero at `u = 0`, then `step(u)*f` is `f` at `Max(u, 0)`."""
    if isinstance(factor, sp.Piecewise):
        return None
    for term in sp.Add.make_args(argument):
        scale, variable = term.as_coeff_Mul()
        if variable.is_number or not factor.has(variable):
            continue
        rest = argument - term
        try:
            if factor.xreplace({variable: -rest / scale}) == 0:
                return factor.xreplace({variable: (sp.Max(argument, 0) - rest) / scale})
        except (TypeError, ValueError):  # A switch in the factor is undefined at `u = 0`.
            continue
    return None
