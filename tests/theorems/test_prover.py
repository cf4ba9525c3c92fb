import random

from flint import fmpq, fmpq_mpoly_ctx

from derive.algebra.polynomials import ANY, NEG, NONNEG, NONPOS, NONZERO, POS, ZERO, sign_of_number
from derive.checker.lemmas import Replay
from derive.checker.rejection import Rejected
from derive.theorems.proving.notation import RELATIONS
from derive.theorems.proving.prover import Prover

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


def written(steps):
    def one(kind, name, *rest):
        if kind == "cases":
            return [kind, name, str(rest[0]), {RELATIONS[sign]: written(case) for sign, case in rest[1].items()}]
        if kind == "solve":
            return [kind, name, f"u{rest[0]}", str(rest[1])]
        return [kind, name, *(part if isinstance(part, int) else str(part) for part in rest if kind != "false")]

    return [one(*step) for step in steps]


def accepts(steps, facts, used):
    try:
        Replay({name: facts[name] for name in used}, SIGNS, CONTEXT).run(written(steps))
    except Rejected:
        return False
    return True


def test_proofs_replay_and_never_refute_what_has_a_solution():
    found = 0
    for solvable, reversed_ in problems(400):
        assert Prover(30).prove(solvable, SIGNS) is None, solvable
        if proof := Prover(30).prove(reversed_, SIGNS):
            found += 1
            assert accepts(proof.steps, reversed_, proof.used), reversed_
            assert not accepts(proof.steps, solvable, proof.used), solvable
    assert found > 60


def test_an_algebraic_number_is_isolated():
    x = CONTEXT.gen(0)
    assert Prover(60).prove([(x**3 - 2, ZERO), (1000 * x**2 - 1587, NONPOS)], SIGNS)
    assert not Prover(60).prove([(x**3 - 2, ZERO), (1000 * x**2 - 1588, NONPOS)], SIGNS)
