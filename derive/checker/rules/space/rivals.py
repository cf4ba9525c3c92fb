"""No equilibrium attracts the whole interior, because solutions of the interior tend to two different ones.

Checked: two equilibria of `hurwitz` differ in the coordinate `state`: a constant lies strictly between their values.
Each of them is stable, and so attracts some solutions of the interior, which by `invariant` stay there, or lies in the
interior, and so is such a solution.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rejection import demand
from derive.checker.rules.space._points import Point
from derive.checker.signs import NEG, POS


@dataclass(frozen=True)
class Data:
    state: str
    between: str


def check(context: Context, data: Data) -> Conclusion:
    results = context.proved("hurwitz")
    demand(len(results) == 2, "two equilibria are needed")
    between = context.constant(data.between, context.given)
    for result, side in zip(results, (NEG, POS)):
        point = Point(context, result.data.equilibrium)
        demand(result.data.verdict == "stable" or not point.face, "an equilibrium may attract nothing of the interior")
        if point.face:
            context.require("invariant")
        point.show(point.stars[data.state] - between, side, "that two equilibria differ")
    words = "solutions of the interior tend to two different equilibria"
    return Conclusion("", words, refutes=("global_stability",))
