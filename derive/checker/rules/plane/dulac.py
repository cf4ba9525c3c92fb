"""No cycle, and no loop of orbits between equilibria, lies wholly within the `region` (Bendixson-Dulac).

Checked: the multiplier `M` is a product of constant powers of bases that are positive, continuous, and smooth on each
piece. `div(M*f)/M` has one strict sign on every piece, within the region and the fences, except on one line. Each
condition of the region is defined throughout the interior, and is affine or holds one state alone.

A cycle or a loop bounds a disc. It lies in the region, since each condition has convex components, and within the
fences, since it is compact and invariant. By Liouville's formula the integral of `M` over a set changes with the flow
at the rate of the integral of `div(M*f)`. For an invariant disc that is zero, which contradicts the sign.

The closed disc holds an equilibrium. A `centred` multiplier may depend on that one, with a case for each piece that
it may lie in.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from derive.checker.charts import Chart, Steps
from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.quotients import Fact, Q
from derive.checker.rejection import demand
from derive.checker.signs import NONZERO, POS, SIGNS


@dataclass(frozen=True)
class Case:
    chart: Steps
    multiplier: list[list[str]]  # an exponent, and then its base on each piece
    except_: dict[str, str]  # a state, and its value on the line that is left out
    sign: Literal["<", ">"]


@dataclass(frozen=True)
class Data:
    centred: bool
    region: list[str]
    cases: list[Case]


def check(context: Context, data: Data) -> Conclusion:
    context.require_states(2)
    region = [context.condition(text, context.given, context.field_names) for text in data.region]
    demand(all(_has_convex_components(context, value) for value, _ in region), "the region may have a hole")
    within = region + context.fences()
    if data.centred:
        for home, case in context.per_piece(data.cases):
            _check_case(context, case, within, Chart(context, home, case.chart))
    else:
        demand(len(data.cases) == 1 and not data.cases[0].chart, "a plain multiplier has one case, and no chart")
        _check_case(context, data.cases[0], within, None)

    multiplier = None
    if len(data.cases) == 1:
        multiplier = tuple((exponent, tuple(bases)) for exponent, *bases in data.cases[0].multiplier)
    if data.region:
        words = "no cycle lies wholly within the region"
        return Conclusion("cycle_free", words, region=tuple(data.region), multiplier=multiplier)
    return Conclusion("no_cycles", "there is no cycle, by Dulac's criterion", multiplier=multiplier)


def _has_convex_components(context: Context, value: Q) -> bool:
    if len(context.symbols(value) & set(context.states)) == 1:
        return True
    return all(context.is_constant(context.diff(value, x)) for x in context.states)


def _check_case(context: Context, case: Case, within: list[Fact], chart: Chart | None) -> None:
    def put(value: Q) -> Q:
        return chart.put(value) if chart else value

    marks = ["star"] if chart else []
    known = (chart.facts if chart else context.given) + [(put(value), allowed) for value, allowed in within]
    constant_facts = [fact for fact in known if context.is_constant(fact[0])]
    for x, text in case.except_.items():
        demand(x in context.states, "the line that is left out is given by a state")
        known.append((context.names[x] - context.constant(text, context.given, *marks), NONZERO))

    # div(M*f)/M = div(f) + the sum of exponent * base'/base
    totals = {piece: put(context.divergence(piece)) for piece in context.pieces}
    for text, *texts in case.multiplier:
        exponent = context.constant(text, constant_facts, *marks)
        for piece, base in context.per_piece(_bases(context, texts, marks)):
            totals[piece] += exponent * put(context.along(base, piece) / base)
    for piece, total in totals.items():
        facts = known + [(put(value), allowed) for value, allowed in piece.closed]
        context.show(facts, total, SIGNS[case.sign], "the sign of the divergence")


def _bases(context: Context, texts: list[str], marks: list[str]) -> list[Q]:
    """One factor of the multiplier on each piece, once it is shown to be positive and continuous."""
    names = {**context.field_names, **context.marked_names(*marks)}
    bases = [context.formula(text, context.on(piece), names=names) for piece, text in context.per_piece(texts)]
    context.show_continuous(bases)
    for piece, base in context.per_piece(bases):
        context.show(context.on(piece), base, POS, "that the multiplier is positive")
    return bases
