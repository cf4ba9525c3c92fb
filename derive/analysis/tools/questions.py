"""What the tools share: reading a formula, and posing it to the engine as a model."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import sympy as sp

from derive.algebra.budget import Undecided, guarded
from derive.algebra.field import Undefined
from derive.errors import InputError
from derive.models.expressions import parse_formula, supported
from derive.models.model import Model


def read_formula(model: Model, formula: sp.Expr | str, may_switch: bool = False) -> sp.Expr:
    known = {symbol.name: symbol for symbol in (*model.states, *model.parameters, *model.groups)}
    expr = (
        parse_formula(formula, known.values())
        if isinstance(formula, str)
        else supported(formula, "the formula", may_switch)
    )
    return expr.xreplace({s: known.get(s.name, s) for s in expr.free_symbols}).xreplace(dict(model.groups))


@contextmanager
def answering(subject: str) -> Iterator[None]:
    try:
        with guarded():
            yield
    except (Undecided, Undefined, KeyError) as reason:
        words = str(reason) if isinstance(reason, Undecided) else "the formula is undefined, or holds an unknown symbol"
        raise InputError(f"{subject} cannot be derived, because {words}") from None
