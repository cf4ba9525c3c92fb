"""The interior holds no cycle, because the model reduces to the plane there, or to less.

Checked: a cycle is a compact set of complete solutions, within any trapping region. Each conserved total has one value
on it, which is called `x_bar` after the state `x` that it eliminates. The `steps` narrow the cycle down further. Two of
the free states may then obey equations of their own with a Dulac multiplier, so that they are constant. A free state
whose rate holds only itself and constant states is constant too, since one equation has no periodic solution. In the
end every free state is constant, and the others are functions of those.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rejection import demand
from derive.checker.rules.space._boundary import only_piece
from derive.checker.rules.space._limit_sets import LimitSet, cycle_set, on_levels
from derive.checker.rules.space._points import Point
from derive.checker.rules.space._steps import Step, after, show_dulac


@dataclass(frozen=True)
class Dulac:
    states: tuple[str, str]
    multiplier: str


@dataclass(frozen=True)
class Data:
    eliminated: list[str]  # a state for each conserved total among the premises
    steps: list[Step]
    dulac: Dulac | None


def check(context: Context, data: Data) -> Conclusion:
    limit = after(on_levels(cycle_set(Point(context, None)), data.eliminated), data.steps)
    constant: set[str] = set()
    if data.dulac:
        show_dulac(limit, data.dulac.states, data.dulac.multiplier)
        constant = set(data.dulac.states)
    demand(not moving(limit, constant), "some states are not shown to be constant on a cycle")
    return Conclusion("no_cycles", "there is no cycle", refutes=("cycle_exists", "unique_cycle"))


def moving(limit: LimitSet, constant: set[str]) -> set[str]:
    """The free states that are not shown to be constant on a cycle, given some that are."""
    context = limit.context
    rest = set(context.states) - set(limit.values) - constant
    drivers = {x: context.symbols(limit.reduced(only_piece(context).rates[x])) - {x} for x in rest}
    while alone := {x for x in rest if rest.isdisjoint(drivers[x])}:
        rest -= alone
    return rest
