"""The Jacobian at a family of equilibria, and the parameter regions of each type."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import combinations_with_replacement, islice
from math import factorial, prod

from derive.algebra.budget import Undecided
from derive.algebra.cases import Case
from derive.algebra.corners import boundary_value
from derive.algebra.field import Frac, Undefined
from derive.algebra.isolation import NeedsCase, by_cases, is_linear_in
from derive.algebra.logic import complement, simplified
from derive.algebra.polynomials import NEG, NONNEG, POS, ZERO
from derive.algebra.regions import EVERYWHERE, Region, conjunction, union
from derive.local.charts import solved_for_any
from derive.local.equilibria.elimination import Branch
from derive.local.equilibria.families import Family
from derive.local.stability import spectra
from derive.local.stability.lyapunov import taylor_orders
from derive.local.stability.normal_forms import Table
from derive.local.switching import interior
from derive.local.system import System

_CHARTS = 6
_COMPARED_CHARTS = 3


@dataclass(frozen=True)
class Jacobian:
    rows: tuple[tuple[Frac, ...], ...]

    @property
    def entries(self) -> list[Frac]:
        return [entry for row in self.rows for entry in row]

    @property
    def diagonal(self) -> list[Frac]:
        return [row[k] for k, row in enumerate(self.rows)]

    @property
    def is_triangular(self) -> bool:
        return len(self.blocks) == len(self.rows)

    @cached_property
    def blocks(self) -> list[list[int]]:
        return spectra.diagonal_blocks(self.rows)

    @cached_property
    def characteristic(self) -> list[list[Frac]]:
        """For each block, the coefficients of its characteristic polynomial from the leading 1 down."""
        parts = ([[self.rows[i][j] for j in block] for i in block] for block in self.blocks)
        return [spectra.Resolvent(part).coefficients for part in parts]

    @property
    def trace(self) -> Frac:
        first, *others = self.diagonal
        return sum(others, first)

    @property
    def determinant(self) -> Frac:
        if len(self.rows) == 1:
            return self.rows[0][0]
        if len(self.rows) > 2:
            return prod(each[-1] for each in self.characteristic) * (-1) ** len(self.rows)
        (a, b), (c, d) = self.rows
        return a * d - b * c

    @property
    def discriminant(self) -> Frac:
        return self.trace**2 - 4 * self.determinant

    def on(self, chart: Case) -> Jacobian:
        return Jacobian(tuple(tuple(map(chart.apply, row)) for row in self.rows))


@dataclass(eq=False)
class Sheet:
    """A parameter case of a family with one Jacobian: None where there is none, or why it is not known.

    Each chart covers the sheet. For the roots of an equation it has one parameter solved for; the first
    chart gives the shortest formulas.
    """

    family: Family
    branch: Branch
    case: Case
    jacobian: Jacobian | Undecided | None
    charts: list[Case] = field(default_factory=list)
    inside: Region = EVERYWHERE  # keeps the point off the switches
    is_on_switch: bool = False  # always, so that this is the Jacobian of one side


def sheets(system: System, family: Family) -> list[Sheet]:
    result = []
    for branch in family.branches:
        piece = branch.piece
        inside = piece.at(interior(system.field, piece.region), branch.face, branch.case)
        off_switch = branch.case.within(inside)
        whole = branch.case if off_switch.is_empty else off_switch
        for case, jacobian in by_cases(whole, partial(jacobian_at, piece, branch.face)):
            sheet = Sheet(family, branch, case, jacobian, [case], inside or EVERYWHERE, off_switch.is_empty)
            if isinstance(jacobian, Jacobian) and family.root:
                sheet.charts = _ranked(system, charts_of(system, case, family.root[0]), jacobian)
            result.append(sheet)
    return result


def values_at(case: Case, fracs: Sequence[Frac], face: tuple[int, ...]) -> list[Frac] | None:
    """None if any of them has no finite value at the equilibrium."""
    values, failure = [], None
    for frac in fracs:
        try:
            value = boundary_value(case, frac, face)
        except Undefined:
            value = None
        except NeedsCase:
            raise
        except Undecided as reason:
            failure = reason
            continue
        if value is None:
            return None
        values.append(value)
    if failure:
        raise failure
    return values


def taylor_tables(branch: Branch, chart: Case, order: int) -> list[Table]:
    """For each rate, the Taylor coefficients at the equilibrium up to this order."""
    piece = branch.piece
    keys = taylor_orders(order, len(piece.states))
    tables: list[Table] = []
    for row in range(len(piece.states)):
        derivatives = [piece.derivative(row, *[piece.states[0]] * j, *[piece.states[-1]] * k) for j, k in keys]
        if (values := values_at(chart, derivatives, branch.face)) is None:
            raise Undecided(f"the equations have no derivatives of order {order} there")
        tables.append({(j, k): value / (factorial(j) * factorial(k)) for (j, k), value in zip(keys, values)})
    return tables


def higher_derivatives(branch: Branch, chart: Case) -> dict[tuple[int, ...], Frac]:
    """The second and third ones that are not zero, by the positions of the rate and the states."""
    piece, found = branch.piece, {}
    for row, rate in enumerate(piece.rates):
        used = [k for k, index in enumerate(piece.states) if index in rate.symbols]
        for by in (by for order in (2, 3) for by in combinations_with_replacement(used, order)):
            if not (value := piece.derivative(row, *(piece.states[k] for k in by))).is_zero:
                found[row, *by] = value
    if (values := values_at(chart, list(found.values()), branch.face)) is None:
        raise Undecided("the equations have no derivatives of order 3 there")
    return {key: value for key, value in zip(found, values) if not value.is_zero}


def jacobian_at(system: System, face: tuple[int, ...], case: Case) -> Jacobian | None:
    size = len(system.states)
    entries = values_at(case, [system.derivative(i, j) for i in range(size) for j in system.states], face)
    return None if entries is None else Jacobian(tuple(tuple(entries[k * size : (k + 1) * size]) for k in range(size)))


def charts_of(system: System, case: Case, equation: Frac) -> list[Case]:
    """The equation solved for each parameter in turn, if possible linearly; failing that, as a bare equality."""
    equation = case.apply(equation)
    linear = [index for index in system.parameters if is_linear_in(equation, index)]
    found = list(islice(solved_for_any(case, equation, linear), _CHARTS))
    return (
        found or list(islice(solved_for_any(case, equation, system.parameters), 1)) or [case.restrict(equation, ZERO)]
    )


def _ranked(system: System, charts: list[Case], jacobian: Jacobian) -> list[Case]:
    sized = []
    for chart in charts:
        if chart.is_empty:
            return [chart]
        try:
            local = jacobian.on(chart)
            sized.append(
                (2 * system.display.length(local.trace) + system.display.length(local.determinant), chart, local)
            )
        except (Undecided, Undefined):
            continue
    sized.sort(key=lambda each: each[0])
    best = sorted(
        sized[:_COMPARED_CHARTS],
        key=lambda each: sum(each[1].sign(value) not in (POS, NEG) for value in (each[2].trace, each[2].determinant)),
    )
    return [chart for _, chart, _ in best + sized[_COMPARED_CHARTS:]] or charts


def classified(case: Case, jacobian: Jacobian, with_shapes: bool = True) -> dict[str, Region]:
    """The trace-determinant classification; each region is short, given the case's own."""
    signs = case.signs

    def short(*conditions: Region, given: Region = case.region) -> Region:
        region = EVERYWHERE
        for condition in conditions:
            region = tuple(c for c in conjunction(region, condition) if signs.both(given, (c,)))
        return simplified(signs, region, given)

    def has(value: Frac, allowed: int) -> Region:
        known = case.sign(value)
        if not known & allowed or not known & ~allowed:
            return EVERYWHERE if known & allowed else ()
        return signs.where(value, allowed & known)

    if len(jacobian.rows) > 2:
        types = {}
        for kind, side in (("stable", 1), ("unstable", -1)):
            types[kind] = EVERYWHERE
            for own in sorted(jacobian.characteristic, key=len):
                tests = spectra.stability_tests([each * side**k for k, each in enumerate(own)]) if types[kind] else {}
                for value in tests.values():
                    types[kind] = short(types[kind], has(value, POS)) if types[kind] else ()
        return {**types, "not stable": simplified(signs, complement(signs, types["stable"], case.region), case.region)}
    if jacobian.is_triangular:
        rates = jacobian.diagonal
        types = {
            "stable": short(*(has(rate, NEG) for rate in rates)),
            "unstable": short(*(has(rate, POS) for rate in rates)),
            "saddle": short(has(jacobian.determinant, NEG)) if len(rates) > 1 else (),
            "nonhyperbolic": short(union(*(has(rate, ZERO) for rate in rates))),
        }
        return {**types, "stable node": types["stable"], "unstable node": types["unstable"]}
    trace, determinant, discriminant = jacobian.trace, jacobian.determinant, jacobian.discriminant
    types = {
        "stable": short(has(determinant, POS), has(trace, NEG)),
        "unstable": short(has(determinant, POS), has(trace, POS)),
        "saddle": short(has(determinant, NEG)),
        "nonhyperbolic": short(union(has(determinant, ZERO), conjunction(has(trace, ZERO), has(determinant, POS)))),
    }
    for stability in ("stable", "unstable") if with_shapes else ():
        for shape, allowed in (("node", NONNEG), ("focus", NEG)):
            given = signs.both(case.region, types[stability])
            within = short(has(discriminant, allowed), given=given) if given else ()
            types[f"{stability} {shape}"] = conjunction(types[stability], within)
    return types
