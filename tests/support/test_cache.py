import json
import os
import pickle

import pytest

import derive
from derive.analysis import driver
from derive.support.cache import UserCache, user_cache
from tests.examples import model

LOGISTIC = model({"x": "r*x*(1 - x/K)"}, name="logistic")
ODE = "# derive: positive all\npar r=1, K=2\nx'=r*x*(1-x/K)\n"


@pytest.fixture
def derived(monkeypatch):
    """The names of the models whose stages were started."""
    names, stages = [], driver._derive
    monkeypatch.setattr(driver, "_derive", lambda model: names.append(model.name) or stages(model))
    return names


def test_the_tests_do_not_use_the_real_cache():
    assert user_cache() is None


def test_a_model_is_derived_once_for_each_effort_and_domain(cache_folder, derived):
    states = [derive.analyse(LOGISTIC).equilibria[1].state for _ in range(2)]
    assert states[0] == states[1] and len(derived) == 1
    with derive.effort(2):
        assert derive.analyse(LOGISTIC).equilibria
    assert derive.analyse(model({"x": "r*x*(1 - x/K)"}, "x r", name="logistic")).equilibria
    assert len(derived) == 3


def test_a_cached_analysis_can_be_pickled(cache_folder):
    analysis = derive.analyse(LOGISTIC)
    assert pickle.loads(pickle.dumps(analysis)).theorems == analysis.theorems


@pytest.mark.parametrize("damage", [lambda data: data[:-5], lambda data: data.replace(b"K", b"r"), lambda _: b"\xff"])
def test_damage_does_no_harm(cache_folder, damage):
    right = derive.analyse(LOGISTIC).equilibria
    for path in cache_folder.iterdir():
        path.write_bytes(damage(path.read_bytes()))
    assert derive.analyse(LOGISTIC).equilibria == right


def test_a_cache_that_cannot_be_written_does_no_harm(cache_folder, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Read-only file system")

    cache_folder.write_text("a file in the folder's place")
    assert len(derive.analyse(LOGISTIC).equilibria) == 2
    cache_folder.unlink()
    monkeypatch.setattr("pathlib.Path.replace", refuse)
    assert len(derive.analyse(LOGISTIC).equilibria) == 2
    assert not list(cache_folder.iterdir())


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="Windows has no modes")
def test_a_folder_that_others_can_write_is_not_read(tmp_path):
    cache = UserCache(tmp_path / "cache", 10**6)
    cache.put("key", [1])
    assert cache.get("key") == [1]
    cache.folder.chmod(0o777)
    assert cache.get("key") is None


def test_past_the_limit_the_least_used_entries_go(tmp_path):
    cache = UserCache(tmp_path, 5000)
    (tmp_path / "thesis.cached").write_text("not ours" * 1000)
    for k in range(30):
        cache.put(str(k), "x" * 400)
        assert cache.get("0")
        assert sum(entry.size for entry in cache.entries()) <= 5000
        for entry in cache.entries():  # A second passes.
            os.utime(entry.path, (entry.last_use - 1,) * 2)
    assert cache.get("29") and not cache.get("1")
    cache.clear()
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.cached"]


def test_a_command_is_answered_again_until_its_model_or_options_change(cache_folder, run, tmp_path, monkeypatch):
    asked, at = [], derive.at
    monkeypatch.setattr(derive, "at", lambda *arguments: asked.append(1) or at(*arguments))
    (tmp_path / "m.ode").write_text(ODE)
    first = run("at m.ode --local")
    assert run("at m.ode --local") == first and len(asked) == 1
    assert run("at m.ode --local --no-cache") == first and len(asked) == 2
    assert run("at m.ode K=3 --local") != first
    (tmp_path / "m.ode").write_text(ODE.replace("K=2", "K=5"))
    assert run("at m.ode --local") != first
    assert json.loads(run("cache --json")[1])["entries"] == 3 + 2  # answers, and each model's thresholds
    assert "0 entries" in run("cache --clear")[1]


def test_a_command_with_a_file_to_write_always_runs(cache_folder, run, tmp_path):
    (tmp_path / "m.ode").write_text(ODE)
    for _ in range(2):
        assert run("at m.ode --local --plot m.svg")[0] == 0
        (tmp_path / "m.svg").unlink()


def test_a_build_is_repeated_only_if_its_files_changed(cache_folder, derived, tmp_path):
    out = tmp_path / "out"
    derive.build(LOGISTIC, out)
    assert not derive.build(LOGISTIC, out).changed and derived.count("logistic") == 1
    (out / "logistic.py").unlink()
    assert derive.build(LOGISTIC, out).changed == (out / "logistic.py",)


def test_check_and_verify_never_read_it(cache_folder, tmp_path, monkeypatch):
    derive.build(LOGISTIC, tmp_path / "out")
    monkeypatch.setattr(UserCache, "get", lambda *_: pytest.fail("the cache was read"))
    assert not derive.build(LOGISTIC, tmp_path / "out", check=True).changed
    assert derive.verify([tmp_path / "out"], LOGISTIC)[0].valid
