"""The verdict on a function that a user proposes as a Lyapunov function."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import sympy as sp

from derive.results.signs import Condition
from derive.support.typeset import Typeset


@dataclass(frozen=True)
class Counterexample(Typeset):
    """At these `values` of the parameters and states the derivative is proved positive. It is about `derivative`."""

    values: Mapping[sp.Symbol, sp.Rational]
    derivative: float


@dataclass(frozen=True)
class LyapunovVerdict(Typeset):
    """Whether the `function` never rises along a solution of the interior.

    If that is proved, it is for the parameters that meet `when`; then `derivative` is a sum of terms that are not
    positive, where there is one, and `certificate` is what `derive verify` reads. A `counterexample` may stand beside a
    proof, for parameters outside `when`. `equilibrium` gives the coordinate that each `x_star` stands for; one that
    stands for itself is a zero of `polynomial`.
    """

    function: sp.Expr
    status: Literal["proved", "refuted", "undecided"]
    when: Condition = sp.true
    derivative: sp.Expr | None = None
    counterexample: Counterexample | None = None
    equilibrium: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    polynomial: sp.Expr | None = None
    reason: str = ""
    certificate: Mapping[str, Any] | None = None
