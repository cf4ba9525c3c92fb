"""Finds all equilibria, piece by piece and face by face. On a face, some states are zero and the others positive."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial

from flint import fmpq

from derive.algebra.budget import GuardStop, Undecided
from derive.algebra.cases import Case
from derive.algebra.corners import boundary_value
from derive.algebra.field import Frac, Undefined
from derive.algebra.isolation import by_cases
from derive.algebra.logic import complement
from derive.algebra.polynomials import NONZERO, POS, Monomial
from derive.local.equilibria.branches import Branch, Solutions
from derive.local.equilibria.eliminator import TERMS_IN_SPACE, Eliminator
from derive.local.system import System

_FAMILIES = 20


def solve(system: System, virtual: bool = False) -> Solutions:
    """The equilibria that lie in their own piece's region; or, if `virtual`, those that do not."""
    if not system.is_switching and not virtual:
        found = solve_piece(system.pieces[0])
        found.solved = [branch for branch in found.solved if branch.case.region]
        found.gaps = [(branch, reason) for branch, reason in found.gaps if branch.case.region]
        return found
    result = Solutions()
    for piece in system.pieces:
        found = solve_piece(piece)
        for branch in found.solved:
            _add_confined(result, branch, virtual)
        for branch, reason in found.gaps:
            _add_confined(result, branch, virtual, reason)
        for branch, is_defined in found.faces:
            with suppress(Undecided, GuardStop):
                if _confined(branch, virtual).case.region:
                    result.faces.append((branch, is_defined))
    return result


def _confined(branch: Branch, is_virtual: bool) -> Branch:
    piece, case = branch.piece, branch.case
    inside = piece.at(piece.own_region, branch.face, case)
    return replace(branch, case=case.within(complement(piece.signs, inside, case.region) if is_virtual else inside))


def _add_confined(result: Solutions, branch: Branch, is_virtual: bool, reason: str = "") -> None:
    """As a solution, unless there is a reason why it is a gap."""
    try:
        branch = _confined(branch, is_virtual)
    except (Undecided, GuardStop) as failure:
        reason = str(failure)
    if branch.case.region and reason:
        result.gaps.append((branch, reason))
    elif branch.case.region:
        result.solved.append(branch)


def solve_piece(piece: System) -> Solutions:
    solutions = Solutions()
    is_large = len(piece.faces) > 4
    for face in piece.faces:
        whole = Branch(piece, face, piece.everywhere, (), tuple(i for i in piece.states if i not in face))
        if is_large and _is_barren(piece, face):
            continue
        if is_large and _is_spent(piece, face, solutions):
            solutions.gaps.append((whole, "so many families of equilibria are past the work budget"))
        else:
            _solve_face(whole, solutions)
    return solutions


def _is_spent(piece: System, face: tuple[int, ...], solutions: Solutions) -> bool:
    """The interior matters most, so it is tried even past the budget, if its equations are short."""
    if not piece.parameters or len(solutions.solved) + len(solutions.gaps) / 4 < _FAMILIES:
        return False
    return bool(face) or sum(rate.size for rate in piece.rates) > TERMS_IN_SPACE / 3


def _solve_face(whole: Branch, solutions: Solutions) -> None:
    piece, face = whole.piece, whole.face
    try:
        outcomes = by_cases(whole.case, partial(_rates_on, piece, face))
    except GuardStop as stopped:
        outcomes = [(whole.case, Undecided(str(stopped)))]
    for case, rates in outcomes:
        branch = replace(whole, case=case)
        try:
            if isinstance(rates, Undecided):
                raise rates
            defined = piece.domain(case, face)
            for rate in rates or ():
                defined = defined.restrict(rate.denominator, NONZERO)
        except (Undecided, GuardStop) as reason:
            solutions.gaps.append((branch, str(reason)))
            continue
        solutions.faces.append((branch.with_equations(*rates or ()), rates is not None and not defined.is_empty))
        if rates is not None:
            Eliminator(piece, solutions).run(replace(whole, case=defined, equations=tuple(rates)))


def _is_barren(system: System, face: tuple[int, ...]) -> bool:
    """Whether a rate evidently keeps one sign there. Most faces of a large model go at this glance."""
    field = system.field
    usable = {
        v.index for v in field.variables if field.signs[v.index] == POS and (not v.depth or v.symbols.isdisjoint(face))
    }

    def has_one_sign(terms: list[tuple[Monomial, fmpq]]) -> bool:
        left = [(powers, c) for powers, c in terms if not any(index in face for index, _ in powers)]
        return len({c > 0 for _, c in left}) == 1 and all(index in usable for powers, _ in left for index, _ in powers)

    plain = (rate for rate in system.rates if all(i in usable or not field.variables[i].depth for i in rate.variables))
    return any(has_one_sign(rate.num_terms) and has_one_sign(rate.den_terms) for rate in plain)


def _rates_on(system: System, face: tuple[int, ...], case: Case) -> list[Frac] | None:
    rates = []
    for rate in system.rates:
        try:
            value = boundary_value(case, rate, face)
        except Undefined:
            return None
        if value is None:
            return None
        rates.append(value)
    return rates
