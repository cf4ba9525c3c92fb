"""What every rule rests on: the reading of formulas and hypotheses, and the steps of a lemma."""

import math
import random
from contextlib import suppress

import pytest
from flint import arb, fmpq, fmpq_mpoly_ctx

from derive.checker.balls import Evaluator
from derive.checker.context import Equations
from derive.checker.lemmas import Replay
from derive.checker.reasoning import Reasoner
from derive.checker.records import record
from derive.checker.rejection import Rejected
from derive.checker.signs import NEG, POS, ZERO
from derive.checker.statements import statement
from tests.checker.documents import last_is_rejected, outcome, written


def growing_if(*when, lemmas=()):
    """The false claim that every solution of `x' = -x` is unbounded, for a positive `a` and a real `b`."""
    document = written({"x": "-x"}, ("one_state", {"ceiling": None, "direction": ">"}), parameters="a b", lemmas=lemmas)
    document["model"]["parameters"]["b"] = "any"
    document["results"][-1]["when"] = list(when)
    return document


@pytest.mark.parametrize("hypothesis", ["x_star < x_star", "(1 if 1 > 0 else x_star) < 0", "0*x_bar > 1"])
def test_a_hypothesis_on_every_equilibrium_holds_if_there_is_none(hypothesis):
    assert last_is_rejected(growing_if(hypothesis))


@pytest.mark.parametrize(
    ("hypothesis", "shown"),
    [
        ("b**a < 0", "b**a < 0 and b > 0"),  # Without that it holds at a = 1 and b = -1.
        ("(b - 1)**(1/3) < 0", "(b - 1)**(1/3) < 0 and b - 1 > 0"),
        ("b**(1/2) < 0", "b**(1/2) < 0"),
        ("a**b < 0", "a**b < 0"),
    ],
)
def test_a_statement_says_where_its_powers_are_defined(hypothesis, shown):
    document = growing_if(hypothesis)
    accepted, _ = outcome(document)
    assert f"if {shown}, then" in statement(record(Equations, document["model"], ""), accepted[1])


def test_the_mean_value_theorem_does_not_cross_a_jump():
    """The first hypothesis says that `a > 1`. Its derivative is zero wherever it is defined."""
    hypotheses = ["exp(((a - 1)**2)**(1/2)/(a - 1)) > 1", "a > 3/5", "a < 6/5"]
    assert last_is_rejected(growing_if(*hypotheses, lemmas=[{"symbol": "a", "cuts": [[1, 2], [5, 4]]}]))


def sign_of(number):
    return POS if number > 0 else NEG if number < 0 else ZERO


def random_formula(draw, depth):
    if depth == 0:
        return draw.choice(["x", "x", "z", "n", "1", "2"])
    a, b = random_formula(draw, depth - 1), random_formula(draw, depth - 1)
    exponent = draw.choice(["1/2", "-1/3", "3/2", "2", "n", "1/n", "n/(n + 1)"])
    shapes = [f"({a} {operation} {b})" for operation in "+-*/"] + [f"({a})**({exponent})", f"exp(-{a})", f"log({a})"]
    return draw.choice(shapes)


def test_the_laws_of_powers_change_no_value_and_no_sign():
    draw, compared = random.Random(0), 0
    for _ in range(300):
        text, reasoner = random_formula(draw, 3), Reasoner({"x": ">", "z": "any", "n": ">"}, 30, [])
        point = {"x": draw.uniform(0.5, 2), "z": draw.uniform(-2, 2), "n": draw.uniform(0.5, 2)}
        reader = reasoner.reader()
        with suppress(ArithmeticError):
            value = reader.value(text)
            evaluate = Evaluator(reasoner, [value, *(need for need, _ in reader.needs)])
            found, *needs = evaluate({name: arb(number) for name, number in point.items()})
            if all(sign_of(ball) & allowed for ball, (_, allowed) in zip(needs, reader.needs)):
                wanted = eval(text, {"exp": math.exp, "log": math.log}, point)
                assert float(found) == pytest.approx(wanted, rel=1e-6, abs=1e-6), text
                assert abs(wanted) < 1e-6 or sign_of(wanted) & reasoner.sign(value), text
                compared += 1
    assert compared > 150


def test_no_steps_refute_facts_that_have_a_solution():
    draw, ring, taken = random.Random(0), fmpq_mpoly_ctx.get(("a", "b"), "lex"), 0
    a, b = ring.gens()

    def polynomial():
        monomials = draw.choices([a**0, a**0, a, b, a * b, a * a], k=draw.randint(1, 3))
        return sum((draw.choice([-2, -1, 1, 2]) * monomial for monomial in monomials), 0 * a)

    def true_sign(number):
        return sign_of(number) | draw.choice([0, 0, 0, ZERO, POS, NEG])

    for _ in range(150):
        point = [fmpq(draw.randint(-2, 4), 2) for _ in range(2)]
        polynomials = [polynomial() * draw.choice([1, a, b]) for _ in range(3)]
        facts = {k: (poly, true_sign(poly(*point))) for k, poly in enumerate(polynomials)}
        replay = Replay(facts, list(map(true_sign, point)), ring)
        for _ in range(10):
            k, some = draw.randrange(3), draw.choice(["1", "a", "b", str(polynomial() or a)])
            steps = [["solve", k, draw.choice("ab"), some], ["cancel", k, some, 1], ["square", k, "1", some, "a - b"]]
            trial = Replay(replay.facts, replay.signs, ring)
            with pytest.raises(Rejected) as refusal:
                trial.run([draw.choice(steps)])
            if "ends without" in str(refusal.value):
                replay, taken = trial, taken + 1
                for ending in ([name, j] for name in ("false", "rootless") for j in range(3)):
                    with pytest.raises((Rejected, ValueError)):
                        replay.run([ending])
    assert taken > 200
