"""A lower and an upper bound on one symbol, read as one: `K_0 < K < K_H`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from derive.support.text import ordered_parts


@dataclass(frozen=True)
class Interval:
    """Each sign is `<` or `<=`."""

    lower: sp.Expr
    lower_sign: str
    symbol: sp.Symbol
    upper_sign: str
    upper: sp.Expr


def with_intervals(condition: sp.And, is_short: Callable[[sp.Basic], bool]) -> list[Interval | sp.Basic]:
    """The parts of a conjunction, with short bounds joined."""
    waiting = ordered_parts(condition)
    parts: list[Interval | sp.Basic] = []
    while waiting:
        first = waiting.pop(0)
        second = next((other for other in waiting if _are_opposite_bounds(first, other) and is_short(other)), None)
        if second is None or not is_short(first):
            parts.append(first)
            continue
        waiting.remove(second)
        upper, lower = sorted([first, second], key=lambda bound: bound.rel_op)
        parts.append(Interval(lower.rhs, lower.rel_op.replace(">", "<"), first.lhs, upper.rel_op, upper.rhs))
    return parts


def _are_opposite_bounds(first: sp.Basic, second: sp.Basic) -> bool:
    directions = {part.rel_op[0] for part in (first, second) if isinstance(part, sp.Rel)}
    return directions == {"<", ">"} and first.lhs == second.lhs and bool(first.lhs.is_Symbol)
