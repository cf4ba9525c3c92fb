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


def test_a_planar_quantity_is_refused():
    with pytest.raises(derive.InputError, match="`focus` is for one or two states, and scaled_seir has 4"):
        ENDEMIC.theorem("(1)", "a focus", q.focus)
