"""The range of parameters that a diagram or a map covers, and what is found in it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from derive.algebra.samples import Floats
from derive.errors import InputError
from derive.models.expressions import exact_number
from derive.models.model import Model, find_symbol
from derive.numerics.engine import engine_of

_INSET = sp.Rational(1, 10**9)


@dataclass(frozen=True)
class SpecialPoint:
    """`parameters` are all of the model's. A Hopf point has `omega` and `l1`.

    A fold of cycles has a `period`, `min` and `max`, and its `state` is where the first state is largest. The state of
    a homoclinic or heteroclinic point is an equilibrium on the loop.
    """

    kind: str
    parameters: Mapping[str, float]
    state: tuple[float, ...]
    omega: float | None = None
    l1: float | None = None
    period: float | None = None
    min: tuple[float, ...] | None = None
    max: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Branch:
    """A curve, with one column for each of its points. `parameters` has a row for each varied one.

    With one parameter its `kind` is "equilibrium" or "cycle", and it has one `stability` throughout; a cycle's `states`
    are the maxima. With two its kind is that of the points on it.
    """

    kind: str
    parameters: Floats = field(repr=False)
    states: Floats = field(repr=False)
    stability: str = ""
    min: Floats | None = field(default=None, repr=False)
    period: Floats | None = field(default=None, repr=False)


class Window:
    """`shares` run from 0 to 1 across each varied parameter's range."""

    def __init__(self, model: Model, vary: Mapping[Any, Sequence[Any]], values: Mapping[Any, Any] | None) -> None:
        if not isinstance(vary, Mapping) or not 0 < len(vary) < 3:
            raise InputError("vary one or two parameters, each with a range such as K=1:10")
        self.symbols = [find_symbol(key, model.parameters, "parameter") for key in vary]
        if clash := {str(key) for key in values or {}} & set(map(str, self.symbols)):
            raise InputError(f"{', '.join(sorted(clash))} is both varied and given a value: keep one")
        ranges = [_range(symbol, ends) for symbol, ends in zip(self.symbols, vary.values())]
        self.ranges = {symbol.name: (float(low), float(high)) for symbol, (low, high) in zip(self.symbols, ranges)}
        inner = [(low + (high - low) * _INSET, high - (high - low) * _INSET) for low, high in ranges]
        free = Model(
            model.name, model.equations, example=model.example, groups=model.groups, parameters=model.parameters
        )
        corners = [free.values({**(values or {}), **dict(zip(self.symbols, ends))}) for ends in product(*inner)]
        self.model, self.notes = model, list[str]()
        for condition in model.assume:
            if not all(_holds(condition, corner) for corner in corners):
                if not condition.has(*self.symbols):
                    raise InputError(f"the values are against the model's assumption {condition}: choose others")
                self.notes.append(f"The window reaches beyond the model's assumption {condition}, which is set aside")
        self.engine = engine_of(free if self.notes else model)
        self.notes += self.engine.notes
        self.positions = [model.parameters.index(symbol) for symbol in self.symbols]
        self.fixed = {symbol: value for symbol, value in corners[0].items() if symbol not in self.symbols}
        self._base = list(map(float, corners[0].values()))
        self._ends = [(float(low), float(high)) for low, high in inner]

    def values(self, shares: Iterable[Any]) -> list[Any]:
        return [low + (high - low) * share for (low, high), share in zip(self._ends, shares)]

    def p(self, shares: Iterable[Any]) -> list[Any]:
        """All parameters, in the model's order."""
        p = list(self._base)
        for position, value in zip(self.positions, self.values(shares)):
            p[position] = value
        return p

    def shares(self, point: SpecialPoint) -> Floats:
        return np.array(
            [(point.parameters[s.name] - low) / (high - low) for s, (low, high) in zip(self.symbols, self._ends)]
        )

    def point(self, kind: str, shares: Iterable[float], state: Iterable[float], **more: Any) -> SpecialPoint:
        named = {symbol.name: float(value) for symbol, value in zip(self.model.parameters, self.p(shares))}
        return SpecialPoint(kind, named, tuple(map(float, state)), **more)

    def place(self, shares: Iterable[float]) -> str:
        return ", ".join(f"{symbol.name} = {value:.9g}" for symbol, value in zip(self.symbols, self.values(shares)))


@dataclass(frozen=True)
class Line:
    """A line through the window, along which the parameter `axis` runs. The other stays at the share `offset`."""

    window: Window
    axis: int = 0
    offset: float = 0.0

    def shares(self, share: Any) -> list[Any]:
        return [share if k == self.axis else self.offset for k in range(len(self.window.symbols))]

    def p(self, share: Any) -> list[Any]:
        return self.window.p(self.shares(share))


def _holds(condition: sp.Basic, values: Mapping[sp.Symbol, sp.Rational]) -> bool:
    return condition.xreplace(dict(values)) is sp.true


def _range(symbol: sp.Symbol, ends: Any) -> tuple[sp.Rational, sp.Rational]:
    if isinstance(ends, str) or not isinstance(ends, Sequence) or len(ends) != 2:
        raise InputError(f"the range of {symbol} must be a pair of numbers, such as (1, 10)")
    low, high = (exact_number(each, symbol.name) for each in ends)
    if low > high:
        raise InputError(f"the range of {symbol} is reversed: write {symbol}={ends[1]}:{ends[0]}")
    if not float(low) < float(high) or not np.isfinite(float(high - low)):
        raise InputError(
            f"the range {ends[0]}:{ends[1]} of {symbol} is empty, or beyond floating point: choose another"
        )
    if symbol.is_nonnegative and low < 0:
        raise InputError(f"the range of {symbol} starts at {ends[0]}, but {symbol} cannot be negative")
    return low, high
