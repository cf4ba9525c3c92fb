"""Folds, transcritical points and pitchforks, by Sotomayor's conditions (Perko, Differential Equations, 4.2)."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

from derive.algebra.budget import Undecided
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined
from derive.algebra.isolation import by_cases
from derive.algebra.logic import complement
from derive.algebra.polynomials import NONNEG, NONPOS, NONZERO, ZERO
from derive.algebra.regions import EVERYWHERE, NOWHERE, Region, union
from derive.local.bifurcations.loci import (
    Crossing,
    along_family,
    describe_locus,
    is_same,
    loci,
    plainness,
    varied_parameters,
)
from derive.local.bifurcations.partners import partners
from derive.local.equilibria.branches import Branch
from derive.local.equilibria.families import Family
from derive.local.examples.occurrence import examine, occurs, stated
from derive.local.quantities import quantity
from derive.local.stability import normal_forms, spectra
from derive.local.stability.jacobian import Jacobian, higher_derivatives, taylor_tables, values_at
from derive.local.stability.linearisation import Sheet
from derive.local.system import System
from derive.results.bifurcations import Bifurcation
from derive.support.text import listed

OUTSIDE = "the branch that crosses it lies outside the domain"


@dataclass(frozen=True)
class NullVectors:
    """Their product is 1. They are defined where `divisor` is not zero."""

    right: list[Frac]
    left: list[Frac]
    divisor: Frac


@dataclass(frozen=True)
class Speed:
    """How fast something crosses zero as this parameter grows."""

    parameter: int
    value: Frac


def bifurcations(
    system: System, sheets: list[Sheet], families: list[Family], crossings: list[Crossing]
) -> Iterator[Bifurcation]:
    """Adds to `crossings` the folds, on which cusps and Bogdanov-Takens points may lie."""
    seen: list[tuple[Sheet, Case]] = []
    # Where families cross, the one that goes through smoothly has the plainer formula and says more.
    for sheet in sorted(sheets, key=lambda sheet: any(member.quadratic for member in sheet.family.members)):
        jacobian = sheet.jacobian
        if not isinstance(jacobian, Jacobian):
            continue
        if sheet.charts[0].apply(jacobian.determinant).is_zero:
            yield from _fold_of_a_pair(system, sheet, jacobian, families, crossings)
            continue
        names = [member.name for member in sheet.family.members]
        subject = f"A zero eigenvalue of {listed(names, 'or')}"
        for charts in loci(system, sheet, jacobian.determinant):
            charts.sort(key=partial(plainness, system, sheet))
            if any(is_same(system, sheet, charts[0], *other) for other in seen) or not occurs(system, charts, subject):
                continue
            seen.append((sheet, charts[0]))
            outcomes = by_cases(charts[0], partial(_classified, system, sheet, jacobian, families, crossings))
            for case, found in outcomes:
                if len(outcomes) > 1 and not occurs(system, [case], subject):
                    continue
                if isinstance(found, Undecided):
                    yield Bifurcation("undecided", describe_locus(system, sheet, case, names), str(found))
                else:
                    yield from found


def _fold_of_a_pair(
    system: System, sheet: Sheet, jacobian: Jacobian, families: list[Family], crossings: list[Crossing]
) -> Iterator[Bifurcation]:
    """The formulas `+-sqrt(c)` hold where `c > 0`. At `c = 0` the point where they meet has a sheet of its own."""
    case, fixed = sheet.case, list(system.fixed_parameters(sheet.case))
    pairs = [f for f in families if not f.root and any(step.method == "quadratic" for step in f.branch.steps)]
    if len(fixed) != 1 or sheet.family.root:
        return
    met = partners(system, sheet, case, pairs)
    if len(met) < (1 if sheet.family in pairs else 2):
        return
    names = [member.name for member in sheet.family.members] + met
    vectors = null_vectors(jacobian, lambda pivot: len(case.vanishing_factors(pivot)))
    if vectors is None:
        yield Bifurcation("degenerate", describe_locus(system, sheet, case, names), "two eigenvalues are zero")
    elif push := _push(sheet.branch, case, vectors, fixed):
        yield _simple(system, sheet, jacobian, case, names, vectors, crossings, push)


def _classified(
    system: System, sheet: Sheet, general: Jacobian, families: list[Family], crossings: list[Crossing], chart: Case
) -> list[Bifurcation]:
    """One, or two where the crossing branch enters the domain on a part of the locus only."""
    names = [member.name for member in sheet.family.members]
    jacobian = jacobian_on_locus(general, chart)
    vectors = null_vectors(jacobian, lambda pivot: len(chart.vanishing_factors(pivot)))
    if vectors is None:
        locus = describe_locus(system, sheet, chart, names + partners(system, sheet, chart, families))
        reason = "both eigenvalues are zero" if len(jacobian.rows) == 2 else "two eigenvalues are zero"
        return [Bifurcation("degenerate", locus, reason)]
    inside, outside = _by_direction(system, sheet.branch, chart, vectors)
    found = []
    if inside:
        met = partners(system, sheet, inside, families)
        found.append(_simple(system, sheet, general, inside, names + met, vectors, crossings))
    if outside:
        point = _simple(system, sheet, general, outside, names, vectors, crossings)
        found.append(replace(point, reason=OUTSIDE) if point.kind in ("transcritical", "pitchfork") else point)
    return found


def _by_direction(system: System, branch: Branch, chart: Case, vectors: NullVectors) -> tuple[Case | None, Case | None]:
    """The parts of the locus where a branch along the null vector may enter the domain, and where it cannot."""
    inward = entering(system, branch, vectors)
    outside = replace(chart, region=complement(system.signs, inward, chart.region))
    if outside.is_empty:
        return chart, None
    inside = chart.within(inward)
    if inside.is_empty:
        return None, chart
    parts = [part if not examine(system, part.region).is_empty else None for part in (inside, outside)]
    subject = "A part of a locus with a zero eigenvalue"
    inner, outer = (part if part and occurs(system, [part], subject) else None for part in parts)
    return inner, outer


def entering(system: System, branch: Branch, vectors: NullVectors) -> Region:
    """Where the null vector, or its opposite, makes none of the absent states negative."""
    absent = [value for index, value in zip(system.states, vectors.right) if index in branch.face and not value.is_zero]
    if len(absent) < 2:
        return EVERYWHERE
    region = NOWHERE
    for allowed in (NONNEG, NONPOS):
        part = EVERYWHERE
        for value in absent:
            part = system.signs.restrict(part, value.numerator * value.denominator, allowed)
        region = union(region, part)
    return region


def _simple(
    system: System,
    sheet: Sheet,
    general: Jacobian,
    chart: Case,
    names: list[str],
    vectors: NullVectors,
    crossings: list[Crossing],
    push: Speed | None = None,
) -> Bifurcation:
    """At a simple zero eigenvalue."""
    display, branch = system.display, sheet.branch
    quadratic = quadratic_coefficient(branch, chart, vectors)
    parameters = varied_parameters(system, sheet, chart)
    if sheet.family.root:
        push = _push(branch, chart, vectors, parameters)
    result = Bifurcation(
        "fold" if push else "transcritical",
        describe_locus(system, sheet, chart, names),
        quadratic=quantity(chart, display, quadratic),
        right=tuple(display.expr(value, chart.region) for value in vectors.right),
        left=tuple(display.expr(value, chart.region) for value in vectors.left),
    )
    if push and not quadratic.is_zero:
        crossings += _on_a_fold(sheet, general, chart, vectors, quadratic)
    leading = quadratic
    if quadratic.is_zero:
        leading = _cubic_coefficient(branch, general, chart, vectors)
        result = replace(result, kind="pitchfork", cubic=quantity(chart, display, leading))
        if push or leading.is_zero:
            vanishing = "quadratic and cubic coefficients are" if leading.is_zero else "quadratic coefficient is"
            return replace(result, kind="degenerate", reason=f"the {vanishing} zero")
    speed = push or _eigenvalue_speed(sheet, general, chart, parameters)
    if not speed:
        return replace(result, kind="degenerate", reason="the eigenvalue does not cross zero with nonzero speed")
    generic = EVERYWHERE
    for value in (speed.value, leading, vectors.divisor):
        for factor in chart.vanishing_factors(value):
            generic = system.signs.restrict(generic, factor, NONZERO)
    return replace(
        result,
        parameter=system.symbol(speed.parameter),
        transversality=quantity(chart, display, speed.value),
        generic=stated(system, generic, chart.region, f"Whether the {result.kind} point of {names[0]} is generic"),
    )


def _on_a_fold(sheet: Sheet, general: Jacobian, chart: Case, vectors: NullVectors, quadratic: Frac) -> list[Crossing]:
    """The places for points of codimension two, which have formulas only with one or two states."""
    names = [member.name for member in sheet.family.members]
    cusp = Crossing("cusp", sheet, chart, names, quadratic, (vectors.right, vectors.left), vectors.divisor)
    if len(general.rows) == 1:
        return [cusp]
    if len(general.rows) == 2:
        return [cusp, Crossing("bt", sheet, chart, names, jacobian_on_locus(general, chart).trace)]
    return []


def jacobian_on_locus(general: Jacobian, chart: Case) -> Jacobian:
    try:
        jacobian = general.on(chart)
    except Undefined:
        raise Undecided("the Jacobian is not defined on the locus") from None
    if all(allowed != ZERO for clause in chart.region for _, allowed in clause):
        return jacobian
    # An equation that could not be solved hides the entries that it makes zero.
    zero = chart.field.zero
    return Jacobian(tuple(tuple(zero if chart.sign(e) == ZERO else e for e in row) for row in jacobian.rows))


def _projected(branch: Branch, chart: Case, left: list[Frac], *symbols: int) -> Frac:
    """The left null vector times the field's derivative in these symbols."""
    rows = [row for row, weight in enumerate(left) if not weight.is_zero]
    values = values_at(chart, [branch.piece.derivative(row, *symbols) for row in rows], branch.face)
    if values is None:
        raise Undecided("the equations are not twice differentiable there")
    return sum((left[row] * value for row, value in zip(rows, values)), chart.field.zero)


def quadratic_coefficient(branch: Branch, chart: Case, vectors: NullVectors) -> Frac:
    """`left . D2f(right, right) / 2`."""
    total = chart.field.zero
    for (x, along_x), (y, along_y) in product(zip(branch.piece.states, vectors.right), repeat=2):
        if not (weight := along_x * along_y).is_zero:
            total += weight * _projected(branch, chart, vectors.left, x, y) / 2
    return total


def _cubic_coefficient(branch: Branch, general: Jacobian, chart: Case, vectors: NullVectors) -> Frac:
    if len(general.rows) > 2:
        rows = jacobian_on_locus(general, chart).rows
        return spectra.centre_manifold(rows, higher_derivatives(branch, chart), vectors.right, vectors.left)[1]
    return normal_forms.centre_manifold(taylor_tables(branch, chart, 3), vectors.right, vectors.left)[1]


def _push(branch: Branch, chart: Case, vectors: NullVectors, parameters: list[int]) -> Speed | None:
    """A parameter that moves the field along the left null vector, as one does at a fold."""
    for parameter in parameters:
        if not (value := _projected(branch, chart, vectors.left, parameter)).is_zero:
            return Speed(parameter, value)
    return None


def _eigenvalue_speed(sheet: Sheet, jacobian: Jacobian, chart: Case, parameters: list[int]) -> Speed | None:
    """Along the family: that of the determinant, over the product of the other eigenvalues."""
    size = len(jacobian.rows)
    if size > 2:
        others = spectra.Resolvent(jacobian.on(chart).rows).coefficients[-2] * (-1) ** (size - 1)
    else:
        others = jacobian.trace if size == 2 else chart.field.one
    for parameter in parameters:
        try:
            value = chart.apply(along_family(sheet, jacobian.determinant, parameter)) / chart.apply(others)
        except Undefined:
            raise Undecided("the family of equilibria is not smooth there") from None
        if not value.is_zero:
            return Speed(parameter, value)
    return None


def null_vectors(jacobian: Jacobian, risk: Callable[[Frac], int]) -> NullVectors | None:
    """None where the zero eigenvalue is not simple. `risk` ranks the entries that may be divided by."""
    field = jacobian.trace.field
    if len(jacobian.rows) == 1:
        return NullVectors([field.one], [field.one], field.one)
    if len(jacobian.rows) > 2:
        resolvent = spectra.Resolvent(jacobian.rows)
        if resolvent.coefficients[-2].is_zero:
            return None
        right, left, divisor = resolvent.vectors(
            field.zero, lambda pivot: (1, 0) if pivot.is_zero else (0, risk(pivot))
        )
        return NullVectors(right, left, divisor.numerator)
    trace = jacobian.trace
    if trace.is_zero:
        return None
    # In the plane, I - J/trace projects onto the kernel.
    projection = [[int(i == j) - entry / trace for j, entry in enumerate(row)] for i, row in enumerate(jacobian.rows)]
    k = min((k for k in (0, 1) if not projection[k][k].is_zero), key=lambda k: risk(projection[k][k]))
    pivot = projection[k][k]
    return NullVectors([row[k] / pivot for row in projection], projection[k], trace * pivot.numerator)
