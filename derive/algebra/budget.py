"""Limits on work. They count terms and steps, so results are the same on every machine."""

from __future__ import annotations

import os
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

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


class Undecided(Exception):
    """A step that cannot be finished. The message completes the sentence "Undecided, because ..."."""


def require(within_budget: bool, excess: str) -> None:
    if not within_budget:
        raise Undecided(f"{excess}, which is past the work budget")
    check_guard()


def check_guard() -> None:
    if (stage := _stage.get()) and time.thread_time() > stage.deadline:
        raise Undecided(f"the step ran past the guard of {GUARD_SECONDS:g} seconds")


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
        raise Undecided(f"a factorisation ran past the guard of {REHEARSAL_SECONDS} seconds")


def spend_search(steps: int) -> None:
    if stage := _stage.get():
        stage.search_steps -= steps


def has_search_left() -> bool:
    """Once a stage has spent its steps, it only glances at each further sign."""
    stage = _stage.get()
    return stage is None or stage.search_steps > 0


@contextmanager
def guarded() -> Iterator[None]:
    """One stage of a derivation: a fresh allowance for sign searches, and a guard on processor time."""
    token = _stage.set(_Stage(time.thread_time() + GUARD_SECONDS, SEARCH_STEPS))
    try:
        yield
    finally:
        _stage.reset(token)
