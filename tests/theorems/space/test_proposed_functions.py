import json

import pytest
import sympy as sp
from typer.testing import CliRunner

import derive
from derive.cli.main import app
from tests.checker.documents import outcome
from tests.theorems.space.textbook import textbook

VOLTERRA = "S - S_star*log(S) + E - E_star*log(E) + {}*(I - I_star*log(I))"


def rate_at(model, verdict, values):
    """By SymPy, and without the verdict's own derivative."""
    rate = sum(verdict.function.diff(x) * f for x, f in model.equations.items())
    return rate.xreplace(dict(verdict.equilibrium)).xreplace(dict(values))


def test_the_classical_function_of_seir_is_proved():
    model = derive.load("seir")
    verdict = derive.lyapunov(model, VOLTERRA.format("(sigma + mu)/sigma"))
    assert (verdict.status, verdict.counterexample) == ("proved", None)
    accepted, reason = outcome(json.loads(json.dumps(verdict.certificate)))
    assert (accepted[-1].rule, reason) == ("decreasing", "")
    values = {**model.example, **dict(zip(model.states, sp.sympify([2, 3, 5, 7])))}
    stated = verdict.derivative.replace(sp.Function("G"), lambda u: u - 1 - sp.log(u))
    assert (
        abs(sp.N(stated.xreplace(dict(verdict.equilibrium)).xreplace(values) - rate_at(model, verdict, values))) < 1e-12
    )


def test_a_wrong_weight_gets_a_counterexample():
    model = derive.load("seir")
    verdict = derive.lyapunov(model, VOLTERRA.format(1))
    exact = rate_at(model, verdict, verdict.counterexample.values)
    assert verdict.status == "refuted"
    assert exact > 0 and float(exact) == pytest.approx(verdict.counterexample.derivative)


def test_a_proof_under_a_condition_has_a_counterexample_outside_it():
    model = textbook("lorenz")
    verdict = derive.lyapunov(model, "x^2/sigma + y^2 + z^2")
    r = next(symbol for symbol in model.parameters if symbol.name == "r")
    assert (verdict.status, verdict.when.as_set()) == ("proved", (r <= 1).as_set())
    assert verdict.counterexample.values[r] > 1


@pytest.mark.parametrize(
    ("function", "cause"), [("S + q", "holds q"), ("beta", "holds no state"), ("S +", "cannot read")]
)
def test_bad_functions_are_refused(function, cause):
    with pytest.raises(derive.InputError, match=cause):
        derive.lyapunov("seir", function)


def test_the_flag_gives_text_and_json():
    words = ["at", "seir", "--local", "--lyapunov", VOLTERRA.format("6/5"), "--lyapunov", "S + E"]
    text = CliRunner().invoke(app, words).stdout
    assert "V never rises (proved)" in text and "V can rise (refuted)" in text
    found = json.loads(CliRunner().invoke(app, [*words, "--json"]).stdout)
    assert [verdict["status"] for verdict in found["lyapunov"]] == ["proved", "refuted"]
