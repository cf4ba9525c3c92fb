"""The pairs of states that obey equations of their own on a limit set, and Dulac multipliers for them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from math import prod

import sympy as sp

from derive.algebra.calculus import Substitution, diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG
from derive.models.model import Model
from derive.theorems.plane.tools.exponents import fitted
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Setting
from derive.theorems.space.tools.rate_shapes import sums_below
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.scene import Scene
from derive.theorems.space.tools.shared_evidence import Plane


def closed_pairs(scene: Scene, values: Mapping[int, Frac]) -> Iterator[dict[int, Frac]]:
    """The rates of each such pair, where the other states have these values or are free."""
    setting, reduce = scene.setting, Substitution(values)
    rates = {x: reduce(rate) for x, rate in scene.rates.items() if x not in values}
    for x, y in combinations(rates, 2):
        if setting.states_of(rates[x]) | setting.states_of(rates[y]) <= {x, y}:
            yield {x: rates[x], y: rates[y]}


def planes(scene: Scene, values: Mapping[int, Frac], gaps: Sequence[Frac] = ()) -> Iterator[Plane]:
    """Each pair with the usual multipliers, simplest first; and where the parameters are numbers, with a fitted one."""
    setting, field = scene.setting, scene.setting.field
    for rates in closed_pairs(scene, values):
        factors = [1 / field[state] for state in rates if state in setting.positive]
        factors += dict.fromkeys(below for rate in rates.values() for below in sums_below(setting, rate))
        for size in range(len(factors) + 1):
            for chosen in combinations(factors, size):
                multiplier = prod(chosen, start=field.one)
                divergence = sum((diff(multiplier * rate, x) for x, rate in rates.items()), field.zero)
                if setting.evident(divergence) & NEG:
                    yield _plane(setting, rates, setting.expr(multiplier), setting.expr(divergence))
        bounds = [*(value for x, value in values.items() if x in setting.positive), *map(Substitution(values), gaps)]
        if plane := tried(_fitted, setting, rates, factors, bounds):
            yield plane


def _fitted(setting: Setting, rates: dict[int, Frac], bases: list[Frac], bounds: list[Frac]) -> Plane | None:
    """Powers of the bases, from the planar search for a multiplier on the region where the bounds are positive."""
    if not all(rate.symbols <= rates.keys() for rate in rates.values()):
        return None
    flat = Setting(Model("plane", {setting.symbol(x): setting.expr(rate) for x, rate in rates.items()}), {})
    search = Search(flat, None)
    region = [flat.fact(setting.expr(bound) > 0) for bound in bounds if set() < bound.symbols <= rates.keys()]
    powers = next(fitted(search, [flat.read(setting.expr(base)) for base in bases], region), None)
    if powers is None:
        return None
    (piece,) = search.pieces
    multiplier = sp.Mul(*(flat.expr(base) ** flat.expr(power) for power, base in powers))
    relative = sum((power * flat.along(base, piece) / base for power, base in powers), flat.divergence(piece))
    return _plane(setting, rates, multiplier, multiplier * flat.expr(relative))


def _plane(setting: Setting, rates: dict[int, Frac], multiplier: sp.Expr, divergence: sp.Expr) -> Plane:
    x, y = map(setting.symbol, rates)
    return Plane((x, y), multiplier, rates=[setting.expr(rate) for rate in rates.values()], divergence=divergence)
