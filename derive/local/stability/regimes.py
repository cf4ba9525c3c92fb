"""Cuts parameter space into regimes, in each of which every equilibrium has one character.

A cell is split by the sign of one polynomial at a time, until no condition of any equilibrium is open in it. Each cell
carries an example. A part that has none is dropped if it is proved empty, and set aside otherwise.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp

from derive.algebra.field import Frac
from derive.algebra.logic import implies, simplified
from derive.algebra.polynomials import ANY, NEG, POS, ZERO, Sign
from derive.algebra.regions import EVERYWHERE, Region, conjunction, union
from derive.local.examples.occurrence import Finding, examine, set_aside
from derive.local.stability.at_roots import is_refuted_at_root, root_condition
from derive.local.stability.classification import Classified
from derive.local.system import System
from derive.results.equilibria import Regime
from derive.results.signs import Condition
from derive.support.text import listed

_CHARACTERS = ("stable", "unstable", "saddle", "singular", "switch", "undecided")
_CHARACTERS_IN_SPACE = ("stable", "not stable", "singular", "switch", "undecided")
_LEAVES = 30
_EQUILIBRIA = 6
_ROWS = 14
_CASES = 14


@dataclass(frozen=True)
class _Cell:
    """`at_roots[k]` constrains the root of equilibrium `k`; the roots share one variable of the field.

    `shown` is the `region` without the atoms that the others were proved to imply.
    """

    region: Region
    shown: Region
    at_roots: tuple[Region, ...]

    def at(self, position: int) -> Region:
        return conjunction(self.region, self.at_roots[position])


@dataclass(frozen=True)
class _Question:
    """The sign of a polynomial. Where it holds a root, that is the one of the equilibrium at `position`."""

    poly: Frac
    position: int | None


@dataclass(frozen=True)
class _Row:
    """What the cells of one regime share."""

    characters: tuple[str, ...]
    at_roots: tuple[Region, ...]


def regimes(system: System, equilibria: list[Classified]) -> list[Regime]:
    """The borders between regimes are left out, unless an equilibrium has a formula of its own there.

    Empty where the table would be too long to read. Each equilibrium still has its own conditions.
    """
    conditions = [region for point in equilibria for region in (point.exists, *point.regions.values())]
    if len(equilibria) > _EQUILIBRIA or any(len(region) > _CASES for region in conditions):
        return []
    return _Table(system, equilibria).regimes()


class _Table:
    def __init__(self, system: System, equilibria: list[Classified]) -> None:
        self._system, self._signs, self._equilibria = system, system.signs, equilibria
        self._characters = _CHARACTERS if len(system.states) < 3 else _CHARACTERS_IN_SPACE
        self._findings: dict[_Cell, Finding] = {}

    def regimes(self) -> list[Regime]:
        rows: dict[_Row, list[_Cell]] = {}
        for number, cell in enumerate(self._leaves(), 1):
            characters = tuple(self._character(point, cell.at(k)) for k, point in enumerate(self._equilibria))
            rows.setdefault(_Row(characters, cell.at_roots), []).append(cell)
            if number > _LEAVES or len(rows) > _ROWS:
                return []
        return [regime for row, cells in rows.items() if (regime := self._regime(row, cells))]

    def _regime(self, row: _Row, cells: list[_Cell]) -> Regime | None:
        """Of the cells that have an example. The others are set aside."""
        examples = {cell: self._glanced(cell).example for cell in cells}
        for cell in cells:
            if examples[cell] is None:
                examples[cell] = self._examined(cell, is_thorough=True).example
        if unknown := [cell.shown for cell, example in examples.items() if example is None]:
            fates = (f"{p.member.name} {kind}" for p, kind in zip(self._equilibria, row.characters) if kind != "absent")
            subject = f"A regime with {', '.join(fates) or 'no equilibrium'}"
            set_aside(self._system, subject, self._condition(union(*unknown), row.at_roots))
        found = {cell.shown: example for cell, example in examples.items() if example is not None}
        if not found:
            return None
        characters = {point.member.name: kind for point, kind in zip(self._equilibria, row.characters)}
        return Regime(self._condition(union(*found), row.at_roots), characters, example=next(iter(found.values())))

    def _condition(self, region: Region, at_roots: tuple[Region, ...]) -> Condition:
        of_parameters = self._system.display.condition(simplified(self._signs, region, self._signs.assumed))
        of_roots = (
            point.member.display.condition(part, point.known) for point, part in zip(self._equilibria, at_roots)
        )
        return sp.And(of_parameters, *of_roots)

    def _leaves(self) -> Iterator[_Cell]:
        assumed = self._signs.assumed
        waiting = [_Cell(assumed, assumed, (EVERYWHERE,) * len(self._equilibria))]
        while waiting:
            cell = waiting.pop()
            question = self._next_question(cell)
            if question and (parts := self._split(cell, question)):
                waiting += reversed(parts)
            else:
                yield cell

    def _glanced(self, cell: _Cell) -> Finding:
        cell = replace(cell, shown=())
        if cell not in self._findings:
            self._findings[cell] = self._examined(cell, is_thorough=False)
        return self._findings[cell]

    def _examined(self, cell: _Cell, is_thorough: bool) -> Finding:
        constrained = [(k, point) for k, point in enumerate(self._equilibria) if cell.at_roots[k] != EVERYWHERE]
        roots = [root_condition(point.family, point.member, cell.at_roots[k]) for k, point in constrained]

        def is_refuted() -> bool:
            return any(is_refuted_at_root(self._system, p.member, p.charts, cell.at(k)) for k, p in constrained)

        return examine(self._system, cell.region, roots, is_refuted, with_example=True, is_thorough=is_thorough)

    def _next_question(self, cell: _Cell) -> _Question | None:
        """Those on parameters come first. One on a root needs that there is exactly one root."""
        has_states = self._system.field.has_states
        for position, point in enumerate(self._equilibria):
            for poly in self._open_polynomials(point, self._signs.both(cell.region, cell.at_roots[position])):
                if not has_states(poly):
                    return _Question(poly, None)
        for position, point in enumerate(self._equilibria):
            here = self._signs.both(cell.region, cell.at_roots[position])
            for poly in self._open_polynomials(point, here):
                if self._is_single(point, here):
                    return _Question(poly, position)
        return None

    def _split(self, cell: _Cell, question: _Question) -> list[_Cell]:
        is_special = any(question.poly in point.special for point in self._equilibria)
        sides = (POS, ZERO, NEG) if is_special else (POS, NEG)
        parts = [part for sign in sides if (part := self._part(cell, question, sign))]
        possible = [part for part in parts if not self._glanced(part).is_empty]
        if len(possible) == 1 < len(parts) and question.position is None:
            border = None if is_special else self._part(cell, question, ZERO)
            if border is None or self._glanced(border).is_empty:
                return [replace(possible[0], shown=cell.shown)]
        return possible

    def _part(self, cell: _Cell, question: _Question, sign: Sign) -> _Cell | None:
        """None where it is empty at a glance."""
        signs, position = self._signs, question.position
        atom: Region = (((question.poly, sign),),)
        if not signs.evident(question.poly) & sign:
            return None
        if position is None:
            region = signs.both(cell.region, atom)
            return _Cell(region, conjunction(cell.shown, atom), cell.at_roots) if region else None
        if not signs.both(signs.both(cell.at(position), self._equilibria[position].known), atom):
            return None
        at_roots = list(cell.at_roots)
        at_roots[position] = signs.both(at_roots[position], atom)
        return replace(cell, at_roots=tuple(at_roots))

    def _is_single(self, point: Classified, region: Region) -> bool:
        count = point.family.count
        is_lone = point.member.quadratic is not None or (count is not None and count.at_most == 1)
        return is_lone and implies(self._signs, region, point.exists)

    def _open_polynomials(self, point: Classified, region: Region) -> Iterator[Frac]:
        """Those whose signs still matter to this equilibrium."""
        signs, count = self._signs, point.family.count
        if not signs.both(region, point.exists):
            return
        types = (point.regions.get(kind, ()) for kind in self._characters)
        numbers = (count.odd, count.none) if count else ()
        for condition in (point.exists, *types, *numbers):
            if not signs.both(region, condition) or implies(signs, region, condition):
                continue
            for clause in condition:
                if signs.both(region, (clause,)):
                    # A logarithm or a root comes last, since the plainer atoms say where it is real.
                    polys = sorted((poly for poly, _ in clause), key=self._has_a_domain)
                    yield from (poly for poly in polys if not self._has_one_sign(poly, region))

    def _has_a_domain(self, poly: Frac) -> bool:
        arguments = (v.argument for v in poly.field.generators_within([poly]) if v.kind in ("log", "power"))
        return any(self._signs.sign(argument, self._signs.assumed) & NEG for argument in arguments)

    def _has_one_sign(self, poly: Frac, region: Region) -> bool:
        stated = {dict(clause).get(poly, ANY) for clause in region}
        return stated in ({POS}, {ZERO}, {NEG}) or self._signs.sign(poly, region) in (POS, NEG)

    def _character(self, point: Classified, region: Region) -> str:
        signs, count = self._signs, point.family.count
        present = signs.both(region, point.exists)
        if not present or (count and count.none and implies(signs, region, count.none)):
            return "absent"
        kinds = [kind for kind in self._characters if signs.both(present, point.regions.get(kind, ()))]
        kinds = ["on a switch" if kind == "switch" else kind for kind in kinds] or ["nonhyperbolic"]
        if point.family.bracket and not (count and count.at_most == 1):
            return f"{self._number_of_points(point, present)} points ({listed(kinds, 'or')})"
        is_sure = implies(signs, region, point.exists) and (count is None or implies(signs, region, count.odd))
        return listed(kinds if is_sure else ["absent", *kinds], "or")

    def _number_of_points(self, point: Classified, region: Region) -> str:
        count = point.family.count
        if count is None:
            return "an undecided number of"
        numbers = range(count.at_most + 1)
        asks_more_of_root = any(self._system.field.has_states(poly) for clause in point.exists for poly, _ in clause)
        for parity, allowed in ((count.two, numbers[2:]), (count.odd, numbers[1::2]), (count.even, numbers[::2])):
            if parity and not asks_more_of_root and implies(self._signs, region, parity):
                return listed(map(str, allowed), "or")
        return f"at most {numbers[-1]}"
