"""Uses the equilibrium as a coordinate: equations are solved for parameters, so no radicals appear."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from derive.algebra import functions as fn
from derive.algebra.budget import Undecided
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined
from derive.algebra.isolation import is_linear_in, is_polynomial_in, isolate
from derive.algebra.polynomials import NONNEG, ZERO
from derive.local.system import System

_CHARTS = 6


def solved_for_any(case: Case, equation: Frac, symbols: Sequence[int]) -> Iterator[Case]:
    """Each case yielded covers all solutions of the equation. Linear ones come first."""
    for symbol in sorted((s for s in symbols if s in equation.symbols), key=lambda s: not is_linear_in(equation, s)):
        try:
            found = isolate(case, equation, symbol)
        except (Undecided, Undefined):
            continue
        if found and not found.exceptions:
            yield found.case


def charts_of(system: System, case: Case, equation: Frac) -> list[Case]:
    """The equation solved for each parameter in turn, if possible linearly; failing that, as a bare equality."""
    equation = case.apply(equation)
    linear = [index for index in system.parameters if is_linear_in(equation, index)]
    if found := list(islice(solved_for_any(case, equation, linear), _CHARTS)):
        return found
    return [next(solved_for_any(case, equation, system.parameters), None) or case.restrict(equation, ZERO)]


def parts_of_locus(case: Case, equation: Frac) -> list[Case]:
    """For an equation that `solved_for_any` cannot solve: the two roots of a quadratic, or the bare equality."""
    for symbol in sorted(equation.symbols):
        if is_polynomial_in(equation, symbol) and equation.num.degrees()[symbol] == 2:
            c0, c1, c2 = equation.coefficients(symbol)
            if not case.vanishing_factors(c2):
                gap = c1**2 - 4 * c0 * c2
                real = case.restrict(gap, NONNEG)
                if real.is_empty:
                    return []
                return [real.assign(symbol, (fn.sqrt(gap) * side - c1) / (2 * c2)) for side in (-1, 1)]
    return [case.restrict(equation, ZERO)]
