"""In Gause's form with a lift of one hump, the trace decides: there is no cycle, or exactly one.

The checker's `rules/plane/_hump.py` has the conditions. They speak of one level at a time, so they reach responses such
as Ivlev's, for which the conditions of `lienard` and `one_cycle` compare exponentials at two levels.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import sympy as sp

from derive.algebra.calculus import diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, NONNEG, NONPOS, POS, Sign
from derive.theorems.plane.cycle import Cycle
from derive.theorems.plane.dulac import is_sharp, is_wanted
from derive.theorems.plane.tools.at_equilibria import guesses
from derive.theorems.plane.tools.forms import Form, Shape, ShownStrip, rescaled, shapes
from derive.theorems.proving.argument import Argument, Unproved, attempt, first, needed
from derive.theorems.proving.charts import Chart, Steps, in_some_chart
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Claim, Evidence, Result, When, shown
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Fact, Setting

_SIZE = 200


@dataclass(frozen=True)
class _Humped(Evidence):
    """The `rulers` and the `falls` are for the lift and for its slope. `rise` is the derivative of the gain."""

    prey: sp.Symbol
    form: Form
    rulers: list[sp.Expr | None]
    strips: list[ShownStrip] = shown()
    rise: Claim = shown()
    falls: list[list[Claim]] = shown()


@dataclass(frozen=True)
class HumpCycle(_Humped):
    rule = "hump_cycle"


@dataclass(frozen=True, kw_only=True)
class Hump(_Humped):
    rule = "hump"
    chart: Steps
    trace: Claim = shown()


def search_cycle(findings: Findings) -> Iterator[Result | None]:
    for cycle in findings.of(Cycle):
        if shape := findings.tool(_humped_shape):
            yield attempt(_one_cycle, findings.search, cycle, shape)


def search_no_cycle(findings: Findings) -> Iterator[Result]:
    is_centred = is_sharp(findings) or any(result.data["chart"] is not None for result in findings.named("lienard"))
    if is_wanted(findings) and not is_centred and (shape := findings.tool(_humped_shape)):
        search = findings.search
        traces = [search.setting.divergence(search.pieces[0])]
        yield from search.widest(partial(_no_cycle, search, shape), *guesses(search, traces, NONPOS, ()))


def _one_cycle(search: Search, cycle: Result, shape: Shape) -> Result:
    argument = search.argue(cycle, *shape.fences, when=shape.when)
    return argument.result(HumpCycle(**vars(_show_hump(argument, shape))))


def _no_cycle(search: Search, shape: Shape, when: When) -> Result:
    argument, (piece,) = search.argue(*shape.fences, when=(*shape.when, *when)), search.pieces

    def not_positive(centre: Chart) -> tuple[Steps, Claim]:
        return centre.steps, argument.show(centre.facts, centre.at(search.setting.divergence(piece)), NONPOS)

    steps, trace = in_some_chart(argument, piece, not_positive)
    return argument.result(Hump(**vars(_show_hump(argument, shape)), chart=steps, trace=trace))


def _humped_shape(findings: Findings) -> Shape | None:
    """Gause's form with a lift of one hump. A rational lift is left to the methods that the prover serves well."""
    search = findings.search

    def humped(shape: Shape) -> Shape:
        lift, x = shape.strips[0].lift, shape.coordinates.x
        subterms = [term for term in search.setting.field.generators_within([lift]) if x in term.symbols]
        if shape.weight is not None or shape.side != POS or not subterms or lift.size > _SIZE:
            raise Unproved
        rates = [diff(term.argument, x) for term in subterms if term.kind == "exp"]
        if rates:  # The argument of the exponential becomes the coordinate.
            shape = rescaled(findings, shape, _magnitude(search.setting, rates[0]))
        _show_hump(search.argue(*shape.fences, when=shape.when), shape)
        return shape

    return first(partial(humped, shape) for shape in findings.tool(shapes)) if len(search.pieces) == 1 else None


def _magnitude(setting: Setting, rate: Frac) -> Frac:
    if setting.field.has_states(rate) or setting.evident(rate) not in (POS, NEG):
        raise Unproved
    return rate if setting.evident(rate) == POS else -rate


def _show_hump(argument: Argument, shape: Shape) -> _Humped:
    setting, x = argument.setting, shape.coordinates.x
    (facts,), (strip,) = shape.ranges(argument), shape.strips
    rise = diff(strip.gain, x)
    rises = argument.show(facts, _reduced(setting, rise), POS)
    rulers, falls = [], []
    for value in (strip.lift, diff(strip.lift, x) / rise):
        options = (partial(_show_falls, argument, facts, x, value, ruler) for ruler in _rulers(setting, value))
        ruler, claims = needed(argument.first(options))
        rulers.append(ruler)
        falls.append(claims)
    return _Humped(setting.symbol(x), shape.written(), rulers, shape.shown(), rises, falls)


def _rulers(setting: Setting, value: Frac) -> Iterator[Frac | None]:
    """With both signs, the coefficient of each parameter in which the value is linear; or None without parameters."""
    value = _reduced(setting, value)
    parameters = sorted(value.symbols & set(setting.parameters))
    if not parameters:
        yield None
    for parameter in parameters:
        coefficient = _reduced(setting, diff(value, parameter))
        if coefficient.symbols <= set(setting.states):
            yield from (coefficient, -coefficient)


def _show_falls(
    argument: Argument, facts: list[Fact], x: int, value: Frac, ruler: Frac | None
) -> tuple[sp.Expr | None, list[Claim]]:
    """That the derivative is negative wherever the value is not positive."""
    setting = argument.setting
    if ruler is None:
        not_positive = (_reduced(setting, value), NONPOS)
        return None, [argument.show([*facts, not_positive], _reduced(setting, diff(value, x)), NEG)]
    wanted: list[tuple[Frac, Sign]] = [(ruler, POS), (diff(ruler, x), NONNEG), (diff(value / ruler, x), NEG)]
    claims = [argument.show(facts, _reduced(setting, formula), sign) for formula, sign in wanted]
    argument.formula(setting.expr(ruler), facts)
    return setting.expr(ruler), claims


def _reduced(setting: Setting, value: Frac) -> Frac:
    """Without its evidently positive constant factors, as the checker takes it."""
    if value.is_zero:
        return value
    for factor, power in setting.signs.factorise(value).factors:
        if setting.evident(factor) == POS and not setting.field.has_states(factor):
            value /= factor**power
    return value
