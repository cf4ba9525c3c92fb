"""Exactly one interior equilibrium: each has index 1, and in a permanent model they add up to 1 (Poincare-Hopf)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from derive.theorems.plane.permanent import Permanent
from derive.theorems.plane.tools.at_equilibria import SignAtEquilibria, index_sign, positive_at_all
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Result


@dataclass(frozen=True)
class OneEquilibrium(SignAtEquilibria):
    rule = "one_equilibrium"


def search(findings: Findings) -> Iterator[Result]:
    search = findings.search
    values = [index_sign(search.setting, piece) for piece in search.pieces]
    types = ["stable"] if len(search.setting.states) == 1 else ["stable", "unstable"]
    for permanent in findings.of(Permanent):
        yield from positive_at_all(search, OneEquilibrium, permanent, values, types)
