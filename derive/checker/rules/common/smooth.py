"""The field is locally Lipschitz in the interior, so solutions exist and are unique there.

Checked: the conditions of the pieces are smooth throughout the interior, and every point meets those of some piece.
On each piece, every switch of the equations is decided, and the rates that remain are smooth on the closed piece.
Where two closed pieces meet, their rates agree.

So the field is a continuous selection of finitely many smooth functions, which is locally Lipschitz. It equals a
piece's rates on all of the closed piece, and its derivative equals theirs almost everywhere on it.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.signs import opposite


@dataclass(frozen=True)
class Data:
    pass


def check(context: Context, data: Data) -> Conclusion:
    for piece in context.pieces:
        for text in piece.texts:
            context.condition(text, context.given)
    # A point in no piece would fail one condition of each.
    for failed in product(*(piece.conditions for piece in context.pieces)):
        outside = [(value, opposite(allowed)) for value, allowed in failed]
        context.refute(context.given + outside, "that the pieces cover all")
    for piece in context.pieces:
        for text in (*context.model.groups.values(), *context.model.equations):
            context.formula(text, context.on(piece), piece.conditions)
    for x in context.states:
        context.show_continuous([piece.rates[x] for piece in context.pieces])
    return Conclusion("", "the field is locally Lipschitz in the interior, so solutions are unique there")
