"""A function that the engine lacks does no harm where it holds no state: `floor(n)` becomes a parameter of its own."""

from __future__ import annotations

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.formats.draft import Draft
from derive.formats.formulas.arithmetic import FUNCTIONS, called, rounded
from derive.support.text import text


def fix_constant_calls(draft: Draft) -> None:
    """Inner calls go first, since an outer one needs their values."""
    while calls := _constant_calls(draft):
        _make_parameter(draft, min(calls, key=str))


def _constant_calls(draft: Draft) -> set[AppliedUndef]:
    calls = {call for rate in draft.equations.values() for call in rate.atoms(AppliedUndef)}
    innermost = {call for call in calls if call.name in FUNCTIONS and len(call.atoms(AppliedUndef)) == 1}
    return {call for call in innermost if call.free_symbols <= draft.values.keys()}


def _make_parameter(draft: Draft, call: AppliedUndef) -> None:
    value = called(call.name, [rounded(argument.xreplace(draft.values)) for argument in call.args])
    name = draft.fresh_name("_".join([call.name, *sorted(map(str, call.free_symbols))[:2]]))
    parameter = sp.Symbol(name, real=True)
    if any(symbol.name in draft.undeclared for symbol in call.free_symbols):
        draft.undeclared.add(name)
    draft.equations = {state: rate.xreplace({call: parameter}) for state, rate in draft.equations.items()}
    draft.parameters.append(parameter)
    draft.example[name] = value
    draft.meanings[name] = text(call)
    draft.notes.append(f"{text(call)} is computed once, at the file's values, and becomes the parameter {name}")
