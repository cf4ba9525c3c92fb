"""A state persists if it invades wherever the other one is at rest on its axis.

This is a planar form of Hutson's criterion, by an average Lyapunov function.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations, product

import sympy as sp

from derive.algebra.calculus import Substitution
from derive.algebra.field import Frac
from derive.algebra.polynomials import POS, ZERO
from derive.theorems.plane.bounded import trapping
from derive.theorems.plane.directional import directional
from derive.theorems.plane.origin import repelling_origin
from derive.theorems.plane.tools.floors import Floor, tidied
from derive.theorems.proving.argument import Argument, Face, attempt, first
from derive.theorems.proving.conditions import Conditions
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.notation import relation
from derive.theorems.proving.results import Claim, Evidence, Result, When, shown
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Fact


@dataclass(frozen=True)
class Persistent(Evidence):
    """For each piece: a floor, a bound on the `growth` per capita, and the other state's rate or `drift`.

    The last two are a numerator and a positive denominator. `axis` has their numerators on the axis.
    """

    rule = "persistent"
    state: sp.Symbol
    floors: list[sp.Expr]
    growth: list[list[sp.Expr]]
    drift: list[list[sp.Expr]]
    axis: list[tuple[Frac, Frac]] = shown(default=())
    signs: list[Claim] = shown(default=())

    @property
    def subject(self) -> sp.Symbol:
        return self.state


def search(findings: Findings) -> Iterator[Result]:
    """A state is tried alone; then given that the origin repels, or that the other state persists in some way."""
    search, positive = findings.search, findings.search.setting.positive
    for region in trapping(findings):
        alone = {x: _persistence(search, x, (region,)) for x in positive}
        for results in alone.values():
            yield from results
        if len(positive) < 2 or all(_is_whole(results, region) for results in alone.values()):
            continue
        for origin in attempt(repelling_origin, search) or ():
            for x in positive:
                yield from _persistence(search, x, (region, origin))
        for x, y in permutations(positive):
            if not _is_whole(alone[x], region):
                for premise in attempt(directional, search, x, region) or ():
                    yield from _persistence(search, y, (region, premise))
            if not alone[y]:
                for premise in alone[x]:
                    yield from _persistence(search, y, (region, premise))


def _is_whole(results: list[Result], region: Result) -> bool:
    """Whether one of them asks nothing more than the region does."""
    return any(result.when == region.when for result in results)


def persisting(findings: Findings, state: int) -> list[Result[Persistent]]:
    symbol = findings.search.setting.symbol(state)
    return [result for result in findings.of(Persistent) if result.evidence.state == symbol]


def _persistence(search: Search, state: int, uses: tuple[Result, ...]) -> list[Result]:
    """`uses` holds the trapping region, and perhaps a result that keeps solutions from the origin."""
    invasion = attempt(_Invasion, search, state, uses)
    if invasion is None:
        return []
    if found := first(partial(invasion.prove, is_exact, ()) for is_exact in (True, False)):
        return [found]
    for is_exact in (True, False):
        if results := search.widest(partial(invasion.prove, is_exact), partial(invasion.guess, is_exact)):
            return results
    return []


class _Invasion:
    """The growth is the rate per capita where `is_exact`, and otherwise its floor."""

    def __init__(self, search: Search, state: int, uses: tuple[Result, ...]) -> None:
        self._search, self._setting, self._state, self._uses = search, search.setting, state, uses
        self._other = search.setting.other(state)
        self._corner = len(uses) == 1
        self._floor = Floor(search, state, self._corner)
        self._exponents = tidied(search, self._floor.when)

    def prove(self, is_exact: bool, when: When) -> Result:
        argument = self._search.argue(*self._uses, when=(*self._exponents, *when))
        evidence, faces = self._on_axis(argument, is_exact)
        at_rest, signs = self._at_rest(argument), []
        for face, beside in product(faces, faces):  # On a switch, the two rates may come from different pieces.
            if face.is_corner == beside.is_corner:
                growth, (drift, bottom) = face.values[0], beside.values[2:]
                known = [] if face.is_corner else at_rest
                if known:
                    argument.show(beside.facts, bottom, POS)
                claim = argument.show([*face.facts, *beside.facts, *known, (drift, ZERO)], growth, POS)
                signs.append((face, claim))
        reached = [face for face in faces if not face.is_corner and not argument.is_empty(face.facts)]
        axis = dict.fromkeys((face.values[0], face.values[2]) for face in reached)
        on_axis = [claim for face, claim in signs if face in reached and claim.lemmas]
        return argument.result(replace(evidence, axis=list(axis), signs=on_axis))

    def guess(self, is_exact: bool, conditions: Conditions) -> list[When]:
        setting, argument = self._setting, self._search.argue(*self._uses, when=self._exponents)
        faces = []
        for face in self._on_axis(argument, is_exact)[1]:
            piece = [relation(setting.expr(value), sign) for value, sign in face.facts[len(argument.given) :]]
            faces.append((piece, setting.expr(face.values[0]), setting.expr(face.values[2])))
        return conditions.invasion(faces, None if self._other is None else setting.symbol(self._other), argument.when)

    def _on_axis(self, argument: Argument, is_exact: bool) -> tuple[Persistent, list[Face]]:
        """The values of a face are the growth's numerator and denominator, and then the drift's."""
        setting, state = self._setting, self._state
        growths, drifts, faces = [], [], []
        for piece, low in zip(self._search.pieces, self._floor.prove(argument)):
            rate = piece.rates[state] / setting.field[state]
            growth = argument.quotient(piece, rate) if is_exact else [low, sp.S.One]
            drift = argument.quotient(piece, setting.field.zero if self._other is None else piece.rates[self._other])
            faces += argument.on_faces(piece, state, [*growth, *drift], self._corner)
            growths.append(growth)
            drifts.append(drift)
        return Persistent(setting.symbol(state), self._floor.formulas, growths, drifts), faces

    def _at_rest(self, argument: Argument) -> list[Fact]:
        """What the hypotheses say of the other state where it is at rest on its axis."""
        if self._other is None:
            return []
        bar = self._setting.bar[self._other]
        put = Substitution({bar: self._setting.field[self._other]})
        return [(put(value), sign) for value, sign in argument.about(bar) if bar in value.symbols]
