"""What the tools share: reading a formula, and posing it to the engine as a model."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy

import sympy as sp

from derive.algebra.budget import Undecided, guarded
from derive.algebra.field import Undefined
from derive.errors import InputError
from derive.expressions import parse_formula, supported
from derive.model import Model


def read_formula(model: Model, formula: sp.Expr | str, may_switch: bool = False) -> sp.Expr:
    known = {symbol.name: symbol for symbol in (*model.states, *model.parameters, *model.groups)}
    expr = (
        parse_formula(formula, known.values())
        if isinstance(formula, str)
        else supported(formula, "the formula", may_switch)
    )
    return expr.xreplace({s: known.get(s.name, s) for s in expr.free_symbols}).xreplace(dict(model.groups))


def with_equations(model: Model, equations: dict[sp.Symbol, sp.Expr]) -> Model:
    """The model's assumptions around other equations; any symbol that is no state of those is a parameter."""
    formulas = [*equations.values(), *model.assume]
    symbols = set(model.parameters).union(*(each.free_symbols for each in formulas)) - set(equations)
    others = sorted(symbols - set(model.parameters), key=str)
    other = copy(model)
    parameters = (*(p for p in model.parameters if p in symbols), *others)
    other._keep(equations=equations, states=tuple(equations), parameters=parameters, groups={}, dulac=())
    return other


@contextmanager
def answering(subject: str) -> Iterator[None]:
    try:
        with guarded():
            yield
    except (Undecided, Undefined, KeyError) as reason:
        words = str(reason) if isinstance(reason, Undecided) else "the formula is undefined, or holds an unknown symbol"
        raise InputError(f"{subject} cannot be derived, because {words}") from None
