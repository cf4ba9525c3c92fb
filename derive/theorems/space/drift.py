"""No cycle, because a sum of states or of their logarithms is strictly monotone along solutions.

That is so where a state only drains, where a total has an inflow and no outflow, and where two populations meet the
same limits but one fares better. The weights cancel terms of the rates, until what is left has one sign.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import sympy as sp

from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, POS
from derive.local.structure.null_spaces import dot, null_space
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result, When, shown
from derive.theorems.proving.setting import Setting
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.scene import Scene


@dataclass(frozen=True)
class Drift(Evidence):
    rule = "drift"
    function: sp.Expr
    derivative: sp.Expr = shown()


@dataclass(frozen=True)
class _Part:
    """A state or its logarithm, with its rate as shape -> coefficient."""

    formula: sp.Expr
    rate: dict[Frac, Frac]


_Sum = tuple[Sequence[_Part], Sequence[Frac]]  # with a weight for each part


def search(findings: Findings) -> Iterator[Result | None]:
    scene = findings.tool(Scene)
    setting = scene.setting
    if scene.settled("no_cycles", scene.cloud).all():
        return
    for parts, weights in _sums(scene):
        derivative = _derivative(setting, parts, weights)
        when = None if derivative is None else _hypotheses(setting, derivative)
        if derivative is None or when is None:
            continue
        function = sp.Add(*(setting.expr(weight) * part.formula for part, weight in zip(parts, weights)))
        if result := tried(scene.rehearsal.prove, Drift(function, setting.expr(derivative)), [], when):
            yield result
            return


def _sums(scene: Scene) -> Iterator[_Sum]:
    """Single states; sums in which only a constant is left; and pairs in which one term cancels."""
    setting, field = scene.setting, scene.setting.field
    states = [_Part(setting.symbol(x), scene.shapes[x]) for x in setting.states]
    logarithms = [
        _Part(sp.log(setting.symbol(x)), {shape / field[x]: gain for shape, gain in scene.shapes[x].items()})
        for x in setting.positive
    ]
    yield from (([part], [field.one]) for part in states)
    for parts in (states, logarithms):
        varying = dict.fromkeys(shape for part in parts for shape in part.rate if shape != field.one)
        rows = [[part.rate.get(shape, field.zero) for part in parts] for shape in varying]
        yield from ((parts, weights) for weights in null_space(field, rows, len(parts)))
        for first, second in combinations(parts, 2):
            shared = [shape for shape in first.rate if shape in second.rate]
            yield from (([first, second], [second.rate[shape], -first.rate[shape]]) for shape in shared)


def _derivative(setting: Setting, parts: Sequence[_Part], weights: Sequence[Frac]) -> Frac | None:
    """None where it is zero, or has both gains and losses. One rate alone is put over its denominator even so."""
    zero = setting.field.zero
    shapes = list(dict.fromkeys(shape for part in parts for shape in part.rate))
    gains = [dot([part.rate.get(shape, zero) for part in parts], weights) for shape in shapes]
    if not shapes or (len(parts) > 1 and {POS, NEG} <= set(map(setting.evident, gains))):
        return None
    derivative = dot(gains, shapes)
    return None if derivative.is_zero else derivative


def _hypotheses(setting: Setting, derivative: Frac) -> When | None:
    """That its constant factors are not zero. None if a factor that holds a state has no evident sign."""
    factors = [factor for factor, _ in setting.signs.factorise(derivative.numerator).factors]
    doubtful = [factor for factor in factors if setting.evident(factor) not in (POS, NEG)]
    if any(map(setting.field.has_states, doubtful)):
        return None
    return tuple(sp.Ne(setting.expr(factor), 0) for factor in doubtful)
