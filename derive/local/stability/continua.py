"""Curves and faces of equilibria, and whether solutions near them approach or leave.

Along a set of dimension `k`, the Jacobian has `k` zero eigenvalues. Where all others have negative real part the set
is normally attracting, and each nearby solution tends to one of its points. Where one has positive real part, that
equilibrium is unstable.
"""

from __future__ import annotations

from dataclasses import replace

from derive.algebra.budget import Undecided
from derive.algebra.field import Frac, Undefined
from derive.algebra.logic import simplified
from derive.algebra.polynomials import NEG, POS, ZERO
from derive.algebra.regions import EVERYWHERE, NOWHERE, conjunction, union
from derive.local.equilibria.branches import Branch
from derive.local.equilibria.families import is_closed_face
from derive.local.examples.occurrence import stated
from derive.local.quantities import quantity
from derive.local.stability import spectra
from derive.local.stability.jacobian import Jacobian, jacobian_at
from derive.local.system import System
from derive.results.equilibria import Continuum


def describe_continuum(system: System, number: int, branch: Branch) -> Continuum:
    signs, display = system.signs, system.display
    region = simplified(signs, system.plain(branch.case), signs.assumed)
    for equation in branch.equations:
        region = conjunction(signs.where(equation, ZERO), region)
    continuum = Continuum(
        f"L{number}",
        tuple(map(system.symbol, branch.face)),
        tuple(display.expr(value, branch.case.region) for value in branch.state(system)),
        tuple(map(system.symbol, branch.unknowns)),
        display.condition(region),
        is_closed=is_closed_face(system, branch),
    )
    try:
        return _with_stability(system, continuum, branch)
    except Undecided as reason:
        return replace(continuum, reason=str(reason))
    except Undefined:
        return replace(continuum, reason="the Jacobian is not defined there")


def _with_stability(system: System, continuum: Continuum, branch: Branch) -> Continuum:
    if branch.equations:
        raise Undecided("it has no closed form")
    if system.is_switching:
        raise Undecided("the model has switches")
    if (jacobian := jacobian_at(branch.piece, branch.face, branch.case)) is None:
        raise Undefined
    polynomials = _across(jacobian, len(branch.unknowns))
    signs, case = system.signs, branch.case
    attracts, repels = EVERYWHERE, NOWHERE
    for coefficients in polynomials:
        for value in spectra.stability_tests(coefficients).values():
            attracts = signs.restrict(attracts, value, POS)
            # No test is negative on the closure of the stable polynomials.
            repels = union(repels, signs.where(value, NEG))
    rates = [-coefficients[1] for coefficients in polynomials if len(coefficients) == 2]
    return replace(
        continuum,
        across=tuple(quantity(case, system.display, rate) for rate in rates) if len(rates) == len(polynomials) else (),
        attracts=stated(system, attracts, case.region, f"Whether {continuum.name} attracts"),
        repels=stated(system, repels, case.region, f"Whether {continuum.name} repels"),
    )


def _across(jacobian: Jacobian, dimension: int) -> list[list[Frac]]:
    """The characteristic polynomials of the blocks, without the zero roots that belong to the continuum."""
    polynomials = []
    for coefficients in jacobian.characteristic:
        while coefficients[-1].is_zero:
            coefficients = coefficients[:-1]
        if len(coefficients) > 1:
            polynomials.append(coefficients)
    if not polynomials or sum(len(coefficients) - 1 for coefficients in polynomials) < len(jacobian.rows) - dimension:
        raise Undecided("no eigenvalue decides it" if not polynomials else "an eigenvalue across it is zero")
    return polynomials
