"""The phase line of a model with one state: each solution is monotone, and ends at the next equilibrium."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise, permutations

import sympy as sp

from derive.algebra.logic import simplified
from derive.algebra.polynomials import POS
from derive.algebra.regions import union
from derive.local.system import System
from derive.results.analysis import Analysis
from derive.results.equilibria import Regime
from derive.results.theorems import Theorem
from derive.support.text import text


def phase_lines(analysis: Analysis, is_bounded: bool) -> Iterator[Theorem]:
    """The direction of motion for all parameters, and the order of the equilibria in each regime that settles it."""
    system, (state,) = System(analysis.model), analysis.model.states
    signs = system.signs
    rising = union(*(signs.restrict(piece.region, piece.rates[0], POS) for piece in system.pieces))
    region = system.display.condition(simplified(signs, rising, signs.assumed))
    statement = (
        f"{text(state)} moves monotonically to the next equilibrium or end of its range, and rises just in the region"
    )
    yield Theorem("phase_line", "proved", sp.true, statement, region=region)
    if not analysis.complete or analysis.continua:
        return
    for regime in analysis.regimes:
        if line := _line(analysis, regime, is_bounded):
            yield Theorem("phase_line", "proved", regime.when, line)


def _line(analysis: Analysis, regime: Regime, is_bounded: bool) -> str:
    """Sinks and sources alternate, the origin comes first, and a bounded flow ends with a sink."""
    present = {name: kind for name, kind in regime.equilibria.items() if kind != "absent"}
    members = [analysis.equilibrium(name) for name in present]
    is_single = all(
        not e.is_implicit or e.root and e.root.separation and e.root.separation.at_most == 1 for e in members
    )
    if not present or not is_single or set(present.values()) - {"stable", "unstable"}:
        return ""
    orders = [
        order
        for order in permutations(present)
        if all(present[a] != present[b] for a, b in pairwise(order))
        and not any(analysis.equilibrium(name).face for name in order[1:])
        and (present[order[-1]] == "stable" or not is_bounded)
    ]
    if len(orders) != 1:
        return ""
    return arrows(
        [(name, present[name] == "stable") for name in orders[0]], bool(analysis.equilibrium(orders[0][0]).face)
    )


def arrows(points: list[tuple[str, bool]], starts_at_first: bool) -> str:
    """Such as `E0 -> E1 <-`, for sinks and sources in their order."""
    head = [] if starts_at_first else ["->" if points[0][1] else "<-"]
    return " ".join([*head, *(f"{name} {'<-' if is_sink else '->'}" for name, is_sink in points)])
