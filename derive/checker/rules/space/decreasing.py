"""A given function does not rise along any solution of the interior.

Checked: the function is smooth in the interior. It may hold the coordinates of an equilibrium, which is shown to exist.
Its derivative is minus the sum of the `decay`, whose terms are nonnegative; with no such sum, its sign is shown whole.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rejection import demand
from derive.checker.rules.space._boundary import only_piece
from derive.checker.rules.space._points import Coordinates, Point
from derive.checker.rules.space._terms import Term, summands, total
from derive.checker.rules.space.hurwitz import described
from derive.checker.signs import NONPOS


@dataclass(frozen=True)
class Data:
    function: str
    equilibrium: Coordinates | None
    decay: list[Term] | None


def check(context: Context, data: Data) -> Conclusion:
    point = Point(context, data.equilibrium)
    rate = context.along(point.read(data.function), only_piece(context))
    if data.decay is None:
        point.show(rate, NONPOS, "that a function does not rise")
    else:
        rest = rate + total(point, summands(point, data.decay))
        demand(point.vanishes(rest), "the derivative of a function is not the sum that is stated")
    words, terms = "{} does not rise along any solution", (data.function,)
    if data.equilibrium is None:
        return Conclusion("lyapunov", words, terms)
    place, more = described(data.equilibrium)
    return Conclusion("lyapunov", f"{words}, where a star marks the equilibrium {place}", (*terms, *more))
