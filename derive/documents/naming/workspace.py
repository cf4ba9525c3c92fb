"""The exact algebra behind the names. A name may shorten a formula or a condition, and must never change it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, count
from typing import TypeVar

import sympy as sp

from derive.algebra.budget import Undecided, guarded
from derive.algebra.field import Frac, Undefined
from derive.algebra.isolation import is_linear_in
from derive.algebra.polynomials import ANY, NEG, POS
from derive.algebra.regions import Region
from derive.local.system import System
from derive.models.model import Model
from derive.results.signs import TOO_LONG
from derive.support.conditions import conjuncts

T = TypeVar("T")

_LONGEST_READ = 250  # symbols and numbers in a formula


@dataclass(frozen=True)
class Named:
    """`symbol` stands for `value`, in which earlier names may occur. One that `is_difference` is compared with 0."""

    symbol: sp.Symbol
    value: sp.Expr
    meaning: str = ""
    is_difference: bool = False


@lru_cache(maxsize=4096)
def length(formula: sp.Basic) -> int:
    """How many symbols and numbers a reader meets. A minus sign and the bar of a fraction are free."""
    if not formula.args:
        return 1
    is_product = formula.is_Mul or formula.is_Pow
    return sum(length(part) for part in formula.args if not (is_product and part is sp.S.NegativeOne))


def if_affordable(compute: Callable[[], T], otherwise: T) -> T:
    """Names are a courtesy, so where the algebra gives up, the formula stays as it was."""
    try:
        with guarded():
            return compute()
    except (Undecided, Undefined):
        return otherwise


class Workspace:
    """The model's parameters and assumptions, and the symbols that have been added to them."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.system = System(model)
        self.field, self.signs, self.display = self.system.field, self.system.signs, self.system.display
        self.parameters = [self.system.symbol(index) for index in self.system.parameters]
        self._taken = {_as_printed(symbol.name) for symbol in (*model.states, *model.parameters, *model.groups)}

    def new_symbol(self, stem: str, index: str, is_positive: bool = False) -> sp.Symbol:
        """`stem_index`, with a number after it if that would look like another symbol."""
        suffixes = chain([index], count(int(index) + 1) if index.isdigit() else (f"{index}{k}" for k in count(2)))
        name = next(name for suffix in suffixes if _as_printed(name := f"{stem}_{suffix}") not in self._taken)
        symbol = sp.Symbol(name, positive=True) if is_positive else sp.Symbol(name, real=True)
        self.reserve([symbol])
        return symbol

    def reserve(self, symbols: Iterable[sp.Symbol]) -> None:
        self._taken.update(_as_printed(symbol.name) for symbol in symbols)

    def read(self, formula: sp.Expr) -> Frac:
        self._declare(formula)
        return self.system.read(formula)

    def difference(self, comparison: sp.Rel) -> Frac:
        return self.read(comparison.lhs) - self.read(comparison.rhs)

    def region(self, *conditions: sp.Basic) -> Region:
        """Where the assumptions and these conditions hold. It may be larger, since a very long one is left out."""
        region = self.signs.assumed
        for part in conjuncts(sp.And(*conditions)):
            if self.is_readable(part):
                region = self.signs.both(region, self.exact_region(part))
        return region

    def exact_region(self, condition: sp.Basic) -> Region:
        self._declare(condition)
        return self.system.read_condition(condition)

    def is_readable(self, formula: sp.Basic) -> bool:
        return length(formula) <= _LONGEST_READ and not formula.has(sp.Piecewise, TOO_LONG)

    def strict_sign(self, frac: Frac, region: Region) -> int:
        """1 or -1 if it is proved that no factor vanishes in the region, above or below the bar. Otherwise 0."""
        if frac.is_zero:
            return 0
        parts = self.signs.factorise(frac)
        result = 1 if parts.constant > 0 else -1
        for factor, multiplicity in parts.factors:
            sign = self.signs.sign(factor, region)
            if sign not in (POS, NEG):
                return 0
            if sign == NEG and multiplicity % 2:
                result = -result
        return result

    def deciding_factor(self, difference: Frac) -> Frac | None:
        """The one factor of the numerator that may change its sign. It identifies a border, however that is written."""
        if difference.is_number:
            return None
        factors = [factor for factor, _ in self.signs.factorise(difference.numerator).factors]
        changing = [factor for factor in factors if not self.strict_sign(factor, self.signs.assumed)]
        return changing[0] if len(changing) == 1 else None

    def solved(self, equation: Frac, parameter: sp.Symbol, region: Region) -> Frac | None:
        """The parameter's value where the polynomial is zero, if it is linear with a slope that cannot vanish."""
        index = self.field.index_of[parameter]
        if index not in equation.symbols or not is_linear_in(equation, index):
            return None
        constant, slope = equation.coefficients(index)
        return -constant / slope if self.strict_sign(slope, region) else None

    def _declare(self, formula: sp.Basic) -> None:
        for symbol in sorted(formula.free_symbols - self.field.index_of.keys(), key=str):
            self.field.add_symbol(symbol, POS if symbol.is_positive else ANY)


def _as_printed(name: str) -> str:
    """`K0` and `K_0` look the same on paper."""
    return name.replace("_", "")
