"""A Lyapunov function and its derivative as a reader checks them: each term is a weight times an evident shape."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import sympy as sp

from derive.models.model import Model, is_positive_state

Record: TypeAlias = Mapping[str, Any]  # as in `theorems/space/tools/shared_evidence.py`

_VOLTERRA = sp.Function("G")
_MOST_DIGITS = 20


def factors_of(term: Record) -> tuple[sp.Expr, ...]:
    """The weight comes first. A short one joins the states that it multiplies."""
    shape = [part for part in (term["factor"], term["gap"]) if part is not None]
    if term["root"] is not None:
        shape.append(term["root"] ** 2)
    volterra = [] if term["ratio"] is None else [_VOLTERRA(term["ratio"])]
    weight = term["weight"]
    parts = [weight, sp.Mul(*shape)] if weight.has(sp.Add) else [sp.Mul(weight, *shape)]
    return tuple(part for part in (*parts, *volterra) if part != 1) or (sp.S.One,)


def unprintable_digits(terms: Sequence[Record]) -> int:
    """The length of the longest number in the weights, if no reader could use it, and otherwise 0."""
    numbers = [number for term in terms for number in term["weight"].atoms(sp.Rational)]
    digits = max((len(str(max(abs(number.p), number.q))) for number in numbers), default=0)
    return digits if digits > _MOST_DIGITS else 0


def doubtful_factors(terms: Sequence[Record]) -> list[sp.Expr]:
    """Of each weight whose sign is not evident, the part that decides it."""
    found = []
    for term in terms:
        parts = [part for part in sp.Mul.make_args(term["weight"]) if not part.is_nonnegative]
        if parts and not (deciding := sp.Mul(*parts)).is_nonnegative:
            found.append(deciding)
    return list(dict.fromkeys(found))


def moving_state(
    model: Model, step: Record, place: Record | None, symbols: Mapping[sp.Symbol, sp.Symbol]
) -> tuple[sp.Symbol, sp.Expr] | None:
    """A state that the step holds at the equilibrium's coordinate, with its rate there, if that cannot be zero."""
    if place is None:
        return None
    stars = {x: sp.S.Zero if place.get("state", symbols)[x] == 0 else symbols[x] for x in model.states}
    values: dict[sp.Symbol, sp.Expr] = dict.fromkeys(step["face"], sp.S.Zero)
    for line in step["deduced"]:
        values = {state: value.xreplace({line["state"]: line["value"]}) for state, value in values.items()}
        values[line["state"]] = line["value"]
    positive = {state: sp.Dummy(positive=True) for state in model.states if is_positive_state(state)}
    for state, value in values.items():
        if value != 0 and value == stars[state]:
            rate = model.equations[state]
            change = rate.xreplace(values) - rate.xreplace(stars)  # The second part is zero.
            if change.is_rational_function():
                change = sp.factor(change)
                if change.xreplace(positive).is_nonzero:
                    return state, change
    return None
