"""The checker's own rules, run with the prover in place of a certificate's lemmas.

A method proposes its data, and the rule says which signs that needs. While a method explores, a sign of the parameters
that cannot be proved, and is true at its sample point, becomes a hypothesis. Nothing is trusted here: the certificate
is checked again without the prover.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import sympy as sp

from derive.algebra import functions as fn
from derive.algebra import polynomials as pl
from derive.algebra.budget import Undecided, check_guard
from derive.algebra.calculus import Substitution
from derive.algebra.field import Frac
from derive.algebra.polynomials import ANY, NEG, NONZERO, POS, ZERO, Poly, Sign
from derive.checker import quotients
from derive.checker.conclusions import Accepted
from derive.checker.context import Context, Equations
from derive.checker.quotients import Q
from derive.checker.records import record
from derive.checker.rejection import Rejected
from derive.checker.rules import rule_named
from derive.theorems.certificate import described
from derive.theorems.proving.argument import Argument
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.lemmas import QUICK, USUAL
from derive.theorems.proving.notation import elementary
from derive.theorems.proving.results import Evidence, Result, When, entries
from derive.theorems.proving.setting import Fact
from derive.theorems.space.tools.parameter_points import Sample

T = TypeVar("T")
E = TypeVar("E", bound=Evidence)

_SUBTERMS = 30
_POWERS = 12  # of a fitted Dulac multiplier
_LONGEST_HYPOTHESIS = 60  # terms


def tried(run: Callable[..., T], *arguments: object) -> T | None:
    """The outcome, or None if the search or the checker gives up, or a number is undefined or overflows."""
    try:
        return run(*arguments)
    except (Undecided, Rejected, ArithmeticError):
        return None


class Rehearsal(Context):
    """`assumed` holds the hypotheses that the current exploration has taken on."""

    def __init__(self, findings: Findings) -> None:
        self.search = findings.search
        self.setting = setting = findings.search.setting
        has_subterms = any(variable.kind != "symbol" for variable in setting.field.variables)
        self._argument: Argument | None = None
        self._sample: Sample | None = None
        self.assumed: When = ()
        self._accepted: dict[Result, Accepted] = {}
        self._indices: dict[int, int] = {}
        slots = _SUBTERMS if has_subterms else 2 if setting.parameters else _POWERS
        super().__init__(record(Equations, described(setting), "the model"), [[]], [], slots)
        for symbol, index in setting.field.index_of.items():
            if symbol in setting.write.names:
                self._indices[self.slot[setting.write.names[symbol]]] = index

    # Between the search and the checker

    def name(self, state: int) -> str:
        return self.setting.write(self.setting.symbol(state))

    def index(self, name: str) -> int:
        return self._indices[self.slot[name]]

    def read(self, kind: Any, part: object) -> Any:
        """A part of some evidence, as the checker's type."""
        return record(kind, self.setting.write(entries(part, with_shown=False)), "evidence")

    def quotient(self, value: Frac) -> Q:
        return self.reader().value(self.setting.write(self.setting.expr(value)))

    def frac(self, value: Q) -> Frac:
        field = self.setting.field
        if value.slots <= self._indices.keys():
            indices = {slot: self._indices[slot] for slot in value.slots}
            top, bottom = (poly.project_to_context(field.context, indices) for poly in (value.top, value.bottom))
            return Frac(field, top, bottom, coprime=True)
        return self._through_subterms(value.top) / self._through_subterms(value.bottom)

    def _through_subterms(self, poly: Poly) -> Frac:
        field = self.setting.field
        total = field.zero
        for powers, number in pl.terms(poly):
            term = field.number(number)
            for slot, power in powers:
                term *= self._variable_as_frac(slot) ** power
            total += term
        return total

    def _variable_as_frac(self, slot: int) -> Frac:
        if slot in self._indices:
            return self.setting.field[self._indices[slot]]
        function, argument, exponent = self.subterms[slot]
        if function == "power":
            return fn.power(self.frac(argument), self.frac(exponent))
        return fn.exp(self.frac(argument)) if function == "exp" else fn.log(self.frac(argument))

    # Exploring and proving

    def explore(self, uses: Sequence[Result], sample: Sample | None) -> None:
        """Starts afresh from these premises."""
        self._take_up(self.search.argue(*uses))
        self._sample, self.assumed = sample, ()

    def prove(self, evidence: E, uses: Sequence[Result], when: When = ()) -> Result[E]:
        """The result, with the lemmas for all that its rule asks."""
        argument = self.search.argue(*uses, when=when)
        self._take_up(argument)
        self._sample, self.assumed = None, ()
        rule = rule_named(evidence.rule)
        data = self.read(rule.Data, evidence)
        conclusion = rule.check(self, data)
        result = argument.result(evidence)
        self._accepted[result] = self._as_accepted(result, data, conclusion)
        return result

    def prove_near(self, sample: Sample | None, evidence: E, uses: Sequence[Result]) -> Result[E]:
        """Under whatever hypotheses it needs that hold at the sample."""
        self.explore(uses, sample)
        rule = rule_named(evidence.rule)
        rule.check(self, self.read(rule.Data, evidence))
        return self.prove(evidence, uses, self.assumed)

    def accepted(self, result: Result) -> Accepted:
        """What the checker makes of a result. The signs of another search's result are taken for granted."""
        if result not in self._accepted:
            premises = [self.accepted(used) for used in result.uses]
            self._argument = None
            self.start(self.setting.write(result.when), premises)
            rule = rule_named(result.rule)
            data = self.read(rule.Data, result.evidence)
            self._accepted[result] = self._as_accepted(result, data, rule.check(self, data))
        return self._accepted[result]

    def _as_accepted(self, result: Result, data: object, conclusion: Any) -> Accepted:
        when = tuple(self.setting.write(result.when))
        return Accepted(result.rule, when, data, conclusion, tuple(self.premises), frozenset())

    def _take_up(self, argument: Argument) -> None:
        premises = [self.accepted(used) for used in argument.uses]
        self._argument = None  # The argument has shown the hypotheses of its premises.
        self.start(self.setting.write(argument.when), premises)
        self._argument = argument

    # Signs

    def can_show(self, facts: Sequence[quotients.Fact], value: Q, allowed: int) -> bool:
        """It takes on no hypothesis."""
        sample, self._sample = self._sample, None
        try:
            return super().can_show(facts, value, allowed)
        finally:
            self._sample = sample

    def refute(self, facts: Sequence[quotients.Fact], what: str) -> None:
        if self._argument is None or any(not self.sign(value) & allowed for value, allowed in facts):
            return
        check_guard()
        known = [*map(self.setting.fact, self.assumed), *((self.frac(value), Sign(sign)) for value, sign in facts)]
        if not known:
            raise Rejected(f"no lemma shows {what}")
        value, excluded = known[-1]
        if self._sample is not None and value.symbols and value.symbols <= set(self.setting.parameters):
            if self._argument.has(known[:-1], value, ANY & ~excluded, QUICK):
                return
            self._assume(known[:-1], value, ANY & ~excluded, what)
        elif tried(self._argument.refute, known, USUAL) is None and not self._places_root(known, what):
            raise Rejected(f"no lemma shows {what}")

    def _places_root(self, known: list[Fact], what: str) -> bool:
        """A claim that is linear in a root says on which side of a point it lies: the polynomial's sign there."""
        assert self._argument is not None
        if self._sample is None or not known:
            return False
        value, parameters = known[-1][0], set(self.setting.parameters)
        equations = [fact for fact, sign in known[:-1] if sign == ZERO and fact.symbols - parameters]
        unknowns = value.symbols - parameters
        if len(unknowns) != 1 or len(equations) != 1 or not unknowns <= set(self.setting.star.values()):
            return False
        (unknown,) = unknowns
        before = self.assumed
        for factor, _ in self.setting.signs.factorise(value).factors:
            if self.setting.evident(factor) != POS and (point := self.setting.root(factor, unknown)) is not None:
                there = Substitution({unknown: point})(equations[0])
                sign = self._sample.sign(there) | (ZERO & ~known[-1][1])
                self._assume(known[:-1], there, sign, what)
        added = [self.setting.fact(condition) for condition in self.assumed[len(before) :]]
        return bool(added) and tried(self._argument.refute, [*added, *known], USUAL) is not None

    def _assume(self, facts: list[Fact], value: Frac, allowed: Sign, what: str) -> None:
        """That each factor keeps the sign that it has at the sample."""
        assert self._sample is not None and self._argument is not None
        if not self._sample.sign(value) & allowed & NONZERO:
            raise Rejected(f"the sample contradicts {what}")
        for factor, power in self.setting.signs.factorise(value).factors:
            may_vanish = power > 0 and allowed & ZERO
            sign = self._sample.sign(factor) | (ZERO if may_vanish else 0)
            if may_vanish and power % 2 == 0 or self._argument.has(facts, factor, sign, QUICK):
                continue
            if factor.size > _LONGEST_HYPOTHESIS or not sign & (POS | NEG):
                raise Rejected(f"no short hypothesis gives {what}")
            self.assumed += (self._condition(factor, sign),)

    def _condition(self, factor: Frac, sign: Sign) -> sp.Rel:
        return elementary(self.setting.display.relation(factor, sign, self.setting.signs.assumed))
