import random
from functools import cache
from itertools import islice

import pytest
import sympy as sp

import derive
from derive.documents.naming.names import Names
from derive.models.draws import parameter_draws
from derive.support.text import text
from tests.examples import analysed, model


@cache
def names_of(name):
    return Names(analysed(name))


def number(formula, values):
    value = complex(formula.xreplace(values))
    return value.real if abs(value.imag) < 1e-12 else float("nan")


def holds(condition, values):
    if isinstance(condition, sp.Rel):
        gap = number(condition.lhs - condition.rhs, values)
        return {">": gap > 0, ">=": gap >= 0, "<": gap < 0, "<=": gap <= 0, "==": gap == 0, "!=": gap != 0}[
            condition.rel_op
        ]
    if not condition.args:
        return bool(condition)
    return (all if isinstance(condition, sp.And) else any)(holds(part, values) for part in condition.args)


def points(name, count):
    """Random parameters, with the groups and the roots at their values."""
    analysis = analysed(name)
    draw = random.Random(name)
    for drawn in islice(parameter_draws(analysis.model, draw, {}), count):
        values = {symbol: sp.Float(value, 30) for symbol, value in drawn.items()}
        values |= {group: formula.xreplace(values) for group, formula in analysis.model.groups.items()}
        roots = [point.root for point in analysis.equilibria if point.root]
        yield values | {root.symbol: root.value.xreplace(values) for root in roots}


def test_thresholds_line_up_along_one_parameter():
    names = names_of("rosenzweig_macarthur")
    assert {text(name.symbol): text(name.value) for name in names.thresholds} == {
        "K_0": "d/(a*(e - d*h))",
        "K_H": "(e + d*h)/(a*h*(e - d*h))",
    }
    K, a, d, e, h = (next(p for p in names.analysis.model.parameters if p.name == name) for name in "Kadeh")
    assert text(names.condition(d <= K * a * (e - d * h))) == "K >= K_0"
    assert text(names.condition(sp.Lt(K * a * (e - d * h) - d, 0))) == "K < K_0"


def test_a_comparison_stays_where_its_direction_is_not_known():
    names = names_of("chemostat")
    D, S0, a, m = (next(p for p in names.analysis.model.parameters if p.name == name) for name in ("D", "S0", "a", "m"))
    below_inflow = S0 > D * a / (m - D)  # also true where m < D, and nothing grows
    assert names.condition(below_inflow) == below_inflow
    assert names.condition(below_inflow, given=m > D) != below_inflow


def test_later_coordinates_are_written_through_earlier_ones():
    assert text(names_of("chemostat").points["E2"].definitions[1].value) == "Y*(S0 - S_star)"
    assert text(names_of("haldane").points["E3"].definitions[1].value) == "S0 - S_3"


def test_a_name_gives_way_to_the_models_own():
    equations = {"x": "x*(1 - x/K) - K0*x*y", "y": "y*(b*x/(1 + KH*x) - d)"}
    taken = {name.symbol.name.replace("_", "") for name in Names(derive.analyse(model(equations))).thresholds}
    assert taken and not taken & {"K0", "KH"}


@pytest.mark.parametrize("name", ["rosenzweig_macarthur", "haldane", "harvest_sharp", "seir", "variable_search"])
def test_names_change_no_condition_and_no_coordinate(name):
    names, analysis = names_of(name), analysed(name)
    conditions = [regime.when for regime in analysis.regimes] + [point.exists for point in analysis.equilibria]
    pairs = [(condition, names.written_out(names.condition(condition))) for condition in conditions]
    assert any(names.condition(condition) != condition for condition in conditions)
    compared = 0
    for values in points(name, 12):
        assert [holds(old, values) for old, _ in pairs] == [holds(new, values) for _, new in pairs]
        for equilibrium in analysis.equilibria:
            if holds(equilibrium.exists, values):
                point, known = names.points[equilibrium.name], dict(values)
                for definition in (*names.thresholds, *point.definitions):
                    known[definition.symbol] = definition.value.xreplace(known)
                expected = [number(value, values) for value in equilibrium.state]
                assert [number(value, known) for value in point.state] == pytest.approx(expected)
                compared += bool(point.definitions)
    assert compared


def test_a_border_on_which_an_invasion_number_is_one_has_no_second_name():
    nutrient = "N' = m P + d Z + (1 - e) g P Z - u P N/(k + N)"
    plankton = "P' = u P N/(k + N) - m P - g P Z; Z' = e g P Z - d Z"
    names = Names(derive.analyse(derive.parse(f"{nutrient}; {plankton}")).level)
    assert [name.symbol.name for name in names.thresholds] == ["R_P", "R_Z"]
    assert {text(part) for part in names.condition(names.analysis.equilibria[-1].exists).args} == {"R_P > 1", "R_Z > 1"}
