"""Limits on work.

Budgets count terms and steps, so results are the same on every machine. Behind them stands a guard on the processor
time of each stage. Where it fires depends on the machine, so its stop is kept apart from every other failure.
Budgets and guards alike are multiplied by the `effort`.
"""

from __future__ import annotations

import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import NoReturn

from derive.errors import GuardWarning
from derive.support.effort import current_effort

SEARCH_STEPS = 1500
GUARD_SECONDS = 30.0
_MOST_HALVINGS = 3
_LOOK_SECONDS = 0.01


@dataclass
class _Stage:
    seconds: float
    deadline: float
    search_steps: float
    next_look: float = 0.0  # on the wall clock, which is much cheaper to read than processor time


_stage: ContextVar[_Stage | None] = ContextVar("stage", default=None)
_watchers: ContextVar[tuple[list[str], ...]] = ContextVar("watchers", default=())


class Undecided(Exception):
    """A step that cannot be finished. The message completes the sentence "Undecided, because ..."."""


class GuardStop(Exception):
    """A guard has fired. This is no `Undecided`, so a search that tries one way after another does not swallow it.

    Catch it only to report its message. Otherwise it ends the stage, and leaves `guarded` as an `Undecided`.
    """


def scaled(budget: int) -> int:
    """A budget of terms, cases or steps, at the current effort."""
    return max(1, round(budget * current_effort()))


def require(within_budget: bool, excess: str) -> None:
    if not within_budget:
        raise Undecided(f"{excess}, which is past the work budget")
    check_guard()


def require_at_most(count: int, budget: int, excess: str) -> None:
    """Holds a count to a budget at the current effort. In `excess`, `{}` stands for that limit."""
    limit = scaled(budget)
    if count > limit:
        raise Undecided(f"{excess.format(limit)}, which is past the work budget")
    check_guard()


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
    seconds = guard_seconds(GUARD_SECONDS)
    token = _stage.set(_Stage(seconds, time.thread_time() + seconds, scaled(SEARCH_STEPS)))
    try:
        yield
    except GuardStop as stopped:
        raise Undecided(str(stopped)) from None
    finally:
        _stage.reset(token)


def guard_seconds(usual: float) -> float:
    """Each stop halves the guards that follow it, since a model that has passed one is likely to pass the next."""
    watchers = _watchers.get()
    earlier_stops = len(watchers[-1]) if watchers else 0
    return usual * current_effort() / 2 ** min(earlier_stops, _MOST_HALVINGS)


def check_guard() -> None:
    stage = _stage.get()
    if stage is None or time.monotonic() < stage.next_look:
        return
    if time.thread_time() > stage.deadline:
        stop(f"the step ran past the guard of {stage.seconds:g} seconds")
    stage.next_look = time.monotonic() + _LOOK_SECONDS


def charge(seconds: float) -> None:
    """Counts time against the guard that a helper process has spent for this stage."""
    if stage := _stage.get():
        stage.deadline -= seconds


def stop(reason: str) -> NoReturn:
    """Ends the stage for a guard, and tells the user and all who watch."""
    note_stop(reason)
    raise GuardStop(reason) if _stage.get() else Undecided(reason)


def note_stop(reason: str) -> None:
    """Also for one who uses a result that a guard has cut short before."""
    for stops in _watchers.get():
        if reason not in stops:
            stops.append(reason)
    warnings.warn(f"{reason}, so more effort or a faster machine may find more", GuardWarning, stacklevel=1)


@contextmanager
def watching_guards(stops: list[str] | None = None) -> Iterator[list[str]]:
    """Collects the reasons of all stops within the block. What was computed there is cached only if there is none.

    Work that is done in several blocks passes the same list to each.
    """
    stops = [] if stops is None else stops
    token = _watchers.set((*_watchers.get(), stops))
    try:
        yield stops
    finally:
        _watchers.reset(token)
