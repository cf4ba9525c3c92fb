"""Candidates for a Dulac multiplier: products of powers of the states and of the field's own factors."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import sympy as sp

from derive.algebra import functions as fn
from derive.algebra.calculus import diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, POS
from derive.theorems.plane.tools.linear import Row, identity, solution
from derive.theorems.proving.argument import Unproved, attempt, needed
from derive.theorems.proving.charts import Chart
from derive.theorems.proving.notation import elementary
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Setting

Powers: TypeAlias = Sequence[tuple[Frac, Frac]]  # exponents and their bases


@dataclass(frozen=True)
class Multiplier:
    """Exponents, each with its base on every piece. A centred one makes `divergence / scale` stationary."""

    powers: tuple[tuple[Frac, tuple[Frac, ...]], ...]
    scale: Frac | None = None


class Multipliers:
    def __init__(self, search: Search) -> None:
        self._search, self._setting, self._field = search, search.setting, search.setting.field
        self._probe = search.argue()
        self.bases = [self._field[x] for x in self._setting.positive]
        for piece in search.pieces:
            for rate in piece.rates.values():
                factors = (factor for factor, _ in self._setting.signs.factorise(rate.denominator).factors)
                self.bases += [f for f in factors if self._is_base(f) and f not in self.bases]

    def _is_base(self, factor: Frac) -> bool:
        is_power_of_state = len(factor.num) == 1 and self._field.variables[factor.variables[0]].argument in self.bases
        return self._field.has_states(factor) and self._setting.evident(factor) == POS and not is_power_of_state

    def common(self, powers: Powers) -> Multiplier:
        return Multiplier(tuple((k, (base,) * len(self._search.pieces)) for k, base in powers if not k.is_zero))

    def plain(self) -> Iterator[Multiplier]:
        """Those whose exponents do not depend on an equilibrium."""
        setting, minus = self._setting, -self._field.one
        yield self.common([(minus, self._field[x]) for x in setting.positive])
        for state in reversed(setting.states):
            yield from self._natural(state)
        yield from self._constant_along(self.bases, [])
        for x in setting.positive:
            yield self.common([(minus, self._field[x])])
        yield self.common([])
        for given in setting.model.dulac:
            yield from attempt(self._given, given) or ()
        exponentials = [fn.exp(self._field[x]) for x in setting.states]
        yield from self._constant_along([*self.bases, *exponentials], [])

    def _constant_along(self, bases: Sequence[Frac], fixed: Powers) -> Iterator[Multiplier]:
        """Those whose exponents make the divergence constant in some direction."""
        if len(self._search.pieces) == 1:
            for direction in self._directions():
                found = self._solved(bases, fixed, self._cancelling(direction, bases, fixed))
                if found is not None:
                    yield found

    def _given(self, multiplier: sp.Expr) -> list[Multiplier]:
        """A user's multiplier. Its free constants, if it has any, are solved for."""
        bases, fixed = given_powers(self._setting, multiplier)
        return list(self._constant_along(bases, fixed)) if bases else [self.common(fixed)]

    def _responses(self, consumer: int) -> list[Frac] | None:
        """For each piece, the rate per consumer at which the other state is used up."""
        food, found = needed(self._setting.other(consumer)), []
        if consumer not in self._setting.positive:
            return None
        for piece in self._search.pieces:
            coupling = sum(
                (s * w for s, w in self._setting.by_shape(piece.terms(food)).items() if consumer in s.symbols),
                self._field.zero,
            )
            sign = self._probe.strict_sign(self._probe.on(piece), coupling)
            if sign not in (POS, NEG) or coupling.is_zero:
                return None
            found.append(coupling / self._field[consumer] * (1 if sign == POS else -1))
        shapes = list(self._setting.by_shape(found[:1]))
        if len(set(found)) == 1 and len(shapes) == 1:  # A constant factor does not matter.
            return shapes * len(found)
        return found

    def _natural(self, consumer: int) -> Iterator[Multiplier]:
        """For `x' = F(x) - y*f(x)` this is `1/(y*f(x))`, which leaves the slope of the prey nullcline."""
        if responses := self._responses(consumer):
            minus = -self._field.one
            yield Multiplier(((minus, (self._field[consumer],) * len(responses)), (minus, tuple(responses))))

    def centred(self, chart: Chart) -> Iterator[Multiplier]:
        """Those that make the divergence stationary at the equilibrium."""
        setting, field = self._setting, self._field
        for consumer in reversed(setting.positive):
            responses = self._responses(consumer)
            fixed = [(-field.one, responses[0])] if responses else []
            for bases in ([field[consumer]], [field[x] for x in setting.positive]):
                scale = responses[0] if responses else field.one
                if (
                    found := self._solved(bases, fixed, self._stationary(chart, self._parts(bases, fixed), scale))
                ) is not None:
                    yield replace(found, scale=scale)
        for direction in self._directions():
            rows = self._cancelling(direction, self.bases, [])
            rows += self._stationary(chart, self._parts(self.bases, []), field.one)
            if (found := self._solved(self.bases, [], [list(map(chart.put, row)) for row in rows])) is not None:
                yield found
        for given in setting.model.dulac:
            bases, fixed = attempt(given_powers, setting, given) or ([], [])
            rows = self._stationary(chart, self._parts(bases, fixed), field.one)
            if bases and (found := self._solved(bases, fixed, rows)) is not None:
                yield found

    def _directions(self) -> list[dict[int, Frac]]:
        """Along the second state, along the first, and along the rays from the origin."""
        states = self._setting.states
        return [*({x: self._field.one} for x in reversed(states)), {x: self._field[x] for x in states}]

    def _parts(self, bases: Sequence[Frac], fixed: Powers) -> list[Frac]:
        """The divergence over the multiplier is the last of these, plus the others times the exponents."""
        setting, (piece,) = self._setting, self._search.pieces
        constant = sum((k * setting.along(base, piece) / base for k, base in fixed), setting.divergence(piece))
        return [*(setting.along(base, piece) / base for base in bases), constant]

    def _cancelling(self, direction: dict[int, Frac], bases: Sequence[Frac], fixed: Powers) -> list[Row]:
        """Linear equations for the exponents that make the divergence constant in a direction."""
        zero, parts = self._field.zero, self._parts(bases, fixed)
        return identity([sum((diff(part, x) * step for x, step in direction.items()), zero) for part in parts])

    def _stationary(self, chart: Chart, parts: Sequence[Frac], scale: Frac) -> list[Row]:
        return [[chart.at(diff(part / scale, x)) for part in parts] for x in self._setting.states]

    def _solved(self, bases: Sequence[Frac], fixed: Powers, rows: list[Row]) -> Multiplier | None:
        """An exponent that is left free is -1 for a state, and otherwise 0."""
        states = [self._field[x] for x in self._setting.positive]
        exponents = solution(rows, [self._field.number(-1 if base in states else 0) for base in bases])
        return None if exponents is None else self.common([*fixed, *zip(exponents, bases)])


def given_powers(setting: Setting, multiplier: sp.Expr) -> tuple[list[Frac], list[tuple[Frac, Frac]]]:
    """The base of each free constant, which must be a linear part of an exponent; and the other powers."""
    multiplier = elementary(multiplier.xreplace(setting.model.groups).xreplace(setting.values))
    free = sorted(multiplier.free_symbols - {*setting.model.states, *setting.model.parameters}, key=str)
    bases, fixed = dict.fromkeys(free, sp.S.One), []
    for factor in sp.Mul.make_args(multiplier):
        base, exponent = factor.as_base_exp()
        if not factor.has(*setting.model.states):
            continue
        if base.has(*free) or any(exponent.diff(constant).has(*free) for constant in free):
            raise Unproved
        for constant in free:
            bases[constant] *= base ** exponent.diff(constant)
        fixed.append((setting.field.one, setting.read(base ** exponent.xreplace(dict.fromkeys(free, 0)))))
    moving = [setting.read(base) for base in bases.values() if base != 1]
    return moving, [(exponent, base) for exponent, base in fixed if base != setting.field.one]
