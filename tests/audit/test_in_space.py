"""Claims on three and more states. The right values are the textbook ones, and each has a wrong twin."""

import pytest
import sympy as sp

import derive
from derive import claims as q
from tests.audit.judging import finding
from tests.examples import named

S, E, I, R, beta, gamma, mu, sigma = sp.symbols("S E I R beta gamma mu sigma", positive=True)  # noqa: E741
SEIR = q.Notation(named("scaled_seir"))
FREE, ENDEMIC = SEIR.at("E1"), SEIR.at("E2")
NUMBER = beta * sigma / ((sigma + mu) * (gamma + mu))

WEIGHT = (sigma + mu) / sigma


def volterra(weight, *centre):
    """Korobeinikov's function."""
    return sum(c * (x - at - at * sp.log(x / at)) for c, x, at in zip((1, 1, weight), (S, E, I), centre))


STARS = [q.state_at("E2", k) for k in (1, 2, 3)]
WRITTEN_OUT = 1 / NUMBER, mu * (gamma + mu) * (NUMBER - 1) / (beta * sigma), mu * (NUMBER - 1) / beta

x, z, rho, s, b = sp.symbols("x z rho s b", positive=True)
LORENZ = q.Notation(named("lorenz"), ("u", "v", "z"), {"sigma": s, "beta": b})
WING = LORENZ.where(rho > 1, s > b + 1).at("E2")


@pytest.mark.parametrize(
    ("claim", "holds"),
    [
        (ENDEMIC.identity("", "", S, 1 / NUMBER), True),
        (ENDEMIC.identity("", "", I, mu * (NUMBER - 1) / beta), True),
        (ENDEMIC.identity("", "", I, mu * NUMBER / beta), False),
        (FREE.identity("", "", q.entry(2, 3), beta), True),
        (FREE.identity("", "", q.entry(4, 3), -gamma), False),
        (SEIR.identity("", "", SEIR.rate_of(S + E + I + R), mu * (1 - S - E - I - R)), True),
        (SEIR.identity("", "", SEIR.rate_of(S + E + I), mu * (1 - S - E - I)), False),
        (FREE.identity("", "", q.determinant, mu**2 * (sigma + mu) * (gamma + mu) * (1 - NUMBER)), True),
        (FREE.identity("", "", q.characteristic(1), 4 * mu + sigma + gamma), True),
        (FREE.identity("", "", q.characteristic(1), 3 * mu + sigma + gamma), False),
        (FREE.condition("", "", q.stable, NUMBER < 1), True),
        (FREE.condition("", "", q.stable, beta < gamma + mu), False),
        (FREE.sufficient("", "", q.saddle, NUMBER > 1), True),
        (ENDEMIC.condition("", "", q.exists, NUMBER > 1), True),
        (ENDEMIC.theorem("", "", q.stable), True),
        (SEIR.possible("", "", q.stable_at("E1") & q.exists_at("E2")), False),
        (ENDEMIC.theorem("", "", ENDEMIC.derivative(I, beta) > 0), True),
        (ENDEMIC.limit("", "", I, beta, sp.oo, mu * NUMBER / beta), True),
        (FREE.sufficient("", "", q.global_stability, NUMBER > 1), False),
        (SEIR.identity("", "", q.R0, NUMBER), True),
        (SEIR.identity("", "", q.R0, beta / (gamma + mu)), False),
        (SEIR.identity("", "", SEIR.derivative(q.R0, gamma) * gamma / q.R0, -gamma / (gamma + mu)), True),
        (SEIR.where(beta=3, sigma=1, gamma=1, mu=1).number("", "", SEIR.derivative(q.R0, beta), "0.250"), True),
        (FREE.condition("", "", q.global_stability, q.R0 <= 1), True),
        (FREE.sufficient("", "", q.global_stability, q.R0 <= sp.Rational(1001, 1000)), False),
        (SEIR.sufficient("", "", q.attracts("E2") & q.permanent, q.R0 > 1), True),
        (SEIR.theorem("", "", q.permanent), False),
        (SEIR.theorem("", "", q.bounded), True),
        (SEIR.theorem("", "", q.unbounded), False),
        (SEIR.lyapunov("", "", volterra(WEIGHT, *STARS)), True),
        (SEIR.lyapunov("", "", volterra(WEIGHT * sp.Rational(1001, 1000), *STARS)), False),
        (SEIR.where(NUMBER > 1).lyapunov("", "", volterra(WEIGHT, *WRITTEN_OUT)), True),
        (SEIR.where(q.R0 <= 1).lyapunov("", "", S - sp.log(S) + E + WEIGHT * I), True),
        (SEIR.lyapunov("", "", S - sp.log(S) + E + WEIGHT * I), False),
        (SEIR.where(q.R0 <= 1, S <= 1).lyapunov("", "", E + WEIGHT * I), True),
        (WING.condition("", "", q.stable, rho < s * (s + b + 3) / (s - b - 1)), True),
        (WING.condition("", "", q.stable, rho < s * (s + b + 2) / (s - b - 1)), False),
        (WING.identity("", "", q.characteristic(2), b * (s + rho)), True),
    ],
)
def test_an_exact_verdict(claim, holds):
    found = finding(claim)
    assert (found.holds, found.is_exact) == (holds, True)


def test_unstable_is_explained_where_a_saddle_was_meant():
    found = finding(FREE.sufficient("", "", q.unstable, NUMBER > 1))
    assert found.holds is False and "write `~stable`" in found.reason


def test_another_definition_of_r0_is_told_from_a_wrong_one():
    square, wrong = (finding(SEIR.identity("", "", q.R0, printed)) for printed in (NUMBER**2, 2 * NUMBER))
    assert "right as a threshold" in square.reason and (wrong.holds, wrong.reason) == (False, "")


def test_a_model_without_r0_accuses_nobody():
    found = finding(LORENZ.identity("", "", q.R0, rho))
    assert found.holds is None and "no R0 was derived" in found.reason


def test_a_planar_quantity_is_refused():
    with pytest.raises(derive.InputError, match="`focus` is for one or two states, and scaled_seir has 4"):
        ENDEMIC.theorem("(1)", "a focus", q.focus)
