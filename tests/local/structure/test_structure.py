"""Fluxes, totals, passive states and invariant faces."""

import pytest
import sympy as sp

from derive.local.structure.faces import invariant_faces, passive_states
from derive.local.structure.fluxes import fluxes, stoichiometry
from derive.local.structure.totals import conserved_totals, converging_totals
from derive.local.system import System
from tests.local.structure.textbook import EQUATIONS, formula, textbook, written


@pytest.mark.parametrize("name", EQUATIONS)
def test_fluxes_add_up_to_the_field_and_totals_obey_their_equations(name):
    model = textbook(name)
    found, rates = fluxes(model), sp.Matrix(list(model.equations.values()))
    assert all(flux.rate.is_positive for flux in found)
    assert (stoichiometry(found) * sp.Matrix([flux.rate for flux in found]) - rates).expand().is_zero_matrix
    for total in [*conserved_totals(System(model)), *converging_totals(System(model))]:
        assert sp.cancel(rates.dot(total.weights) - total.inflow + total.decay * total.formula) == 0


@pytest.mark.parametrize(
    ("name", "conserved", "converging"),
    [
        ("seir", [], ["S + E + I + R"]),
        ("host_vector", [], ["Sh + Ih + Rh", "Sv + Iv"]),
        ("chemostat_two", [], ["S + x1/Y1 + x2/Y2"]),
        ("npz", ["N + P + Z"], []),
        ("enzyme", ["E + C", "S + C + P"], []),
        ("virus", [], []),
    ],
)
def test_totals(name, conserved, converging):
    system = System(textbook(name))
    assert [total.formula for total in conserved_totals(system)] == list(map(formula, conserved))
    assert [total.formula for total in converging_totals(system)] == list(map(formula, converging))


def test_a_total_must_be_conserved_on_every_piece():
    assert conserved_totals(System(written("x: y - Min(x, c); y: Min(x, c) - y")))
    assert not conserved_totals(System(written("x: y - Min(x, c); y: x - y")))


def test_passive_states_and_invariant_faces():
    system = System(textbook("seir"))
    assert [system.symbol(index).name for index in passive_states(system)] == ["R"]
    assert ["".join(system.symbol(i).name for i in face) for face in invariant_faces(system)] == ["EI", "EIR"]
