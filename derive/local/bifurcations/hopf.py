"""Hopf loci in the plane: frequency, transversality, and the first Lyapunov coefficient by Bautin's formula."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import sympy as sp
from flint import fmpq

from derive.algebra.balls import Point, sign_at
from derive.algebra.budget import Undecided
from derive.algebra.calculus import Substitution
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined
from derive.algebra.isolation import by_cases
from derive.algebra.logic import simplified
from derive.algebra.polynomials import NEG, POS, Sign
from derive.local.bifurcations.first_integral import first_integral
from derive.local.bifurcations.loci import (
    Crossing,
    along_family,
    describe_locus,
    loci,
    plainness,
    point,
    varied_parameters,
)
from derive.local.examples.occurrence import occurs, stated_if_known
from derive.local.quantities import quantity
from derive.local.stability import bautin
from derive.local.stability.jacobian import Jacobian, taylor_tables
from derive.local.stability.linearisation import Sheet
from derive.local.system import System
from derive.results.bifurcations import Criticality, Hopf, Locus, Witness
from derive.results.signs import Condition
from derive.support.precision import ball_precision

_SHORT_LOCUS = 22
_SHOWN_TERMS = 110
_DIGITS = 12


@dataclass(frozen=True, eq=False)
class Attempt:
    chart: Case
    squared: Frac  # omega**2
    value: Frac  # omega * L1 / pi in the plane, and otherwise omega * l1
    length: int
    taylor: dict[str, Frac]

    @cached_property
    def witnesses(self) -> dict[Sign, dict[int, fmpq]]:
        """Sign of the value -> a point of the chart with that sign."""
        if self.value.is_zero:
            return {}
        found = {}
        for sign in (NEG, POS):
            for at in self.chart.signs.witnesses(self.chart.region, self.value, sign):
                if sign_at(self.squared, at) == POS:
                    found[sign] = at
                    break
        return found

    @property
    def is_decided(self) -> bool:
        if len(self.witnesses) == 1:
            return self.chart.sign(self.value) in (POS, NEG)
        return self.value.is_zero or bool(self.witnesses)


def hopf_loci(system: System, sheets: list[Sheet], crossings: list[Crossing]) -> Iterator[Hopf]:
    """Adds to `crossings` the loci on which the criticality changes."""
    for sheet in sheets:
        jacobian = sheet.jacobian
        if not isinstance(jacobian, Jacobian) or jacobian.is_triangular:
            continue
        for covering in loci(system, sheet, jacobian.trace, with_coordinates=True):
            covering.sort(key=partial(plainness, system, sheet))
            yield from _on_locus(system, sheet, jacobian, covering, crossings)


def _on_locus(
    system: System, sheet: Sheet, jacobian: Jacobian, covering: list[Case], crossings: list[Crossing]
) -> Iterator[Hopf]:
    """The locus is stated in the plainest chart, and the formulas in one that decides the sign."""
    plainest = _rotating(covering[0], jacobian)
    if plainest.is_empty:
        return
    cases, others = [plainest], covering[1:]
    if sheet.branch.face:  # On the boundary the derivatives may depend on a parameter case.
        cases = [case for case, _ in by_cases(plainest, partial(_attempt, system, sheet, jacobian))]
    if len(cases) > 1:
        others = []
    # A long closed form makes a longer coefficient than a chart that keeps the coordinates.
    is_long = plainness(system, sheet, covering[0]).length > _SHORT_LOCUS
    for case in cases:
        alternatives = [_rotating(chart, jacobian) for chart in others]
        charts = [*alternatives, case] if is_long else [case, *alternatives]
        names = member_names(sheet, case)
        if any(chart.is_empty for chart in charts) or not occurs(system, charts, f"A Hopf point of {names[0]}"):
            continue
        locus = describe_locus(system, sheet, case, names)
        try:
            best = _best_attempt(system, sheet, jacobian, charts)
            yield _written(system, sheet, jacobian, locus, best)
            if len(best.witnesses) == 2:
                crossings.append(Crossing("bautin", sheet, best.chart, names, best.value))
        except Undecided as failure:
            yield Hopf(locus, "undecided", str(failure))


def _rotating(chart: Case, jacobian: Jacobian) -> Case:
    """Where the determinant is negative, a zero trace is only a neutral saddle."""
    return chart.restrict(chart.apply(jacobian.determinant), POS)


def _best_attempt(system: System, sheet: Sheet, jacobian: Jacobian, charts: list[Case]) -> Attempt:
    """The first that decides the sign, or else the shortest."""
    attempts: list[Attempt] = []
    reason = Undecided("the derivatives depend on a parameter case")
    for chart in charts:
        (_, outcome), *other_cases = by_cases(chart, partial(_attempt, system, sheet, jacobian))
        if isinstance(outcome, Undecided):
            reason = outcome
        elif not other_cases:
            if outcome.is_decided:
                return outcome
            attempts.append(outcome)
    if not attempts:
        raise reason
    return min(attempts, key=lambda attempt: attempt.length)


def _attempt(system: System, sheet: Sheet, general: Jacobian, chart: Case) -> Attempt:
    tables = taylor_tables(sheet.branch, chart, 3)
    jacobian = general.on(chart)
    value = -bautin.bracket(*tables) / (4 * jacobian.rows[0][1] * jacobian.determinant)
    named = {f"{letter}{j}{k}": v for letter, table in zip("ab", tables) for (j, k), v in table.items()}
    nonzero = {name: v for name, v in named.items() if not v.is_zero}
    return Attempt(chart, jacobian.determinant, value, system.display.length(value), nonzero)


def member_names(sheet: Sheet, chart: Case) -> list[str]:
    signs = chart.signs
    members = sheet.family.members
    reached = [m for m in members if signs.both(chart.region, signs.mapped(m.side, chart.apply))]
    return [member.name for member in reached or members]


def _written(system: System, sheet: Sheet, general: Jacobian, locus: Locus, attempt: Attempt) -> Hopf:
    chart, value = attempt.chart, attempt.value
    (_, a01), (b10, _) = general.on(chart).rows
    matcont = 2 * value * a01 / (a01 - b10)
    hopf = with_criticality(system, sheet, locus, attempt, matcont, _crossing(system, sheet, general, chart))
    assert hopf.lyapunov
    bautin = sp.pi * hopf.lyapunov.value / hopf.omega
    integral = first_integral(sheet.branch.piece, chart) if value.is_zero else None
    return replace(hopf, bautin=bautin, perko=6 * sp.pi * hopf.lyapunov.value / hopf.omega, first_integral=integral)


def with_criticality(
    system: System, sheet: Sheet, locus: Locus, attempt: Attempt, matcont: Frac, crossing: tuple[int, Frac] | None
) -> Hopf:
    chart, value, display, signs = attempt.chart, attempt.value, system.display, system.signs
    determinant = display.expr(attempt.squared, chart.region)
    omega = sp.sqrt(determinant)
    coefficient = quantity(chart, display, value)
    printed = display.expr(matcont, chart.region)
    criticality, reason = _verdict(attempt, crossing is not None)

    is_short = sum(v.size for v in attempt.taylor.values()) <= _SHOWN_TERMS

    def where(sign: Sign, kind: str) -> Condition | None:
        region = signs.where(value, sign) if chart.sign(value) & sign else ()
        if sign not in attempt.witnesses or len(region) > 1:
            subject = f"Whether a Hopf point of {locus.equilibria[0]} can be {kind}"
            sifted = stated_if_known(system, region, chart.region, subject)
            if sifted is not None or sign not in attempt.witnesses:
                return sifted
        return display.condition(simplified(signs, region, chart.region), chart.region)  # The witness is an example.

    return Hopf(
        locus,
        criticality,
        reason,
        chart=describe_locus(system, sheet, chart, list(locus.equilibria)),
        determinant=determinant,
        taylor=tuple((name, display.expr(v, chart.region)) for name, v in attempt.taylor.items() if is_short),
        omega=omega,
        parameter=system.symbol(crossing[0]) if crossing else None,
        transversality=quantity(chart, display, crossing[1]) if crossing else None,
        lyapunov=coefficient,
        l1=printed / omega,
        matcont=printed,
        supercritical=where(NEG, "supercritical"),
        subcritical=where(POS, "subcritical"),
        witnesses=tuple(_witness(system, sheet, attempt, matcont, at) for at in attempt.witnesses.values()),
    )


def _verdict(attempt: Attempt, crosses: bool) -> tuple[Criticality, str]:
    sign = attempt.chart.sign(attempt.value)
    if attempt.value.is_zero:
        return "degenerate", "the first Lyapunov coefficient is zero on the whole locus"
    if not crosses:
        return "degenerate", "the eigenvalues do not cross the imaginary axis with nonzero speed"
    if len(attempt.witnesses) == 2:
        return "both", ""
    if not attempt.witnesses:
        return "undecided", "no point with a nonzero Lyapunov coefficient was found"
    if sign in (POS, NEG):
        return "supercritical" if sign == NEG else "subcritical", ""
    seen = "negative" if NEG in attempt.witnesses else "positive"
    return ("undecided", f"the first Lyapunov coefficient is {seen} at every point sampled, but no proof was found")


def _crossing(system: System, sheet: Sheet, general: Jacobian, chart: Case) -> tuple[int, Frac] | None:
    """The speed of the eigenvalues' real part, in a parameter for which it has a sign if there is one."""
    speeds = []
    for parameter in varied_parameters(system, sheet, chart):
        try:
            speed = chart.apply(along_family(sheet, general.trace, parameter)) / 2
        except Undefined:
            continue
        if not speed.is_zero:
            if chart.sign(speed) in (POS, NEG):
                return parameter, speed
            speeds.append((parameter, speed))
            if speed.size > _SHOWN_TERMS:  # The others will be as long, and are costly.
                break
    return speeds[0] if speeds else None


def _witness(system: System, sheet: Sheet, attempt: Attempt, matcont: Frac, at: dict[int, fmpq]) -> Witness:
    field, chart = system.field, attempt.chart
    with ball_precision(512):
        ball = Point(field, at)

        def number(frac: Frac) -> sp.Number:
            if all(not field.variables[index].depth for index in frac.variables):
                exact = Substitution({index: field.number(at[index]) for index in frac.variables})(frac).value
                return sp.Rational(int(exact.p), int(exact.q))
            return sp.Float(ball(frac).mid().str(_DIGITS, radius=False), _DIGITS)

        parameters = {symbol: number(chart.apply(system.read(symbol))) for symbol in system.model.parameters}
        l1 = ball(matcont) / ball(attempt.squared).sqrt()
        return Witness(parameters, tuple(map(number, point(system, sheet, chart))), float(l1))
