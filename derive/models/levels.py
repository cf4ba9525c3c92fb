"""A model on the levels of its conserved totals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields

import sympy as sp

from derive.models.model import Model, is_positive_state


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Level(Model):
    """Each total is a further parameter, and stands in for one state of the `whole` model.

    `totals` maps each new parameter to its sum of states, and `eliminated` each such state to its value. The domain is
    where those of them that are positive states are not negative.
    """

    whole: Model
    totals: Mapping[sp.Symbol, sp.Expr]
    eliminated: Mapping[sp.Symbol, sp.Expr]

    def __init__(self, whole: Model, totals: dict[sp.Symbol, sp.Expr], eliminated: dict[sp.Symbol, sp.Expr]) -> None:
        self._keep(**{field.name: getattr(whole, field.name) for field in fields(Model)})
        self._keep(whole=whole, totals=totals, eliminated=eliminated, name=f"{whole.name}_level", dulac=())
        equations = {x: rate.xreplace(eliminated) for x, rate in whole.equations.items() if x not in eliminated}
        self._keep(equations=equations, states=tuple(equations), parameters=(*whole.parameters, *totals))
        self._keep(initial={x: value for x, value in whole.initial.items() if x in equations})
        meanings = {symbol: words for symbol, words in whole.meanings.items() if symbol not in eliminated}
        self._keep(meanings=meanings | {total: f"the conserved total {formula}" for total, formula in totals.items()})
        starts = self.totals_at(whole.example, whole.initial)
        self._keep(example={**whole.example, **{total: value for total, value in starts.items() if value != 0}})

    @property
    def bounds(self) -> list[sp.Expr]:
        """The formulas that must not be negative."""
        return [value for state, value in self.eliminated.items() if is_positive_state(state)]

    def whole_state(self, state: Sequence[sp.Expr]) -> tuple[sp.Expr, ...]:
        """A point of the level, with the coordinates of the whole model."""
        coordinates = dict(zip(self.states, state))
        return tuple(self.eliminated.get(x, x).xreplace(coordinates) for x in self.whole.states)

    def totals_at(
        self, values: Mapping[sp.Symbol, sp.Rational], state: Mapping[sp.Symbol, sp.Rational]
    ) -> dict[sp.Symbol, sp.Rational]:
        """Those that these parameter values and this part of a state give. A state that is left out is zero."""
        found = {}
        for total, formula in self.totals.items():
            value = formula.xreplace({**dict.fromkeys(self.whole.states, sp.S.Zero), **state, **values})
            if formula.has(*state) and value.is_number:
                found[total] = value if value.is_Rational else sp.Rational(str(value.evalf(20)))
        return found
