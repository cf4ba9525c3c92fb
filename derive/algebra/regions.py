"""Sets of points given by signs of irreducible polynomials, and what can be proved about them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import TypeAlias

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from derive.algebra import functions as fn
from derive.algebra import polynomials as pl
from derive.algebra.balls import Point, sign_at
from derive.algebra.budget import check_guard, has_search_left, require
from derive.algebra.field import Field, Frac, Undefined
from derive.algebra.polynomials import ANY, NEG, NONNEG, NONPOS, NONZERO, POS, ZERO
from derive.algebra.refutation import Inequality, Refutation, refute
from derive.algebra.samples import SIZE, Samples

Atom: TypeAlias = tuple[Frac, int]  # a polynomial and the signs that it may have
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
        self._sampled: dict[Frac, NDArray[np.uint8]] = {}
        self._atoms: dict[Atom, Region] = {}
        self._factor_signs: dict[tuple[Frac, Clause], int] = {}
        self._evident: dict[Frac, int] = {}
        self._refutations: dict[Clause, Refutation | None] = {}
        field.known_sign = lambda poly: self.sign(Frac(field, poly), self.assumed)

    def factorise(self, frac: Frac) -> Factorisation:
        if frac not in self._factorisations and frac.value < 0:
            opposite = self.factorise(-frac)
            self._factorisations[frac] = Factorisation(-opposite.constant, opposite.factors)
        if frac not in self._factorisations:
            (top, above), (bottom, below) = pl.factorised(frac.num), pl.factorised(frac.den)
            factors = [(self._irreducible(f), k) for f, k in above] + [(self._irreducible(f), -k) for f, k in below]
            self._factorisations[frac] = Factorisation(top / bottom, tuple(factors))
        return self._factorisations[frac]

    def _irreducible(self, poly: pl.Poly) -> Frac:
        """One object for each factor, so that what it has computed of itself is computed once."""
        factor = Frac(self.field, poly)
        return self._factorisations.setdefault(factor, Factorisation(fmpq(1), ((factor, 1),))).factors[0][0]

    def evident(self, poly: Frac) -> int:
        if poly not in self._evident:
            sign = pl.evident_sign(poly.num, self.field.signs)
            self._evident[poly] = sign if poly.symbols or sign != ANY else sign_at(poly, {})
        return self._evident[poly]

    def sign(self, frac: Frac, region: Region) -> int:
        """The signs that `frac` may take in the region, wherever it is defined."""
        whole = pl.sign_product(self.evident(frac.numerator), self.evident(frac.denominator) & NONZERO)
        if whole in (POS, NEG, ZERO):
            return whole
        return whole & reduce(or_, (self._sign_in_clause(frac, clause) for clause in region), 0) or whole

    def likely_sign(self, factor: Frac, region: Region) -> int:
        """The sign at the samples, or else the stated one. It is for choosing how to write a formula, and no proof."""
        inside = reduce(or_, map(self._inside, region), np.zeros(SIZE, dtype=bool))
        seen = int(np.bitwise_or.reduce(self._sampled_signs(factor)[inside], initial=0))
        return (
            seen or reduce(or_, (dict(clause).get(factor, ANY) for clause in region), 0) & self.evident(factor) or ANY
        )

    def is_nonzero(self, frac: Frac, region: Region) -> bool:
        return not self.sign(frac, region) & ZERO or not self.restrict(region, frac, ZERO)

    def vanishing_factors(self, frac: Frac, region: Region) -> list[Frac]:
        """The factors of the numerator that may be zero in the region."""
        if self.evident(frac.numerator) in (POS, NEG):
            return []
        factors = self.factorise(frac.numerator).factors
        return [factor for factor, _ in factors if not self.is_nonzero(factor, region)]

    def where(self, frac: Frac, allowed: int) -> Region:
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

    def restrict(self, region: Region, frac: Frac, allowed: int) -> Region:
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

    def witnesses(self, region: Region, frac: Frac, sign: int) -> Iterator[dict[int, fmpq]]:
        """Rational points of the region at which ball arithmetic proves that `frac` has this sign."""
        parts = self.factorise(frac)
        negative = np.full(SIZE, parts.constant < 0)
        clear = np.ones(SIZE, dtype=bool)
        for factor, multiplicity in parts.factors:
            clear &= self._inside(((factor, NONZERO),))
            negative ^= self._inside(((factor, NEG),)) & bool(multiplicity % 2)
        for clause in region:
            candidates = self._inside(clause) & clear & (negative == (sign == NEG))
            for position in np.flatnonzero(candidates)[:_WITNESS_TRIES]:
                point = self.samples.point(int(position))
                if sign_at(frac, point) == sign and all(not sign_at(p, point) & ~allowed for p, allowed in clause):
                    yield point

    def proof_of_sign(self, factor: Frac, sign: int, clause: Clause) -> Refutation | None:
        """What rules out the other signs, where one refutation does it."""
        cases = conjunction((clause,), self._atom(factor, self.evident(factor) & ~sign))
        return self.refutation(cases[0], factor) if len(cases) == 1 else None

    def _sign_in_clause(self, frac: Frac, clause: Clause) -> int:
        parts = self.factorise(frac)
        sign = pl.sign_of_number(parts.constant)
        for factor, multiplicity in parts.factors:
            if (factor, clause) not in self._factor_signs:
                self._factor_signs[factor, clause] = self._factor_sign(factor, clause)
            own = self._factor_signs[factor, clause] & (NONZERO if multiplicity < 0 else ANY)
            sign = pl.sign_product(sign, pl.sign_power(own, multiplicity))
        return sign

    def _factor_sign(self, factor: Frac, clause: Clause) -> int:
        possible = self.evident(factor) & dict(clause).get(factor, ANY)
        if possible in (POS, NEG, ZERO):
            return possible
        # A sign seen at a sample cannot be excluded. A long factor is tried for a strict sign only.
        seen = sum(sign for sign in (POS, NEG) if self._inside((*clause, (factor, sign))).any())
        for excluded in (NONPOS, NONNEG, NEG, POS)[: 2 if len(factor.num) > _LONG and seen else 4]:
            if possible & excluded and possible & ~excluded and not seen & excluded:
                cases = conjunction((clause,), self._atom(factor, possible & excluded))
                if all(self.refutation(case, factor) for case in cases):
                    possible &= ~excluded
        return possible

    def _product_has(self, factors: list[tuple[Frac, int]], allowed: int) -> Region:
        if not factors or allowed in (0, ANY):
            return EVERYWHERE if allowed & POS else NOWHERE
        (first, multiplicity), *others = factors
        possible = self.evident(first) & (NONZERO if multiplicity < 0 else ANY)
        by_need: dict[int, int] = {}
        for sign in (POS, NEG, ZERO):
            if possible & sign:
                own = pl.sign_power(sign, multiplicity)
                need = pl.sign_product(own, allowed) if sign != ZERO else ANY if allowed & ZERO else 0
                by_need[need] = by_need.get(need, 0) | sign
        return _absorbed(
            clause
            for need, signs in by_need.items()
            for clause in conjunction(self._atom(first, signs), self._product_has(others, need))
        )

    def _atom(self, factor: Frac, allowed: int) -> Region:
        if (factor, allowed) not in self._atoms:
            self._atoms[factor, allowed] = self._plainest_atom(factor, allowed)
        return self._atoms[factor, allowed]

    def _plainest_atom(self, factor: Frac, allowed: int) -> Region:
        evident = self.evident(factor)
        if not evident & allowed or not evident & ~allowed:
            return EVERYWHERE if evident & allowed else NOWHERE
        if (inner := _of_same_sign(factor)) is not None:
            return self.where(inner, allowed)
        if (plainer := self._without_power(factor, allowed & evident)) is not None:
            return plainer
        return (((factor, allowed & evident),),)

    def _without_power(self, poly: Frac, allowed: int) -> Region | None:
        """`c*b**t > d` is `b > (d/c)**(1/t)` for positive c, d and t; this is used where it removes a power."""
        field = self.field
        powers = [v for v in map(field.variables.__getitem__, poly.variables) if v.kind == "power" and v.symbols]
        for outer in sorted(powers, key=lambda v: (-v.depth, -v.argument.size)) if len(poly.num) <= 4 else ():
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
                return (
                    self.where(plainer, pl.sign_product(slope, allowed)) if _nesting(plainer) < _nesting(poly) else None
                )
        return None

    def _seems_inhabited(self, clause: Clause) -> bool:
        """Samples never meet an equality, but one whose two sides are both seen is most likely met."""
        equalities = [poly for poly, allowed in clause if allowed == ZERO]
        rest = tuple(atom for atom in clause if atom[1] != ZERO)
        if len(equalities) == 1:
            return all(self._inside((*rest, (equalities[0], side))).any() for side in (POS, NEG))
        return not equalities and bool(self._inside(rest).any())

    def _inside(self, clause: Clause) -> NDArray[np.bool_]:
        inside = np.ones(SIZE, dtype=bool)
        for poly, allowed in clause:
            inside &= (self._sampled_signs(poly) & allowed) != 0
        return inside

    def _sampled_signs(self, poly: Frac) -> NDArray[np.uint8]:
        if poly not in self._sampled:
            self._sampled[poly] = self.samples.signs(poly)
        return self._sampled[poly]

    def _refute(self, clause: Clause, goal: Frac | None) -> Refutation | None:
        check_guard()
        inequalities = [Inequality(poly.num, allowed, poly == goal) for poly, allowed in clause]
        has_generators = bool(self.field.generators_within(poly for poly, _ in clause))
        # Most clauses with an equality are inhabited, and the others fall quickly.
        effort = _QUICK if any(allowed == ZERO for _, allowed in clause) else _THOROUGH
        is_brief = has_generators or not has_search_left()
        found = refute(inequalities, self.field.signs, _GLANCE if is_brief else effort)
        if found or not has_generators or not has_search_left():
            return found
        for poly, allowed in self._generator_facts(clause):
            if allowed != ANY and not poly.is_number:
                inequalities.append(Inequality(poly.num * poly.den, allowed))
        return refute(inequalities, self.field.signs, effort)

    def _generator_facts(self, clause: Clause) -> Iterator[Atom]:
        """What the range and the monotonicity of each function say about its generator."""
        field = self.field
        generators = field.generators_within(poly for poly, _ in clause)
        for each in generators:
            itself, argument = field[each.index], each.argument
            plainer = (
                tuple(a for a in clause if all(i < each.index or not field.variables[i].depth for i in a[0].variables)),
            )
            if not each.symbols:
                yield from _rational_bounds(itself)
            elif each.kind == "power":
                slope = self.sign(each.exponent, plainer)
                yield itself, POS if self.sign(argument, plainer) == POS else ANY
                yield itself - 1, pl.sign_product(slope, self.sign(argument - 1, plainer))
                for other in generators:
                    if other.kind == "power" and other.index < each.index and other.exponent == each.exponent:
                        order = self.sign(argument - other.argument, plainer)
                        yield itself - field[other.index], pl.sign_product(slope, order)
            elif each.kind == "exp":
                yield itself - 1, self.sign(argument, plainer)
                yield itself - 1 - argument, NONNEG
                yield 1 - itself * (1 - argument), NONNEG
            elif each.kind == "log":
                yield itself, self.sign(argument - 1, plainer)
            elif each.kind == "tanh":
                yield from ((1 - itself, POS), (1 + itself, POS), (itself, self.sign(argument, plainer)))
            else:
                yield itself - 1, NONNEG


def _of_same_sign(poly: Frac) -> Frac | None:
    """`log(u)` has the sign of `u - 1`; `tanh(u)` and `exp(u) - 1` have the sign of `u`."""
    variable = poly.field.variables[poly.variables[0]]
    if variable.kind in ("log", "tanh", "exp") and poly == poly.field[variable.index] - (variable.kind == "exp"):
        return variable.argument - (variable.kind == "log")
    return None


def _rational_bounds(constant: Frac) -> Iterator[Atom]:
    value = float(Point(constant.field, {})(constant))
    if 1e-6 < abs(value) < 1e9:
        nearest = round(value * 10**6)
        for bound, side in ((fmpq(nearest - 1, 10**6), POS), (fmpq(nearest + 1, 10**6), NEG)):
            if sign_at(constant - bound, {}) == side:
                yield constant - bound, side


def _nesting(frac: Frac) -> tuple[int, int, int]:
    generators = [each for each in frac.field.generators_within([frac]) if each.symbols]
    involved = sum(each.argument.size > 2 or not each.exponent.den.is_one() for each in generators)
    return max((each.depth for each in generators), default=0), involved, len(generators)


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
    require(len(region) <= _CLAUSES, f"a condition has more than {_CLAUSES} cases")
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
