"""A printed number holds if some inputs that round to the printed ones give a value that rounds to it."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from itertools import product
from typing import NamedTuple

import numpy as np
import sympy as sp

from derive.audit.exact_values import as_float
from derive.audit.finding import Finding
from derive.audit.frame import half_unit
from derive.audit.trial import Trial
from derive.audit.witness import Witness
from derive.errors import CheckError, InputError


class _Evaluation(NamedTuple):
    witness: Witness
    value: sp.Float


def number(trial: Trial) -> Finding:
    digits = trial.claim.printed
    assert isinstance(digits, Decimal)
    printed, room = sp.Rational(str(digits)), half_unit(digits)
    if (centre := _evaluated(trial)) is None:
        return Finding(None, reason="The quantity has no value at these parameters.")
    witness, value = centre
    is_exact, shown = witness.is_exact, value.evalf(max(8, len(digits.as_tuple().digits) + 1))
    resolution = "" if is_exact else f"It is computed as {shown}, and the printed digits resolve {float(room):.0e}."
    if abs(value - printed) <= room:
        return Finding(True, is_exact, resolution=resolution)
    reached = [value, *_at_corners(trial, value)]
    if min(reached) - room <= printed <= max(reached) + room:
        reason = f"The printed inputs give {value.evalf(8)}; inputs that round to them fit."
        return Finding(True, is_exact, reason=reason, resolution=resolution)
    return Finding(False, is_exact, shown, trial.described(witness), (digits, shown), resolution=resolution)


def _at_corners(trial: Trial, centre: sp.Float) -> list[sp.Float]:
    """The values at corners of the box of inputs that round to the printed ones."""
    halves = dict(trial.notation.rounding)
    if len(halves) < 3:
        corners = list(product((-1, 1), repeat=len(halves)))
    else:  # The extremes of a nearly linear function lie at the two corners that its slopes point to.
        uphill = [1 if _shifted(trial, {symbol: half}, centre) > centre else -1 for symbol, half in halves.items()]
        corners = [tuple(uphill), tuple(-sign for sign in uphill)]
    shifts = ({symbol: sign * halves[symbol] for symbol, sign in zip(halves, corner)} for corner in corners)
    return [_shifted(trial, shift, centre) for shift in shifts]


def _shifted(trial: Trial, shifts: Mapping[sp.Symbol, sp.Rational], otherwise: sp.Float) -> sp.Float:
    values = tuple((symbol, value + shifts.get(symbol, 0)) for symbol, value in trial.notation.values)
    found = _evaluated(trial.under(trial.notation.changed(values=values)))
    return found.value if found else otherwise


def _evaluated(trial: Trial) -> _Evaluation | None:
    """A symbol that is left free must not matter, so a few points are compared."""
    sample = trial.ground.sample(lambda kernels: bool(kernels.truth(trial.given).yes.any()))
    rows = np.flatnonzero(~sample.kernels.truth(trial.given).no)
    rows = rows[:1] if trial.needs_orbits else rows[:: max(1, len(rows) // 2)]
    trial.follow_orbits(sample, np.isin(np.arange(sample.kernels.size), rows))
    found, kernel = [], sample.kernels.value(trial.quantity)
    for row in rows.tolist():
        witness = trial.witness(sample, row)
        if (ball := witness.value(trial.quantity)) is not None:
            found.append(_Evaluation(witness, as_float(ball)))
            if abs(kernel.value[row] - float(found[-1].value)) > 1e-6 * kernel.error[row]:
                raise CheckError("the derivation and the kernel disagree")
    if any(abs(other.value - found[0].value) > 1e-9 * abs(other.value) for other in found):
        free = ", ".join(map(str, trial.notation.free)) or "which root is meant"
        raise InputError(f"the number depends on {free}: fix it with `where`")
    return found[0] if found else None
