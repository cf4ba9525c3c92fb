"""Runs one job for each model or file, on all cores."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

from derive.errors import CheckError
from derive.support import effort as efforts
from derive.support.cache import is_cache_allowed, without_cache
from derive.support.tuning import collect_seldom

T = TypeVar("T")
Item = TypeVar("Item")
Progress: TypeAlias = Callable[[str, int, int], None]  # the model just finished, how many are done, of how many

MOST_WORKERS = 61  # Windows waits on at most 63 objects, of which the pool needs two.

_may_use_spare_core: ContextVar[bool] = ContextVar("may_use_spare_core", default=False)
_for_life = ExitStack()


@dataclass(frozen=True)
class Settings:
    """What a worker takes over from the thread that starts it. Only a forked one would inherit it."""

    effort: float
    is_cache_allowed: bool


def for_each(
    job: Callable[[Item], T],
    items: Sequence[Item],
    effort: Callable[[Item], int],
    name: Callable[[Item], str],
    progress: Progress | None,
) -> list[T]:
    """The results in the order of the items. `effort` guesses how long a job takes."""
    report = progress or (lambda *_: None)
    if min(cores(), len(items)) <= 1:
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
    workers = max(1, min(cores(), jobs, MOST_WORKERS))
    pool = ProcessPoolExecutor(workers, initializer=start_worker, initargs=(current_settings(),))
    try:
        yield pool
    except BrokenProcessPool:
        raise CheckError("a worker process was killed, perhaps for lack of memory: ask for less at once") from None
    finally:
        pool.shutdown(cancel_futures=True)


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def using_spare_core() -> Iterator[None]:
    """Lets the work on a single model start a helper. The commands do; a user's script may lack a `__main__` guard."""
    token = _may_use_spare_core.set(True)
    try:
        yield
    finally:
        _may_use_spare_core.reset(token)


def has_spare_core() -> bool:
    return _may_use_spare_core.get() and cores() > 1


def current_settings() -> Settings:
    return Settings(efforts.current_effort(), is_cache_allowed())


def start_worker(settings: Settings) -> None:
    """A worker stops quietly on Ctrl-C, and does not outlive a parent that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    collect_seldom()
    _may_use_spare_core.set(False)
    _for_life.enter_context(efforts.effort(settings.effort))
    if not settings.is_cache_allowed:
        _for_life.enter_context(without_cache())
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
