"""From a reader's draft to a model. Every format goes through the same stages."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.errors import InputError
from derive.formats.constant_calls import fix_constant_calls
from derive.formats.domains import declare
from derive.formats.draft import TIME, Draft
from derive.formats.freezing import drop_idle_terms, freeze, freezes_time
from derive.formats.places import at
from derive.formats.sign_inference import infer_signs
from derive.models.expressions import supported
from derive.models.model import Model

_NOISE = ("ran", "normal", "poisson")


def finished(draft: Draft, frozen: Sequence[str]) -> Model:
    with at(draft.source):
        try:
            drop_idle_terms(draft, keeps_time=freezes_time(draft, frozen))
            fix_constant_calls(draft)
            declare(draft)
            infer_signs(draft)
            freeze(draft, frozen)
        except InputError:
            raise
        except (TypeError, ValueError):
            raise InputError("with the symbols' signs, a value that is not a real number is compared") from None
        for state, rate in draft.equations.items():
            with at(draft.place_of(state)):
                _require_supported(state, rate)
        return draft.model()


def _require_supported(state: sp.Symbol, rate: sp.Expr) -> None:
    for name in sorted(call.name for call in rate.atoms(AppliedUndef)):
        what = f"noise ({name})" if name in _NOISE else f"the function {name}"
        raise InputError(f"{what} is not supported")
    if rate.has(TIME):
        raise InputError(
            f"the rate of {state} depends on t, and explicit time is not supported. "
            "To hold the time at one value, as a parameter, add --freeze t"
        )
    supported(rate, f"the equation for {state}", may_switch=True)
