"""Looks for changes of variables and of time that give a planar field the form of Gause or of Lienard.

The checker's `rules/plane/_forms.py` defines the forms and their symbols. The state `x` stands for `u = x/scale(y)`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations, product
from math import prod

import sympy as sp

from derive.algebra import functions as fn
from derive.algebra.calculus import Substitution, diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, NONZERO, POS, ZERO, Sign
from derive.theorems.plane.fence import Fence, fence_facts, without_and_with
from derive.theorems.plane.tools.box import box
from derive.theorems.plane.tools.linear import identity, solution
from derive.theorems.proving.argument import Argument, Unproved, attempt, first, needed
from derive.theorems.proving.charts import Chart
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.notation import RELATIONS, relation
from derive.theorems.proving.results import Result, When
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Fact, Piece, Setting


@dataclass(frozen=True)
class Form:
    """As a certificate holds it."""

    scale: sp.Expr
    power: sp.Expr
    time: sp.Expr
    weight: sp.Expr | None
    side: str


@dataclass(frozen=True)
class Coordinates:
    """`x/scale(y)` in place of `x`."""

    setting: Setting
    x: int
    y: int
    scale: Frac

    @property
    def u(self) -> Frac:
        return self.setting.field[self.x] / self.scale

    def put(self, value: Frac) -> Frac:
        if self.scale == self.setting.field.one:
            return value
        spare = self.setting.star[self.x]  # No formula that is put here holds a coordinate of an equilibrium.
        scaled = Substitution({self.x: self.setting.field[spare] * self.scale})(value)
        renamed = Substitution({spare: self.setting.field[self.x]})(scaled)
        return self._with_whole_powers(renamed.numerator) / self._with_whole_powers(renamed.denominator)

    def _with_whole_powers(self, polynomial: Frac) -> Frac:
        """With `y` for the `n`-th power of its `n`-th root, which a scale leaves behind."""
        field = self.setting.field
        for root in field.variables_of(polynomial):
            is_root = root.kind == "power" and root.exponent.is_number and root.exponent.value.p == 1
            if is_root and root.argument == field[self.y]:
                order = int(root.exponent.value.q)
                parts = ((k, part) for k, part in enumerate(polynomial.coefficients(root.index)) if not part.is_zero)
                terms = (part * field[self.y] ** (k // order) * field[root.index] ** (k % order) for k, part in parts)
                polynomial = sum(terms, field.zero)
        return polynomial

    def rates(self, piece: Piece, time: Frac) -> tuple[Frac, Frac]:
        return self.put(time * self.setting.along(self.u, piece)), self.put(time * piece.rates[self.y])

    def at(self, centre: Chart, value: Frac) -> Frac:
        """A formula in `u`, at an equilibrium."""
        return Substitution({self.x: centre.at(self.u)})(centre.put(value))


@dataclass(frozen=True)
class Strip:
    """One piece, between the `bounds` on `u`, where `u' = supply - response*v`."""

    bounds: list[Fact]
    rate: Frac
    supply: Frac
    response: Frac
    lift: Frac
    gain: Frac

    def slope_part(self, x: int) -> Frac:
        """In Gause's form, the part of the lift that comes from the slope of the nullcline."""
        return self.response * diff(self.supply / self.response, x)


@dataclass(frozen=True)
class ShownStrip:
    """What a proof prints of a strip."""

    supply: Frac
    response: Frac
    lift: Frac
    gain: Frac


@dataclass(frozen=True)
class Shape:
    """A field in one of the forms. It is Gause's without a `weight`. `side` is the sign of the response."""

    coordinates: Coordinates
    time: Frac
    power: Frac
    weight: Frac | None
    strips: list[Strip]
    side: Sign
    fences: tuple[Result, ...]

    @property
    def when(self) -> When:
        """What the change of variables asks of the parameters."""
        return () if self.power.is_number else (relation(self.coordinates.setting.expr(self.power), NONZERO),)

    def ranges(self, argument: Argument) -> list[list[Fact]]:
        """Shows that the form is valid. For each strip, what holds of `u` on the nullcline."""
        setting, given = argument.setting, argument.given
        for value, sign in ((self.coordinates.scale, POS), (self.time, POS), (self.power, NONZERO)):
            argument.show(given, argument.formula(setting.expr(value), given), sign)
        fenced = [(self.coordinates.put(value), sign) for value, sign in fence_facts(setting, self.fences)]
        found = []
        for strip in self.strips:
            facts = given + strip.bounds + fenced
            argument.show([*facts, (strip.rate, ZERO)], strip.response, self.side)
            facts.append((strip.response, self.side))
            if self.coordinates.y in setting.positive:
                facts.append((strip.supply, self.side))
            if self.weight is not None:
                argument.show(facts, argument.formula(setting.expr(self.weight), facts), POS)
            found.append(facts)
        return found

    def shown(self) -> list[ShownStrip]:
        return [ShownStrip(strip.supply, strip.response, strip.lift, strip.gain) for strip in self.strips]

    def written(self) -> Form:
        expr = self.coordinates.setting.expr
        weight = None if self.weight is None else expr(self.weight)
        return Form(expr(self.coordinates.scale), expr(self.power), expr(self.time), weight, RELATIONS[self.side])


def around_centre(shape: Shape, facts: list[Fact], centre: Chart) -> list[Fact]:
    """The facts of a range in a chart, without the level of the equilibrium."""
    coordinates = shape.coordinates
    off_centre = coordinates.setting.field[coordinates.x] - centre.at(coordinates.u)
    return [*centre.facts, *((centre.put(value), sign) for value, sign in facts), (off_centre, NONZERO)]


def natural_scales(shape: Shape, centre: Chart) -> list[Frac]:
    """Functions of `u` in a chart, by which the lift may be split into a multiple of the trace and a rest."""
    (strip,), coordinates = shape.strips, shape.coordinates
    field = coordinates.setting.field
    secant = centre.put(strip.gain) / (field[coordinates.x] - centre.at(coordinates.u))
    options = [centre.put(strip.response), field.one, centre.put(1 / strip.lift.denominator)]
    if coordinates.x in coordinates.setting.positive:
        options += [field[coordinates.x] * option for option in options[1:]]
    if not field.generators_within([secant]):
        options.insert(0, secant)
    return list(dict.fromkeys(options))


def shapes(findings: Findings) -> list[Shape]:
    """The forms that the field has, Gause's first."""
    search, found = findings.search, list[Shape]()
    if len(search.setting.states) != 2:
        return []
    changes = list(product(permutations(search.setting.states), (False, True)))
    for is_gause, ((x, y), with_time) in product((True, False), changes):
        for scale in scales(search, x, y):
            is_plain = scale == search.setting.field.one
            if (is_plain or is_gause and not with_time) and (is_gause or not found):
                shape = attempt(_shape, findings, Coordinates(search.setting, x, y, scale), with_time, is_gause)
                if shape is not None:
                    found.append(shape)
    return found[:2]


def without_and_with_box(findings: Findings, shape: Shape) -> Iterator[Shape]:
    """The shape; and then, where the parameters are numbers, the same within a box around all cycles."""
    yield shape
    if fences := findings.tool(box):
        yield replace(shape, fences=tuple(fences))


def rescaled(findings: Findings, shape: Shape, factor: Frac) -> Shape:
    """The same form, with a positive constant times `u` as the coordinate."""
    coordinates = replace(shape.coordinates, scale=shape.coordinates.scale / factor)
    return _shape(findings, coordinates, shape.time != factor.field.one, shape.weight is None)


def scales(search: Search, x: int, y: int) -> list[Frac]:
    """1, and the function of `y` by which `x` is divided in one of the rates per capita."""
    setting, field = search.setting, search.setting.field
    found = [field.one]
    if setting.positive != setting.states:
        return found
    for piece, state in product(search.pieces, (y, x)):
        growth = piece.rates[state] / field[state]
        if setting.states_of(growth) != {x, y}:
            continue
        slope = -diff(growth, y) / (field[x] * diff(growth, x))  # scale'/scale
        if not field.has_states(slope * field[y]):
            found.append(fn.power(field[y], slope * field[y]))
        elif x not in slope.symbols and slope == diff(slope.denominator, y) / slope.denominator:
            found.append(slope.denominator)
    return list(dict.fromkeys(found))


def power_in(value: Frac, y: int) -> Frac:
    """The power of `y` in which the value is linear."""
    slope = diff(value, y)
    power = 1 + value.field[y] * diff(slope, y) / slope
    if value.field.has_states(power) or power.is_zero:
        raise Unproved
    return power


def _shape(findings: Findings, coordinates: Coordinates, with_time: bool, is_gause: bool) -> Shape:
    search, y = findings.search, coordinates.y
    time = _common_denominator(search, y) if with_time else search.setting.field.one
    power = power_in(coordinates.rates(search.pieces[0], time)[0], y)
    is_linear = power == search.setting.field.one
    if is_gause and y in search.setting.positive:
        weight, strips = None, [_gause(coordinates, piece, time, power) for piece in search.pieces]
    elif not is_gause and is_linear and len(search.pieces) == 1:
        weight, strip = _lienard(coordinates, search.pieces[0], time)
        strips = [strip]
    else:
        raise Unproved

    def valid(fences: list[Result], side: Sign) -> Shape:
        shape = Shape(coordinates, time, power, weight, strips, side, tuple(fences))
        shape.ranges(search.argue(*fences, when=shape.when))
        return shape

    options = product(without_and_with(list(findings.of(Fence))), (POS, NEG))
    return needed(first(partial(valid, fences, side) for fences, side in options))


def _common_denominator(search: Search, y: int) -> Frac:
    """The factors of the denominators that hold `y`."""
    setting = search.setting
    denominators = (rate.denominator for rate in search.pieces[0].rates.values())
    factors = {f: k for value in denominators for f, k in setting.signs.factorise(value).factors if y in f.symbols}
    if not factors or any(setting.evident(factor) != POS for factor in factors):
        raise Unproved
    return prod((factor**power for factor, power in factors.items()), start=setting.field.one)


def _linear(value: Frac, y: int, power: Frac) -> tuple[Frac, Frac]:
    """The two coefficients of a formula that is linear in a power of `y`."""
    v = fn.power(value.field[y], power)
    slope = diff(value, y) / diff(v, y)
    constant = value - slope * v
    if y in slope.symbols | constant.symbols:
        raise Unproved
    return constant, slope


def _bounds(coordinates: Coordinates, piece: Piece) -> list[Fact]:
    setting, bounds = coordinates.setting, []
    for value, sign in piece.closed:
        value = coordinates.put(value)
        plain = Substitution({coordinates.y: setting.field.one})(value)
        if setting.evident(value / plain) != POS:
            raise Unproved
        bounds.append((plain, sign))
    return bounds


def _gause(coordinates: Coordinates, piece: Piece, time: Frac, power: Frac) -> Strip:
    x, y = coordinates.x, coordinates.y
    f, g = coordinates.rates(piece, time)
    supply, slope = _linear(f, y, power)
    growth, crowding = _linear(power * g / g.field[y], y, power)
    nullcline = -supply / slope
    lift = crowding * nullcline - slope * diff(nullcline, x)
    return Strip(_bounds(coordinates, piece), f, supply, -slope, lift, growth + crowding * nullcline)


def _lienard(coordinates: Coordinates, piece: Piece, time: Frac) -> tuple[Frac, Strip]:
    x, y, one = coordinates.x, coordinates.y, time.field.one
    f, g = coordinates.rates(piece, time)
    supply, slope = _linear(f, y, one)
    acceleration = diff(f, x) * f + slope * g
    _, curvature = _linear(diff(acceleration, y), y, one)
    weight = _with_slope(coordinates.setting, -curvature / (2 * slope**2), x)
    on_nullcline = Substitution({y: -supply / slope})
    lift, gain = on_nullcline(diff(acceleration, y)) / slope, -weight * on_nullcline(acceleration)
    return weight, Strip(_bounds(coordinates, piece), f, supply, -slope, lift, gain)


def _with_slope(setting: Setting, slope: Frac, x: int) -> Frac:
    """A product of powers, and of an exponential, with this logarithmic derivative."""
    field = setting.field
    bases = [factor for factor, _ in setting.signs.factorise(slope.denominator).factors if x in factor.symbols]
    parts = [field.one, *(diff(base, x) / base for base in bases), -slope]
    rate, *exponents = needed(solution(identity(parts), [field.zero] * (len(bases) + 1)))
    return prod(map(fn.power, bases, exponents), start=fn.exp(rate * field[x]))
