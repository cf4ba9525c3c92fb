"""How equilibria move with the parameters."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import get_args

import sympy as sp

from derive.results.signs import Quantity, Sign
from derive.support.typeset import Typeset


@dataclass(frozen=True)
class Sensitivity(Typeset):
    """The derivative of one coordinate of an interior equilibrium in a parameter, or the `reason` why there is none."""

    equilibrium: str
    state: sp.Symbol
    parameter: sp.Symbol
    derivative: Quantity | None
    reason: str = ""


def sign_table(sensitivities: Iterable[Sensitivity]) -> Iterator[tuple[str, sp.Symbol, str, list[Sensitivity]]]:
    """By equilibrium, state and proved sign; the sign is empty where there is none."""
    rows: dict[tuple[str, sp.Symbol], dict[str, list[Sensitivity]]] = {}
    for found in sensitivities:
        by_sign = rows.setdefault((found.equilibrium, found.state), {sign: [] for sign in (*get_args(Sign), "")})
        sign = found.derivative.sign if found.derivative else None
        by_sign[sign or ""].append(found)
    for (equilibrium, state), by_sign in rows.items():
        for words, alike in by_sign.items():
            if alike:
                yield equilibrium, state, words, alike
