"""A proof that some inequalities cannot all hold, step by step as a reader would follow it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, TypeAlias

import sympy as sp

from derive.support.typeset import Typeset

# What a step works on: a fact, by its number from 1; the condition of a case; or the sign of a symbol solved for.
Subject: TypeAlias = int | sp.Basic


@dataclass(frozen=True)
class Absorption(Typeset):
    """The subject is solved for `symbol`. Unless it is an equation, `value` holds a new variable, as `slack` says."""

    kind: ClassVar[str] = "absorption"
    subject: Subject
    symbol: sp.Expr
    value: sp.Expr
    slack: sp.Basic | None


@dataclass(frozen=True)
class AddedSquare(Typeset):
    """The subject, a quantity that is not negative, is multiplied by a positive `scale`, and `square` is added."""

    kind: ClassVar[str] = "square"
    subject: Subject
    scale: sp.Expr
    square: sp.Expr


@dataclass(frozen=True)
class Failure(Typeset):
    """By now the subject has this many `terms`, and is evidently false; it `reads` so, if that is short.

    If it `is_rootless`, it is a polynomial in one variable, which has no root in its range and the wrong sign at 1.
    """

    kind: ClassVar[str] = "failure"
    subject: Subject
    reads: sp.Basic | None = None
    terms: int = 0
    is_rootless: bool = False


@dataclass(frozen=True)
class Division(Typeset):
    """Each case is a condition, with the steps that refute it."""

    kind: ClassVar[str] = "division"
    cases: tuple[tuple[sp.Basic, tuple[WrittenStep, ...]], ...]


WrittenStep: TypeAlias = Absorption | AddedSquare | Failure | Division


@dataclass(frozen=True)
class Impossibility(Typeset):
    """The `facts` cannot all hold. If it `has_goal`, the last of them is the opposite of a sign that is claimed."""

    facts: tuple[sp.Basic, ...]
    steps: tuple[WrittenStep, ...]
    has_goal: bool = False

    @property
    def is_immediate(self) -> bool:
        """Whether the facts contradict each other as they stand, once factors of known sign are cancelled."""
        return len(self.steps) == 1 and isinstance(self.steps[0], Failure) and not self.steps[0].is_rootless
