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
from derive.results.field import Turn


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
        for point in (each for each in analysis.equilibria if not each.face):
            if point.stable is None or point.unstable is None:
                is_complete = False
                continue
            root, kinds = point.root, {falling: point.stable}
            kinds[rising] = point.unstable | kinds.get(rising, sp.false)
            is_implicit, names = root and root.value is None, {root.symbol: variable} if root else {}
            place = sp.Eq(*((root.equation, 0) if root and is_implicit else (variable, point.state[0])), evaluate=False)
            bounds = (root.lower < root.symbol) & (root.symbol < root.upper) if root and is_implicit else sp.true
            for kind, when in kinds.items():
                if (whole := sp.And(point.exists, when, bounds).xreplace(names)) is not sp.false:
                    yield Turn(
                        curve, kind, sp.Eq(*(side.xreplace(names) for side in place.args), evaluate=False), whole
                    )
    if not is_complete:
        raise Undecided("the zeros of its derivatives were not all found and classified")
