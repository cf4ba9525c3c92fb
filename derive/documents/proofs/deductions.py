"""What the templates of the global section need."""

from __future__ import annotations

from typing import Any

import sympy as sp

from derive.documents.proofs.layout import Layout
from derive.results.theorems import Deduction, Theory


def global_context(theory: Theory, layout: Layout) -> dict[str, Any]:
    deductions = theory.deductions
    stated = {each.result for each in theory.theorems}

    def position(deduction: Deduction) -> int:
        return next(k for k, each in enumerate(deductions) if each is deduction)

    def premises(deduction: Deduction, rule: str) -> list[int]:
        """The results of this rule that it rests on, directly or not."""
        below = {k for used in deduction.uses for k in premises(deductions[used], rule)}
        return sorted(below | {k for k in deduction.uses if deductions[k].rule == rule})

    def arrows(line: str) -> str:
        signs = {"->": r"\to", "<-": r"\leftarrow"}
        return "{}" + " ".join(signs.get(word) or layout.equilibrium(word) for word in line.split()) + "{}"

    return {
        "theory": theory,
        "hypotheses": sp.Tuple(*(condition for each in deductions for condition in each.when)),
        "position": position,
        "premises": premises,
        "environment": lambda each: "theorem" if position(each) in stated else "lemma",
        "conjunction": lambda conditions: sp.And(*conditions),
        "total": lambda signs: sp.Add(*(each.value for each in signs), evaluate=len(signs) < 2),
        "bounds": lambda region: [bound.args for bound in sorted(sp.And.make_args(region), key=str)],
        "level": sp.Symbol(layout.own("t", layout.own("tau", "t_level"))),
        "is_printable": lambda value: layout.is_printable(value, 1.5),
        "arrows": arrows,
    }
