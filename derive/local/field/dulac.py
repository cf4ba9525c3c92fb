"""The divergence of the field times a multiplier. Where it keeps one sign there is no cycle (Bendixson-Dulac)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

import sympy as sp

from derive.algebra.calculus import diff
from derive.algebra.field import Frac, Undefined
from derive.algebra.polynomials import ANY, NEG, POS
from derive.errors import InputError
from derive.local.field.general import summands
from derive.local.quantities import quantity
from derive.local.system import System
from derive.results.field import Dulac

Origin = Literal["standard", "natural", "given"]


def multipliers(system: System) -> Iterator[tuple[Origin, sp.Expr]]:
    """One over the positive states; one over the term that couples the states; and the user's."""
    standard = system.field.one
    for index in system.states:
        if system.field.signs[index] == POS:
            standard /= system.field[index]
    yield "standard", system.display.expr(standard)
    natural = _natural(system)
    if natural is not None and natural != standard:
        yield "natural", system.display.expr(natural)
    for multiplier in system.model.dulac:
        yield "given", multiplier


def _natural(system: System) -> Frac | None:
    """For `x' = F(x) - y*f(x)` this is `1/(y*f(x))`, which leaves the slope of the prey nullcline."""
    couplings = [
        _signed_part(system, term)
        for rate in system.equations
        for term in map(system.read, summands(system.model.states, rate))
        if term.symbols.issuperset(system.states)
    ]
    return 1 / max(couplings, key=couplings.count) if couplings else None


def _signed_part(system: System, term: Frac) -> Frac:
    """The factors that move with the states and keep one sign."""
    result = system.field.one
    for factor, multiplicity in system.signs.factorise(term).factors:
        if system.field.has_states(factor) and (sign := system.everywhere.sign(factor)) in (POS, NEG):
            result *= (factor if sign == POS else -factor) ** multiplicity
    return result


def divergence(system: System, origin: Origin, multiplier: sp.Expr) -> Dulac:
    """A symbol of the multiplier that the model lacks is a free constant."""
    known = {symbol.name: symbol for symbol in system.field.index_of}
    for symbol in sorted(multiplier.free_symbols, key=str):
        if symbol.name not in known:
            system.field.add_symbol(symbol, POS if symbol.is_positive else ANY)
    multiplier = multiplier.xreplace({s: known.get(s.name, s) for s in multiplier.free_symbols})
    written = multiplier.xreplace(dict(system.model.groups))
    try:
        weight = system.read(written)
    except Undefined:
        raise InputError(f"the Dulac multiplier {multiplier} is not defined in the interior: choose another") from None
    total = sum((diff(weight * rate, state) for rate, state in zip(system.rates, system.states)), system.field.zero)
    whole = system.everywhere
    # Every restriction must hold strictly, so that the interior is simply connected and all is smooth on it.
    restrictions = [*system.limits_of_domain, *system.restrictions(written)]
    smooth = all(
        whole.sign(frac) in (POS, NEG) and whole.sign(frac) & allowed
        for frac, allowed in restrictions
        if system.field.has_states(frac)
    )
    value = quantity(whole, system.display, total)
    return Dulac(origin, multiplier, value, smooth and value.sign in ("positive", "negative"))
