"""From facts about formulas to lemmas about polynomials."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import gcd
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from derive.algebra import polynomials as pl
from derive.algebra.budget import Undecided
from derive.algebra.field import Frac, Undefined
from derive.algebra.polynomials import ANY, NEG, NONNEG, NONPOS, NONZERO, POS, ZERO, Poly, Sign
from derive.algebra.proving.prover import Prover
from derive.algebra.proving.steps import Cancel, Cases, Contradiction, Proof, Rootless, Solve, Square, Step, renumbered
from derive.theorems.proving import axioms
from derive.theorems.proving.notation import RELATIONS
from derive.theorems.proving.rectangles import by_rectangles
from derive.theorems.proving.setting import Fact, Setting
from derive.theorems.proving.subdivision import cuts_that_refute

QUICK, USUAL, THOROUGH = 12, 60, 250

_STAGE_STEPS = 500
_GLANCE = 3
_FINEST_ROOT = 16


@dataclass(frozen=True, eq=False)
class Lemma:
    """`steps` that refute the `given` polynomials in `variables`; `terms` of one sign; or `cuts` of one variable."""

    variables: tuple[int, ...] = ()
    given: tuple[tuple[Poly, Sign], ...] = ()
    steps: tuple[Step, ...] = ()
    axioms: tuple[tuple[Any, ...], ...] = ()
    terms: tuple[tuple[sp.Expr, Sign], ...] = ()
    cuts: tuple[fmpq, ...] = ()
    powers: tuple[tuple[int, int], ...] = ()  # the variables that stand for a power of themselves, and that power


@dataclass(frozen=True)
class _Known:
    """An axiom, with the lemmas and the positions of the earlier axioms that it needs."""

    axiom: axioms.Axiom
    lemmas: tuple[Lemma, ...] = ()
    used: frozenset[int] = frozenset()


class Lemmas:
    """Remembers every answer, and holds the budget of the current stage."""

    def __init__(self, setting: Setting) -> None:
        self.setting, self._field = setting, setting.field
        self.steps_left = _STAGE_STEPS
        self._answers: dict[tuple[Fact, ...], tuple[int, tuple[Lemma, ...] | None]] = {}
        self._plain: dict[tuple[Fact, ...], tuple[int, tuple[Lemma, frozenset[int]] | None]] = {}

    def renew(self) -> None:
        """Once a stage has spent its steps, it only glances at each further sign."""
        self.steps_left = _STAGE_STEPS

    def refuting(
        self, facts: Sequence[Fact], effort: int = USUAL, hints: Sequence[Frac] = ()
    ) -> tuple[Lemma, ...] | None:
        """The lemmas that show that the facts cannot all hold, each after those that it needs."""
        evident, effort = self.setting.evident, effort if self.steps_left > 0 else _GLANCE
        if any(not evident(value) & allowed for value, allowed in facts):
            return ()
        key = tuple(fact for fact in dict.fromkeys(reversed(facts)) if evident(fact[0]) & ~fact[1])[::-1]
        tried, answer = self._answers.get(key, (0, None))
        if answer is None and tried < effort + len(hints):
            hopeless = not key or self.setting.inside(key).any()
            answer = None if hopeless else self._searched(key, effort, hints)
            self._answers[key] = THOROUGH + 9 if hopeless else effort + len(hints), answer
        return answer

    def _searched(self, facts: tuple[Fact, ...], effort: int, hints: Sequence[Frac]) -> tuple[Lemma, ...] | None:
        symbol = self._lone_symbol(facts)
        if found := self._polynomial(facts, effort if symbol is None else min(effort, QUICK), hints):
            return (found[0],)
        if self.steps_left <= 0:
            return None
        if symbol is not None:
            if cuts := cuts_that_refute(self.setting, facts, symbol):
                return (Lemma(variables=(symbol,), cuts=tuple(cuts)),)
            if found := self._polynomial(facts, effort, hints):
                return (found[0],)
        return None if self._has_fine_roots(facts) else self._with_axioms(facts, effort, hints)

    def _has_fine_roots(self, facts: tuple[Fact, ...]) -> bool:
        """An exponent such as 1.37 makes the axioms polynomials of degree 137, on which the prover only spends time."""
        exponents = (generator.exponent for generator in self._field.generators_within(value for value, _ in facts))
        return any(exponent.is_number and exponent.value.q > _FINEST_ROOT for exponent in exponents)

    def _lone_symbol(self, facts: tuple[Fact, ...]) -> int | None:
        """The positive symbol, if the last fact holds no other, and some fact holds a function of it."""
        symbols = facts[-1][0].symbols
        if len(symbols) != 1 or self._field.signs[min(symbols)] != POS:
            return None
        related = [value for value, _ in facts if value.symbols <= symbols]
        return min(symbols) if self._field.generators_within(related) else None

    def _with_axioms(self, facts: tuple[Fact, ...], effort: int, hints: Sequence[Frac]) -> tuple[Lemma, ...] | None:
        known: list[_Known] = []
        with suppress(Undefined, Undecided):
            known += map(_Known, axioms.roots(self.setting, facts))
            for axiom, equations in axioms.combinations_of_equations(self.setting, facts):
                restated = (self._polynomial(((value, ZERO), (value, NONZERO)), QUICK) for value in equations)
                known.append(_Known(axiom, tuple(found[0] for found in restated if found)))
            for comparison in axioms.comparisons(self.setting, facts):
                known += self._ordered(comparison, known, facts)
        if known and (found := self._given(known, facts, effort, hints)):
            return found
        # The tangents are long, and can distract the search.
        tangents = list(map(_Known, axioms.tangents(self.setting, facts)))
        return self._given([*known, *tangents], facts, effort, hints) if tangents else None

    def _given(
        self, added: list[_Known], facts: tuple[Fact, ...], effort: int, hints: Sequence[Frac]
    ) -> tuple[Lemma, ...] | None:
        """A lemma with those of the added axioms that it needs, after the lemmas that these need."""
        found = self._polynomial((*(known.axiom.fact for known in added), *facts), effort, hints)
        if found is None:
            return None
        needed = {position for position in found[1] if position < len(added)}
        for position in reversed(range(len(added))):
            if position in needed:
                needed |= added[position].used
        kept = [added[position] for position in sorted(needed)]
        lemma = replace(found[0], axioms=tuple(known.axiom.entry for known in kept))
        return (*(earlier for known in kept for earlier in known.lemmas), lemma)

    def _ordered(self, comparison: axioms.Comparison, known: list[_Known], facts: tuple[Fact, ...]) -> list[_Known]:
        """The order of two values, if that of their arguments can be shown."""
        gap, given = comparison.first - comparison.second, (*(earlier.axiom.fact for earlier in known), *facts)
        defined: tuple[Lemma, ...] = ()
        if comparison.positive is not None and self.setting.evident(comparison.positive) != POS:
            if not (found := self._polynomial((*facts, (comparison.positive, NONPOS)), QUICK)):
                return []
            defined = found[:1]
        for sign in (POS, NEG, ZERO, NONNEG, NONPOS, NONZERO):
            if not self.setting.evident(gap) & ~sign:
                return [_Known(comparison.axiom(self.setting, sign), defined)]
            if found := self._polynomial((*given, (gap, ANY & ~sign)), QUICK):
                used = found[1] & set(range(len(known)))
                return [_Known(comparison.axiom(self.setting, sign), (*defined, found[0]), used)]
        return []

    def _polynomial(
        self, facts: tuple[Fact, ...], effort: int, hints: Sequence[Frac] = ()
    ) -> tuple[Lemma, frozenset[int]] | None:
        """A lemma in which the generators are independent variables, and the positions of the facts that it uses."""
        tried, answer = self._plain.get(facts, (0, None))
        if answer or tried >= effort + len(hints):
            return answer
        polys = [self._cleared(*fact) for fact in facts]
        used = sorted({k for poly in (*(p for p, _ in polys), *(h.num for h in hints)) for k in pl.degrees(poly)})
        small = [(pl.compressed(poly, used), allowed) for poly, allowed in polys]
        signs = [self._field.signs[k] for k in used]
        small_hints = [pl.compressed(hint.num, used) for hint in hints]
        powers = [1] * len(used)
        roots = [self._field.variables[index].kind == "power" for index in used]
        if any(roots) and not hints:  # A high power of a root is a plain variable to the prover.
            powers = [k if is_root and k > 2 else 1 for is_root, k in zip(roots, _common_powers(small, len(used)))]
            small, signs = _deflated(small, signs, powers)
        proof = self._proof(small, signs, effort, small_hints)
        squares = [2 - k % 2 for k in _common_powers(small, len(used))] if not proof and not hints else []
        if 2 in squares:
            small, signs = _deflated(small, signs, squares)
            powers = [k * more for k, more in zip(powers, squares)]
            proof = self._proof(small, signs, effort, [])
        if proof:
            kept = sorted(proof.used)
            steps = renumbered(proof.steps, {name: position for position, name in enumerate(kept)})
            given = tuple(small[name] for name in kept)
            raised = tuple((index, k) for index, k in zip(used, powers) if k > 1)
            answer = Lemma(tuple(used), given, steps, powers=raised), proof.used
        self._plain[facts] = effort + len(hints), answer
        return answer

    def _proof(self, facts: list[tuple[Poly, Sign]], signs: list[Sign], effort: int, hints: list[Poly]) -> Proof | None:
        if effort >= THOROUGH and not hints and (proof := by_rectangles(facts, signs)):
            return proof
        prover = Prover(effort if self.steps_left > 0 else _GLANCE)
        proof = prover.prove(facts, signs, hints)
        self.steps_left -= prover.spent
        return proof

    def _cleared(self, value: Frac, allowed: Sign) -> tuple[Poly, Sign]:
        """A polynomial with the same sign."""
        poly = value.num
        if allowed not in (ZERO, NONZERO) and self.setting.evident(value.denominator) != POS:
            parts = self.setting.signs.factorise(value.denominator)
            poly = poly if parts.constant > 0 else -poly
            for factor, power in parts.factors:
                poly = poly * factor.num if power % 2 and self.setting.evident(factor) != POS else poly
        return poly, allowed

    def written(self, lemma: Lemma) -> dict[str, Any]:
        """The lemma as a certificate holds it."""
        setting = self.setting
        if lemma.terms:
            return {"terms": [[setting.write(term), RELATIONS[sign]] for term, sign in lemma.terms]}
        if lemma.cuts:
            symbol = setting.write(setting.symbol(lemma.variables[0]))
            return {"symbol": symbol, "cuts": [[int(cut.p), int(cut.q)] for cut in lemma.cuts]}
        meanings = [setting.write(setting.display.variable(index)) for index in lemma.variables]
        powers = dict(lemma.powers)
        meanings = [f"({text})**{powers[k]}" if k in powers else text for k, text in zip(lemma.variables, meanings)]
        names = [text if text.isidentifier() else f"term{k}" for k, text in enumerate(meanings)]
        writer = StepWriter(names)
        given = [[writer.text(poly), RELATIONS[allowed]] for poly, allowed in lemma.given]
        steps = writer.steps(lemma.steps)
        variables = {names[k]: meanings[k] for k in sorted(writer.mentioned)}
        added = {"axioms": lemma.axioms} if lemma.axioms else {}
        return {"variables": variables, **added, "given": given, "steps": steps}


def _common_powers(facts: Sequence[tuple[Poly, Sign]], count: int) -> list[int]:
    """For each variable, the greatest common divisor of its exponents; 1 if it does not occur."""
    divisors = [0] * count
    for poly, _ in facts:
        if poly:
            strides, shifts = poly.deflation_index()
            divisors = [gcd(known, int(stride), int(shift)) for known, stride, shift in zip(divisors, strides, shifts)]
    return [divisor or 1 for divisor in divisors]


def _deflated(
    facts: list[tuple[Poly, Sign]], signs: list[Sign], powers: list[int]
) -> tuple[list[tuple[Poly, Sign]], list[Sign]]:
    """With each variable standing for that power of itself."""
    if all(k == 1 for k in powers):
        return facts, signs
    raised = [NONNEG if k % 2 == 0 and sign != POS else sign for k, sign in zip(powers, signs)]
    return [(poly.deflate(powers), allowed) for poly, allowed in facts], raised


class StepWriter:
    """Steps as a certificate holds them, with these names for the variables. It notes which ones are `mentioned`."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names, self._ring = names, fmpq_mpoly_ctx.get(tuple(names), "lex")
        self.mentioned: set[int] = set()

    def text(self, poly: Poly) -> str:
        self.mentioned.update(pl.variables(poly))
        return str(poly.project_to_context(self._ring, {k: k for k in range(len(self._names))}))

    def steps(self, steps: Sequence[Step]) -> list[list[object]]:
        return [self._step(step) for step in steps]

    def _step(self, step: Step) -> list[object]:
        match step:
            case Cancel():
                return ["cancel", step.fact, self.text(step.factor), step.power]
            case Square():
                return ["square", step.fact, self.text(step.scale), self.text(step.weight), self.text(step.root)]
            case Solve():
                self.mentioned.add(step.variable)
                return ["solve", step.fact, self._names[step.variable], self.text(step.scale)]
            case Cases():
                proofs = {RELATIONS[sign]: self.steps(proof) for sign, proof in step.proofs.items()}
                return ["cases", step.fact, self.text(step.poly), proofs]
            case Contradiction():
                return ["false", step.fact]
            case Rootless():
                return ["rootless", step.fact]
