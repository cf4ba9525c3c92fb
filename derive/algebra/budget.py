"""Limits on work. They count terms and steps, so results are the same on every machine."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

PRODUCT_TERMS = 3_000_000
POLYNOMIAL_TERMS = 20_000
FACTORED_TERMS = 3_000
GUARD_SECONDS = 30.0

_deadline: ContextVar[float] = ContextVar("deadline", default=float("inf"))


class Undecided(Exception):
    """A step that cannot be finished. The message completes the sentence "Undecided, because ..."."""


def require(within_budget: bool, excess: str) -> None:
    if not within_budget:
        raise Undecided(f"{excess}, which is past the work budget")
    check_guard()


def check_guard() -> None:
    if time.monotonic() > _deadline.get():
        raise Undecided(f"the step ran past the guard of {GUARD_SECONDS:g} seconds")


@contextmanager
def guarded() -> Iterator[None]:
    """The wall-clock guard behind the counted limits, for one stage of a derivation."""
    token = _deadline.set(time.monotonic() + GUARD_SECONDS)
    try:
        yield
    finally:
        _deadline.reset(token)
