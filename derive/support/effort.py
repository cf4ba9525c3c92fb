"""The one setting that scales all work budgets and guards."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real

from derive.errors import InputError

LEAST, MOST = 0.01, 100

_effort: ContextVar[float] = ContextVar("effort", default=1.0)


def current_effort() -> float:
    return _effort.get()


@contextmanager
def effort(factor: float) -> Iterator[None]:
    """Multiplies the budgets and guards of what this thread starts within the block: 4 for a hard model, say.

    More effort decides more, and less answers sooner. What is called proved is proved at any effort.
    """
    if not isinstance(factor, Real) or not LEAST <= factor <= MOST:
        raise InputError(f"the effort must be a number from {LEAST} to {MOST}, not {factor!r}")
    token = _effort.set(float(factor))
    try:
        yield
    finally:
        _effort.reset(token)
