"""Makes a model autonomous: terms in the time that are switched off are dropped, and states or the time are frozen.

To freeze the slow states of a model is to take its fast subsystem, in which they are parameters.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.errors import InputError
from derive.formats.domains import named
from derive.formats.draft import TIME, Draft
from derive.models.switches import step_argument
from derive.support.text import listed, text

_LONGEST_TERM = 80


def freezes_time(draft: Draft, words: Sequence[str]) -> bool:
    return any(_is_time(draft, word) for word in words)


def _is_time(draft: Draft, word: str) -> bool:
    return word.lower() in ("t", "time") and word not in map(str, draft.equations)


def drop_idle_terms(draft: Draft, keeps_time: bool) -> None:
    """Drops each term that holds the time or an unsupported function, and vanishes at the file's values."""
    foreign = (AppliedUndef,) if keeps_time else (AppliedUndef, TIME)
    dropped: dict[sp.Expr, None] = {}
    for state, rate in draft.equations.items():
        draft.equations[state] = _without_idle(rate, foreign, draft.values, dropped)
    for term in dropped:
        draft.notes.append(f"The term {_written(term)} vanishes at the file's values, and is dropped")


def _written(term: sp.Expr) -> str:
    """Briefly, and with steps as files have them."""
    steps = {switch: step_argument(switch) for switch in term.atoms(sp.Piecewise)}
    term = term.xreplace({switch: sp.Function("heav")(u) for switch, u in steps.items() if u is not None})
    written = text(term.xreplace({TIME: sp.Symbol("t")}))
    return written if len(written) <= _LONGEST_TERM else written[:_LONGEST_TERM] + "..."


def _without_idle(
    expr: sp.Basic, foreign: tuple[object, ...], values: Mapping[sp.Symbol, sp.Rational], dropped: dict[sp.Expr, None]
) -> sp.Basic:
    if not expr.args or not expr.has(*foreign):
        return expr
    if isinstance(expr, sp.Mul | sp.Piecewise) and _vanishes(expr, values):
        dropped[expr] = None
        return sp.S.Zero
    if isinstance(expr, sp.Piecewise) and expr.args[-1].cond is sp.true:
        resting = expr.args[-1].expr
        change = sp.Piecewise(*((value - resting, condition) for value, condition in expr.args))
        if _vanishes(change, values):
            dropped[change] = None
            return _without_idle(resting, foreign, values, dropped)
    return expr.func(*(_without_idle(part, foreign, values, dropped) for part in expr.args))


def _vanishes(expr: sp.Expr, values: Mapping[sp.Symbol, sp.Rational]) -> bool:
    if expr.is_Mul:
        return any(_vanishes(factor, values) for factor in expr.args)
    if expr.is_Pow:
        return bool(expr.exp.is_positive) and _vanishes(expr.base, values)
    # A power of exact values can be too long to compute.
    if any(not power.exp.is_Number for power in expr.atoms(sp.Pow)):
        values = {symbol: sp.Float(value) if value else value for symbol, value in values.items()}
    try:
        return bool(expr.xreplace(values) == 0)
    except (TypeError, ValueError, OverflowError):  # It is undefined there.
        return False


def freeze(draft: Draft, words: Sequence[str]) -> None:
    """The named states, or the time, become parameters, with their initial values as examples."""
    states = [named(word, list(draft.equations), "state") for word in words if not _is_time(draft, word)]
    frozen = []
    for state in dict.fromkeys(states):
        _freeze_state(draft, state)
        frozen.append(state.name)
    if not draft.equations:
        raise InputError("every state is frozen: leave at least one free")
    if freezes_time(draft, words) and any(rate.has(TIME) for rate in draft.equations.values()):
        frozen.append(_freeze_time(draft))
    if frozen:
        draft.notes.append(f"{listed(frozen)} {'is' if len(frozen) == 1 else 'are'} frozen")


def _freeze_state(draft: Draft, state: sp.Symbol) -> None:
    del draft.equations[state]
    draft.parameters.append(state)
    start = draft.initial.pop(state.name, draft.default_start)
    if start is not None:
        draft.example[state.name] = start
    if state.is_nonnegative and start is not None and start <= 0:
        draft.give_signs({state: "nonnegative" if start == 0 else "real"})


def _freeze_time(draft: Draft) -> str:
    name = "t" if draft.fresh_name("t") == "t" else draft.fresh_name("time")
    time = sp.Symbol(name, real=True)
    draft.equations = {state: rate.xreplace({TIME: time}) for state, rate in draft.equations.items()}
    draft.parameters.append(time)
    draft.example[name] = draft.start_time
    draft.meanings[name] = "the time, frozen"
    return name
