"""No cycles, by the Bendixson-Dulac criterion."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import sympy as sp

from derive.algebra.calculus import diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, NONPOS, NONZERO, POS, ZERO
from derive.theorems.plane.at_equilibria import guesses
from derive.theorems.plane.fence import fence_facts, without_and_with
from derive.theorems.plane.fitting import fitted
from derive.theorems.plane.multipliers import Multiplier, Multipliers
from derive.theorems.proving.argument import Argument, Claim, Result, Unproved, When, first, needed
from derive.theorems.proving.charts import Chart, in_some_chart
from derive.theorems.proving.lemmas import THOROUGH, USUAL
from derive.theorems.proving.notation import RELATIONS
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Fact

_CENTRED_SIZE = 250


class Dulac:
    """A divergence is always divided by its multiplier here, which makes it rational in the field's own terms."""

    def __init__(self, search: Search, fenced: list[Result]) -> None:
        self.search, self.fenced, self.probe = search, fenced, search.argue()
        self._setting, self._field = search.setting, search.setting.field
        self._multipliers = Multipliers(search)
        self._collected: dict[tuple[Multiplier, int], list[Frac]] = {}
        distinct: dict[tuple[Frac, ...], Multiplier] = {}
        for each in self._multipliers.plain():
            distinct.setdefault(tuple(self.divergence(each, k) for k in range(len(search.pieces))), each)
        self.plain = list(distinct.values())

    def divergence(self, multiplier: Multiplier, k: int) -> Frac:
        return sum(self._terms(multiplier, k), self._field.zero)

    def _terms(self, multiplier: Multiplier, k: int) -> list[Frac]:
        if (multiplier, k) not in self._collected:
            terms = []
            for x in self._setting.states:
                slopes = (power * diff(bases[k], x) / bases[k] for power, bases in multiplier.powers)
                slope = sum(slopes, self._field.zero)
                terms += [diff(term, x) + term * slope for term in self.search.pieces[k].terms(x)]
            self._collected[multiplier, k] = [shape * size for shape, size in self._setting.by_shape(terms).items()]
        return self._collected[multiplier, k]

    def majorant(self, multiplier: Multiplier, k: int, sign: int, may_go: Callable[[Frac], bool]) -> Frac:
        """The divergence without some of the terms that have the wanted sign already."""
        facts, terms = self.probe.on(self.search.pieces[k]), self._terms(multiplier, k)
        kept = [term for term in terms if not (may_go(term) and self.probe.has(facts, term, sign | ZERO))]
        return sum(kept, self._field.zero)

    def is_fraction(self, term: Frac) -> bool:
        return len(self._setting.monomials(term.denominator)) > 1

    def unconditional(self) -> Result | None:
        signed = ((multiplier, sign) for multiplier in self.plain for sign in (NEG, POS))
        return first(partial(self.prove, fenced, *each) for each in signed for fenced in without_and_with(self.fenced))

    def by_fitting(self, trapped: list[Result]) -> Result | None:
        """For parameters that are numbers."""
        fenced = [*self.fenced, *trapped]
        options = fitted(self.search, self._multipliers.bases, fence_facts(self.search, fenced))
        multipliers = map(self._multipliers.common, options)
        return first(partial(self.prove, fenced, each, NEG, effort=THOROUGH) for each in multipliers)

    def prove(
        self,
        fenced: list[Result],
        multiplier: Multiplier,
        sign: int,
        when: When = (),
        region: When = (),
        effort: int = USUAL,
    ) -> Result:
        argument = self.search.argue(*fenced, when=when)
        known = argument.given + list(map(self._setting.fact, region)) + fence_facts(self.search, fenced)
        return self._signed(argument, multiplier, sign, known, None, region, effort)

    def centred(self) -> list[Result]:
        """With exponents that depend on the equilibrium, wherever its trace is not positive."""
        search, (piece, *others) = self.search, self.search.pieces
        trace = self._setting.divergence(piece)

        def around(argument: Argument, fenced: list[Result], centre: Chart) -> Result:
            if self._setting.inside([*centre.facts, (centre.at(trace), POS)]).any():
                raise Unproved
            known = centre.facts + [(centre.put(value), allowed) for value, allowed in fence_facts(search, fenced)]
            options = dict.fromkeys(self._multipliers.centred(centre))
            short = (each for each in options if sum(power.size for power, _ in each.powers) <= _CENTRED_SIZE)
            return needed(argument.first(partial(self._signed, argument, each, NEG, known, centre) for each in short))

        def attempt(when: When, fenced: list[Result]) -> Result:
            argument = search.argue(*fenced, when=when)
            return in_some_chart(argument, piece, partial(around, argument, fenced), tries=1)

        def prove(when: When) -> Result:
            return needed(first(partial(attempt, when, fenced) for fenced in without_and_with(self.fenced)))

        return [] if others else search.widest(prove, *guesses(search, [trace], NONPOS, ()))

    def _signed(
        self,
        argument: Argument,
        multiplier: Multiplier,
        sign: int,
        known: list[Fact],
        centre: Chart | None,
        region: When = (),
        effort: int = USUAL,
    ) -> Result:
        setting, pieces = self._setting, self.search.pieces
        put = centre.put if centre else lambda value: value
        totals = [put(self.divergence(multiplier, k)) for k in range(len(pieces))]
        if any(
            setting.inside([*known, *p.closed, (total, ZERO | NONZERO & ~sign)]).any()
            for p, total in zip(pieces, totals)
        ):
            raise Unproved
        spared = {}
        if centre and (moving := sorted(setting.states_of(totals[0]))):
            spared[setting.symbol(moving[0])] = line = setting.expr(centre.at(self._field[moving[0]]))
            known = [*known, (self._field[moving[0]] - argument.formula(line, argument.given), NONZERO)]
        powers = self._written(argument, multiplier, [fact for fact in known if not self._field.has_states(fact[0])])
        claims: list[list[Claim]] = []
        for k, (piece, total) in enumerate(zip(pieces, totals)):
            facts = known + [(put(value), allowed) for value, allowed in piece.closed]
            terms, scale = self._terms(multiplier, k), put(multiplier.scale or self._field.one)
            if argument.is_empty(facts):
                argument.refute(facts)
                claims.append([])
                continue
            if centre:
                terms = [middle := centre.at(total / scale) * scale, total - middle]
            elif not all(argument.has(facts, term, sign | ZERO) for term in terms):
                apart = [term for term in terms if self.is_fraction(term) and argument.has(facts, term, sign | ZERO)]
                terms = [total - sum(apart, self._field.zero), *apart]
            claims.append(argument.show_sum(facts, terms, sign, effort))
        case = {
            "chart": centre.steps if centre else [],
            "multiplier": powers,
            "except": spared,
            "sign": RELATIONS[sign],
        }
        whole = sp.Mul(*(self._on_pieces(bases) ** exponent for exponent, *bases in powers))
        data = {"centred": centre is not None, "region": region, "cases": [case]}
        return argument.result("dulac", data, claims=claims, multiplier=whole)

    def _written(self, argument: Argument, multiplier: Multiplier, constants: list[Fact]) -> list[list[Any]]:
        """Each exponent and its bases, which are shown to be positive and continuous."""
        setting, powers = self._setting, []
        for power, bases in multiplier.powers:
            shift = int(setting.display.length(power + 1) < setting.display.length(power))
            powers.append([setting.expr(power + shift) - shift, *map(setting.expr, bases)])
            argument.formula(powers[-1][0], constants)
            argument.agree(bases)
            for piece, base in zip(self.search.pieces, powers[-1][1:]):
                argument.show(argument.on(piece), argument.formula(base, argument.on(piece)), POS)
        return powers

    def _on_pieces(self, values: Sequence[sp.Expr]) -> sp.Expr:
        conditions = [sp.And(*self.search.described(each)) for each in self.search.pieces[:-1]] + [sp.true]
        return values[0] if len(set(values)) == 1 else sp.Piecewise(*zip(values, conditions), evaluate=False)
