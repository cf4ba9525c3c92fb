"""A case: some symbols have values, and the others lie in a region."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from derive.algebra.calculus import Substitution
from derive.algebra.field import Field, Frac, Undefined
from derive.algebra.polynomials import Sign
from derive.algebra.regions import NOWHERE, Region, Signs
from derive.support.lazy import lazy


@dataclass(frozen=True, eq=False)
class Case:
    signs: Signs
    region: Region
    values: Mapping[int, Frac]

    @property
    def field(self) -> Field:
        return self.signs.field

    @property
    def is_empty(self) -> bool:
        return not self.region

    @lazy
    def apply(self) -> Substitution:
        return Substitution(self.values)

    def sign(self, frac: Frac) -> Sign:
        return self.signs.sign(frac, self.region)

    def vanishing_factors(self, frac: Frac) -> list[Frac]:
        return self.signs.vanishing_factors(frac, self.region)

    def restrict(self, frac: Frac, allowed: Sign) -> Case:
        return self.within(self.signs.where(frac, allowed)) if self.region else self

    def within(self, region: Region) -> Case:
        return replace(self, region=self.signs.both(self.region, region))

    def assign(self, index: int, value: Frac) -> Case:
        """Gives a symbol a value, which inherits the symbol's sign."""
        put = Substitution({index: value})
        region = self.signs.mapped(self.restrict(value, self.field.signs[index]).region, put)
        try:
            values = {known: put(old) for known, old in self.values.items()} if region else {}
        except Undefined:
            region, values = NOWHERE, {}
        return Case(self.signs, region, {**values, index: value})
