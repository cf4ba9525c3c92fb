"""Cuts parameter space into regimes, in each of which every equilibrium has one character."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from derive.algebra.field import Frac
from derive.algebra.logic import implies, simplified
from derive.algebra.polynomials import ANY, NEG, POS, ZERO
from derive.algebra.regions import EVERYWHERE, Region, union
from derive.local.stability.classification import Classified
from derive.local.system import System
from derive.results.equilibria import Regime
from derive.support.text import listed

_CHARACTERS = ("stable", "unstable", "saddle", "singular", "switch", "undecided")
_LEAVES = 30
_EQUILIBRIA = 6
_ROWS = 14
_CASES = 14


@dataclass(frozen=True)
class _Cell:
    """`own[k]` constrains the root of equilibrium `k`; the roots share one variable of the field."""

    region: Region
    own: tuple[Region, ...]


def regimes(system: System, equilibria: list[Classified]) -> tuple[Regime, ...]:
    """The borders between regimes are left out, unless an equilibrium has a formula of its own there.

    Empty where there are too many to read; each equilibrium still has its own conditions.
    """
    conditions = (region for each in equilibria for region in (each.exists, *each.regions.values()))
    if len(equilibria) > _EQUILIBRIA or any(len(region) > _CASES for region in conditions):
        return ()
    signs = system.signs
    rows: dict[tuple[tuple[str, ...], tuple[Region, ...]], Region] = {}
    waiting, leaves = [_Cell(signs.assumed, (EVERYWHERE,) * len(equilibria))], 0
    while waiting:
        cell = waiting.pop()
        if parts := list(_split(system, equilibria, cell)):
            waiting += reversed(parts)
            continue
        leaves += 1
        if leaves > _LEAVES or len(rows) > _ROWS:
            return ()
        characters = tuple(
            _character(system, each, signs.both(cell.region, own)) for each, own in zip(equilibria, cell.own)
        )
        rows[characters, cell.own] = union(rows.get((characters, cell.own), ()), cell.region)
    return tuple(
        Regime(
            sp.And(
                system.display.condition(simplified(signs, region, signs.assumed)),
                *(each.member.display.condition(part, each.known) for each, part in zip(equilibria, own)),
            ),
            {each.member.name: character for each, character in zip(equilibria, characters)},
        )
        for (characters, own), region in rows.items()
    )


def _split(system: System, equilibria: list[Classified], cell: _Cell) -> Iterator[_Cell]:
    signs = system.signs
    for with_root in (False, True):
        for position, each in enumerate(equilibria):
            here = signs.both(cell.region, cell.own[position])
            for poly in _open_questions(system, each, here):
                if system.field.has_states(poly) != with_root or (with_root and not _is_single(system, each, here)):
                    continue
                special = any(poly in other.special for other in equilibria)
                for sign in (POS, ZERO, NEG) if special else (POS, NEG):
                    atom = (((poly, sign),),)
                    if signs.evident(poly) & sign and signs.both(
                        signs.both(here, each.known) if with_root else here, atom
                    ):
                        own = list(cell.own)
                        own[position] = signs.both(own[position], atom) if with_root else own[position]
                        yield _Cell(cell.region if with_root else signs.both(cell.region, atom), tuple(own))
                return


def _is_single(system: System, each: Classified, region: Region) -> bool:
    count = each.family.count
    lone = each.member.quadratic is not None or (count is not None and count.at_most == 1)
    return lone and implies(system.signs, region, each.exists)


def _characters(system: System) -> tuple[str, ...]:
    return _CHARACTERS if len(system.states) < 3 else ("stable", "not stable", *_CHARACTERS[3:])


def _open_questions(system: System, each: Classified, region: Region) -> Iterator[Frac]:
    """The polynomials whose signs still matter."""
    signs = system.signs
    count = each.family.count
    conditions = [
        each.exists,
        *(each.regions.get(kind, ()) for kind in _characters(system)),
        count.odd if count else (),
    ]
    for position, condition in enumerate(conditions):
        inside = signs.both(region, condition)
        if position == 0 and not inside:
            return
        if inside and not implies(signs, region, condition):
            for clause in condition:
                for poly, _ in clause if signs.both(region, (clause,)) else ():
                    decided = any(all(dict(c).get(poly, ANY) == sign for c in region) for sign in (POS, ZERO, NEG))
                    if not decided and signs.sign(poly, region) not in (POS, NEG):
                        yield poly


def _character(system: System, each: Classified, region: Region) -> str:
    signs = system.signs
    present = signs.both(region, each.exists)
    if not present:
        return "absent"
    kinds = [kind for kind in _characters(system) if signs.both(present, each.regions.get(kind, ()))] or [
        "nonhyperbolic"
    ]
    kinds = ["on a switch" if kind == "switch" else kind for kind in kinds]
    count = each.family.count
    if each.family.bracket and not (count and count.at_most == 1):
        return f"{_numbers(system, each, present)} points ({listed(kinds, 'or')})"
    is_sure = implies(signs, region, each.exists) and (count is None or implies(signs, region, count.odd))
    return listed(kinds if is_sure else ["absent", *kinds], "or")


def _numbers(system: System, each: Classified, region: Region) -> str:
    count = each.family.count
    if count is None:
        return "an undecided number of"
    numbers = range(count.at_most + 1)
    if any(system.field.has_states(poly) for clause in each.exists for poly, _ in clause):
        return f"at most {numbers[-1]}"
    for parity, allowed in ((count.odd, numbers[1::2]), (count.even, numbers[::2])):
        if implies(system.signs, region, parity):
            return listed(map(str, allowed), "or")
    return f"at most {numbers[-1]}"
