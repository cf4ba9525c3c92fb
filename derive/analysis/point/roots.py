"""Encloses every real root of one equation with numbers for coefficients, in ball arithmetic.

By Rolle's theorem, the roots of simpler functions cut the interval into parts with at most one root each.
"""

from __future__ import annotations

from dataclasses import dataclass

from flint import arb, ctx

from derive.algebra import polynomials as pl
from derive.algebra.balls import Point, ball_sign, sign_at
from derive.algebra.budget import Undecided, check_guard
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, POS, Sign
from derive.algebra.rolle import Chain
from derive.local.equilibria.brackets import Bracket

_DOUBLINGS = 40
_SPARE_BITS = 40


@dataclass(frozen=True, eq=False)
class Enclosure:
    """A ball that holds exactly one root or, if not `is_proved`, one where the function is too small to tell."""

    ball: arb
    is_proved: bool = True


def polynomial_roots(equation: Frac, unknown: int) -> list[Enclosure]:
    found = pl.univariate(equation.num, unknown).complex_roots()
    return [Enclosure(root.real) for root, _ in found if root.imag.is_zero()]


def chained_roots(links: Chain, where: Bracket) -> list[Enclosure]:
    """The roots of the separators cut the interval into parts with at most one root each."""
    field = where.interval.field
    lower, upper = (None if end is None else Point(field, {})(end) for end in (where.lower, where.upper))
    known: dict[Chain, list[Enclosure]] = {}

    def roots(link: Chain) -> list[Enclosure]:
        if link not in known:
            cuts = _merged([root.ball for separator in link.separators for root in roots(separator)])
            ends = [sign_at(value, {}) for value, _ in where.ends(link.function)]
            if any(sign not in (POS, NEG) for sign in ends):
                raise Undecided("the sign of the equation near an end of its interval is not known")
            known[link] = _Function(link.function, where.unknown).roots(cuts, lower, upper, ends)
        return known[link]

    return roots(links)


def _merged(balls: list[arb]) -> list[arb]:
    result: list[arb] = []
    for ball in sorted(balls, key=lambda ball: ball.mid()):
        if result and result[-1].overlaps(ball):
            ball = result.pop().union(ball)
        result.append(ball)
    return result


class _Function:
    def __init__(self, function: Frac, unknown: int) -> None:
        self._function, self._unknown = function, unknown

    def __call__(self, x: arb) -> arb:
        return Point(self._function.field, {self._unknown: x})(self._function)

    def roots(self, cuts: list[arb], lower: arb | None, upper: arb | None, ends: list[Sign]) -> list[Enclosure]:
        found = []
        posts: list[tuple[arb, arb]] = []  # intervals whose two ends have known signs
        for cut in cuts or [_somewhere_between(lower, upper)]:
            if ball_sign(self(cut)) in (POS, NEG):
                posts.append((cut.lower(), cut.upper()))
                continue
            wide = self._widened(cut)
            crosses = ball_sign(self(wide[0])) != ball_sign(self(wide[1]))
            found.append(Enclosure(wide[0].union(wide[1]), is_proved=crosses and not cuts))
            posts.append(wide)
        first = self._towards(posts[0][0], lower, -1, ends[0])
        last = self._towards(posts[-1][1], upper, 1, ends[1])
        for left, right in zip([first, *(post[1] for post in posts)], [*(post[0] for post in posts), last]):
            if ball_sign(self(left)) != ball_sign(self(right)):
                found.append(Enclosure(self._refined(left, right)))
        return sorted(found, key=lambda root: root.ball.mid())

    def _widened(self, ball: arb) -> tuple[arb, arb]:
        """The narrowest interval around a ball at whose ends the function has a sign."""
        size = ball.abs_upper() if not ball.contains(0) else arb(1)
        for bits in (ctx.prec - _SPARE_BITS, ctx.prec // 2 - 10, ctx.prec // 4, ctx.prec // 8, 20):
            margin = size * arb(2) ** -bits
            ends = (ball.lower() - margin).lower(), (ball.upper() + margin).upper()
            if all(ball_sign(self(end)) in (POS, NEG) for end in ends):
                return ends
        raise Undecided("the equation is too close to zero on a whole interval")

    def _towards(self, start: arb, end: arb | None, direction: int, sign: Sign) -> arb:
        """A point between `start` and the end of the interval at which the function has the end's sign."""
        probe = start
        for doubling in range(_DOUBLINGS):
            if ball_sign(self(probe)) == sign:
                return probe
            factor = arb(2) ** int(1.5**doubling)
            probe = (start + direction * factor if end is None else end + (start - end) / factor).mid()
        raise Undecided("a root lies too close to an end of its interval")

    def _refined(self, left: arb, right: arb) -> arb:
        """The Illinois method, with a bisection at every third step."""
        at_left, at_right = self(left).mid(), self(right).mid()
        kept = 0
        for step in range(6 * ctx.prec):
            check_guard()
            if right - left < left.abs_upper().max(right.abs_upper()) * arb(2) ** (_SPARE_BITS - ctx.prec):
                return left.union(right)
            probe = ((left * at_right - right * at_left) / (at_right - at_left)).mid()
            if step % 3 == 2 or not left < probe < right:
                probe = _middle(left, right)
            value = self(probe)
            if ball_sign(value) not in (POS, NEG):
                low, high = self._widened(probe)
                left, right = left.max(low), right.min(high)
                if ball_sign(self(left)) == ball_sign(self(right)):
                    raise Undecided("the equation is too close to zero on a whole interval")
                return left.union(right)
            if ball_sign(value) == ball_sign(at_left):
                left, at_left, at_right, kept = probe, value.mid(), at_right / 2 if kept > 0 else at_right, 1
            else:
                right, at_right, at_left, kept = probe, value.mid(), at_left / 2 if kept < 0 else at_left, -1
        raise Undecided("a root lies too close to zero to be enclosed")


def _middle(left: arb, right: arb) -> arb:
    if left < 0 < right:
        return arb(0)
    if left * right > 0 and not arb(1) / 4 < left / right < 4:
        return ((left * right).sqrt() * left.sgn()).mid()
    return ((left + right) / 2).mid()


def _somewhere_between(lower: arb | None, upper: arb | None) -> arb:
    if lower is not None and upper is not None:
        return ((lower + upper) / 2).mid()
    return (lower + 1).mid() if lower is not None else (upper - 1).mid() if upper is not None else arb(0)
