"""Which states drive which, and which faces of the orthant no solution leaves.

The face on which some states are zero is invariant where their rates all vanish on it. In the theory of Petri nets
and reaction networks such a set of states is a siphon.
"""

from __future__ import annotations

from derive.algebra.budget import Undecided
from derive.algebra.calculus import Substitution
from derive.algebra.corners import boundary_value
from derive.algebra.field import Frac, Undefined
from derive.local.system import System


def passive_states(system: System) -> list[int]:
    """The states that can be solved for afterwards, in this order. No rate of the others, or of an earlier one, holds
    such a state. At least one state is not passive.
    """
    active = list(system.states)
    passive: list[int] = []
    while len(active) > 1:
        unread = [state for state in active if not any(_drives(system, state, other) for other in active)]
        if not unread:
            break
        active.remove(unread[-1])
        passive.insert(0, unread[-1])
    return passive


def _drives(system: System, state: int, other: int) -> bool:
    """Whether the state stands in the rate of another one, or in a switch."""
    if state == other:
        return False
    row = system.states.index(other)
    for piece in system.pieces:
        formulas = [piece.rates[row], *(poly for clause in piece.region for poly, _ in clause)]
        if any(state in formula.symbols for formula in formulas):
            return True
    return False


def invariant_faces(system: System) -> list[tuple[int, ...]]:
    """The sets of positive states that stay zero together for all parameter values, smallest first."""
    return [face for face in reversed(system.faces) if face and is_invariant(system, face)]


def smallest_invariant_faces(system: System) -> list[tuple[int, ...]]:
    """Those with no smaller one within them."""
    found: list[tuple[int, ...]] = []
    for face in reversed(system.faces):
        if face and not any(set(smaller) <= set(face) for smaller in found) and is_invariant(system, face):
            found.append(face)
    return sorted(found)


def is_invariant(system: System, face: tuple[int, ...]) -> bool:
    """Whether the rates of these states, or else their limits, are proved to vanish on the face."""
    rates = (piece.rates[system.states.index(state)] for piece in system.pieces for state in face)
    return all(_vanishes(system, rate, face) for rate in rates)


def _vanishes(system: System, rate: Frac, face: tuple[int, ...]) -> bool:
    try:
        if not system.field.generators_within([rate]):
            on_face = Substitution(dict.fromkeys(face, system.field.zero))
            if not on_face(rate.denominator).is_zero:
                return on_face(rate.numerator).is_zero
        value = boundary_value(system.everywhere, rate, face)
    except (Undecided, Undefined):
        return False
    return value is not None and value.is_zero
