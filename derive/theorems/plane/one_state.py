"""With one state every solution is monotone, and so tends to an equilibrium or to an end of its range."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import sympy as sp

from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, POS, Sign
from derive.theorems.plane.bounded import Bounded
from derive.theorems.plane.depletion import Depletion
from derive.theorems.plane.no_equilibrium import NoEquilibrium
from derive.theorems.plane.tools.barriers import Barriers
from derive.theorems.proving.argument import Unproved, attempt, first, needed
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.notation import RELATIONS
from derive.theorems.proving.results import Evidence, Result
from derive.theorems.proving.search import Search

_SETTLING = ("attractor", "collapse", "one_state")


@dataclass(frozen=True)
class OneState(Evidence):
    """The rate is negative above the `ceiling`, or has the sign `direction` everywhere."""

    rule = "one_state"
    ceiling: sp.Expr | None = None
    direction: str | None = None

    @property
    def subject(self) -> object:
        return id(self)  # Their premises differ, and so do their conclusions.


def search(findings: Findings) -> Iterator[Result | None]:
    search = findings.search
    if len(search.setting.states) != 1:
        return

    def is_open(*uses: Result) -> bool:
        when = tuple(condition for premise in uses for condition in premise.when)
        draining = [result for result in findings.of(Depletion) if result.evidence.speed is not None]
        return not search.covers(when, [result.when for result in (*findings.named(*_SETTLING), *draining)])

    ends = [result for result in findings.named("invariant", "depletion") if not result.when][:1]
    for empty in findings.of(NoEquilibrium):
        if is_open(empty):
            yield first(partial(_one_way, search, sign, empty, *ends) for sign in (NEG, POS))
    for bound in findings.of(Bounded):
        if is_open(bound):
            yield findings.combined(OneState(), bound)
    if is_open():
        yield attempt(_below_ceiling, search, *ends) or findings.combined(OneState(), *ends)


def _one_way(search: Search, sign: Sign, *uses: Result) -> Result:
    argument, (x,) = search.argue(*uses), search.setting.states
    for piece in search.pieces:
        argument.show(argument.on(piece), piece.rates[x], sign)
    return argument.result(OneState(direction=RELATIONS[sign]))


def _below_ceiling(search: Search, *uses: Result) -> Result:
    setting, (x,) = search.setting, search.setting.states
    if not setting.positive:
        raise Unproved

    def prove(level: Frac) -> Result:
        argument = search.argue(*uses)
        above = (setting.field[x] - argument.formula(setting.expr(level), argument.given), POS)
        for piece in search.pieces:
            argument.show([*argument.on(piece), above], piece.rates[x], NEG)
        return argument.result(OneState(ceiling=setting.expr(level)))

    return needed(first(partial(prove, option[0].level) for option in Barriers(search, search.argue()).options()))
