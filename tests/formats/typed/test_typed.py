import random
import warnings
from pathlib import Path

import pytest
import sympy as sp

import derive
from derive.models.model import declared_sign

SAMPLE = Path(__file__).parents[1] / "samples" / "predation.txt"


def rate(text):
    """The first rate, in plain symbols."""
    first = next(iter(derive.parse(text, real="all").equations.values()))
    return first.xreplace({symbol: sp.Symbol(symbol.name) for symbol in first.free_symbols})


def signs(model):
    marks = {"positive": "+", "nonnegative": "0", "negative": "-", "nonpositive": "=", "real": "?"}
    return "".join(marks[declared_sign(symbol)] for symbol in (*model.states, *model.parameters))


def test_the_stored_sample():
    model = derive.load(SAMPLE)
    x, y, r, K, d, alpha, beta = sp.symbols("x y r K d α β", positive=True)
    eaten = alpha * x**2 * y / (1 + x**2)
    assert model.equations == {x: r * x * (1 - x / K) - eaten, y: beta * eaten - d * y}
    assert (model.name, model.initial, model.example[r]) == ("predation", {x: 4, y: 1}, sp.Rational(3, 2))
    assert model.values({"alpha": 3})[alpha] == 3


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("dx/dt = r x (1 - x/K) - a x y", "r*x*(1 - x/K) - a*x*y"),
        ("x' = 2x(1-x)^2 - 3e-2x.", "2*x*(1 - x)**2 - 3*x/100"),
        ("ẋ = x³ − x⁻¹ + x^2y + ½x,", "x**3 - 1/x + x**2*y + x/2"),
        ("d x(t) / d t = -x(t)^2 + a x(t)   (2.1)", "-x**2 + a*x"),
        ("(2) dx/dt = -x", "-x"),
        ("2. x' = -x", "-x"),
        ("2 x' = -x", "-x/2"),
        ("{ x' = y\n{ y' = -x", "y"),
        ("d/dt x = a[1 - {x + 1}]  # a remark", "-a*x"),
        ("d[A]/dt = k₁[A][B] - k_{off}", "k1*A*B - k_off"),
        ("C dV/dτ = J - g(V - V_0)", "(J - g*(V - V_0))/C"),
        ("x'(t) = a^b^c x", "a**(b**c)*x"),
        ("x' = 1 - e^(-b x) + ln x - √x + |x - 1|", "1 - exp(-b*x) + log(x) - sqrt(x) + Abs(x - 1)"),
        ("x' = tanh²(x) + max(x, 1, a)", "tanh(x)**2 + Max(x, 1, a)"),
        ("x' = e x - pi", "e*x - Symbol('pi')"),
        ("x' = f(x) - x/M\nwhere f(u) = u/(1 + u) and M = x + y", "x/(1 + x) - x/(x + y)"),
        ("x' = a x\n   - b x^2 +\n c", "a*x - b*x**2 + c"),
        ("x' = X - x; X' = 1", "X - x"),
        ("x' = a x + ax\nax = 2", "a*x + ax"),
        ("x' = m u - mu x", "m*u - mu*x"),
        ("𝑑𝑥/𝑑𝑡 = 2×10^-3 𝑥 · µ", "x*μ/500"),
        ("x' = if(x > a + 1)then(1)else(-x)", "Piecewise((1, x > a + 1), (-x, True))"),
    ],
)
def test_what_people_type(typed, meant):
    assert sp.expand(rate(typed) - sp.sympify(meant, {"C": sp.Symbol("C")})) == 0


@pytest.mark.parametrize(
    ("typed", "first", "second"),
    [
        ("x' = ax - a", "a*x", "parameter ax"),
        ("x' = 1/2 x", "(1/2)*x", "1/(2*x)"),
        ("x' = 1/2x", "(1/2)*x", "1/(2*x)"),
        ("x' = a/(1 + x)(2 + x)", "(a/(1 + x))*(2 + x)", "a/((1 + x)*(2 + x))"),
        ("S' = -βSI\nI' = 0", "β*S*I", "parameter βSI"),
        ("x' = x^1/2", "x^(1/2)", "(x^1)/2"),
        ("x' = e^-b x", "e^(-b*x)", "e^(-b)*x"),
        ("x' = e - e^x", "an exponential", "the parameter e"),
        ("x' = f(x)", "f*x", "a function f"),
        ("x' = ln 2x", "ln(2 x", "ln(2) x"),
        ("x' = aexp(1 - x)", "a*exp(1 - x)", "aexp*(1 - x)"),
        ("x' = β - beta x", "another spelling", "a parameter of its own"),
        ("x' = 0·5 x", "0.5", "0*5"),
    ],
)
def test_what_is_ambiguous_shows_both_readings(typed, first, second):
    with pytest.raises(derive.InputError, match="^line 1: .*ambiguous") as error:
        derive.parse(typed)
    assert first in str(error.value) and second in str(error.value)


def test_a_name_that_could_be_a_product_is_a_parameter_with_a_warning():
    with pytest.warns(derive.InputWarning, match=r"line 1: Kx is read as one parameter.*K\*x"):
        assert [p.name for p in derive.parse("x' = 1 - x/Kx").parameters] == ["Kx"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("y' = y(t - 1)", "delays"),
        ("y' = t", "--freeze t"),
        ("y'' = -y", "two states"),
        ("y' = -dx/dt", "stands on the right"),
        ("x' = 2", "line 1 already"),
        ("x = 2", r"write x\(0\)"),
        ("z(0) = 1", "unknown state 'z'"),
        ("a = 0.5 per day", "looks like a unit"),
        ("a = 5%", "percentage"),
        ("a = 0,5", "decimal number"),
        ("y' = y 2", r"write \* or \^"),
        ("y' = floor(y)", "the function floor"),
        (r"y' = \frac{1}{y}", "LaTeX"),
        ("y' = __import__('os')", "derivative|cannot read"),
        ("A model of growth", "A comment starts with #"),
        ("y' = 9^9^9^9", "limit"),
        pytest.param("y' = " + "(" * 9999 + "y" + ")" * 9999, "limit", id="brackets"),
        pytest.param("y' = " + "y " * 60_000, "limit", id="long"),
    ],
)
def test_an_error_names_its_line_and_cause(line, words):
    with pytest.raises(derive.InputError, match=f"^line 2: .*({words})"):
        derive.parse(f"x' = a - x\n{line}")


def test_too_much_text_is_refused():
    with pytest.raises(derive.InputError, match="larger than 1 MB"):
        derive.parse("#" * 1_000_001)


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("x' = r x (1 - x/K) - a x y\ny' = y (b x - d)", "+++++++"),
        ("x' = y\ny' = -x", "??"),
        ("x' = y - x\ny' = -a", "??+"),
        ("x' = r x ln(K/x)", "+++"),
        ("x' = 1/(1 + (K/x)^n) - x", "+++"),
        ("x' = -x\nx(0) = -1", "?"),
        ("x' = a (1 + tanh(y)) - x\ny' = -1", "+?+"),
        ("x' = y (1 - exp(-a y)) - x\ny' = 1", "+++"),
        ("x' = y (1 - exp(a y)) - x\ny' = 1", "?++"),
        ("x' = a - x + c x + b x\na = 1, b = -2, c = 0", "++-0"),
        ("x' = a - x\na real", "??"),
        ("x' = y - a\ny' = b\nx, y > 0\nb <= 0\n# derive: real a", "++?="),
        ("x' = (1 - p) - x", "?+"),
        ("x' = (1 - p) - x\n0 < p < 1", "++"),
        ("x' = (1 - p) - x\np = 2", "?+"),
        ("x' = if(x > 0)then(-1)else(0)", "0"),
    ],
)
def test_signs_are_inferred_or_declared(typed, expected):
    assert signs(derive.parse(typed)) == expected


def test_an_axis_that_is_invariant_at_the_values_brings_its_assumption():
    model = derive.parse("x' = (1 - p) b - x\np = 0.25")
    assert model.states[0].is_positive and str(model.assume) == "(p < 1,)"
    assert "given p < 1" in model.notes[-1]


def test_without_values_only_the_rest_of_a_whole_is_assumed_not_to_be_negative():
    model = derive.parse("x' = (1 - p - q) b - x")
    assert model.states[0].is_positive and str(model.assume) == "(p + q <= 1,)"
    for rate in ("1 - p - x", "(a - p) b - x"):
        model = derive.parse(f"x' = {rate}")
        assert not model.states[0].is_positive and not model.assume


def random_formula(draw, depth):
    """The same formula as a person types it, and as Python."""
    if not depth:
        leaf = draw.choice(["x", "a", "b", "(2 + x)"])
        return leaf, leaf
    (left, first), (right, second) = random_formula(draw, depth - 1), random_formula(draw, draw.randrange(depth))
    return draw.choice(
        [
            (f"({left} + {right})", f"({first} + {second})"),
            (f"[{left} − {right} + 3]", f"({first} - {second} + 3)"),
            (f"{{1·{left} {right}}}", f"({first}*{second})"),
            (f"({left}/(1 + {right}²))", f"({first}/(1 + {second}**2))"),
            (f"(-{left}^2 {right})", f"(-{first}**2*{second})"),
            (f"tanh({left})", f"tanh({first})"),
        ]
    )


def test_random_formulas_mean_what_python_makes_of_them():
    draw = random.Random(0)
    point = dict(zip(sp.symbols("x a b"), (0.3, 0.7, 1.9)))
    for _ in range(60):
        typed, python = random_formula(draw, 3)
        assert float(rate(f"x' = {typed}").xreplace(point)) == pytest.approx(float(sp.sympify(python).xreplace(point)))


def test_mangled_text_is_read_or_refused():
    draw, outcomes = random.Random(0), set()
    pieces = [*"()[]{}^*/-+<>|,;='\\\n #.0xet²√\x00é", "ln ", "1e999", "d/dt", "(t)", "if(", "real ", "f(u)=", "!="]
    for _ in range(400):
        text = SAMPLE.read_text(encoding="utf-8")
        for _ in range(draw.randint(1, 3)):
            cut = draw.randrange(len(text))
            text = text[:cut] + draw.choice(pieces) + text[cut + draw.randint(0, 3) :]
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", derive.InputWarning)
                outcomes.add(type(derive.parse(text)))
        except derive.InputError:
            outcomes.add(derive.InputError)
    assert outcomes == {derive.Model, derive.InputError}
