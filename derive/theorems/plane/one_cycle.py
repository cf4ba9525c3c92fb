"""At most one cycle in a model of Gause's form, by the condition of Kuang and Freedman (1988)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import sympy as sp

from derive.algebra.calculus import diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, NONZERO, POS
from derive.theorems.plane.cycle import Cycle
from derive.theorems.plane.fence import Fence, fence_facts, without_and_with
from derive.theorems.proving.argument import Unproved, first, needed
from derive.theorems.proving.charts import Chart, Steps, in_some_chart
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.lemmas import THOROUGH
from derive.theorems.proving.results import Claim, Evidence, Result, shown
from derive.theorems.proving.search import Search

NOT_GAUSE = "the one test for it needs a model of Gause's form"


@dataclass(frozen=True)
class OneCycle(Evidence):
    """The model reads `x' = eaten * (nullcline - y)`, `y' = y * gain`, with the `prey` x and the `predator` y."""

    rule = "one_cycle"
    prey: sp.Symbol
    chart: Steps
    predator: sp.Symbol = shown()
    eaten: Frac = shown()
    nullcline: Frac = shown()
    gain: Frac = shown()
    claims: list[Claim] = shown()


def search(findings: Findings) -> Iterator[Result | None]:
    prey = prey_of_gause_form(findings.search)
    if prey is None:
        findings.explain("unique_cycle", NOT_GAUSE)
        return
    for cycle in findings.of(Cycle):
        yield _one_cycle(findings.search, cycle, list(findings.of(Fence)), prey)


def prey_of_gause_form(search: Search) -> int | None:
    """The state `x`, if the model reads `x' = p(x) * (H(x) - y)`, `y' = y * q(x)`."""
    setting = search.setting
    if len(search.pieces) > 1 or len(setting.states) != 2:
        return None
    rates = search.pieces[0].rates
    for y in reversed(setting.positive):
        x = needed(setting.other(y))
        if y in rates[x].symbols and y not in diff(rates[x], y).symbols | (rates[y] / setting.field[y]).symbols:
            return x
    return None


def _one_cycle(search: Search, cycle: Result, fences: list[Result], x: int) -> Result | None:
    setting, (piece,) = search.setting, search.pieces
    y = needed(setting.other(x))
    eaten, gain = -diff(piece.rates[x], y), piece.rates[y] / setting.field[y]
    lift = eaten * diff(piece.rates[x] / eaten, x)
    condition = diff(lift, x) * gain - lift * diff(gain, x)

    def prove(fenced: list[Result]) -> Result:
        argument = search.argue(cycle, *fenced)

        def around(centre: Chart) -> Result:
            facts = centre.facts + [(centre.put(value), allowed) for value, allowed in fence_facts(search, fenced)]
            argument.show(facts, centre.put(eaten), POS)
            argument.show(facts, centre.put(diff(gain, x)), POS)
            facts.append((setting.field[x] - centre.at(setting.field[x]), NONZERO))
            total = centre.put(condition)
            if setting.inside([*facts, (total, POS)]).any():
                raise Unproved
            # What is left beside this multiple of the trace has a double zero at the equilibrium.
            part = centre.at(lift / eaten) * centre.put(diff(eaten, x) * gain - eaten * diff(gain, x))
            claims = argument.show_sum(facts, [part, total - part], NEG, THOROUGH)
            nullcline = piece.rates[x] / eaten + setting.field[y]
            found = OneCycle(setting.symbol(x), centre.steps, setting.symbol(y), eaten, nullcline, gain, claims)
            return argument.result(found)

        return in_some_chart(argument, piece, around, tries=1)

    return first(partial(prove, fenced) for fenced in without_and_with(fences))
