"""Locates the equilibria of a system whose parameters are numbers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from flint import arb

from derive.algebra.balls import Point, ball_sign
from derive.algebra.budget import GuardStop, Undecided
from derive.algebra.calculus import in_exponentials
from derive.algebra.field import Frac
from derive.algebra.polynomials import ANY, ZERO, Sign
from derive.algebra.regions import Region
from derive.algebra.rolle import chain
from derive.analysis.point.numerical_search import SearchedRoot, polished
from derive.analysis.point.roots import chained_roots, polynomial_roots
from derive.local.equilibria import brackets
from derive.local.equilibria.branches import Branch, Solutions
from derive.local.equilibria.families import without_closed_ends
from derive.local.system import System

_ISOLATED_DEGREE = 150


@dataclass(eq=False)
class Location:
    """An equilibrium: a solved branch, and balls for the unknowns that it leaves."""

    branch: Branch
    balls: Mapping[int, arb]
    is_proved: bool = True
    is_sharp: bool = True  # False once a sign was too close to call at this precision

    @cached_property
    def value(self) -> Point:
        return Point(self.branch.case.field, self.balls)

    def sign(self, frac: Frac) -> Sign:
        """A value that the balls cannot tell from zero counts as zero; unless that is proved, it is recorded."""
        sign = ZERO if frac.is_zero else ball_sign(self.value(frac))
        if sign == ANY and not any(divmod(frac.num, e.num)[1].is_zero() for e in self.branch.equations):
            self.is_sharp = False
        return ZERO if sign == ANY else sign

    def is_in_region(self) -> bool:
        signs = self.branch.case.field.signs
        if any(
            not self.sign(self.branch.case.field[index]) & signs[index] for index in self.balls if signs[index] != ANY
        ):
            return False
        return self._meets(self.branch.case.region)

    def lies_in(self, region: Region) -> bool:
        """For a region in the model's states."""
        return self._meets(self.branch.piece.at(region, self.branch.face, self.branch.case))

    def _meets(self, region: Region) -> bool:
        return any(all(self.sign(poly) & allowed for poly, allowed in clause) for clause in region)


def isolated_branches(system: System, solutions: Solutions) -> list[Branch]:
    """The solved branches, each root equation on an open interval."""
    result = []
    for branch in solutions.solved:  # grows while the closed ends are solved
        try:
            if not branch.is_continuum:
                result.append(without_closed_ends(system, solutions, branch) if branch.equations else branch)
        except (Undecided, GuardStop) as reason:
            solutions.gaps.append((branch, str(reason)))
    return [branch for branch in result if not branch.case.is_empty]


def locations(branch: Branch) -> list[Location]:
    if not branch.equations:
        return [Location(branch, {})]
    (equation,), (unknown,) = branch.equations, branch.unknowns
    if equation.variables == (unknown,) and equation.num.degrees()[unknown] <= _ISOLATED_DEGREE:
        roots = polynomial_roots(equation, unknown)
    else:
        where = brackets.bracket(branch.case, unknown)[0]
        if where.interval.is_empty:
            return []
        roots = chained_roots(chain(where.interval, in_exponentials(equation).numerator, unknown), where)
    return [Location(branch, {unknown: root.ball}, is_sharp=root.is_proved) for root in roots]


def located(system: System, solutions: Solutions, root: SearchedRoot) -> Iterator[Location]:
    """A root of the numerical search, polished in each piece whose equations the elimination has read."""
    face = tuple(system.states[k] for k in root.face)
    for branch, defined in solutions.faces:
        if defined and branch.face == face and len(branch.equations) == len(system.states) > len(face):
            piece = branch.piece
            case = piece.domain(branch.case, face).within(piece.at(piece.own_region, face, branch.case))
            if balls := polished(root, branch.equations, system.states):
                yield Location(replace(branch, case=case, equations=()), balls, is_proved=False)
