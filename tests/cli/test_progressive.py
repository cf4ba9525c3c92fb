import json
import multiprocessing
import subprocess
import sys
from pathlib import Path

import pytest

import derive
from derive.analysis import second_core, stages
from derive.builds.catalogue_listing import LISTING, listing_source
from derive.cli.progressive import shown
from derive.support import parallel


def interrupt(*_):
    raise KeyboardInterrupt


def test_the_equilibria_are_shown_before_the_bifurcations_are_derived(monkeypatch):
    monkeypatch.setattr(stages, "bifurcation_loci", None)
    parts = shown(derive.load("lotka_volterra"), [], with_theorems=True, as_json=False)
    assert any("Equilibria (proved complete)" in part for part in parts)


def test_ctrl_c_keeps_what_was_found_and_caches_no_answer(run, monkeypatch, cache_folder):
    with monkeypatch.context() as patch:
        patch.setattr(stages, "bifurcation_loci", interrupt)
        status, text, _ = run("show lotka_volterra --local")
        found = json.loads(run("show lotka_volterra --local --json")[1])
    assert status == 130 and all(words in text for words in ("Equilibria", "\nJacobian\n", "Interrupted"))
    assert found["interrupted"] and len(found["equilibria"]) == 2 and "hopf" not in found
    status, text, _ = run("show lotka_volterra --local")
    assert status == 0 and "Interrupted" not in text


@pytest.mark.parametrize("method", sorted({multiprocessing.get_start_method(), "spawn"}))
def test_the_second_core_finds_the_same_theorems(method, monkeypatch):
    alone = derive.analyse("holling_malthus")._theory
    monkeypatch.setattr(parallel, "cores", lambda: 2)
    monkeypatch.setattr(second_core, "multiprocessing", multiprocessing.get_context(method))
    analysis = derive.analyse("holling_malthus")
    with parallel.using_spare_core(), second_core.proving_aside(analysis):
        monkeypatch.setattr(second_core, "theory", lambda _: pytest.fail("the helper gave no answer"))
        assert analysis._theory == alone


def test_the_search_runs_here_if_the_helper_is_killed(monkeypatch):
    monkeypatch.setattr(parallel, "cores", lambda: 2)
    analysis, before = derive.analyse("lotka_volterra"), set(multiprocessing.active_children())
    with parallel.using_spare_core(), second_core.proving_aside(analysis):
        (helper,) = set(multiprocessing.active_children()) - before
        helper.kill()
        assert analysis.theorems == derive.analyse("lotka_volterra").theorems


@pytest.mark.parametrize("command", ["list", "new trial"])
def test_light_commands_load_no_sympy(command, tmp_path):
    script = "import sys; sys.modules['sympy'] = sys.modules['numpy'] = None; from derive.cli.main import main; main()"
    subprocess.run([sys.executable, "-c", script, *command.split()], cwd=tmp_path, check=True, capture_output=True)


def test_the_listing_is_that_of_the_catalogue():
    committed = Path(__file__).parents[2] / "generated" / LISTING
    assert committed.read_text(encoding="utf-8") == listing_source(derive.list_models().values()), "Run make derive."
