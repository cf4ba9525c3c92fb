"""Once the other state has died out, one that persists tends to the only equilibrium of its axis."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import permutations

import sympy as sp

from derive.algebra.calculus import diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, ZERO
from derive.theorems.plane.extinction import dying
from derive.theorems.plane.persistent import persisting
from derive.theorems.plane.tools.axes import along_axis, likely_zeros
from derive.theorems.proving.argument import Unproved, attempt
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result
from derive.theorems.proving.search import Search


@dataclass(frozen=True)
class Survivor(Evidence):
    """`drift` is the state's rate on each piece. Its one zero on the axis is `limit`, if that has a closed form."""

    rule = "survivor"
    state: sp.Symbol
    limit: sp.Expr | None
    drift: list[list[sp.Expr]]

    @property
    def subject(self) -> sp.Symbol:
        return self.state


def search(findings: Findings) -> Iterator[Result | None]:
    setting = findings.search.setting
    for state, other in permutations(setting.states, 2):
        for extinct in dying(findings, other):
            if state not in setting.positive:
                yield attempt(_prove, findings.search, state, extinct)
            for staying in persisting(findings, state):
                yield attempt(_prove, findings.search, state, extinct, staying)


def _prove(search: Search, state: int, *uses: Result) -> Result:
    setting, argument = search.setting, search.argue(*uses)
    drifts, faces = along_axis(argument, state)
    at_rest = [[*face.facts, (face.values[0], ZERO)] for face in faces]
    if all(map(argument.is_empty, at_rest)):
        raise Unproved

    def ends_at(value: Frac) -> sp.Expr:
        gap = setting.field[state] - argument.formula(setting.expr(value), argument.given)
        for facts in at_rest:
            argument.show(facts, gap, ZERO)
        return setting.expr(value)

    roots = (root for face in faces for root in likely_zeros(setting, face.values[0], state))
    limit = argument.first(partial(ends_at, root) for root in roots)
    if limit is None:  # A rate that falls at each of its zeros has only one.
        for face, facts in zip(faces, at_rest):
            top, bottom = face.values
            argument.show(facts, diff(top, state) * bottom, NEG)
    return argument.result(Survivor(setting.symbol(state), limit, drifts))
