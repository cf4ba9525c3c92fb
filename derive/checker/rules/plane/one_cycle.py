"""There is exactly one cycle, and it attracts every solution but the equilibrium (Kuang and Freedman, after Zhang).

Checked: there is a cycle around the one equilibrium, which repels. The model has one piece, and Gause's form
`x' = p(x)*(H(x) - y)`, `y' = y*q(x)` with `y` positive. Within the fences `p > 0` and `q' > 0`, and
`(p*H'/q)' < 0` for `x != x_star`.

In the coordinates `x` and `log(y)`, and with time scaled by `p`, this is a Lienard system whose damping divided by its
restoring force increases on both sides of the equilibrium. By Zhang's theorem it has at most one cycle. The cycles and
their insides lie within the fences, so the conditions are needed only there.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.charts import Chart, Steps
from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rejection import demand
from derive.checker.signs import NEG, NONZERO, POS


@dataclass(frozen=True)
class Data:
    prey: str
    chart: Steps


def check(context: Context, data: Data) -> Conclusion:
    context.require("cycle")
    demand(len(context.pieces) == 1, "the test for one cycle needs a smooth field")
    (piece,), x = context.pieces, data.prey
    (y,) = (state for state in context.states if state != x)
    p, q = -context.diff(piece.rates[x], y), piece.rates[y] / context.names[y]
    is_gause = y in context.positive and y not in context.symbols(p) | context.symbols(q)
    demand(is_gause, "the model is not of Gause's form")

    chart = Chart(context, piece, data.chart)
    facts = chart.facts + chart.put_facts(context.fences())
    slope = context.diff(q, x)
    context.show(facts, chart.put(p), POS, "that the response is positive")
    context.show(facts, chart.put(slope), POS, "that the predator's growth increases")
    lift = p * context.diff(piece.rates[x] / p, x)  # p*H'
    facts.append((context.names[x] - chart.at(context.names[x]), NONZERO))
    context.show(facts, chart.put(context.diff(lift, x) * q - lift * slope), NEG, "the condition of Kuang and Freedman")
    words = "there is exactly one cycle, and it attracts the whole interior but the equilibrium"
    return Conclusion("unique_cycle", words)
