"""The two roots of a quadratic, and when each meets a condition, without square roots in the condition."""

from __future__ import annotations

from dataclasses import dataclass

from derive.algebra import polynomials as pl
from derive.algebra.budget import Undecided
from derive.algebra.calculus import diff
from derive.algebra.cases import Case
from derive.algebra.field import Frac
from derive.algebra.isolation import is_polynomial_in
from derive.algebra.polynomials import NEG, NONNEG, NONPOS, NONZERO, POS, ZERO, Sign
from derive.algebra.regions import EVERYWHERE, Region, Signs, conjunction, union

_TERMS = 60


@dataclass(frozen=True, eq=False)
class QuadraticRoot:
    """The root `(-c1 + outside * sqrt(radicand)) / (2 * c2)`."""

    equation: Frac
    unknown: int
    outside: Frac
    radicand: Frac

    @property
    def side(self) -> Frac:
        """A formula in the unknown that is positive at this root and negative at the other."""
        return diff(self.equation, self.unknown) * self.outside

    def meets(self, case: Case) -> Region:
        """The parameters for which this root is real and lies in the case's region."""
        signs = case.signs
        base = signs.where(self.radicand, NONNEG)
        declared = (case.field[self.unknown], case.field.signs[self.unknown])
        clauses = []
        for clause in case.region:
            region = base
            for poly, allowed in sorted((declared, *clause), key=lambda atom: self.unknown in atom[0].symbols):
                if is_polynomial_in(poly, self.unknown):
                    region = signs.both(region, self._sign_is(case, poly, allowed))
                else:
                    region = signs.both(region, (((poly, allowed),),))
            clauses.append(region)
        return union(*clauses)

    def is_never_in(self, signs: Signs, region: Region) -> bool:
        """Whether that is proved. It is not tried for long conditions, whose norms are far longer."""
        if any(poly.size > _TERMS for clause in region for poly, _ in clause):
            return False
        try:
            return not self.meets(Case(signs, region, {}))
        except Undecided:
            return False

    def _sign_is(self, case: Case, poly: Frac, allowed: Sign) -> Region:
        """`poly` is `p + q*sqrt(radicand)` at the root, and `p**2 - q**2*radicand` says which part is larger."""
        if allowed == pl.ANY:
            return EVERYWHERE
        _, c1, c2 = self.equation.coefficients(self.unknown)
        centre, spread = -c1 / (2 * c2), self.outside / (2 * c2)
        p = q = case.field.zero
        for coefficient in reversed(poly.coefficients(self.unknown)):
            p, q = p * centre + q * spread * self.radicand + coefficient, p * spread + q * centre
        norm, where = p**2 - q**2 * self.radicand, case.signs.where
        parts = []
        for sign, weak in ((POS, NONNEG), (NEG, NONPOS)):
            if allowed & sign:
                parts.append(conjunction(where(p, sign), union(where(q, weak), where(norm, POS))))
                parts.append(conjunction(where(q, sign), where(norm, NEG)))
        if allowed & ZERO:
            parts.append(conjunction(where(norm, ZERO), where(p * q, NONPOS)))
        if allowed == NONZERO:
            return union(where(norm, NONZERO), where(p * q, POS))
        return union(*parts)


def roots(case: Case, equation: Frac, unknown: int) -> list[QuadraticRoot]:
    """Where the leading coefficient has a sign, the smaller root comes first."""
    leading = equation.coefficients(unknown)[2]
    if case.sign(leading) == NEG:
        equation = -equation
    c0, c1, c2 = equation.coefficients(unknown)
    gap = c1**2 - 4 * c0 * c2
    outside = case.field.one
    parts = case.signs.factorise(gap)
    for factor, multiplicity in parts.factors:
        outside *= (-factor if case.sign(factor) == NEG else factor) ** (multiplicity // 2)
    for prime in (2, 3, 5):
        while (parts.constant / outside.value**2 / prime**2).q == 1:
            outside *= prime
    return [QuadraticRoot(equation, unknown, outside * side, gap / outside**2) for side in (-1, 1)]
