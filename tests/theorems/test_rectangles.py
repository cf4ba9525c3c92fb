"""Proofs by halving a rectangle, replayed by the checker."""

import pytest
from flint import fmpq, fmpq_mpoly_ctx

from derive.algebra.polynomials import ANY, NEG, NONPOS, POS
from derive.algebra.proving.steps import renumbered
from derive.checker import signs
from derive.checker.lemmas import Replay
from derive.theorems.proving.lemmas import StepWriter
from derive.theorems.proving.notation import RELATIONS
from derive.theorems.proving.rectangles import by_rectangles

RING = fmpq_mpoly_ctx.get(("x", "y"), "lex")
x, y = RING.gens()
RECTANGLE = [(x + 2, POS), (x - 3, NEG), (2 - y, POS)]  # `y` is positive
MOTZKIN = x**4 * y**2 + x**2 * y**4 - 3 * x**2 * y**2 + 1  # Its least value is 0, and it is no sum of squares.


def test_a_polynomial_with_room_to_spare():
    facts = [*RECTANGLE, (MOTZKIN + fmpq(1, 10), NONPOS)]
    proof = by_rectangles(facts, [ANY, POS])
    steps = StepWriter("xy").steps(renumbered(proof.steps, {k: k for k in range(len(facts))}))
    given = {k: (poly, signs.SIGNS[RELATIONS[sign]]) for k, (poly, sign) in enumerate(facts)}
    Replay(given, [signs.ANY, signs.POS], RING).run(steps)
    assert steps[0][0] == "cases"


@pytest.mark.parametrize("shift", [fmpq(0), fmpq(-1, 1000)])
def test_facts_with_a_solution_are_not_refuted(shift):
    assert by_rectangles([*RECTANGLE, (MOTZKIN + shift, NONPOS)], [ANY, POS]) is None
