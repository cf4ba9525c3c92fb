"""Runs one job for each model, on all cores."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from typing import TypeAlias, TypeVar

from derive.errors import CheckError
from derive.model import Model

T = TypeVar("T")
Progress: TypeAlias = Callable[[str, int, int], None]  # the model just finished, how many are done, of how many


def for_each_model(job: Callable[[Model], T], models: Sequence[Model], progress: Progress | None) -> list[T]:
    """The results in the order of the models."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    report = progress or (lambda *_: None)
    if min(cores, len(models)) <= 1:
        results = []
        for model in models:
            results.append(job(model))
            report(model.name, len(results), len(models))
        return results
    pool = ProcessPoolExecutor(min(cores, len(models)), initializer=_follow_parent)
    try:
        # The long jobs go first, so that no core is left with one at the end.
        futures = {pool.submit(job, model): model for model in sorted(models, key=_effort, reverse=True)}
        for done, future in enumerate(as_completed(futures), 1):
            future.result()
            report(futures[future].name, done, len(models))
        by_name = {model.name: future.result() for future, model in futures.items()}
        return [by_name[model.name] for model in models]
    except BrokenProcessPool:
        raise CheckError("a worker process was killed, perhaps for lack of memory: give fewer models") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _effort(model: Model) -> int:
    return sum(rate.count_ops() for rate in model.equations.values())


def _follow_parent() -> None:
    """A worker stops quietly on Ctrl-C, and does not outlive a parent that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    parent = multiprocessing.parent_process()

    def watch() -> None:
        if parent:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
