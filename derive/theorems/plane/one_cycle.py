"""At most one cycle in a model of Gause's form, by the condition of Kuang and Freedman (1988)."""

from __future__ import annotations

from functools import partial

from derive.algebra.calculus import diff
from derive.algebra.polynomials import NEG, NONZERO, POS
from derive.theorems.plane.fence import fence_facts, without_and_with
from derive.theorems.proving.argument import Result, Unproved, first, needed
from derive.theorems.proving.charts import Chart, in_some_chart
from derive.theorems.proving.lemmas import THOROUGH
from derive.theorems.proving.search import Search


def prey_of_gause_form(search: Search) -> int | None:
    """The state `x`, if the model reads `x' = p(x) * (H(x) - y)`, `y' = y * q(x)`."""
    setting = search.setting
    for y in reversed(setting.positive) if len(search.pieces) == 1 else ():
        x, rates = setting.other(y), search.pieces[0].rates
        if (
            x is not None
            and y in rates[x].symbols
            and y not in diff(rates[x], y).symbols | (rates[y] / setting.field[y]).symbols
        ):
            return x
    return None


def one_cycle(search: Search, cycle: Result, fences: list[Result], x: int) -> Result | None:
    setting, (piece,) = search.setting, search.pieces
    y = needed(setting.other(x))
    eaten, gain = -diff(piece.rates[x], y), piece.rates[y] / setting.field[y]
    lift = eaten * diff(piece.rates[x] / eaten, x)
    condition = diff(lift, x) * gain - lift * diff(gain, x)

    def prove(fenced: list[Result]) -> Result:
        argument = search.argue(cycle, *fenced)

        def around(centre: Chart) -> Result:
            facts = centre.facts + [(centre.put(value), allowed) for value, allowed in fence_facts(search, fenced)]
            argument.show(facts, centre.put(eaten), POS)
            argument.show(facts, centre.put(diff(gain, x)), POS)
            facts.append((setting.field[x] - centre.at(setting.field[x]), NONZERO))
            total = centre.put(condition)
            if setting.inside([*facts, (total, POS)]).any():
                raise Unproved
            # What is left beside this multiple of the trace has a double zero at the equilibrium.
            part = centre.at(lift / eaten) * centre.put(diff(eaten, x) * gain - eaten * diff(gain, x))
            claims = argument.show_sum(facts, [part, total - part], NEG, THOROUGH)
            shown = {
                "eaten": eaten,
                "gain": gain,
                "nullcline": piece.rates[x] / eaten + setting.field[y],
                "predator": setting.symbol(y),
            }
            return argument.result(
                "one_cycle", {"prey": setting.symbol(x), "chart": centre.steps}, claims=claims, **shown
            )

        return in_some_chart(argument, piece, around, tries=1)

    return first(partial(prove, fenced) for fenced in without_and_with(fences))
