"""Whether the bifurcation at a threshold is forward or backward, by the centre manifold (Castillo-Chavez and Song).

Near the threshold the invading state obeys `u' = rate*u + coefficient*u**2`, and `rate` has the sign of `R - 1`. So the
second equilibrium `u = -rate/coefficient` is positive above the threshold if the coefficient is negative.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import sympy as sp

from derive.algebra.budget import Undecided
from derive.algebra.cases import Case
from derive.algebra.field import Undefined
from derive.algebra.polynomials import NEG, POS
from derive.local.bifurcations.loci import loci, plainness
from derive.local.bifurcations.zero_eigenvalue import (
    OUTSIDE,
    entering,
    jacobian_on_locus,
    null_vectors,
    quadratic_coefficient,
)
from derive.local.equilibria.families import Member
from derive.local.examples.occurrence import occurs, stated
from derive.local.quantities import quantity
from derive.local.stability.jacobian import Jacobian
from derive.local.stability.linearisation import Sheet
from derive.local.system import System
from derive.local.thresholds.next_generation import Generation
from derive.results.thresholds import Onset, Threshold


def onset(system: System, sheet: Sheet, member: Member, generation: Generation, threshold: Threshold) -> Onset | None:
    """None where the threshold is never 1."""
    try:
        coverings = _where_it_is_one(system, sheet, member, generation)
        if not coverings or not occurs(system, coverings[0], f"Whether {threshold.name} can be 1"):
            return None
        if len(coverings) > 1:
            raise Undecided("it is 1 on several separate loci")
        return _on_locus(system, sheet, member, coverings[0][0], threshold)
    except Undefined:
        return Onset("undecided", "the equations are not smooth there")
    except Undecided as reason:
        return Onset("undecided", str(reason))


def _where_it_is_one(system: System, sheet: Sheet, member: Member, generation: Generation) -> list[list[Case]]:
    signs = system.signs
    region = signs.both(generation.case.region, member.side)
    if generation.power is None:  # The root 1 has to be the larger one.
        region = signs.restrict(region, 2 + generation.characteristic[1], POS)
    coverings = []
    for charts in loci(system, sheet, generation.deficit):
        within = [chart.within(signs.mapped(region, chart.apply)) for chart in charts]
        if not any(chart.is_empty for chart in within):
            coverings.append(sorted(within, key=partial(plainness, system, sheet)))
    return coverings


def _on_locus(system: System, sheet: Sheet, member: Member, chart: Case, threshold: Threshold) -> Onset:
    if not isinstance(sheet.jacobian, Jacobian):
        raise Undecided("there is no Jacobian there")
    vectors = null_vectors(jacobian_on_locus(sheet.jacobian, chart), lambda pivot: len(chart.vanishing_factors(pivot)))
    if vectors is None:
        return Onset("degenerate", "a second eigenvalue is zero there")
    along = dict(zip(system.model.states, vectors.right))
    state = next((x for x in threshold.states if x in along and not along[x].is_zero), None)
    if state is None:
        raise Undecided("the invading states are not coordinates of the level")
    if (chart := chart.within(entering(system, sheet.branch, vectors))).is_empty:
        return Onset("degenerate", OUTSIDE)
    coefficient = quadratic_coefficient(sheet.branch, chart, vectors) / along[state]
    if coefficient.is_zero:
        return Onset("degenerate", "the quadratic coefficient is zero")
    display, fixed = member.display, system.fixed_parameters(chart)
    possible = chart.sign(coefficient)
    conditions = {}
    for kind, sign in (("forward", NEG), ("backward", POS)):
        region = system.signs.where(coefficient, sign) if possible & sign else ()
        subject = f"Whether the bifurcation at {threshold.name} = 1 can be {kind}"
        conditions[kind] = sp.true if possible == sign else stated(system, region, chart.region, subject, display)
    found = Onset(
        "both",
        state=state,
        solved=tuple((system.symbol(index), display.expr(value, chart.region)) for index, value in fixed.items()),
        coefficient=quantity(chart, display, coefficient),
        forward=conditions["forward"],
        backward=conditions["backward"],
    )
    return _with_kind(found)


def _with_kind(found: Onset) -> Onset:
    if found.forward is sp.true:
        return replace(found, kind="forward")
    if found.backward is sp.true:
        return replace(found, kind="backward")
    if sp.false in (found.forward, found.backward):
        return replace(found, kind="undecided", reason="the coefficient was seen with one sign only, without a proof")
    return found
