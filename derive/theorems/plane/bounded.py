"""A trapping region, cut out by barriers: functions that fall wherever they are the largest, and above 1.

By the comparison theorem the largest of them comes down to 1, and together they bound the states.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp

from derive.algebra.calculus import diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NONNEG, NONPOS, POS, ZERO
from derive.theorems.plane.invariant import Invariant
from derive.theorems.plane.tools.barriers import Barriers, Candidate, size_of
from derive.theorems.proving.argument import Argument, attempt, first
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.notation import LEVEL
from derive.theorems.proving.results import Claim, Evidence, Result, When, shown
from derive.theorems.proving.search import Search


@dataclass(frozen=True)
class Barrier:
    """`function` is `size / level`. It falls at least as fast as `decay`, by one of the `identities` on each piece."""

    function: sp.Expr
    decay: sp.Expr
    size: Frac = shown()
    level: Frac = shown()
    identities: list[list[Claim]] = shown()


@dataclass(frozen=True)
class Bounded(Evidence):
    """`extents` gives, for each state, a barrier and the multiple of the state's size that it exceeds.

    Unless the region `attracts`, the barriers merely do not rise.
    """

    rule = "bounded"
    attracts: bool
    barriers: list[Barrier]
    extents: dict[sp.Symbol, tuple[int, sp.Expr]]


def search(findings: Findings) -> Iterator[Result | None]:
    for invariant in findings.of(Invariant):
        barriers = Barriers(findings.search, findings.search.argue(invariant))
        prove = partial(by_barriers, findings.search, invariant)
        found = first(partial(prove, candidates) for candidates in barriers.options())
        yield found or attempt(_mutualistic, findings.search, barriers, prove)


def trapping(findings: Findings) -> list[Result[Bounded]]:
    """The results whose region attracts."""
    return [result for result in findings.of(Bounded) if result.evidence.attracts]


def _mutualistic(search: Search, barriers: Barriers, prove: Callable[..., Result]) -> Result | None:
    candidates, asked = barriers.around_equilibrium()
    found = search.widest(partial(prove, candidates), lambda guess: guess.clauses(guess.region(*asked)))
    return next(iter(found), None)


def by_barriers(search: Search, invariant: Result, candidates: list[Candidate], when: When = ()) -> Result:
    setting, argument = search.setting, search.argue(invariant, when=when)
    given, attracts = argument.given, all(candidate.decay != 0 for candidate in candidates)
    for candidate in candidates:  # Otherwise `size / level <= 1` would not say `size <= level`.
        argument.show(given, candidate.level, POS)
    functions = [setting.expr(candidate.size) / setting.expr(candidate.level) for candidate in candidates]
    values = [argument.formula(function, given) for function in functions]
    barriers = []
    for candidate, function, value in zip(candidates, functions, values):
        identities = _show_fall(argument, candidate, value, values, attracts)
        barriers.append(Barrier(function, candidate.decay, candidate.size, candidate.level, identities))
    extents = {}
    for x in setting.states:
        position = next(k for k, candidate in enumerate(candidates) if x in candidate.weights)
        weight = setting.expr(candidates[position].weights[x] / candidates[position].level)
        constant = argument.formula(weight, given)
        argument.show(given, constant, POS)
        argument.show(given, values[position] - constant * size_of(setting, x), NONNEG)
        extents[setting.symbol(x)] = (position, weight)
    return argument.result(Bounded(attracts, barriers, extents))


def _show_fall(
    argument: Argument, candidate: Candidate, value: Frac, values: list[Frac], attracts: bool
) -> list[list[Claim]]:
    """Shows on each piece that the barrier falls where it is above 1, and the largest of the `values`."""
    setting, zero = argument.setting, argument.setting.field.zero
    above = (value - 1, POS)
    decay = argument.formula(candidate.decay, [*argument.given, above], {LEVEL: value})
    argument.show([*argument.given, above], decay, POS if attracts else ZERO)
    identities = []
    for piece in argument.pieces:
        facts = [*argument.on(piece), above, *((value - other, NONNEG) for other in values)]
        switched = sum((diff(candidate.size, x) * term for x in setting.states for term in piece.own[x]), zero)
        spare = [term / candidate.level for term in (*candidate.spare, switched)]
        main = setting.along(value, piece) + decay - sum(spare, zero)
        claims = argument.show_sum(facts, [main, *spare], NONPOS, hints=candidate.hints)
        identities.append([replace(claim, value=claim.value * candidate.level) for claim in claims])
    return identities
