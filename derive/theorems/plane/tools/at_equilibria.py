"""Signs that hold at all interior equilibria at once, and guesses at the hypotheses under which they do."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

from derive.algebra.calculus import diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, POS, Sign
from derive.theorems.proving.argument import Unproved
from derive.theorems.proving.charts import Chart, Steps, chart, in_some_chart, valid_plans
from derive.theorems.proving.conditions import Conditions
from derive.theorems.proving.results import Claim, Evidence, Result, When, shown
from derive.theorems.proving.search import Guess, Search
from derive.theorems.proving.setting import Piece, Setting


@dataclass(frozen=True)
class SignAtEquilibria(Evidence):
    """For each piece, a chart of its equilibria, and the sign in it; None where the piece has no equilibrium."""

    charts: list[Steps]
    claims: list[Claim | None] = shown()


def index_sign(setting: Setting, piece: Piece) -> Frac:
    """The determinant of minus the Jacobian."""
    entries = [diff(rate, x) for rate in piece.rates.values() for x in setting.states]
    if len(entries) == 1:
        return -entries[0]
    a, b, c, d = entries
    return a * d - b * c


def positive_at_all(
    search: Search, kind: type[SignAtEquilibria], premise: Result, values: list[Frac], types: Sequence[str]
) -> list[Result]:
    """That a value for each piece is positive at every interior equilibrium, as it is at those of these `types`."""

    def prove(when: When) -> Result:
        argument = search.argue(premise, when=when)

        def positive(value: Frac, centre: Chart) -> tuple[Steps, Claim | None]:
            claim = argument.show(centre.facts, centre.at(value), POS)
            return centre.steps, None if argument.is_empty(centre.facts) else claim

        found = [in_some_chart(argument, p, partial(positive, value)) for p, value in zip(search.pieces, values)]
        claims = [claim for _, claim in found]
        if not any(claims):  # The premise promises an equilibrium, so the hypotheses never hold.
            raise Unproved
        return argument.result(kind([steps for steps, _ in found], claims))

    search.lemmas.renew()
    in_parameters, in_coordinates = guesses(search, values, POS, premise.when)
    return search.widest(prove, in_parameters, lambda guess: guess.of_types(types, premise.when), in_coordinates)


def guesses(search: Search, values: list[Frac], allowed: Sign, when: When) -> list[Guess]:
    """That a formula for each piece has a sign at every interior equilibrium, said in two ways."""
    setting = search.setting

    def in_parameters(conditions: Conditions) -> list[When]:
        return conditions.at_equilibria(search.pieces, list(map(setting.expr, values)), allowed, when)

    def in_coordinates(conditions: Conditions) -> list[When]:
        if not setting.parameters:  # The condition would simply be true or false.
            return []
        if len(values) == 1 and conditions.fails_throughout(search.pieces[0], setting.expr(values[0]), allowed):
            return []
        argument, open_values = search.argue(when=when), []
        for piece, value in zip(search.pieces, values):
            options = [chart(argument, piece, plan) for plan in islice(valid_plans(argument, piece), 3)]
            if not argument.has(options[0].facts, options[0].at(value), allowed):
                shortest = min(options, key=lambda option: setting.display.length(option.at(value)))
                open_values.append(setting.expr(_deciding(search, shortest, shortest.at(value))))
        return conditions.in_coordinates(open_values, allowed)

    return [in_parameters, in_coordinates]


def _deciding(search: Search, where: Chart, value: Frac) -> Frac:
    """The value without the factors that have a sign in the chart."""
    argument, parts = search.argue(), search.setting.signs.factorise(value)
    result = value.field.number(1 if parts.constant > 0 else -1)
    for factor, power in parts.factors:
        sign = argument.strict_sign(where.facts, factor)
        kept = {POS: value.field.one, NEG: -value.field.one}.get(sign, factor)
        result *= kept ** (power if power > 0 else -power % 2)
    return result
