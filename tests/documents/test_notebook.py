import pickle
from pathlib import Path

import pytest

import derive
from derive.analysis import stages
from tests.examples import analysed, model


def test_a_part_is_derived_when_it_is_first_asked_for(monkeypatch):
    calls, solve = [], stages.solve
    monkeypatch.setattr(stages, "solve", lambda system: calls.append(system) or solve(system))
    analysis = derive.analyse("leslie")
    assert (analysis.jacobian.shape, calls) == ((2, 2), [])
    assert (len(analysis.equilibria), analysis.hopf, len(calls)) == (2, (), 1)
    assert pickle.loads(pickle.dumps(derive.analyse("leslie"))).regimes == analysis.regimes


def test_an_interrupted_derivation_starts_again(monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    analysis = derive.analyse("leslie")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(stages, "solve", interrupt)
        _ = analysis.equilibria
    assert analysis.equilibria == analysed("leslie").equilibria


@pytest.mark.parametrize("name", ["ratio_sharp", "leslie_holling", "lorenz"])
def test_every_part_is_typeset(name):
    analysis = analysed(name)
    groups = [getattr(analysis, part) for part in ("equilibria", "regimes", "hopf", "origin", "pieces", "theorems")]
    for part in (analysis, analysis.model, analysis.nullclines, *groups, *(each for own in groups for each in own)):
        code = part._repr_latex_()
        assert code.count("{") == code.count("}") and code.count("$") == 2 and "Symbol" not in code
    assert r"\frac" in analysis._repr_latex_()


def test_a_title_stays_text():
    assert r"\text{a} \_ \text{b } \$ \backslash \text{c}" in model({"x": "-x"}, title=r"a_b $\c")._repr_latex_()


def test_the_tutorial_runs(tmp_path):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    notebook = nbformat.read(Path(__file__).parents[2] / "docs" / "tutorial.ipynb", 4)
    nbclient.execute(notebook, cwd=tmp_path)
    kinds = {kind for cell in notebook.cells for output in cell.get("outputs", ()) for kind in output.get("data", ())}
    assert {"text/latex", "image/png"} <= kinds
