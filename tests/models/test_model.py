import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

import derive
from derive import InputError, Model
from derive.models.expressions import exact_number, parse_formula

x, y, r, K, a = sp.symbols("x y r K a", positive=True)
LOGISTIC = {x: r * x * (1 - x / K)}


def test_name_and_equations_are_enough():
    model = Model("m", {y: -a * y, x: r * x * (1 - x / K)})
    assert (model.states, model.parameters) == ((y, x), (a, K, r))


def test_states_may_be_functions_of_time():
    t = sp.Symbol("t")
    prey, hunter = sp.Function("x", positive=True)(t), sp.Function("y", positive=True)(t)
    equations = [sp.Eq(prey.diff(t), r * prey - prey * hunter), sp.Eq(K * hunter.diff(t) + hunter, prey)]
    model = Model("m", equations, initial={prey: 2}, meanings={hunter: "hunters"}, dulac=[1 / prey])
    assert model.equations == {x: r * x - x * y, y: (x - y) / K}
    assert (model.initial, model.meanings, model.dulac) == ({x: 2}, {y: "hunters"}, (1 / x,))
    assert Model("m", {prey: -prey}).equations == Model("m", {prey.diff(t): -prey}).equations == {x: -x}
    for wrong, words in [
        ({prey: t}, "explicit time"),
        ({prey: prey.subs(t, t - 1)}, "delays"),
        ({prey: hunter}, "unsupported function y"),
        ([sp.Eq(prey.diff(t, 2), 1)], "higher derivative"),
        ([sp.Eq(prey.diff(t) ** 2, 1)], "not linear"),
        ([equations[0]] * 2, "two equations"),
    ]:
        with pytest.raises(InputError, match=words):
            Model("m", wrong)


def test_floats_are_the_decimals_typed():
    assert Model("m", {x: 0.1 * x - 1e-3}).equations[x] == x / 10 - sp.Rational(1, 1000)


@pytest.mark.parametrize(
    ("typed", "value"),
    [("7", 7), ("0.3", "3/10"), ("1/7", "1/7"), ("1e-3", "1/1000"), ("−2", -2), ("1.5/3", "1/2"), (0.3, "3/10")]
    + [(Fraction(1, 7), "1/7"), (np.float64(0.1), "1/10"), (np.int64(3), 3), (sp.Rational(2, 3), "2/3")],
)
def test_values_are_read_exactly(typed, value):
    assert exact_number(typed, "p") == sp.Rational(value)


@pytest.mark.parametrize("typed", ["", "abc", "nan", "inf", "1/0", "0,3", "1e99999", "2**3", float("nan"), True])
def test_other_values_are_refused(typed):
    with pytest.raises(InputError, match="p="):
        exact_number(typed, "p")


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Model("../up", LOGISTIC), "cannot name a Python module"),
        (lambda: Model("class", LOGISTIC), "cannot name a Python module"),
        (lambda: Model("m", {x: sp.erf(x)}), "unsupported function erf"),
        (lambda: Model("m", {x: sp.Function("f")(x)}), "unsupported function f"),
        (lambda: Model("m", {x: sp.I * x}), "unsupported value I"),
        (lambda: Model("m", {x: "r*x"}), "not a SymPy expression"),
        (lambda: Model("m", {"x": r}), "not a SymPy symbol"),
        (lambda: Model("m", dict.fromkeys(sp.symbols("u:51"), r)), "51 states"),
        (lambda: Model("m", {x: sp.Symbol("x") * r}), "two symbols named x"),
        (lambda: Model("m", LOGISTIC, assume=[x < K]), "only parameters"),
        (lambda: Model("m", LOGISTIC, assume=[r < 0]), "always false"),
        (lambda: Model("m", LOGISTIC, assume=[sp.Eq(r, K)]), "substitute it"),
        (lambda: Model("m", LOGISTIC, example={"k": 1}), "Did you mean K"),
        (lambda: Model("m", LOGISTIC, example={r: -1}), "r is positive"),
        (lambda: Model("m", LOGISTIC, parameters=[r]), "exactly once"),
        (lambda: Model("m", LOGISTIC, groups={r: K}), "name of another symbol"),
        (lambda: derive.analyse(Model("m", LOGISTIC, groups={a: r**2 + K**2})), "cannot replace a parameter"),
        (lambda: derive.analyse(Model("m", LOGISTIC, assume=[r > 2 * K, K > r])), "contradict"),
    ],
)
def test_a_bad_model_names_its_fault(make, words):
    with pytest.raises(InputError, match=words):
        make()


def test_a_model_survives_pickling():
    model = derive.load("predation_sharpness")
    assert vars(pickle.loads(pickle.dumps(model))) == vars(model)


def test_a_typed_formula_uses_the_models_symbols():
    lam = sp.Symbol("lambda", positive=True)
    assert parse_formula("lambda*x^2/exp(1e-1*y)", [x, y, lam]) == lam * x**2 * sp.exp(-y / 10)


@pytest.mark.parametrize("typed", ["print(1)", "x.real", "x +", "9^9^9^9", "[x]", "(" * 500 + "x"])
def test_a_typed_formula_is_never_run(typed):
    with pytest.raises(InputError):
        parse_formula(typed, [x])
