"""Conditions on the parameters under which a plain Dulac multiplier works: all coefficients have one sign."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

from derive.algebra.calculus import Substitution
from derive.algebra.field import Frac
from derive.algebra.polynomials import ANY, NEG, NONNEG, NONZERO, POS
from derive.theorems.plane.dulac import Dulac
from derive.theorems.plane.fence import fence_facts
from derive.theorems.plane.multipliers import Multiplier
from derive.theorems.proving.argument import Result, Unproved, When, first
from derive.theorems.proving.conditions import Conditions
from derive.theorems.proving.setting import Fact, Piece

_ATOMS = 3
_ATTEMPTS = 6
_LENGTH = 120


@dataclass(frozen=True, eq=False)
class _Option:
    multiplier: Multiplier
    sign: int
    wanted: list[Fact]
    is_bounded: bool


def conditional(dulac: Dulac, conditions: Conditions, covered: list[When]) -> Iterator[Result]:
    """The conditions that add most sample points to those `covered` are tried first."""
    setting = dulac.search.setting
    areas = {}
    for multiplier, sign, is_bounded, is_pruned in product(dulac.plain, (NEG, POS), (False, True), (False, True)):
        for wanted in first([partial(_wanted, dulac, multiplier, sign, is_bounded, is_pruned)]) or ():
            option = _Option(multiplier, sign, wanted, is_bounded)
            areas[option] = setting.inside(dulac.probe.given + wanted)
    seen = ~setting.inside([])
    for when in covered:
        seen |= setting.inside(map(setting.fact, when))
    for _ in range(min(len(areas), _ATTEMPTS)):
        best = max(areas, key=lambda each: ((areas[each] & ~seen).sum(), -len(each.wanted)))
        if not ((area := areas.pop(best)) & ~seen).any():
            return
        if result := first(partial(_proved, dulac, conditions, best, strictness) for strictness in (ANY, NONZERO)):
            seen |= area
            yield result


def _proved(dulac: Dulac, conditions: Conditions, option: _Option, strictness: int) -> Result:
    stated = [(dulac.search.setting.expr(value), allowed & strictness) for value, allowed in option.wanted]
    for when in conditions.signed(stated):
        if len(when) <= _ATOMS:
            found = dulac.prove(dulac.fenced * option.is_bounded, option.multiplier, option.sign, when)
            return replace(found, shown={**found.shown, "is_bounded": option.is_bounded})
    raise Unproved


def _wanted(dulac: Dulac, multiplier: Multiplier, sign: int, is_bounded: bool, is_pruned: bool) -> list[list[Fact]]:
    """Alternative lists of signs of constants, each of which gives the divergence its sign."""
    setting, probe, options = dulac.search.setting, dulac.probe, [list[Fact]()]
    for k, piece in enumerate(dulac.search.pieces):
        value = dulac.majorant(multiplier, k, sign, lambda term: is_pruned and dulac.is_fraction(term))
        if probe.has(probe.on(piece), value, sign):
            continue
        value = _on_half_lines(dulac, value, piece) if is_bounded else value
        if (side := probe.strict_sign(probe.given, value.denominator)) == NONZERO:
            raise Unproved
        value = value.numerator * (1 if side == sign else -1)
        for factor, power in setting.signs.factorise(value).factors:
            value /= factor**power if setting.evident(factor) == POS else 1
        own = [[(each, NONNEG) for each in setting.coefficients(value)]]
        moving = [x for x in value.variables if setting.field.has_states(setting.field[x])]
        if len(moving) == 1 and len(parts := value.coefficients(moving[0])) == 3:
            own.append([(parts[2], POS), (4 * parts[0] * parts[2] - parts[1] ** 2, POS)])
        options = [earlier + more for earlier in options for more in own]
    options = [[fact for fact in dict.fromkeys(each) if setting.evident(fact[0]) & ~fact[1]] for each in options]
    return [each for each in options if each and sum(setting.display.length(v) for v, _ in each) <= _LENGTH]


def _on_half_lines(dulac: Dulac, value: Frac, piece: Piece) -> Frac:
    """With each state's interval, within the piece and the fences, mapped to the positive numbers."""
    setting = dulac.search.setting
    for state in setting.positive:
        x, lower, upper = setting.field[state], setting.field.zero, None
        for gap, allowed in (*fence_facts(dulac.search, dulac.fenced), *piece.closed):
            if setting.states_of(gap) == {state} and (root := setting.root(gap, state)):
                rises = setting.evident(gap.coefficients(state)[1]) == POS
                lower, upper = (root, upper) if rises == bool(allowed & POS) else (lower, root)
        if setting.field.depending_on(value, state) == [state]:
            value = Substitution({state: lower + x if upper is None else (lower + upper * x) / (1 + x)})(value)
    return value
