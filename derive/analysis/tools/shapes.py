"""The extrema, inflection points and curvature of a curve."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from derive.analysis.driver import analyse
from derive.analysis.tools.questions import answering, read_formula
from derive.formats.loading import Source, load
from derive.local.field.turns import derivatives
from derive.models.model import find_symbol, with_equations
from derive.results.equilibria import Equilibrium


@dataclass(frozen=True)
class Shape:
    """The points are those of `analyse`, with the abscissa as their state.

    A critical point is a maximum where it is `stable` and a minimum where it is `unstable`. At a zero of the second
    derivative the curve turns from convex to concave where it is `stable`, and back where it is `unstable`.
    """

    slope: sp.Expr
    second_derivative: sp.Expr
    curvature: sp.Expr
    critical_points: tuple[Equilibrium, ...]
    inflection_points: tuple[Equilibrium, ...]
    complete: bool


def shape(model: Source, formula: sp.Expr | str, variable: sp.Symbol | str) -> Shape:
    """The extrema, inflection points and curvature of a function of one state, such as a nullcline or a response."""
    model = load(model)
    variable = find_symbol(variable, model.states, "state")
    with answering("the derivatives"):
        first, second = derivatives(model, read_formula(model, formula), variable)
    found = [analyse(with_equations(model, {variable: rate})) for rate in (first, second)]
    inside = [tuple(point for point in analysis.equilibria if not point.face) for analysis in found]
    complete = all(analysis.complete and not analysis.continua for analysis in found)
    return Shape(first, second, second / (1 + first**2) ** sp.Rational(3, 2), inside[0], inside[1], complete)
