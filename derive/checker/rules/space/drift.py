"""No cycle in the interior, because a function of the states never stops rising, or never stops falling.

Checked: the field has no switch, the `function` is smooth in the interior, and its derivative along solutions is
nowhere zero there.

On a cycle the function would have a greatest value, at which that derivative vanishes.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rules.space._boundary import only_piece
from derive.checker.signs import NONZERO


@dataclass(frozen=True)
class Data:
    function: str


def check(context: Context, data: Data) -> Conclusion:
    piece = only_piece(context)
    function = context.function(data.function, context.given)
    context.show(context.given, context.along(function, piece), NONZERO, "that a function never stands still")
    words = "there is no cycle in the interior, since {} is strictly monotone along solutions"
    return Conclusion("no_cycles", words, (data.function,), refutes=("cycle_exists", "unique_cycle"))
