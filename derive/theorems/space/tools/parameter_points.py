"""Parameter points in floating point, which guide the searches. They prove nothing."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from derive.algebra import polynomials as pl
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, POS, ZERO, Sign
from derive.algebra.samples import Evaluator, Floats
from derive.theorems.proving.setting import Setting

Mask = NDArray[np.bool_]

_SIZE = 1500
NOISE = 1e-11  # A sum that is this small beside its terms counts as zero.


class Cloud:
    """Values of some symbols at many points. Where the parameters are numbers, there is one point."""

    def __init__(self, setting: Setting, values: Mapping[int, Floats], size: int) -> None:
        self.setting, self.values, self.size = setting, dict(values), size
        self._evaluator = Evaluator(setting.field, self.values, size)

    def having(self, more: Mapping[int, Floats]) -> Cloud:
        return Cloud(self.setting, {**self.values, **more}, self.size)

    def value(self, formula: Frac) -> Floats:
        with np.errstate(all="ignore"):
            top, magnitude = self._evaluator.polynomial(formula.num_terms)
            top[np.abs(top) <= NOISE * magnitude] = 0.0
            return top / self._evaluator.polynomial(formula.den_terms)[0]

    def has_sign(self, formula: Frac, allowed: Sign) -> Mask:
        value = self.value(formula)
        return (
            (value > 0) & bool(allowed & POS) | (value < 0) & bool(allowed & NEG) | (value == 0) & bool(allowed & ZERO)
        )

    def meets(self, conditions: Iterable[sp.Rel]) -> Mask:
        """A condition on the coordinates of an equilibrium is met nowhere."""
        inside = np.ones(self.size, dtype=bool)
        for value, allowed in map(self.setting.fact, conditions):
            is_plain = value.symbols <= set(self.setting.parameters)
            inside &= self.has_sign(value, allowed) if is_plain else False
        return inside

    def within(self, mask: Mask) -> Cloud:
        return Cloud(self.setting, {index: column[mask] for index, column in self.values.items()}, int(mask.sum()))

    def nearness(self, polynomial: Frac) -> Floats:
        """From 0, where the terms cancel, to 1."""
        with np.errstate(all="ignore"):
            total, magnitude = self._evaluator.polynomial(polynomial.num_terms)
            return np.nan_to_num(np.abs(total) / magnitude, nan=0.0)

    def sample(self, position: int) -> Sample:
        return Sample(self.setting, {index: column[position : position + 1] for index, column in self.values.items()})


class Sample(Cloud):
    """One point."""

    def __init__(self, setting: Setting, values: Mapping[int, Floats]) -> None:
        super().__init__(setting, values, 1)
        self._monomials: dict[pl.Monomial, float] = {}

    def number(self, formula: Frac) -> float:
        return float(self.value(formula)[0])

    def sign(self, formula: Frac) -> Sign:
        number = self.number(formula)
        return POS if number > 0 else NEG if number < 0 else ZERO

    def monomial(self, powers: pl.Monomial) -> float:
        if powers not in self._monomials:
            self._monomials[powers] = self.number(Frac(self.setting.field, self.setting.field.monomial(powers)))
        return self._monomials[powers]

    def admits(self, conditions: Iterable[sp.Rel]) -> bool:
        return bool(self.meets(conditions)[0])

    def at_origin(self) -> Sample:
        return Sample(self.setting, {**self.values, **dict.fromkeys(self.setting.states, np.zeros(1))})

    def parameters(self) -> Cloud:
        return Cloud(self.setting, {index: self.values[index] for index in self.setting.parameters}, 1)


def random_values(setting: Setting, index: int, size: int = _SIZE) -> Floats:
    """Within a decade of 1, and of either sign for a real symbol."""
    random = np.random.RandomState(index)  # RandomState's stream is frozen across NumPy releases.
    values = 10.0 ** random.uniform(-1, 1, size)
    return values * random.choice([-1.0, 1.0], size) if setting.field.signs[index] & NEG else values


def parameter_cloud(setting: Setting) -> Cloud:
    """Points that meet the model's assumptions."""
    if not setting.parameters:
        return Cloud(setting, {}, 1)
    cloud = Cloud(setting, {index: random_values(setting, index, 4 * _SIZE) for index in setting.parameters}, 4 * _SIZE)
    kept = np.flatnonzero(cloud.meets(setting.assumptions))[:_SIZE]
    return Cloud(setting, {index: column[kept] for index, column in cloud.values.items()}, len(kept))
