"""The first Lyapunov coefficient has one sign at every Hopf point strictly inside a piece.

A Hopf point is an interior equilibrium with zero trace and a positive determinant. On a switch the field is not that
of one piece, and the rule says nothing.

Checked: the sign of a focal value at each such point. Times the exponential of a linear function, which changes no
orbit, the field has a divergence that is stationary at the equilibrium. By Liouville's formula, the area inside a small
orbit then changes by the integral of the divergence's quadratic part. So its mean over an orbit of the linearisation
has the sign of `l1`. A witness is a rational point that meets the hypotheses, and shows that they are not empty.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from derive.checker.charts import Chart, Steps
from derive.checker.conclusions import Conclusion
from derive.checker.context import Context, Piece
from derive.checker.quotients import Fact, Q
from derive.checker.reading import compared, sides
from derive.checker.rejection import demand
from derive.checker.signs import POS, SIGNS, ZERO


@dataclass(frozen=True)
class Data:
    piece: int
    chart: Steps
    sign: Literal["<", ">"]
    witnesses: list[dict[str, str]]


def check(context: Context, data: Data) -> Conclusion:
    context.require_states(2)
    demand(0 <= data.piece < len(context.pieces), "there is no such piece")
    piece = context.pieces[data.piece]
    chart = Chart(context, piece, data.chart, [(context.divergence(piece), ZERO)])
    determinant, focal = _focal_value(context, piece, chart)
    facts = [*chart.facts, (determinant, POS)]
    context.show(facts, focal, SIGNS[data.sign], "the sign of the first Lyapunov coefficient")
    for point in data.witnesses:
        _check_witness(context, data.chart, facts, point)

    inside = tuple(_strict(context, text, value) for text, (value, _) in zip(piece.texts, piece.conditions))
    where = " where " + " and ".join(["{}"] * len(inside)) if inside else ""
    kind = "supercritical" if data.sign == "<" else "subcritical"
    return Conclusion("criticality", f"every interior Hopf point{where} is {kind}", inside)


def _strict(context: Context, text: str, value: Q) -> str:
    """A condition of a piece, without the switch itself."""
    if context.is_constant(value):
        return text
    left, relation, right = sides(text)
    demand(relation != "==", "the piece has no inside")
    return compared(left, {"<=": "<", ">=": ">"}.get(relation, relation), right)


def _focal_value(context: Context, piece: Piece, chart: Chart) -> tuple[Q, Q]:
    """The determinant, and a value with the sign of `l1`."""
    x, y = context.states
    f, g, trace = piece.rates[x], piece.rates[y], context.divergence(piece)
    a, b, c, d = (chart.at(context.diff(rate, z)) for rate in (f, g) for z in (x, y))
    u, v = chart.at(context.diff(trace, x)), chart.at(context.diff(trace, y))
    determinant = a * d - b * c

    def mean(value: Q) -> Q:
        """The mean of the quadratic part over an orbit of the linearisation, up to a factor with the sign of `c`."""
        xx, xy, yy = (chart.at(context.diff(context.diff(value, p), q)) for p, q in ((x, x), (x, y), (y, y)))
        return (a + a) * xy + c * yy - b * xx

    return determinant, c * (determinant * mean(trace) + (a * u + c * v) * mean(f) + (b * u + d * v) * mean(g))


def _check_witness(context: Context, steps: Steps, facts: list[Fact], point: dict[str, str]) -> None:
    solved = [name for name, _ in steps]
    symbols = [*context.model.parameters, *(f"{x}_star" for x in context.states)]
    free = [name for name in symbols if name not in solved]
    demand(sorted(point) == sorted(free), "a witness lacks a value")
    numbers = {name: context.formula(text, [], names={}) for name, text in point.items()}
    own_signs = [(context.names[name], context.sign(context.names[name])) for name in free]
    for value, allowed in facts + own_signs:
        for name, number in numbers.items():
            value = context.put(value, name, number)
        for function, argument, _ in (context.subterms[slot] for slot in value.slots):
            if function != "exp":
                context.show([], argument, POS, "that the hypotheses are defined at a witness")
        context.show([], value, allowed, "that a witness lies on the locus")
