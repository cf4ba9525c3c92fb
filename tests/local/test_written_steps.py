import sympy as sp

import derive
from derive.results.steps import Absorption, Failure
from derive.results.theorems import SignArgument
from tests.examples import analysed


def arguments(value):
    if isinstance(value, SignArgument):
        yield value
    elif isinstance(value, dict | tuple):
        for part in value.values() if isinstance(value, dict) else value:
            yield from arguments(part)


def test_a_reader_who_follows_the_substitutions_reaches_the_inequality_that_fails():
    followed = 0
    for result in analysed("leslie_holling")._theory.deductions:
        for proof in filter(None, (argument.proof for argument in arguments(dict(result.workings)))):
            *changes, last = proof.steps
            if not changes or not all(isinstance(step, Absorption) for step in changes):
                continue
            if not isinstance(last, Failure) or last.reads is not None or not isinstance(last.subject, int):
                continue
            difference = proof.facts[last.subject - 1].lhs - proof.facts[last.subject - 1].rhs
            for step in changes:
                difference = difference.xreplace({step.symbol: step.value})
            twos = dict.fromkeys(difference.free_symbols, sp.Integer(2))
            assert not sp.Rel(difference.xreplace(twos), 0, proof.facts[last.subject - 1].rel_op)
            followed += 1
    assert followed


def test_a_sensitivity_that_is_zero_is_given_as_zero():
    (moving,) = derive.at("leslie_holling").sensitivities
    derivatives = {parameter.name: values for parameter, values in moving.derivatives.items()}
    assert derivatives["s"] == (0, 0) and all(derivatives["h"])
