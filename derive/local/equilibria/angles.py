"""A state in which the field is periodic becomes a point of the unit circle, so that its equations are algebraic."""

from __future__ import annotations

from dataclasses import dataclass

from derive.algebra import trigonometry
from derive.algebra.budget import Undecided
from derive.algebra.cases import Case
from derive.algebra.field import Frac
from derive.algebra.polynomials import ANY, NEG, NONNEG, POS
from derive.local.system import System


@dataclass(frozen=True, eq=False)
class Circle:
    """In `case` the state has the `value`, which runs once over its period as `(cosine, sine)` meets the `equation`."""

    case: Case
    value: Frac
    cosine: int
    sine: int
    equation: Frac


def on_circle(system: System, case: Case, state: int) -> Circle:
    """A real state lies in the period around zero, and a positive one in the period that starts there."""
    field, period = system.field, system.periods[system.symbol(state)]
    frequency = case.apply(system.read(period.frequency))
    if case.sign(frequency) not in (POS, NEG):
        raise Undecided(f"the period in {system.symbol(state)} has no fixed sign")
    if case.sign(frequency) == NEG:
        frequency = -frequency
    cosine, sine = field.fresh_symbol("c", ANY), field.fresh_symbol("s", ANY)
    field.states += [cosine, sine]
    c, s = field[cosine], field[sine]
    if field.signs[state] == POS:
        turn = trigonometry.pi(field) + trigonometry.angle(-s, -c)
        case = case.restrict(s if period.is_halved else 1 - c, POS)
    else:
        turn = trigonometry.angle(s, c)
        if period.is_halved:
            case = case.restrict(c, NONNEG).restrict(1 + s, POS)
    value = turn / frequency
    return Circle(case.assign(state, value), value, cosine, sine, c**2 + s**2 - 1)
