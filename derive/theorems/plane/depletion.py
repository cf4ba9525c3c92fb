"""A state whose rate is negative at zero, as under a constant harvest, is used up in finite time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import sympy as sp

from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, NONPOS, POS
from derive.theorems.plane.tools.upper_bounds import UpperBounds
from derive.theorems.proving.argument import attempt
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.notation import relation
from derive.theorems.proving.results import Evidence, Result, When, shown
from derive.theorems.proving.search import Search


@dataclass(frozen=True)
class Depletion(Evidence):
    """`rates` are the whole field on each piece. With a `speed`, the state falls at least that fast everywhere."""

    rule = "depletion"
    state: sp.Symbol
    rates: list[list[sp.Expr]]
    speed: sp.Expr | None
    at_zero: list[Frac] = shown()

    @property
    def subject(self) -> tuple[sp.Symbol, bool]:
        return self.state, self.speed is None


def search(findings: Findings) -> Iterator[Result]:
    search = findings.search
    if findings.always("invariant"):
        return
    for state in search.setting.positive:
        if found := attempt(_prove, search, state, None, ()):
            yield found
            yield from attempt(_everywhere, search, state) or ()


def _everywhere(search: Search, state: int) -> list[Result]:
    """Where the harvest exceeds the largest growth."""
    setting, bounds = search.setting, UpperBounds(search.argue())
    envelope = bounds.envelope(
        search.pieces[0].shared[state], lambda shape: shape.symbols <= {state} and bounds.is_power(shape)
    )
    constant = envelope.shapes.get(setting.field.one, setting.field.zero)
    growth = sum((shape * weight for shape, weight in envelope.shapes.items()), -constant)
    speed = setting.expr(-constant - bounds.maximum(growth, state)[0])
    return search.widest(
        partial(_prove, search, state, speed), lambda guess: guess.clauses(guess.region(relation(speed, POS)))
    )


def _prove(search: Search, state: int, speed: sp.Expr | None, when: When) -> Result:
    setting, argument = search.setting, search.argue(when=when)
    rates, at_zero = [], []
    for piece in search.pieces:
        rates.append([setting.expr(rate) for rate in piece.rates.values()])
        for formula in rates[-1]:
            argument.formula(formula, argument.on(piece))
        for face in argument.on_faces(piece, state, rates[-1], corner=False):
            at_zero.append(argument.show(face.facts, face.values[setting.states.index(state)], NEG).value)
    if speed is not None:
        least = argument.formula(speed, argument.given)
        argument.show(argument.given, least, POS)
        for piece in search.pieces:
            argument.show(argument.on(piece), piece.rates[state] + least, NONPOS)
    return argument.result(Depletion(setting.symbol(state), rates, speed, list(dict.fromkeys(at_zero))))
