"""At one parameter point: the normal form of a non-hyperbolic equilibrium, and the sectors of a singular origin."""

from __future__ import annotations

from flint import arb

from derive.algebra.budget import Undecided
from derive.algebra.field import Frac
from derive.algebra.polynomials import ZERO
from derive.analysis.point.locate import Location, isolated_branches, locations
from derive.local.bifurcations.zero_eigenvalue import null_vectors
from derive.local.stability import bautin, normal_forms
from derive.local.stability.blow_up import circle, sectors
from derive.local.stability.jacobian import Jacobian, taylor_tables
from derive.local.stability.normal_forms import Table
from derive.local.system import System
from derive.results.point import NormalForm


def number(ball: arb) -> float:
    return 0.0 if ball.contains(0) else float(ball.mid())


def normal_form(location: Location, jacobian: Jacobian) -> NormalForm:
    """With one or two states."""
    if location.sign(jacobian.determinant) != ZERO:
        return NormalForm("hopf", _hopf(location, jacobian))
    if len(jacobian.rows) == 2 and location.sign(jacobian.trace) == ZERO:
        return NormalForm("double zero", _double_zero(location))
    return NormalForm("one zero eigenvalue", _one_zero(location, jacobian))


def _tables(location: Location, order: int) -> list[Table[Frac]]:
    return taylor_tables(location.branch, location.branch.case, order)


def _hopf(location: Location, jacobian: Jacobian) -> dict[str, float]:
    value, (f, g) = location.value, _tables(location, 3)
    omega, bracket = value(jacobian.determinant).sqrt(), bautin.bracket(f, g)
    l1 = -value(bracket) / (2 * value(f[0, 1] - g[1, 0]) * omega**3)
    coefficients = {"omega": number(omega), "l1": number(l1)}
    if location.sign(bracket) == ZERO:
        balls = [{order: value(entry) for order, entry in table.items()} for table in _tables(location, 5)]
        coefficients["l2"] = number(normal_forms.focal_values(balls, 2)[1] / omega)
    return coefficients


def _double_zero(location: Location) -> dict[str, float]:
    """Empty where the Jacobian is zero."""
    tables = _tables(location, 2)
    if location.sign(tables[0][0, 1]) == ZERO:
        tables = normal_forms.with_states_swapped(tables)
    if location.sign(tables[0][0, 1]) == ZERO:
        return {}
    a, b = normal_forms.bogdanov_takens(tables)
    return {"a": number(location.value(a)), "b": number(location.value(b))}


def _one_zero(location: Location, jacobian: Jacobian) -> dict[str, float]:
    vectors = null_vectors(jacobian, lambda pivot: location.sign(pivot) == ZERO)
    assert vectors
    coefficients = {}
    for order, name in ((2, "quadratic"), (3, "cubic")):
        term = normal_forms.centre_manifold(_tables(location, order), vectors.right, vectors.left)[order - 2]
        coefficients[name] = number(location.value(term))
        if location.sign(term) != ZERO:
            break
    return coefficients


def sectors_of_origin(system: System) -> tuple[str, ...]:
    """From the axis of the first state to that of the second."""
    found = circle(system, system.everywhere)
    branches = isolated_branches(found.view, found.solutions)
    inner = [way for branch in branches for way in locations(branch) if way.is_in_region()]
    inner.sort(key=lambda way: way.value(way.branch.state(found.view)[0]).mid())
    first, last = (tuple(map(system.everywhere.sign, rates)) for rates in found.axes)
    middle = [tuple(way.sign(way.branch.case.apply(rate)) for rate in found.arcs[way.branch.piece]) for way in inner]
    kinds = sectors([(radial, angular) for radial, angular in (first, *middle, last)])
    if kinds is None or found.solutions.gaps:
        raise Undecided("an invariant direction is not hyperbolic, or was not found")
    return kinds
