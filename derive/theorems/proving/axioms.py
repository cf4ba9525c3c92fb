"""What may be added to facts about roots, powers, exponentials and logarithms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from derive.algebra import functions as fn
from derive.algebra import polynomials as pl
from derive.algebra.field import Frac
from derive.algebra.polynomials import ANY, NONNEG, POS, ZERO, Sign
from derive.theorems.proving.notation import RELATIONS
from derive.theorems.proving.setting import Fact, Setting

_COMPARISONS = 14
_ROOT_ORDER = 6


@dataclass(frozen=True)
class Axiom:
    """`entry` is what a certificate holds."""

    entry: tuple[str, ...]
    fact: Fact


@dataclass(frozen=True)
class Comparison:
    """Two arguments of an increasing function."""

    function: str
    first: Frac
    second: Frac
    exponent: Frac

    def axiom(self, setting: Setting, sign: Sign) -> Axiom:
        """Given that the arguments differ by this sign."""
        a, b = (
            fn.power(each, self.exponent) if self.function == "power" else getattr(fn, self.function)(each)
            for each in (self.first, self.second)
        )
        texts = (literal(setting, each) for each in (self.first, self.second, self.exponent))
        return Axiom((self.function, RELATIONS[sign], *texts), (a - b, sign))


def roots(setting: Setting, facts: Sequence[Fact]) -> Iterator[Axiom]:
    for each in setting.field.generators_within(value for value, _ in facts):
        if each.kind == "power" and each.exponent.is_number and each.exponent.value.p == 1:
            order = int(each.exponent.value.q)
            if setting.evident(each.argument) == POS and (order <= _ROOT_ORDER or not each.symbols):
                entry = ("root", "==", literal(setting, each.argument), str(order))
                yield Axiom(entry, (setting.field[each.index] ** order - each.argument, ZERO))


def combinations_of_equations(setting: Setting, facts: Sequence[Fact]) -> Iterator[tuple[Axiom, list[Frac]]]:
    """Two polynomial equations with their leading terms cancelled, where that leaves a shorter one."""
    equations = [value for value, allowed in facts if allowed == ZERO and value.den.is_one()]
    for first, second in combinations(equations, 2):
        a, b = (
            Frac(value.field, value.field.monomial(value.num_terms[0][0]) * value.num_terms[0][1])
            for value in (first, second)
        )
        of_first, of_second = (b / a).numerator, -(b / a).denominator
        combined = of_first * first + of_second * second
        if 0 < len(combined.num) < min(len(first.num), len(second.num)):
            texts = (literal(setting, value) for value in (of_first, first, of_second, second))
            yield Axiom(("combination", "==", *texts), (combined, ZERO)), [first, second]


def tangents(setting: Setting, facts: Sequence[Fact]) -> Iterator[Axiom]:
    """`exp(u) >= 1 + u` and `log(u) <= u - 1`."""
    for each in setting.field.generators_within(value for value, _ in facts):
        itself, u = setting.field[each.index], each.argument
        for side in (1, -1):
            if each.kind == "exp":
                yield Axiom(("tangent", ">=", literal(setting, u * side)), (itself**side - 1 - u * side, NONNEG))
            elif each.kind == "log" and setting.evident(u) == POS:
                yield Axiom(("logarithm", ">=", literal(setting, u**side)), (u**side - 1 - itself * side, NONNEG))


def comparisons(setting: Setting, facts: Sequence[Fact]) -> list[Comparison]:
    """Those whose order the facts may decide."""
    defined = []
    for each in dict.fromkeys([*_raised_binomials(setting, facts), *_pairs(setting, facts)]):
        positive = (each.first, each.second, each.exponent) if each.function != "exp" else ()
        defined += [each] if all(setting.evident(value) == POS for value in positive) else []
    return defined[:_COMPARISONS]


def _raised_binomials(setting: Setting, facts: Sequence[Fact]) -> Iterator[Comparison]:
    """The two sides of a fact, to the power that removes a root."""
    for value, _ in facts:
        for factor, _ in setting.signs.factorise(value.numerator).factors if value.size < 60 else ():
            sides = [
                Frac(value.field, setting.field.monomial(powers) * abs(number)) for powers, number in factor.num_terms
            ]
            for each in setting.field.generators_within([factor]) if len(sides) == 2 else ():
                if each.kind == "power" and (each.exponent.is_number or not each.exponent.den.is_one()):
                    yield Comparison("power", sides[0], sides[1], 1 / each.exponent)


def _pairs(setting: Setting, facts: Sequence[Fact]) -> Iterator[Comparison]:
    """A generator against another of its kind, against a term of its base, or against the neutral argument."""
    field = setting.field
    present = field.generators_within(value for value, _ in facts)
    pairs = [(a, b.argument) for a, b in combinations(present, 2) if (a.kind, a.exponent) == (b.kind, b.exponent)]
    for each in present:
        if each.kind == "power" and len(each.argument.num) > 1:
            pairs += [(each, Frac(field, setting.field.monomial(k) * number)) for k, number in each.argument.num_terms]
        else:
            pairs.append((each, field.zero if each.kind == "exp" else field.one))
    constrained = {index for value, _ in facts for index in value.variables}
    for each, other in pairs:
        gap = each.argument - other
        sums = [factor for factor, _ in setting.signs.factorise(gap.numerator).factors if len(factor.num) > 1]
        if setting.evident(gap) != ANY or all(constrained.issuperset(factor.variables) for factor in sums):
            yield Comparison(each.kind, each.argument, other, each.exponent)


def literal(setting: Setting, value: Frac) -> str:
    """Term by term, since SymPy would merge the powers of a root."""

    def factor(index: int, power: int) -> str:
        name = setting.write(setting.display.variable(index))
        return (name if name.isidentifier() else f"({name})") + f"**{power}" * (power > 1)

    def text(terms: list[tuple[pl.Monomial, Any]]) -> str:
        products = ([str(c)] * (c != 1 or not powers) + [factor(*each) for each in powers] for powers, c in terms)
        return " + ".join(map("*".join, products)) or "0"

    return text(value.num_terms) if value.den.is_one() else f"({text(value.num_terms)})/({text(value.den_terms)})"
