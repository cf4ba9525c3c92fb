"""Linear programs in floating point, by the dual simplex method of HiGHS.

They only suggest weights and exponents, which the caller makes exact and proves. HiGHS is called directly, since
importing it through `scipy.optimize` takes about as long as importing SymPy.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

NONNEGATIVE = (0.0, np.inf)

_STEPS_PER_ROW = 20  # A program needs a few, unless it is so badly scaled that the method never ends.


@dataclass(frozen=True)
class Vertex:
    """An optimal point, and for each row the derivative of the least cost by its right side."""

    point: NDArray[np.float64]
    prices: NDArray[np.float64]


@dataclass(frozen=True)
class Sparse:
    """A matrix as its entries that are not zero, ordered by column."""

    rows: ArrayLike
    columns: ArrayLike
    entries: ArrayLike


def cheapest(
    costs: ArrayLike,
    matrix: NDArray[np.float64] | Sparse,
    right: ArrayLike,
    bounds: tuple[float, float] | Sequence[tuple[float, float]] = NONNEGATIVE,
    *,
    are_equations: bool = False,
    tolerance: float = 1e-7,
) -> Vertex | None:
    """Minimises `costs @ x` under `matrix @ x <= right`, or `==`. None if no optimum is found.

    `bounds` is one interval for all unknowns, or one for each.
    """
    import highspy

    if not isinstance(matrix, Sparse):
        columns, rows = np.nonzero(matrix.T)
        matrix = Sparse(rows, columns, matrix[rows, columns])
    costs, upper = np.asarray(costs, dtype=float), np.asarray(right, dtype=float)
    if not (np.isfinite(matrix.entries).all() and np.isfinite(upper).all()):
        return None

    program = highspy.HighsLp()
    program.num_row_, program.num_col_ = len(upper), len(costs)
    program.col_cost_ = costs
    program.col_lower_, program.col_upper_ = np.broadcast_to(np.asarray(bounds, dtype=float), (len(costs), 2)).T
    program.row_lower_ = upper if are_equations else np.full(len(upper), -np.inf)
    program.row_upper_ = upper
    program.a_matrix_.start_ = np.searchsorted(matrix.columns, np.arange(len(costs) + 1))
    program.a_matrix_.index_, program.a_matrix_.value_ = matrix.rows, matrix.entries

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("solver", "simplex")
    solver.setOptionValue("presolve", "on")
    solver.setOptionValue("primal_feasibility_tolerance", tolerance)
    solver.setOptionValue("dual_feasibility_tolerance", tolerance)
    solver.setOptionValue("simplex_iteration_limit", _STEPS_PER_ROW * (len(upper) + 20))
    solver.passModel(program)
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    solution = solver.getSolution()
    return Vertex(np.array(solution.col_value), np.array(solution.row_dual))
