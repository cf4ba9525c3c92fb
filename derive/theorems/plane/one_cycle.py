"""At most one cycle in the form of Gause or of Lienard, if `lift/gain` falls (Kuang and Freedman, after Zhang)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import sympy as sp

from derive.algebra.calculus import diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, NONPOS, NONZERO, POS, ZERO
from derive.theorems.plane.cycle import Cycle
from derive.theorems.plane.tools.forms import (
    Form,
    Shape,
    ShownStrip,
    Strip,
    around_centre,
    natural_scales,
    shapes,
    without_and_with_box,
)
from derive.theorems.proving.argument import Argument, Unproved, first
from derive.theorems.proving.charts import Chart, Steps, in_freest_chart
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.lemmas import THOROUGH
from derive.theorems.proving.results import Claim, Evidence, Result, shown
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Fact

NO_FORM = "the model has neither Gause's nor Lienard's form"


@dataclass(frozen=True)
class OneCycle(Evidence):
    """The `prey` is the state that the form calls `x`. The shown lists have one entry for each piece."""

    rule = "one_cycle"
    prey: sp.Symbol
    chart: Steps
    form: Form
    strips: list[ShownStrip] = shown()
    claims: list[list[Claim]] = shown()


def search(findings: Findings) -> Iterator[Result | None]:
    counted = [premise for result in findings.named("hump_cycle") for premise in result.uses]
    for cycle in findings.of(Cycle):
        if cycle in counted:
            continue
        if not findings.tool(shapes):
            findings.explain("unique_cycle", NO_FORM)
        options = (fenced for shape in findings.tool(shapes) for fenced in without_and_with_box(findings, shape))
        yield first(partial(_prove, findings.search, cycle, shape) for shape in options)


def _prove(search: Search, cycle: Result, shape: Shape) -> Result:
    argument = search.argue(cycle, *shape.fences, when=shape.when)
    ranges, prey = shape.ranges(argument), search.setting.symbol(shape.coordinates.x)
    if len(ranges) == 1:
        steps, claims = in_freest_chart(argument, search.pieces[0], partial(_around, argument, shape, ranges[0]))
        return argument.result(OneCycle(prey, steps, shape.written(), shape.shown(), [claims]))
    falls = []
    for strip, facts in zip(shape.strips, ranges):
        falls.append([argument.show(facts, _slope(shape, strip.lift, strip.gain), NEG)])
        for other in shape.strips:
            if other is not strip:
                _show_jumps(argument, shape, facts, strip, other)
    return argument.result(OneCycle(prey, [], shape.written(), shape.shown(), falls))


def _orientation(shape: Shape) -> int:
    return -1 if shape.weight is None and shape.side == NEG else 1


def _slope(shape: Shape, value: Frac, gain: Frac) -> Frac:
    """That of `value/gain`, times the square of the gain."""
    x = shape.coordinates.x
    return _orientation(shape) * (diff(value, x) * gain - value * diff(gain, x))


def _around(argument: Argument, shape: Shape, facts: list[Fact], centre: Chart) -> tuple[Steps, list[Claim]]:
    (strip,) = shape.strips
    facts, total = around_centre(shape, facts, centre), centre.put(_slope(shape, strip.lift, strip.gain))
    if argument.setting.inside([*facts, (total, POS)]).any():
        raise Unproved
    if not argument.setting.parameters:
        return centre.steps, [argument.show(facts, total, NEG, THOROUGH)]

    def in_two_terms(scale: Frac) -> list[Claim]:
        """What is left beside a multiple of the trace has a double zero at the equilibrium."""
        part = shape.coordinates.at(centre, centre.put(strip.lift) / scale) * _slope(
            shape, scale, centre.put(strip.gain)
        )
        if any(argument.setting.inside([*facts, (term, POS)]).any() for term in (part, total - part)):
            raise Unproved
        return argument.show_sum(facts, [part, total - part], NEG, THOROUGH)

    claims = argument.first(partial(in_two_terms, scale) for scale in natural_scales(shape, centre))
    return centre.steps, claims or [argument.show(facts, total, NEG, THOROUGH)]


def _show_jumps(argument: Argument, shape: Shape, facts: list[Fact], strip: Strip, other: Strip) -> None:
    for value, allowed in strip.bounds:
        if argument.setting.field.has_states(value):
            on_switch = [*facts, *other.bounds, (value, ZERO)]
            inward = diff(value if allowed & POS else -value, shape.coordinates.x)
            argument.show(on_switch, inward, NONZERO)
            argument.show(on_switch, _orientation(shape) * inward * (strip.lift - other.lift) * strip.gain, NONPOS)
