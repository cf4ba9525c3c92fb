"""Infers the signs that a file does not declare.

A parameter has the sign of its value. The positive states are the largest set such that, on the face `x = 0` of each,
the rate of `x` is not negative while the others of the set are not. By Nagumo's theorem, solutions then stay in that
orthant. The test reads signs off the form of the rate, so it may leave a state real that is in fact positive.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import product
from math import prod

import sympy as sp

from derive.formats.draft import Draft
from derive.models.expressions import symbols_in
from derive.models.periods import periods
from derive.support.conditions import conjuncts
from derive.support.text import listed, text

_MOST_TERMS = 500


def infer_signs(draft: Draft) -> None:
    held = symbols_in(draft.equations.values()) | set(draft.equations)
    if not any(symbol.name in draft.undeclared for symbol in held):
        return
    open_parameters = [symbol for symbol in draft.parameters if symbol.name in draft.undeclared]
    draft.give_signs({symbol: _sign_of_value(draft.example.get(symbol.name)) for symbol in open_parameters})
    signs, needed = _positive_states(draft)
    draft.give_signs(signs)
    draft.assume += needed
    draft.notes.append(
        "Signs that were not declared are inferred: a state is positive where its axis is invariant, "
        "and a parameter has the sign of its value, or is positive if it has none"
    )
    if needed:
        draft.notes.append(f"The axes are invariant given {listed(map(text, needed))}, which is therefore assumed")


def _sign_of_value(value: sp.Rational | None) -> str:
    if value is None or value > 0:
        return "positive"
    return "negative" if value < 0 else "nonnegative"


def _positive_states(draft: Draft) -> tuple[dict[sp.Symbol, str], list[sp.Basic]]:
    """The states' signs, and the inequalities between parameters on which they rest."""
    tests = {test for rate in draft.equations.values() for test in rate.atoms(sp.Rel)}
    angles = periods(draft.equations)  # An angle has no axis.
    signs = {
        state: _sign_of_state(state, tests)
        for state in draft.equations
        if state.name in draft.undeclared and draft.initial.get(state.name, 0) >= 0 and state not in angles
    }
    while True:
        signed = {state: sp.Symbol(state.name, **{sign: True}) for state, sign in signs.items()}
        needs = {state: _inflow_conditions(draft, state, signed) for state in signs}
        kept = {state: conditions for state, conditions in needs.items() if conditions is not None}
        if len(kept) == len(signs):
            return signs, list(dict.fromkeys(condition for conditions in kept.values() for condition in conditions))
        signs = {state: signs[state] for state in kept}


def _sign_of_state(state: sp.Symbol, tests: Iterable[sp.Basic]) -> str:
    """Both words mean `state >= 0`. But SymPy takes `x > 0` as true of a positive `x`, which would lose a switch."""
    for test in tests:
        if test.has(state):
            return "nonnegative"
    return "positive"


def _inflow_conditions(draft: Draft, state: sp.Symbol, signed: Mapping[sp.Symbol, sp.Symbol]) -> list[sp.Basic] | None:
    """What makes the rate at `state = 0` not negative; None if nothing was found."""
    try:
        inflow = _on_face(draft.equations[state].xreplace(signed), signed[state])
    except (TypeError, ValueError):  # A switch is undefined on the face.
        return None
    if inflow.has(sp.nan, sp.zoo):
        return None
    if _is_nonnegative(inflow):
        return []
    variables = inflow.free_symbols - set(draft.parameters)
    coefficients: dict[sp.Expr, sp.Expr] = {}
    for term in _terms(inflow, variables):
        coefficient, shape = term.as_independent(*variables, as_Add=False) if variables else (term, sp.S.One)
        coefficients[shape] = coefficients.get(shape, sp.S.Zero) + coefficient
    conditions = []
    for shape, coefficient in coefficients.items():
        if _is_nonnegative(coefficient * shape):
            continue
        condition = _making_nonnegative(draft, coefficient) if _is_nonnegative(shape) else None
        if condition is None:
            return None
        if condition is not sp.true:
            conditions.append(condition)
    return conditions


def _is_nonnegative(expr: sp.Expr) -> bool:
    """Also by the ranges of functions, as in `1 + tanh(u)` and `1 - exp(-x)`."""
    if expr.is_extended_nonnegative:
        return True
    ranges = {}
    for call in expr.atoms(sp.tanh, sp.sin, sp.cos, sp.exp):
        if not isinstance(call, sp.exp):
            ranges[call] = 1 - 2 / (1 + sp.Dummy(positive=True))
        elif call.args[0].is_nonpositive:
            ranges[call] = 1 / (1 + sp.Dummy(positive=True))
    if not ranges:
        return False
    return bool(sp.together(expr.xreplace(ranges), deep=True).is_nonnegative)


def _on_face(expr: sp.Expr, state: sp.Symbol) -> sp.Expr:
    """The limit as the state falls to zero, or NaN where the form does not show it."""
    if expr == state:
        return sp.S.Zero
    if not expr.has(state):
        return expr
    if isinstance(expr, sp.Piecewise):
        return expr.xreplace({state: 0})
    parts = [_on_face(part, state) for part in expr.args]
    if expr.is_Mul and 0 in parts and _is_power_times_logarithms(expr, state):
        return sp.S.Zero
    if expr.is_Pow and parts[0] == 0 and parts[1].is_negative:
        return sp.oo if expr.base.is_nonnegative else sp.nan
    if expr.is_Pow and parts[0] == 0 and parts[1].is_nonnegative and not parts[1].is_positive:
        return sp.Dummy(nonnegative=True)
    limit = expr.func(*parts)
    if limit is sp.nan and expr.is_Mul:
        together = sp.together(expr)
        return sp.nan if together == expr or together.is_Add else together.xreplace({state: 0})
    return limit


def _is_power_times_logarithms(term: sp.Mul, state: sp.Symbol) -> bool:
    """Such a term tends to zero, as `x*log(K/x)` does."""
    logarithms = {
        logarithm: sp.Dummy(real=True)
        for logarithm in term.atoms(sp.log)
        if logarithm.has(state) and logarithm.args[0].is_rational_function(state)
    }
    if not logarithms or not any(factor.as_base_exp()[0] == state for factor in term.args):
        return False
    plain = term.xreplace(logarithms)
    return bool(plain.is_polynomial(*logarithms.values()) and plain.xreplace({state: 0}) == 0)


def _terms(expr: sp.Expr, variables: set[sp.Symbol]) -> list[sp.Expr]:
    """With the sums that hold variables multiplied out, unless that gives too many."""
    if expr.is_Add and expr.free_symbols & variables:
        return [term for part in expr.args for term in _terms(part, variables)]
    if expr.is_Mul:
        choices = [_terms(factor, variables) for factor in expr.args]
        if prod(map(len, choices)) <= _MOST_TERMS:
            return [sp.Mul(*factors) for factors in product(*choices)]
    return [expr]


def _making_nonnegative(draft: Draft, coefficient: sp.Expr) -> sp.Basic | None:
    """An inequality such as `p < 1` for `(1 - p)*b`, which the values meet; true if it is assumed already."""
    factors = sp.Mul.make_args(sp.factor_terms(coefficient))
    gap = sp.Mul(*(factor for factor in factors if not _is_nonnegative(factor)))
    if gap.is_nonpositive or gap.has(sp.Piecewise, sp.Min, sp.Max, sp.Abs, sp.core.function.AppliedUndef):
        return None
    for condition in conjuncts(sp.And(*draft.assume)):
        is_order = isinstance(condition, sp.Lt | sp.Le | sp.Gt | sp.Ge)
        if is_order and (gap - condition.gts + condition.lts).is_nonnegative:
            return sp.true
    value = gap.xreplace({symbol: sp.Float(value, 30) for symbol, value in draft.values.items()})
    if not value.is_comparable:
        return 1 - gap <= 1 if _is_a_share(draft, gap) else None
    if value < 0:
        return None
    larger = sp.Add(*(term for term in sp.Add.make_args(gap) if not term.is_nonpositive))
    if value > 1e-20:
        return larger - gap < larger
    return larger - gap <= larger if gap.xreplace(draft.values) == 0 else None


def _is_a_share(draft: Draft, gap: sp.Expr) -> bool:
    """A factor such as `1 - p` or `1 - p - q` is the rest of a whole, even where the file gives no values."""
    if not all(part.is_Symbol for part in sp.Add.make_args(1 - gap)):
        return False
    return any(gap in term.args for rate in draft.equations.values() for term in rate.atoms(sp.Mul))
