import random

import pytest
from flint import fmpq, fmpq_mpoly_ctx

from derive.algebra.polynomials import ANY, NEG, NONNEG, NONPOS, NONZERO, POS, ZERO, sign_of_number
from derive.algebra.proving.prover import DIRECT, GUIDED, Prover
from derive.checker.lemmas import Replay
from derive.checker.rejection import Rejected
from derive.theorems.proving.lemmas import StepWriter

CONTEXT = fmpq_mpoly_ctx.get(("u", 4), "lex")
SIGNS = [POS, POS, NONNEG, ANY]


def problems(count):
    """Random facts that one rational point meets, and the same with the last fact reversed."""
    draw = random.Random(0)
    for _ in range(count):
        point = [draw.choice(each) for each in ([1, 2, fmpq(1, 2)], [1, 3], [0, 1], [-1, 0, 2])]
        facts = []
        for _ in range(draw.randint(2, 4)):
            terms = {
                tuple(draw.choices([0, 0, 1, 1, 2], k=4)): draw.choice([-3, -1, 1, 2])
                for _ in range(draw.randint(1, 4))
            }
            poly = CONTEXT.from_dict(terms)
            sign = sign_of_number(poly(*map(fmpq, point)))
            facts.append((poly, draw.choice([s for s in (POS, NEG, ZERO, NONNEG, NONPOS, NONZERO) if s & sign])))
        yield facts, [*facts[:-1], (facts[-1][0], ANY & ~facts[-1][1])]


def accepts(steps, facts, used):
    try:
        Replay({name: facts[name] for name in used}, SIGNS, CONTEXT).run(StepWriter(CONTEXT.names()).steps(steps))
    except Rejected:
        return False
    return True


@pytest.mark.parametrize("tactics", [GUIDED, DIRECT])
def test_proofs_replay_and_never_refute_what_has_a_solution(tactics):
    found = 0
    for solvable, reversed_ in problems(400):
        assert Prover(30, tactics).prove(solvable, SIGNS) is None, solvable
        if proof := Prover(30, tactics).prove(reversed_, SIGNS):
            found += 1
            assert accepts(proof.steps, reversed_, proof.used), reversed_
            assert not accepts(proof.steps, solvable, proof.used), solvable
    assert found > 60


def test_an_algebraic_number_is_isolated():
    x = CONTEXT.gen(0)
    assert Prover(60).prove([(x**3 - 2, ZERO), (1000 * x**2 - 1587, NONPOS)], SIGNS)
    assert not Prover(60).prove([(x**3 - 2, ZERO), (1000 * x**2 - 1588, NONPOS)], SIGNS)


def test_a_polynomial_without_a_root_in_its_range_keeps_its_sign():
    positive, _, _, free = CONTEXT.gens()
    facts = [(positive**3 - 3 * positive + 3, NONPOS)]  # Its one real root is near -2.1.
    proof = Prover(1, DIRECT).prove(facts, SIGNS)
    assert accepts(proof.steps, facts, proof.used)
    for poly in (free**3 - 3 * free + 3, positive**3 - 3 * positive + 2, (positive - 3) ** 2 * (positive + 1)):
        assert not accepts(proof.steps, [(poly, NONPOS)], proof.used)
    assert not accepts(proof.steps, [(facts[0][0], NONNEG)], proof.used)
