"""The interior equilibria hold no continuum: each is simple, or they are the roots of one equation that is not zero."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from itertools import islice

from derive.algebra.calculus import diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NONZERO, ZERO
from derive.theorems.plane.tools.at_equilibria import index_sign
from derive.theorems.proving.argument import Argument, Unproved, needed
from derive.theorems.proving.charts import Chart, Plan, Steps, chart, in_some_chart, valid_plans
from derive.theorems.proving.results import Evidence, Result, When
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Fact, Piece

_DEPTH = 6
_SIZE = 200


@dataclass(frozen=True)
class Case:
    """With a `depth` of 0 the determinant is not zero. Otherwise it bounds the multiplicity of a root."""

    chart: Steps
    depth: int


@dataclass(frozen=True)
class Isolated(Evidence):
    rule = "isolated"
    is_auxiliary = True
    cases: list[Case]


def prove_isolated(search: Search, when: When) -> Result[Isolated]:
    argument = search.argue(when=when)
    cases = []
    for piece in search.pieces:
        ways = (partial(way, argument, piece) for way in (_by_elimination, _by_determinant))
        cases.append(needed(argument.first(ways)))
    return argument.result(Isolated(cases))


def _by_determinant(argument: Argument, piece: Piece) -> Case:
    def simple(centre: Chart) -> Case:
        argument.show(centre.facts, centre.at(index_sign(argument.setting, piece)), NONZERO)
        return Case(centre.steps, 0)

    return in_some_chart(argument, piece, simple)


def _by_elimination(argument: Argument, piece: Piece) -> Case:
    stars = frozenset(argument.setting.star.values())

    def eliminated(plan: Plan) -> Case:
        centre, free = chart(argument, piece, plan), stars - {index for index, _ in plan}
        if not free:
            return Case(centre.steps, 1)
        equations = [value.numerator for value, sign in centre.facts if sign == ZERO]
        return Case(centre.steps, max(1, simple_zeros(argument, centre.facts, equations, min(free))))

    plans = (plan for plan in islice(valid_plans(argument, piece, unknowns=stars), 2) if plan)
    return needed(argument.first(partial(eliminated, plan) for plan in plans))


def simple_zeros(argument: Argument, facts: list[Fact], equations: list[Frac], symbol: int) -> int:
    """Shows that the facts fail where the equations' derivatives vanish up to some order, and gives that order."""
    for depth in range(_DEPTH + 1):
        if argument.is_empty(facts):
            argument.refute(facts)
            return depth
        equations = [diff(equation, symbol) for equation in equations]
        if any(equation.size > _SIZE for equation in equations):
            break
        facts = [*facts, *((equation, ZERO) for equation in equations)]
    raise Unproved
