"""With one state, every solution tends to an equilibrium or to an end of its range; less what is ruled out.

Checked: with a `ceiling`, the state is positive, and its rate is negative above that level. With a `direction`, the
rate has that sign throughout the interior.

Solutions are unique, so each is monotone, and has a limit. A limit in the interior is an equilibrium. A ceiling or a
bound rules out infinity. A solution that falls to 0 takes for ever if the interior is invariant, and a finite time if
the rate is negative there, as the rule `depletion` shows.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rejection import demand
from derive.checker.signs import NEG, POS, SIGNS


@dataclass(frozen=True)
class Data:
    ceiling: str | None
    direction: Literal["<", ">"] | None


def check(context: Context, data: Data) -> Conclusion:
    context.require_states(1)
    (x,) = context.states
    if data.direction is not None:
        for piece in context.pieces:
            context.show(context.on(piece), piece.rates[x], SIGNS[data.direction], "the direction of motion")
        if data.direction == ">" or not context.positive:
            return Conclusion("unbounded", "every solution is unbounded")
        if context.proved("invariant"):
            return Conclusion("global_stability", "the origin attracts the whole interior", attractor=("0",))
        return Conclusion("alternatives", f"every solution {_falling(context)}", refutes=("permanent",))

    if data.ceiling is not None:
        demand(context.positive, "a ceiling does not bound a real state")
        above = (context.names[x] - context.constant(data.ceiling, context.given), POS)
        for piece in context.pieces:
            context.show([*context.on(piece), above], piece.rates[x], NEG, "that a large state falls")
    fates = ["tends to an equilibrium"]
    if context.positive and not context.proved("invariant"):
        fates.append(_falling(context))
    if data.ceiling is None and not context.concluded("bounded"):
        fates.append("is unbounded")
    return Conclusion("convergent" if len(fates) == 1 else "alternatives", f"every solution {', or '.join(fates)}")


def _falling(context: Context) -> str:
    return "reaches 0 in finite time" if context.proved("depletion") else "falls to 0, perhaps in finite time"
