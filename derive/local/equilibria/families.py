"""Turns the solved branches of the elimination into named equilibria, each with its existence region."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import sympy as sp

from derive.algebra import functions as fn
from derive.algebra.budget import GuardStop, Undecided, guarded
from derive.algebra.calculus import Substitution, diff
from derive.algebra.cases import Case
from derive.algebra.display import Display
from derive.algebra.field import Frac, Undefined
from derive.algebra.isolation import by_cases, is_linear_in, is_polynomial_in
from derive.algebra.logic import complement, implies, simplified
from derive.algebra.polynomials import NEG, NONNEG, NONZERO, POS, ZERO
from derive.algebra.regions import EVERYWHERE, Clause, Region, conjunction, union, without
from derive.local.charts import charts_of
from derive.local.equilibria import brackets, quadratics
from derive.local.equilibria.brackets import Bracket, Count
from derive.local.equilibria.branches import Branch, Solutions, Step
from derive.local.equilibria.eliminator import Eliminator
from derive.local.equilibria.quadratics import QuadraticRoot
from derive.local.examples.occurrence import NO_EXAMPLE, Finding, case_in_words, examine
from derive.local.system import System


@dataclass(eq=False)
class Member:
    """One named equilibrium. `exists` is a plain region; `side` tells it from the family's other root.

    `possible` is a short form of `exists`, and `occurring` has those of its clauses that are proved to occur.
    """

    exists: Region
    side: Region = EVERYWHERE
    quadratic: QuadraticRoot | None = None
    name: str = ""
    display: Display = field(init=False)  # given with the name
    possible: Region = EVERYWHERE
    occurring: Region = EVERYWHERE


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
    found = [family for family in found if _is_isolated(system, solutions, family, continua)]
    for family in found:
        family.members = [member for member in family.members if _occurs(system, solutions, family, member)]
    found = [family for family in found if family.members]
    continua = [curve for curve in continua if _is_listed(system, solutions, curve, continua)]
    found.sort(key=lambda family: system.faces.index(family.branch.face))
    _name(system, found)
    return found, continua


def _is_isolated(system: System, solutions: Solutions, family: Family, continua: list[Branch]) -> bool:
    try:
        return not any(all(lies_on(system, branch, curve) for branch in family.branches) for curve in continua)
    except (Undecided, GuardStop) as reason:
        solutions.gaps.append((family.branch, str(reason)))
        return False


def _occurs(system: System, solutions: Solutions, family: Family, member: Member) -> bool:
    """Sifts the clauses of the member's condition. One that stays open is a gap in the list of equilibria."""
    try:
        with guarded():  # Each has its own allowance for proofs.
            short = simplified(system.signs, member.exists, system.signs.assumed)
            findings = {clause: examine_at(system, family, member, clause) for clause in short}
        for clause, finding in findings.items():
            if finding.is_open:
                case = case_in_words(system.display.condition((clause,)))
                solutions.gaps.append((family.branch, f"one may lie{case or ' there'}, but {NO_EXAMPLE}"))
    except (Undecided, GuardStop) as reason:
        solutions.gaps.append((family.branch, str(reason)))
        return False
    member.possible = tuple(clause for clause in short if not findings[clause].is_empty)
    member.occurring = tuple(clause for clause in short if findings[clause].is_inhabited)
    return bool(member.occurring)


def examine_at(system: System, family: Family, member: Member, clause: Clause, charts: Sequence[Case] = ()) -> Finding:
    """Whether the member exists at some parameter values at which the clause holds. The clause may hold its root.

    In a chart the root is a free coordinate, so none has to be solved for. Together the `charts` cover the family.
    """
    signs = system.signs
    region = signs.both(signs.both(signs.assumed, member.exists), (clause,))
    if not family.root or not any(system.field.has_states(poly) for part in region for poly, _ in part):
        return examine(system, region)
    charts = charts or [charts_of(system, branch.case, family.root[0])[0] for branch in family.branches]
    side = signs.where(member.quadratic.side, NONNEG) if member.quadratic else EVERYWHERE
    parts = [chart.within(signs.mapped(conjunction(side, (clause,)), chart.apply)).region for chart in charts]

    def is_refuted() -> bool:
        return member.quadratic is not None and member.quadratic.is_never_in(signs, region)

    return examine(system, tuple(part for region_of_chart in parts for part in region_of_chart), is_refuted=is_refuted)


def _is_listed(system: System, solutions: Solutions, curve: Branch, continua: list[Branch]) -> bool:
    """Whether the continuum is proved to have a point, and is not just an edge of a face of equilibria."""
    try:
        if any(is_edge(system, curve, face) for face in continua):
            return False
        region = curve.case.region
        for equation in curve.equations:
            region = system.signs.restrict(region, equation, ZERO)
        finding = examine(system, region)
    except (Undecided, GuardStop) as reason:
        solutions.gaps.append((curve, str(reason)))
        return False
    if finding.is_open:
        solutions.gaps.append((curve, f"a continuum may lie there, but {NO_EXAMPLE}"))
    return finding.is_inhabited


def is_closed_face(system: System, branch: Branch) -> bool:
    """Whether this is a whole face of two or more dimensions, with all its edges, for all parameter values."""
    is_whole = len(branch.unknowns) > 1 and not branch.equations and not branch.case.values
    if not is_whole or system.is_switching or branch.case.region != system.signs.assumed:
        return False
    corner = {index: system.field.zero for index in system.states if system.field.signs[index] == POS}
    return all(_is_defined_on_orthant(system, rate, Substitution(corner)) for rate in branch.piece.rates)


def _is_defined_on_orthant(system: System, rate: Frac, at_corner: Substitution) -> bool:
    """A denominator whose terms have one sign, and that does not vanish at the corner, vanishes on no face."""
    if any(map(system.field.has_states, (inner.argument for inner in system.field.generators_within([rate])))):
        return False
    return all(system.signs.evident(value) in (POS, NEG) for value in (rate.denominator, at_corner(rate.denominator)))


def is_edge(system: System, branch: Branch, face: Branch) -> bool:
    return set(branch.face) > set(face.face) and is_closed_face(system, face)


def _add_explicit(system: System, found: list[Family], branch: Branch) -> None:
    region = system.plain(branch.case)
    for family in found:
        if family.root is None and family.branch.face == branch.face:
            general, *special = branches = sorted([*family.branches, branch], key=lambda part: len(part.case.values))
            if all(_specialises(system, general, part) for part in special):
                (member,) = family.members
                is_new_side = all(part.piece is not branch.piece for part in family.branches)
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
    if is_edge(system, branch, curve):
        return True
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
    branch = replace(branch, case=case)
    if _is_symmetric_pair(system, equation, unknown):
        constant = equation.coefficients(unknown)[0]
        Eliminator(system, solutions).run(branch.with_equations(system.field[unknown], constant))
        for root in quadratics.roots(case, equation, unknown):
            _add_as_formula(solutions, branch, root, case.restrict(root.radicand, POS).restrict(root.outside, NONZERO))
        return []
    members = []
    for root in quadratics.roots(case, equation, unknown):
        if root.radicand.symbols:
            if region := root.meets(case):
                members.append(Member(system.plain(case, region), case.signs.where(root.side, POS), root))
        elif case.sign(root.radicand) == POS:  # A constant square root is simply part of the formula.
            _add_as_formula(solutions, branch, root, case)
    return [Family([branch], members)]


def _is_symmetric_pair(system: System, equation: Frac, unknown: int) -> bool:
    """The roots `+-sqrt(c)` often drop out of a characteristic polynomial, and leave conditions on parameters alone.

    In the plane a chart does as much, if the equation is linear in some parameter.
    """
    if not system.parameters or system.periods or not equation.coefficients(unknown)[1].is_zero:
        return False
    return len(system.states) > 2 or not any(is_linear_in(equation, index) for index in system.parameters)


def _add_as_formula(solutions: Solutions, branch: Branch, root: QuadraticRoot, case: Case) -> None:
    if case.is_empty:
        return
    _, c1, c2 = root.equation.coefficients(root.unknown)
    value = (root.outside * fn.sqrt(root.radicand) - c1) / (2 * c2)
    steps = (*branch.steps, Step("quadratic", branch.equations[0], root.unknown, value))
    if not (solved := case.assign(root.unknown, value)).is_empty:
        solutions.solved.append(Branch(branch.piece, branch.face, solved, (), (), steps))


def without_closed_ends(system: System, solutions: Solutions, branch: Branch) -> Branch:
    """Confines a root to an open interval; an end that may be a root is solved as a branch of its own."""
    (equation,), (unknown,) = branch.equations, branch.unknowns
    case = brackets.with_consequences(branch.case, equation, unknown)
    x = system.field[unknown]
    if case.is_empty:
        return replace(branch, case=case)
    _, closed_ends = brackets.bracket(case, unknown)
    for end in closed_ends:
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
