"""One result under construction: its hypotheses, and the lemmas for each sign that it claims."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from itertools import combinations
from typing import TypeVar

import sympy as sp

from derive.algebra.budget import Undecided
from derive.algebra.field import Frac, Undefined
from derive.algebra.polynomials import ANY, NEG, NONZERO, POS, ZERO, Sign
from derive.theorems.proving.lemmas import QUICK, USUAL, Lemma, Lemmas
from derive.theorems.proving.results import Claim, Evidence, Result, When
from derive.theorems.proving.setting import Fact, Piece

T = TypeVar("T")
E = TypeVar("E", bound=Evidence)


class Unproved(Undecided):
    """A sign for which no proof was found."""

    def __init__(self) -> None:
        super().__init__("a sign could not be proved")


def first(attempts: Iterable[Callable[[], T]]) -> T | None:
    """The outcome of the first attempt that succeeds."""
    for run in attempts:
        try:
            return run()
        except (Undecided, Undefined):
            continue
    return None


def attempt(run: Callable[..., T], *arguments: object) -> T | None:
    """The outcome, or None if it is not proved."""
    return first([lambda: run(*arguments)])


@dataclass(frozen=True)
class Face:
    """An axis or the corner, within one piece: the facts that hold there, and the values of some formulas."""

    facts: list[Fact]
    values: list[Frac]
    is_corner: bool


class Argument:
    """The hypotheses are `when` and those of the results that it `uses`, less any that follow from the others."""

    def __init__(
        self, lemmas: Lemmas, pieces: Sequence[Piece], uses: Iterable[Result], when: Iterable[sp.Rel] = ()
    ) -> None:
        self._lemmas, self.setting, self.pieces = lemmas, lemmas.setting, pieces
        self.uses, self._used = tuple(uses), list[Lemma]()
        inherited = [condition for premise in self.uses for condition in premise.when]
        self.when = tuple(dict.fromkeys([*inherited, *when]))
        for condition in reversed(self.when):
            rest = tuple(other for other in self.when if other != condition)
            if self._follows(condition, rest):
                self.when = rest
        self.given = self.about()
        # A theorem whose hypotheses seem never to hold would only mislead.
        stated = [fact for fact in map(self.setting.fact, (*self.setting.assumptions, *self.when)) if fact[1] != ZERO]
        if self.when and (not self.setting.inside(stated).any() or lemmas.refuting(self.given, QUICK) is not None):
            raise Unproved
        for condition in inherited:
            if condition not in self.when:
                self.show_condition(condition)

    def show_condition(self, condition: sp.Rel) -> None:
        """Shows that the hypotheses imply a condition on the parameters."""
        needs: list[Fact] = []
        for fact in [self.setting.fact(condition, needs), *needs]:
            self.show(self.given, *fact)

    def _follows(self, condition: sp.Rel, rest: When) -> bool:
        value, allowed = self.setting.fact(condition)
        return self._lemmas.refuting([*self._facts(rest), (value, ANY & ~allowed)], QUICK) is not None

    def _facts(self, when: When, marked: Iterable[int] = ()) -> list[Fact]:
        symbols = {*self.setting.parameters, *marked}
        return [
            fact for fact in map(self.setting.fact, (*self.setting.assumptions, *when)) if fact[0].symbols <= symbols
        ]

    def about(self, *marked: int) -> list[Fact]:
        """The hypotheses on the parameters and on these coordinates of an equilibrium."""
        return self._facts(self.when, marked)

    def on(self, piece: Piece) -> list[Fact]:
        return self.given + piece.closed

    def result(self, evidence: E) -> Result[E]:
        return Result(evidence, self.when, self.uses, tuple(dict.fromkeys(self._used)))

    def scratch(self) -> Argument:
        """A copy for trials, whose lemmas are not kept."""
        other = copy(self)
        other._used = []
        return other

    def first(self, attempts: Iterable[Callable[[], T]]) -> T | None:
        """Like `first`; the lemmas of an attempt that fails are forgotten."""
        count = len(self._used)
        for run in attempts:
            if (found := attempt(run)) is not None:
                return found
            del self._used[count:]
        return None

    def has(self, facts: Sequence[Fact], value: Frac, allowed: Sign, effort: int = QUICK) -> bool:
        """Asks without recording."""
        return self._lemmas.refuting([*facts, (value, ANY & ~allowed)], effort) is not None

    def is_empty(self, facts: Sequence[Fact]) -> bool:
        return self._lemmas.refuting(facts, QUICK) is not None

    def refute(self, facts: Sequence[Fact], effort: int = USUAL, hints: Sequence[Frac] = ()) -> tuple[Lemma, ...]:
        found = self._lemmas.refuting(facts, effort, hints)
        if found is None:
            raise Unproved
        self._used += found
        return found

    def show(
        self, facts: Sequence[Fact], value: Frac, allowed: Sign, effort: int = USUAL, hints: Sequence[Frac] = ()
    ) -> Claim:
        return Claim(value, allowed, self.refute([*facts, (value, ANY & ~allowed)], effort, hints))

    def show_sum(
        self,
        facts: Sequence[Fact],
        terms: Sequence[Frac],
        allowed: Sign,
        effort: int = USUAL,
        hints: Sequence[Frac] = (),
        strict: Frac | None = None,
    ) -> list[Claim]:
        """The sign of a sum, term by term. If that fails, the sum is taken whole.

        A strict sign needs one `strict` term. Unless that is given, a quick look must find it.
        """
        terms = [term for term in terms if not term.is_zero]
        total = sum(terms, self.setting.field.zero)
        if len(terms) > 1 and not self.setting.inside([*facts, (total, ANY & ~allowed)]).any():
            if not allowed & ZERO and not any(term is strict for term in terms):
                strict = next((term for term in terms if self.has(facts, term, allowed)), None)
            signs = [allowed if term is strict else allowed | ZERO for term in terms]
            written = [self.setting.expr(term) for term in terms]
            is_exact = sum(map(self.setting.read, written), self.setting.field.zero) == total
            if is_exact and (strict or allowed & ZERO):
                found = self.first([lambda: self._termwise(facts, written, signs, effort, hints)])
                if found:
                    self._used.append(Lemma(terms=tuple(zip(written, signs))))
                    return found
        return [self.show(facts, total, allowed, effort, hints)]

    def _termwise(
        self, facts: Sequence[Fact], terms: list[sp.Expr], signs: list[Sign], effort: int, hints: Sequence[Frac]
    ) -> list[Claim]:
        claims = []
        for term, sign in zip(terms, signs):
            value = self.formula(term, facts)
            claims.append(self.show(facts, value, sign, effort, () if self.has(facts, value, sign) else hints))
        return claims

    def formula(self, expr: sp.Expr, facts: Sequence[Fact], at: Mapping[sp.Symbol, Frac] | None = None) -> Frac:
        """Reads a formula, and shows that it is continuous wherever the facts hold."""
        needs: list[Fact] = []
        value = self.setting.read(expr, needs, at)
        for need in needs:
            self.show(facts, *need)
        return value

    def agree(self, values: Sequence[Frac]) -> None:
        """Shows that a function with these values on the pieces is continuous."""
        for (p, a), (q, b) in combinations(zip(self.pieces, values), 2):
            self.show(self.given + p.closed + q.closed, a - b, ZERO)

    def faces(self, piece: Piece, state: int, corner: bool) -> Iterator[tuple[list[Fact], dict[sp.Symbol, Frac]]]:
        """The axis on which the state is zero, and perhaps the corner: the facts of the piece there, and the zeros."""
        setting = self.setting
        faces = [[state]]
        if corner and len(setting.positive) == 2:
            faces.append(setting.positive)
        for zeros in faces:
            at, needs = {setting.symbol(x): setting.field.zero for x in zeros}, list[Fact]()
            values = [setting.fact(condition, needs, at)[0] for condition in piece.conditions]
            for need in needs:
                self.show(self.given, *need)
            yield self.given + [(value, allowed) for value, (_, allowed) in zip(values, piece.closed)], at

    def on_faces(self, piece: Piece, state: int, formulas: Sequence[sp.Expr], corner: bool) -> list[Face]:
        """Shows that formulas are continuous up to those faces, and gives their values there."""
        found = []
        for facts, at in self.faces(piece, state, corner):
            try:
                found.append(Face(facts, [self.formula(formula, facts, at) for formula in formulas], len(at) == 2))
            except Undefined:
                self.refute(facts)
        return found

    def quotient(self, piece: Piece, value: Frac) -> list[sp.Expr]:
        """The value as a numerator and a positive denominator."""
        side = 1 if self.has(self.on(piece), value.denominator, POS) else -1
        written = [self.setting.expr(part * side) for part in (value.numerator, value.denominator)]
        top, bottom = (self.formula(part, self.on(piece)) for part in written)
        self.show(self.on(piece), bottom, POS)
        self.show(self.on(piece), value * bottom - top, ZERO)
        return written

    def strict_sign(self, facts: Sequence[Fact], value: Frac) -> Sign:
        return next((sign for sign in (POS, NEG) if self.has(facts, value, sign)), NONZERO)


def needed(found: T | None) -> T:
    if found is None:
        raise Unproved
    return found
