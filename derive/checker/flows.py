"""Encloses solutions of a model without parameters, by Taylor's method in ball arithmetic.

The coordinates are the logarithms of the positive states, and the real states themselves. One step of length `h`:

1. A box `B` holds `z + [0, h]*F` in its inside, where `F` holds the field on `B`. So a solution from `z` cannot reach
   the edge of `B` within the step.
2. On one piece, the solution is its Taylor polynomial plus `t**n` times the `n`-th coefficient at some point of `B`
   (Lagrange's remainder). It stays in the piece if each condition holds on all of `B`, or holds at both ends of the
   arc and is monotone along it.
3. A switch is crossed in a very short time `d`, in which the solution moves by `d*F`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import TypeAlias

from flint import arb, arb_mat, arb_poly, arb_series

from derive.checker.balls import Evaluator, Number, possible_signs
from derive.checker.context import Context, Piece
from derive.checker.signs import NONZERO, ZERO, is_within

Box: TypeAlias = list[arb]

_INFLATIONS = 4
_SECANT_STEPS = 14


class StepTooLong(Exception):
    """A shorter step may be enclosed."""


class SmoothField:
    """The field of one piece, and its conditions, in the working coordinates. With `sense` -1, time runs backwards."""

    def __init__(self, context: Context, piece: Piece, sense: int) -> None:
        self._states, self._positive = context.states, context.positive
        rates = [piece.rates[x] / context.names[x] if x in context.positive else piece.rates[x] for x in context.states]
        rates = [rate * context.number(sense) for rate in rates]
        scales = {x: context.names[x] if x in context.positive else context.one for x in context.states}
        self._rates = Evaluator(context, rates)
        self._slopes = Evaluator(context, [context.diff(rate, x) * scales[x] for rate in rates for x in context.states])
        self._switches = Evaluator(context, [value for value, _ in piece.closed])
        self._speeds = Evaluator(context, [context.along(value, piece) for value, _ in piece.closed])
        self._allowed = [allowed for _, allowed in piece.closed]

    def rates(self, point: Sequence[Number]) -> list[Number]:
        return self._rates(self._named(point))

    def slopes(self, box: Box) -> list[arb]:
        """The entries of the Jacobian, row by row."""
        return self._slopes(self._named(box))

    def switches(self, point: Box) -> list[arb]:
        return self._switches(self._named(point))

    def may_meet(self, box: Box) -> bool:
        return all(possible_signs(value) & allowed for value, allowed in zip(self.switches(box), self._allowed))

    def open_conditions(self, box: Box) -> list[int]:
        """The positions of the conditions that may fail somewhere in the box."""
        signs = [possible_signs(value) for value in self.switches(box)]
        return [k for k, allowed in enumerate(self._allowed) if not is_within(signs[k], allowed & NONZERO)]

    def is_transversal(self, box: Box) -> bool:
        """Whether each open condition is strictly monotone along the field throughout the box."""
        speeds = self._speeds(self._named(box))
        return not any(possible_signs(speeds[k]) & ZERO for k in self.open_conditions(box))

    def taylor(self, point: Box, order: int) -> list[list[arb]]:
        """For each coordinate, the coefficients up to this order of the solutions through a box. Picard's iteration
        gains one order each time.
        """
        series = [[value] for value in point]
        for known in range(1, order + 1):
            rates = self.rates([arb_series(coefficients, prec=known) for coefficients in series])
            for coefficients, rate in zip(series, rates):
                coefficients.append(_coefficient(rate, known - 1) / known)
        return series

    def _named(self, point: Sequence[Number]) -> dict[str, Number]:
        return {x: value.exp() if x in self._positive else value for x, value in zip(self._states, point)}


def _coefficient(series: Number, order: int) -> arb:
    if isinstance(series, arb):
        return series if order == 0 else arb(0)
    if series.prec <= order:
        raise StepTooLong
    return series[order]


@dataclass(frozen=True)
class Arc:
    """A solution as a polynomial in time, whose last coefficient holds the remainder."""

    polynomials: list[arb_poly]

    def __call__(self, time: arb) -> Box:
        return [polynomial(time) for polynomial in self.polynomials]


class Step:
    """Solutions from all of the `starts` stay in the `box` for the time `length`. There the field lies in `rates`."""

    def __init__(self, fields: Sequence[SmoothField], starts: Sequence[Box], length: arb, order: int) -> None:
        self.length, self._order = length, order
        self._enclose(fields, hull(starts))
        if not all(field.is_transversal(self.box) for field in self.fields):
            raise StepTooLong
        self._remainders = {field: [row[-1] for row in field.taylor(self.box, order)] for field in self.fields}

    def _enclose(self, fields: Sequence[SmoothField], start: Box) -> None:
        times = arb(0).union(self.length)
        self.box = start
        for _ in range(_INFLATIONS):
            self.fields = [field for field in fields if field.may_meet(self.box)]
            self.rates = hull([field.rates(self.box) for field in self.fields])
            reached = [value + times * rate for value, rate in zip(start, self.rates)]
            if all(ball.is_finite() and outer.contains_interior(ball) for outer, ball in zip(self.box, reached)):
                return
            self.box = [ball + arb(0, ball.rad() / 4 + self.length * 2.0**-30) for ball in reached]
        raise StepTooLong

    def jacobian(self) -> arb_mat:
        """It holds the Jacobian of every piece that may meet the box."""
        return arb_mat(len(self.box), len(self.box), hull([field.slopes(self.box) for field in self.fields]))

    def error(self) -> arb:
        """A bound on the remainders."""
        sizes = [abs(ball).upper() for remainder in self._remainders.values() for ball in remainder]
        return reduce(arb.max, sizes) * self.length**self._order

    def arc(self, start: Box) -> tuple[SmoothField, Arc]:
        """The solution of the field of a piece that holds the start. It is the model's while it stays in the piece."""
        for field in self.fields:
            if not field.open_conditions(start):
                rows = zip(field.taylor(start, self._order - 1), self._remainders[field])
                return field, Arc([arb_poly([*row, remainder]) for row, remainder in rows])
        raise StepTooLong

    def end(self, start: Box) -> Box:
        """Where the solution from one of the starts is at the end of the step, which may cross one switch."""
        field, arc = self.arc(start)
        end = arc(self.length)
        if not (failing := field.open_conditions(end)):
            return end

        crossing, margin = zero_of(lambda time: field.switches(arc(time))[failing[0]], self.length)
        before, after = (crossing - margin).mid(), (crossing + margin).mid()
        if not 0 < before < after < self.length or field.open_conditions(arc(before)):
            raise StepTooLong
        beyond = [value + (after - before) * rate for value, rate in zip(arc(before), self.rates)]
        field, arc = self.arc(beyond)
        end = arc(self.length - after)
        if field.open_conditions(end):
            raise StepTooLong
        return end


def hull(boxes: Sequence[Box]) -> Box:
    return [reduce(arb.union, balls) for balls in zip(*boxes)]


def zero_of(function: Callable[[arb], arb], length: arb) -> tuple[arb, arb]:
    """A guess at a zero in `[0, length]` by the secant method, and at its error. Nothing rests on its being right."""
    (a, at_a), (b, at_b) = (arb(0), function(arb(0))), (length, function(length))
    slope = abs((at_b - at_a) / length).mid()
    for _ in range(_SECANT_STEPS):
        if at_b.contains(0) or at_a.overlaps(at_b):
            break
        time = (b - at_b.mid() * (b - a) / (at_b.mid() - at_a.mid())).mid()
        (a, at_a), (b, at_b) = (b, at_b), (time, function(time))
    return b, (16 * abs(at_b).upper() / slope).mid()
