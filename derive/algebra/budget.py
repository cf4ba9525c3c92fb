"""Limits on work.

Budgets count terms and steps, so results are the same on every machine. Behind them stands a guard on the processor
time of each stage. Where it fires depends on the machine, so its stop is kept apart from every other failure.
"""

from __future__ import annotations

import os
import signal
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import NoReturn

from derive.errors import GuardWarning

PRODUCT_TERMS = 3_000_000
POLYNOMIAL_TERMS = 20_000
FACTORED_TERMS = 3_000
FACTORED_DEGREE = 4_100
FACTORED_DIGITS = 5_000_000
DEGREE = 25_000
SEARCH_STEPS = 1500
GUARD_SECONDS = 30.0
REHEARSAL_SECONDS = 8


@dataclass
class _Stage:
    deadline: float
    search_steps: float


_stage: ContextVar[_Stage | None] = ContextVar("stage", default=None)
_watchers: ContextVar[tuple[list[str], ...]] = ContextVar("watchers", default=())


class Undecided(Exception):
    """A step that cannot be finished. The message completes the sentence "Undecided, because ..."."""


class GuardStop(Exception):
    """A guard has fired. This is no `Undecided`, so a search that tries one way after another does not swallow it.

    Catch it only to report its message. Otherwise it ends the stage, and leaves `guarded` as an `Undecided`.
    """


def require(within_budget: bool, excess: str) -> None:
    if not within_budget:
        raise Undecided(f"{excess}, which is past the work budget")
    check_guard()


def check_guard() -> None:
    if (stage := _stage.get()) and time.thread_time() > stage.deadline:
        stop(f"the step ran past the guard of {GUARD_SECONDS:g} seconds")


def stop(reason: str) -> NoReturn:
    """Ends the stage for a guard, and tells the user and all who watch."""
    note_stop(reason)
    raise GuardStop(reason) if _stage.get() else Undecided(reason)


def note_stop(reason: str) -> None:
    """Also for one who uses a result that a guard has cut short before."""
    for stops in _watchers.get():
        if reason not in stops:
            stops.append(reason)
    warnings.warn(f"{reason}, so a faster machine may find more", GuardWarning, stacklevel=1)


@contextmanager
def watching_guards() -> Iterator[list[str]]:
    """Collects the reasons of all stops within the block. What was computed there is cached only if there is none."""
    stops: list[str] = []
    token = _watchers.set((*_watchers.get(), stops))
    try:
        yield stops
    finally:
        _watchers.reset(token)


def rehearse(work: Callable[[], object]) -> None:
    """Neither the guard nor Ctrl-C can interrupt FLINT, so work that might not end is first tried in a fork."""
    check_guard()
    if not hasattr(os, "fork"):
        return
    if not (child := os.fork()):
        try:
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(REHEARSAL_SECONDS)
            work()
        finally:
            os._exit(0)
    if os.waitpid(child, 0)[1]:
        stop(f"a factorisation ran past the guard of {REHEARSAL_SECONDS} seconds")


def spend_search(steps: int) -> None:
    if stage := _stage.get():
        stage.search_steps -= steps


def has_search_left() -> bool:
    """Once a stage has spent its steps, it only glances at each further sign."""
    stage = _stage.get()
    return stage is None or stage.search_steps > 0


@contextmanager
def guarded() -> Iterator[None]:
    """One stage of a derivation: a fresh allowance for sign searches, and a guard on processor time.

    The time is this thread's own, so neither a pause of the machine nor the work of other threads counts.
    """
    token = _stage.set(_Stage(time.thread_time() + GUARD_SECONDS, SEARCH_STEPS))
    try:
        yield
    except GuardStop as stopped:
        raise Undecided(str(stopped)) from None
    finally:
        _stage.reset(token)
