"""Runs each step of a derivation under its budget, and keeps the reasons for what stays undecided."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import ParamSpec, TypeVar

from derive.algebra.budget import Undecided, guarded

Found = TypeVar("Found")
Arguments = ParamSpec("Arguments")


class Attempts:
    """`undecided` holds one sentence for each step that failed, and `reasons` the ends of those sentences."""

    def __init__(self) -> None:
        self.undecided: list[str] = []
        self.reasons: list[str] = []

    def many(
        self, subject: str, step: Callable[Arguments, Iterable[Found]], *args: Arguments.args, **named: Arguments.kwargs
    ) -> list[Found]:
        """All that the step yields. If it fails on the way, what it had found until then is kept."""
        found: list[Found] = []
        try:
            with guarded():
                for result in step(*args, **named):
                    found.append(result)
        except Undecided as reason:
            self.give_up(subject, str(reason))
        return found

    def one(
        self, subject: str, step: Callable[Arguments, Found], *args: Arguments.args, **named: Arguments.kwargs
    ) -> Found | None:
        """What the step returns, or None if it fails."""
        found = self.many(subject, lambda: [step(*args, **named)])
        return found[0] if found else None

    def give_up(self, subject: str, reason: str) -> None:
        self.undecided.append(f"{subject}: undecided, because {reason}")
        self.reasons.append(reason)
