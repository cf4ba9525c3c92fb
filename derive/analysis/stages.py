"""The stages of a local analysis, and the data that pass between them.

A stage does no mathematics of its own. It calls `derive.local` step by step, so that a step that is past its budget
costs only its own result.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

import sympy as sp

from derive.algebra.field import Frac
from derive.algebra.logic import simplified
from derive.algebra.regions import EVERYWHERE, Region, conjunction, union
from derive.analysis.attempts import Attempts
from derive.local.bifurcations.borders import collisions, equilibria_of_piece
from derive.local.bifurcations.codimension_two import codimension_two
from derive.local.bifurcations.hopf import hopf_loci
from derive.local.bifurcations.hopf_in_space import hopf_loci_in_space
from derive.local.bifurcations.loci import Crossing
from derive.local.bifurcations.zero_eigenvalue import bifurcations
from derive.local.equilibria.branches import Branch, Solutions
from derive.local.equilibria.elimination import solve
from derive.local.equilibria.families import Family, families
from derive.local.field import dulac, general
from derive.local.field.turns import turns
from derive.local.sensitivities import sensitivities
from derive.local.stability.blow_up import blow_ups
from derive.local.stability.classification import Classified, describe
from derive.local.stability.continua import describe_continuum
from derive.local.stability.linearisation import Sheet, sheets
from derive.local.stability.regimes import regimes
from derive.local.system import System
from derive.models.model import Model
from derive.results.analysis import Analysis
from derive.results.bifurcations import Bifurcation, BorderCollision, CodimensionTwo, Hopf
from derive.results.equilibria import BlowUp, Continuum, Equilibrium, Face, Regime
from derive.results.field import Dulac, Piece, Turn
from derive.results.sensitivities import Sensitivity

_NO_BIFURCATIONS = "Bifurcations of an equilibrium whose type is undecided: undecided, for the same reason"
_LISTED_FACES = 4


@dataclass(frozen=True)
class VectorField:
    """The field at a general point: for each smooth piece, and for the whole model."""

    pieces: list[general.General]
    whole: general.General


@dataclass(frozen=True)
class Located:
    """The equilibria, before their types. They are complete where nothing was left unsolved."""

    solutions: Solutions
    families: list[Family]
    curves: dict[str, Branch]
    continua: list[Continuum]
    is_complete: bool


@dataclass(frozen=True)
class Typed:
    """The isolated equilibria with their types, and the Jacobians behind those."""

    classified: list[Classified]
    sheets: list[Sheet]
    is_complete: bool

    @property
    def equilibria(self) -> list[Equilibrium]:
        return [point.equilibrium for point in self.classified]


@dataclass(frozen=True)
class Loci:
    """Bifurcations of codimension one, and the places on them where one of codimension two may lie."""

    zero_eigenvalue: list[Bifurcation]
    hopf: list[Hopf]
    crossings: list[Crossing]


def general_point(plain: System, attempts: Attempts) -> VectorField:
    pieces = [_piece_at_a_general_point(piece, attempts) for piece in plain.pieces]
    return VectorField(pieces, general.joined(plain, pieces))


def _piece_at_a_general_point(piece: System, attempts: Attempts) -> general.General:
    is_planar = len(piece.states) == 2
    divergences = _divergences(piece, attempts) if is_planar else []
    taylor = general.taylor_coefficients(piece) if len(piece.states) < 3 else {}
    extensions = attempts.many("The limits on the boundary", general.extensions, piece)
    nullclines = attempts.one("The nullclines", general.nullclines, piece) if is_planar else None
    return general.General(taylor, tuple(extensions), nullclines or {}, tuple(divergences))


def _divergences(piece: System, attempts: Attempts) -> list[Dulac]:
    found = []
    for origin, multiplier in dulac.multipliers(piece):
        if divergence := attempts.one(f"The {origin} Dulac divergence", dulac.divergence, piece, origin, multiplier):
            found.append(divergence)
    return found


def locate_equilibria(system: System, attempts: Attempts) -> Located:
    solutions = attempts.one("Equilibria", solve, system)
    found = solutions and attempts.one("Equilibria", families, system, solutions)
    if not solutions or not found:
        return Located(Solutions(), [], {}, [], is_complete=False)
    isolated, curves = found
    _record_gaps(system, solutions, attempts)
    continua = []
    for number, curve in enumerate(curves, 1):
        if continuum := attempts.one(f"L{number}", describe_continuum, system, number, curve):
            continua.append(continuum)
    named = {f"L{number}": curve for number, curve in enumerate(curves, 1)}
    return Located(solutions, isolated, named, continua, len(continua) == len(curves) and not solutions.gaps)


def _record_gaps(system: System, solutions: Solutions, attempts: Attempts) -> None:
    places_by_reason: dict[str, list[str]] = {}
    for branch, reason in solutions.gaps:
        places = places_by_reason.setdefault(reason, [])
        if system.place(branch.face) not in places:
            places.append(system.place(branch.face))
    for reason, places in places_by_reason.items():
        if len(places) > _LISTED_FACES:
            places = [f"{places[0]}, and on {len(places) - 1} other faces"]
        for place in places:
            attempts.give_up(f"Equilibria {place}", reason)


def classify_equilibria(system: System, located: Located, attempts: Attempts) -> Typed:
    sheets_by_family = [attempts.many("A Jacobian", sheets, system, family) for family in located.families]
    classified = []
    for family, its_sheets in zip(located.families, sheets_by_family):
        for member in family.members:
            if point := attempts.one(member.name, describe, system, family, member, its_sheets):
                classified.append(point)
    are_all_typed = len(classified) == sum(len(family.members) for family in located.families)
    all_sheets = [sheet for its_sheets in sheets_by_family for sheet in its_sheets]
    return Typed(classified, all_sheets, located.is_complete and are_all_typed)


def table_of_regimes(system: System, typed: Typed, attempts: Attempts) -> list[Regime]:
    if not typed.classified:
        return []
    return attempts.many("The table of regimes", regimes, system, typed.classified)


def bifurcation_loci(system: System, located: Located, typed: Typed, attempts: Attempts) -> Loci:
    regular = [sheet for sheet in typed.sheets if not sheet.is_on_switch]
    if len(system.states) > 2:
        regular = _worth_searching(regular, typed, attempts)
    crossings: list[Crossing] = []
    zero = attempts.many("Folds and transcritical points", bifurcations, system, regular, located.families, crossings)
    hopf: list[Hopf] = []
    if len(system.states) == 2:
        hopf = attempts.many("Hopf points", hopf_loci, system, regular, crossings)
    elif len(system.states) > 2:
        for sheet in regular:
            hopf += attempts.many(f"Hopf points of {sheet.family.members[0].name}", hopf_loci_in_space, system, sheet)
    return Loci(zero, hopf, crossings)


def _worth_searching(regular: list[Sheet], typed: Typed, attempts: Attempts) -> list[Sheet]:
    """A Jacobian that was past the budget once is not tried again, and one that is always stable needs no search."""
    known = {point.family for point in typed.classified if point.equilibrium.stable is not None}
    if any(sheet.family not in known for sheet in regular):
        attempts.undecided.append(_NO_BIFURCATIONS)
    changing = {point.family for point in typed.classified if point.regions.get("stable") != EVERYWHERE}
    return [sheet for sheet in regular if sheet.family in known & changing]


def points_of_codimension_two(system: System, loci: Loci, attempts: Attempts) -> list[CodimensionTwo]:
    return attempts.many("Points of codimension two", codimension_two, system, loci.crossings)


def taylor_coefficients(plain: System, field: VectorField, degenerate: list[CodimensionTwo]) -> general.Taylor:
    """Up to order 3, or to order 5 where a Bautin point needs the second Lyapunov coefficient."""
    if any(point.kind == "bautin" for point in degenerate):
        return general.joined_taylor(plain, [general.taylor_coefficients(piece, 5) for piece in plain.pieces])
    return dict(field.whole.taylor)


def singular_origin(system: System, typed: Typed, attempts: Attempts) -> list[BlowUp]:
    if len(system.states) != 2:
        return []
    singular: Region = ()
    for point in typed.classified:
        if len(point.family.branch.face) == 2:
            for kind in ("singular", "switch"):
                singular = union(singular, conjunction(point.exists, point.regions.get(kind, ())))
    if not singular:
        return []
    return attempts.many("The sectors of the origin", blow_ups, system, singular)


def smooth_pieces(
    system: System, plain: System, field: VectorField, located: Located, attempts: Attempts
) -> list[Piece]:
    if not system.is_switching:
        return []
    pieces = []
    for piece in system.pieces:
        position = [twin.equations for twin in plain.pieces].index(piece.equations)
        local, jacobian = field.pieces[position], general.jacobian(plain.pieces[position])
        region = system.display.condition(simplified(system.signs, piece.region, system.signs.assumed))
        equilibria = attempts.many("The virtual equilibria", equilibria_of_piece, system, piece, located.families)
        pieces.append(
            Piece(piece.number, region, piece.equations, jacobian, local.nullclines, tuple(equilibria), local.dulac)
        )
    return pieces


def border_collisions(system: System, located: Located, attempts: Attempts) -> list[BorderCollision]:
    if not system.is_switching:
        return []
    return attempts.many("Border collisions", collisions, system, located.families)


def boundary_equations(system: System, located: Located, attempts: Attempts) -> list[Face]:
    return attempts.many("The equations on the boundary", _faces, system, located.solutions)


def _faces(system: System, solutions: Solutions) -> Iterator[Face]:
    """One for each set of equations. With three and more states, only the faces that hold an equilibrium."""
    faces = solutions.faces
    if len(system.states) > 2:
        occupied = {branch.face for branch in solutions.solved}
        faces = [(branch, is_defined) for branch, is_defined in faces if branch.face in occupied]
    faces = sorted(faces, key=lambda pair: (pair[0].piece.number, system.faces.index(pair[0].face)))
    regions: dict[tuple[int | None, tuple[int, ...], tuple[Frac, ...] | None], Region] = {}
    for branch, is_defined in faces:
        piece = branch.piece.number if system.is_switching else None
        key = (piece, branch.face, branch.equations if is_defined else None)
        regions[key] = (*regions.get(key, ()), *system.plain(branch.case))
    for (piece, zeros, rates), region in regions.items():
        when = system.display.condition(simplified(system.signs, region, system.signs.assumed))
        written = None if rates is None else tuple(map(system.display.expr, rates))
        yield Face(tuple(map(system.symbol, zeros)), when, written, piece)


def interior_sensitivities(system: System, typed: Typed) -> list[Sensitivity]:
    found = []
    for point in typed.classified:
        if not point.equilibrium.face:
            found += _sensitivities(system, point)
    return found


def _sensitivities(system: System, point: Classified) -> list[Sensitivity]:
    attempts = Attempts()
    found = attempts.many("", sensitivities, system, point.family, point.member)
    if attempts.reasons:
        done = {(sensitivity.state, sensitivity.parameter) for sensitivity in found}
        for state, parameter in product(system.model.states, system.model.parameters):
            if (state, parameter) not in done:
                found.append(Sensitivity(point.member.name, state, parameter, None, attempts.reasons[0]))
    return found


def turns_of_nullclines(model: Model, field: VectorField, analyse: Callable[[Model], Analysis]) -> list[Turn]:
    curves: list[sp.Eq] = []
    for piece in field.pieces:
        for of_one_state in piece.nullclines.values():
            curves += of_one_state
    return [turn for curve in dict.fromkeys(curves) for turn in _turns(model, curve, analyse)]


def _turns(model: Model, curve: sp.Eq, analyse: Callable[[Model], Analysis]) -> list[Turn]:
    if not all(map(curve.has, model.states)):  # It consists of straight lines.
        return []
    if curve.lhs not in model.states or curve.rhs.has(curve.lhs):
        return [Turn(curve, "undecided", reason="it is not solved for a state")]
    attempts = Attempts()
    found = attempts.many("", turns, model, curve, analyse)
    return found + [Turn(curve, "undecided", reason=reason) for reason in attempts.reasons]
