"""Candidates for a Dulac multiplier: products of powers of the states and of the field's own factors."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from derive.algebra import polynomials as pl
from derive.algebra.calculus import diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, POS
from derive.theorems.proving.argument import needed
from derive.theorems.proving.charts import Chart
from derive.theorems.proving.search import Search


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

    def common(self, powers: Sequence[tuple[Frac, Frac]]) -> Multiplier:
        return Multiplier(tuple((k, (base,) * len(self._search.pieces)) for k, base in powers if not k.is_zero))

    def plain(self) -> Iterator[Multiplier]:
        """Those whose exponents do not depend on an equilibrium."""
        setting, minus = self._setting, -self._field.one
        yield self.common([(minus, self._field[x]) for x in setting.positive])
        for state in reversed(setting.states):
            yield from self._natural(state)
        if len(self._search.pieces) == 1:
            for direction in self._directions():
                if (found := self._solved(self.bases, [], self._cancelling(direction))) is not None:
                    yield found
        for x in setting.positive:
            yield self.common([(minus, self._field[x])])
        yield self.common([])
        for given in setting.model.dulac if setting.is_symbolic else ():
            if given.free_symbols <= {*setting.model.states, *setting.model.parameters, *setting.groups}:
                yield self.common([(self._field.one, setting.read(given))])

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
            rows = self._cancelling(direction) + self._stationary(chart, self._parts(self.bases, []), field.one)
            if (found := self._solved(self.bases, [], [list(map(chart.put, row)) for row in rows])) is not None:
                yield found

    def _directions(self) -> list[dict[int, Frac]]:
        """Along the second state, along the first, and along the rays from the origin."""
        states = self._setting.states
        return [*({x: self._field.one} for x in reversed(states)), {x: self._field[x] for x in states}]

    def _parts(self, bases: Sequence[Frac], fixed: Sequence[tuple[Frac, Frac]]) -> list[Frac]:
        """The divergence over the multiplier is the last of these, plus the others times the exponents."""
        setting, (piece,) = self._setting, self._search.pieces
        constant = sum((k * setting.along(base, piece) / base for k, base in fixed), setting.divergence(piece))
        return [*(setting.along(base, piece) / base for base in bases), constant]

    def _cancelling(self, direction: dict[int, Frac]) -> list[list[Frac]]:
        """Linear equations for the exponents that make the divergence constant in a direction."""
        field, parts = self._field, self._parts(self.bases, [])
        slopes = [sum((diff(part, x) * step for x, step in direction.items()), field.zero) for part in parts]
        common = field.unit
        for slope in slopes:
            common = common * (slope.den / common.gcd(slope.den))
        tops = [slope * Frac(field, common) for slope in slopes]
        moving = sorted({k for top in tops for k in top.variables if field.has_states(field[k])})
        columns = [pl.grouped(top.num, moving) for top in tops]
        shapes = dict.fromkeys(shape for column in columns for shape in column)
        return [
            [Frac(field, column[shape]) if shape in column else field.zero for column in columns] for shape in shapes
        ]

    def _stationary(self, chart: Chart, parts: Sequence[Frac], scale: Frac) -> list[list[Frac]]:
        return [[chart.at(diff(part / scale, x)) for part in parts] for x in self._setting.states]

    def _solved(
        self, bases: Sequence[Frac], fixed: Sequence[tuple[Frac, Frac]], rows: list[list[Frac]]
    ) -> Multiplier | None:
        """Gauss-Jordan elimination. An exponent that is left free is -1 for a state, and otherwise 0."""
        pivots: dict[int, list[Frac]] = {}
        for row in sorted(rows, key=lambda row: sum(entry.size for entry in row)):
            for column, pivot in pivots.items():
                row = [a - row[column] * b for a, b in zip(row, pivot)]
            lead = next((k for k in reversed(range(len(bases))) if not row[k].is_zero), None)
            if lead is None:
                if not row[-1].is_zero:
                    return None
                continue
            row = [entry / row[lead] for entry in row]
            pivots = {k: [a - pivot[lead] * b for a, b in zip(pivot, row)] for k, pivot in pivots.items()} | {lead: row}
        states = [self._field[x] for x in self._setting.positive]
        free = {k: self._field.number(-1 if base in states else 0) for k, base in enumerate(bases) if k not in pivots}
        solved = {k: -sum((row[j] * value for j, value in free.items()), row[-1]) for k, row in pivots.items()}
        return self.common([*fixed, *(({**free, **solved}[k], base) for k, base in enumerate(bases))])
