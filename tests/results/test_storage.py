import json
import math
from fractions import Fraction

import pytest
import sympy as sp

import derive
from derive.cli import serialise
from derive.documents.proofs.paper import paper_source
from derive.kernels.module import module_source
from derive.results.storage import Unstorable, decode, encode
from derive.support.typeset import Parts

x, y = sp.Symbol("x", positive=True), sp.Symbol("y'\n", real=True)


def through_json(value, shared=None):
    return decode(json.loads(json.dumps(encode(value, shared))), shared)


@pytest.mark.parametrize(
    "formula",
    [
        sp.Mul(2, x + y, evaluate=False),
        sp.Gt(x, 0, evaluate=False),
        sp.Piecewise((sp.exp(-x) / 3, (x > y) | sp.Eq(y, 1)), (sp.Max(x, y) ** sp.pi, True)),
        sp.ImmutableMatrix([[sp.nan, -sp.oo], [sp.log(x), sp.Float("0.1", 40)]]),
        sp.Not(sp.And(x > 1, y < 2)),
        sp.false,
        sp.Function("G")(x),
    ],
)
def test_a_formula_comes_back_as_it_was(formula):
    assert sp.srepr(through_json(formula)) == sp.srepr(formula)
    assert through_json(formula) == formula


def test_plain_values_keep_their_types():
    value = {(1, True): [None, 1.0, -math.inf, 2j, Fraction(1, 3)], "x": Parts([frozenset({x}), sp.Integer(1)])}
    assert repr(through_json(value)) == repr(value)
    assert type(through_json(value)["x"]) is Parts
    assert through_json(7**9000) == 7**9000


@pytest.mark.parametrize("value", [print, sp.Dummy(), sp.Function("f", real=True)(x), object()])
def test_what_has_no_form_as_data_is_refused(value):
    with pytest.raises(Unstorable):
        encode([value])


@pytest.mark.parametrize(
    "nodes",
    [
        [],
        [["record", "subprocess:Popen"]],
        [["record", "derive.support.files:write_all"]],
        [["str", "1/0"], ["operation", "exp", 0]],
        [["int", "0x1"], ["operation", "sympify", 0]],
        [["singleton", "__class__"]],
        [["collection", "tuple", 5]],
    ],
)
def test_data_can_name_no_code(nodes):
    with pytest.raises(Unstorable):
        decode(nodes)


CLOSED = derive.parse("S' = g I - b S I\nI' = b S I - g I", name="with_a_conserved_total")
OPEN = derive.parse("S' = 1 - b S I - S\nI' = b S I - 2 I\nR' = I - R", name="with_three_states")


@pytest.mark.parametrize("name", ["harvest_sharp", CLOSED, OPEN])
def test_a_recalled_analysis_gives_the_same_module_proof_and_json(name, cache_folder, monkeypatch):
    def written():
        analysis = derive.analyse(name)
        return module_source(analysis), paper_source(analysis), serialise.analysis(analysis, with_theorems=True)

    first = written()
    monkeypatch.setattr("derive.analysis.derivation.with_few_slots", None)
    monkeypatch.setattr("derive.analysis.derivation.theory", None)
    assert written() == first
