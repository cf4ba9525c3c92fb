"""The errors that derive raises on purpose."""

import unicodedata


class DeriveError(Exception):
    """Base class. The message names the cause and, where there is one, the remedy."""


class InputError(DeriveError, ValueError):
    """A model, a value or a path that derive cannot accept. The command exits with status 2."""


class CheckError(DeriveError):
    """A result failed its independent check. The command exits with status 1."""


class InputWarning(UserWarning):
    """A file was read, but perhaps not as its writer meant it, or not as another program reads it."""


class GuardWarning(UserWarning):
    """A step was stopped for the time that it took. What was found is right, but depends on the machine's speed."""


def printable(words: str) -> str:
    """One line, without the control characters that could steer a terminal."""
    return " ".join("".join(" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in words).split())
