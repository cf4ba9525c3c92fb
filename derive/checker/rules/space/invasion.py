"""A group of states persists: all solutions end up with their sum above one positive level.

Checked: solutions approach a compact region, and perhaps keep other groups above a level. Let `K` be the union of the
complete solutions there on which this group is zero; the `steps` narrow it down. The group is split into blocks, each
with `x' >= A(x) x` for a matrix that is continuous up to the faces near `K`. A block of one state has `A > 0` on `K`.
In a larger one, `A` is constant on `K`, is irreducible with no negative entry off the diagonal, and `-A` has a negative
principal minor. So it has a positive eigenvalue with a positive left eigenvector `w` (Perron-Frobenius).

Then `P = w . x`, summed over the blocks, has `P' >= r(x) P` near the face, with `r` continuous and positive on `K`. A
solution that stays close to the face for long enough is close to `K` for all but a bounded part of that time, or else a
limit of such pieces would be a complete solution on the face and outside `K`. So there are `T` and `d` such that `P`
doubles over each time `T` in which it stays below `d`. In a time `T` it can fall only by a bounded factor.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.quotients import Q
from derive.checker.rejection import demand
from derive.checker.rules.space._boundary import all_faces, on_face, only_piece
from derive.checker.rules.space._limit_sets import LimitSet, lasting_groups, limit_set, trapping_regions
from derive.checker.rules.space._matrices import Matrix, determinant, is_irreducible
from derive.checker.rules.space._points import Place, Point
from derive.checker.rules.space._steps import Step, after
from derive.checker.signs import NEG, NONNEG, POS


@dataclass(frozen=True)
class Block:
    states: list[str]
    matrix: list[list[str]]
    minor: int  # so many leading rows and columns


@dataclass(frozen=True)
class Data:
    states: list[str]
    equilibrium: Place
    steps: list[Step]
    blocks: list[Block]


def check(context: Context, data: Data) -> Conclusion:
    demand(trapping_regions(context), "a premise is missing: a region that solutions approach")
    in_blocks = [x for block in data.blocks for x in block.states]
    demand(
        data.states and sorted(in_blocks) == sorted(data.states) == sorted(set(data.states)),
        "the blocks are not a partition of the group",
    )
    group, lasting = frozenset(data.states), lasting_groups(context, uniformly=True)
    limit = after(limit_set(Point(context, data.equilibrium), lasting, group), data.steps)
    for block in data.blocks:
        matrix = _lower_bound(context, block)
        for more in all_faces([x for x in context.positive if x not in group]):
            if not any(other <= group | more for other in lasting):
                for entry in (entry for row in matrix for entry in row):
                    on_face(context, entry, group | more)
        _show_growth(limit, matrix, block.minor)
    total = " + ".join(data.states)
    return Conclusion("persistent", "{} persists: all solutions end up with it above one positive level", (total,))


def _lower_bound(context: Context, block: Block) -> Matrix:
    size = len(block.states)
    demand(0 < size == len(block.matrix) and all(len(row) == size for row in block.matrix), "a matrix is not square")
    matrix = [[context.function(text, context.given) for text in row] for row in block.matrix]
    for x, row in zip(block.states, matrix):
        bound = sum((entry * context.names[y] for entry, y in zip(row, block.states)), context.zero)
        context.show(context.given, only_piece(context).rates[x] - bound, NONNEG, "a bound on a rate")
    return matrix


def _show_growth(limit: LimitSet, matrix: Matrix, minor: int) -> None:
    context, point = limit.context, limit.point
    if len(matrix) == 1:
        limit.show(matrix[0][0], POS, "that a state invades")
        return
    there: list[list[Q]] = [[limit.reduced(entry) for entry in row] for row in matrix]
    demand(all(context.is_constant(entry) for row in there for entry in row), "a block is not constant on the face")
    for i, row in enumerate(there):
        for j, entry in enumerate(row):
            if i != j and not entry.is_zero:
                point.show(entry, POS, "the sign of an entry off the diagonal")
    demand(is_irreducible(there), "a block is reducible")
    demand(0 < minor <= len(there), "a block has no such minor")
    point.show(determinant([[-entry for entry in row[:minor]] for row in there[:minor]]), NEG, "that a block invades")
