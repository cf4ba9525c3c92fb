"""Which parameters to vary and how far, and at which values to show each regime.

The parameters are varied one at a time from the example values, so that the pictures differ in as little as possible.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import sympy as sp

from derive.algebra.samples import Floats
from derive.documents.outline import Outline
from derive.documents.pictures.regime_places import NOWHERE, Atlas, Grid
from derive.errors import InputError
from derive.models.draws import parameter_draws, random_value
from derive.models.model import Model
from derive.results.analysis import Analysis
from derive.results.bifurcations import Bifurcation, Hopf

Point: TypeAlias = Mapping[sp.Symbol, sp.Rational]

_FACTORS = np.geomspace(1 / 200, 200, 1201)  # how far from its example value a threshold is looked for
_MARGIN = 0.45  # of the range, beyond the outermost threshold
_SCENES_WITHOUT_REGIMES = 4
_DRAWS_ON_A_LOCUS = 30


@dataclass(frozen=True)
class Axis:
    """A parameter, the range to show, and the values within it at which the equilibria change."""

    parameter: sp.Symbol
    low: float
    high: float
    crossings: tuple[float, ...]

    def stretches(self) -> list[tuple[float, float]]:
        return list(pairwise([self.low, *self.crossings, self.high]))


@dataclass(frozen=True)
class Scene:
    values: Point
    regime: int | None


def grid_of(point: Point, varied: Grid | None = None) -> Grid:
    return {**{parameter: np.asarray(float(value)) for parameter, value in point.items()}, **(varied or {})}


def base_point(outline: Outline, given: Mapping[sp.Symbol, sp.Rational]) -> Point:
    """The given values, then the model's examples; what is still missing comes from the richest regime that fits.

    Where there is only one regime, it comes from near a bifurcation.
    """
    model = outline.analysis.model
    known = {**model.example, **given}
    guesses = [row.regime.example for row in reversed(outline.rows)]
    if len(outline.rows) == 1 and len(known) < len(model.parameters):
        guesses[:0] = _near_bifurcations(outline.analysis)
    for guess in [*guesses, dict.fromkeys(model.parameters, 1)]:
        with suppress(InputError):
            return model.values({**guess, **known})
    drawn = next(parameter_draws(model, random.Random(0), known), None)
    return drawn or model.values(known)


def _near_bifurcations(analysis: Analysis) -> Iterator[Point]:
    """Points of their loci, rounded."""
    bifurcations: list[Bifurcation | Hopf] = [*analysis.hopf, *analysis.bifurcations]
    draw = random.Random(0)
    for locus in (found.locus for found in bifurcations if not analysis.model.groups):
        free = sp.Tuple(locus.when, *analysis.model.parameters, *(value for _, value in locus.solved)).free_symbols
        for _ in range(_DRAWS_ON_A_LOCUS):
            values = {symbol: random_value(symbol, 1, 1, draw) for symbol in sorted(free, key=str)}
            with suppress(TypeError):  # A value is not real.
                values |= {symbol: sp.Rational(f"{float(value.subs(values)):.2g}") for symbol, value in locus.solved}
                if locus.when.subs(values) is sp.true:
                    yield {
                        parameter: round_value(*_around(values[parameter])) for parameter in analysis.model.parameters
                    }
                    break


def _around(value: sp.Rational) -> tuple[float, float]:
    return float(value - abs(value) / 20), float(value + abs(value) / 20)


def axes(outline: Outline, atlas: Atlas, base: Point) -> list[Axis]:
    """One for each parameter: first those that reach the most regimes, and among them those that results name."""
    analysis = outline.analysis
    bifurcations: list[Bifurcation | Hopf] = [*analysis.bifurcations, *analysis.hopf]
    solved_for = [outline.names.solved(found.locus)[0][0] for found in bifurcations if found.locus.solved]
    moving = [found.parameter for found in bifurcations]

    def interest(axis: Axis) -> tuple[int, int, int]:
        middles = np.array([(low + high) / 2 for low, high in axis.stretches()])
        patterns = set(atlas.pattern(grid_of(base, {axis.parameter: middles})))
        return len(patterns), solved_for.count(axis.parameter), moving.count(axis.parameter)

    parameters = [parameter for parameter in analysis.model.parameters if not parameter.is_integer]
    return sorted((_axis(atlas, base, parameter) for parameter in parameters), key=interest, reverse=True)


def _axis(atlas: Atlas, base: Point, parameter: sp.Symbol) -> Axis:
    value = float(base[parameter])
    line = _allowed_line(atlas, base, parameter)
    pattern = atlas.pattern(grid_of(base, {parameter: line}))
    # A point that lies on a border by chance is no stretch of its own.
    steady = np.flatnonzero(pattern[1:] == pattern[:-1])
    crossings = [(line[a + 1] + line[b]) / 2 for a, b in pairwise(steady) if pattern[a] != pattern[b]]
    low, high = min([value, *crossings]), max([value, *crossings])
    margin = _MARGIN * max(high - low, abs(low), abs(high)) if crossings else 2 * abs(value)
    margin = margin or 1
    low, high = max(low - margin, line[0]), min(high + margin, line[-1])
    if parameter.is_nonnegative and low < high / 4 and line[0] <= 2 * _FACTORS[0] * abs(value or 1):
        low = 0
    return Axis(parameter, low, high, tuple(crossings))


def _allowed_line(atlas: Atlas, base: Point, parameter: sp.Symbol) -> Floats:
    """Rising values around the base point, as far as the assumptions hold without a break."""
    value = float(base[parameter])
    sizes = abs(value or 1) * _FACTORS
    line = np.concatenate([[] if parameter.is_nonnegative else -sizes[::-1], [] if parameter.is_nonpositive else sizes])
    forbidden = line[~atlas.is_allowed(grid_of(base, {parameter: line}))]
    below, above = forbidden[forbidden < value].max(initial=-np.inf), forbidden[forbidden > value].min(initial=np.inf)
    allowed = line[(below < line) & (line < above)]
    return allowed if len(allowed) > 1 else line


def scenes(outline: Outline, atlas: Atlas, base: Point, lines: Sequence[Axis]) -> list[Scene]:
    """One for each regime, and the base point in any case. Without regimes, one for each stretch of the first axis."""
    if not outline.analysis.regimes:
        others = [point for axis in lines[:1] for point in _along(axis, base)]
        return [Scene(point, None) for point in [base, *others][:_SCENES_WITHOUT_REGIMES]]
    found: dict[int, Point] = {}
    for point in [base, *(point for axis in lines for point in _along(axis, base))]:
        found.setdefault(int(atlas.regime(grid_of(point))), point)
    chosen = [Scene(base, None)] if found.get(NOWHERE) is base and _has_examples(outline.analysis.model) else []
    for row in outline.rows:
        point = found.get(row.number) or row.regime.example
        if point or not base:
            chosen.append(Scene(point, row.number))
    return chosen or [Scene(base, None)]


def _has_examples(model: Model) -> bool:
    return set(model.parameters) <= set(model.example)


def _along(axis: Axis, base: Point) -> Iterator[Point]:
    """A point in each stretch of the axis but that of the base point."""
    value = float(base[axis.parameter])
    is_on_border = np.isclose(axis.crossings, value, rtol=0.01).any()
    for low, high in axis.stretches():
        if is_on_border or not low <= value <= high:
            yield {**base, axis.parameter: round_value((2 * low + high) / 3, (low + 2 * high) / 3)}


def round_value(low: float, high: float) -> sp.Rational:
    """A number with few digits between these two."""
    options = (sp.Rational(f"{(low + high) / 2:.{digits}g}") for digits in range(1, 18))
    return next(value for value in options if low <= float(value) <= high)
