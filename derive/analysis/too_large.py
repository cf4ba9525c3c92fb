"""What a model still gets when it is too large for exact algebra: its rates and their plain derivatives.

That is all that its module needs. Its equilibria are then a matter for the numerical search.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator
from math import factorial

import sympy as sp

from derive.algebra.budget import Undecided
from derive.analysis.derivation import Fields
from derive.local.stability.bautin import taylor_orders
from derive.models.model import Model
from derive.models.switches import as_choices, slope
from derive.results.analysis import Analysis
from derive.results.thresholds import Restated, Structure


def as_far_as_possible(stages: Callable[[Model], Iterator[Fields]], model: Model) -> Iterator[Fields]:
    """The stages' fields. If a stage cannot even begin, those that are left do without formulas."""
    try:
        yield from stages(model)
    except Undecided as reason:
        yield _without_formulas(model, str(reason))


def _without_formulas(model: Model, reason: str) -> Fields:
    """Every field of an `Analysis`."""
    rates = [as_choices(rate) for rate in model.equations.values()]
    fields = {field.name: _empty(field) for field in dataclasses.fields(Analysis) if not field.name.startswith("_")}
    return fields | {
        "model": model,
        "rates": rates,
        "jacobian": sp.ImmutableMatrix([[slope(rate, state) for state in model.states] for rate in rates]),
        "taylor": _taylor(rates, model.states),
        "complete": False,
        "in_thresholds": Restated(),
        "structure": Structure(),
        "continuous": evident_continuity(model),
        "undecided": [
            f"Equilibria, and all that rests on their formulas: undecided, because {reason}. "
            "`at` and `bifurcations` search for them numerically"
        ],
    }


def evident_continuity(model: Model) -> bool | None:
    """`Min`, `Max` and `Abs` are continuous; of a `Piecewise` that is not known."""
    return None if any(rate.has(sp.Piecewise) for rate in model.equations.values()) else True


def _empty(field: dataclasses.Field[object]) -> object:
    if str(field.type).startswith("tuple"):
        return ()
    return {} if str(field.type).startswith("Mapping") else None


def _taylor(rates: list[sp.Expr], states: tuple[sp.Symbol, ...]) -> dict[tuple[int, int, int], sp.Expr]:
    if len(states) > 2:
        return {}
    table = {}
    for row, rate in enumerate(rates):
        derivatives = {(0, 0): rate}
        for j, k in taylor_orders(3, len(states)):
            below, state = ((j - 1, k), states[0]) if j else ((j, k - 1), states[1])
            derivatives[j, k] = slope(derivatives[below], state)
            table[row, j, k] = derivatives[j, k] / (factorial(j) * factorial(k))
    return table
