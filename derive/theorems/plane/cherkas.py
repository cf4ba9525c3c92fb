"""At most one cycle, by a Dulac-Cherkas function `C`, for which `C' + weight*C*div(f)` is positive.

That is linear in `C`. Where the parameters are numbers, a linear program fits a polynomial, and the prover decides.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
import sympy as sp
from flint import fmpq

from derive.algebra.field import Frac
from derive.algebra.linear_programs import cheapest
from derive.algebra.polynomials import POS
from derive.algebra.samples import Evaluator, Floats
from derive.theorems.plane.bounded import trapping
from derive.theorems.plane.cycle import Cycle
from derive.theorems.plane.fence import Fence, fence_facts
from derive.theorems.plane.one_cycle import OneCycle
from derive.theorems.plane.tools.box import box
from derive.theorems.plane.tools.exponents import cloud
from derive.theorems.proving.argument import Unproved, first
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.lemmas import THOROUGH
from derive.theorems.proving.results import Claim, Evidence, Result, shown
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Fact, Setting

_WEIGHTS = (fmpq(-1), fmpq(-1, 2), fmpq(-2))
_DEGREES = ((2, 2, 2), (4, 2, 4), (4, 3, 5))  # in the other state, in the state, and in all
_ROWS = 1500
_SMALLEST_MARGIN = 1e-4


@dataclass(frozen=True)
class Cherkas(Evidence):
    """The `function` has at most the degree 3 in the `state`."""

    rule = "cherkas"
    state: sp.Symbol
    function: sp.Expr
    weight: sp.Expr
    claim: Claim = shown()


def search(findings: Findings) -> Iterator[Result | None]:
    search, setting = findings.search, findings.search.setting
    if setting.parameters or len(search.pieces) > 1 or findings.of(OneCycle):
        return
    if setting.field.generators_within(search.pieces[0].rates.values()):
        return
    for cycle in findings.of(Cycle):
        uses = [cycle, *(findings.tool(box) or [*findings.of(Fence), *trapping(findings)])]
        known = fence_facts(setting, uses)
        points = cloud(search, known)
        options = product(_DEGREES, _WEIGHTS)
        yield first(partial(_prove, search, uses, known, points, degrees, weight) for degrees, weight in options)


def _prove(
    search: Search, uses: list[Result], known: list[Fact], points: Floats, degrees: tuple[int, int, int], weight: fmpq
) -> Result:
    setting, (piece,) = search.setting, search.pieces
    x, y = (setting.field[state] for state in setting.states)
    powers = product(range(degrees[0] + 1), range(degrees[1] + 1))
    monomials = [x**i * y**j for i, j in powers if i + j <= degrees[2]]
    parts = [setting.along(monomial, piece) + monomial * setting.divergence(piece) * weight for monomial in monomials]
    coefficients = _fitted(setting, parts, points)
    function, value = (sum(map(Frac.__mul__, terms, coefficients), setting.field.zero) for terms in (monomials, parts))
    argument = search.argue(*uses)
    claim = argument.show(argument.given + known, value, POS, THOROUGH)
    state = setting.symbol(setting.states[1])
    return argument.result(Cherkas(state, setting.expr(function), setting.expr(setting.field.number(weight)), claim))


def _fitted(setting: Setting, parts: list[Frac], points: Floats) -> list[fmpq]:
    """Short coefficients that make the sum of the parts positive at the points, by the widest margin."""
    evaluator = Evaluator(setting.field, dict(zip(setting.states, points)), points.shape[1])
    with np.errstate(all="ignore"):
        rows = np.array([evaluator.value(part) for part in parts]).T
        scales = 2.0 ** np.round(np.log2(np.nanquantile(np.abs(rows), 0.9, axis=0) + 1e-100))
        rows = rows / scales
        rows /= np.abs(rows).sum(axis=1, keepdims=True)
    rows = rows[np.isfinite(rows).all(axis=1)]
    active = rows[:: max(1, len(rows) // _ROWS)]
    for _ in range(3):
        columns = np.hstack([-active, np.ones((len(active), 1))])
        best = cheapest([0] * len(parts) + [-1], columns, np.zeros(len(active)), bounds=(-1, 1))
        if best is None or best.point[-1] < _SMALLEST_MARGIN:
            break
        steps = int(10 / best.point[-1]) + 1
        rounded = np.round(best.point[:-1] * steps)
        values = rows @ rounded
        if values.min() > 0:
            return [fmpq(int(whole)) / fmpq(2) ** int(np.log2(scale)) for whole, scale in zip(rounded, scales)]
        active = np.vstack([active, rows[np.argsort(values)[: _ROWS // 5]]])
    raise Unproved
