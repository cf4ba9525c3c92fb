"""Equations as SymPy's `dsolve` takes them, with states such as `x(t)`, turned into rates of plain symbols."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.errors import InputError

_FORMS = "a dict such as {x: r*x*(1 - x/K)}, or a list of Eq(x(t).diff(t), ...)"


def rates_by_state(equations: object) -> dict[object, object]:
    """State -> rate. A state may still be a function of time."""
    if isinstance(equations, sp.Eq):
        equations = [equations]
    if isinstance(equations, Mapping):
        pairs = [(_state_of(key) if isinstance(key, sp.Derivative) else key, rate) for key, rate in equations.items()]
    elif isinstance(equations, Iterable) and not isinstance(equations, str):
        pairs = [_solved(equation) for equation in equations]
    else:
        pairs = []
    if not pairs:
        raise InputError(f"the equations must be {_FORMS}")
    rates: dict[object, object] = {}
    for state, rate in pairs:
        if state in rates:
            raise InputError(f"there are two equations for {state}: keep one")
        rates[state] = rate
    return rates


def _state_of(derivative: sp.Derivative) -> sp.Expr:
    if derivative.derivative_count != 1:
        raise InputError(f"{derivative} is a higher derivative: write it with one state for each order")
    return derivative.expr


def _solved(equation: object) -> tuple[object, object]:
    """The state and its rate, from an equation that is linear in one derivative."""
    if not isinstance(equation, sp.Eq):
        raise InputError(f"the equations must be {_FORMS}, and {equation!r} is no Eq")
    derivatives = equation.atoms(sp.Derivative)
    states = [_state_of(derivative) for derivative in derivatives]
    if len(states) != 1:
        raise InputError(f"{equation} must hold exactly one derivative, as in Eq(x(t).diff(t), ...)")
    rate = sp.Dummy()
    gap = (equation.lhs - equation.rhs).xreplace({derivatives.pop(): rate})
    slope = gap.diff(rate)
    if slope == 0 or slope.has(rate):
        raise InputError(f"{equation} is not linear in its derivative: solve it for the derivative")
    return states[0], -gap.xreplace({rate: 0}) / slope


class PlainStates:
    """Puts a symbol, with the function's name and assumptions, in place of each state that is a function of time."""

    def __init__(self, states: Iterable[object]) -> None:
        functions = [state for state in states if isinstance(state, AppliedUndef)]
        self._symbols = {state: sp.Symbol(state.name, **state.func.default_assumptions) for state in functions}
        self._times = {argument for state in functions for argument in state.args}
        if len(self._times) > 1 or not all(time.is_Symbol for time in self._times):
            raise InputError(f"the states {', '.join(map(str, functions))} must be functions of one symbol, the time")

    def __call__(self, value: object) -> object:
        if not self._symbols or not isinstance(value, sp.Basic):
            return value
        if value.has(sp.Derivative):
            raise InputError(f"the rate {value} holds a derivative: put that state's own rate in its place")
        names = {symbol.name for symbol in self._symbols.values()}
        for symbol in value.free_symbols:
            if symbol.name in names:
                raise InputError(f"{symbol} is both a symbol and a function of time: use one of the two")
        for call in value.atoms(AppliedUndef):
            if call.name in names and call not in self._symbols:
                raise InputError(f"{call} is a state at another time, and delays are not supported")
        plain = value.xreplace(self._symbols)
        if plain.has(*self._times) and not plain.has(AppliedUndef):
            raise InputError(f"{value} depends on the time, and explicit time is not supported: use a parameter")
        return plain
