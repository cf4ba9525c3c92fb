import os
import signal
import subprocess
import sys
import threading
import time

import pytest
from flint import fmpq_mpoly_ctx

import derive
from derive.algebra import budget, factoring
from derive.algebra import polynomials as pl
from derive.algebra.budget import Undecided, check_guard, guarded, watching_guards
from derive.support import parallel
from tests.examples import model

x, a = fmpq_mpoly_ctx.get(("u", 2), "lex").gens()
RUNAWAY = (x**3960 - a**3960) * (1 + a * x + x**2) ** 4
COMPETITION = model({"x": "r*x*(1-x-a*y)", "y": "s*y*(1-y-b*x)"})


def spin(seconds):
    end = time.thread_time() + seconds
    while time.thread_time() < end:
        pass


def test_a_pause_and_the_work_of_other_threads_do_not_count(monkeypatch):
    monkeypatch.setattr(budget, "GUARD_SECONDS", 0.05)
    other = threading.Thread(target=spin, args=[0.1])
    with watching_guards() as stops, guarded():
        other.start()
        other.join()
        time.sleep(0.1)
        check_guard()
    assert not stops


def test_no_search_swallows_a_stop_and_the_next_guard_is_shorter(monkeypatch):
    monkeypatch.setattr(budget, "GUARD_SECONDS", 0.02)
    with watching_guards() as stops, pytest.warns(derive.GuardWarning):
        for _ in range(2):
            with pytest.raises(Undecided, match="guard"), guarded():
                spin(0.03)
                try:
                    check_guard()
                except Undecided:
                    pytest.fail("a search caught the stop")
    assert stops == [f"the step ran past the guard of {seconds} seconds" for seconds in (0.02, 0.01)]


@pytest.mark.parametrize("seconds", [0, 0.004])
def test_a_stop_is_reported_and_never_cached(seconds, cache_folder, monkeypatch, tmp_path):
    name = f"stopped_{round(seconds * 1000)}"
    stopped = model({"x": "r*x*(1-x-a*y)", "y": "s*y*(1-y-b*x)"}, name=name)
    with monkeypatch.context() as patch, pytest.warns(derive.GuardWarning):
        patch.setattr(budget, "GUARD_SECONDS", seconds)
        patch.setattr(budget, "_LOOK_SECONDS", 0)
        analysis = derive.analyse(stopped)
        assert any("guard" in line for line in analysis.undecided)
        assert any("guard" in theorem.reason for theorem in analysis.theorems)
        report = derive.build(stopped, tmp_path / "out", cache=tmp_path / "kept")
        assert any("guard" in note for note in report.notes)
    assert not list((tmp_path / "kept").glob("*"))
    again = derive.analyse(stopped)
    assert again.complete and len(again.equilibria) == 4 and not again.undecided


def test_the_helper_finds_the_factors_that_flint_finds():
    poly = (x**30 - a) * (1 + a * x + x**2 / 3**5000) ** 2 * 7
    found = factoring.factors_within(poly, 30)
    assert (found.constant, found.factors) == poly.factor()


@pytest.mark.parametrize("has_timer", {hasattr(signal, "setitimer"), False})
def test_a_runaway_factorisation_is_bounded_without_fork(has_timer, monkeypatch):
    monkeypatch.delattr(os, "fork", raising=False)
    monkeypatch.setattr(factoring, "_HAS_PROCESSOR_TIMER", has_timer)
    with derive.effort(0.03), pytest.warns(derive.GuardWarning), pytest.raises(Undecided, match="factorisation ran"):
        pl.factorised(RUNAWAY)


@pytest.mark.skipif(sys.platform == "win32", reason="It sends a signal")
def test_ctrl_c_ends_a_factorisation_and_its_helper(monkeypatch):
    helpers, start = [], subprocess.Popen

    def started(*arguments, **options):
        helpers.append(start(*arguments, **options))
        threading.Timer(0.2, signal.pthread_kill, [threading.main_thread().ident, signal.SIGINT]).start()
        return helpers[0]

    monkeypatch.setattr(subprocess, "Popen", started)
    with pytest.raises(KeyboardInterrupt):
        factoring.factors_within(RUNAWAY, 60)
    assert helpers[0].wait(10) == -signal.SIGKILL


def test_effort_scales_the_budgets_of_what_was_started_under_it():
    with derive.effort(0.01):
        glance = derive.analyse(COMPETITION)
    assert any("work budget" in line for line in glance.undecided)
    assert not derive.analyse(COMPETITION).undecided


@pytest.mark.parametrize("factor", [0, -1, float("nan"), 1e9, "4"])
def test_a_bad_effort_is_refused(factor):
    with pytest.raises(derive.InputError, match="from 0.01 to 100"), derive.effort(factor):
        pass


def test_workers_stay_within_the_limit_of_windows(monkeypatch):
    monkeypatch.setattr(parallel, "cores", lambda: 128)
    with parallel.process_pool(1000) as pool:
        assert pool._max_workers == 61
