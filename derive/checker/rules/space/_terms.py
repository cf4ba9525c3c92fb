"""Sums of terms that are evidently not negative, among them Volterra's `g(z) = z - 1 - log(z)`.

`g` is positive for every `z > 0` but 1, and grows without bound as `z` tends to zero or to infinity.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from derive.checker.context import Context
from derive.checker.quotients import Q
from derive.checker.rejection import demand
from derive.checker.rules.space._boundary import is_rational, on_face, only_piece
from derive.checker.rules.space._points import Point
from derive.checker.signs import NONNEG, POS


@dataclass(frozen=True)
class Term:
    """`weight * g(ratio)`, or `weight * factor * gap * root**2`. The weight is constant, and positive if `strict`."""

    weight: str
    strict: bool = False
    factor: str | None = None
    gap: str | None = None
    root: str | None = None
    ratio: str | None = None


@dataclass(frozen=True)
class Summand:
    """A term that has been read. In the interior it is not negative, unless its gap is."""

    weight: Q
    is_strict: bool
    factor: Q
    gap: Q | None
    root: Q | None
    ratio: Q | None

    @property
    def parts(self) -> list[Q]:
        return [part for part in (self.factor, self.gap, self.root, self.ratio) if part is not None]

    def without_logarithm(self, context: Context) -> Q:
        if self.ratio is not None:
            return self.weight * (self.ratio - context.one)
        value = self.weight * self.factor
        if self.gap is not None:
            value *= self.gap
        return value if self.root is None else value * self.root**2

    def rate(self, context: Context) -> Q:
        """The derivative in time."""
        piece = only_piece(context)
        if self.ratio is None:
            return context.along(self.without_logarithm(context), piece)
        return self.weight * (context.one - context.one / self.ratio) * context.along(self.ratio, piece)


def summands(point: Point, terms: Sequence[Term], gaps: Sequence[Q] = ()) -> list[Summand]:
    """Reads terms, and shows the signs of their parts. A gap must be one of those given."""
    return [_summand(point, term, gaps) for term in terms]


def _summand(point: Point, term: Term, gaps: Sequence[Q]) -> Summand:
    weight = point.constant(term.weight)
    point.show(weight, POS if term.strict else NONNEG, "the sign of a weight")
    factor = point.read(term.factor or "1")
    point.show(factor, NONNEG, "the sign of a factor")
    gap, root, ratio = (None if text is None else point.read(text) for text in (term.gap, term.root, term.ratio))
    demand(gap is None or gap in gaps, "a term holds a gap whose sign is not known")
    if ratio is not None:
        demand(term.factor is term.gap is term.root is None, "Volterra's function has a factor")
        demand(is_rational(point.context, ratio), "the argument of Volterra's function is not rational")
        point.show(ratio, POS, "that the argument of Volterra's function is positive")
    return Summand(weight, term.strict, factor, gap, root, ratio)


def total(point: Point, terms: Sequence[Summand]) -> Q:
    """The sum, once its logarithms are shown to cancel.

    Each ratio is a constant times powers of irreducible polynomials. If the weighted exponents of each polynomial add
    up to zero, the weighted sum of the logarithms is constant. It is zero, since each ratio is 1 at the equilibrium.
    """
    context = point.context
    exponents: dict[str, Q] = defaultdict(lambda: context.zero)
    for term in terms:
        if term.ratio is None:
            continue
        on_face(context, context.one / term.ratio, point.face)
        demand(point.vanishes(point.at(term.ratio) - context.one), "a ratio is not 1 at the equilibrium")
        for poly, side in ((term.ratio.top, 1), (term.ratio.bottom, -1)):
            for factor, power in poly.factor()[1]:
                if not context.is_constant(Q(factor)):
                    exponents[str(factor)] += term.weight * context.number(side * int(power))
    demand(all(map(point.vanishes, exponents.values())), "the logarithms of a sum do not cancel")
    return sum((term.without_logarithm(context) for term in terms), context.zero)
