"""The one way to set the working precision of FLINT and of mpmath.

Each library keeps its precision in one variable for the whole process, and SymPy changes mpmath's as it evaluates. So
threads take turns at exact work, under one lock. Little is lost by that, since neither library releases the GIL.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_DEFAULT_BITS = 53


class _Turns:
    """Whose turn it is. A forked process starts with a free lock, as the thread that held it is not copied."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.lock = threading.RLock()
        self.is_taken = False


_turns = _Turns()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_turns.reset)


@contextmanager
def exclusive() -> Iterator[None]:
    """Keeps other threads out of exact work. It nests, and is also a decorator: `@exclusive()`.

    The outermost block starts at the libraries' default precision, so that the caller's own setting changes no result,
    and gives that setting back at its end. Never wait for another thread inside it.
    """
    with _turns.lock:
        if _turns.is_taken:
            yield
            return
        import mpmath
        from flint import ctx

        _turns.is_taken = True
        callers = ctx.prec, ctx.cap, mpmath.mp.prec
        try:
            ctx.prec = mpmath.mp.prec = _DEFAULT_BITS
            yield
        finally:
            ctx.prec, ctx.cap, mpmath.mp.prec = callers
            _turns.is_taken = False


@contextmanager
def ball_precision(bits: int) -> Iterator[None]:
    """FLINT's balls have this many bits within the block."""
    from flint import ctx

    with exclusive():
        before, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = before


@contextmanager
def mpmath_precision(digits: int) -> Iterator[None]:
    """mpmath's numbers have this many decimal digits within the block."""
    import mpmath

    with exclusive(), mpmath.workdps(digits):
        yield
