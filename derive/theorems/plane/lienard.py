"""No cycle and no loop, by Dulac's criterion in the coordinates of Gause or of Lienard.

There the divergence is a multiple of `lift + exponent*gain`, a function of one variable, for any constant exponent.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np
import sympy as sp
from flint import fmpq

from derive.algebra.calculus import diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, NONPOS, POS, Sign
from derive.algebra.samples import Evaluator, Floats
from derive.theorems.plane.dulac import acyclic, is_sharp, is_wanted
from derive.theorems.plane.tools.at_equilibria import guesses
from derive.theorems.plane.tools.exponents import meeting
from derive.theorems.plane.tools.forms import (
    Form,
    Shape,
    ShownStrip,
    around_centre,
    natural_scales,
    shapes,
    without_and_with_box,
)
from derive.theorems.plane.tools.sufficient import as_hypotheses, sufficient
from derive.theorems.proving.argument import Argument, Unproved, attempt, first, needed
from derive.theorems.proving.charts import Chart, Steps, in_freest_chart
from derive.theorems.proving.conditions import Conditions
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.lemmas import THOROUGH
from derive.theorems.proving.notation import RELATIONS
from derive.theorems.proving.results import Claim, Evidence, Result, When, shown
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Fact

_SIZE = 400
_GRID = np.geomspace(1e-7, 1e7, 20_000)


@dataclass(frozen=True)
class Lienard(Evidence):
    """With a `chart`, the exponent depends on an equilibrium. The shown lists have an entry for each piece or case."""

    rule = "lienard"
    state: sp.Symbol
    form: Form
    chart: Steps | None
    exponent: sp.Expr
    sign: str
    strips: list[ShownStrip] = shown()
    claims: list[list[Claim]] = shown()
    split: tuple[sp.Expr, sp.Expr] | None = None  # a value at the equilibrium, and the exponent where that is positive


def search(findings: Findings) -> Iterator[Result]:
    if not is_wanted(findings) or is_sharp(findings):
        return
    search = findings.search
    for shape in findings.tool(shapes):
        results = []
        if search.conditions:
            results = _centred(search, shape) or _plain(findings, shape, search.conditions)
        if not results and not search.setting.parameters:
            found = first(partial(_fitted, search, fenced) for fenced in without_and_with_box(findings, shape))
            results = [found] if found else []
        if results:
            yield from results
            return


def _prove(search: Search, shape: Shape, exponent: Frac, sign: Sign, when: When = ()) -> Result:
    argument = search.argue(*shape.fences, when=(*shape.when, *when))
    claims = []
    for strip, facts in zip(shape.strips, shape.ranges(argument)):
        claims.append([argument.show(facts, strip.lift + exponent * strip.gain, sign)])
    return argument.result(_evidence(shape, None, search.setting.expr(exponent), sign, claims))


def _evidence(shape: Shape, chart: Steps | None, exponent: sp.Expr, sign: Sign, claims: list[list[Claim]]) -> Lienard:
    state = shape.coordinates.setting.symbol(shape.coordinates.x)
    return Lienard(state, shape.written(), chart, exponent, RELATIONS[sign], shape.shown(), claims)


def _plain(findings: Findings, shape: Shape, conditions: Conditions) -> list[Result]:
    """With the exponent 0, where the lift has one sign."""
    search, setting, results = findings.search, findings.search.setting, []
    unsettled = setting.inside(map(setting.fact, setting.assumptions))
    for known in (*findings.named("no_equilibrium"), *acyclic(findings)):
        unsettled &= ~setting.inside(map(setting.fact, known.when))
    for sign in (NEG, POS):
        prove = partial(_prove, search, shape, setting.field.zero, sign)
        if found := attempt(prove):
            return [found]
        if len(shape.strips) == 1:
            options = as_hypotheses(setting, conditions, sufficient(setting, shape.strips[0].lift, sign))
            useful = [when for when in options if when and (setting.inside(map(setting.fact, when)) & unsettled).any()]
            results += [found for when in useful if (found := attempt(prove, when))]
    return results


def _centred(search: Search, shape: Shape) -> list[Result]:
    """With an exponent that makes the divergence stationary at the equilibrium, wherever its trace is not positive."""
    if len(shape.strips) > 1 or shape.strips[0].lift.size > _SIZE:
        return []
    (piece,) = search.pieces

    def prove(when: When) -> Result:
        argument = search.argue(*shape.fences, when=(*shape.when, *when))
        (facts,) = shape.ranges(argument)
        return in_freest_chart(argument, piece, lambda centre: _Around(argument, shape, facts, centre).result())

    return search.widest(prove, *guesses(search, [search.setting.divergence(piece)], NONPOS, ()))


class _Around:
    """The divergence in one chart."""

    def __init__(self, argument: Argument, shape: Shape, facts: list[Fact], centre: Chart) -> None:
        self._argument, self._setting, self._shape, self._centre = argument, argument.setting, shape, centre
        self._facts = around_centre(shape, facts, centre)
        self._at = partial(shape.coordinates.at, centre)
        self._lift, self._gain = centre.put(shape.strips[0].lift), centre.put(shape.strips[0].gain)

    def result(self) -> Result:
        found = self._argument.first([partial(self._with_lift, self._lift, [])])
        if found is None:
            return self._in_two_cases()
        exponent, claims = found
        return self._argument.result(_evidence(self._shape, self._centre.steps, exponent, NEG, [claims]))

    def _in_two_cases(self) -> Result:
        """Where the lift is the nullcline's slope and a negative term, keep only as much of that as the trace needs."""
        slope = self._centre.put(self._shape.strips[0].slope_part(self._shape.coordinates.x))
        crowding, rising = self._lift - slope, self._at(slope)
        if self._shape.weight is not None or not self._argument.has(self._facts, crowding, NEG):
            raise Unproved
        self._argument.formula(self._setting.expr(rising), self._centre.facts)
        falling, first_claims = self._with_lift(slope, [(rising, NONPOS)])
        level, more_claims = self._with_lift(slope - crowding * rising / self._at(crowding), [(rising, POS)])
        evidence = _evidence(self._shape, self._centre.steps, falling, NEG, [first_claims, more_claims])
        return self._argument.result(replace(evidence, split=(self._setting.expr(rising), level)))

    def _with_lift(self, lift: Frac, case: list[Fact]) -> tuple[sp.Expr, list[Claim]]:
        """The exponent that suits a bound on the lift, and the signs of the terms."""
        scales = natural_scales(self._shape, self._centre)[: 1 if self._at(lift).is_zero else None]
        return needed(self._argument.first(partial(self._stationary, lift, case, scale) for scale in scales))

    def _stationary(self, lift: Frac, case: list[Fact], scale: Frac) -> tuple[sp.Expr, list[Claim]]:
        x, facts = self._shape.coordinates.x, self._facts + case
        exponent = -self._at(diff(lift / scale, x)) / self._at(diff(self._gain / scale, x))
        middle = self._at(lift / scale) * scale  # What is left has a double zero at the equilibrium.
        terms = [self._lift - lift, middle, lift + exponent * self._gain - middle]
        if any(self._setting.inside([*facts, (term, POS)]).any() for term in terms):
            raise Unproved
        self._argument.formula(self._setting.expr(exponent), self._centre.facts + case)
        return self._setting.expr(exponent), self._argument.show_sum(
            facts, terms, NEG, THOROUGH, strict=terms[-1] if middle.is_zero else None
        )


def _fitted(search: Search, shape: Shape) -> Result:
    """For parameters that are numbers: an exponent between the bounds that a grid sets."""
    lifts, gains = _sampled(search, shape)
    for sign, side in ((NEG, 1), (POS, -1)):
        ratios = -lifts / gains
        lowest, highest = ratios[side * gains < 0].max(initial=-np.inf), ratios[side * gains > 0].min(initial=np.inf)
        if lowest < highest:
            exponent = search.setting.field.number(_between(lowest, highest))
            if found := attempt(_prove, search, shape, exponent, sign):
                return found
    raise Unproved


def _sampled(search: Search, shape: Shape) -> tuple[Floats, Floats]:
    setting, x = search.setting, shape.coordinates.x
    grid = _GRID if x in setting.positive else np.concatenate([-_GRID, _GRID])
    evaluator, lifts, gains = Evaluator(setting.field, {x: grid}, len(grid)), [], []
    for strip, facts in zip(shape.strips, shape.ranges(search.argue(*shape.fences))):
        with np.errstate(all="ignore"):
            lift, gain = evaluator.value(strip.lift), evaluator.value(strip.gain)
        inside = meeting(evaluator, [fact for fact in facts if fact[0].symbols <= {x}], len(grid))
        inside &= np.isfinite(lift) & np.isfinite(gain) & (np.abs(gain) > 1e-100)
        lifts.append(lift[inside])
        gains.append(gain[inside])
    return np.concatenate(lifts), np.concatenate(gains)


def _between(lowest: float, highest: float) -> fmpq:
    """A short number well inside an interval, which may be infinite."""
    if lowest < -1e-6 and highest > 1e-6:
        return fmpq(0)
    near = min(lowest, highest, key=abs)
    width = min(highest - lowest, 2 * abs(near) + 2)
    middle = near + width / 2 if near == lowest else near - width / 2
    short = Fraction(middle).limit_denominator(int(4 / width) + 1)
    return fmpq(short.numerator, short.denominator)
