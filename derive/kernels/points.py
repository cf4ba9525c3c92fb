"""One point at which a module is compared with mpmath, and the comparison itself."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType

import mpmath as mp
import sympy as sp

from derive.errors import CheckError
from derive.models.evaluation import Rounded, evaluate, rounded
from derive.results.analysis import Analysis

# A difference may be this multiple of the formula's rounding error per unit of relative error.
TOLERANCE = 1e-12
ROOT_TOLERANCE = 1e-8


@dataclass(frozen=True)
class Point:
    """Floats, as the module takes them. The reference starts from exactly the same numbers."""

    analysis: Analysis
    module: ModuleType
    parameters: Sequence[float]
    state: Sequence[float] = ()

    @cached_property
    def values(self) -> dict[sp.Symbol, mp.mpf]:
        model = self.analysis.model
        return dict(zip([*model.parameters, *model.states], map(mp.mpf, [*self.parameters, *self.state])))

    def function(self, formula: sp.Expr, variables: Sequence[sp.Symbol]) -> Callable[..., mp.mpf]:
        """The formula in these variables, with all else held at this point."""
        values = self.values
        return lambda *moved: evaluate(formula, values | dict(zip(variables, moved)))

    def rounded(self, formula: sp.Expr) -> Rounded:
        return rounded(formula, self.values)

    def compare(self, what: str, got: float, expected: mp.mpf, error: mp.mpf) -> None:
        if not isinstance(expected, mp.mpf) or not error < 1e150:
            return  # outside the domain, or the range of a float
        if not abs(mp.mpf(float(got)) - expected) <= TOLERANCE * error + 1e-40:
            raise CheckError(
                f"{self.analysis.model.name}: {what} is {got} where mpmath gives {mp.nstr(expected, 17)}, at the state "
                f"{list(self.state)} and the parameters {list(self.parameters)}. "
                "Nothing was written; please report this model"
            )

    def is_on_a_switch(self) -> bool:
        """An equilibrium may lie there for all parameter values, and has no derivatives to compare."""
        for piece in self.analysis.pieces:
            for wall in self.analysis.in_parameters(piece.region).atoms(sp.Rel):
                with suppress(ZeroDivisionError, OverflowError):
                    gap = self.rounded(wall.lhs - wall.rhs)
                    if abs(gap.value) <= ROOT_TOLERANCE * gap.error:
                        return True
        return False
