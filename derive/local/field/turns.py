"""The extrema and inflection points of a curve. They are the equilibria of its first two derivatives."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import sympy as sp

from derive.algebra.budget import Undecided
from derive.algebra.calculus import diff
from derive.errors import InputError
from derive.local.system import System
from derive.models.model import Model, with_equations
from derive.results.analysis import Analysis
from derive.results.equilibria import Equilibrium
from derive.results.field import Turn
from derive.results.signs import Condition


def derivatives(model: Model, formula: sp.Expr, variable: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    system = System(with_equations(model, {variable: formula}), use_groups=False)
    slope = diff(system.pieces[0].rates[0], system.states[0])
    return system.display.expr(slope), system.display.expr(diff(slope, system.states[0]))


def turns(model: Model, curve: sp.Eq, analyse: Callable[[Model], Analysis]) -> Iterator[Turn]:
    """Of a nullcline that gives one state in terms of the other."""
    (variable,) = set(model.states) - {curve.lhs}
    first, second = derivatives(model, curve.rhs, variable)
    is_complete = True
    for rate, falling, rising in ((first, "maximum", "minimum"), (second, "inflection", "inflection")):
        if not rate.has(variable):
            continue
        try:
            analysis = analyse(with_equations(model, {variable: rate}))
            is_complete &= analysis.complete
        except InputError:
            raise Undecided("its derivatives are past the work budget") from None
        for point in analysis.equilibria:
            if point.face:
                continue
            is_complete &= point.stable is not None and not point.has_open_cases
            if point.stable is not None and point.unstable is not None:
                kinds = {falling: point.stable}
                kinds[rising] = point.unstable | kinds.get(rising, sp.false)
                yield from _at_zero(curve, variable, point, kinds)
    if not is_complete:
        raise Undecided("the zeros of its derivatives were not all found and classified")


def _at_zero(curve: sp.Eq, variable: sp.Symbol, point: Equilibrium, kinds: dict[str, Condition]) -> Iterator[Turn]:
    root = point.root
    names = {root.symbol: variable} if root else {}
    if root and point.is_implicit:
        place = sp.Eq(root.equation.xreplace(names), 0, evaluate=False)
        bounds = (root.lower < root.symbol) & (root.symbol < root.upper)
    else:
        place, bounds = sp.Eq(variable, point.state[0].xreplace(names), evaluate=False), sp.true
    for kind, when in kinds.items():
        if (whole := sp.And(point.exists, when, bounds).xreplace(names)) is not sp.false:
            yield Turn(curve, kind, place, whole)
