"""Parts of the plane that hold no whole cycle: a smooth piece, or a strip on which a divergence has one sign."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np
from numpy.typing import NDArray

from derive.algebra.calculus import diff
from derive.algebra.polynomials import NEG, POS, Sign, sign_product
from derive.theorems.plane.dulac import Divergences, is_sharp, is_wanted
from derive.theorems.plane.fence import without_and_with
from derive.theorems.plane.tools.multipliers import Multiplier
from derive.theorems.proving.argument import Unproved, attempt, first
from derive.theorems.proving.charts import chart, valid_plans
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Result, When
from derive.theorems.proving.setting import Piece

_LENGTH = 20
_STRIPS = 5


def search(findings: Findings) -> Iterator[Result]:
    if findings.search.conditions and findings.with_lemmas and is_wanted(findings) and not is_sharp(findings):
        yield from _strips(findings.tool(Divergences))


def _strips(dulac: Divergences) -> Iterator[Result]:
    """Only parts that may hold an equilibrium, and that reach beyond those before them."""
    setting = dulac.search.setting
    seen: list[NDArray[np.bool_]] = []
    for multiplier, sign, x in product(dulac.plain, (NEG, POS), setting.states):
        for pieces, region in _regions(dulac, multiplier, sign, x):
            area = setting.inside(dulac.probe.given + list(map(setting.fact, region)))
            if len(seen) == _STRIPS or not area.any() or any(not (area & ~earlier).any() for earlier in seen):
                continue
            if any(_may_hold_equilibrium(dulac, piece, region) for piece in pieces):
                options = without_and_with(dulac.fenced)
                if result := first(partial(dulac.prove, fenced, multiplier, sign, (), region) for fenced in options):
                    seen.append(area)
                    yield result


def _regions(dulac: Divergences, multiplier: Multiplier, sign: Sign, state: int) -> list[tuple[list[Piece], When]]:
    pieces = dulac.search.pieces
    strips = [attempt(_strip, dulac, multiplier, k, sign, state) for k in range(len(pieces))]
    if None not in strips and len(shared := [strip for strip in dict.fromkeys(strips) if strip]) == 1:
        return [(pieces, shared[0])]
    return [
        ([piece], (*dulac.search.described(piece, strip, is_open=True), *strip))
        for piece, strip in zip(pieces, strips)
        if strip is not None
    ]


def _strip(dulac: Divergences, multiplier: Multiplier, k: int, sign: Sign, state: int) -> When:
    setting, piece = dulac.search.setting, dulac.search.pieces[k]
    for value, _ in piece.closed:  # A region must be convex in each component.
        if len(setting.states_of(value)) > 1 and any(setting.states_of(diff(value, x)) for x in setting.states):
            raise Unproved
    if dulac.probe.has(dulac.probe.on(piece), dulac.divergence(multiplier, k), sign):
        return ()
    other = setting.other(state)
    bound = dulac.majorant(multiplier, k, sign, lambda term: other in term.symbols or dulac.is_fraction(term))
    parts = setting.signs.factorise(bound)
    deciding = [factor for factor, _ in parts.factors if setting.evident(factor) != POS]
    if len(deciding) != 1 or setting.states_of(deciding[0]) != {state} or setting.display.length(deciding[0]) > _LENGTH:
        raise Unproved
    return (setting.inequality(deciding[0], sign_product(sign, POS if parts.constant > 0 else NEG)),)


def _may_hold_equilibrium(dulac: Divergences, piece: Piece, region: When) -> bool:
    centre = chart(dulac.probe, piece, next(valid_plans(dulac.probe, piece)))
    inside = [(centre.at(value), allowed) for value, allowed in map(dulac.search.setting.fact, region)]
    return not dulac.probe.is_empty(centre.facts + inside)
