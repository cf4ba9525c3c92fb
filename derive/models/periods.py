"""The states in which a field is periodic. Its equilibria repeat along these, and are listed over one period."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce

import sympy as sp

from derive.support.text import text

_OPENING = "The field has the period "


@dataclass(frozen=True)
class Period:
    """The rates hold the state only through whole multiples of `frequency * state` under sines and cosines.

    With `is_halved` they repeat after half of that turn already, as a tangent does.
    """

    frequency: sp.Expr
    is_halved: bool

    @property
    def length(self) -> sp.Expr:
        return (1 if self.is_halved else 2) * sp.pi / sp.Abs(self.frequency)


def periods(equations: Mapping[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, Period]:
    calls = {call for rate in equations.values() for call in rate.atoms(sp.sin, sp.cos, sp.tan)}
    found = {state: _period(state, equations, calls) for state in equations if any(call.has(state) for call in calls)}
    return {state: period for state, period in found.items() if period}


def _period(state: sp.Symbol, equations: Mapping[sp.Symbol, sp.Expr], calls: set[sp.Expr]) -> Period | None:
    slopes = {}
    for call in sorted(calls, key=sp.default_sort_key):
        slope = call.args[0].diff(state)
        if slope != 0 and not slope.has(*equations) and not sp.expand(call.args[0] - slope * state).has(state):
            slopes[call] = slope
    hidden = {call: sp.Dummy(real=True) for call in slopes}
    if not slopes or any(rate.xreplace(hidden).has(state) for rate in equations.values()):
        return None
    first = next(iter(slopes.values()))
    ratios = [sp.cancel(slope / first) for slope in slopes.values()]
    if not all(ratio.is_Rational for ratio in ratios):
        return None
    frequency = first * abs(reduce(sp.gcd, ratios))
    if frequency.could_extract_minus_sign():
        frequency = -frequency
    turned = {call: call.func(call.args[0] + sp.pi * sp.cancel(slope / frequency)) for call, slope in slopes.items()}
    return Period(frequency, all(rate.xreplace(turned) == rate for rate in equations.values()))


def with_period_notes(notes: Iterable[str], equations: Mapping[sp.Symbol, sp.Expr]) -> tuple[str, ...]:
    """The notes, with one for each periodic state in place of those for other equations."""
    kept = [note for note in notes if not note.startswith(_OPENING)]
    for state, period in periods(equations).items():
        if state.is_nonnegative:
            window = f"0 <= {state} < {text(period.length)}"
        else:
            window = f"{text(-period.length / 2)} < {state} <= {text(period.length / 2)}"
        kept.append(f"{_OPENING}{text(period.length)} in {state}, so equilibria are listed for {window}")
    return tuple(kept)
