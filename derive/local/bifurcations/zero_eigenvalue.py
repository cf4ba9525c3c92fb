"""Folds and transcritical bifurcations, by Sotomayor's conditions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product

from derive.algebra.budget import Undecided
from derive.algebra.calculus import Substitution
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined
from derive.algebra.isolation import by_cases
from derive.algebra.logic import simplified
from derive.algebra.polynomials import NONZERO, ZERO
from derive.algebra.regions import EVERYWHERE, without
from derive.local.bifurcations.loci import (
    Crossing,
    along_family,
    describe_locus,
    is_same,
    loci,
    plainness,
    point,
    varied_parameters,
)
from derive.local.equilibria.families import Family
from derive.local.quantities import quantity
from derive.local.stability import normal_forms, spectra
from derive.local.stability.linearisation import Jacobian, Sheet, higher_derivatives, taylor_tables, values_at
from derive.local.system import System
from derive.results.bifurcations import Bifurcation


def bifurcations(
    system: System, sheets: list[Sheet], families: list[Family], crossings: list[Crossing]
) -> Iterator[Bifurcation]:
    """Adds to `crossings` the folds, on which cusps and Bogdanov-Takens points may lie."""
    seen: list[tuple[Sheet, Case]] = []
    # Where families cross, the one that goes through smoothly has the plainer formula and says more.
    for sheet in sorted(sheets, key=lambda sheet: any(member.quadratic for member in sheet.family.members)):
        jacobian = sheet.jacobian
        if not isinstance(jacobian, Jacobian) or sheet.charts[0].apply(jacobian.determinant).is_zero:
            continue
        for charts in loci(system, sheet, jacobian.determinant):
            chart = min(charts, key=partial(plainness, system, sheet))
            if any(is_same(system, sheet, chart, *other) for other in seen):
                continue
            seen.append((sheet, chart))
            for case, found in by_cases(chart, partial(_classified, system, sheet, jacobian, families, crossings)):
                if isinstance(found, Undecided):
                    names = [member.name for member in sheet.family.members]
                    found = Bifurcation("undecided", describe_locus(system, sheet, case, names), str(found))
                yield found


def _classified(
    system: System, sheet: Sheet, general: Jacobian, families: list[Family], crossings: list[Crossing], chart: Case
) -> Bifurcation:
    display, face = system.display, sheet.branch.face
    names = [member.name for member in sheet.family.members]
    locus = describe_locus(system, sheet, chart, names + partners(system, sheet, chart, families))
    try:
        jacobian = general.on(chart)
    except Undefined:
        raise Undecided("the Jacobian is not defined on the locus") from None
    if any(allowed == ZERO for clause in chart.region for _, allowed in clause):
        # An equation that could not be solved hides the entries that it makes zero.
        jacobian = Jacobian(tuple(tuple(e * int(chart.sign(e) != ZERO) for e in row) for row in jacobian.rows))
    vectors = null_vectors(jacobian, lambda pivot: len(chart.vanishing_factors(pivot)))
    if vectors is None:
        return Bifurcation(
            "degenerate", locus, "both eigenvalues are zero" if len(jacobian.rows) == 2 else "two eigenvalues are zero"
        )
    right, left, divisor = vectors
    size = range(len(right))

    def projected(*symbols: int) -> Frac:
        rows = [i for i in size if not left[i].is_zero]
        values = values_at(chart, [sheet.branch.piece.derivative(i, *symbols) for i in rows], face)
        if values is None:
            raise Undecided("the equations are not twice differentiable there")
        return sum((left[i] * value for i, value in zip(rows, values)), system.field.zero)

    quadratic = system.field.zero
    for j, k in product(size, size):
        if not (weight := right[j] * right[k]).is_zero:
            quadratic += weight * projected(system.states[j], system.states[k]) / 2
    parameters = varied_parameters(system, sheet, chart)
    pushes = ((p, projected(p)) for p in parameters if sheet.family.root)
    found = next(((p, push) for p, push in pushes if not push.is_zero), None)
    result = Bifurcation(
        "fold" if found else "transcritical",
        locus,
        quadratic=quantity(chart, display, quadratic),
        right=tuple(display.expr(value, chart.region) for value in right),
        left=tuple(display.expr(value, chart.region) for value in left),
    )
    if found and not quadratic.is_zero and len(right) < 3:
        crossings.append(Crossing("cusp", sheet, chart, names, quadratic, (right, left), divisor))
        crossings += [Crossing("bt", sheet, chart, names, jacobian.trace)] if len(right) > 1 else []
    leading = quadratic
    if quadratic.is_zero:
        if len(right) > 2:
            leading = spectra.centre_manifold(jacobian.rows, higher_derivatives(sheet.branch, chart), right, left)[1]
        else:
            leading = normal_forms.centre_manifold(taylor_tables(sheet.branch, chart, 3), right, left)[1]
        result = replace(result, kind="pitchfork", cubic=quantity(chart, display, leading))
        if found or leading.is_zero:
            vanishing = "quadratic and cubic coefficients are" if leading.is_zero else "quadratic coefficient is"
            return replace(result, kind="degenerate", reason=f"the {vanishing} zero")
    found = found or _crossing(sheet, general, chart, parameters)
    if not found:
        return replace(result, kind="degenerate", reason="the eigenvalue does not cross zero with nonzero speed")
    generic = EVERYWHERE
    for value in (found[1], leading, divisor):
        for factor in chart.vanishing_factors(value):
            generic = system.signs.restrict(generic, factor, NONZERO)
    return replace(
        result,
        parameter=system.symbol(found[0]),
        transversality=quantity(chart, display, found[1]),
        generic=display.condition(simplified(system.signs, generic, chart.region), chart.region),
    )


def null_vectors(jacobian: Jacobian, risk: Callable[[Frac], int]) -> tuple[list[Frac], list[Frac], Frac] | None:
    """From the projection `I - J/trace` onto the kernel; the last value must not vanish.

    `risk` ranks the entries that may be divided by.
    """
    one = jacobian.trace.field.one
    if len(jacobian.rows) == 1:
        return [one], [one], one
    if len(jacobian.rows) > 2:
        resolvent = spectra.Resolvent(jacobian.rows)
        if resolvent.coefficients[-2].is_zero:
            return None
        right, left, divisor = resolvent.vectors(one * 0, lambda pivot: (pivot.is_zero, pivot.is_zero or risk(pivot)))
        return right, left, divisor.numerator
    trace = jacobian.trace
    if trace.is_zero:
        return None
    projection = [[int(i == j) - entry / trace for j, entry in enumerate(row)] for i, row in enumerate(jacobian.rows)]
    k = min(
        (k for k in (0, 1) if not projection[k][k].is_zero),
        key=lambda k: risk(projection[k][k]),
    )
    pivot = projection[k][k]
    return [row[k] / pivot for row in projection], projection[k], trace * pivot.numerator


def _crossing(sheet: Sheet, jacobian: Jacobian, chart: Case, parameters: list[int]) -> tuple[int, Frac] | None:
    """The speed of the zero eigenvalue along the family: that of the determinant, over the other eigenvalues."""
    size = len(jacobian.rows)
    other = jacobian.trace if size > 1 else chart.field.one
    if size > 2:
        other = spectra.Resolvent(jacobian.on(chart).rows).coefficients[-2] * (-1) ** (size - 1)
    for parameter in parameters:
        try:
            speed = chart.apply(along_family(sheet, jacobian.determinant, parameter)) / chart.apply(other)
        except Undefined:
            raise Undecided("the family of equilibria is not smooth there") from None
        if not speed.is_zero:
            return parameter, speed
    return None


def partners(system: System, sheet: Sheet, chart: Case, families: list[Family]) -> list[str]:
    """The other equilibria whose formulas give the same point on the locus."""
    here = point(system, sheet, chart)
    fixed = Substitution(system.fixed_parameters(chart))
    names = []
    for family in families:
        special = system.fixed_parameters(family.branch.case)
        if family is sheet.family or any(chart.values.get(index) != value for index, value in special.items()):
            continue
        where = family.bracket
        if where and chart.within(system.signs.mapped(without(where.interval.region, where.unknown), fixed)).is_empty:
            continue
        formulas = [*family.branch.state(system), *family.branch.equations]
        try:
            if family.root:
                unknown = family.root[1]
                if unknown not in system.states or unknown in {s for value in here for s in value.symbols}:
                    continue
                formulas = list(map(Substitution({unknown: here[system.states.index(unknown)]}), formulas))
            values = tuple(map(fixed, formulas))
        except (Undefined, Undecided):
            continue
        if values[: len(here)] == here and all(value.is_zero for value in values[len(here) :]):
            names += [member.name for member in family.members]
    return names
