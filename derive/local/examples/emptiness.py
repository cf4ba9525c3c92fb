"""A further proof that a clause is empty, for one in which a function meets its inverse.

The sign prover takes `exp(-a)` and `log(1 - D)` for unrelated variables. Absorbing `a > -log(1 - D)` as
`a = t - log(1 - D)`, with `t > 0`, turns the first into `(1 - D)*exp(-t)`, and shows the relation.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from derive.algebra.budget import Undecided
from derive.algebra.calculus import Substitution, in_exponentials
from derive.algebra.field import Frac
from derive.algebra.isolation import is_linear_in
from derive.algebra.polynomials import NEG, POS, ZERO
from derive.algebra.regions import Clause, Signs

_TRIES = 2


def is_empty_through_functions(signs: Signs, clause: Clause) -> bool:
    generators = signs.field.generators_within(poly for poly, _ in clause)
    if {"tanh", "log"} <= {generator.kind for generator in generators}:
        try:
            return all(_is_absorbed(signs, part) for part in signs.mapped((clause,), in_exponentials))
        except Undecided:
            return False
    return _is_absorbed(signs, clause)


def _is_absorbed(signs: Signs, clause: Clause) -> bool:
    for symbol, values in islice(_absorptions(signs, clause), _TRIES):
        try:
            if not any(_has_points(signs, clause, symbol, value) for value in values):
                return True
        except Undecided:
            continue
    return False


def _absorptions(signs: Signs, clause: Clause) -> Iterator[tuple[int, list[Frac]]]:
    """A symbol that stands inside a function, and the values for it that together cover one atom."""
    field = signs.field
    generators = field.generators_within(poly for poly, _ in clause)
    within_functions = {index for generator in generators if generator.kind == "exp" for index in generator.symbols}
    for poly, allowed in clause:
        if not field.generators_within([poly]):
            continue
        for symbol in sorted(poly.symbols & within_functions):
            if is_linear_in(poly, symbol):
                constant, slope = poly.coefficients(symbol)
                if (direction := signs.sign(slope, (clause,))) in (POS, NEG):
                    slack = field[field.small] if direction == POS else -field[field.small]
                    steps = {POS: slack, ZERO: field.zero, NEG: -slack}
                    yield symbol, [step - constant / slope for sign, step in steps.items() if allowed & sign]


def _has_points(signs: Signs, clause: Clause, symbol: int, value: Frac) -> bool:
    """False only where it is proved that there are none."""
    moved = signs.mapped((clause,), Substitution({symbol: value}))
    return bool(signs.restrict(moved, value, signs.field.signs[symbol]))
