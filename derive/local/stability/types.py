"""The parameter regions of each type: by trace and determinant in the plane, and by Routh and Hurwitz beyond it."""

from __future__ import annotations

from derive.algebra.cases import Case
from derive.algebra.field import Frac
from derive.algebra.logic import complement, simplified
from derive.algebra.polynomials import NEG, NONNEG, POS, ZERO, Sign
from derive.algebra.regions import EVERYWHERE, NOWHERE, Region, conjunction, union
from derive.local.stability import spectra
from derive.local.stability.balance import Balance
from derive.local.stability.jacobian import Jacobian

_SHORT_TEST = 150


def classified(
    case: Case, jacobian: Jacobian, with_shapes: bool = True, balance: Balance | None = None
) -> dict[str, Region]:
    """Type -> its region, which is short, given the case's own."""
    if len(jacobian.rows) > 2:
        return _in_space(case, jacobian, balance)
    if jacobian.is_triangular:
        return _triangular(case, jacobian)
    return _planar(case, jacobian, with_shapes)


def _in_space(case: Case, jacobian: Jacobian, balance: Balance | None) -> dict[str, Region]:
    stable = unstable = EVERYWHERE
    smallest_first = sorted(range(len(jacobian.blocks)), key=lambda k: len(jacobian.blocks[k]))
    for k in smallest_first:
        for name, value in jacobian.tests[k].items():
            if stable and not is_positive_in_balance(case, value, balance, jacobian.blocks[k], name):
                stable = _short(case, stable, _has(case, value, POS))
    for k in smallest_first:
        # In reversed time, a repelling point is stable. The trace comes first, and mostly settles it.
        mirrored = [coefficient * (-1) ** power for power, coefficient in enumerate(jacobian.characteristic[k])]
        unstable = _short(case, unstable, _has(case, mirrored[1], POS))
        if unstable:
            unstable = _short(case, unstable, *(_has(case, v, POS) for v in spectra.stability_tests(mirrored).values()))
    not_stable = simplified(case.signs, complement(case.signs, stable, case.region), case.region)
    return {"stable": stable, "unstable": unstable, "not stable": not_stable}


def is_positive_in_balance(case: Case, value: Frac, balance: Balance | None, block: list[int], name: str) -> bool:
    """Whether the balance of the fluxes proves a test that the sign prover does not, or that is too long for it."""
    if balance is None or (value.size <= _SHORT_TEST and case.sign(value) in (POS, NEG)):
        return False
    return balance.is_positive(block, name)


def _triangular(case: Case, jacobian: Jacobian) -> dict[str, Region]:
    rates = jacobian.diagonal
    types = {
        "stable": _short(case, *(_has(case, rate, NEG) for rate in rates)),
        "unstable": _short(case, *(_has(case, rate, POS) for rate in rates)),
        "saddle": _short(case, _has(case, jacobian.determinant, NEG)) if len(rates) > 1 else NOWHERE,
        "nonhyperbolic": _short(case, union(*(_has(case, rate, ZERO) for rate in rates))),
    }
    return {**types, "stable node": types["stable"], "unstable node": types["unstable"]}


def _planar(case: Case, jacobian: Jacobian, with_shapes: bool) -> dict[str, Region]:
    trace, determinant = jacobian.trace, jacobian.determinant
    no_saddle = _has(case, determinant, POS)
    types = {
        "stable": _short(case, no_saddle, _has(case, trace, NEG)),
        "unstable": _short(case, no_saddle, _has(case, trace, POS)),
        "saddle": _short(case, _has(case, determinant, NEG)),
    }
    centre = conjunction(_has(case, trace, ZERO), no_saddle)
    types["nonhyperbolic"] = _short(case, union(_has(case, determinant, ZERO), centre))
    if with_shapes:
        (_, b), (c, _) = jacobian.rows
        # The discriminant is `(a - d)**2 + 4*b*c`, which its expanded form hides.
        discriminant = case.field.one if case.sign(b * c) in (POS, NONNEG) else jacobian.discriminant
        for stability in ("stable", "unstable"):
            there = case.within(types[stability])
            for shape, allowed in (("node", NONNEG), ("focus", NEG)):
                shaped = NOWHERE if there.is_empty else _short(there, _has(case, discriminant, allowed))
                types[f"{stability} {shape}"] = conjunction(types[stability], shaped)
    return types


def _short(case: Case, *conditions: Region) -> Region:
    """Where all the conditions hold."""
    region = EVERYWHERE
    for condition in conditions:
        region = tuple(clause for clause in conjunction(region, condition) if case.within((clause,)).region)
    return simplified(case.signs, region, case.region)


def _has(case: Case, value: Frac, allowed: Sign) -> Region:
    known = case.sign(value)
    if not known & allowed:
        return NOWHERE
    if not known & ~allowed:
        return EVERYWHERE
    return case.signs.where(value, allowed & known)
