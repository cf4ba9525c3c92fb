"""Global theorems, and what their written proofs show."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import sympy as sp

from derive.results.signs import Condition
from derive.results.steps import Impossibility
from derive.support.typeset import Typeset


@dataclass(frozen=True)
class Theorem(Typeset):
    """A global result. It holds for the parameters that meet `when`; if it is undecided, there for the `reason`.

    `symbols` explains those in `when` that stand for coordinates: the condition must hold at every such point.
    `region` is the trapping region, the part that is free of cycles, or where a lone state rises. `attractor` is the
    state that solutions tend to, where that has a closed form. `result` is the theorem's position in the certificate.
    """

    kind: str
    status: Literal["proved", "undecided"]
    when: Condition
    statement: str
    reason: str = ""
    symbols: Mapping[sp.Symbol, str] = field(default_factory=dict)
    region: Condition | None = None
    attractor: tuple[sp.Expr, ...] | None = None
    multiplier: sp.Expr | None = None
    result: int | None = None


@dataclass(frozen=True)
class Refutation(Typeset):
    """The theorem of this `kind` is proved to be false for the parameters that meet `when`, for the `reason`.

    `symbols` is as for a `Theorem`. `result` is the position in the certificate of the result that excludes it.
    """

    kind: str
    when: Condition
    reason: str
    symbols: Mapping[sp.Symbol, str] = field(default_factory=dict)
    result: int | None = None


@dataclass(frozen=True)
class Fate(Typeset):
    """What becomes of the solutions that start in the interior.

    It is proved where each is shown to do one of a finite list of named things. Otherwise the statement says why not.
    `results` are the positions in the certificate of the theorems that prove it.
    """

    status: Literal["proved", "undecided"]
    statement: str
    results: tuple[int, ...] = ()


@dataclass(frozen=True)
class SignArgument(Typeset):
    """Why `value` has the sign of the `relation`; `lemma` is the position of that in the certificate.

    By "steps", its opposite contradicts the hypotheses, as the `proof` shows unless it is too long to read. By
    "intervals", ball arithmetic gives the sign on each of `terms` intervals.
    """

    value: sp.Expr
    relation: str
    method: Literal["evident", "steps", "intervals"]
    lemma: int | None = None
    proof: Impossibility | None = None
    terms: int = 0
    is_monotone: bool = False  # It also uses that powers, exponentials and logarithms increase.


@dataclass(frozen=True)
class Deduction(Typeset):
    """One result of a certificate, with the formulas that its written proof shows.

    Its written statement takes every formula from `when`, `theorem` and `terms`, which are what the checker concluded.
    """

    rule: str
    when: tuple[Condition, ...]
    uses: tuple[int, ...]
    workings: Mapping[str, Any]
    theorem: Theorem
    terms: tuple[sp.Basic, ...]
    words: str = ""  # the conclusion, with `{}` for each of the terms


@dataclass(frozen=True)
class Theory(Typeset):
    """The global results. `stars` and `bars` name each state's coordinate in the interior and on its axis.

    `fates` has one entry for each regime. With an `obstacle`, the search could not start, for that reason.
    """

    theorems: tuple[Theorem, ...]
    lemmas: tuple[Theorem, ...]
    certificate: Mapping[str, Any]
    deductions: tuple[Deduction, ...] = ()
    pieces: tuple[Condition, ...] = ()
    stars: Mapping[sp.Symbol, sp.Symbol] = field(default_factory=dict)
    bars: Mapping[sp.Symbol, sp.Symbol] = field(default_factory=dict)
    refuted: tuple[Refutation, ...] = ()
    fates: tuple[Fate, ...] = ()
    obstacle: str = ""

    def fate(self, regime: int) -> Fate:
        if regime < len(self.fates):
            return self.fates[regime]
        return Fate("undecided", f"undecided, because {self.obstacle or 'no method applies'}")
