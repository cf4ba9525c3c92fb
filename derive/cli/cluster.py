"""A Dask scheduler as an executor that fails plainly: when it is out of reach, closes, or is left without a worker."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, ParamSpec, TypeVar
from weakref import WeakSet

from derive.errors import CheckError, InputError

if TYPE_CHECKING:
    from distributed import Client

P = ParamSpec("P")
T = TypeVar("T")

_CONNECTING_SECONDS = 10
_LOOK_SECONDS = 1.0
_LOOKS_WITHOUT_WORKER = 20  # A cluster that grows on demand needs a moment to start one.
_RESUME = "Finished rows are kept, and the same command goes on from them"


@contextmanager
def cluster(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("--scheduler needs Dask: install derive with the extra `cluster`") from None
    with _without_dask_logs():
        try:
            client = Client(address, timeout=_CONNECTING_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach the scheduler {address}: {error}") from None
        with client, _WatchedExecutor(client, address) as executor:
            try:
                yield executor
            except CancelledError:
                raise _closed(address) from None
            except KilledWorker:
                raise CheckError(
                    f"the workers of {address} died on a row, perhaps for lack of memory. {_RESUME}"
                ) from None


class _WatchedExecutor(Executor):
    """Dask waits without end for a worker. Here a thread looks after the scheduler, and fails the open jobs."""

    def __init__(self, client: Client, address: str) -> None:
        self._client, self._address = client, address
        self._executor = client.get_executor(pure=False)
        self._futures: WeakSet[Future] = WeakSet()
        self._failure: CheckError | None = None
        self._lock, self._is_over = threading.Lock(), threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        with self._lock:
            if self._failure:
                raise self._failure
            try:
                future = self._executor.submit(fn, *args, **kwargs)
            except Exception:  # Dask has no one class for a client that has lost its scheduler.
                if self._client.status == "running":
                    raise
                raise _closed(self._address) from None
            self._futures.add(future)
            return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._is_over.set()

    def _watch(self) -> None:
        looks_without_worker = 0
        while not self._is_over.wait(_LOOK_SECONDS):
            try:
                has_worker = bool(self._client.nthreads())
            except Exception:  # as above
                self._fail(_closed(self._address))
                return
            looks_without_worker = 0 if has_worker else looks_without_worker + 1
            if looks_without_worker >= _LOOKS_WITHOUT_WORKER:
                self._fail(CheckError(f"the scheduler {self._address} has no worker: start one. {_RESUME}"))
                return

    def _fail(self, failure: CheckError) -> None:
        with self._lock:
            self._failure = failure
            for future in list(self._futures):
                with suppress(InvalidStateError):  # It has finished.
                    future.set_exception(failure)


def _closed(address: str) -> CheckError:
    return CheckError(f"the scheduler {address} has closed, or cancelled the work. {_RESUME}")


@contextmanager
def _without_dask_logs() -> Iterator[None]:
    """Dask would print tracebacks for the faults that are reported here in one line."""
    names = "distributed", "distributed.client", "tornado.application", "concurrent.futures"
    loggers = list(map(logging.getLogger, names))
    levels = [logger.level for logger in loggers]
    try:
        for logger in loggers:
            logger.setLevel(logging.CRITICAL + 1)
        yield
    finally:
        for logger, level in zip(loggers, levels):
            logger.setLevel(level)
