"""No cycle and no loop, by Dulac's criterion in the coordinates of Gause or of Lienard; `_forms` defines them.

Checked: the field has the `form`, and `lift + exponent*gain` has one strict `sign` at each level of `u` that meets the
nullcline. With a `chart`, the exponent may depend on an equilibrium, by one formula or by two, and the level of that
equilibrium is left out.

In Gause's form take the multiplier `w**(exponent - 1)/p`. In Lienard's take `exp(-exponent*(z - F))`, with `F' = E*B`.
It is continuous, and not zero on the range of a closed curve. The divergence is a multiple of `lift + exponent*gain`
that has one sign there, so the argument of the rule `dulac` applies. A closed curve surrounds or meets an equilibrium.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from derive.checker.charts import Chart, Steps
from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.quotients import Fact
from derive.checker.rejection import demand
from derive.checker.rules.plane._forms import Coordinates, Form, strips
from derive.checker.signs import NONPOS, NONZERO, POS, SIGNS

_SIGN = "the sign of the divergence"


@dataclass(frozen=True)
class Data:
    state: str
    form: Form
    chart: Steps | None
    exponent: str
    sign: Literal["<", ">"]
    split: tuple[str, str] | None = None  # a value at the equilibrium, and the exponent where that is positive


def check(context: Context, data: Data) -> Conclusion:
    coordinates = Coordinates(context, data.state, data.form.scale)
    found, sign = strips(context, coordinates, data.form), SIGNS[data.sign]
    if data.chart is None:
        demand(data.split is None, "only an exponent that depends on an equilibrium has two cases")
        exponent = context.constant(data.exponent, context.given)
        for strip in found:
            context.show(strip.facts, strip.lift + exponent * strip.gain, sign, _SIGN)
    else:
        demand(len(found) == 1, "an exponent that depends on an equilibrium needs a smooth field")
        (strip,), chart = found, Chart(context, context.pieces[0], data.chart)
        cases: list[tuple[list[Fact], str]] = [([], data.exponent)]
        if data.split is not None:
            value = chart.put(context.constant(data.split[0], chart.facts, "star"))
            cases = [([(value, NONPOS)], data.exponent), ([(value, POS)], data.split[1])]
        off_centre = (context.names[data.state] - chart.at(coordinates.u), NONZERO)
        facts = [*chart.facts, *chart.put_facts(strip.facts), off_centre]
        for case, text in cases:
            exponent = context.constant(text, chart.facts + case, "star")
            context.show(facts + case, chart.put(strip.lift) + exponent * chart.put(strip.gain), sign, _SIGN)
    name = "Gause" if data.form.weight is None else "Lienard"
    return Conclusion("no_cycles", f"there is no cycle, by Dulac's criterion in the form of {name}")
