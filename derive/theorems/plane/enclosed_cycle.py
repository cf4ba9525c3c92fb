"""Turns a planar cycle that was found numerically into a theorem.

It proposes a short segment across the cycle, and the checker follows the solutions from its two ends in ball
arithmetic. The floating-point orbit only says where to look.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import floor, log10

import numpy as np
import sympy as sp

from derive.algebra.budget import Undecided, guarded
from derive.algebra.field import Undefined
from derive.algebra.samples import Floats
from derive.checker.rules.plane.enclosed_cycle import NEEDS_DIGITS, TOO_MANY_STEPS
from derive.models.model import Model
from derive.results.theorems import Theorem
from derive.theorems import certificate
from derive.theorems.certificate import Certified, Json
from derive.theorems.proving.results import Evidence
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Setting
from derive.theorems.stating import stated

_DIGITS = (14, 22, 36)
_HALF_WIDTHS = (1e-5, 1e-8)  # as shares of the cycle's own width


@dataclass(frozen=True)
class EnclosedCycle(Evidence):
    rule = "enclosed_cycle"

    state: sp.Symbol
    level: sp.Rational
    between: tuple[sp.Rational, sp.Rational]
    stability: str
    digits: int


@dataclass(frozen=True)
class Candidate:
    """`orbit` has the shape `(2, points)`, and `peak` is its point with the largest first state."""

    orbit: Floats
    peak: Sequence[float]
    is_stable: bool


def enclose(
    model: Model, values: Mapping[sp.Symbol, sp.Rational], candidates: Sequence[Candidate]
) -> tuple[list[Theorem], Json | None]:
    """A theorem for each candidate, proved or undecided, and one certificate for all that are proved."""
    try:
        with guarded():
            search = Search(Setting(model, values), None)
    except (Undecided, Undefined) as failure:
        return [undecided(str(failure) or "the equations are not defined throughout the interior")] * len(
            candidates
        ), None

    theorems = []
    document = certificate.checked(search, [search.smooth]).document
    for candidate in candidates:
        certified = _certified(search, candidate)
        if certified.rejections:
            theorems.append(undecided(certified.rejections[0].partition(": ")[2]))
            continue
        # The result uses no lemma, so it is the same beside the others as it was alone.
        theorems.append(stated(search.setting, certified.accepted[-1], len(document["results"]), document["pieces"]))
        document["results"].append(certified.document["results"][-1])
    return theorems, document


def undecided(reason: str) -> Theorem:
    return Theorem("enclosed_cycle", "undecided", sp.true, "there is a cycle close to this orbit", reason)


def _certified(search: Search, candidate: Candidate) -> Certified:
    """The first attempt that the checker accepts, or else the last that was worth making."""
    for evidence in _segments(search.setting, candidate):
        for digits in _DIGITS:
            result = search.argue().result(replace(evidence, digits=digits))
            certified = certificate.checked(search, [search.smooth, result])
            if not certified.rejections or TOO_MANY_STEPS in certified.rejections[0]:
                return certified
            if NEEDS_DIGITS not in certified.rejections[0]:
                break
        else:
            break  # Another segment would need as many digits.
    return certified


def _segments(setting: Setting, candidate: Candidate) -> Iterator[EnclosedCycle]:
    """Where one state is largest, the cycle crosses a line of the other at a right angle."""
    top = candidate.orbit[:, np.argmax(candidate.orbit[1])]
    stability = "stable" if candidate.is_stable else "unstable"
    for share in _HALF_WIDTHS:
        for along, point in ((0, candidate.peak), (1, top)):
            across = 1 - along
            half_width = share * float(np.ptp(candidate.orbit[along]))
            scale = float(np.ptp(candidate.orbit[across]))
            if setting.states[across] in setting.positive:
                scale = min(scale, point[across])
            level = _rounded(point[across], share * scale)
            low, high = (_rounded(point[along] + side * half_width, half_width) for side in (-1, 1))
            yield EnclosedCycle(setting.model.states[across], level, (low, high), stability, _DIGITS[0])


def _rounded(value: float, scale: float) -> sp.Rational:
    """To one digit beyond the scale."""
    unit = sp.Integer(10) ** (floor(log10(scale)) - 1)
    return round(sp.Rational(value) / unit) * unit
