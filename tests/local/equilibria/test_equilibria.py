import pytest
import sympy as sp

import derive
from tests.examples import analysed, model, named


def symbols(name, letters):
    found = named(name) if isinstance(name, str) else name
    known = {symbol.name: symbol for symbol in (*found.states, *found.parameters, *found.groups)}
    return [known[letter] for letter in letters.split()]


def test_rosenzweig_macarthur_is_as_short_as_in_the_papers():
    # Arditi et al. (11) and (12)
    K, a, h, e, d = symbols("rosenzweig_macarthur", "K a h e d")
    origin, prey_only, interior = analysed("rosenzweig_macarthur").equilibria
    assert origin.types == {"saddle": sp.true}
    assert prey_only.state == (K, 0)
    assert interior.exists == (K > d / (a * (e - h * d)))
    assert interior.stable == (K < (e + h * d) / (a * h * (e - h * d)))
    assert interior.linearisations[0].determinant.sign == "positive"


def test_results_come_in_the_named_groups():
    # Kribs-Zaleta, Section 4
    analysis = analysed("predation_sharpness")
    a, delta, n, b, d, A, K = symbols("predation_sharpness", "a delta n b d A K")
    condition = analysis.equilibrium("E2").exists
    assert condition == (delta**n * (1 + a**n) < 1)
    assert analysis.in_parameters(condition).free_symbols == {n, b, d, A, K}


def test_the_cases_of_an_exponent_are_reported():
    (m,) = symbols("interference", "m")
    low, high, ratio = analysed("interference").equilibria[2:]
    assert (low.exists, low.root.counts) == (m < 1, ((sp.true, (1,)),))
    assert (high.exists, high.root.counts) == (m > 1, ((sp.true, (0, 2)),))
    assert sp.Eq(m, 1) in ratio.exists.args
    assert not ratio.is_implicit


def test_a_hill_term_at_zero_depends_on_its_exponent():
    (n,) = symbols("harvest_hill", "n")
    assert analysed("harvest_hill").equilibrium("E0").types["singular"] == (n < 1)


def test_an_implicit_equilibrium_has_a_bracket():
    root = analysed("harvest_sharpness").equilibrium("E1").root
    assert (root.lower, root.upper, root.separation.at_most) == (0, *symbols("harvest_sharpness", "K"), 3)


def test_lines_of_equilibria_are_reported_with_their_parameters():
    x, a, b = symbols("competition", "x a b")
    (line,) = analysed("competition").continua
    assert (line.state, line.exists) == ((x, 1 - x), sp.Eq(a, 1) & sp.Eq(b, 1) & (x < 1))
    assert [each.state[1] for each in analysed("sir").continua] == [0]
    assert sp.Eq(*symbols("interference_malthus", "m"), 1) in analysed("interference_malthus").continua[0].exists.args


def test_the_origin_counts_only_where_the_field_extends_to_it():
    assert analysed("hassell_varley").equilibria[0].types == {"singular": sp.true}
    assert all(each.state != (0, 0) for each in analysed("leslie").equilibria)


def test_a_special_case_is_not_merged_into_a_formula_that_is_undefined_there():
    analysis = derive.analyse(model({"x": "-x**2*y - 2*y**3", "y": "b - c*x - a*x**2*y"}, ""))
    b, c = symbols(analysis.model, "b c")
    assert {each.state: each.exists for each in analysis.equilibria}[b / c, 0] == sp.Ne(c, 0)


def test_an_equilibrium_on_the_edge_of_a_root_is_found():
    analysis = derive.analyse(model({"x": "(x + 2)*sqrt(a - x)"}, "a"))
    assert {each.state[0] for each in analysis.equilibria} == {-2, *analysis.model.parameters}


def test_what_cannot_be_solved_is_said_so():
    analysis = derive.analyse(
        model({"x": "x*exp(x*y) + y*log(1 + x + y) - a", "y": "y*exp(x + y**2) - x*tanh(x*y) - 1"})
    )
    assert not analysis.complete
    assert any("in the interior: undecided, because" in line for line in analysis.undecided)


def test_nullclines():
    # Dalziel et al. (8)
    N, P, r, K, a, h, g = symbols("variable_search", "N P r K a h g")
    axis, curve = analysed("variable_search").nullclines[N]
    assert (axis.args, curve.lhs) == ((N, 0), P)
    assert sp.cancel(curve.rhs - r / a * ((1 - N / K) * (a * h * N + 1) + g * (1 / N - 1 / K))) == 0


def test_the_natural_dulac_multiplier_leaves_the_slope_of_the_nullcline():
    # Dalziel et al. (9) and (15), whose multiplier has the further constant 1/a
    N, P, r, K, a, h, g = symbols("variable_search", "N P r K a h g")
    standard, natural = analysed("variable_search").dulac
    assert standard.multiplier == 1 / (N * P)
    assert sp.cancel(natural.divergence.value - r * (-2 * a * h * N / K + a * h - 1 / K - g / N**2) / P) == 0


def test_a_given_multiplier_may_hold_a_free_constant():
    x, y = symbols("leslie", "x y")
    found = derive.dulac_divergence("leslie", "y**(alpha - 1)/x")
    direct = sum(sp.diff(found.multiplier * rate, state) for state, rate in named("leslie").equations.items())
    values = {symbol: sp.Rational(3 + k, 4) for k, symbol in enumerate(sorted(direct.free_symbols, key=str))}
    assert float(found.divergence.value.xreplace(values)) == pytest.approx(float(direct.xreplace(values)))
    assert derive.dulac_divergence("leslie", 1 / (x * y**2)).excludes_cycles


def test_a_multiplier_with_a_pole_excludes_nothing():
    # The divergence is negative wherever it is defined, and yet the unit circle is a cycle.
    system = model({"x": "x - y - x*(x**2 + y**2)", "y": "x + y - y*(x**2 + y**2)"}, "")
    assert not derive.dulac_divergence(system, "1/(x**2 + y**2)").excludes_cycles
