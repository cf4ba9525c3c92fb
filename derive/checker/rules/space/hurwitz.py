"""An equilibrium exists, and perhaps is stable or unstable by the test of Routh and Hurwitz.

Checked: it exists, as `_points` explains, and the field's derivatives are continuous up to it. The Jacobian is split
into its diagonal blocks, each with the tests of `_matrices`. It is `stable` if all tests are positive, and `unstable`
if the one at the position `failing` is negative.

A stable equilibrium on the boundary attracts nearby solutions of the interior, so the model is not permanent. An
unstable one has an eigenvalue with a positive real part, so the solutions that tend to it lie in countably many images
of its centre-stable manifold, which have no volume. If it lies in the interior, then neither it nor another equilibrium
attracts the whole interior.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.quotients import Q
from derive.checker.rejection import demand
from derive.checker.rules.space._boundary import only_piece
from derive.checker.rules.space._matrices import diagonal_blocks, hurwitz_tests
from derive.checker.rules.space._points import Coordinates, Point
from derive.checker.signs import NEG, POS


@dataclass(frozen=True)
class Data:
    equilibrium: Coordinates
    verdict: Literal["exists", "stable", "unstable"]
    failing: int | None


def check(context: Context, data: Data) -> Conclusion:
    point = Point(context, data.equilibrium)
    words, terms = described(data.equilibrium)
    demand((data.failing is not None) == (data.verdict == "unstable"), "only instability has a failing test")
    if data.verdict == "exists":
        return Conclusion("", f"there is an equilibrium {words}", terms)
    found = tests(point)
    if data.failing is None:
        for test in found:
            point.show(test, POS, "a condition of Routh and Hurwitz")
        refutes = ("permanent",) if point.face else ()
    else:
        point.show(found[data.failing], NEG, "that a condition of Routh and Hurwitz fails")
        refutes = () if point.face else ("global_stability",)
    article = "a locally" if data.verdict == "stable" else "an"
    return Conclusion("", f"there is {article} {data.verdict} equilibrium {words}", terms, refutes=refutes)


def tests(point: Point) -> list[Q]:
    """Those of each block in turn."""
    context = point.context
    rates = only_piece(context).rates.values()
    jacobian = [[point.at(context.diff(rate, x)) for x in context.states] for rate in rates]
    jacobian = [[context.zero if point.vanishes(entry) else entry for entry in row] for row in jacobian]
    blocks = [[[jacobian[i][j] for j in block] for i in block] for block in diagonal_blocks(jacobian)]
    return [test for block in blocks for test in hurwitz_tests(block)]


def described(place: Coordinates) -> tuple[str, tuple[str, ...]]:
    words, terms = f"at ({', '.join(['{}'] * len(place.state))})", tuple(place.state.values())
    root = place.root
    if root is None:
        return words, terms
    words, terms = (
        words + ", for each zero {} of {} above {}",
        (*terms, f"{root.state}_star", root.polynomial, root.lower),
    )
    if root.upper is not None:
        words, terms = words + " and below {}", (*terms, root.upper)
    return words + ", and there is such a zero", terms
