"""Every formula and condition of an analysis, at random points."""

from itertools import islice

import pytest

import derive
from derive.kernels.check import check
from derive.local.examples.occurrence import NO_EXAMPLE
from tests import oracle
from tests.examples import OTHERS, analysed, kernels

SPECIAL = {"m": [1, 2], "n": [1, 3], "h": [0]}
WITH_SAMPLED_POINTS = {"harvest_hill", "leslie_holling", "threshold_linear", "rm_tanh", "fitzhugh_nagumo", "toggle"}


@pytest.mark.parametrize("name", [*derive.list_models(), *OTHERS])
def test_all_statements_hold(name):
    analysis = analysed(name)
    model = analysis.model
    assert analysis.complete
    if name in ("auto_pp2", "morris_lecar_fast"):  # Some of their cases have neither an example nor a refutation.
        assert all(line.endswith(NO_EXAMPLE) for line in analysis.undecided)
    else:
        assert not analysis.undecided
    points = list(islice(oracle.parameter_points(model, seed=0), 2 if name == "morris_lecar_fast" else 5))
    for symbol in model.parameters:
        for value in SPECIAL.get(symbol.name, ()):
            if value or not symbol.is_positive:
                points += islice(oracle.parameter_points(model, 1, {symbol: value}), 1)
    for point in points:
        oracle.verify_point(analysis, point)
    for hopf in analysis.hopf:
        assert oracle.verify_hopf(analysis, hopf, count=4)
    tested = [oracle.verify_bifurcation(analysis, each, count=2) for each in analysis.bifurcations]
    assert any(tested) or not tested or name == "morris_lecar_fast"
    if name in WITH_SAMPLED_POINTS:
        assert min(oracle.verify_codimension_two(analysis, each, count=2) for each in analysis.codimension_two)
    if name in OTHERS:
        check(analysis, kernels(name))
