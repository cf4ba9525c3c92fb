"""Every interior equilibrium repels: its trace and its determinant are positive."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from derive.algebra.polynomials import POS
from derive.theorems.plane.tools.at_equilibria import SignAtEquilibria, index_sign
from derive.theorems.proving.charts import Chart, Steps, in_some_chart
from derive.theorems.proving.results import Claim, Result, When
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Piece


@dataclass(frozen=True)
class Sources(SignAtEquilibria):
    """The claims are those on the trace."""

    rule = "sources"
    is_auxiliary = True


def prove_sources(search: Search, when: When) -> Result[Sources]:
    setting, argument = search.setting, search.argue(when=when)

    def repelling(piece: Piece, centre: Chart) -> tuple[Steps, Claim | None]:
        claim = argument.show(centre.facts, centre.at(setting.divergence(piece)), POS)
        argument.show(centre.facts, centre.at(index_sign(setting, piece)), POS)
        return centre.steps, None if argument.is_empty(centre.facts) else claim

    found = [in_some_chart(argument, piece, partial(repelling, piece)) for piece in search.pieces]
    return argument.result(Sources([steps for steps, _ in found], [claim for _, claim in found]))
