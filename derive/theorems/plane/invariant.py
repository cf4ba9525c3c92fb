"""No solution reaches an axis in finite time, since each rate per capita is bounded below (Gronwall's inequality)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import permutations, product

import sympy as sp

from derive.theorems.plane.tools.floors import Floor, tidied
from derive.theorems.proving.argument import Unproved, first
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result
from derive.theorems.proving.search import Search


@dataclass(frozen=True)
class Invariant(Evidence):
    """For each positive state, its floor on each piece. The second state may rely on the first staying positive."""

    rule = "invariant"
    floors: dict[sp.Symbol, list[sp.Expr]]


def search(findings: Findings) -> Iterator[Result | None]:
    options = product((False, True), permutations(findings.search.setting.positive))
    yield first(partial(_prove, findings.search, order, may_ask) for may_ask, order in options)


def _prove(search: Search, order: tuple[int, ...], may_ask: bool) -> Result:
    """With `may_ask`, under conditions on the exponents."""
    floors = [Floor(search, state, corner=position == 0) for position, state in enumerate(order)]
    when = [condition for floor in floors for condition in floor.when]
    if when and not may_ask:
        raise Unproved
    argument = search.argue(when=tidied(search, when))
    return argument.result(Invariant({search.setting.symbol(floor.state): floor.prove(argument) for floor in floors}))
