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
from derive.local.examples.occurrence import occurs
from derive.local.stability import spectra
from derive.local.stability.jacobian import Jacobian, higher_derivatives
from derive.local.stability.linearisation import Sheet
from derive.local.stability.spectra import Rotating
from derive.local.stability.types import is_positive_in_balance
from derive.local.system import System
from derive.results.bifurcations import Hopf


def hopf_loci_in_space(system: System, sheet: Sheet) -> Iterator[Hopf]:
    jacobian = sheet.jacobian
    if not isinstance(jacobian, Jacobian):
        return
    for block, coefficients in zip(jacobian.blocks, jacobian.characteristic):
        if len(block) == 1:
            continue
        minor = spectra.hurwitz_minor(coefficients, len(block) - 1)
        name = f"H{len(block) - 1}" if len(block) > 2 else "c1"
        if is_positive_in_balance(sheet.case, minor, sheet.balance, block, name):
            continue
        for covering in loci(system, sheet, minor, with_coordinates=True):
            covering.sort(key=partial(plainness, system, sheet))
            if hopf := _on_locus(system, sheet, jacobian, coefficients, covering):
                yield hopf


def _on_locus(
    system: System, sheet: Sheet, jacobian: Jacobian, coefficients: list[Frac], covering: list[Case]
) -> Hopf | None:
    """The locus is stated in the plainest chart, and the formulas in the first that is within the budget."""
    frequencies = _squared_frequencies(coefficients, covering)
    charts = list(frequencies)
    if any(chart.is_empty for chart in charts):
        return None
    names = member_names(sheet, charts[0])
    if not occurs(system, charts, f"A Hopf point of {names[0]}"):
        return None
    locus, reasons = describe_locus(system, sheet, charts[0], names), []
    for chart, squared in frequencies.items():
        try:
            return replace(_analysed(system, sheet, jacobian, coefficients, chart, squared), locus=locus)
        except (Undecided, Undefined) as reason:
            reasons.append(str(reason) or "another eigenvalue lies on the imaginary axis")
    written = system.display.expr(frequencies[charts[0]], charts[0].region)
    return Hopf(locus, "undecided", reasons[0], determinant=written, omega=sp.sqrt(written))


def _squared_frequencies(coefficients: list[Frac], covering: list[Case]) -> dict[Case, Frac]:
    """Each chart is cut to where the square is positive. Elsewhere two real eigenvalues only cancel."""
    frequencies, reason = {}, Undecided("more than two eigenvalues lie on the imaginary axis")
    for chart in covering:
        try:
            squared = spectra.squared_frequency(list(map(chart.apply, coefficients)))
            frequencies[chart.restrict(squared, POS)] = squared
        except Undefined:
            continue
        except Undecided as failure:
            reason = failure
    if not frequencies:
        raise reason
    return frequencies


def _analysed(
    system: System, sheet: Sheet, general: Jacobian, coefficients: list[Frac], chart: Case, squared: Frac
) -> Hopf:
    local = general.on(chart)
    eigenvalue = Rotating(system.field.zero, system.field.one, squared)
    lifted = [list(map(eigenvalue.lifted, row)) for row in local.rows]
    derivatives = {key: eigenvalue.lifted(value) for key, value in higher_derivatives(sheet.branch, chart).items()}

    def risk(entry: Rotating) -> tuple[bool, int]:
        return entry.real.is_zero and entry.part.is_zero, entry.size

    value = spectra.hopf_coefficient(lifted, derivatives, eigenvalue, risk).real
    # The theorem needs the other eigenvalues off the axis. Where one is zero, the locus has a point of codimension two.
    chart = chart.restrict(local.determinant, NONZERO)
    degree = len(coefficients) - 1
    derivative = [eigenvalue.lifted(chart.apply(value) * (degree - k)) for k, value in enumerate(coefficients[:-1])]
    slope = spectra.polynomial(derivative, eigenvalue)
    crossing = None
    for parameter in varied_parameters(system, sheet, chart):
        moves = [eigenvalue.lifted(chart.apply(along_family(sheet, value, parameter))) for value in coefficients]
        if not (speed := -(spectra.polynomial(moves, eigenvalue) / slope).real).is_zero:
            crossing = parameter, speed
            break
    locus = describe_locus(system, sheet, chart, member_names(sheet, chart))
    return with_criticality(system, sheet, locus, Attempt(chart, squared, value, 0, {}), value, crossing)
