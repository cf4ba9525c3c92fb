"""Shows that facts about formulas cannot all hold: evidently, or by one of the certificate's lemmas.

A lemma is about independent variables, so it holds for any formulas that take their places. It applies where each
fact that it is given follows from one that the checker has derived. So the file never asserts a sign.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TypeAlias

from flint import fmpq, fmpq_mpoly_ctx

from derive.checker.axioms import axiom
from derive.checker.enclosures import Enclosures, intervals
from derive.checker.formulas import Formulas
from derive.checker.lemmas import Replay, Step, polynomial
from derive.checker.quotients import Fact, Q
from derive.checker.reading import Reader
from derive.checker.rejection import Rejected, demand
from derive.checker.signs import (
    NEG,
    NONZERO,
    POS,
    SIGNS,
    ZERO,
    Poly,
    Signs,
    evident,
    is_within,
    opposite,
    times,
    union,
)


@dataclass(frozen=True)
class Refutation:
    """The `steps` show that the polynomial facts `given` have no solution. The `variables` stand for formulas."""

    variables: dict[str, str]
    given: list[tuple[str, str]]
    steps: list[Step]
    axioms: list[list[str]] = field(default_factory=list)


@dataclass(frozen=True)
class Sum:
    """A value is the sum of these terms, each of which has the sign beside it."""

    terms: list[tuple[str, str]]


@dataclass(frozen=True)
class Subdivision:
    """The `cuts` part the range of a positive symbol into intervals, on each of which some fact fails."""

    symbol: str
    cuts: list[tuple[int, int]]  # numerators and denominators


Lemma: TypeAlias = Sum | Subdivision | Refutation


class Reasoner(Formulas):
    def __init__(self, symbols: Mapping[str, str], subterms: int, lemmas: Sequence[Lemma]) -> None:
        super().__init__(symbols, subterms)
        self._lemmas = lemmas
        self._refuted: dict[int, list[Fact]] = {}
        self._usable: list[int] = []
        self.applied: set[int] = set()

    def use(self, positions: Sequence[int]) -> None:
        """Replays these lemmas, and allows them and no others from now on."""
        demand(all(0 <= k < len(self._lemmas) for k in positions), "a result uses a lemma that is not there")
        self._usable, self.applied = list(positions), set()
        for position in positions:
            lemma = self._lemmas[position]
            if isinstance(lemma, Refutation) and position not in self._refuted:
                self._refuted[position] = self._replayed(lemma)

    def reader(
        self, piece: Sequence[Fact] = (), names: Mapping[str, Q] | None = None, zeros: Collection[str] = ()
    ) -> Reader:
        """Each switch must be decided evidently, or by a condition of the piece."""
        return Reader(self, self.names if names is None else names, partial(self._decide, piece), zeros)

    def formula(
        self, text: str, facts: Sequence[Fact], piece: Sequence[Fact] = (), names: Mapping[str, Q] | None = None
    ) -> Q:
        """Reads a formula, and shows that it is defined and smooth wherever the facts hold."""
        reader = self.reader(piece, names)
        value = reader.value(text)
        self.show_needs(reader, facts, text)
        return value

    def condition(self, text: str, facts: Sequence[Fact], names: Mapping[str, Q] | None = None) -> Fact:
        """Reads a condition, and shows that both sides are defined and smooth wherever the facts hold."""
        reader = self.reader(names=names)
        fact = reader.condition(text)
        self.show_needs(reader, facts, text)
        return fact

    def show_needs(self, reader: Reader, facts: Sequence[Fact], text: str) -> None:
        """Inner needs come first, so each is defined by the time that it is shown."""
        for value, allowed in reader.needs:
            self.show(facts, value, allowed, f"that {text[:60]} is defined")

    def show(self, facts: Sequence[Fact], value: Q, allowed: Signs, what: str) -> None:
        """Shows that the value has an allowed sign wherever the facts hold. `what` completes "no lemma shows"."""
        self.refute([*facts, (value, opposite(allowed))], what)

    def can_show(self, facts: Sequence[Fact], value: Q, allowed: Signs) -> bool:
        try:
            self.show(facts, value, allowed, "")
        except Rejected:
            return False
        return True

    def refute(self, facts: Sequence[Fact], what: str) -> None:
        if any(not self.sign(value) & allowed for value, allowed in facts):
            return
        usable = self._usable
        try:
            for position in usable:
                # A lemma may rest on earlier ones only, so no argument is circular.
                self._usable = [earlier for earlier in usable if earlier < position]
                if self._applies(position, facts):
                    self.applied.add(position)
                    return
        finally:
            self._usable = usable
        raise Rejected(f"no lemma shows {what}")

    def implied(self, value: Q, facts: Sequence[Fact]) -> Signs:
        """The evident sign, narrowed by each fact of which the value is an evidently signed multiple."""
        sign = self.sign(value)
        for other, allowed in facts:
            if value.is_zero or other.is_zero or is_within(self.sign(other), allowed):
                continue
            # Whether a quotient is zero depends on its numerator alone.
            ratio = value / (Q(other.top) if allowed in (ZERO, NONZERO) else other)
            if self.is_positive(ratio.bottom):
                side = self._sign_without_squares(ratio.top, other.bottom)
                if side in (POS, NEG):
                    sign &= times(allowed, side)
        return sign

    def _sign_without_squares(self, poly: Poly, nonzero: Poly) -> Signs:
        """The square of a factor of something that is not zero is positive, and so may be cancelled."""
        if evident(poly, self.signs) & ZERO:
            for factor, _ in nonzero.factor()[1]:
                while not self.is_positive(factor) and not poly % factor**2:
                    poly /= factor**2
        return evident(poly, self.signs)

    def _decide(self, piece: Sequence[Fact], test: Fact) -> bool:
        value, allowed = test
        sign = self.implied(value, piece)
        demand(not sign & allowed or is_within(sign, allowed), "a switch is not decided on a piece")
        return bool(sign & allowed)

    def _replayed(self, lemma: Refutation) -> list[Fact]:
        """Checks the lemma for independent variables, and returns its facts in what the variables stand for."""
        ring = fmpq_mpoly_ctx.get(tuple(lemma.variables), "lex")
        meanings = [self.reader().value(text) for text in lemma.variables.values()]
        demand(all(self.is_positive(value.bottom) for value in meanings), "a variable of a lemma may be undefined")
        given = [(polynomial(text, ring), SIGNS[relation]) for text, relation in lemma.given]
        Replay(dict(enumerate(given)), [self.sign(value) for value in meanings], ring).run(lemma.steps)
        return [(self._evaluated(poly, meanings), allowed) for poly, allowed in given]

    def _evaluated(self, poly: Poly, values: Sequence[Q]) -> Q:
        """Over one common denominator, which spares a gcd for each term."""
        degrees = [max(0, int(degree)) for degree in poly.degrees()]
        top, bottom = self.zero.top, self.one.top
        for powers, term in poly.terms():
            for value, power, degree in zip(values, powers, degrees):
                if degree:
                    term = term * value.top**power * value.bottom ** (degree - power)
            top = top + term
        for value, degree in zip(values, degrees):
            bottom = bottom * value.bottom**degree
        return Q(top, bottom)

    def _applies(self, position: int, facts: Sequence[Fact]) -> bool:
        lemma = self._lemmas[position]
        try:
            if isinstance(lemma, Sum):
                return self._sum_applies(lemma, facts)
            if isinstance(lemma, Subdivision):
                return self._subdivision_applies(lemma, facts)
            for name, relation, *texts in lemma.axioms:
                arguments = [self.formula(text, facts) for text in texts]
                facts = [*facts, axiom(self, partial(self.show, facts), name, relation, arguments)]
        except Rejected:
            return False
        return all(is_within(self.implied(value, facts), allowed) for value, allowed in self._refuted[position])

    def _subdivision_applies(self, lemma: Subdivision, facts: Sequence[Fact]) -> bool:
        cuts = [fmpq(top, bottom) for top, bottom in lemma.cuts]
        is_positive = self.signs[self.slot[lemma.symbol]] == POS and bool(cuts) and min(cuts) > 0
        return is_positive and all(map(Enclosures(self, lemma.symbol, facts[::-1]).refutes, intervals(cuts)))

    def _sum_applies(self, lemma: Sum, facts: Sequence[Fact]) -> bool:
        """The last fact fails, because its value is a sum of terms that all have the other sign."""
        value, allowed = facts[-1]
        signs = [SIGNS[relation] for _, relation in lemma.terms]
        side = union(signs) & NONZERO
        sign_of_sum = side | ZERO if all(sign & ZERO for sign in signs) else side
        if side not in (POS, NEG) or sign_of_sum & allowed:
            return False
        if sum((self.reader().value(text) for text, _ in lemma.terms), self.zero) != value:
            return False
        for (text, _), sign in zip(lemma.terms, signs):
            self.show(facts, self.formula(text, facts), sign, "the sign of a term")
        return True
