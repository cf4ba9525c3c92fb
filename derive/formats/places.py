"""Errors and warnings that say where in a file they arose."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from derive.errors import InputError, InputWarning, printable


class LocatedError(InputError):
    """It names its place already."""


@contextmanager
def at(place: str) -> Iterator[None]:
    """Puts the place, such as `m.ode, line 3`, before the message of an error that has none yet."""
    try:
        yield
    except LocatedError:
        raise
    except InputError as error:
        if not place:
            raise
        raise LocatedError(f"{place}: {error}") from None
    except RecursionError:
        raise LocatedError(f"{place or 'the text'}: a formula is too deep for SymPy, which is past the limit") from None


def warn(place: str, words: str) -> None:
    warnings.warn(printable(f"{place}: {words}"), InputWarning, stacklevel=2)
