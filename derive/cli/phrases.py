"""The pieces of text that several commands share."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from derive.errors import printable
from derive.models.model import Model, declared_signs, is_positive_state
from derive.results.equilibria import Continuum
from derive.support.text import text

LONGEST = 600  # characters in a formula


def domain(model: Model) -> str:
    states = [f"{text(x)} >= 0" if is_positive_state(x) else f"{text(x)} real" for x in model.states]
    parts, signs = [f"on {', '.join(states)}"], declared_signs(model)
    for sign, parameters in signs.items():
        parts.append(f"{', '.join(map(text, parameters))} {sign}" if len(signs) > 1 else f"all parameters {sign}")
    if model.assume:
        parts.append(f"assuming {text(sp.And(*model.assume))}")
    return "\n".join(["; ".join(parts), *(f"Note: {printable(note)}." for note in model.notes)])


def numbers(state: Sequence[float], digits: int = 12) -> str:
    return f"({', '.join(f'{x:.{digits}g}' for x in state)})"


def continuity(continuous: bool | None) -> list[str]:
    if continuous:
        return []
    how = "is discontinuous" if continuous is False else "is not proved continuous"
    return [f"Warning: the field {how}. Each piece is analysed alone; sliding motion is not covered."]


def continuum(curve: Continuum) -> str:
    free = ", ".join(map(text, curve.free))
    return f"{curve.name} = {coordinates(curve.state)}, a continuum in {free}{if_clause(curve.exists)}"


def if_clause(condition: sp.Basic) -> str:
    return "" if condition is sp.true else f" if {short(condition)}"


def coordinates(state: Sequence[sp.Expr]) -> str:
    return short(state[0]) if len(state) == 1 else f"({', '.join(map(short, state))})"


def short(value: object) -> str:
    written = text(value)
    return written if len(written) <= LONGEST else "a long formula (--json has it)"
