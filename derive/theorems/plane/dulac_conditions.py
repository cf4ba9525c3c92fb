"""Conditions on the parameters under which a plain Dulac multiplier works: all coefficients have one sign."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product

from derive.algebra.calculus import Substitution
from derive.algebra.field import Frac
from derive.algebra.polynomials import ANY, NEG, NONZERO, POS, Sign
from derive.theorems.plane.dulac import Divergences, is_sharp, is_wanted
from derive.theorems.plane.fence import fence_facts
from derive.theorems.plane.tools.multipliers import Multiplier
from derive.theorems.plane.tools.sufficient import short_options, ways_to_be_positive
from derive.theorems.proving.argument import Unproved, attempt, first
from derive.theorems.proving.conditions import Conditions
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Result, When
from derive.theorems.proving.setting import Fact, Piece

_ATOMS = 3
_ATTEMPTS = 6


@dataclass(frozen=True, eq=False)
class _Option:
    multiplier: Multiplier
    sign: Sign
    wanted: list[Fact]
    is_bounded: bool


def search(findings: Findings) -> Iterator[Result]:
    conditions = findings.search.conditions
    if conditions and is_wanted(findings) and not is_sharp(findings):
        covered = [result.when for result in findings.named("no_equilibrium")]
        yield from _conditional(findings.tool(Divergences), conditions, covered)


def _conditional(dulac: Divergences, conditions: Conditions, covered: list[When]) -> Iterator[Result]:
    """The conditions that add most sample points to those `covered` are tried first."""
    setting = dulac.search.setting
    areas = {}
    for multiplier, sign, is_bounded, is_pruned in product(dulac.plain, (NEG, POS), (False, True), (False, True)):
        for wanted in attempt(_wanted, dulac, multiplier, sign, is_bounded, is_pruned) or ():
            option = _Option(multiplier, sign, wanted, is_bounded)
            areas[option] = setting.inside(dulac.probe.given + wanted)
    seen = ~setting.inside([])
    for when in covered:
        seen |= setting.inside(map(setting.fact, when))
    for _ in range(min(len(areas), _ATTEMPTS)):
        best = max(areas, key=lambda option: ((areas[option] & ~seen).sum(), -len(option.wanted)))
        if not ((area := areas.pop(best)) & ~seen).any():
            return
        if result := first(partial(_proved, dulac, conditions, best, strictness) for strictness in (ANY, NONZERO)):
            seen |= area
            yield result


def _proved(dulac: Divergences, conditions: Conditions, option: _Option, strictness: int) -> Result:
    stated = [(dulac.search.setting.expr(value), allowed & strictness) for value, allowed in option.wanted]
    for when in conditions.signed(stated):
        if len(when) <= _ATOMS:
            return dulac.prove(dulac.fenced if option.is_bounded else [], option.multiplier, option.sign, when)
    raise Unproved


def _wanted(
    dulac: Divergences, multiplier: Multiplier, sign: Sign, is_bounded: bool, is_pruned: bool
) -> list[list[Fact]]:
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
            if setting.evident(factor) == POS:
                value /= factor**power
        options = [earlier + more for earlier in options for more in ways_to_be_positive(setting, value)]
    return [option for option in short_options(setting, options) if option]


def _on_half_lines(dulac: Divergences, value: Frac, piece: Piece) -> Frac:
    """With each state's interval, within the piece and the fences, mapped to the positive numbers."""
    setting = dulac.search.setting
    for state in setting.positive:
        x, lower, upper = setting.field[state], setting.field.zero, None
        for gap, allowed in (*fence_facts(setting, dulac.fenced), *piece.closed):
            if setting.states_of(gap) == {state} and (root := setting.root(gap, state)):
                rises = setting.evident(gap.coefficients(state)[1]) == POS
                lower, upper = (root, upper) if rises == bool(allowed & POS) else (lower, root)
        if setting.field.depending_on(value, state) == [state]:
            value = Substitution({state: lower + x if upper is None else (lower + upper * x) / (1 + x)})(value)
    return value
