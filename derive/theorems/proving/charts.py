"""Signs at the interior equilibria. Their equations are solved for parameters, so that no root is needed."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import islice
from typing import TypeVar

import sympy as sp

from derive.algebra.budget import Undecided
from derive.algebra.calculus import Substitution
from derive.algebra.field import Frac, Undefined
from derive.algebra.isolation import is_linear_in
from derive.algebra.polynomials import NEG, POS, ZERO
from derive.theorems.proving.argument import Argument, first, needed
from derive.theorems.proving.setting import Fact, Piece, Setting

T = TypeVar("T")
Plan = tuple[tuple[int, Frac], ...]  # symbols, in the order in which they get their values
Steps = list[tuple[sp.Symbol, sp.Expr]]  # a plan, as a certificate holds it

_CHOICES = 3
_TRIED = 8


@dataclass(frozen=True)
class Chart:
    steps: Steps
    facts: list[Fact]
    _stars: Substitution
    _solved: list[Substitution]

    def put(self, value: Frac) -> Frac:
        """A formula at any point, once the solved symbols have their values."""
        for substitution in self._solved:
            value = substitution(value)
        return value

    def at(self, value: Frac) -> Frac:
        """A formula at the equilibrium."""
        return self.put(self._stars(value))


def starred(setting: Setting) -> Substitution:
    return Substitution({x: setting.field[star] for x, star in setting.star.items()})


def in_some_chart(
    argument: Argument, piece: Piece, prove: Callable[[Chart], T], tries: int = 2, zeros: Sequence[Frac] = ()
) -> T:
    """What `prove` makes of the first chart in which it succeeds. The `zeros` vanish at the equilibrium too."""
    found = islice(valid_plans(argument, piece, zeros), tries)
    return needed(argument.first(lambda plan=plan: prove(chart(argument, piece, plan, zeros)) for plan in found))


def in_freest_chart(argument: Argument, piece: Piece, prove: Callable[[Chart], T]) -> T:
    """For a hard sign: in the chart whose solved symbols leave the shortest conditions."""
    setting = argument.setting

    def burden(plan: Plan) -> int:
        factors = (factor for _, value in plan for factor, _ in setting.signs.factorise(value).factors)
        return sum(len(factor.num) for factor in factors if setting.evident(factor) != POS)

    plans = list(islice(valid_plans(argument, piece), _CHOICES))
    solving = [plan for plan in plans if len(plan) == len(plans[0])]
    return prove(chart(argument, piece, min(solving, key=burden)))


def valid_plans(
    argument: Argument, piece: Piece, zeros: Sequence[Frac] = (), unknowns: frozenset[int] | None = None
) -> Iterator[Plan]:
    """Those that are proved to cover all equilibria, and last of all the plan that solves nothing.

    With `unknowns`, they solve for no other symbol.
    """
    scratch = argument.scratch()
    options = (*_ranked(argument.setting, piece, tuple(zeros), unknowns)[:_TRIED], ())
    return (plan for plan in options if first([partial(chart, scratch, piece, plan, zeros)]))


def chart(argument: Argument, piece: Piece, plan: Plan, zeros: Sequence[Frac] = ()) -> Chart:
    setting, stars = argument.setting, starred(argument.setting)
    at_rest = [*piece.closed, *((value, ZERO) for value in (*piece.rates.values(), *zeros))]
    facts = argument.about(*setting.star.values()) + [(stars(value), allowed) for value, allowed in at_rest]
    steps, solved = [], []
    for index, value in plan:
        steps.append((setting.symbol(index), setting.expr(value)))
        image = argument.formula(steps[-1][1], facts)
        argument.show(facts, setting.field[index] - image, ZERO)
        solved.append(Substitution({index: image}))
        facts = [(solved[-1](v), s) for v, s in (*facts, (setting.field[index], setting.field.signs[index]))]
    return Chart(steps, facts, stars, solved)


@lru_cache(maxsize=16)
def _ranked(setting: Setting, piece: Piece, zeros: tuple[Frac, ...], unknowns: frozenset[int] | None) -> list[Plan]:
    """The plainest first: those that solve most equations, and leave the fewest signs to carry along."""
    equations = [starred(setting)(value) for value in (*piece.rates.values(), *zeros)]
    found = {
        frozenset(index for index, _ in plan): (cost, plan)
        for cost, plan in sorted(_plans(setting, equations, unknowns), key=lambda option: -option[0])
    }
    return [plan for _, plan in sorted(found.values(), key=lambda option: option[0])]


def _plans(setting: Setting, equations: list[Frac], unknowns: frozenset[int] | None) -> Iterator[tuple[int, Plan]]:
    options = []
    for position, equation in enumerate(equations):
        factors = [f for f, _ in setting.signs.factorise(equation.numerator).factors if setting.evident(f) != POS]
        if len(factors) != 1:
            continue
        for index in sorted(factors[0].symbols):
            if (unknowns is None or index in unknowns) and is_linear_in(factors[0], index):
                constant, slope = factors[0].coefficients(index)
                value = -constant / slope
                is_carried = bool(setting.evident(value) & ~setting.field.signs[index])
                is_nested = any(index in generator.symbols for generator in setting.field.generators_within(equations))
                is_risky = is_nested or setting.evident(slope) not in (POS, NEG)
                cost = 12 * is_carried + 24 * is_risky + setting.display.length(value)
                options.append((cost, position, index, value))
    if not options:
        yield 1000 * len(equations), ()
    for cost, position, index, value in sorted(options, key=lambda option: option[:3])[:_CHOICES]:
        try:
            rest = list(map(Substitution({index: value}), equations[:position] + equations[position + 1 :]))
            yield from ((cost + more, ((index, value), *plan)) for more, plan in _plans(setting, rest, unknowns))
        except (Undecided, Undefined):
            yield 1000 * len(equations), ()
