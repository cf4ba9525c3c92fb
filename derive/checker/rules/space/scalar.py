"""Every solution tends to an equilibrium, because the model reduces to one state on each limit set.

Checked: solutions are bounded. On an omega-limit set each conserved total has one value, as in `acyclic`, and after the
`steps` all states are affine functions of one, `x`. There its rate is a rational function `r(x)` that is not zero
throughout, and so has finitely many zeros.

The limit set is connected, so the values of `x` on it are an interval. Suppose that this has an inner point `p` with
`r(p) > 0`. Late on, the solution is close to the limit set, so `x' > 0` whenever `x = p`: it cannot cross `p` in both
directions, as it would have to. The same goes for `r(p) < 0`. So the interval is one point, and so is the limit set.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rejection import demand
from derive.checker.rules.space._boundary import has_few_zeros, only_piece
from derive.checker.rules.space._limit_sets import lasting_groups, limit_set, on_levels
from derive.checker.rules.space._points import Point
from derive.checker.rules.space._steps import Step, after


@dataclass(frozen=True)
class Data:
    eliminated: list[str]
    steps: list[Step]


def check(context: Context, data: Data) -> Conclusion:
    demand(context.concluded("bounded"), "a premise is missing: bounded")
    start = limit_set(Point(context, None), lasting_groups(context, uniformly=False))
    limit = after(on_levels(start, data.eliminated), data.steps)
    free = [x for x in context.states if x not in limit.values]
    demand(len(free) == 1, "the steps do not leave one state")
    rate = limit.reduced(only_piece(context).rates[free[0]])
    demand(has_few_zeros(context, rate, free[0]), "the last state's rate may have infinitely many zeros")
    refutes = ("cycle_exists", "unique_cycle", "unbounded")
    return Conclusion("convergent", "every solution tends to an equilibrium", refutes=refutes)
