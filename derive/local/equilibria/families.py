"""Turns the solved branches of the elimination into named equilibria, each with its existence region."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import sympy as sp

from derive.algebra import functions as fn
from derive.algebra.budget import GuardStop, Undecided
from derive.algebra.calculus import Substitution, diff
from derive.algebra.cases import Case
from derive.algebra.display import Display
from derive.algebra.field import Frac, Undefined
from derive.algebra.isolation import by_cases, is_polynomial_in
from derive.algebra.logic import complement, implies, simplified
from derive.algebra.polynomials import NEG, NONZERO, POS
from derive.algebra.regions import EVERYWHERE, Region, union, without
from derive.local.equilibria import brackets, quadratics
from derive.local.equilibria.brackets import Bracket, Count
from derive.local.equilibria.elimination import Branch, Eliminator, Solutions, Step
from derive.local.equilibria.quadratics import QuadraticRoot
from derive.local.system import System


@dataclass(eq=False)
class Member:
    """One named equilibrium. `exists` is a plain region; `side` tells it from the family's other root."""

    exists: Region
    side: Region = EVERYWHERE
    quadratic: QuadraticRoot | None = None
    name: str = ""
    display: Display = None  # type: ignore[assignment]  # given with the name


@dataclass(eq=False)
class Family:
    """Equilibria with one formula, or the roots of one equation. Further branches are special cases or pieces."""

    branches: list[Branch]
    members: list[Member]
    bracket: Bracket | None = None
    count: Count | None = None

    @property
    def branch(self) -> Branch:
        return self.branches[0]

    @property
    def root(self) -> tuple[Frac, int] | None:
        return (self.branch.equations[0], self.branch.unknowns[0]) if self.branch.equations else None


def families(system: System, solutions: Solutions) -> tuple[list[Family], list[Branch]]:
    """The isolated equilibria, and the continua. Adds to the solutions' gaps."""
    found: list[Family] = []
    continua: list[Branch] = []
    for branch in solutions.solved:  # grows while special cases are solved again
        try:
            if branch.is_continuum:
                continua.append(branch)
            elif not branch.equations:
                _add_explicit(system, found, branch)
            elif _is_quadratic(branch):
                found += _quadratic(system, solutions, branch)
            else:
                found += _implicit(system, solutions, branch)
        except (Undecided, GuardStop) as reason:
            solutions.gaps.append((branch, str(reason)))
    found = [family for family in found if family.members and _is_isolated(system, solutions, family, continua)]
    found.sort(key=lambda family: system.faces.index(family.branch.face))
    _name(system, found)
    return found, continua


def _is_isolated(system: System, solutions: Solutions, family: Family, continua: list[Branch]) -> bool:
    try:
        return not any(all(lies_on(system, branch, curve) for branch in family.branches) for curve in continua)
    except (Undecided, GuardStop) as reason:
        solutions.gaps.append((family.branch, str(reason)))
        return False


def _add_explicit(system: System, found: list[Family], branch: Branch) -> None:
    region = system.plain(branch.case)
    for family in found:
        if family.root is None and family.branch.face == branch.face:
            branches = sorted([*family.branches, branch], key=lambda each: len(each.case.values))
            if all(_specialises(system, branches[0], each) for each in branches[1:]):
                (member,) = family.members
                is_new_side = all(each.piece is not branch.piece for each in family.branches)
                if is_new_side or not implies(system.signs, region, member.exists):
                    family.branches, member.exists = branches, union(member.exists, region)
                return
    found.append(Family([branch], [Member(region)]))


def _specialises(system: System, general: Branch, special: Branch) -> bool:
    """Whether the general formula is defined throughout the special case, and gives its point."""
    formulas, case = general.state(system), special.case
    try:
        defined = not any(case.vanishing_factors(case.apply(value.denominator)) for value in formulas)
        return defined and tuple(map(case.apply, formulas)) == special.state(system)
    except Undefined:
        return False


def lies_on(system: System, branch: Branch, curve: Branch) -> bool:
    """Whether an explicit equilibrium is always a point of a continuum that is listed anyway."""
    if branch.equations or branch.face != curve.face or system.fixed_parameters(curve.case):
        return False
    point = branch.state(system)
    put = Substitution({i: value for i, value in zip(system.states, point) if i in curve.unknowns})
    try:
        on_it = tuple(map(put, curve.state(system))) == point and all(put(e).is_zero for e in curve.equations)
    except Undefined:
        return False
    return on_it and implies(system.signs, branch.case.region, system.signs.mapped(curve.case.region, put))


def _is_quadratic(branch: Branch) -> bool:
    (equation,), (unknown,) = branch.equations, branch.unknowns
    return is_polynomial_in(equation, unknown) and equation.num.degrees()[unknown] == 2


def _quadratic(system: System, solutions: Solutions, branch: Branch) -> list[Family]:
    (equation,), (unknown,) = branch.equations, branch.unknowns
    case = brackets.with_consequences(branch.case, equation, unknown)
    members = []
    # A symmetric pair drops out of a characteristic polynomial, which in space leaves conditions on parameters alone.
    c0, c1, _ = equation.coefficients(unknown)
    is_pair = len(system.states) > 2 and c1.is_zero and bool(system.parameters)
    if is_pair:
        Eliminator(system, solutions).run(replace(branch, case=case, equations=(system.field[unknown], c0)))
    for root in quadratics.roots(case, equation, unknown):
        if is_pair or not root.radicand.symbols:  # A constant square root is simply part of the formula.
            real = case.restrict(root.radicand, POS) if is_pair else case
            if not real.is_empty if is_pair else real.sign(root.radicand) == POS:
                _, c1, c2 = root.equation.coefficients(unknown)
                value = (root.outside * fn.sqrt(root.radicand) - c1) / (2 * c2)
                steps = (*branch.steps, Step("quadratic", equation, unknown, value))
                apart = real.restrict(root.outside, NONZERO) if is_pair else real
                if not (solved := apart.assign(unknown, value)).is_empty:
                    solutions.solved.append(Branch(branch.piece, branch.face, solved, (), (), steps))
        elif region := root.meets(case):
            members.append(Member(system.plain(case, region), case.signs.where(root.side, POS), root))
    return [Family([replace(branch, case=case)], members)]


def without_closed_ends(system: System, solutions: Solutions, branch: Branch) -> Branch:
    """Confines a root to an open interval; an end that may be a root is solved as a branch of its own."""
    (equation,), (unknown,) = branch.equations, branch.unknowns
    case = brackets.with_consequences(branch.case, equation, unknown)
    x = system.field[unknown]
    for end in brackets.bracket(case, unknown)[1] if case.region else ():
        Eliminator(system, solutions).run(replace(branch, case=case, equations=(x - end, equation)))
        case = case.restrict(x - end, NONZERO)
    return replace(branch, case=case)


def _implicit(system: System, solutions: Solutions, branch: Branch) -> list[Family]:
    (equation,), (unknown,) = branch.equations, branch.unknowns
    whole = without_closed_ends(system, solutions, branch).case
    if whole.is_empty:
        return []
    found = []
    for case, counted in by_cases(whole, partial(_counted, whole, equation, unknown)):
        part = replace(branch, case=case)
        if counted is None:
            Eliminator(system, solutions).run(part.with_equations(case.apply(equation)))
            continue
        where = brackets.bracket(case, unknown)[0]
        if isinstance(counted, Undecided):
            solutions.gaps.append((part, f"the number of roots is not bounded: {counted}"))
        count = None if isinstance(counted, Undecided) else counted
        if exists := _existence(system, case, where, count):
            simple = replace(part, case=case.within(_slope_at_root(where, count)) if count else case)
            found.append(Family([simple], [Member(exists)], where, count))
    return found


def _counted(whole: Case, equation: Frac, unknown: int, case: Case) -> Count | None:
    """None where a parameter has been given a value, so that the equation must be solved afresh."""
    if len(case.values) > len(whole.values):
        return None
    return brackets.count(brackets.bracket(case, unknown)[0], equation)


def _existence(system: System, case: Case, where: Bracket, count: Count | None) -> Region:
    signs = system.signs
    beyond = simplified(signs, case.region, where.interval.region)
    region = signs.both(without(where.interval.region, where.unknown), beyond)
    if count and count.at_most == 1:
        region = complement(signs, count.even, region)
    return system.plain(case, region)


def _slope_at_root(where: Bracket, count: Count) -> Region:
    """A root that is alone, counted with multiplicity, is simple, and the slope there has a known sign."""
    case, links = where.interval, count.chain
    slope = count.slope
    if links.at_most == 1:
        slope = case.sign(diff(links.function / links.divisor, where.unknown) * links.divisor)
    elif links.at_most == 2 and count.ends and implies(case.signs, case.region, count.odd):
        slope = case.sign(count.ends[1])
    return case.signs.where(diff(links.function, where.unknown), slope) if slope in (POS, NEG) else EVERYWHERE


def _name(system: System, found: list[Family]) -> None:
    starts_at_origin = bool(found) and all(value.is_zero for value in found[0].branch.state(system))
    taken = {symbol.name for symbol in system.field.index_of}
    number = 0 if starts_at_origin else 1
    for family in found:
        for member in family.members:
            member.name, member.display = f"E{number}", system.display
            if family.root:
                unknown = system.symbol(family.root[1])
                name = f"{unknown.name}_{number}"
                while name in taken:
                    name += "_star"
                member.display = system.display.naming({family.root[1]: sp.Symbol(name, **unknown.assumptions0)})
            number += 1
