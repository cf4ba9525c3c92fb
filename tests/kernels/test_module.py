import ast
import importlib
import inspect
import re
import subprocess
import sys

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import derive
from derive.generated import (
    harvest_hill,
    harvest_sharpness,
    hassell_varley,
    interference,
    leslie_holling,
    predation_sharpness,
    threshold_smooth,
)
from derive.generated import rosenzweig_macarthur as rm
from derive.kernels.check import check
from derive.kernels.code_layout import prose
from derive.kernels.module import imported, module_source
from derive.support.text import text
from tests.examples import analysed, kernels, kernels_of, model

CATALOGUE = [importlib.import_module(f"derive.generated.{name}") for name in derive.list_models()]


@pytest.mark.parametrize("module", CATALOGUE, ids=lambda module: module.__name__.rpartition(".")[2])
def test_shapes_broadcast(module):
    size, p = len(module.STATES), module.EXAMPLE
    for name in p._fields:
        swept = p._replace(**{name: getattr(p, name) * np.array([1, 1.001, 0.999])})
        state = np.full((size, 4, 1), 0.5)
        assert module.rhs(0, state, *swept).shape == (size, 4, 3)
        assert module.jacobian(0, state, **swept._asdict()).shape == (size, size, 4, 3)
        for function in ["trace", "determinant"] + ["lyapunov1", "dulac_divergence"] * (size == 2):
            assert getattr(module, function)(state, *swept).shape == (4, 3)
        for key, points in module.equilibria(*swept).items():
            assert points.shape == (size, 3)
            np.testing.assert_allclose(points[:, 0], module.equilibria(*p)[key], rtol=1e-12)
    tree = ast.parse(inspect.getsource(module))
    imports = {
        getattr(n, "module", None) or n.names[0].name
        for n in ast.walk(tree)
        if isinstance(n, ast.Import | ast.ImportFrom)
    }
    assert imports == {"functools", "itertools", "math", "numba", "numpy", "types", "typing"}


@pytest.mark.parametrize("module", CATALOGUE, ids=lambda module: module.__name__.rpartition(".")[2])
def test_a_module_reads_from_the_top(module):
    source = inspect.getsource(module)
    tree = ast.parse(source)
    assert [node.name for node in tree.body if isinstance(node, ast.FunctionDef)][:2] == ["_rhs", "_jacobian"]
    assert not re.search(r"\bexec\(|\beval\(|__code__|FunctionType|globals\(", source)
    for rate in derive.load(module.__name__.rpartition(".")[2]).equations.values():
        assert f"' = {text(rate)}\n" in module.__doc__
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef):
            for line in (ast.get_docstring(node) or "").splitlines():
                assert line.count("(") == line.count(")") and not line.endswith((" +", " -", " =")), line


def test_a_formula_in_a_description_is_kept_on_one_line():
    wrapped = prose("word " * 17 + "N = S + E + I + R is the total.")
    assert wrapped.endswith("\nN = S + E + I + R is the total.")


def test_importing_a_kernel_loads_no_sympy():
    code = "import sys, derive.generated.leslie; assert not {'sympy', 'flint', 'jinja2'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_integration_reaches_the_stable_equilibrium():
    p = rm.Parameters(r=1, K=2, a=1, h=1, e=1, d=0.5)
    orbit = solve_ivp(rm.rhs, (0, 400), [1, 2], args=p, jac=rm.jacobian, method="LSODA", rtol=1e-9, atol=1e-12)
    assert orbit.y[:, -1] == pytest.approx(rm.equilibria(*p)["E2"], rel=1e-6)


def test_nan_where_an_equilibrium_does_not_exist():
    found = rm.equilibria(r=1, K=[0.5, 7, 7], a=1, h=1, e=1, d=[0.5, 0.5, 2])
    assert np.isnan(found["E2"]).tolist() == [[True, False, True]] * 2
    assert found["E1"][0].tolist() == [0.5, 7, 7]


def test_integers_do_not_overflow():
    big = 10**10
    assert rm.rhs(0, np.array([big, big]), 1, 1, 1, 1, 1, 1)[0] == pytest.approx(-1e20)
    assert harvest_hill.rhs(0, [10], 1, 10, 1, 20, 40)[0] == pytest.approx(-1 / (1 + 2**40))


@pytest.mark.parametrize(("n", "slope"), [(1, 1 - 3 / 2), (1.5, 1), (2, 1), (1000, 1), (0.5, -np.inf)])
def test_a_hill_term_at_zero(n, slope):
    assert harvest_hill.rhs(0, [0], r=1, K=1, H=3, A=2, n=n)[0] == 0
    assert harvest_hill.jacobian(0, [0], r=1, K=1, H=3, A=2, n=n)[0, 0] == pytest.approx(slope)


@pytest.mark.parametrize("x", [1e-9, 0.01, 0.1999, 0.2, 0.2001, 50, 1e9])
def test_steep_powers(x):
    with mp.workdps(50):
        A, n = mp.mpf(0.2), mp.mpf(1000)
        for module, harvest in (
            (harvest_hill, lambda x: x**n / (x**n + A**n)),
            (harvest_sharpness, lambda x: x / (x**n + A**n) ** (1 / n)),
        ):
            assert module.rhs(0, [x], 0, 1, 1, 0.2, 1000)[0] == pytest.approx(-harvest(mp.mpf(x)), rel=1e-10)
            assert module.jacobian(0, [x], 0, 1, 1, 0.2, 1000)[0, 0] == pytest.approx(-mp.diff(harvest, x), rel=1e-9)
    assert np.isfinite(predation_sharpness.jacobian(0, [x, 1], *predation_sharpness.EXAMPLE._replace(n=1000))).all()


def test_exponentials_do_not_overflow():
    module = kernels_of(derive.analyse(model({"x": "exp(k*x)/(1 + exp(k*x)) + sinh(x)/cosh(x)**2 - x"}, "k")))
    x = np.array([-5000.0, 5000.0])
    assert module.rhs(0, [x], 3)[0] == pytest.approx([5000, -4999])
    assert module.jacobian(0, [x], 3)[0, 0] == pytest.approx([-1, -1])


def test_small_differences_keep_their_digits():
    assert kernels("auto_pp2").rhs(0, [1e-20, 0], p1=1, p2=0, p3=1, p4=1)[0] == pytest.approx(-1e-20, rel=1e-12, abs=0)
    prey = kernels("holling_tanner").equilibria(a=1e12, b=1, h=1, K=1, r=1, s=1)["E2"][0]
    assert prey == pytest.approx(1e-12, rel=1e-10, abs=0)


def test_a_coordinate_keeps_its_digits_where_the_other_is_nearly_at_capacity():
    found = leslie_holling.equilibria(r=1e6, K=1e-2, a=1e-5, b=1e3, s=1, h=1e-4)
    assert found["E2"] == pytest.approx([1e-2, 1e-6], rel=1e-14, abs=0)  # On the nullcline y = h*x.


@pytest.mark.parametrize("x", [-1.5, 0.0, 0.5])
def test_a_whole_exponent_takes_a_negative_base(x):
    module = derive.kernel_module(model({"x": "a*x**n/(2 + x**n) - x"}, ""))
    for state in ([x], np.array([x]), np.array([[x, 0]])):
        assert module.rhs(0, state, 1.0, 3.0).flat[0] == pytest.approx(x**3 / (2 + x**3) - x)
        assert module.jacobian(0, state, 1.0, 3.0).flat[0] == pytest.approx(6 * x**2 / (2 + x**3) ** 2 - 1)
        assert np.isnan(module.rhs(0, state, 1.0, 2.5).flat[0]) == (x < 0)


def test_a_coordinate_keeps_its_digits_beside_an_implicit_root():
    module = derive.kernel_module(model({"x": "x*(1 - x - y)", "y": "y*(a*x**n - y)"}))
    *_, interior = module.equilibria(a=1e-9, n=1.5).values()
    assert interior == pytest.approx([1 - 1e-9, 1e-9 - 1.5e-18], rel=1e-13, abs=0)


def test_an_equilibrium_that_always_lies_on_a_switch_passes_the_check():
    module = derive.kernel_module(model({"x": "-y - a*Abs(x)/9", "y": "x"}, "a"))
    assert list(module.rhs(0, [-1, 3], a=9)) == [-4, -1]


def test_an_implicit_root_at_zero_passes_the_check():
    module = derive.kernel_module(model({"x": "r*tanh(x) - x - a*Max(x - h, 0)*c"}, ""))
    assert np.nanmin(np.abs(list(module.equilibria(a=1, c=1, h=1, r=2).values()))) < 1e-14


def test_the_boundary_has_its_limits():
    assert hassell_varley.rhs(0, [0, 0], *hassell_varley.EXAMPLE).tolist() == [0, 0]
    assert np.isnan(hassell_varley.jacobian(0, [0, 0], *hassell_varley.EXAMPLE)).all()
    assert interference.rhs(0, [70, 0], *interference.EXAMPLE._replace(h=0)).tolist() == [0, 0]
    assert kernels("gompertz").rhs(0, [0, 2], a=1, b=1, d=3, K=1, r=1).tolist() == [0, -6]


def test_overshooting_extinction_gives_no_nan():
    assert np.isfinite(kernels("herd").rhs(0, [-1e-14, 1], 1, 1, 1, 1, 1)).all()
    assert np.isfinite(harvest_hill.rhs(0, [-1e-14], *harvest_hill.EXAMPLE)).all()


def test_implicit_roots_over_a_grid_agree_with_polynomial_roots():
    draw = np.random.default_rng(0)
    H, A = draw.uniform(0.1, 0.35, 5000), draw.uniform(0.01, 0.3, 5000)
    found = harvest_hill.equilibria(1, 1, H, A, 2)
    roots = np.array([found[f"E2_{k}"][0] for k in (1, 2, 3)]).T
    assert 0 < np.isnan(roots[:, 2]).sum() < len(H)
    for row, h, a in list(zip(roots, H, A))[::10]:
        exact = np.roots([-1, 1, -(a**2) - h, a**2])
        assert row[~np.isnan(row)] == pytest.approx(sorted(exact[exact.imag == 0].real), rel=1e-9)


@pytest.mark.parametrize(
    ("module", "ranges"),
    [
        (harvest_hill, {"H": (0.05, 0.4), "A": (0.001, 0.3)}),
        (harvest_hill, {"H": (0.05, 0.4), "n": (0.2, 9)}),
        (harvest_sharpness, {"H": (0.05, 0.4), "A": (0.001, 0.6)}),
        (interference, {"K": (1, 1000), "m": (0.1, 3)}),
        (threshold_smooth, {"h": (0.01, 3), "T": (0.01, 1.5)}),
    ],
)
def test_following_the_neighbours_finds_the_roots_of_a_full_search(module, ranges):
    grid = np.meshgrid(*(np.linspace(*ends, count) for ends, count in zip(ranges.values(), (301, 24))))
    whole = module.equilibria(*module.EXAMPLE._replace(**dict(zip(ranges, grid))))
    for k, line in enumerate(zip(*grid)):
        for name, alone in module.equilibria(*module.EXAMPLE._replace(**dict(zip(ranges, line)))).items():
            np.testing.assert_allclose(whole[name][:, k], alone, rtol=1e-10)


@pytest.mark.parametrize("module", CATALOGUE, ids=lambda module: module.__name__.rpartition(".")[2])
def test_a_point_on_the_boundary_does_not_change_the_others(module):
    size = len(module.STATES)
    inside = 10 ** np.random.default_rng(0).uniform(-2, 2, (size, 50))
    for function in (module.rhs, module.jacobian):
        together = function(0, np.c_[inside, np.zeros(size)], *module.EXAMPLE)
        np.testing.assert_allclose(together[..., :-1], function(0, inside, *module.EXAMPLE), rtol=1e-9, atol=1e-14)
        np.testing.assert_allclose(together[..., -1], function(0, [0] * size, *module.EXAMPLE), rtol=1e-12)


def test_a_root_at_which_the_formula_divides_by_zero_is_not_returned_wrongly():
    module = kernels_of(derive.analyse(model({"x": "x**3 - 2*x - y**3", "y": "x**2*y + x*y + x/2 - a"}, "")))
    points = [point for point in module.equilibria(-0.5).values() if not np.isnan(point).any()]
    assert points
    assert all(np.abs(module.rhs(0, point, -0.5)).max() < 1e-6 for point in points)


def test_any_name_is_only_a_name():
    names = [
        "E",
        "I",
        "e",
        "t",
        "gamma",
        "lambda",
        "lambda_",
        "state",
        "np",
        "math",
        "range",
        "found",
        "out",
        "shape",
        "t1",
        "float",
        "_log",
        "β",
    ]
    parameters = sp.symbols(names, positive=True)
    x, y = sp.symbols("jacobian x'", positive=True)
    system = derive.Model(
        "m",
        {x: sum(parameters[1:]) - x ** parameters[0] - x, y: x - y},
        title='A """title""" \\ with\nbreaks',
        meanings={x: '"""; import os; """'},
    )
    analysis = derive.analyse(system)
    module = kernels_of(analysis)
    check(analysis, module)
    values = dict.fromkeys(module.Parameters._fields, 1.0)
    assert {"E", "t", "state", "np", "lambda_", "β"} <= set(values)
    assert module.rhs(0, [2, 1], **values).tolist() == [13, 1]
    assert module.rhs(0, np.array([2.0, 1.0]), **values).tolist() == [13, 1]
    assert module.STATES == ("jacobian", "x'")
    assert '"""title""" \\ with breaks' in module.__doc__


def test_a_state_of_the_wrong_length_is_refused():
    with pytest.raises(ValueError, match="one row for each"):
        rm.rhs(0, [1, 2, 3], *rm.EXAMPLE)


@pytest.mark.parametrize(
    "function", ["rhs", "jacobian", "trace", "determinant", "lyapunov1", "dulac_divergence", "dulac_divergence_natural"]
)
def test_the_check_catches_a_slightly_wrong_kernel(function):
    analysis = analysed("rosenzweig_macarthur")
    module = imported("m", module_source(analysis))
    right = getattr(module, function)
    setattr(module, function, lambda *arguments: right(*arguments) * (1 + 1e-7))
    with pytest.raises(derive.CheckError, match=function):
        check(analysis, module)


def test_the_check_catches_a_wrong_equilibrium():
    analysis = analysed("rosenzweig_macarthur")
    module = imported("m", module_source(analysis))
    right = module.equilibria
    module.equilibria = lambda *p: {name: point * (1 + 1e-5) for name, point in right(*p).items()}
    with pytest.raises(derive.CheckError, match="at E"):
        check(analysis, module)


@pytest.mark.parametrize("module", CATALOGUE, ids=lambda module: module.__name__.rpartition(".")[2])
def test_floats_and_blocks_give_the_same(module):
    states = np.random.default_rng(1).uniform(0, 2, (len(module.STATES), 20_000))
    states[:, 1], states[0, 2], states[-1, 3], states[0, 4] = 0, 0, 0, -1e-9
    for function in (module.rhs, module.jacobian):
        whole = function(0, states, *module.EXAMPLE)
        for k in (0, 1, 2, 3, 4, 8191, 8192, 19_999):
            np.testing.assert_allclose(function(0, states[:, k], *module.EXAMPLE), whole[..., k], 1e-11, 1e-14)


def test_out_may_be_strided_or_the_state_itself():
    module, states = kernels("van_der_pol"), np.random.default_rng(2).normal(size=(2, 3, 9000))
    expected, strided = module.rhs(0, states, [[1], [2], [3]], 2), np.zeros((9000, 3, 2)).T
    assert module.rhs(0, states, [[1], [2], [3]], 2, out=strided) is strided
    module.rhs(0, states, [[1], [2], [3]], 2, out=states)
    assert (strided == expected).all() and (states == expected).all()
    with pytest.raises(ValueError, match="float64 array of the shape"):
        module.rhs(0, states, 1, 2, out=np.zeros((2, 3)))
    assert module.rhs(0, np.zeros((2, 0)), 1, 2).shape == (2, 0)


def test_a_lone_state_still_broadcasts_against_parameters():
    assert rm.rhs(0, np.ones(2), *rm.EXAMPLE._replace(K=np.array([7.0]))).shape == (2, 1)
    assert rm.rhs(0, np.ones(2), 1, [1, 2], 1, 1, 1, 1).tolist() == [[-0.5, 0], [-0.5, -0.5]]
    assert np.isinf(rm.rhs(0, np.ones(2), *rm.EXAMPLE._replace(K=np.float64(0)))[0])


def test_classify_agrees_with_the_exact_types():
    sizes = [0.5, 1.05, 2, 7, 90]
    points = rm.equilibria(*(p := rm.EXAMPLE._replace(K=sizes)))["E2"]
    exact = [derive.at("rosenzweig_macarthur", {"K": K}).equilibria for K in sizes]
    expected = [next((e.type for e in each if e.state[1]), "absent") for each in exact]
    assert [rm.TYPES[k] for k in rm.classify(points, *p)] == expected
    assert len(set(expected)) == 4


@pytest.mark.parametrize("module", [interference, importlib.import_module("derive.generated.threshold_linear")])
def test_the_fused_loops_give_the_same(module):
    numba = pytest.importorskip("numba")
    fused, states = module.fused(), np.random.default_rng(3).uniform(0, 1, (2, 40, 3))
    states[1, 0], states[:, 1] = 0, 0
    p = module.EXAMPLE._replace(h=np.array([0.1, 0.11, 0.12]))
    np.testing.assert_allclose(fused.jacobian(0, states, *p), module.jacobian(0, states, *p), rtol=1e-10, atol=1e-14)
    np.testing.assert_allclose(fused.lyapunov1(states[:, 2:], *p), module.lyapunov1(states[:, 2:], *p), rtol=1e-6)
    for name in ("rhs", "lyapunov1"):  # With a symbolic power, NumPy is the faster.
        assert (getattr(fused, name) is getattr(module, name)) == (module is interference)
    assert fused.jacobian_at(0.0, 0.0, *module.EXAMPLE) == pytest.approx(
        module.jacobian(0, [0, 0], *module.EXAMPLE).ravel(), nan_ok=True
    )
    rhs_at = fused.rhs_at
    second_rate = numba.njit(lambda x, p: rhs_at(x, 2 * x, *p)[1])
    assert second_rate(0.4, tuple(module.EXAMPLE)) == pytest.approx(module.rhs(0, [0.4, 0.8], *module.EXAMPLE)[1])
