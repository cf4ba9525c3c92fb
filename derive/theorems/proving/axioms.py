"""What may be added to facts about roots, powers, exponentials and logarithms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product

from flint import fmpq

from derive.algebra import functions as fn
from derive.algebra import polynomials as pl
from derive.algebra.field import Frac
from derive.algebra.polynomials import ANY, NEG, NONNEG, POS, ZERO, Sign
from derive.theorems.proving.notation import RELATIONS
from derive.theorems.proving.setting import Fact, Setting

_COMPARISONS = 14
_ROOT_ORDER = 6
_BINOMIAL_SIZE = 60


@dataclass(frozen=True)
class Axiom:
    """`entry` is what a certificate holds."""

    entry: tuple[str, ...]
    fact: Fact


@dataclass(frozen=True)
class Comparison:
    """Two arguments of an increasing function. They are defined where `positive` is so."""

    function: str
    first: Frac
    second: Frac
    exponent: Frac
    positive: Frac | None = None

    def axiom(self, setting: Setting, sign: Sign) -> Axiom:
        """Given that the arguments differ by this sign."""
        a, b = (
            fn.power(value, self.exponent) if self.function == "power" else getattr(fn, self.function)(value)
            for value in (self.first, self.second)
        )
        texts = (literal(setting, value) for value in (self.first, self.second, self.exponent))
        return Axiom((self.function, RELATIONS[sign], *texts), (a - b, sign))


def roots(setting: Setting, facts: Sequence[Fact]) -> Iterator[Axiom]:
    for generator in setting.field.generators_within(value for value, _ in facts):
        if generator.kind == "power" and generator.exponent.is_number and generator.exponent.value.p == 1:
            order = int(generator.exponent.value.q)
            if setting.evident(generator.argument) == POS and (order <= _ROOT_ORDER or not generator.symbols):
                entry = ("root", "==", literal(setting, generator.argument), str(order))
                yield Axiom(entry, (setting.field[generator.index] ** order - generator.argument, ZERO))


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
    """`exp(u) >= 1 + u`, `log(u) <= u - 1`, and Bernoulli's inequality for a power whose curvature is evident."""
    for generator in setting.field.generators_within(value for value, _ in facts):
        itself, u = setting.field[generator.index], generator.argument
        if generator.kind == "power" and u.symbols and setting.evident(u) == POS:
            curvature = setting.evident(generator.exponent * (generator.exponent - 1))
            if curvature in (POS, NEG):
                entry = (
                    "bernoulli",
                    RELATIONS[curvature | ZERO],
                    literal(setting, u),
                    literal(setting, generator.exponent),
                )
                yield Axiom(entry, (itself - 1 - generator.exponent * (u - 1), curvature | ZERO))
        for side in (1, -1):
            if generator.kind == "exp":
                yield Axiom(("tangent", ">=", literal(setting, u * side)), (itself**side - 1 - u * side, NONNEG))
            elif generator.kind == "log" and setting.evident(u) == POS:
                yield Axiom(("logarithm", ">=", literal(setting, u**side)), (u**side - 1 - itself * side, NONNEG))


def comparisons(setting: Setting, facts: Sequence[Fact]) -> list[Comparison]:
    """Those whose order the facts may decide."""
    defined = []
    for comparison in dict.fromkeys(
        [*_raised_binomials(setting, facts), *_pairs(setting, facts), *_inverses(setting, facts)]
    ):
        parts = (comparison.first, comparison.second, comparison.exponent)
        if comparison.function == "exp" or all(setting.evident(value) == POS for value in parts):
            defined.append(comparison)
    return defined[:_COMPARISONS]


def _raised_binomials(setting: Setting, facts: Sequence[Fact]) -> Iterator[Comparison]:
    """Two terms of a fact, to the power that removes a root."""
    for value, allowed in facts:
        if value.size >= _BINOMIAL_SIZE:
            continue
        for factor, _ in setting.signs.factorise(value.numerator).factors:
            for sides in _opposed(factor, allowed):
                for generator in setting.field.generators_within([factor]):
                    is_root = generator.exponent.is_number or not generator.exponent.den.is_one()
                    if generator.kind == "power" and is_root:
                        yield Comparison("power", *sides, 1 / generator.exponent)


def _opposed(factor: Frac, allowed: Sign) -> list[tuple[Frac, Frac]]:
    """The sizes of its two terms. In an equation of three, one is the sum of the others, and so exceeds each."""
    field = factor.field
    terms = [(Frac(field, field.monomial(powers) * abs(number)), number > 0) for powers, number in factor.num_terms]
    if len(terms) == 2:
        return [(terms[0][0], terms[1][0])]
    if len(terms) != 3 or allowed != ZERO:
        return []
    return [(a, b) for (a, side), (b, other) in combinations(terms, 2) if side != other]


def _pairs(setting: Setting, facts: Sequence[Fact]) -> Iterator[Comparison]:
    """A generator against another of its kind, against a term of its base, or against the neutral argument."""
    field = setting.field
    present = field.generators_within(value for value, _ in facts)
    pairs = [(a, b.argument) for a, b in combinations(present, 2) if (a.kind, a.exponent) == (b.kind, b.exponent)]
    for generator in present:
        if generator.kind == "power" and len(generator.argument.num) > 1:
            pairs += [
                (generator, Frac(field, setting.field.monomial(k) * number))
                for k, number in generator.argument.num_terms
            ]
        else:
            pairs.append((generator, field.zero if generator.kind == "exp" else field.one))
    constrained = {index for value, _ in facts for index in value.variables}
    for generator, other in pairs:
        gap = generator.argument - other
        sums = [factor for factor, _ in setting.signs.factorise(gap.numerator).factors if len(factor.num) > 1]
        if setting.evident(gap) != ANY or all(constrained.issuperset(factor.variables) for factor in sums):
            yield Comparison(generator.kind, generator.argument, other, generator.exponent)


def _inverses(setting: Setting, facts: Sequence[Fact]) -> Iterator[Comparison]:
    """The argument of an exponential against a logarithm, where a fact compares just these."""
    field = setting.field
    present = field.generators_within(value for value, _ in facts)
    for a, b, side in product(present, present, (1, -1)):
        if (a.kind, b.kind) == ("exp", "log"):
            logarithm = field[b.index] * side
            gap = a.argument - logarithm
            if not gap.is_zero and any(setting.evident(value / gap) in (POS, NEG) for value, _ in facts):
                yield Comparison("exp", a.argument, logarithm, a.exponent, positive=b.argument)


def literal(setting: Setting, value: Frac) -> str:
    """Term by term, since SymPy would merge the powers of a root."""

    def factor(index: int, power: int) -> str:
        name = setting.write(setting.display.variable(index))
        base = name if name.isidentifier() else f"({name})"
        return f"{base}**{power}" if power > 1 else base

    def text(terms: list[tuple[pl.Monomial, fmpq]]) -> str:
        products = []
        for powers, number in terms:
            factors = [factor(index, power) for index, power in powers]
            products.append("*".join(factors if factors and number == 1 else [str(number), *factors]))
        return " + ".join(products) or "0"

    return text(value.num_terms) if value.den.is_one() else f"({text(value.num_terms)})/({text(value.den_terms)})"
