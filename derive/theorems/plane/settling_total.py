"""No cycle, where a weighted sum of the two states obeys a linear equation of its own, and so settles."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import sympy as sp

from derive.algebra.calculus import diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import POS
from derive.theorems.proving.argument import Unproved, first
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result
from derive.theorems.proving.search import Search


@dataclass(frozen=True)
class SettlingTotal(Evidence):
    """`total' = -decay*total`."""

    rule = "settling_total"
    total: sp.Expr
    decay: sp.Expr


def search(findings: Findings) -> Iterator[Result | None]:
    search, setting = findings.search, findings.search.setting
    if len(setting.states) != 2 or findings.always("no_equilibrium", "energy"):
        return
    if not any(not result.when and not result.evidence.subject for result in findings.named("dulac")):
        ours, theirs = (setting.by_shape(search.pieces[0].terms(x)) for x in setting.states)
        weights = dict.fromkeys(-ours[shape] / theirs[shape] for shape in ours if shape in theirs)
        yield first(partial(_prove, search, weight) for weight in weights)


def _prove(search: Search, weight: Frac) -> Result:
    setting, (x, y) = search.setting, search.setting.states
    size = setting.field[x] + weight * setting.field[y]
    rates = {setting.along(size, piece) for piece in search.pieces}
    rate = rates.pop()
    decay = -diff(rate, x)
    supply = rate + decay * size
    if rates or setting.field.has_states(decay) or setting.field.has_states(supply):
        raise Unproved
    argument, total = search.argue(), setting.expr(size) - setting.expr(supply / decay)
    argument.show(argument.given, argument.formula(setting.expr(decay), argument.given), POS)
    argument.formula(total, argument.given)
    return argument.result(SettlingTotal(total, setting.expr(decay)))
