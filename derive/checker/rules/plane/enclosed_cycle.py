"""A stable cycle, or an unstable one, crosses a short segment. The model's parameters are numbers.

An unstable cycle is a stable one of the reversed field, so take it to be stable.

Checked, in ball arithmetic: the solutions from the two ends of the segment leave it and first come back to it strictly
inside, crossing it the way that the field crosses all of it. At each time they lie in one box, on which the field has
no zero, and crosses any switch transversally.

Each arc, closed along the segment, is a Jordan curve. The flow enters the region between the two curves, and cannot
leave it. Moving one curve straight to the other stays within the boxes, so a point outside the boxes is inside both
curves or outside both. Each curve surrounds an equilibrium, so they are nested, and the annulus between them holds
none. By the Poincare-Bendixson theorem it holds a cycle, which surrounds the inner curve and so crosses the segment.
The return map is analytic and moves both ends inwards, so it has finitely many fixed points, and one of them attracts.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from flint import arb

from derive.checker.balls import Evaluator, possible_signs, precision
from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.flows import Box, SmoothField, Step, StepTooLong, zero_of
from derive.checker.parallelograms import Parallelogram
from derive.checker.rejection import Rejected, demand
from derive.checker.signs import ZERO

NEEDS_DIGITS = "the enclosure of the solutions grows too wide for its digits"
TOO_MANY_STEPS = "a solution does not return within the limit on steps"

_MOST_DIGITS = 200
_MOST_TRIES = 3_000
_STEP_RANGE = 10**7


@dataclass(frozen=True)
class Data:
    """The segment is where `state` equals `level`, and the other state lies `between` two fractions."""

    state: str
    level: str
    between: tuple[str, str]
    stability: Literal["stable", "unstable"]
    digits: int  # of the error of one step


@dataclass(frozen=True)
class _Segment:
    """In the working coordinates, `across` is constant on it, and the field crosses it in the direction `side`."""

    across: int
    ends: list[Box]
    side: int

    @property
    def along(self) -> int:
        return 1 - self.across

    def offset(self, point: Box) -> arb:
        """Negative before the segment, and positive after it."""
        return (point[self.across] - self.ends[0][self.across]) * self.side

    def may_meet(self, box: Box) -> bool:
        low, high = (end[self.along] for end in self.ends)
        return self.offset(box).contains(0) and box[self.along].overlaps(low.union(high))


def check(context: Context, data: Data) -> Conclusion:
    context.require_states(2)
    demand(not context.model.parameters, "a cycle is enclosed only where all parameters are numbers")
    demand(10 <= data.digits <= _MOST_DIGITS, "a cycle is enclosed with too few or too many digits")
    (other,) = (x for x in context.states if x != data.state)
    order = 8 + data.digits * 2 // 3
    with precision(64 + 4 * data.digits, order + 1):
        sense = 1 if data.stability == "stable" else -1
        fields = [SmoothField(context, piece, sense) for piece in context.pieces]
        segment = _segment(context, data, other, fields)
        low, high = (end[segment.along] for end in segment.ends)
        for value in _first_returns(fields, segment, order, arb(10) ** -data.digits):
            demand(value.rad() < (high - low) / 1000 or low < value < high, NEEDS_DIGITS)
            demand(low < value < high, "a solution is not shown to return between the two ends of a segment")

    level, least, most = (_decimal(text) for text in (data.level, *data.between))
    cycle = "a stable cycle" if sense == 1 else "an unstable cycle"
    words = f"{cycle} passes through {{}} = {level} with {least} < {{}} < {most}"
    return Conclusion("enclosed_cycle", words, (data.state, other), refutes=("no_cycles", "global_stability"))


def _decimal(text: str) -> str:
    """A fraction as a decimal, if that is exact."""
    number = Fraction(text)
    decimal = Decimal(number.numerator) / number.denominator
    return f"{decimal:g}" if Fraction(decimal) == number else str(number)


def _segment(context: Context, data: Data, other: str, fields: Sequence[SmoothField]) -> _Segment:
    def coordinate(state: str, text: str) -> arb:
        (value,) = Evaluator(context, [context.constant(text, context.given)])({})
        value = value.log() if state in context.positive else value
        demand(value.is_finite(), "a segment leaves the interior")
        return value

    level = coordinate(data.state, data.level)
    ends = [[level if x == data.state else coordinate(other, text) for x in context.states] for text in data.between]
    across = context.states.index(data.state)
    # This only chooses the side. The first step holds the whole segment, and shows that the field crosses it that way.
    rate = next(field for field in fields if field.may_meet(ends[0])).rates(ends[0])[across]
    return _Segment(across, ends, 1 if rate > 0 else -1)


def _first_returns(fields: Sequence[SmoothField], segment: _Segment, order: int, tolerance: arb) -> list[arb]:
    """Where the solutions from the two ends first meet the segment again.

    In a box that may meet the segment, they move across it one way. So they do not meet it before they have left its
    boxes, and from then on they meet it only in a step that goes from before it to after it.
    """
    solutions = [Parallelogram.around(end) for end in segment.ends]
    points = [solution.box() for solution in solutions]
    length, longest, has_left = arb(1) / 64, arb(0), False
    width = segment.ends[1][segment.along] - segment.ends[0][segment.along]
    for _ in range(_MOST_TRIES):
        try:
            step = _step(fields, points, length, order, tolerance)
            is_near = segment.may_meet(step.box)
            if is_near and not step.rates[segment.across] * segment.side > 0:
                raise StepTooLong
            moved = [solution.after(step) for solution in solutions]
            ends = [solution.box() for solution in moved]
            stays_before = all(segment.offset(end) < 0 for end in ends)
            starts_after = all(segment.offset(point) > 0 for point in points)
            if is_near and has_left and not stays_before and not starts_after:
                return [_crossing(step, segment, point, end) for point, end in zip(points, ends)]
        except (StepTooLong, ValueError, ZeroDivisionError):  # FLINT raises these for a series that may be undefined.
            length = (length * 0.6).mid()
            demand(length > max(tolerance, longest / _STEP_RANGE), "a solution could not be enclosed")
            continue
        has_left, longest = has_left or not is_near, max(longest, length)
        solutions, points, length = moved, ends, _next_length(step, order, tolerance)
        demand(all(ball.rad() < width for point in points for ball in point), NEEDS_DIGITS)
    raise Rejected(TOO_MANY_STEPS)


def _step(fields: Sequence[SmoothField], points: Sequence[Box], length: arb, order: int, tolerance: arb) -> Step:
    step = Step(fields, points, length, order)
    if all(possible_signs(rate) & ZERO for rate in step.rates) or not step.error() < tolerance:
        raise StepTooLong
    if len(step.fields) > 2:
        raise StepTooLong
    return step


def _next_length(step: Step, order: int, tolerance: arb) -> arb:
    """The error grows faster than `length**order`, since the box grows too."""
    if step.error() < tolerance / 4**order:
        return step.length * 2
    return (step.length * (tolerance / (16 * step.error())).root(3 * order)).mid()


def _crossing(step: Step, segment: _Segment, start: Box, end: Box) -> arb:
    """By the mean value theorem, from a point of the arc that is close to the segment's line."""
    if len(step.fields) > 1 or not segment.offset(start) < 0 < segment.offset(end):
        raise StepTooLong
    _, arc = step.arc(start)
    time, _ = zero_of(lambda time: segment.offset(arc(time)), step.length)
    if not 0 <= time <= step.length:
        raise StepTooLong
    near = arc(time)
    slope = step.rates[segment.along] / (step.rates[segment.across] * segment.side)
    return near[segment.along] - segment.offset(near) * slope
