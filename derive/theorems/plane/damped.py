"""Boundedness of a Lienard system `x'' + f(x)*x' + g(x) = 0` whose damping and force act inwards far out."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from derive.algebra.field import Frac
from derive.algebra.isolation import is_polynomial_in
from derive.algebra.polynomials import NONNEG, POS
from derive.theorems.plane.bounded import trapping
from derive.theorems.plane.tools.forms import Shape, shapes
from derive.theorems.plane.tools.upper_bounds import coefficients
from derive.theorems.proving.argument import Unproved, attempt
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.lemmas import THOROUGH
from derive.theorems.proving.notation import RELATIONS
from derive.theorems.proving.results import Evidence, Result, shown
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import positive_part


@dataclass(frozen=True)
class Damped(Evidence):
    """Where `state**2 > reach`, both the `damping` and the state times the `force` are at least the `margin`."""

    rule = "damped"
    state: sp.Symbol
    side: str
    reach: sp.Expr
    margin: sp.Expr
    damping: Frac = shown()
    force: Frac = shown()


def search(findings: Findings) -> Iterator[Result | None]:
    setting = findings.search.setting
    if setting.positive or trapping(findings):
        return
    for shape in findings.tool(shapes):
        is_plain = shape.weight == setting.field.one and shape.time == setting.field.one
        if is_plain and (found := attempt(_prove, findings.search, shape)):
            yield found
            return


def _prove(search: Search, shape: Shape) -> Result:
    setting, argument, (strip,) = search.setting, search.argue(), shape.strips
    state, given = shape.coordinates.x, argument.given
    x = setting.field[state]
    argument.show(given, strip.response, shape.side)
    values = [-strip.lift, x * strip.gain]
    for value in values:
        is_polynomial = is_polynomial_in(value, state) or state not in value.symbols
        if not is_polynomial or setting.field.has_states(value.denominator):
            raise Unproved
    leading = [coefficients(value, state)[-1] for value in values]
    margin = leading[0] * leading[1] / (leading[0] + leading[1])  # below both
    argument.show(given, argument.formula(setting.expr(margin), given), POS)
    evened = [_evened(value - margin, state) for value in values]
    reach = sum((_reach(even, state) for even, _ in evened), setting.field.one)
    argument.formula(setting.expr(reach), given)
    for even, squares in evened:
        argument.show_sum([*given, (x**2 - reach, POS)], [even, *squares], NONNEG, THOROUGH)
    written = (setting.symbol(state), RELATIONS[shape.side], setting.expr(reach), setting.expr(margin))
    return argument.result(Damped(*written, values[0], strip.gain))


def _evened(polynomial: Frac, state: int) -> tuple[Frac, list[Frac]]:
    """The polynomial as an even one and squares, each of which takes up an odd power."""
    x, parts, squares = polynomial.field[state], coefficients(polynomial, state), []
    weight = parts[-1] / 2
    for power in range(1, len(parts), 2):
        if not parts[power].is_zero:
            squares.append(weight * x ** (power - 1) * (x + parts[power] / (2 * weight)) ** 2)
    return polynomial - sum(squares, polynomial.field.zero), squares


def _reach(even: Frac, state: int) -> Frac:
    """With 1 added, a level of the state's square beyond which the leading term outweighs all others."""
    *lower, leading = coefficients(even, state)
    return sum((positive_part(-part / leading) for part in lower), even.field.zero)
