"""Bounds that hold on every cycle, and on all else that is compact and invariant."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import sympy as sp

from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, NONPOS, ZERO, Sign
from derive.theorems.plane.bounded import Bounded
from derive.theorems.proving.argument import first
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.notation import relation
from derive.theorems.proving.results import Evidence, Result
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Fact, Setting


@dataclass(frozen=True)
class Fence(Evidence):
    rule = "fence"
    is_auxiliary = True
    fence: sp.Rel


def search(findings: Findings) -> list[Result]:
    if len(findings.search.setting.states) == 1 or findings.always("no_equilibrium"):
        return []
    return _fences(findings.search)


def _fences(search: Search) -> list[Result]:
    """Upper bounds on a state wherever its rate vanishes, as it does where the state is largest."""
    found: list[Result] = []
    for state in search.setting.states:
        x = search.setting.field[state]
        if result := first(partial(prove_fence, search, x, NEG, bound, found) for bound in _ceilings(search, state)):
            found.append(result)
    return found


def prove_fence(search: Search, value: Frac, side: Sign, bound: Frac, within: Sequence[Result]) -> Result[Fence]:
    """That the value is on this side of the bound, given these fences and trapping regions."""
    setting, argument = search.setting, search.argue(*within)
    fence = relation(setting.expr(value), side, setting.expr(bound))
    gap = argument.formula(fence.lhs, argument.given) - argument.formula(fence.rhs, argument.given)
    for piece in search.pieces:
        argument.show(
            [*argument.on(piece), *fence_facts(setting, within), (setting.along(gap, piece), ZERO)], gap, side
        )
    return argument.result(Fence(fence))


def _ceilings(search: Search, state: int) -> Iterator[Frac]:
    """The zeros of the state's own terms."""
    setting = search.setting
    shapes = setting.by_shape(search.pieces[0].shared[state])
    alone = [shape * weight for shape, weight in shapes.items() if setting.states_of(shape) <= {state}]
    for terms in (alone, [term for term in alone if not setting.field.has_states(term.denominator)]):
        for factor, _ in setting.signs.factorise(sum(terms, setting.field.zero).numerator).factors:
            if len(factor.num) > 1 and (root := setting.root(factor, state)):
                yield root


def fence_facts(setting: Setting, results: Sequence[Result]) -> list[Fact]:
    """What these fences and trapping regions say."""
    conditions = []
    for result in results:
        if isinstance(result.evidence, Fence):
            conditions.append(result.evidence.fence)
        elif isinstance(result.evidence, Bounded):
            conditions += [relation(barrier.function, NONPOS, 1) for barrier in result.evidence.barriers]
    return list(map(setting.fact, conditions))


def without_and_with(fenced: list[Result]) -> list[list[Result]]:
    """A proof is shorter without the fences, so that is tried first."""
    return [[], fenced] if fenced else [[]]
