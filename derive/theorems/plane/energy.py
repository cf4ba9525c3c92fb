"""A function `A(u) + B(y)` that is conserved or falls, as Volterra's is for his predator and prey.

If `u' = P(u)*(N(u) - F(y))` and `y' = Y(y)*Q(u)`, take `A' = Q/P` and `B' = (F(y) - N(u*))/Y`, where `Q(u*) = 0`. The
derivative of the sum is then `Q(u)*(N(u) - N(u*))`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import permutations, product
from math import prod

import sympy as sp

from derive.algebra import functions as fn
from derive.algebra.calculus import Substitution, diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, NONZERO, POS, ZERO
from derive.theorems.plane.bounded import trapping
from derive.theorems.plane.tools.forms import Coordinates, power_in, scales
from derive.theorems.plane.tools.sufficient import as_hypotheses, sufficient
from derive.theorems.proving.argument import Argument, Unproved, attempt, needed
from derive.theorems.proving.conditions import Conditions
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Claim, Evidence, Result, When, shown
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Setting


@dataclass(frozen=True)
class Well:
    """The `slope` is zero where the state's `power` equals the `centre`."""

    slope: sp.Expr
    power: sp.Expr
    centre: sp.Expr


@dataclass(frozen=True)
class Energy(Evidence):
    """The `state` stands for `u`, which is itself divided by the `scale`."""

    rule = "energy"
    state: sp.Symbol
    scale: sp.Expr
    wells: tuple[Well, Well]
    is_conserved: bool
    other: sp.Symbol = shown()
    claim: Claim = shown()


@dataclass(frozen=True)
class _Well:
    state: int
    slope: Frac
    moment: Frac  # the slope, times the state if that is positive
    power: Frac
    centre: Frac


def search(findings: Findings) -> Iterator[Result]:
    search = findings.search
    if len(search.setting.states) != 2 or len(search.pieces) > 1 or findings.always("permanent", "no_equilibrium"):
        return
    if findings.always("bounded") and trapping(findings):  # The classical route leads as far.
        return
    for x, y in permutations(search.setting.states):
        for scale in scales(search, x, y):
            yield from attempt(_results, search, Coordinates(search.setting, x, y, scale)) or ()
            if findings.always("energy"):
                return


def _results(search: Search, coordinates: Coordinates) -> list[Result]:
    setting = search.setting
    slopes = _slopes(coordinates, *coordinates.rates(search.pieces[0], setting.field.one))
    results = []
    for side in (1, -1):
        wells = [_well(setting, z, slope * side) for z, slope in zip((coordinates.x, coordinates.y), slopes)]
        prove = partial(_prove, search, coordinates, wells)
        results += search.widest(prove, partial(_guess, search, coordinates, wells))
    return results


def _slopes(coordinates: Coordinates, f: Frac, g: Frac) -> tuple[Frac, Frac]:
    setting, x, y = coordinates.setting, coordinates.x, coordinates.y
    response, gain = _part_in(setting, diff(f, y), x), _part_in(setting, g, x)
    rest = Substitution({x: _zero(setting, gain, x)})(f / response)
    return gain / response, -rest * gain / g


def _part_in(setting: Setting, value: Frac, x: int) -> Frac:
    """The factor in `x` of a product of two functions of one state each."""
    factors = [factor**power for factor, power in setting.signs.factorise(value).factors if x in factor.symbols]
    part = prod(factors, start=setting.field.one)
    if value.is_zero or setting.states_of(part) - {x}:
        raise Unproved
    return part


def _zero(setting: Setting, value: Frac, state: int) -> Frac:
    factors = (
        factor for factor, _ in setting.signs.factorise(value.numerator).factors if setting.evident(factor) != POS
    )
    return needed(next((root for factor in factors if (root := setting.root(factor, state)) is not None), None))


def _well(setting: Setting, state: int, slope: Frac) -> _Well:
    z = setting.field[state]
    moment = slope * z if state in setting.positive else slope
    if (root := attempt(_zero, setting, moment, state)) is not None:
        return _Well(state, slope, moment, setting.field.one, root)
    power = power_in(moment, state)
    raised = fn.power(z, power)
    return _Well(state, slope, moment, power, raised - moment * diff(raised, state) / diff(moment, state))


def _derivative(search: Search, coordinates: Coordinates, wells: list[_Well]) -> Frac:
    f, g = coordinates.rates(search.pieces[0], search.setting.field.one)
    return wells[0].slope * f + wells[1].slope * g


def _guess(search: Search, coordinates: Coordinates, wells: list[_Well], conditions: Conditions) -> list[When]:
    setting = search.setting
    wanted = [(diff(well.moment, well.state), POS) for well in wells]
    wanted += [(well.centre, POS) for well in wells if well.state in setting.positive]
    wanted += [(well.slope.denominator, NONZERO) for well in wells]
    if not (derivative := _derivative(search, coordinates, wells)).is_zero:
        wanted.append((derivative, NEG))
    options = product(*(sufficient(setting, value, sign)[:1] for value, sign in wanted))
    return as_hypotheses(setting, conditions, ([fact for facts in option for fact in facts] for option in options))


def _prove(search: Search, coordinates: Coordinates, wells: list[_Well], when: When) -> Result:
    setting, argument = search.setting, search.argue(when=when)
    given, scale = argument.given, setting.expr(coordinates.scale)
    argument.show(given, argument.formula(scale, given), POS)
    of_u, of_y = (_show_well(argument, well) for well in wells)
    (a, b), (f, _) = (well.slope for well in wells), coordinates.rates(search.pieces[0], setting.field.one)
    derivative = _derivative(search, coordinates, wells)
    if derivative.is_zero:
        claim = argument.show(given, derivative, ZERO)
        for part in ((f / b).numerator, (f / b).denominator):
            argument.show(given, part, NONZERO)
    else:
        claim = argument.show([*given, (a, NONZERO)], derivative, NEG)
        argument.show([*given, (a, ZERO), (f, ZERO)], b, ZERO)
    x, y = setting.symbol(coordinates.x), setting.symbol(coordinates.y)
    return argument.result(Energy(x, scale, (of_u, of_y), derivative.is_zero, y, claim))


def _show_well(argument: Argument, well: _Well) -> Well:
    setting, given = argument.setting, argument.given
    written = [setting.expr(value) for value in (well.slope, well.power, well.centre)]
    argument.show(given, diff(well.moment, well.state), POS)
    for formula in written:
        argument.formula(formula, given)
    if well.state in setting.positive:
        argument.show(given, well.power, NONZERO)
        argument.show(given, well.centre, POS)
    cofactor = well.moment / (fn.power(setting.field[well.state], well.power) - well.centre)
    argument.show(given, cofactor.denominator, NONZERO)
    return Well(*written)
