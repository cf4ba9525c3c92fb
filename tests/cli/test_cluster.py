import pytest

from derive.cli import cluster

distributed = pytest.importorskip("distributed")

MAP = "map lotka_volterra --vary r=1:2:2 --vary q=1:2:8 --out m.csv --scheduler"


def local_cluster(workers):
    options = {"threads_per_worker": 1, "processes": False, "dashboard_address": None}
    return distributed.LocalCluster(host="127.0.0.1", protocol="tcp://", scheduler_port=0, n_workers=workers, **options)


def test_a_scheduler_without_a_worker_is_reported(run, monkeypatch, caplog):
    monkeypatch.setattr(cluster, "_LOOK_SECONDS", 0.01)
    with local_cluster(0) as empty:
        status, _, errors = run(f"{MAP} {empty.scheduler_address}")
    assert status == 1 and "has no worker" in errors and errors.count("\n") == 1
    assert "unexpected state" not in caplog.text


def test_a_scheduler_that_closes_is_reported_and_finished_rows_are_kept(run, monkeypatch, tmp_path):
    submit, submitted = cluster._WatchedExecutor.submit, []

    def submit_until_it_closes(*arguments):
        if len(submitted) == 6:
            closing.close()
        submitted.append(submit(*arguments))
        return submitted[-1]

    monkeypatch.setattr("derive.numerics.sweep._IN_FLIGHT", 2)
    monkeypatch.setattr(cluster._WatchedExecutor, "submit", submit_until_it_closes)
    monkeypatch.setattr(cluster, "_LOOK_SECONDS", 0.05)
    monkeypatch.setattr(cluster, "_CONNECTING_SECONDS", 1)
    with local_cluster(1) as closing:
        status, _, errors = run(f"{MAP} {closing.scheduler_address}")
    assert status == 1 and "has closed" in errors and "Traceback" not in errors
    assert len(list(tmp_path.glob(".m.csv.*/*.json"))) >= 4
