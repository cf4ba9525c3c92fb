"""The parts of a condition, in one order in every process. SymPy's own `make_args` gives a set."""

from __future__ import annotations

import sympy as sp


def conjuncts(condition: sp.Basic) -> tuple[sp.Basic, ...]:
    return condition.args if isinstance(condition, sp.And) else (sp.sympify(condition),)


def disjuncts(condition: sp.Basic) -> tuple[sp.Basic, ...]:
    return condition.args if isinstance(condition, sp.Or) else (sp.sympify(condition),)
