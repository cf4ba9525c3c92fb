"""Results on all interior equilibria at once: that there is none, that there is one, and that it repels."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice

from derive.algebra.calculus import diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, POS
from derive.theorems.proving.argument import Claim, Result, Unproved, When, first, needed
from derive.theorems.proving.charts import Chart, chart, in_some_chart, valid_plans
from derive.theorems.proving.conditions import Conditions
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Piece, Setting


def no_equilibrium(search: Search) -> list[Result]:
    def prove(when: When) -> Result:
        argument = search.argue(when=when)

        def refuted(found: Chart) -> Chart:
            argument.refute(found.facts)
            return found

        charts = [in_some_chart(argument, piece, refuted, tries=3).steps for piece in search.pieces]
        return argument.result("no_equilibrium", {"charts": charts})

    def leanest(when: When) -> Result:
        """The conditions of existence may say more than is needed."""
        return needed(first(partial(prove, part) for part in (*((each,) for each in when if len(when) > 1), when)))

    return list({each.when: each for each in search.widest(leanest, Conditions.no_equilibrium)}.values())


def one_equilibrium(search: Search, permanent: Result) -> list[Result]:
    kinds = ("stable", "unstable")[: len(search.setting.states)]
    return _positive_at_all(search, "one_equilibrium", permanent, partial(index_sign, search.setting), kinds)


def cycle(search: Search, unique: Result) -> list[Result]:
    return _positive_at_all(search, "cycle", unique, search.setting.divergence, ["unstable"])


def index_sign(setting: Setting, piece: Piece) -> Frac:
    """The determinant of minus the Jacobian."""
    a, *rest = (diff(rate, x) for rate in piece.rates.values() for x in setting.states)
    return a * rest[2] - rest[0] * rest[1] if rest else -a


def _positive_at_all(
    search: Search, rule: str, premise: Result, value: Callable[[Piece], Frac], kinds: Sequence[str]
) -> list[Result]:
    values = list(map(value, search.pieces))

    def prove(when: When) -> Result:
        argument = search.argue(premise, when=when)

        def positive(own: Frac, centre: Chart) -> tuple[object, Claim | None]:
            claim = argument.show(centre.facts, centre.at(own), POS)
            return centre.steps, None if argument.is_empty(centre.facts) else claim

        charts, claims = zip(*(in_some_chart(argument, p, partial(positive, v)) for p, v in zip(search.pieces, values)))
        if not any(claims):  # A permanent model has an equilibrium, so the hypotheses never hold.
            raise Unproved
        return argument.result(rule, {"charts": charts}, claims=claims)

    in_parameters, in_coordinates = guesses(search, values, POS, premise.when)
    return search.widest(prove, in_parameters, lambda each: each.of_types(kinds, premise.when), in_coordinates)


def guesses(search: Search, values: list[Frac], allowed: int, when: When) -> list[Callable[[Conditions], list[When]]]:
    """That a formula for each piece has a sign at every interior equilibrium, said in two ways."""
    setting = search.setting

    def in_parameters(conditions: Conditions) -> list[When]:
        return conditions.at_equilibria(search.pieces, list(map(setting.expr, values)), allowed, when)

    def in_coordinates(conditions: Conditions) -> list[When]:
        if not setting.parameters:  # The condition would simply be true or false.
            return []
        argument, open_values = search.argue(when=when), []
        for piece, value in zip(search.pieces, values):
            options = [chart(argument, piece, plan) for plan in islice(valid_plans(argument, piece), 3)]
            if not argument.has(options[0].facts, options[0].at(value), allowed):
                shortest = min(options, key=lambda each: setting.display.length(each.at(value)))
                open_values.append(setting.expr(_deciding(search, shortest, shortest.at(value))))
        return conditions.in_coordinates(open_values, allowed)

    return [in_parameters, in_coordinates]


def _deciding(search: Search, where: Chart, value: Frac) -> Frac:
    """The value without the factors that have a sign in the chart."""
    argument, parts = search.argue(), search.setting.signs.factorise(value)
    result = value.field.number(1 if parts.constant > 0 else -1)
    for factor, power in parts.factors:
        sign = argument.strict_sign(where.facts, factor)
        result *= (1 if sign == POS else -1 if sign == NEG else factor) ** (abs(power) % 2 if power < 0 else power)
    return result
