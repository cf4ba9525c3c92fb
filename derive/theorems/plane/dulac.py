"""No cycle and no loop, by the Bendixson-Dulac criterion.

If `div(B*f)` has one sign for some positive multiplier `B`, then by Green's theorem no closed curve is made of orbits.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product

import sympy as sp

from derive.algebra.calculus import diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, NONPOS, NONZERO, POS, ZERO, Sign
from derive.theorems.plane.fence import Fence, fence_facts, without_and_with
from derive.theorems.plane.tools.at_equilibria import guesses
from derive.theorems.plane.tools.box import box_with_powers
from derive.theorems.plane.tools.exponents import fitted
from derive.theorems.plane.tools.multipliers import Multiplier, Multipliers
from derive.theorems.proving.argument import Argument, Unproved, first, needed
from derive.theorems.proving.charts import Chart, Steps, in_some_chart
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.lemmas import THOROUGH, USUAL
from derive.theorems.proving.notation import RELATIONS
from derive.theorems.proving.results import Claim, Evidence, Result, When, shown
from derive.theorems.proving.setting import Fact

_CENTRED_SIZE = 250


@dataclass(frozen=True)
class Case:
    """`multiplier` lists exponents, each followed by its base on every piece. The sign may fail on one line."""

    chart: Steps
    multiplier: list[list[sp.Expr]]
    except_: dict[sp.Symbol, sp.Expr]
    sign: str


@dataclass(frozen=True)
class Dulac(Evidence):
    """A `centred` multiplier depends on an equilibrium. Without a `region`, it serves the whole interior."""

    rule = "dulac"
    centred: bool
    region: When
    cases: list[Case]
    claims: list[list[Claim]] = shown()

    @property
    def subject(self) -> When:
        return self.region


def search_plain(findings: Findings) -> Iterator[Result | None]:
    """A multiplier that serves all parameter values."""
    if is_wanted(findings):
        yield findings.tool(Divergences).unconditional()


def search_centred(findings: Findings) -> Iterator[Result]:
    """At a point, powers of an equilibrium's coordinates are costly, and a fitted multiplier serves as well."""
    setting, rates = findings.search.setting, findings.search.pieces[0].rates.values()
    is_costly = not setting.is_symbolic and any(root.symbols for root in setting.field.generators_within(rates))
    if is_wanted(findings) and not is_costly:
        yield from findings.tool(Divergences).centred()


def search_fitted(findings: Findings) -> Iterator[Result | None]:
    if is_wanted(findings) and not findings.search.setting.parameters:
        yield findings.tool(Divergences).by_fitting(box_with_powers(findings))


def acyclic(findings: Findings) -> list[Result]:
    """The results that rule out cycles and loops in the whole interior, though it may hold equilibria."""
    return [
        *(result for result in findings.of(Dulac) if not result.evidence.region),
        *findings.named("lienard", "hump", "settling_total", "saddles"),
    ]


def is_sharp(findings: Findings) -> bool:
    """Whether a centred multiplier has been found, which serves wherever the equilibrium does not repel."""
    return any(result.evidence.centred for result in findings.of(Dulac))


def is_wanted(findings: Findings) -> bool:
    """Whether the question of cycles is still open for some parameters."""
    is_settled = findings.always("no_equilibrium", "cycle", "energy") or any(
        not result.when for result in acyclic(findings)
    )
    return len(findings.search.setting.states) == 2 and not is_settled


class Divergences:
    """A divergence is always divided by its multiplier here, which makes it rational in the field's own terms."""

    def __init__(self, findings: Findings) -> None:
        self.search = search = findings.search
        self.fenced: list[Result] = list(findings.of(Fence))
        self.probe = search.argue()
        self._setting, self._field = search.setting, search.setting.field
        self._multipliers = Multipliers(search)
        self._collected: dict[tuple[Multiplier, int], list[Frac]] = {}
        distinct: dict[tuple[Frac, ...], Multiplier] = {}
        for multiplier in self._multipliers.plain():
            distinct.setdefault(tuple(self.divergence(multiplier, k) for k in range(len(search.pieces))), multiplier)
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

    def majorant(self, multiplier: Multiplier, k: int, sign: Sign, may_go: Callable[[Frac], bool]) -> Frac:
        """The divergence without some of the terms that have the wanted sign already."""
        facts, terms = self.probe.on(self.search.pieces[k]), self._terms(multiplier, k)
        kept = [term for term in terms if not (may_go(term) and self.probe.has(facts, term, sign | ZERO))]
        return sum(kept, self._field.zero)

    def is_fraction(self, term: Frac) -> bool:
        return len(self._setting.monomials(term.denominator)) > 1

    def unconditional(self) -> Result | None:
        options = product(self.plain, (NEG, POS), without_and_with(self.fenced))
        return first(partial(self.prove, fenced, multiplier, sign) for multiplier, sign, fenced in options)

    def by_fitting(self, fenced: list[Result]) -> Result | None:
        """For parameters that are numbers."""
        options = fitted(self.search, self._multipliers.bases, fence_facts(self._setting, fenced))
        multipliers = map(self._multipliers.common, options)
        return first(partial(self.prove, fenced, multiplier, NEG, effort=THOROUGH) for multiplier in multipliers)

    def prove(
        self,
        fenced: list[Result],
        multiplier: Multiplier,
        sign: Sign,
        when: When = (),
        region: When = (),
        effort: int = USUAL,
    ) -> Result[Dulac]:
        argument = self.search.argue(*fenced, when=when)
        known = argument.given + list(map(self._setting.fact, region)) + fence_facts(self._setting, fenced)
        return self._signed(argument, multiplier, sign, known, None, region, effort)

    def centred(self) -> list[Result]:
        """With exponents that depend on the equilibrium, wherever its trace is not positive."""
        search, (piece, *others) = self.search, self.search.pieces
        trace = self._setting.divergence(piece)

        def around(argument: Argument, fenced: list[Result], centre: Chart) -> Result:
            if self._setting.inside([*centre.facts, (centre.at(trace), POS)]).any():
                raise Unproved
            known = centre.facts + [
                (centre.put(value), allowed) for value, allowed in fence_facts(self._setting, fenced)
            ]
            options = dict.fromkeys(self._multipliers.centred(centre))
            short = (option for option in options if sum(power.size for power, _ in option.powers) <= _CENTRED_SIZE)
            signed = partial(self._signed, argument, sign=NEG, known=known, centre=centre)
            return needed(argument.first(partial(signed, multiplier) for multiplier in short))

        def fenced_by(when: When, fenced: list[Result]) -> Result:
            argument = search.argue(*fenced, when=when)
            return in_some_chart(argument, piece, partial(around, argument, fenced), tries=1)

        def prove(when: When) -> Result:
            return needed(first(partial(fenced_by, when, fenced) for fenced in without_and_with(self.fenced)))

        return [] if others else search.widest(prove, *guesses(search, [trace], NONPOS, ()))

    def _signed(
        self,
        argument: Argument,
        multiplier: Multiplier,
        sign: Sign,
        known: list[Fact],
        centre: Chart | None,
        region: When = (),
        effort: int = USUAL,
    ) -> Result[Dulac]:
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
        for k, piece in enumerate(pieces):
            facts = known + [(put(value), allowed) for value, allowed in piece.closed]
            if argument.is_empty(facts):
                argument.refute(facts)
                claims.append([])
            elif centre:
                scale = put(multiplier.scale or self._field.one)
                middle = centre.at(totals[k] / scale) * scale
                claims.append(argument.show_sum(facts, [middle, totals[k] - middle], sign, effort))
            else:
                terms = self._grouped(argument, facts, self._terms(multiplier, k), sign)
                claims.append(argument.show_sum(facts, terms, sign, effort))
        case = Case(centre.steps if centre else [], powers, spared, RELATIONS[sign])
        return argument.result(Dulac(centre is not None, region, [case], claims))

    def _grouped(self, argument: Argument, facts: list[Fact], terms: list[Frac], sign: Sign) -> list[Frac]:
        """The terms, if each has the sign. Otherwise only the fractions that have it stand apart."""
        if all(argument.has(facts, term, sign | ZERO) for term in terms):
            return terms
        apart = [term for term in terms if self.is_fraction(term) and argument.has(facts, term, sign | ZERO)]
        return [sum(terms, self._field.zero) - sum(apart, self._field.zero), *apart]

    def _written(self, argument: Argument, multiplier: Multiplier, constants: list[Fact]) -> list[list[sp.Expr]]:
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
