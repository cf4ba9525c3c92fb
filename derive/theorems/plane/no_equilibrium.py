"""The interior holds no equilibrium. A cycle would surround one (Poincare's index theorem), so it holds no cycle."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from derive.algebra.polynomials import POS
from derive.theorems.proving.argument import first, needed
from derive.theorems.proving.charts import Chart, Steps, chart, in_some_chart
from derive.theorems.proving.conditions import Conditions
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Claim, Evidence, Result, When, shown
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Piece


@dataclass(frozen=True)
class NoEquilibrium(Evidence):
    """For each piece, the chart in which the equations of an equilibrium are contradictory."""

    rule = "no_equilibrium"
    charts: list[Steps]
    contradictions: list[Claim] = shown(default=())


def search(findings: Findings) -> list[Result]:
    if findings.always("permanent"):  # Then there is an equilibrium.
        return []
    results = findings.search.widest(partial(_leanest, findings.search), Conditions.no_equilibrium)
    return list({result.when: result for result in results}.values())


def _leanest(search: Search, when: When) -> Result:
    """The conditions of existence may say more than is needed."""
    options = [when]
    if len(when) > 1:
        options = [*((condition,) for condition in when), when]
    return needed(first(partial(_prove, search, option) for option in options))


def _prove(search: Search, when: When) -> Result:
    argument = search.argue(when=when)

    def refuted(centre: Chart) -> tuple[Steps, Claim]:
        return centre.steps, Claim(search.setting.field.zero, POS, argument.refute(centre.facts))

    def in_any_chart(piece: Piece) -> tuple[Steps, Claim]:
        """Under a power, a solved parameter hides the two sides that must be compared."""
        ways = [partial(in_some_chart, argument, piece, refuted, tries=3)]
        if when and search.setting.field.generators_within(piece.rates.values()):
            ways.append(partial(refuted, chart(argument, piece, ())))
        return needed(argument.first(ways))

    found = list(map(in_any_chart, search.pieces))
    return argument.result(NoEquilibrium([steps for steps, _ in found], [absurd for _, absurd in found]))
