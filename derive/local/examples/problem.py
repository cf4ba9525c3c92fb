"""What an example has to meet: inequalities in free symbols, and equations that fix the other symbols."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from derive.algebra.budget import Undecided
from derive.algebra.calculus import Substitution
from derive.algebra.field import Field, Frac, Undefined
from derive.algebra.isolation import is_linear_in, is_polynomial_in
from derive.algebra.polynomials import NONZERO, ZERO
from derive.algebra.regions import Clause, Region

_CHOICES = 3


@dataclass(frozen=True, eq=False)
class RootCondition:
    """Some root of the equation lies in the region. It is sought between `lower` and `upper`, where those are given."""

    equation: Frac
    unknown: int
    region: Region
    lower: Frac | None = None
    upper: Frac | None = None

    @property
    def formulas(self) -> list[Frac]:
        ends = [end for end in (self.lower, self.upper) if end is not None]
        return [self.equation, *ends, *(formula for clause in self.region for formula, _ in clause)]


@dataclass(frozen=True, eq=False)
class Problem:
    """`values` gives the symbols that were solved for. Here an atom's formula may have a denominator."""

    field: Field
    clause: Clause
    roots: tuple[RootCondition, ...] = ()
    values: tuple[tuple[int, Frac], ...] = ()

    @property
    def formulas(self) -> list[Frac]:
        return [*(formula for formula, _ in self.clause), *(part for root in self.roots for part in root.formulas)]

    @property
    def equalities(self) -> list[Frac]:
        return [formula for formula, allowed in self.clause if allowed == ZERO and not formula.is_zero]


def without_equalities(problem: Problem, may_take_roots: bool) -> Iterator[Problem]:
    """Problems with inequalities only, each of whose solutions solves this one.

    No sample meets an equality, so it is solved for a symbol. The last one may be left as a root to be found.
    """
    if not problem.equalities:
        yield problem
        return
    equality = min(problem.equalities, key=lambda formula: formula.size)
    can_wait = may_take_roots and len(problem.equalities) == 1 and not problem.roots
    within_functions = {index for inner in problem.field.generators_within(problem.formulas) for index in inner.symbols}

    def difficulty(symbol: int) -> tuple[bool, bool, bool]:
        return not is_linear_in(equality, symbol), not is_polynomial_in(equality, symbol), symbol in within_functions

    for symbol in sorted(sorted(equality.numerator.symbols), key=difficulty)[:_CHOICES]:
        # A formula put into a function makes new generators, of which a field has few.
        is_cheap = symbol not in within_functions or len(equality.symbols) == 1
        if is_linear_in(equality, symbol) and (is_cheap or not can_wait):
            if solved := _solved_linearly(problem, equality, symbol):
                yield from without_equalities(solved, may_take_roots)
        elif can_wait:
            yield _left_as_root(problem, equality, symbol)


def _solved_linearly(problem: Problem, equality: Frac, symbol: int) -> Problem | None:
    constant, slope = equality.coefficients(symbol)
    value = -constant / slope
    put = Substitution({symbol: value})

    def moved(clause: Clause) -> Clause:
        return tuple((put(formula), allowed) for formula, allowed in clause)

    def moved_root(root: RootCondition) -> RootCondition:
        ends = (None if end is None else put(end) for end in (root.lower, root.upper))
        return RootCondition(put(root.equation), root.unknown, tuple(map(moved, root.region)), *ends)

    try:
        clause = (*moved(problem.clause), (slope, NONZERO), (value, problem.field.signs[symbol]))
        values = (*((index, put(old)) for index, old in problem.values), (symbol, value))
        return Problem(problem.field, clause, tuple(map(moved_root, problem.roots)), values)
    except (Undefined, Undecided):
        return None


def _left_as_root(problem: Problem, equality: Frac, symbol: int) -> Problem:
    others = tuple(atom for atom in problem.clause if atom[0] is not equality)
    return replace(problem, clause=(), roots=(RootCondition(equality, symbol, (others,)),))
