"""An equation without a closed form: an interval that holds its roots, and how many there can be.

The bound is Rolle's, and the parity comes from the signs at the two ends.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import islice

from derive.algebra import polynomials as pl
from derive.algebra.budget import Undecided
from derive.algebra.calculus import Substitution, diff, in_exponentials
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined
from derive.algebra.isolation import NeedsCase, is_linear_in
from derive.algebra.limits import sign_near
from derive.algebra.polynomials import NEG, NONNEG, NONPOS, POS, ZERO
from derive.algebra.regions import Region, union, without
from derive.algebra.rolle import Chain, chain, is_never_null
from derive.local.charts import solved_for_any


@dataclass(frozen=True, eq=False)
class Bracket:
    """`interval` is the case with the unknown anywhere between `lower` and `upper`; None is infinite."""

    interval: Case
    unknown: int
    lower: Frac | None
    upper: Frac | None

    def ends(self, function: Frac) -> tuple[tuple[Frac, bool], tuple[Frac, bool]]:
        """The signs of a function near the two ends, as `sign_near` gives them."""
        case = replace(self.interval, region=without(self.interval.region, self.unknown))
        try:
            return (
                sign_near(case, function, self.unknown, self.lower, 1),
                sign_near(case, function, self.unknown, self.upper, -1),
            )
        except Undefined:
            raise Undecided("the equation has no limit at an end of its interval") from None


@dataclass(frozen=True, eq=False)
class Count:
    """`odd` and `even` are where the number of roots, with multiplicity, is proved to be so.

    `slope` is the sign that the function's derivative has at every root, if it has one; then there is one at most.
    Where the function turns just once, at a closed form, `none` and `two` are the two sides of its fold.
    """

    chain: Chain
    at_most: int
    ends: tuple[Frac, ...] = ()
    odd: Region = ()
    even: Region = ()
    slope: pl.Sign = pl.ANY
    none: Region = ()
    two: Region = ()


def with_consequences(case: Case, equation: Frac, unknown: int) -> Case:
    """`c0 + c1*p = 0` with `p > 0` gives `c0` and `c1` opposite signs, which often bounds the unknown."""
    field = case.field
    for index in sorted(equation.symbols - {unknown}):
        if field.signs[index] == POS and is_linear_in(equation, index):
            parts = equation.coefficients(index)
            for known, other in (parts, parts[::-1]):
                if (sign := case.sign(known)) in (POS, NEG):
                    factors = case.vanishing_factors(other)
                    if all(unknown not in f.symbols or is_linear_in(f, unknown) for f in factors):
                        case = case.restrict(other, pl.flipped(sign))
    return case


def bracket(case: Case, unknown: int) -> tuple[Bracket, list[Frac]]:
    """The tightest interval that the case proves, and those of its ends that the case does not exclude."""
    field = case.field
    x = field[unknown]
    candidates = [field.zero]
    for clause in case.region:
        for poly, _ in clause:
            if is_linear_in(poly, unknown):
                constant, slope = poly.coefficients(unknown)
                if case.sign(slope) in (POS, NEG):
                    candidates.append(-constant / slope)
    interval = replace(case, region=without(case.region, unknown))
    bounds: dict[pl.Sign, Frac | None] = {POS: None, NEG: None}
    for side, weak in ((POS, NONNEG), (NEG, NONPOS)):
        for candidate in candidates:
            best = bounds[side]
            if not case.sign(x - candidate) & ~weak and (best is None or not interval.sign(candidate - best) & ~weak):
                bounds[side] = candidate
    lower, upper = bounds[POS], bounds[NEG]
    if lower is not None and upper is not None:
        interval = interval.restrict(upper - lower, POS)
    for side, bound in bounds.items():
        if bound is not None:
            interval = interval.restrict(x - bound, side)
    closed = [bound for bound in bounds.values() if bound is not None and case.sign(x - bound) & ZERO]
    return Bracket(interval, unknown, lower, upper), closed


def count(where: Bracket, equation: Frac) -> Count:
    """May raise `NeedsCase`: the behaviour at the ends often turns on an exponent."""
    case, signs = where.interval, where.interval.signs
    function = in_exponentials(equation).numerator
    links = chain(case, function, where.unknown)
    monotone = not links.separators
    try:
        ends = where.ends(function / links.divisor if monotone else function)
    except NeedsCase:
        raise
    except Undecided:
        ends = None
    never_null = is_never_null(case, function, where.unknown)
    if not never_null and not (ends and any(not case.vanishing_factors(v) and not v.is_zero for v, _ in ends)):
        raise Undecided("the equation may hold on a whole interval for special parameter values")
    slope = pl.ANY if monotone else _slope_at_roots(case, function, where.unknown)
    at_most = 1 if slope in (POS, NEG) else links.at_most
    if ends is None:
        return Count(links, at_most, slope=slope)
    (first, _), (second, _) = ends
    even = signs.where(first * second, POS)
    if monotone:  # A strictly monotone function that tends to zero at an end has no root inside.
        for value, is_limit in ends:
            if is_limit:
                even = union(even, signs.where(value, ZERO))
    found = Count(links, at_most, (first, second), signs.where(first * second, NEG), even, slope)
    if at_most == 2 and (extreme := _extreme_value(where, links)) is not None:
        none, two = (signs.both(even, signs.where(first * extreme, side)) for side in (POS, NEG))
        return replace(found, none=none, two=two)
    return found


def _extreme_value(where: Bracket, links: Chain) -> Frac | None:
    """The function at the one point of the interval between whose sides it is monotone, if that has a closed form."""
    case, unknown = where.interval, where.unknown
    if len(links.separators) != 1 or case.sign(links.divisor) not in (POS, NEG):
        return None
    turning = links.separators[0].function
    if not is_linear_in(turning, unknown):
        return None
    constant, slope = turning.coefficients(unknown)
    if case.sign(slope) not in (POS, NEG):
        return None
    point = -constant / slope
    for end, side in ((where.lower, POS), (where.upper, NEG)):
        if end is not None and case.sign(point - end) != side:
            return None
    return Substitution({unknown: point})(links.function)


def _slope_at_roots(case: Case, function: Frac, unknown: int) -> pl.Sign:
    linear = [index for index in sorted(function.symbols - {unknown}) if is_linear_in(function, index)]
    for chart in islice(solved_for_any(case, function, linear), 2):
        if (sign := chart.sign(chart.apply(diff(function, unknown)))) in (POS, NEG):
            return sign
    return pl.ANY
