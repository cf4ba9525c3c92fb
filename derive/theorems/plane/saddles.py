"""No cycle and no loop where every interior equilibrium is a saddle, since a closed curve of orbits has the index 1."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from derive.algebra.polynomials import NEG
from derive.theorems.plane.dulac import acyclic, is_wanted
from derive.theorems.plane.tools.at_equilibria import SignAtEquilibria, index_sign
from derive.theorems.proving.argument import attempt
from derive.theorems.proving.charts import Chart, in_some_chart
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Result, When
from derive.theorems.proving.search import Search


@dataclass(frozen=True)
class Saddles(SignAtEquilibria):
    rule = "saddles"


def search(findings: Findings) -> Iterator[Result | None]:
    search = findings.search
    if not is_wanted(findings) or len(search.pieces) > 1 or findings.always("permanent"):
        return
    for when in _candidates(search):
        if not search.covers(when, [result.when for result in (*acyclic(findings), *findings.named("no_equilibrium"))]):
            yield attempt(_prove, search, when)


def _candidates(search: Search) -> Iterator[When]:
    """The regimes with a saddle and no other equilibrium in the interior; or the one point."""
    if search.conditions is None:
        yield ()
        return
    for regime in search.conditions.analysis.regimes:
        if {regime.equilibria[point.name] for point in search.conditions.interior} - {"absent"} == {"saddle"}:
            yield from search.conditions.of_regime(regime)


def _prove(search: Search, when: When) -> Result[Saddles]:
    argument, (piece,) = search.argue(when=when), search.pieces

    def negative(centre: Chart) -> Saddles:
        claim = argument.show(centre.facts, centre.at(index_sign(search.setting, piece)), NEG)
        return Saddles([centre.steps], [claim])

    return argument.result(in_some_chart(argument, piece, negative))
