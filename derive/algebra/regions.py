"""Sets of points given by signs of irreducible polynomials, and what can be proved about them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from flint import fmpq

from derive.algebra import functions as fn
from derive.algebra import polynomials as pl
from derive.algebra.balls import Point, sign_at
from derive.algebra.budget import check_guard, has_search_left, require_at_most, scaled
from derive.algebra.field import Field, Frac, Undefined, Variable
from derive.algebra.polynomials import ANY, NEG, NO_SIGN, NONNEG, NONPOS, NONZERO, POS, ZERO, Sign
from derive.algebra.proving.prover import Refutation, refute
from derive.algebra.samples import ALL, Samples, Subset, positions

Atom: TypeAlias = tuple[Frac, Sign]  # a polynomial and the signs that it may have
Clause: TypeAlias = tuple[Atom, ...]  # all of these atoms
Region: TypeAlias = tuple[Clause, ...]  # any of these clauses

EVERYWHERE: Region = ((),)
NOWHERE: Region = ()

_CLAUSES = 48
_LONG = 12
_WITNESS_TRIES = 8
_GLANCE, _QUICK, _THOROUGH = 3, 12, 40


@dataclass(frozen=True)
class Factorisation:
    constant: fmpq
    factors: tuple[tuple[Frac, int], ...]  # a negative multiplicity is the denominator's


class Signs:
    """The sign oracle of one field. An answer that excludes a sign is proved."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self.samples = Samples(field)
        self.assumed: Region = EVERYWHERE
        self._factorisations: dict[Frac, Factorisation] = {}
        self._atoms: dict[Atom, Region] = {}
        self._factor_signs: dict[tuple[Frac, Clause], Sign] = {}
        self._evident: dict[Frac, Sign] = {}
        self._refutations: dict[Clause, Refutation | None] = {}
        field.known_sign = lambda poly: self.sign(Frac(field, poly), self.assumed)

    def assume(self, region: Region) -> None:
        """Takes the region as given from now on. Powers may then split further, so the old ones are forgotten."""
        self.assumed = region
        self.field.powers.clear()

    def factorise(self, frac: Frac) -> Factorisation:
        known = self._factorisations.get(frac)
        if known is None:
            known = self._factorisations[frac] = self._factorised(frac)
        return known

    def _factorised(self, frac: Frac) -> Factorisation:
        if frac.value < 0:
            opposite = self.factorise(-frac)
            return Factorisation(-opposite.constant, opposite.factors)
        top, above = pl.factorised(frac.num)
        bottom, below = pl.factorised(frac.den)
        factors = [(self._irreducible(poly), multiplicity) for poly, multiplicity in above]
        factors += [(self._irreducible(poly), -multiplicity) for poly, multiplicity in below]
        return Factorisation(top / bottom, tuple(factors))

    def _irreducible(self, poly: pl.Poly) -> Frac:
        """One object for each factor, so that what it has computed of itself is computed once."""
        factor = Frac(self.field, poly)
        return self._factorisations.setdefault(factor, Factorisation(fmpq(1), ((factor, 1),))).factors[0][0]

    def evident(self, poly: Frac) -> Sign:
        """The signs that the terms of a polynomial allow at a glance. A constant is evaluated."""
        sign = self._evident.get(poly)
        if sign is None:
            sign = pl.evident_sign(poly.num, self.field.signs)
            if sign == ANY and not poly.symbols:
                sign = sign_at(poly, {})
            self._evident[poly] = sign
        return sign

    def sign(self, frac: Frac, region: Region) -> Sign:
        """The signs that `frac` may take in the region, wherever it is defined."""
        whole = pl.sign_product(self.evident(frac.numerator), self.evident(frac.denominator) & NONZERO)
        if whole in (POS, NEG, ZERO):
            return whole
        possible = NO_SIGN
        for clause in region:
            possible |= self._sign_in_clause(frac, clause)
        return (whole & possible) or whole

    def likely_sign(self, factor: Frac, region: Region) -> Sign:
        """The sign at the samples, or else the stated one. It is for choosing how to write a formula, and no proof."""
        seen = stated = NO_SIGN
        for clause in region:
            seen |= self._seen_signs(factor, clause)
            stated |= dict(clause).get(factor, ANY)
        return seen or (stated & self.evident(factor)) or ANY

    def is_nonzero(self, frac: Frac, region: Region) -> bool:
        return not self.sign(frac, region) & ZERO or not self.restrict(region, frac, ZERO)

    def vanishing_factors(self, frac: Frac, region: Region) -> list[Frac]:
        """The factors of the numerator that may be zero in the region."""
        if self.evident(frac.numerator) in (POS, NEG):
            return []
        factors = self.factorise(frac.numerator).factors
        return [factor for factor, _ in factors if not self.is_nonzero(factor, region)]

    def where(self, frac: Frac, allowed: Sign) -> Region:
        """The points at which `frac` is defined and has one of the allowed signs."""
        whole = pl.sign_product(self.evident(frac.numerator), self.evident(frac.denominator))
        if whole in (POS, NEG) or frac.is_zero:
            return EVERYWHERE if whole & allowed else NOWHERE
        parts = self.factorise(frac)
        region = self._product_has(list(parts.factors), pl.sign_product(pl.sign_of_number(parts.constant), allowed))
        for factor, multiplicity in parts.factors:
            if multiplicity < 0:
                region = conjunction(region, self._atom(factor, NONZERO))
        return region

    def restrict(self, region: Region, frac: Frac, allowed: Sign) -> Region:
        return self.both(region, self.where(frac, allowed))

    def both(self, first: Region, second: Region) -> Region:
        """The intersection, without the clauses that are proved empty."""
        return tuple(clause for clause in conjunction(first, second) if not self.is_empty(clause))

    def mapped(self, region: Region, image: Callable[[Frac], Frac]) -> Region:
        """The region after a substitution."""
        result: list[Clause] = []
        for clause in region:
            part = EVERYWHERE
            for poly, allowed in clause:
                try:
                    part = conjunction(part, self.where(image(poly), allowed)) if part else part
                except Undefined:
                    part = NOWHERE
            result += part
        return self.both(tuple(result), EVERYWHERE)

    def is_empty(self, clause: Clause) -> bool:
        return self.refutation(clause) is not None

    def refutation(self, clause: Clause, goal: Frac | None = None) -> Refutation | None:
        if clause not in self._refutations:
            self._refutations[clause] = None  # The facts about generators may ask about this clause again.
            if not self._seems_inhabited(clause):
                self._refutations[clause] = self._refute(clause, goal)
        return self._refutations[clause]

    def witnesses(self, region: Region, frac: Frac, sign: Sign) -> Iterator[dict[int, fmpq]]:
        """Rational points of the region at which ball arithmetic proves that `frac` has this sign."""
        parts = self.factorise(frac)
        negative = ALL if parts.constant < 0 else 0
        clear = ALL
        for factor, multiplicity in parts.factors:
            clear &= self.samples.where(factor, NONZERO)
            if multiplicity % 2:
                negative ^= self.samples.where(factor, NEG)
        promising = clear & (negative if sign == NEG else ~negative)
        for clause in region:
            for position in positions(self._inside(clause) & promising)[:_WITNESS_TRIES]:
                point = self.samples.point(position)
                if sign_at(frac, point) == sign and all(not sign_at(p, point) & ~allowed for p, allowed in clause):
                    yield point

    def proof_of_sign(self, factor: Frac, sign: Sign, clause: Clause) -> Refutation | None:
        """What rules out the other signs, where one refutation does it."""
        cases = conjunction((clause,), self._atom(factor, self.evident(factor) & ~sign))
        return self.refutation(cases[0], factor) if len(cases) == 1 else None

    def _sign_in_clause(self, frac: Frac, clause: Clause) -> Sign:
        parts = self.factorise(frac)
        sign = pl.sign_of_number(parts.constant)
        for factor, multiplicity in parts.factors:
            if (factor, clause) not in self._factor_signs:
                self._factor_signs[factor, clause] = self._factor_sign(factor, clause)
            of_factor = self._factor_signs[factor, clause]
            if multiplicity < 0:
                of_factor &= NONZERO
            sign = pl.sign_product(sign, pl.sign_power(of_factor, multiplicity))
        return sign

    def _factor_sign(self, factor: Frac, clause: Clause) -> Sign:
        possible = self.evident(factor) & dict(clause).get(factor, ANY)
        if possible in (POS, NEG, ZERO):
            return possible
        # A sign seen at a sample cannot be excluded. A long factor is tried for a strict sign only.
        seen = self._seen_signs(factor, clause)
        is_long = len(factor.num) > _LONG and seen
        for excluded in (NONPOS, NONNEG) if is_long else (NONPOS, NONNEG, NEG, POS):
            if possible & excluded and possible & ~excluded and not seen & excluded:
                cases = conjunction((clause,), self._atom(factor, possible & excluded))
                if all(self.refutation(case, factor) for case in cases):
                    possible &= ~excluded
        return possible

    def _product_has(self, factors: list[tuple[Frac, int]], allowed: Sign) -> Region:
        """Where the product of these powers has one of the allowed signs."""
        if not factors or allowed in (NO_SIGN, ANY):
            return EVERYWHERE if allowed & POS else NOWHERE
        (first, multiplicity), *others = factors
        possible = self.evident(first)
        if multiplicity < 0:
            possible &= NONZERO
        by_need: dict[Sign, Sign] = {}  # what the other factors must be -> the signs of the first that ask for it
        for sign in (POS, NEG, ZERO):
            if not possible & sign:
                continue
            if sign == ZERO:
                need = ANY if allowed & ZERO else NO_SIGN
            else:
                need = pl.sign_product(pl.sign_power(sign, multiplicity), allowed)
            by_need[need] = by_need.get(need, NO_SIGN) | sign
        clauses: list[Clause] = []
        for need, signs in by_need.items():
            clauses += conjunction(self._atom(first, signs), self._product_has(others, need))
        return _absorbed(clauses)

    def _atom(self, factor: Frac, allowed: Sign) -> Region:
        if (factor, allowed) not in self._atoms:
            self._atoms[factor, allowed] = self._plainest_atom(factor, allowed)
        return self._atoms[factor, allowed]

    def _plainest_atom(self, factor: Frac, allowed: Sign) -> Region:
        evident = self.evident(factor)
        if not evident & allowed or not evident & ~allowed:
            return EVERYWHERE if evident & allowed else NOWHERE
        if (inner := _of_same_sign(factor)) is not None:
            return self.where(inner, allowed)
        if (plainer := self._without_power(factor, allowed & evident)) is not None:
            return plainer
        return (((factor, allowed & evident),),)

    def _without_power(self, poly: Frac, allowed: Sign) -> Region | None:
        """`c*b**t > d` is `b > (d/c)**(1/t)` for positive c, d and t; this is used where it removes a power."""
        field = self.field
        if len(poly.num) > 4:
            return None
        powers = [variable for variable in field.variables_of(poly) if variable.kind == "power" and variable.symbols]
        for outer in sorted(powers, key=lambda power: (-power.depth, -power.argument.size)):
            parts = poly.coefficients(outer.index)
            if len(parts) != 2 or fn.known_sign(outer.exponent) != POS:
                continue
            if poly == field[outer.index]:
                return self.where(outer.argument, allowed)
            slope = self.evident(parts[1])
            if slope not in (POS, NEG) or self.evident(parts[0]) != pl.flipped(slope):
                continue
            ratio = -parts[0] / parts[1]
            if ratio.size == 2 or outer.exponent.is_number:
                plainer = outer.argument - fn.power(ratio, 1 / outer.exponent)
                if _nesting(plainer) >= _nesting(poly):
                    return None
                return self.where(plainer, pl.sign_product(slope, allowed))
        return None

    def _seems_inhabited(self, clause: Clause) -> bool:
        """Samples never meet an equality, but one whose two sides are both seen is most likely met."""
        equalities = [poly for poly, allowed in clause if allowed == ZERO]
        rest = tuple(atom for atom in clause if atom[1] != ZERO)
        if len(equalities) == 1:
            return self._seen_signs(equalities[0], rest) == NONZERO
        return not equalities and bool(self._inside(rest))

    def _inside(self, clause: Clause) -> Subset:
        inside = ALL
        for poly, allowed in clause:
            inside &= self.samples.where(poly, allowed)
        return inside

    def _seen_signs(self, poly: Frac, clause: Clause) -> Sign:
        """The signs of the polynomial at the samples that lie in the clause."""
        inside, seen = self._inside(clause), NO_SIGN
        for side in (POS, NEG):
            if inside & self.samples.where(poly, side):
                seen |= side
        return seen

    def _refute(self, clause: Clause, goal: Frac | None) -> Refutation | None:
        check_guard()
        given = [(poly.num, allowed) for poly, allowed in clause if poly != goal]
        denied = next(((poly.num, allowed) for poly, allowed in clause if poly == goal), None)
        has_generators = bool(self.field.generators_within(poly for poly, _ in clause))
        # Most clauses with an equality are inhabited, and the others fall quickly.
        effort = scaled(_QUICK if any(allowed == ZERO for _, allowed in clause) else _THOROUGH)
        is_brief = has_generators or not has_search_left()
        found = refute(given, denied, self.field.signs, _GLANCE if is_brief else effort)
        if found or not has_generators or not has_search_left():
            return found
        for poly, allowed in self._generator_facts(clause):
            if allowed != ANY and not poly.is_number:
                given.append((poly.num * poly.den, allowed))
        return refute(given, denied, self.field.signs, effort)

    def _generator_facts(self, clause: Clause) -> Iterator[Atom]:
        """What the range and the monotonicity of each function say about its generator."""
        generators = self.field.generators_within(poly for poly, _ in clause)
        for generator in generators:
            if generator.symbols:
                yield from self._facts_of(generator, generators, (_before(generator, clause),))
            else:
                yield from _rational_bounds(self.field[generator.index])

    def _facts_of(self, generator: Variable, generators: list[Variable], given: Region) -> Iterator[Atom]:
        itself, argument = self.field[generator.index], generator.argument
        match generator.kind:
            case "power":
                slope = self.sign(generator.exponent, given)
                yield itself, POS if self.sign(argument, given) == POS else ANY
                yield itself - 1, pl.sign_product(slope, self.sign(argument - 1, given))
                for other in generators:
                    if other.kind == "power" and other.index < generator.index and other.exponent == generator.exponent:
                        order = self.sign(argument - other.argument, given)
                        yield itself - self.field[other.index], pl.sign_product(slope, order)
            case "exp":
                yield itself - 1, self.sign(argument, given)
                yield itself - 1 - argument, NONNEG
                yield 1 - itself * (1 - argument), NONNEG
            case "log":
                yield itself, self.sign(argument - 1, given)
            case "tanh":
                yield 1 - itself, POS
                yield 1 + itself, POS
                yield itself, self.sign(argument, given)
            case "cosh":
                yield itself - 1, NONNEG
            case "sin" | "cos":
                yield 1 - itself, NONNEG
                yield 1 + itself, NONNEG
            case "atan":
                yield itself, self.sign(argument, given)
        for pi in (self.field[other.index] for other in generators if other.kind == "pi"):
            yield from self._facts_with_pi(generator, generators, pi, given)

    def _facts_with_pi(
        self, generator: Variable, generators: list[Variable], pi: Frac, given: Region
    ) -> Iterator[Atom]:
        itself, argument = self.field[generator.index], generator.argument
        match generator.kind:
            case "atan":
                yield pi + 2 * itself, POS
                yield pi - 2 * itself, POS
            case "angle":
                yield pi + itself, POS
                yield pi - itself, NONNEG
            case "tan" if self.sign(pi - 2 * argument, given) == self.sign(pi + 2 * argument, given) == POS:
                yield itself, self.sign(argument, given)
                for other in generators:
                    if other.kind == "atan" and other.index < generator.index:
                        yield itself - other.argument, self.sign(argument - self.field[other.index], given)


def _before(generator: Variable, clause: Clause) -> Clause:
    """The atoms that hold neither this generator nor a later one. Facts that rest on them alone are not circular."""
    return tuple(
        (poly, allowed)
        for poly, allowed in clause
        if all(used.index < generator.index or not used.depth for used in poly.field.variables_of(poly))
    )


def _of_same_sign(poly: Frac) -> Frac | None:
    """`log(u)` has the sign of `u - 1`; `tanh(u)`, `atan(u)` and `exp(u) - 1` have the sign of `u`."""
    variable = poly.field.variables[poly.variables[0]]
    itself = poly.field[variable.index]
    if variable.kind == "log" and poly == itself:
        return variable.argument - 1
    if (variable.kind in ("tanh", "atan") and poly == itself) or (variable.kind == "exp" and poly == itself - 1):
        return variable.argument
    return None


def _rational_bounds(constant: Frac) -> Iterator[Atom]:
    value = float(Point(constant.field, {})(constant))
    if 1e-6 < abs(value) < 1e9:
        nearest = round(value * 10**6)
        for bound, side in ((fmpq(nearest - 1, 10**6), POS), (fmpq(nearest + 1, 10**6), NEG)):
            if sign_at(constant - bound, {}) == side:
                yield constant - bound, side


def _nesting(frac: Frac) -> tuple[int, int, int]:
    """How deep its generators are nested, how many of them are involved, and how many there are."""
    generators = [generator for generator in frac.field.generators_within([frac]) if generator.symbols]
    involved = sum(generator.argument.size > 2 or not generator.exponent.den.is_one() for generator in generators)
    return max((generator.depth for generator in generators), default=0), involved, len(generators)


def conjunction(first: Region, second: Region) -> Region:
    """The intersection, by bookkeeping alone."""
    clauses = []
    for left in first:
        for right in second:
            merged = dict(left)
            for poly, allowed in right:
                merged[poly] = merged.get(poly, ANY) & allowed
            if all(merged.values()):
                clauses.append(tuple(merged.items()))
    region = _absorbed(clauses)
    if len(region) > 1:
        require_at_most(len(region), _CLAUSES, "a condition has more than {} cases")
    return region


def union(*regions: Region) -> Region:
    return _absorbed(clause for region in regions for clause in region)


def without(region: Region, symbol: int) -> Region:
    """The region with every atom on this symbol dropped."""
    return _absorbed(tuple(atom for atom in clause if symbol not in atom[0].symbols) for clause in region)


def _absorbed(clauses: Iterable[Clause]) -> Region:
    """Drops each clause that lies within another, and joins two that differ in one atom."""
    kept: list[Clause] = []
    waiting = list(clauses)[::-1]
    if len(waiting) < 2:
        return tuple(waiting)
    while waiting:
        clause = waiting.pop()
        if any(_within(clause, other) for other in kept):
            continue
        kept = [other for other in kept if not _within(other, clause)]
        for other in kept:
            if (joined := _joined(other, clause)) is not None:
                waiting.append(joined)
                break
        else:
            kept.append(clause)
    return tuple(kept)


def _within(inner: Clause, outer: Clause) -> bool:
    signs = dict(inner)
    return all(not signs.get(poly, ANY) & ~allowed for poly, allowed in outer)


def _joined(first: Clause, second: Clause) -> Clause | None:
    signs = dict(second)
    if len(first) != len(second) or sum(signs.get(poly) != allowed for poly, allowed in first) != 1:
        return None
    if any(poly not in signs for poly, _ in first):
        return None
    joined = [(poly, allowed | signs[poly]) for poly, allowed in first]
    return tuple((poly, allowed) for poly, allowed in joined if pl.evident_sign(poly.num, poly.field.signs) & ~allowed)
