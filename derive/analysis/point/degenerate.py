"""At one parameter point: the normal form of a non-hyperbolic equilibrium, and the sectors of a singular origin."""

from __future__ import annotations

from flint import arb

from derive.algebra.budget import Undecided
from derive.algebra.polynomials import ZERO
from derive.analysis.point.locate import Location, isolated_branches, locations
from derive.local.bifurcations.zero_eigenvalue import null_vectors
from derive.local.stability import lyapunov, normal_forms
from derive.local.stability.blow_up import circle, sectors
from derive.local.stability.jacobian import Jacobian, taylor_tables
from derive.local.system import System
from derive.results.point import NormalForm


def number(ball: arb) -> float:
    return 0.0 if ball.contains(0) else float(ball.mid())


def normal_form(location: Location, jacobian: Jacobian) -> NormalForm:
    branch, value = location.branch, location.value
    planar = len(jacobian.rows) == 2
    if location.sign(jacobian.determinant) != ZERO:
        tables = taylor_tables(branch, branch.case, 3)
        omega = value(jacobian.determinant).sqrt()
        bracket = lyapunov.bracket(*tables)
        l1 = -value(bracket) / (2 * value(tables[0][0, 1] - tables[1][1, 0]) * omega**3)
        coefficients = {"omega": number(omega), "l1": number(l1)}
        if location.sign(bracket) == ZERO:
            balls = [
                {key: value(each) for key, each in table.items()} for table in taylor_tables(branch, branch.case, 5)
            ]
            coefficients["l2"] = number(normal_forms.focal_values(balls, 2)[1] / omega)
        return NormalForm("hopf", coefficients)
    if planar and location.sign(jacobian.trace) == ZERO:
        tables = taylor_tables(branch, branch.case, 2)
        if location.sign(tables[0][0, 1]) == ZERO:
            tables = normal_forms.with_states_swapped(tables)
        found = normal_forms.bogdanov_takens(tables) if location.sign(tables[0][0, 1]) != ZERO else ()
        return NormalForm("double zero", {name: number(value(each)) for name, each in zip("ab", found)})
    vectors = null_vectors(jacobian, lambda pivot: location.sign(pivot) == ZERO)
    assert vectors
    coefficients = {}
    for order, name in ((2, "quadratic"), (3, "cubic")):
        term = normal_forms.centre_manifold(taylor_tables(branch, branch.case, order), vectors.right, vectors.left)[
            order - 2
        ]
        coefficients[name] = number(value(term))
        if location.sign(term) != ZERO:
            break
    return NormalForm("one zero eigenvalue", coefficients)


def sectors_of_origin(system: System) -> tuple[str, ...]:
    """From the axis of the first state to that of the second."""
    found = circle(system, system.everywhere)
    branches = isolated_branches(found.view, found.solutions)
    inner = [each for branch in branches for each in locations(branch) if each.is_in_region()]
    inner.sort(key=lambda each: each.value(each.branch.state(found.view)[0]).mid())
    axes = [tuple(map(system.everywhere.sign, rates)) for rates in found.axes]
    middle = [
        tuple(each.sign(each.branch.case.apply(rate)) for rate in found.arcs[each.branch.piece]) for each in inner
    ]
    kinds = sectors([(radial, angular) for radial, angular in (axes[0], *middle, axes[1])])
    if kinds is None or found.solutions.gaps:
        raise Undecided("an invariant direction is not hyperbolic, or was not found")
    return kinds
