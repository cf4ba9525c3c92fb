import mpmath as mp
import pytest
import sympy as sp
from flint import ctx, fmpq
from hypothesis import given
from hypothesis import strategies as st

from derive import Model
from derive.algebra.balls import Point
from derive.algebra.calculus import Substitution, diff
from derive.algebra.corners import boundary_value
from derive.algebra.isolation import by_cases
from derive.local.system import System
from derive.models.evaluation import evaluate

x, y, a, n = sp.symbols("x y a n", positive=True)
VALUES = {x: sp.Rational(7, 10), y: sp.Rational(13, 10), a: sp.Rational(9, 5), n: sp.Rational(5, 3)}

positive_formulas = st.recursive(
    st.sampled_from([x, y, a, sp.Integer(2), sp.Rational(1, 3)]),
    lambda inner: st.one_of(
        st.builds(lambda u, v: u + v, inner, inner),
        st.builds(lambda u, v: u * v, inner, inner),
        st.builds(lambda u, v: u / v, inner, inner),
        st.builds(lambda u, e: u**e, inner, st.sampled_from([n, 1 / n, n - 1, sp.S.Half, sp.Rational(-2, 3), 30])),
        st.builds(lambda f, u: f(u / (1 + u)), st.sampled_from([sp.exp, sp.tanh, sp.cosh, sp.sinh, sp.asinh]), inner),
        st.builds(lambda u: sp.log(1 + u), inner),
    ),
    max_leaves=5,
)


def fresh_system():
    return System(Model("m", {x: a * n, y: x}))


def value_of(system, frac):
    with ctx.workprec(300):
        point = {system.field.index_of[s]: fmpq(v.p, v.q) for s, v in VALUES.items()}
        return float(Point(system.field, point)(frac))


def expected(formula):
    with mp.workdps(60):
        values = {s: mp.mpf(v.p) / v.q for s, v in VALUES.items()}
        return pytest.approx(float(evaluate(formula, values)), rel=1e-12, abs=1e-30)


@given(positive_formulas)
def test_reading_and_writing_keep_the_value(formula):
    system = fresh_system()
    frac = system.read(formula)
    assert value_of(system, frac) == expected(formula)
    assert value_of(system, frac) == expected(system.display.expr(frac))


@given(positive_formulas, st.sampled_from([x, n]))
def test_derivatives_agree_with_sympy(formula, symbol):
    system = fresh_system()
    assert value_of(system, diff(system.read(formula), system.field.index_of[symbol])) == expected(formula.diff(symbol))


@given(positive_formulas, st.sampled_from([a * y, y**n / a, 1 + y, sp.exp(-a)]))
def test_substitution_agrees_with_sympy(formula, value):
    system = fresh_system()
    put = Substitution({system.states[0]: system.read(value)})
    assert value_of(system, put(system.read(formula))) == expected(formula.xreplace({x: value}))


def test_nested_powers_cancel():
    system = fresh_system()
    put = Substitution({system.states[0]: system.read(a * y / (1 - y**n) ** (1 / n))})
    assert put(system.read(x / (x**n + a**n) ** (1 / n))) == system.read(y)


@pytest.mark.parametrize(
    ("formula", "zeros", "limit"),
    [
        (x * sp.log(a / x), [x], 0),
        ((1 - sp.exp(-a * x)) / x, [x], a),
        (sp.tanh(a * x) / (x * y), [x], a / y),
        ((sp.cosh(x) - 1) / x**2, [x], sp.S.Half),
        (1 - sp.exp(-a * y / x), [x], 1),
        (y / x, [x], None),
        (sp.log(x), [x], None),
        (x * y / (x + y), [x, y], 0),
        (x * y / (x**3 + y**3) ** sp.Rational(1, 3), [x, y], 0),
        (x**2 * y**2 / (x**3 + y**3) + a, [x, y], a),
        (x / (x + y), [x, y], None),
        (x * y / (x**2 + y**2), [x, y], None),
        (x**2 * y / (x**4 + y**2), [x, y], None),
    ],
)
def test_limits_on_the_boundary(formula, zeros, limit):
    system = fresh_system()
    found = boundary_value(system.everywhere, system.read(formula), [system.field.index_of[z] for z in zeros])
    assert found == (None if limit is None else system.read(sp.sympify(limit)))


def test_a_limit_splits_on_an_exponent():
    system = fresh_system()
    frac = system.read(x ** (n - 1) / (a + x**n))
    outcomes = by_cases(system.everywhere, lambda case: boundary_value(case, frac, system.states[:1]))
    found = {system.display.condition(system.plain(case)): value for case, value in outcomes}
    assert found == {n < 1: None, sp.Eq(n, 1): system.read(1 / a), n > 1: system.field.zero}


@pytest.mark.parametrize("order", [1, -1])
def test_a_logarithm_and_that_of_the_reciprocal_cancel(order):
    system = fresh_system()
    first, second = (system.read(sp.log(argument)) for argument in (1 / (1 - a), 1 - a)[::order])
    assert (first + second).is_zero
