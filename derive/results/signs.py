"""Formulas with their proved signs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

import sympy as sp

from derive.results.steps import Impossibility
from derive.support.typeset import Typeset

Condition: TypeAlias = sp.Basic  # true, false, an inequality, or And and Or of them
Sign: TypeAlias = Literal["positive", "negative", "zero", "nonnegative", "nonpositive"]
TOO_LONG = sp.Symbol("...")  # stands for a formula of a proof that is past the budget for writing


@dataclass(frozen=True)
class SignProof(Typeset):
    """Why a factor is positive. After the `substitutions`, which absorb the hypotheses, it is `result`.

    The method "balance" writes the fluxes at an equilibrium as a sum of elementary ones, with positive weights.
    """

    factor: sp.Expr
    method: Literal["hypothesis", "substitution", "refutation", "balance"]
    substitutions: tuple[tuple[sp.Expr, sp.Expr], ...] = ()
    result: sp.Expr | None = None
    terms: int = 0
    refutations: tuple[Impossibility, ...] = ()  # of the opposite sign, one for each case of the hypotheses


@dataclass(frozen=True)
class Quantity(Typeset):
    """A factorised formula. It has the sign of `deciding`, which lacks the factors of known sign."""

    value: sp.Expr
    sign: Sign | None
    deciding: sp.Expr
    proofs: tuple[SignProof, ...] = ()
