"""Hopf loci of three and more states: a Hurwitz minor vanishes, and `l1` comes from the projection formula."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import sympy as sp

from derive.algebra.budget import Undecided
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined
from derive.algebra.polynomials import NONZERO, POS
from derive.local.bifurcations.hopf import Attempt, member_names, with_criticality
from derive.local.bifurcations.loci import along_family, describe_locus, loci, plainness, varied_parameters
from derive.local.stability import spectra
from derive.local.stability.linearisation import Jacobian, Sheet, higher_derivatives
from derive.local.stability.spectra import Rotating
from derive.local.system import System
from derive.results.bifurcations import Hopf


def hopf_loci_in_space(system: System, sheet: Sheet) -> Iterator[Hopf]:
    jacobian = sheet.jacobian
    if not isinstance(jacobian, Jacobian):
        return
    for coefficients in (each for each in jacobian.characteristic if len(each) > 2):
        minor = spectra.hurwitz_minor(coefficients, len(coefficients) - 2)
        for covering in loci(system, sheet, minor, with_coordinates=True):
            covering.sort(key=partial(plainness, system, sheet))
            yield from _on_locus(system, sheet, jacobian, coefficients, covering)


def _on_locus(
    system: System, sheet: Sheet, jacobian: Jacobian, coefficients: list[Frac], covering: list[Case]
) -> Iterator[Hopf]:
    """The locus is stated in the plainest chart, and the formulas in the first that is within the budget."""
    found: list[Hopf] = []
    for chart in covering:
        try:
            squared = spectra.squared_frequency(list(map(chart.apply, coefficients)))
        except Undefined:
            continue
        chart = chart.restrict(squared, POS)  # Otherwise two real eigenvalues only cancel.
        if chart.is_empty:
            return
        locus = found[0].locus if found else describe_locus(system, sheet, chart, member_names(sheet, chart))
        try:
            found.append(replace(_analysed(system, sheet, jacobian, coefficients, chart, squared), locus=locus))
        except (Undecided, Undefined) as reason:
            because = str(reason) or "another eigenvalue lies on the imaginary axis"
            written = system.display.expr(squared, chart.region)
            found.append(Hopf(locus, "undecided", because, determinant=written, omega=sp.sqrt(written)))
        if found[-1].lyapunov:
            break
    if not found:
        raise Undecided("more than two eigenvalues lie on the imaginary axis")
    yield found[-1] if found[-1].lyapunov else found[0]


def _analysed(
    system: System, sheet: Sheet, general: Jacobian, coefficients: list[Frac], chart: Case, squared: Frac
) -> Hopf:
    local = general.on(chart)
    eigenvalue = Rotating(system.field.zero, system.field.one, squared)
    lifted = [[eigenvalue * 0 + entry for entry in row] for row in local.rows]
    derivatives = higher_derivatives(sheet.branch, chart)

    def risk(entry: Rotating) -> tuple[bool, int]:
        return entry.real.is_zero and entry.part.is_zero, entry.size

    value = spectra.hopf_coefficient(lifted, derivatives, eigenvalue, risk).real
    # The theorem needs the other eigenvalues off the axis. Where one is zero, the locus has a point of codimension two.
    chart = chart.restrict(local.determinant, NONZERO)
    own = list(map(chart.apply, coefficients))
    slope = spectra.polynomial([each * (len(own) - 1 - k) for k, each in enumerate(own[:-1])], eigenvalue)
    crossing = None
    for parameter in varied_parameters(system, sheet, chart):
        moves = [chart.apply(along_family(sheet, each, parameter)) for each in coefficients]
        if not (speed := -(spectra.polynomial(moves, eigenvalue) / slope).real).is_zero:
            crossing = parameter, speed
            break
    locus = describe_locus(system, sheet, chart, member_names(sheet, chart))
    return with_criticality(system, sheet, locus, Attempt(chart, squared, value, 0, {}), value, crossing)
