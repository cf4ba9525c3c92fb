import pytest
import sympy as sp

from derive import Model
from derive.algebra.logic import simplified
from derive.algebra.polynomials import ANY, NEG, NONNEG, POS
from derive.local.system import System

x, a, b, n = sp.symbols("x a b n", positive=True)
u = sp.Symbol("u", real=True)


@pytest.mark.parametrize(
    ("formula", "assumed", "sign"),
    [
        (a**2 - b**2, [a > b], POS),
        (a * b - 1, [a > 1, b > 1], POS),
        (a * b - 1, [a > 1], ANY),
        (a**2 - a * b + b**2, [], POS),
        ((a - b) ** 2, [], NONNEG),
        (1 - a**n, [a < 1], POS),
        (a**n - b**n, [a < b], NEG),
        (sp.exp(u) - 1 - u, [], NONNEG),
        (sp.tanh(u) - 1, [], NEG),
        (sp.log(a / b), [a > b], POS),
        (sp.sqrt(2) - sp.Rational(14142, 10000), [], POS),
        (u**3 - a, [u < 0], NEG),
    ],
)
def test_signs_under_hypotheses(formula, assumed, sign):
    system = System(Model("m", {x: a * b * n * u}, assumed))
    assert system.everywhere.sign(system.read(formula)) == sign


def test_a_condition_loses_what_is_implied():
    system = System(Model("m", {x: a * b}))
    region = system.read_condition(((a > 1) & (b > 1) & (a * b > 1)) | ((a > 2) & (b > 2)))
    assert system.display.condition(simplified(system.signs, region, system.signs.assumed)) == (a > 1) & (b > 1)
