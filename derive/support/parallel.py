"""Runs one job for each model or file, on all cores."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import TypeAlias, TypeVar

from derive.errors import CheckError

T = TypeVar("T")
Item = TypeVar("Item")
Progress: TypeAlias = Callable[[str, int, int], None]  # the model just finished, how many are done, of how many


def for_each(
    job: Callable[[Item], T],
    items: Sequence[Item],
    effort: Callable[[Item], int],
    name: Callable[[Item], str],
    progress: Progress | None,
) -> list[T]:
    """The results in the order of the items."""
    report = progress or (lambda *_: None)
    if min(_cores(), len(items)) <= 1:
        results = []
        for item in items:
            results.append(job(item))
            report(name(item), len(results), len(items))
        return results
    with process_pool(len(items)) as pool:
        # The long jobs go first, so that no core is left with one at the end.
        order = sorted(range(len(items)), key=lambda k: effort(items[k]), reverse=True)
        futures = {pool.submit(job, items[k]): k for k in order}
        for done, future in enumerate(as_completed(futures), 1):
            future.result()
            report(name(items[futures[future]]), done, len(items))
        return [future.result() for future in sorted(futures, key=futures.__getitem__)]


@contextmanager
def process_pool(jobs: int) -> Iterator[ProcessPoolExecutor]:
    pool = ProcessPoolExecutor(max(1, min(_cores(), jobs)), initializer=_follow_parent)
    try:
        yield pool
    except BrokenProcessPool:
        raise CheckError("a worker process was killed, perhaps for lack of memory: ask for less at once") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _follow_parent() -> None:
    """A worker stops quietly on Ctrl-C, and does not outlive a parent that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    parent = multiprocessing.parent_process()

    def watch() -> None:
        if parent:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
