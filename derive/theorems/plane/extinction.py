"""A state dies out.

Without an interior equilibrium, bounded solutions tend to the boundary. The state tends to zero if they avoid its own
axis: because the other state persists, or because that axis has no equilibrium.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product

import sympy as sp

from derive.algebra.polynomials import NONZERO
from derive.theorems.plane.bounded import Bounded
from derive.theorems.plane.no_equilibrium import NoEquilibrium
from derive.theorems.plane.persistent import persisting
from derive.theorems.plane.tools.axes import along_axis
from derive.theorems.proving.argument import attempt
from derive.theorems.proving.conditions import Conditions
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result, When
from derive.theorems.proving.search import Search


@dataclass(frozen=True)
class Extinction(Evidence):
    """`drift` is the state's rate on each piece, where its axis must be shown to have no equilibrium."""

    rule = "extinction"
    state: sp.Symbol
    drift: list[list[sp.Expr]]

    @property
    def subject(self) -> sp.Symbol:
        return self.state


def search(findings: Findings) -> Iterator[Result]:
    for uses in product(findings.of(Bounded), findings.of(NoEquilibrium)):
        for state in findings.search.setting.positive:
            yield from _dying(findings, state, uses)


def dying(findings: Findings, state: int) -> list[Result[Extinction]]:
    symbol = findings.search.setting.symbol(state)
    return [result for result in findings.of(Extinction) if result.evidence.state == symbol]


def _dying(findings: Findings, state: int, uses: tuple[Result, ...]) -> list[Result]:
    search, setting = findings.search, findings.search.setting
    if found := attempt(_prove, search, state, uses, ()):
        return [found]
    results = []
    if (other := setting.other(state)) is not None:
        bar = setting.symbol(setting.bar[state])
        for staying in persisting(findings, other):
            # The other state would have to invade an equilibrium that is not there.
            is_idle = any(condition.has(bar) for condition in staying.when)
            if not is_idle and (found := attempt(_prove, search, state, (*uses, staying), ())):
                results.append(found)
    return results or search.widest(partial(_prove, search, state, uses), partial(_bare_axis, setting.symbol(state)))


def _prove(search: Search, state: int, uses: tuple[Result, ...], when: When) -> Result:
    setting, argument = search.setting, search.argue(*uses, when=when)
    drifts: list[list[sp.Expr]] = []
    if setting.other(state) in setting.positive and not any(premise.rule == "persistent" for premise in uses):
        drifts, faces = along_axis(argument, state)
        for face in faces:
            argument.show(face.facts, face.values[0], NONZERO)
    return argument.result(Extinction(setting.symbol(state), drifts))


def _bare_axis(state: sp.Symbol, conditions: Conditions) -> list[When]:
    """That the state's own axis has no equilibrium but the origin."""
    on_axis = [point for point in conditions.analysis.equilibria if point.face and state not in point.face]
    return conditions.clauses(conditions.outside([conditions.existence(on_axis)]))
