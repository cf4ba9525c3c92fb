"""The range of parameters that a diagram or a map covers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TypeVar

import numpy as np
import sympy as sp

from derive.algebra.samples import Floats
from derive.errors import InputError
from derive.floating.rates import Face
from derive.models.expressions import exact_number
from derive.models.levels import Level
from derive.models.model import Model, find_symbol
from derive.numerics.collocation.problem import Problem
from derive.numerics.engine import engine_of
from derive.numerics.levels import level_of, on_level
from derive.numerics.results import Ranges, SpecialPoint, Values
from derive.support.precision import exclusive

Share = TypeVar("Share", float, Floats)

_INSET = sp.Rational(1, 10**9)


class Window:
    """`shares` run from 0 to 1 across each varied parameter's range. With conserved totals, `model` is their level."""

    @exclusive()
    def __init__(self, model: Model, vary: Ranges, values: Values | None) -> None:
        if not isinstance(vary, Mapping) or not 0 < len(vary) < 3:
            raise InputError("vary one or two parameters, each with a range such as K=1:10")
        whole, level = model, level_of(model)
        self.model = model = level or model
        self.symbols = [find_symbol(key, model.parameters, "parameter") for key in vary]
        if clash := {str(key) for key in values or {}} & set(map(str, self.symbols)):
            raise InputError(f"{', '.join(sorted(clash))} is both varied and given a value: keep one")
        ranges = [_range(symbol, ends) for symbol, ends in zip(self.symbols, vary.values())]
        self.ranges = {symbol.name: (float(low), float(high)) for symbol, (low, high) in zip(self.symbols, ranges)}
        inner = [(low + (high - low) * _INSET, high - (high - low) * _INSET) for low, high in ranges]
        notes: tuple[str, ...] = ()
        if level:
            middles = {symbol: (low + high) / 2 for symbol, (low, high) in zip(self.symbols, ranges)}
            setting = on_level(_without_assumptions(whole), level, {**(values or {}), **middles})
            values, notes = setting.values, setting.notes
        free = _without_assumptions(model)
        corners = [free.values({**(values or {}), **dict(zip(self.symbols, ends))}) for ends in product(*inner)]
        set_aside = self._set_aside(corners)
        self.notes = [*notes, *set_aside]
        self.engine = engine_of(free if set_aside else model)
        self.positions = tuple(model.parameters.index(symbol) for symbol in self.symbols)
        self.fixed = {symbol: value for symbol, value in corners[0].items() if symbol not in self.symbols}
        self._base = list(map(float, corners[0].values()))
        self._lows = [float(low) for low, _ in inner]
        self.widths = [float(high - low) for low, high in inner]

    def _set_aside(self, corners: list[dict[sp.Symbol, sp.Rational]]) -> list[str]:
        notes = []
        for condition in self.model.assume:
            if not all(_holds(condition, corner) for corner in corners):
                if not condition.has(*self.symbols):
                    raise InputError(f"the values are against the model's assumption {condition}: choose others")
                notes.append(f"The window reaches beyond the model's assumption {condition}, which is set aside")
        return notes

    def values(self, shares: Iterable[Share]) -> list[Share]:
        return [low + width * share for low, width, share in zip(self._lows, self.widths, shares)]

    def p(self, shares: Iterable) -> list:
        """All parameters, in the model's order. A share may be an array."""
        p = list(self._base)
        for position, value in zip(self.positions, self.values(shares)):
            p[position] = value
        return p

    def named(self, shares: Iterable[float]) -> dict[str, float]:
        return {symbol.name: float(value) for symbol, value in zip(self.model.parameters, self.p(shares))}

    def shares_of(self, values: Mapping[str, float]) -> Floats:
        return (np.array([values[symbol.name] for symbol in self.symbols]) - self._lows) / self.widths

    def shares(self, point: SpecialPoint) -> Floats:
        return self.shares_of(point.parameters)

    def place(self, shares: Iterable[float]) -> str:
        return ", ".join(f"{symbol.name} = {value:.9g}" for symbol, value in zip(self.symbols, self.values(shares)))

    def problem(self, face: Face, typical: Floats) -> Problem:
        """Of the periodic orbits on a face, with every share free."""
        return Problem(self.engine.chart(face, self.positions), self.p, self.widths, typical)


@dataclass(frozen=True)
class Line:
    """A line through the window, along which the parameter `axis` runs. The other stays at the share `offset`."""

    window: Window
    axis: int = 0
    offset: float = 0.0

    def shares(self, share: float | Floats) -> list:
        return [share if k == self.axis else self.offset for k in range(len(self.window.symbols))]

    def share(self, point: SpecialPoint) -> float:
        return float(self.window.shares(point)[self.axis])

    def p(self, share: float | Floats) -> list:
        return self.window.p(self.shares(share))

    def place(self, share: float) -> str:
        return self.window.place(self.shares(share))

    def problem(self, face: Face, typical: Floats) -> Problem:
        """Of the periodic orbits on a face, with one share."""
        chart = self.window.engine.chart(face, (self.window.positions[self.axis],))
        return Problem(chart, lambda shares: self.p(float(shares[0])), [self.window.widths[self.axis]], typical)


def _without_assumptions(model: Model) -> Model:
    if not model.assume:
        return model
    if isinstance(model, Level):
        return Level(_without_assumptions(model.whole), dict(model.totals), dict(model.eliminated))
    return Model(
        model.name,
        model.equations,
        example=model.example,
        groups=model.groups,
        parameters=model.parameters,
        initial=model.initial,
    )


def _holds(condition: sp.Basic, values: Mapping[sp.Symbol, sp.Rational]) -> bool:
    return condition.xreplace(dict(values)) is sp.true


def _range(symbol: sp.Symbol, ends: object) -> tuple[sp.Rational, sp.Rational]:
    if isinstance(ends, str) or not isinstance(ends, Sequence) or len(ends) != 2:
        raise InputError(f"the range of {symbol} must be a pair of numbers, such as (1, 10)")
    low, high = (exact_number(end, symbol.name) for end in ends)
    if low > high:
        raise InputError(f"the range of {symbol} is reversed: write {symbol}={ends[1]}:{ends[0]}")
    if not float(low) < float(high) or not np.isfinite(float(high - low)):
        raise InputError(
            f"the range {ends[0]}:{ends[1]} of {symbol} is empty, or beyond floating point: choose another"
        )
    if symbol.is_nonnegative and low < 0:
        raise InputError(f"the range of {symbol} starts at {ends[0]}, but {symbol} cannot be negative")
    return low, high
